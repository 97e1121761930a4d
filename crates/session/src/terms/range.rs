//! A numeric term of the market or the contract, and a range of it to chart in place of the steps.

use crate::parameters::Parameter;
use std::fmt;
use std::hash::{Hash, Hasher};
use treelab_engine::text::{exact, rounded};

const DEFAULT_INTERVALS: f64 = 200.0;

/// A numeric parameter, or one item of its list. `item` counts from 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Term {
    pub parameter: Parameter,
    pub item: Option<usize>,
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.parameter.name)?;
        self.item.map_or(Ok(()), |at| write!(f, "@{}", at + 1))
    }
}

/// Evenly spaced values of a term, from `from` up to `to`, both included.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct TermRange {
    pub term: Term,
    pub from: f64,
    /// The distance between values. `None` divides the range into 200 equal parts.
    pub by: Option<f64>,
    pub to: f64,
}

impl TermRange {
    pub(crate) fn stride(&self) -> f64 {
        self.by.unwrap_or((self.to - self.from) / DEFAULT_INTERVALS)
    }

    #[expect(clippy::len_without_is_empty, reason = "a range always has a value")]
    pub fn len(&self) -> usize {
        ((self.to - self.from) / self.stride() - 1e-9).ceil() as usize + 1
    }

    /// Returns the value at this index. It is rounded so that 0.1 + 0.2 gives 0.3.
    pub fn value(&self, index: usize) -> f64 {
        match self.from + index as f64 * self.stride() {
            _ if index + 1 >= self.len() => self.to,
            _ if index == 0 => self.from,
            value if value.abs() < 1e-9 * self.stride() => 0.0,
            value => rounded(value, 13),
        }
    }
}

// Equality is total, because the parser accepts only finite numbers.
impl Eq for TermRange {}

impl Hash for TermRange {
    fn hash<H: Hasher>(&self, state: &mut H) {
        // Adding zero makes -0 hash as 0, which it equals.
        (self.term, [self.from, self.to].map(|end| (end + 0.0).to_bits())).hash(state);
    }
}

impl fmt::Display for TermRange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let by = self.by.map(|by| format!("{}:", exact(by))).unwrap_or_default();
        write!(f, "{}={}:{by}{}", self.term, exact(self.from), exact(self.to))
    }
}

//! A numeric term of the market or the contract, and a range of it to chart in place of the steps.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Range;
use treelab_engine::text::{exact, rounded};

const USUAL_STRIDES: f64 = 200.0;

/// A parameter, or one item of its list.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Term {
    pub name: &'static str,
    pub item: Option<usize>,
}

/// Where the number stands in an item: after its last colon, as a barrier's level and a dividend's amount do.
pub fn number_in(item: &str) -> Range<usize> {
    let start = item.rfind(':').map_or(0, |colon| colon + 1);
    start..item[start..].find(['@', '+', '%']).map_or(item.len(), |mark| start + mark)
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)?;
        self.item.map_or(Ok(()), |at| write!(f, "@{}", at + 1))
    }
}

/// Values of a term, from `from` up to `to`, both included.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Over {
    pub term: Term,
    pub from: f64,
    /// `None` for 200 even strides.
    pub by: Option<f64>,
    pub to: f64,
}

impl Over {
    pub(super) fn stride(&self) -> f64 {
        self.by.unwrap_or((self.to - self.from) / USUAL_STRIDES)
    }

    pub fn len(&self) -> usize {
        ((self.to - self.from) / self.stride() - 1e-9).ceil() as usize + 1
    }

    /// Without the rounding error of adding strides, so that 0.1 + 0.2 is 0.3.
    pub fn value(&self, index: usize) -> f64 {
        match self.from + index as f64 * self.stride() {
            _ if index + 1 >= self.len() => self.to,
            _ if index == 0 => self.from,
            value if value.abs() < 1e-9 * self.stride() => 0.0,
            value => rounded(value, 13),
        }
    }
}

// Its numbers are finite.
impl Eq for Over {}

impl Hash for Over {
    fn hash<H: Hasher>(&self, state: &mut H) {
        // Adding zero makes -0 hash as 0, which it equals.
        (self.term, [self.from, self.to].map(|end| (end + 0.0).to_bits())).hash(state);
    }
}

impl fmt::Display for Over {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let by = self.by.map(|by| format!("{}:", exact(by))).unwrap_or_default();
        write!(f, "{}={}:{by}{}", self.term, exact(self.from), exact(self.to))
    }
}

//! The step counts of a sweep.

use crate::values::{self, Parsed};
use std::fmt;
use treelab_engine::Scheme;
use treelab_engine::control::Limits;
use treelab_engine::refusal::Refusal;

const MOST_COUNTS: usize = 1_000_000;

/// A non-empty, increasing sequence of step counts, each at least 1.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Steps {
    Range { from: usize, by: usize, to: usize },
    List(Vec<usize>),
}

impl Default for Steps {
    fn default() -> Self {
        Self::Range { from: 10, by: 1, to: 500 }
    }
}

impl Steps {
    pub fn parse(text: &str) -> Parsed<Self> {
        let usage = || Refusal::new("is not a count or a rising range", "use N, FROM:TO, FROM:BY:TO or a comma list");
        let is_range = text.contains(':');
        let count = |item: &str| values::count(item).map_err(|_| usage());
        let mut numbers: Vec<usize> =
            if is_range { text.split(':').map(count).collect() } else { values::numbers(text, count) }?;
        let most = Limits::DEFAULT.sum_steps;
        if numbers.iter().any(|steps| !(1..=most).contains(steps)) {
            return Err(Refusal::new("is out of range", format!("each number goes from 1 to {most}")));
        }
        let steps = match (is_range, &numbers[..]) {
            (true, &[from, to]) if from <= to => Self::Range { from, by: 1, to },
            (true, &[from, to]) => return Err(Refusal::new("falls", format!("write {to}:{from}"))),
            (true, &[from, by, to]) if by > to && by > from => {
                return Err(Refusal::new(
                    "has a stride past its end",
                    format!("the order is FROM:BY:TO, as in {from}:{to}:{by}"),
                ));
            }
            (true, &[from, by, to]) if from <= to => Self::Range { from, by, to },
            (true, _) | (_, []) => return Err(usage()),
            _ => {
                numbers.sort_unstable();
                numbers.dedup();
                Self::List(numbers)
            }
        };
        if steps.len() > MOST_COUNTS {
            return Err(Refusal::new(format!("is more than {MOST_COUNTS} counts"), "thin it with FROM:BY:TO"));
        }
        Ok(steps)
    }

    #[expect(clippy::len_without_is_empty, reason = "a range always has a value")]
    pub fn len(&self) -> usize {
        match self {
            Self::Range { from, by, to } => (to - from) / by + 1,
            Self::List(counts) => counts.len(),
        }
    }

    fn at(&self, index: usize) -> usize {
        match self {
            Self::Range { from, by, .. } => from + by * index,
            Self::List(counts) => counts[index],
        }
    }

    pub fn first(&self) -> usize {
        self.at(0)
    }

    pub fn last(&self) -> usize {
        self.at(self.len() - 1)
    }

    pub fn counts(&self) -> impl DoubleEndedIterator<Item = usize> + Clone + '_ {
        (0..self.len()).map(|index| self.at(index))
    }

    /// Returns the counts that a scheme prices. An odd-only scheme takes the odd counts, or the next odd ones if all
    /// are even.
    pub fn counts_for(&self, scheme: &Scheme) -> Vec<usize> {
        let own: Vec<usize> = self.counts().filter(|steps| scheme.steps_used(*steps) == *steps).collect();
        if own.is_empty() { self.counts().map(|steps| scheme.steps_used(steps)).collect() } else { own }
    }
}

impl fmt::Display for Steps {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Range { from, by: 1, to } => write!(f, "{from}:{to}"),
            Self::Range { from, by, to } => write!(f, "{from}:{by}:{to}"),
            Self::List(counts) => f.write_str(&counts.iter().map(usize::to_string).collect::<Vec<_>>().join(",")),
        }
    }
}

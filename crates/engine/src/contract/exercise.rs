//! When the holder may exercise, and the layers of a tree that stand for those times.

use std::fmt;

/// When the holder may exercise.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Exercise {
    /// At maturity only.
    European,
    /// At any time.
    American,
    /// On this many evenly spaced dates, the last at maturity.
    Bermudan(usize),
}

#[doc(hidden)]
impl Exercise {
    /// Whether a tree of `steps` steps may exercise at `layer`, if each Bermudan date moves to its nearest layer. That holds
    /// away from dividends, and `Problem::allows_exercise` holds everywhere.
    pub(crate) fn allows(self, layer: usize, steps: usize) -> bool {
        match self {
            Self::European => layer == steps,
            Self::American => true,
            Self::Bermudan(_) if layer == 0 => false,
            Self::Bermudan(dates) => {
                let dates = dates as u64;
                let layer = layer as u64;
                let steps = steps as u64;
                let first_date = if layer == 1 { 1 } else { ((2 * layer - 1) * dates).div_ceil(2 * steps) };
                first_date <= dates && 2 * first_date * steps < (2 * layer + 1) * dates
            }
        }
    }
}

impl fmt::Display for Exercise {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::European => f.write_str("european"),
            Self::American => f.write_str("american"),
            Self::Bermudan(dates) => write!(f, "bermudan:{dates}"),
        }
    }
}

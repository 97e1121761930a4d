//! What is priced: the terms as a user states them, and the checked problem made from them.

mod barrier;
mod checks;
mod exercise;
mod market;
mod payoff;
mod problem;
mod terms;

pub use barrier::{Barrier, BarrierKind};
pub use exercise::Exercise;
pub use market::Dividend;
pub(crate) use market::{Asset, Lognormal};
pub use payoff::Payoff;
pub(crate) use payoff::{Figure, Shape};
pub use problem::Problem;
pub use terms::Terms;

/// Dates and barrier touches compare within this, relatively.
pub(crate) const TOUCH: f64 = 1e-12;

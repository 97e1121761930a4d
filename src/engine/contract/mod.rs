//! What is priced: the terms as a user states them, and the checked problem made from them.

mod barrier;
mod checks;
mod dividends;
mod exercise;
pub(crate) mod formula;
mod history;
mod market;
mod paid;
mod payoff;
mod problem;
mod schedule;
mod terms;

pub use barrier::{Barrier, BarrierKind};
pub(crate) use checks::slips;
pub use dividends::{Dividend, DividendModel};
pub use exercise::Exercise;
pub use formula::Formula;
pub(crate) use history::{History, Statistic};
pub use market::Underlying;
pub(crate) use market::{Asset, Lognormal};
pub use payoff::Payoff;
pub(crate) use payoff::{Figure, Shape};
pub use problem::Problem;
pub(crate) use schedule::{Schedule, Unpaid};
pub(crate) use terms::Pairs;
pub use terms::Terms;

/// Dates and barrier touches compare within this, relatively.
pub(crate) const TOUCH: f64 = 1e-12;

//! What is priced: the terms as a user states them, and the checked problem made from them.

mod barrier;
pub mod bounds;
mod builder;
mod checks;
pub mod class;
mod dividends;
mod exercise;
mod exercise_layers;
pub mod formula;
mod history;
mod market;
mod payoff;
mod payoff_value;
mod problem;
mod schedule;
pub mod support;
mod terms;

pub use barrier::{Barrier, BarrierKind};
pub use builder::ProblemBuilder;
pub use checks::unit_warnings;
pub use dividends::{Dividend, DividendModel};
pub use exercise::Exercise;
pub use formula::Formula;
pub use history::{History, Statistic};
pub use market::Underlying;
pub use market::{Asset, Lognormal};
pub use payoff::Payoff;
pub use payoff::{Aggregate, Shape};
pub use problem::Problem;
pub use schedule::{DividendAdjustment, Schedule};
pub use terms::Pairs;
pub use terms::Terms;

/// Dates and barrier touches compare within this, relatively.
pub const TOUCH: f64 = 1e-12;

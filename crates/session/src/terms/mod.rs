//! The market and the contract as a user states them, with their units, dates and ranges.

mod clock;
pub mod dates;
pub mod payoff;
pub mod range;
pub mod stated;
pub mod time;

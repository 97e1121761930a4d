//! Answers arranged for reading, whether on a terminal or in a file.

mod curve;
pub mod export;
pub mod poll;
mod ranking;
pub mod rows;
pub mod table;
pub mod truth;
pub mod views;
pub mod working;

pub use curve::{Course, Curve, Sample};
pub use ranking::Ranking;
pub use table::Table;
pub use truth::Truth;

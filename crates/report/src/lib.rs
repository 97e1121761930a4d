//! Answers arranged for reading, whether on a terminal or in a file.

pub mod arithmetic;
pub mod correct_answer;
mod curve;
pub mod export;
pub mod poll;
mod ranking;
pub mod rows;
pub mod table;
pub mod views;

pub use correct_answer::CorrectAnswer;
pub use curve::{Curve, CurveSpec, Sample};
pub use ranking::Ranking;
pub use table::Table;

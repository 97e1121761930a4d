//! Answers arranged for reading, whether on a terminal or in a file.

mod curve;
pub mod export;
mod figure;
mod league;
pub mod rows;
mod svg;
pub mod table;
mod ticks;

pub use curve::Curve;
pub use figure::{Figure, Series, Stroke};
pub use league::{League, Standing};
pub use table::Table;
pub use ticks::Axis;

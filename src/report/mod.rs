//! Answers arranged for reading, whether on a terminal or in a file.

mod curve;
mod figure;
mod league;
mod ticks;

pub use curve::Curve;
pub use figure::{Figure, Series, Stroke};
pub use league::{League, Standing};
pub use ticks::Axis;

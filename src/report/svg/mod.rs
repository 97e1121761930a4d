//! Pictures for slides, with the same ticks as on the terminal.

mod chart;
mod nodes;
mod sheet;
mod tree;

pub use chart::chart;
pub use nodes::nodes;
pub use tree::tree;

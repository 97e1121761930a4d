//! What each column means, judged from its heading and its cells.

pub mod columns;
pub mod heading;

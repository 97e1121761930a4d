//! Trees on one asset.

mod band;
pub mod boundary;
pub mod diagram;
pub mod european;
mod leap;
pub mod rollback;
mod tree;

pub use tree::{Crown, LastStep, Tree};

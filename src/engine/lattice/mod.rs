//! Trees on one asset.

mod band;
pub mod boundary;
pub mod diagram;
pub mod drop;
pub mod european;
mod leap;
pub mod rollback;
pub mod survival;
mod tree;

pub use tree::{Crown, LastStep, Tree};

//! Trees on one asset. A [`Tree`] gives moves and probabilities, a contract gives the values at a layer, and the rollback
//! joins the two.

mod band;
mod barriers;
pub mod boundary;
mod claim;
pub mod diagram;
pub mod drop;
pub mod european;
mod fast;
mod fate;
mod layer;
pub mod path;
mod rollback;
pub mod survival;
mod tree;

pub use claim::{Options, observe};
pub use fast::{crown, reflected};
pub use fate::Fate;
pub use tree::{Crown, LastStep, Tree};

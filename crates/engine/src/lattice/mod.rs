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
mod layer;
pub mod path;
mod rollback;
mod status;
pub mod survival;
mod tree;

pub use claim::{Options, observe};
pub use fast::{reflected, root_layers};
pub use status::NodeStatus;
pub use tree::{LastStep, RootLayers, Tree};

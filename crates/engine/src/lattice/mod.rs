//! Trees on one asset, in three parts that do not know each other's insides.
//!
//! A [`Lattice`] gives each step's prices, probabilities and discount factor, and knows no contract. A contract gives the
//! values at a layer, which is the set of nodes at one time. Backward induction, in `rollback`, joins the two. A
//! [`DiscretizedOption`] places a problem's strike, barriers and dividends among a lattice's nodes.

mod band;
mod barriers;
pub mod boundary;
mod claim;
pub mod diagram;
pub mod dividend_jump;
pub mod european;
mod fast;
mod interface;
mod layer;
mod option;
pub mod path;
mod rollback;
mod root_layers;
mod status;
pub mod survival;
#[cfg(test)]
mod tests;
mod tree;

pub use claim::{LastStep, Refinements, visit_layers};
pub use fast::{reflected, root_layers};
pub use interface::{DiscountedProbabilities, Lattice, Probabilities};
pub use option::DiscretizedOption;
pub use root_layers::RootLayers;
pub use status::NodeStatus;
pub use tree::Tree;

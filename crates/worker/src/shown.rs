//! Which terms have a tree to show.

use treelab_engine::error::refuse;
use treelab_engine::lattice::Tree;
use treelab_engine::{Error, Problem, Scheme};
use treelab_session::parameters::Parameter;

/// The tree behind a picture of one asset's nodes.
pub fn shown_tree(problem: &Problem, scheme: &Scheme, steps: usize) -> Result<Tree, Error> {
    if !problem.is_single_asset() {
        refuse!(
            Parameter::SPOT.name,
            "this view is for one asset, not {}; the Nodes view shows several",
            problem.assets().len()
        );
    }
    check_spreads(problem, scheme)?;
    Tree::new(problem, scheme, steps)
}

/// Refuses terms that give no tree to show.
pub fn check_spreads(problem: &Problem, scheme: &Scheme) -> Result<(), Error> {
    if problem.terms().maturity == 0.0 || (problem.is_deterministic() && scheme.has_limit()) {
        refuse!(Parameter::VOL.name, "with vol 0 or maturity 0 there is one path and no tree; raise it above 0");
    }
    scheme.check_assets(problem.assets().len())
}

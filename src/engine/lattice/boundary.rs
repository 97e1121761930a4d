//! Where a tree exercises early.

use super::Tree;
use super::rollback::{self, Options};
use crate::engine::control::Control;
use crate::engine::error::Result;

/// The exercised nodes that have a held neighbour, as (time, asset price), in order of time.
#[derive(Debug, Clone, Default)]
pub struct Edges {
    /// Exercise happens at and below these.
    pub upper: Vec<(f64, f64)>,
    /// Exercise happens at and above these.
    pub lower: Vec<(f64, f64)>,
}

pub fn edges(tree: &Tree, control: &Control) -> Result<Edges> {
    let (up, down) = (tree.step_discount() * tree.step.p, tree.step_discount() * tree.step.q);
    let noise = 1e-12 * tree.problem.scale();
    let (mut edges, mut later) = (Edges::default(), Vec::new());
    rollback::observe(tree, Options::default(), control, |layer| {
        let dead: Vec<_> = tree.problem.knock_outs().map(|barrier| tree.touching(layer.index, barrier)).collect();
        let exercised = |node: &usize| {
            let held: f64 = down * later[*node] + up * later[node + 1];
            layer.active[*node] > held * (1.0 + 1e-12) + noise && !dead.iter().any(|nodes| nodes.contains(node))
        };
        let nodes = 0..later.len().saturating_sub(1);
        let point = |node: usize| (tree.time(layer.index), tree.asset(layer.index, node));
        edges.lower.extend(nodes.clone().find(exercised).filter(|node| *node > 0).map(point));
        edges.upper.extend(nodes.clone().rfind(exercised).filter(|node| *node < layer.index).map(point));
        layer.active.clone_into(&mut later);
    })?;
    edges.upper.reverse();
    edges.lower.reverse();
    Ok(edges)
}

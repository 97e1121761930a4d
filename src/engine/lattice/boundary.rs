//! Where a tree exercises early.

use super::Tree;
use super::drop::holding_value;
use super::rollback::{self, Options};
use crate::engine::control::Control;
use crate::engine::error::Result;

/// The lowest and highest nodes that one layer exercises.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Stretch {
    pub layer: usize,
    pub lowest: usize,
    pub highest: usize,
}

/// The layers before maturity that exercise any node, in order of time.
pub fn exercised(tree: &Tree, control: &Control) -> Result<Vec<Stretch>> {
    let noise = 1e-12 * tree.problem.scale();
    let (mut stretches, mut later) = (Vec::new(), Vec::new());
    rollback::observe(tree, Options::default(), control, |layer| {
        let dead: Vec<_> = tree.problem.knock_outs().map(|barrier| tree.touching(layer.index, barrier)).collect();
        let exercised = |node: &usize| {
            let held = holding_value(tree, layer.index, *node, &later);
            layer.active[*node] > held * (1.0 + 1e-12) + noise && !dead.iter().any(|nodes| nodes.contains(node))
        };
        let mut nodes = 0..later.len().saturating_sub(1);
        if let Some(lowest) = nodes.find(exercised) {
            stretches.push(Stretch { layer: layer.index, lowest, highest: nodes.rfind(exercised).unwrap_or(lowest) });
        }
        layer.active.clone_into(&mut later);
    })?;
    stretches.reverse();
    Ok(stretches)
}

//! Where a tree exercises early.

use super::drop::{DividendJump, continuation_value};
use super::rollback::Weights;
use super::{Options, Tree, observe};
use crate::control::Control;
use crate::error::Result;

/// Neighbouring nodes of one layer that are all exercised.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Stretch {
    pub layer: usize,
    pub lowest: usize,
    pub highest: usize,
}

/// Those before maturity, in order of time.
pub fn exercised(tree: &Tree, control: &Control) -> Result<Vec<Stretch>> {
    let (noise, Weights { down, middle, up }) = (1e-12 * tree.problem.scale(), Weights::of(tree));
    let (mut stretches, mut later) = (Vec::new(), Vec::new());
    observe(tree, Options::default(), control, |layer| {
        let dead: Vec<_> = tree.problem.knock_outs().map(|barrier| tree.touching(layer.index, barrier)).collect();
        let (alive, has_drop) = (layer.row(layer.rows() - 1), DividendJump::after(tree, layer.index).is_some());
        let exercised = |node: &usize| {
            let held = match middle {
                _ if has_drop => continuation_value(tree, layer.index, *node, &later),
                Some(middle) => down * later[*node] + middle * later[node + 1] + up * later[node + 2],
                None => down * later[*node] + up * later[node + 1],
            };
            alive[*node] > held + 1e-12 * held.abs() + noise && !dead.iter().any(|nodes| nodes.contains(node))
        };
        let mut nodes = 0..later.len().saturating_sub(tree.step.span());
        while let Some(lowest) = nodes.find(exercised) {
            // Only a typed payoff can be exercised in several places.
            let highest = match tree.problem.formula() {
                Some(_) => nodes.by_ref().take_while(exercised).last(),
                None => std::mem::take(&mut nodes).rfind(exercised),
            };
            stretches.push(Stretch { layer: layer.index, lowest, highest: highest.unwrap_or(lowest) });
        }
        alive.clone_into(&mut later);
    })?;
    stretches.reverse();
    Ok(stretches)
}

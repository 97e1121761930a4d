//! Cash dividends that drop the asset itself, by interpolation within a layer (Vellekoop and Nieuwenhuis 2006).
//!
//! The nodes after a dividend have fallen by its share of the forward, so they stay where the probability is, and only
//! the difference between that share and the fixed amount is interpolated.

use super::Tree;
use std::ops::Range;

/// What the dividends of the step after one layer do to its net prices.
#[derive(Clone, Copy)]
pub struct DividendJump<'a> {
    tree: &'a Tree,
    layer: usize,
    stretch: f64,
    forward: f64,
}

impl<'a> DividendJump<'a> {
    /// `None` if no cash drops the asset between this layer and the next.
    pub fn after(tree: &'a Tree, layer: usize) -> Option<Self> {
        let dividends =
            Some(tree.problem.dividends()).filter(|dividends| dividends.has_drops() && layer < tree.steps)?;
        let stretch = dividends.stretch(tree.time(layer), tree.paid_before(layer + 1));
        let forward = || tree.market.spot * (tree.market.carry * tree.time(layer)).exp();
        (stretch > 1.0).then(|| Self { tree, layer, stretch, forward: forward() })
    }

    /// The net price to which the node falls.
    pub fn landing(&self, node: usize) -> f64 {
        (self.forward + (self.tree.node(self.layer, node) - self.forward) * self.stretch).max(0.0)
    }

    /// The value of holding on at `node`, from what `held` gives for `nodes` once the dividend is paid.
    pub fn value(&self, node: usize, nodes: Range<usize>, held: impl Fn(usize) -> f64) -> f64 {
        if nodes.len() < 2 {
            return held(node);
        }
        let (tree, landing) = (self.tree, self.landing(node));
        let place = node as f64 + (landing / tree.node(self.layer, node)).ln() / tree.step.spacing();
        let below = (place as usize).clamp(nodes.start, nodes.end - 2);
        let through = |stencil: Range<usize>| -> f64 {
            let prices: [f64; 4] = std::array::from_fn(|at| tree.node(self.layer, stencil.start + at));
            let weight = |own: usize| {
                let others = (0..stencil.len()).filter(|other| *other != own);
                others.map(|other| (landing - prices[other]) / (prices[own] - prices[other])).product::<f64>()
            };
            (0..stencil.len()).map(|at| weight(at) * held(stencil.start + at)).sum()
        };
        let (low, high) = (held(below), held(below + 1));
        let is_inside = (below as f64..=below as f64 + 1.0).contains(&place);
        if is_inside {
            // A straight line would add a bias as large as the tree's own error. A cubic overshoots beside a jump.
            let cubic = through(below.saturating_sub(1).max(nodes.start)..(below + 3).min(nodes.end));
            cubic.max(low.min(high)).min(low.max(high))
        } else if tree.problem.is_continuous() {
            through(below..below + 2).max(tree.problem.lower_bound())
        } else if place < below as f64 {
            low
        } else {
            high
        }
    }
}

/// The value of waiting one step at a node, from all of the next layer's values.
pub fn continuation_value(tree: &Tree, layer: usize, node: usize, later: &[f64]) -> f64 {
    let discount = tree.step_discount();
    let averaged = |node: usize| {
        discount * tree.step.branches().map(|branch| branch.probability * later[node + branch.rise]).sum::<f64>()
    };
    match DividendJump::after(tree, layer) {
        Some(fall) => fall.value(node, 0..tree.top_node(layer) + 1, averaged),
        None => averaged(node),
    }
}

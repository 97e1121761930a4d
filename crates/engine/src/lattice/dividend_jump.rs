//! Cash dividends that drop the asset itself, by interpolation within a layer (Vellekoop and Nieuwenhuis 2006).
//!
//! The nodes after a dividend have fallen by its share of the forward, so they stay where the probability is, and only
//! the difference between that share and the fixed amount is interpolated.

use super::{DiscretizedOption, Lattice};
use std::ops::Range;

/// What the dividends of the step after one layer do to its net prices.
/// A net price X becomes F + (X − F)·stretch, where F is the forward.
pub struct DividendJump<'a, L> {
    option: &'a DiscretizedOption<L>,
    layer: usize,
    stretch: f64,
    forward: f64,
}

impl<'a, L: Lattice> DividendJump<'a, L> {
    /// `None` if no cash drops the asset between this layer and the next.
    pub fn after(option: &'a DiscretizedOption<L>, layer: usize) -> Option<Self> {
        let dividends = Some(option.problem.dividends())
            .filter(|dividends| dividends.has_drops() && layer < option.tree.steps())?;
        let stretch = dividends.stretch(option.tree.time(layer), option.paid_before(layer + 1));
        let forward = || option.market.spot * (option.market.carry * option.tree.time(layer)).exp();
        (stretch > 1.0).then(|| Self { option, layer, stretch, forward: forward() })
    }

    /// The net price to which the node falls.
    pub fn landing(&self, node: usize) -> f64 {
        (self.forward + (self.option.tree.price(self.layer, node) - self.forward) * self.stretch).max(0.0)
    }

    /// The continuation value at `node` before the dividend, by interpolating those of `nodes` after it.
    pub fn value(&self, node: usize, nodes: Range<usize>, continuation: impl Fn(usize) -> f64) -> f64 {
        if nodes.len() < 2 {
            return continuation(node);
        }
        let option = self.option;
        let landing = self.landing(node);
        let place = option.tree.position(self.layer, landing);
        let below = (place as usize).clamp(nodes.start, nodes.end - 2);
        let through = |stencil: Range<usize>| -> f64 {
            let prices: [f64; 4] = std::array::from_fn(|at| option.tree.price(self.layer, stencil.start + at));
            let weight = |own: usize| {
                let others = (0..stencil.len()).filter(|other| *other != own);
                others.map(|other| (landing - prices[other]) / (prices[own] - prices[other])).product::<f64>()
            };
            (0..stencil.len()).map(|at| weight(at) * continuation(stencil.start + at)).sum()
        };
        let low = continuation(below);
        let high = continuation(below + 1);
        let is_inside = (below as f64..=below as f64 + 1.0).contains(&place);
        if is_inside {
            // A straight line would add a bias as large as the tree's own error. A cubic overshoots beside a jump.
            let cubic = through(below.saturating_sub(1).max(nodes.start)..(below + 3).min(nodes.end));
            cubic.max(low.min(high)).min(low.max(high))
        } else if option.problem.is_continuous() {
            through(below..below + 2).max(option.problem.lower_bound())
        } else if place < below as f64 {
            low
        } else {
            high
        }
    }
}

/// The continuation value at a node, from all of the next layer's values.
pub fn continuation_value(option: &DiscretizedOption, layer: usize, node: usize, later: &[f64]) -> f64 {
    let discount = option.tree.step_discount();
    let averaged = |node: usize| {
        discount * option.tree.step.branches().map(|branch| branch.probability * later[node + branch.rise]).sum::<f64>()
    };
    match DividendJump::after(option, layer) {
        Some(jump) => jump.value(node, 0..option.tree.top_node(layer) + 1, averaged),
        None => averaged(node),
    }
}

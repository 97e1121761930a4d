//! European values as binomial sums, in O(√n) (Cox, Ross and Rubinstein 1979).

use super::{Crown, LastStep, Tree};
use crate::engine::contract::Shape;

/// The value at one node.
pub fn value(tree: &Tree, layer: usize, node: usize, last_step: LastStep) -> f64 {
    let left = tree.steps - layer;
    if left == 0 {
        return tree.payoff(layer, node);
    }
    let ln_step_discount = -tree.market.rate * tree.step_length();
    let discount = |steps: usize| (ln_step_discount * steps as f64).exp();
    // Not the forward of the model: a scheme that is not risk-neutral grows at its own rate.
    let share_value =
        |steps: usize| tree.node(layer, node) * (steps as f64 * (tree.step.ln_growth() + ln_step_discount)).exp();

    if let Some(last_step) = last_step {
        // A call is summed in units of the asset, where it is bounded.
        let share = tree.is_call();
        let weights = tree.up_moves(left - 1, share).significant_weights();
        let terms = weights.iter().map(|(ups, weight)| {
            let price = tree.node(tree.steps - 1, node + ups).clamp(1e-290, 1e290);
            weight * last_step(price) / if share { price } else { 1.0 }
        });
        return terms.sum::<f64>() * if share { share_value(left - 1) } else { discount(left - 1) };
    }

    let split = tree.first_at_strike(tree.steps).saturating_sub(node);
    let paying = |sign: f64, share: bool| {
        let (below, above) = tree.up_moves(left, share).tails(split);
        if sign > 0.0 { above } else { below }
    };
    let cash = tree.problem.terms().cash;
    match tree.problem.shape() {
        Shape::Cash => cash * discount(left),
        Shape::Digital { sign } => cash * discount(left) * paying(sign, false),
        Shape::Vanilla { sign, .. } => {
            let strike = tree.market.strike * discount(left);
            let value = sign * (share_value(left) * paying(sign, true) - strike * paying(sign, false));
            // Rounding can leave a worthless option a hair below 0.
            if value <= 0.0 { 0.0 } else { value }
        }
    }
}

pub fn crown(tree: &Tree, last_step: LastStep) -> Crown {
    let mut crown = Crown::default();
    for layer in 0..=tree.steps.min(2) {
        for node in 0..=layer {
            crown.layers[layer][node] = value(tree, layer, node, last_step);
        }
    }
    crown
}

//! European values as sums over the last layer, in O(√n) (Cox, Ross and Rubinstein 1979).

use super::layer::powers;
use super::{LastStep, RootLayers, Tree};
use crate::contract::Shape;
use crate::error::Result;
use crate::numeric::binomial::NEGLIGIBLE;

/// The value at one node.
pub fn value(tree: &Tree, layer: usize, node: usize, last_step: LastStep) -> Result<f64> {
    let left = tree.steps - layer;
    if left == 0 {
        return Ok(tree.payoff(layer, node));
    }
    let ln_step_discount = -tree.market.rate * tree.step_length();
    let discount = |steps: usize| (ln_step_discount * steps as f64).exp();
    // Not the forward of the model: a scheme that is not risk-neutral grows at its own rate.
    let share_value =
        |steps: usize| tree.node(layer, node) * (steps as f64 * (tree.step.ln_growth() + ln_step_discount)).exp();

    if let Some(last_step) = last_step {
        // A call is summed in units of the asset, where it is bounded.
        let in_shares = tree.is_call();
        let weights = tree.step_under(in_shares).walk(left - 1).weights_above(least_weight(tree));
        let terms = weights.iter().map(|(rise, weight)| {
            let price = tree.node(tree.steps - 1, node + rise).clamp(1e-290, 1e290);
            weight * last_step(price) / if in_shares { price } else { 1.0 }
        });
        return Ok(terms.sum::<f64>() * if in_shares { share_value(left - 1) } else { discount(left - 1) });
    }

    let paying = |sign: f64, in_shares: bool| {
        let split = tree.first_at_strike(tree.steps).saturating_sub(node);
        let (below, above) = tree.step_under(in_shares).walk(left).tails(split);
        if sign > 0.0 { above } else { below }
    };
    let cash = tree.problem.terms().cash;
    Ok(match tree.problem.shape() {
        Shape::Cash => cash * discount(left),
        Shape::Digital { sign } => cash * discount(left) * paying(sign, false),
        Shape::Vanilla { sign, .. } => {
            let strike = tree.market.strike * discount(left);
            let value = sign * (share_value(left) * paying(sign, true) - strike * paying(sign, false));
            // Rounding can leave a worthless option a hair below 0.
            if value <= 0.0 { 0.0 } else { value }
        }
        Shape::Formula => {
            let weights = tree.step.walk(left).weights_above(least_weight(tree));
            let payoffs = payoffs(tree, node + weights.first, weights.values.len())?;
            discount(left) * payoffs.iter().zip(&weights.values).map(|(paid, weight)| paid * weight).sum::<f64>()
        }
    })
}

/// Over the largest, that of the last nodes that matter.
pub(super) fn least_weight(tree: &Tree) -> f64 {
    let reach = tree.problem.profile().map_or(0.0, |profile| profile.reach[0].max(profile.reach[1]));
    NEGLIGIBLE.min((-0.5 * (reach + 1.0).powi(2)).exp())
}

/// Those of `count` last nodes, from `first` up.
pub(super) fn payoffs(tree: &Tree, first: usize, count: usize) -> Result<Vec<f64>> {
    let prices = || {
        let middle = tree.node(tree.steps, first + count / 2);
        let mut prices = powers(-((count / 2) as f64), tree.step.spacing(), count);
        prices.iter_mut().for_each(|price| *price *= middle);
        prices
    };
    Ok(match tree.problem.shape() {
        Shape::Vanilla { sign, .. } => {
            prices().into_iter().map(|price| (sign * (price - tree.market.strike)).max(0.0)).collect()
        }
        Shape::Formula => {
            let (prices, mut payoffs) = (prices(), vec![0.0; count]);
            tree.problem.paid_along(tree.steps, &|_| &prices, &mut payoffs)?;
            payoffs
        }
        Shape::Digital { .. } | Shape::Cash => {
            let (paying, cash) = (tree.paying(tree.steps), tree.problem.terms().cash);
            (first..first + count).map(|node| if paying.contains(&node) { cash } else { 0.0 }).collect()
        }
    })
}

pub fn root_layers(tree: &Tree, last_step: LastStep) -> Result<RootLayers> {
    let mut root_layers = RootLayers::default();
    for layer in 0..=tree.steps.min(2) {
        for ups in 0..=layer {
            root_layers.layers[layer][ups] = value(tree, layer, ups * tree.step.span(), last_step)?;
        }
    }
    Ok(root_layers)
}

//! European values as sums over the last layer, in O(√n) (Cox, Ross and Rubinstein 1979).
//!
//! A call is e^(−rT)·(S·gⁿ·B(p̂) − K·B(p)), where g is the mean growth of a step, p̂ = pu/g, and B is the probability of
//! ending in the money.

use super::{DiscretizedOption, LastStep, Lattice, RootLayers};
use crate::contract::Shape;
use crate::error::Result;
use crate::numeric::binomial::NEGLIGIBLE;
use crate::numeric::geometric::geometric_sequence;

/// The value at one node.
pub fn value(option: &DiscretizedOption, layer: usize, node: usize, last_step: LastStep) -> Result<f64> {
    let left = option.tree.steps - layer;
    if left == 0 {
        return Ok(option.payoff(layer, node));
    }
    let ln_step_discount = -option.market.rate * option.tree.step_length();
    let discount = |steps: usize| (ln_step_discount * steps as f64).exp();
    // Not the forward of the model: a scheme that is not risk-neutral grows at its own rate.
    let share_value = |steps: usize| {
        option.tree.price(layer, node) * (steps as f64 * (option.tree.step.ln_growth() + ln_step_discount)).exp()
    };

    if let Some(last_step) = last_step {
        // A call is summed in units of the asset, where it is bounded.
        let in_shares = option.is_call();
        let weights = option.tree.step_under(in_shares).walk(left - 1).weights_above(least_weight(option));
        let terms = weights.iter().map(|(rise, weight)| {
            let price = option.tree.price(option.tree.steps - 1, node + rise).clamp(1e-290, 1e290);
            weight * last_step(price) / if in_shares { price } else { 1.0 }
        });
        return Ok(terms.sum::<f64>() * if in_shares { share_value(left - 1) } else { discount(left - 1) });
    }

    let paying = |sign: f64, in_shares: bool| {
        let split = option.first_at_strike(option.tree.steps).saturating_sub(node);
        let (below, above) = option.tree.step_under(in_shares).walk(left).tails(split);
        if sign > 0.0 { above } else { below }
    };
    let cash = option.problem.terms().cash;
    Ok(match option.problem.shape() {
        Shape::Cash => cash * discount(left),
        Shape::Digital { sign } => cash * discount(left) * paying(sign, false),
        Shape::Vanilla { sign, .. } => {
            let strike = option.market.strike * discount(left);
            let value = sign * (share_value(left) * paying(sign, true) - strike * paying(sign, false));
            // Rounding can leave a worthless option a hair below 0.
            if value <= 0.0 { 0.0 } else { value }
        }
        Shape::Formula => {
            let weights = option.tree.step.walk(left).weights_above(least_weight(option));
            let payoffs = payoffs(option, node + weights.first, weights.values.len())?;
            discount(left) * payoffs.iter().zip(&weights.values).map(|(paid, weight)| paid * weight).sum::<f64>()
        }
    })
}

/// The smallest probability of a terminal node that can move the price, relative to the largest.
pub(super) fn least_weight(option: &DiscretizedOption) -> f64 {
    let reach = option.problem.profile().map_or(0.0, |profile| profile.reach[0].max(profile.reach[1]));
    NEGLIGIBLE.min((-0.5 * (reach + 1.0).powi(2)).exp())
}

/// The payoffs of `count` terminal nodes, from `first` up.
pub(super) fn payoffs(option: &DiscretizedOption, first: usize, count: usize) -> Result<Vec<f64>> {
    let prices = || {
        let middle = option.tree.price(option.tree.steps, first + count / 2);
        let mut prices = geometric_sequence(-((count / 2) as f64), option.tree.step.spacing(), count);
        prices.iter_mut().for_each(|price| *price *= middle);
        prices
    };
    Ok(match option.problem.shape() {
        Shape::Vanilla { sign, .. } => {
            prices().into_iter().map(|price| (sign * (price - option.market.strike)).max(0.0)).collect()
        }
        Shape::Formula => {
            let prices = prices();
            let mut payoffs = vec![0.0; count];
            option.problem.intrinsic_along(option.tree.steps, &|_| &prices, &mut payoffs)?;
            payoffs
        }
        Shape::Digital { .. } | Shape::Cash => {
            let paying = option.paying(option.tree.steps);
            let cash = option.problem.terms().cash;
            (first..first + count).map(|node| if paying.contains(&node) { cash } else { 0.0 }).collect()
        }
    })
}

pub fn root_layers(option: &DiscretizedOption, last_step: LastStep) -> Result<RootLayers> {
    let mut root_layers = RootLayers::default();
    for layer in 0..=option.tree.steps.min(2) {
        for ups in 0..=layer {
            root_layers.layers[layer][ups] = value(option, layer, ups * option.tree.step.span(), last_step)?;
        }
    }
    Ok(root_layers)
}

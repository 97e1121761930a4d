//! One tree's value, before any extrapolation.

use super::{Method, Refinement};
use crate::contract::{DividendAdjustment, History, Lognormal, Problem};
use crate::control::Control;
use crate::error::Result;
use crate::lattice::{self, Options, RootLayers, Tree, european, path};
use crate::multi;
use crate::reference::{black_scholes, typed};

/// Whether the value is known without a tree.
pub(super) fn needs_no_tree(problem: &Problem, method: &Method) -> bool {
    problem.is_knocked_out()
        || problem.terms().maturity == 0.0
        || (problem.is_deterministic() && method.scheme.has_limit())
}

pub(super) fn unextrapolated(problem: &Problem, method: &Method, steps: usize, control: &Control) -> Result<f64> {
    if needs_no_tree(problem, method) {
        return certain_value(problem, steps, control);
    }
    if !problem.is_single_asset() {
        return multi::price(problem, &method.scheme, steps, control);
    }
    let tree = Tree::new(problem, &method.scheme, steps)?;
    if problem.has_path_payoff() {
        path::price(&tree, control)
    } else {
        Ok(root_layers(&tree, method, Wanted::Price, control)?.price())
    }
}

/// How much of a tree's crown is worked out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wanted {
    Price,
    Greeks,
}

pub(super) fn root_layers(tree: &Tree, method: &Method, wanted: Wanted, control: &Control) -> Result<RootLayers> {
    // Broadie and Detemple 1996.
    let black_scholes = |spot: f64| {
        let market = Lognormal { spot, maturity: tree.step_length(), ..tree.market };
        match tree.problem.profile() {
            Some(profile) => typed::over_one_step(&tree.problem, profile, &market),
            None => black_scholes::value(&market, tree.problem.shape(), tree.problem.terms().cash),
        }
    };
    tree.check_payoff()?;
    let last_step = method.has(Refinement::Smooth).then_some(&black_scholes as &dyn Fn(f64) -> f64);
    let only = |price: f64| RootLayers { layers: [[price; 3]; 3] };
    if !tree.problem.is_terminal_sum() {
        let options = Options { last_step, interpolate_barriers: method.has(Refinement::DermanKani) };
        let is_unrefined = last_step.is_none() && !options.interpolate_barriers;
        if is_unrefined
            && wanted == Wanted::Price
            && let Some(price) = lattice::reflected(tree)?
        {
            return Ok(only(price));
        }
        lattice::root_layers(tree, options, control)
    } else if wanted == Wanted::Greeks {
        european::root_layers(tree, last_step)
    } else {
        european::value(tree, 0, 0, last_step).map(only)
    }
}

/// The best discounted payoff along the one path that assets without volatility take.
pub(super) fn certain_value(problem: &Problem, steps: usize, control: &Control) -> Result<f64> {
    let terms = problem.terms();
    if problem.is_knocked_out() {
        return Ok(terms.rebate);
    }
    let (mut waiting, mut best) = (problem.knock_ins().collect::<Vec<_>>(), problem.lower_bound());
    let (mut prices, mut history) = (terms.spot.clone(), History::starting(terms.spot[0]));
    let first = if problem.is_terminal_sum() || terms.maturity == 0.0 { steps } else { 0 };
    let today = problem.dividends().unpaid(0.0);
    for layer in first..=steps {
        control.check()?;
        let time = terms.maturity * layer as f64 / steps as f64;
        let unpaid = if layer < steps { problem.dividends().unpaid(time) } else { DividendAdjustment::NOTHING };
        for (price, asset) in prices.iter_mut().zip(problem.assets()) {
            *price = unpaid.asset(today.net(asset.spot) * (asset.carry * time).exp());
        }
        history = if layer > first { history.then(prices[0]) } else { history };
        let discount = (-terms.rate * time).exp();
        waiting.retain(|barrier| !barrier.touched_by(prices[barrier.asset]));
        let dead = problem.knock_outs().any(|barrier| barrier.touched_by(prices[barrier.asset]));
        if dead || (layer == steps && !waiting.is_empty()) {
            return Ok(best.max(discount * terms.rebate));
        }
        if waiting.is_empty() && terms.exercise.allows(layer, steps) {
            best = best.max(discount * problem.paid(&prices, history, layer)?);
        }
    }
    Ok(best)
}

//! One tree's value, before any extrapolation.

use super::{Method, Refinement};
use crate::contract::{DividendAdjustment, History, Lognormal, Problem, support};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::lattice::{self, DiscretizedOption, Refinements, RootLayers, european, path};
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
        deterministic_value(problem, steps, control)
    } else if problem.fits(&support::MULTI_ASSET_TREE) {
        multi::price(problem, &method.scheme, steps, control)
    } else if problem.fits(&support::PATH_STATES) {
        path::price(&DiscretizedOption::new(problem, &method.scheme, steps)?, control)
    } else if problem.fits(&support::BACKWARD_INDUCTION) {
        Ok(root_layers(&DiscretizedOption::new(problem, &method.scheme, steps)?, method, Wanted::Price, control)?
            .price())
    } else {
        Err(unsupported(problem))
    }
}

/// The checks on the terms should have refused such a problem by name. This keeps a gap in them from becoming a wrong price.
fn unsupported(problem: &Problem) -> Error {
    let payoff = problem.payoff_name();
    Error::refused("payoff", format!("payoff {payoff} cannot be priced with all of these terms; leave one of them out"))
}

/// Whether the root alone is needed, or the two layers after it too.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wanted {
    Price,
    Greeks,
}

pub(super) fn root_layers(
    option: &DiscretizedOption,
    method: &Method,
    wanted: Wanted,
    control: &Control,
) -> Result<RootLayers> {
    // Broadie and Detemple 1996.
    let black_scholes = |spot: f64| {
        let market = Lognormal { spot, maturity: option.tree.step_length(), ..option.market };
        match option.problem.profile() {
            Some(profile) => typed::over_one_step(&option.problem, profile, &market),
            None => black_scholes::value(&market, option.problem.shape(), option.problem.terms().cash),
        }
    };
    option.check_payoff()?;
    let last_step = method.has(Refinement::Smooth).then_some(&black_scholes as &dyn Fn(f64) -> f64);
    let only = |price: f64| RootLayers { layers: [[price; 3]; 3] };
    if !option.problem.is_terminal_sum() {
        let refinements = Refinements { last_step, interpolate_barriers: method.has(Refinement::DermanKani) };
        let is_unrefined = last_step.is_none() && !refinements.interpolate_barriers;
        if is_unrefined
            && wanted == Wanted::Price
            && let Some(price) = lattice::reflected(option)?
        {
            return Ok(only(price));
        }
        lattice::root_layers(option, refinements, control)
    } else if wanted == Wanted::Greeks {
        european::root_layers(option, last_step)
    } else {
        european::value(option, 0, 0, last_step).map(only)
    }
}

/// The best discounted payoff along the one path that assets without volatility take.
pub(super) fn deterministic_value(problem: &Problem, steps: usize, control: &Control) -> Result<f64> {
    if !problem.fits(&support::DETERMINISTIC_PATH) {
        return Err(unsupported(problem));
    }
    let terms = problem.terms();
    if problem.is_knocked_out() {
        return Ok(terms.rebate);
    }
    let mut untouched = problem.knock_ins().collect::<Vec<_>>();
    let mut best = problem.lower_bound();
    let mut prices = terms.spot.clone();
    let mut history = History::starting(terms.spot[0]);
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
        untouched.retain(|barrier| !barrier.touched_by(prices[barrier.asset]));
        let is_knocked_out = problem.knock_outs().any(|barrier| barrier.touched_by(prices[barrier.asset]));
        if is_knocked_out || (layer == steps && !untouched.is_empty()) {
            return Ok(best.max(discount * terms.rebate));
        }
        if untouched.is_empty() && problem.allows_exercise(layer, steps) {
            best = best.max(discount * problem.intrinsic(&prices, history, layer)?);
        }
    }
    Ok(best)
}

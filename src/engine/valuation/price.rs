use super::{Method, Refinement, greeks, work};
use crate::engine::contract::{History, Lognormal, Problem, Unpaid};
use crate::engine::control::{Control, Limits};
use crate::engine::error::{Result, refuse};
use crate::engine::lattice::{self, Crown, Options, Tree, european, path};
use crate::engine::multi;
use crate::engine::numeric::last_passing;
use crate::engine::reference::{black_scholes, typed};
use crate::engine::text::words;

words! {
    pub enum Quantity { Price = "price", Delta = "delta", Gamma = "gamma", Theta = "theta", Vega = "vega", Rho = "rho" }
}

/// Refuses at once what no amount of waiting would price.
pub fn check_size(problem: &Problem, method: &Method, steps: usize, limits: &Limits) -> Result<()> {
    method.scheme.check_assets(problem.assets().len())?;
    let (most, what) = if problem.is_path_free() {
        (limits.sum_steps, "a European price")
    } else {
        (limits.rollback_steps, "a rollback")
    };
    if !problem.is_single() && !problem.is_certain() && steps > 0 {
        multi::check_size(problem, &method.scheme, steps, limits)?;
    }
    // An odd-only scheme may add one to a count that was in range.
    if steps == 0 || steps > method.scheme.steps_used(most) {
        refuse!("steps", "steps {steps} is out of range for {what}; use 1 to {most}");
    }
    for refinement in [Refinement::Smooth, Refinement::DermanKani] {
        if method.has(refinement) && !problem.is_single() {
            refuse!("model", "{refinement} is for one asset, not {}; leave it out", problem.assets().len());
        }
        if method.has(refinement) && !method.scheme.has_limit() {
            refuse!("model", "{refinement} needs a volatility, which {} ignores; leave it out", method.scheme);
        }
        if method.has(refinement) && problem.follows_path() {
            refuse!("model", "{refinement} is not for {}, which follows the path; leave it out", problem.payoff_name());
        }
    }
    if problem.is_single() && problem.formula().is_some() && !needs_no_tree(problem, method) {
        check_formula_size(problem, method, steps, limits)?;
    }
    Ok(())
}

/// A formula's length and a path's states multiply the work of a tree.
fn check_formula_size(problem: &Problem, method: &Method, steps: usize, limits: &Limits) -> Result<()> {
    let tree = |steps: usize| Tree::new(problem, &method.scheme, steps);
    let fits = |steps: usize| work(problem, method, steps) <= limits.work;
    if problem.follows_path() {
        // A step that is not valid is for the price itself to refuse.
        return tree(steps).map_or(Ok(()), |own| path::check_size(&own, limits, tree));
    }
    if !fits(steps) {
        let most = last_passing(1, steps, fits);
        refuse!("steps", "steps {steps} is too much work for payoff {}; use at most {most}", problem.payoff_name());
    }
    Ok(())
}

pub fn price(problem: &Problem, method: &Method, steps: usize, control: &Control) -> Result<f64> {
    measure(problem, method, Quantity::Price, steps, control)
}

/// The price or a Greek by the method, extrapolation included.
pub fn measure(problem: &Problem, method: &Method, quantity: Quantity, steps: usize, control: &Control) -> Result<f64> {
    check_size(problem, method, steps, &control.limits)?;
    control.check()?;
    let at = |steps: usize| match quantity {
        Quantity::Price => unextrapolated(problem, method, steps, control),
        _ => greeks::on_tree(problem, method, quantity, steps, control),
    };
    let steps = method.scheme.steps_used(steps);
    let value = if method.has(Refinement::Extrapolate) {
        let pairing = method.pairing(problem, steps)?;
        pairing.combine(at(pairing.coarse)?, at(steps)?)
    } else {
        at(steps)?
    };
    if !value.is_finite() {
        refuse!("vol", "the {quantity} by {method} at {steps} steps overflows; lower the vol, rate or maturity");
    }
    Ok(value + 0.0)
}

/// Whether the value is known without a tree.
pub(super) fn needs_no_tree(problem: &Problem, method: &Method) -> bool {
    problem.knocked_out() || problem.terms().maturity == 0.0 || (problem.is_certain() && method.scheme.has_limit())
}

pub(super) fn unextrapolated(problem: &Problem, method: &Method, steps: usize, control: &Control) -> Result<f64> {
    if needs_no_tree(problem, method) {
        return certain_value(problem, steps, control);
    }
    if !problem.is_single() {
        return multi::price(problem, &method.scheme, steps, control);
    }
    let tree = Tree::new(problem, &method.scheme, steps)?;
    if problem.follows_path() { path::price(&tree, control) } else { Ok(crown(&tree, method, false, control)?.price()) }
}

/// The top of the tree; only its price unless `whole`.
pub(super) fn crown(tree: &Tree, method: &Method, whole: bool, control: &Control) -> Result<Crown> {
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
    let only = |price: f64| Crown { layers: [[price; 3]; 3] };
    if !tree.problem.is_path_free() {
        let options = Options { last_step, interpolate_barriers: method.has(Refinement::DermanKani) };
        let is_unrefined = last_step.is_none() && !options.interpolate_barriers;
        match if is_unrefined && !whole { lattice::reflected(tree)? } else { None } {
            Some(price) => Ok(only(price)),
            None => lattice::crown(tree, options, control),
        }
    } else if whole {
        european::crown(tree, last_step)
    } else {
        european::value(tree, 0, 0, last_step).map(only)
    }
}

/// The best discounted payoff along the one path that assets without volatility take.
pub(super) fn certain_value(problem: &Problem, steps: usize, control: &Control) -> Result<f64> {
    let terms = problem.terms();
    if problem.knocked_out() {
        return Ok(terms.rebate);
    }
    let (mut waiting, mut best) = (problem.knock_ins().collect::<Vec<_>>(), problem.least_value());
    let (mut prices, mut history) = (terms.spot.clone(), History::starting(terms.spot[0]));
    let first = if problem.is_path_free() || terms.maturity == 0.0 { steps } else { 0 };
    let today = problem.dividends().unpaid(0.0);
    for layer in first..=steps {
        control.check()?;
        let time = terms.maturity * layer as f64 / steps as f64;
        let unpaid = if layer < steps { problem.dividends().unpaid(time) } else { Unpaid::NOTHING };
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

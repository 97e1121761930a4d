use super::{Method, Refinement, greeks};
use crate::engine::contract::{Lognormal, Problem, Unpaid};
use crate::engine::control::{Control, Limits};
use crate::engine::error::{Result, refuse};
use crate::engine::lattice::{Crown, Tree, european, rollback};
use crate::engine::multi;
use crate::engine::reference::black_scholes;
use crate::engine::scheme::Placement;
use crate::engine::text::{percent, significant, words};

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
    Ok(crown(&Tree::new(problem, &method.scheme, steps)?, method, false, control)?.price())
}

/// The top of the tree; only its price unless `whole`.
pub(super) fn crown(tree: &Tree, method: &Method, whole: bool, control: &Control) -> Result<Crown> {
    // Broadie and Detemple 1996.
    let black_scholes = |spot: f64| {
        let market = Lognormal { spot, maturity: tree.step_length(), ..tree.market };
        black_scholes::value(&market, tree.problem.shape(), tree.problem.terms().cash)
    };
    let last_step = method.has(Refinement::Smooth).then_some(&black_scholes as &dyn Fn(f64) -> f64);
    if !tree.problem.is_path_free() {
        let options = rollback::Options { last_step, interpolate_barriers: method.has(Refinement::DermanKani) };
        rollback::crown(tree, options, control)
    } else if whole {
        Ok(european::crown(tree, last_step))
    } else {
        Ok(Crown { layers: [[european::value(tree, 0, 0, last_step); 3]; 3] })
    }
}

/// The best discounted payoff along the one path that assets without volatility take.
pub(super) fn certain_value(problem: &Problem, steps: usize, control: &Control) -> Result<f64> {
    let terms = problem.terms();
    if problem.knocked_out() {
        return Ok(terms.rebate);
    }
    let (mut waiting, mut best) = (problem.knock_ins().collect::<Vec<_>>(), 0f64);
    let mut prices = terms.spot.clone();
    let first = if problem.is_path_free() || terms.maturity == 0.0 { steps } else { 0 };
    let today = problem.dividends().unpaid(0.0);
    for layer in first..=steps {
        control.check()?;
        let time = terms.maturity * layer as f64 / steps as f64;
        let unpaid = if layer < steps { problem.dividends().unpaid(time) } else { Unpaid::NOTHING };
        for (price, asset) in prices.iter_mut().zip(problem.assets()) {
            *price = unpaid.asset(today.net(asset.spot) * (asset.carry * time).exp());
        }
        let discount = (-terms.rate * time).exp();
        waiting.retain(|barrier| !barrier.touched_by(prices[barrier.asset]));
        let dead = problem.knock_outs().any(|barrier| barrier.touched_by(prices[barrier.asset]));
        if dead || (layer == steps && !waiting.is_empty()) {
            return Ok(best.max(discount * terms.rebate));
        }
        if waiting.is_empty() && terms.exercise.allows(layer, steps) {
            best = best.max(discount * problem.payoff(&prices));
        }
    }
    Ok(best)
}

/// What a user should know about this method on this problem.
pub fn notes(problem: &Problem, method: &Method) -> Vec<String> {
    let mut notes = Vec::new();
    let is_centred = problem.is_european() && method.centres_strike(problem, 1000);
    if method.has(Refinement::Extrapolate) && !method.converges_smoothly(problem) && !is_centred {
        notes.push("extrapolation is not justified: convergence is not smooth".into());
    }
    let is_free = method.scheme.definition().placement == Placement::Free;
    if method.has(Refinement::Smooth) && is_free && problem.terms().payoff.is_digital() && problem.is_path_free() {
        // One step's blur damps the nodes' pattern by exp(−π²/2).
        notes.push("smoothing leaves 1/139 of a digital's 1/√n wobble, which leads again at large n".into());
    }
    if method.has(Refinement::Smooth) && problem.is_watched() && problem.last_dividend() > 0.0 {
        notes.push("smoothing does not see a dividend at maturity drop the asset onto a barrier; leave it out".into());
    }
    if method.has(Refinement::DermanKani) && problem.barriers().is_empty() {
        notes.push("derman-kani changes nothing without a barrier".into());
    }
    let correctable = problem.is_single() && !needs_no_tree(problem, method) && method.scheme.has_limit();
    if correctable && !method.has(Refinement::DermanKani) && !problem.barriers().is_empty() {
        notes.push("a barrier between two rows of nodes biases the price; derman-kani corrects that".into());
    }
    if !method.scheme.has_limit() {
        notes.push("custom factors ignore the vol and have no Black-Scholes limit".into());
    }
    if let Some(drift) = method.scheme.optimal_drift(problem) {
        let effect = if drift.cancels { "cancels" } else { "only minimises" };
        notes.push(format!("as n grows, drift {} {effect} the European 1/n term", significant(drift.base, 4)));
    }
    if method.scheme.kept_factors().is_some_and(|kept| kept < problem.assets().len())
        && let Ok(readout) = multi::Readout::new(problem, &method.scheme, 1)
    {
        let kept = percent(readout.variance_kept);
        notes.push(format!(
            "{} keeps {kept} of the variance: a quick guess that does not converge to the true price",
            method.scheme
        ));
    }
    notes
}

//! A price or a Greek by a method, and the sizes that are refused.

use super::single::{needs_no_tree, unextrapolated};
use super::{Method, Quantity, Refinement, tree_greeks, work};
use crate::contract::Problem;
use crate::control::{Control, Limits};
use crate::error::{Result, refuse};
use crate::lattice::{DiscretizedOption, path};
use crate::multi;
use crate::numeric::last_passing;

/// Refuses at once what no amount of waiting would price.
pub fn check_size(problem: &Problem, method: &Method, steps: usize, limits: &Limits) -> Result<()> {
    method.scheme.check_assets(problem.assets().len())?;
    let (most, what) = if problem.is_terminal_sum() {
        (limits.sum_steps, "a European price")
    } else {
        (limits.rollback_steps, "a rollback")
    };
    if !problem.is_single_asset() && !problem.is_deterministic() && steps > 0 {
        multi::check_size(problem, &method.scheme, steps, limits)?;
    }
    // An odd-only scheme may add one to a count that was in range.
    if steps == 0 || steps > method.scheme.steps_used(most) {
        refuse!("steps", "steps {steps} is out of range for {what}; use 1 to {most}");
    }
    for refinement in [Refinement::Smooth, Refinement::DermanKani] {
        if method.has(refinement) && !problem.is_single_asset() {
            refuse!("model", "{refinement} is for one asset, not {}; leave it out", problem.assets().len());
        }
        if method.has(refinement) && !method.scheme.has_limit() {
            refuse!("model", "{refinement} needs a volatility, which {} ignores; leave it out", method.scheme);
        }
        if method.has(refinement) && problem.has_path_payoff() {
            refuse!("model", "{refinement} is not for {}, which follows the path; leave it out", problem.payoff_name());
        }
    }
    if problem.is_single_asset() && problem.formula().is_some() && !needs_no_tree(problem, method) {
        check_formula_size(problem, method, steps, limits)?;
    }
    Ok(())
}

/// A formula's length and a path's states multiply the work of a tree.
fn check_formula_size(problem: &Problem, method: &Method, steps: usize, limits: &Limits) -> Result<()> {
    let option = |steps: usize| DiscretizedOption::new(problem, &method.scheme, steps);
    let fits = |steps: usize| work(problem, method, steps) <= limits.work;
    if problem.has_path_payoff() {
        // A step that is not valid is for the price itself to refuse.
        return option(steps).map_or(Ok(()), |own| path::check_size(&own, limits, option));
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
        _ => tree_greeks::on_tree(problem, method, quantity, steps, control),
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

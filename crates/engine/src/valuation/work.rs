//! The work of a price, counted and not timed, so that it is the same on every machine.

use super::{Method, Refinement};
use crate::contract::{Exercise, Formula, Problem};
use crate::lattice::{DiscretizedOption, path};
use crate::multi;

/// The operations that one Black-Scholes value counts as.
const FORMULA: f64 = 25.0;
/// The points at which a typed payoff is evaluated in its stead.
const QUADRATURE: f64 = 80.0;

/// One for each branch that is averaged, each term of a binomial sum, and each test for exercise, over the nodes that
/// can move the price. The short cuts that only some contracts have are not taken off.
pub fn work(problem: &Problem, method: &Method, steps: usize) -> f64 {
    let steps = method.scheme.steps_used(steps);
    let coarse = method.has(Refinement::Extrapolate).then(|| method.pairing(problem, steps).ok()).flatten();
    of_one_tree(problem, method, steps) + coarse.map_or(0.0, |pairing| of_one_tree(problem, method, pairing.coarse))
}

fn of_one_tree(problem: &Problem, method: &Method, steps: usize) -> f64 {
    if !problem.is_single_asset() {
        return multi::work(problem, &method.scheme, steps);
    }
    if problem.has_path_payoff() {
        return DiscretizedOption::new(problem, &method.scheme, steps)
            .and_then(|option| path::work(&option))
            .unwrap_or(0.0);
    }
    // A trinomial layer has twice the nodes, and its band about 1.6 times as many.
    let branches = method.scheme.definition().branches as f64;
    let payoff = problem.formula().map_or(1, Formula::size) as f64;
    let width = if branches > 2.0 { 1.6 } else { 1.0 };
    // A layer's band is eight standard deviations either way, and holds all of its nodes up to this layer.
    let layers = steps as f64;
    let widest = 64f64;
    let last = width * (layers + 1.0).min(8.0 * layers.sqrt() + 1.0);
    let formula = if problem.formula().is_some() { QUADRATURE * payoff } else { FORMULA };
    let smoothing = if method.has(Refinement::Smooth) { formula * last } else { 0.0 };
    if problem.is_terminal_sum() {
        let sums = if problem.terms().payoff.is_vanilla() && smoothing == 0.0 { 2.0 } else { payoff };
        return sums * last + smoothing;
    }
    let whole = layers.min(widest);
    let nodes = 0.5 * whole * (whole + 1.0) + 16.0 / 3.0 * (layers.powf(1.5) - whole.powf(1.5));
    let tested = match problem.terms().exercise {
        Exercise::American => 1.0,
        Exercise::Bermudan(dates) => (dates as f64 / layers).min(1.0),
        Exercise::European => 0.0,
    };
    let states = f64::from(1 << problem.knock_ins().count());
    width * nodes * (branches * states + tested * payoff) + last * payoff + smoothing
}

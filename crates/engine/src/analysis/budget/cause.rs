//! The largest cause of an error, in a sentence. It names no remedy: [`suggestion`](crate::analysis::suggestion) prices those.

use super::{Basis, Budget, Cause};
use crate::contract::Problem;
use crate::lattice::DiscretizedOption;
use crate::scheme::Placement;
use crate::valuation::{Method, Refinement};

/// Parts whose sum is less than this share of the largest are said to cancel.
const CANCELLING: f64 = 0.1;
/// A call's strike part changes sign at this Δn, on the way from midway to a node.
const NEAR_A_NODE: f64 = 0.577;

/// `error` is the measured one, where it is known.
pub fn main_cause(
    budget: &Budget,
    problem: &Problem,
    method: &Method,
    steps: usize,
    error: Option<f64>,
) -> &'static str {
    let (cause, largest) =
        budget.parts().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())).unwrap_or((Cause::Strike, 0.0));
    let rest = error.map_or(0.0, |error| error - budget.sum());
    // Where the parts are the whole error, an error of 0 means that they cancel.
    let size =
        if budget.basis == Basis::Series { largest.abs().max(rest.abs()) } else { error.unwrap_or(largest).abs() };
    if size <= 1e-13 * problem.scale() {
        return "the error is too small to have a cause";
    }
    if rest.abs() > budget.sum().abs() && method.scheme.far_strike(problem).is_some() {
        return "the tree is centred on a far strike, and so has the wrong variance near the spot";
    }
    // The parts of a European option explain nothing of an error that is mostly not theirs, even if each is large.
    if budget.basis == Basis::European && rest.abs() > budget.sum().abs() {
        return "most of the error is in the early-exercise premium";
    }
    if rest.abs() > largest.abs() {
        return match budget.basis {
            Basis::Series | Basis::FewSteps => "the series needs more steps than these",
            Basis::Shifted | Basis::Trend | Basis::European => {
                "the known cause is small at this n, and the rest is larger"
            }
        };
    }
    if budget.sum().abs() < CANCELLING * largest.abs() {
        let is_designed = method.theoretical_order(problem).is_some_and(|order| order > 1.0);
        return if is_designed {
            "the parts cancel, as this scheme is built to make them"
        } else {
            "the parts nearly cancel at this n"
        };
    }
    match cause {
        Cause::Strike => strike(problem, method, steps),
        Cause::Barrier => "paths stop at nodes past the barrier",
        Cause::Forward => "the tree does not grow at the forward's rate",
        Cause::Variance => "the tree's variance is off",
        Cause::Skewness => "the tree's step is lopsided",
        Cause::Extreme => "a tree's extreme falls half a step short of the true path's, so the order is ½",
        Cause::Kurtosis if method.scheme.definition().branches == 3 => "the tree's tails are not the model's",
        Cause::Kurtosis => "the tree's tails are too thin",
    }
}

fn strike(problem: &Problem, method: &Method, steps: usize) -> &'static str {
    let delta = DiscretizedOption::of_asset(problem, &method.scheme, steps, 0).map_or(0.0, |option| option.delta_n());
    let is_digital = problem.terms().payoff.is_digital();
    let is_placed = method.scheme.definition().placement != Placement::Free;
    match () {
        () if !problem.is_single_asset() => "whole rows of nodes cross the strikes at once",
        () if method.has(Refinement::Smooth) && problem.is_european() => {
            "a trace of the payoff's kink or jump outlasts smoothing"
        }
        () if problem.formula().is_some() => "nodes sample the payoff's kinks and jumps",
        () if is_digital && !problem.is_european() => "exercise waits for a node past the strike",
        () if method.has(Refinement::Extrapolate) => "the two trees meet the strike differently",
        () if is_placed => "nodes sample the payoff at the strike alike at every n",
        () if delta.abs() > NEAR_A_NODE => "the strike is close to a node",
        () if is_digital => "the strike is not midway between two nodes",
        () => "nodes straddle the strike and miss its kink",
    }
}

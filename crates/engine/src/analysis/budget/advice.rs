//! The largest cause of an error and its remedy, in a sentence.

use super::{Basis, Budget, Cause};
use crate::analysis::boyle_lau::suited_steps;
use crate::contract::Problem;
use crate::lattice::DiscretizedOption;
use crate::scheme::Placement;
use crate::valuation::{Method, Refinement};

/// Parts whose sum is less than this share of the largest are said to cancel.
const CANCELLING: f64 = 0.1;
/// A call's strike part changes sign at this Δn, on the way from midway to a node.
const NEAR_A_NODE: f64 = 0.577;

pub struct Advice {
    pub sentence: String,
    pub suggests_derman_kani: bool,
}

impl From<&str> for Advice {
    fn from(sentence: &str) -> Self {
        Self { sentence: sentence.into(), suggests_derman_kani: false }
    }
}

/// `error` is the measured one, where it is known.
pub fn advice(budget: &Budget, problem: &Problem, method: &Method, steps: usize, error: Option<f64>) -> Advice {
    let (cause, largest) =
        budget.parts().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())).unwrap_or((Cause::Strike, 0.0));
    let rest = error.map_or(0.0, |error| error - budget.sum());
    if largest.abs().max(rest.abs()) <= 1e-13 * problem.scale() {
        return "the error is too small to have a cause".into();
    }
    if rest.abs() > largest.abs() {
        return match budget.basis {
            Basis::European if method.has(Refinement::Smooth) || problem.has_path_payoff() => {
                "the exercise boundary falls between nodes; more steps help"
            }
            Basis::European => "the exercise boundary falls between nodes; +smooth calms the wobble",
            Basis::Series | Basis::FewSteps => "the series needs more steps than these",
            Basis::Shifted | Basis::Trend => "the known cause is small at this n, and the rest is larger",
        }
        .into();
    }
    if budget.sum().abs() < CANCELLING * largest.abs() {
        let is_designed = method.theoretical_order(problem).is_some_and(|order| order > 1.0);
        return if is_designed {
            "the parts cancel, as this scheme is built to make them"
        } else {
            "the parts happen to cancel at this n, and will not at others"
        }
        .into();
    }
    let remedy = if method.has(Refinement::Extrapolate) || problem.formula().is_some() {
        "more steps shrink it"
    } else {
        "leisen-reimer cancels that"
    };
    match cause {
        Cause::Strike => strike(problem, method, steps),
        Cause::Barrier => barrier(problem, method, steps),
        Cause::Forward => "the tree does not grow at the forward's rate; a risk-neutral one does".into(),
        Cause::Variance => "the tree's variance is off; chriss has it exactly".into(),
        Cause::Skewness => "the tree's step is lopsided; chriss has p = ½".into(),
        Cause::Extreme => {
            "a tree's extreme falls half a step short of the true path's, so the order is ½; +extrapolate cancels that"
                .into()
        }
        Cause::Kurtosis if method.scheme.definition().branches == 3 => {
            "the tree's tails are not the model's; kamrad-ritchken:1.732 has its kurtosis".into()
        }
        Cause::Kurtosis => format!("a binomial tree's tails are too thin; {remedy}").as_str().into(),
    }
}

fn strike(problem: &Problem, method: &Method, steps: usize) -> Advice {
    let delta = DiscretizedOption::new(problem, &method.scheme, steps).map_or(0.0, |option| option.delta_n());
    let is_digital = problem.terms().payoff.is_digital();
    let is_placed = method.scheme.definition().placement != Placement::Free;
    match () {
        () if !problem.is_single_asset() => "whole rows of nodes cross the strikes at once; orthogonal tilts them",
        () if problem.formula().is_some() && method.has(Refinement::Smooth) => {
            "a trace of the kinks outlasts smoothing"
        }
        () if problem.formula().is_some() => "nodes sample the payoff's kinks and jumps; +smooth rounds them off",
        () if is_digital && !problem.is_european() => {
            "exercise waits for a node past the strike; more steps shrink the gap"
        }
        () if method.has(Refinement::Extrapolate) => {
            "the two trees meet the strike differently; +smooth evens that out"
        }
        () if is_placed && problem.is_european() => {
            "nodes sample the payoff at the strike alike at every n; +extrapolate cancels that"
        }
        () if is_placed => "nodes sample the payoff at the strike; +smooth rounds it off",
        () if delta.abs() > NEAR_A_NODE => "the strike is close to a node; chang-palmer centres it",
        () if is_digital => "the strike is not midway between two nodes; chang-palmer centres it",
        () => "nodes straddle the strike and miss its kink; +smooth mends that",
    }
    .into()
}

fn barrier(problem: &Problem, method: &Method, steps: usize) -> Advice {
    let suited = suited_steps(problem, &method.scheme, 4 * steps.max(500)).unwrap_or_default();
    let nearest = suited.into_iter().min_by_key(|count| count.abs_diff(steps));
    let remedy = match (nearest.filter(|count| *count != steps), problem.is_single_asset()) {
        (Some(count), true) => format!("n = {count} or +derman-kani mends that"),
        (Some(count), false) => format!("n = {count} puts a row on each"),
        (None, true) => "+derman-kani mends that".into(),
        (None, false) => "more steps shrink the gap".into(),
    };
    Advice {
        sentence: format!("paths stop at nodes past the barrier; {remedy}"),
        suggests_derman_kani: problem.is_single_asset(),
    }
}

//! Where one cause leads: the tree prices a slightly different contract, with its barriers or its strikes moved
//! (Boyle and Lau 1994; Müller 2009, section 3.3).

use super::{Basis, Budget, Cause, Effort};
use crate::engine::contract::{Barrier, Problem};
use crate::engine::control::Control;
use crate::engine::error::{Result, unless_refused};
use crate::engine::lattice::Tree;
use crate::engine::numeric::snapped;
use crate::engine::valuation::{Method, Quantity, Refinement, exact, limit};

/// A true value and its uncertainty.
fn value(problem: &Problem, effort: Effort, control: &Control) -> Result<Option<(f64, f64)>> {
    Ok(match effort {
        Effort::Full => unless_refused(limit(problem, Quantity::Price, control))?
            .flatten()
            .map(|limit| (limit.value, limit.uncertainty)),
        _ => exact(problem, effort, control)?.map(|exact| (exact.value, exact.uncertainty)),
    })
}

/// The level at which the barrier acts, and whether that is the same at every layer.
fn acting_level(problem: &Problem, method: &Method, steps: usize, barrier: &Barrier) -> (f64, bool) {
    let (asset, outwards) = (problem.assets()[barrier.asset], if barrier.is_up() { 1.0 } else { -1.0 });
    match Tree::of_asset(problem, &method.scheme, steps, barrier.asset) {
        Some(tree) if tree.has_level_rows() => {
            let row = 0.5 * tree.step.spacing();
            let rows = snapped((barrier.level / asset.spot).ln().abs() / row).ceil();
            (asset.spot * (outwards * rows * row).exp(), true)
        }
        // Rows that drift overshoot it by half a move on average.
        _ => (
            barrier.level * (0.5 * outwards * asset.vol * (problem.terms().maturity / steps as f64).sqrt()).exp(),
            false,
        ),
    }
}

/// Each strike at the geometric middle of the terminal nodes around it.
fn middle_strikes(problem: &Problem, method: &Method, steps: usize) -> Option<Vec<f64>> {
    let middle = |asset: usize| {
        let tree = Tree::of_asset(problem, &method.scheme, steps, asset)?;
        let above = snapped(tree.position(tree.steps, problem.strike(asset))).ceil();
        Some(tree.market.spot * tree.log_move(tree.steps, above - 0.5).exp())
    };
    (0..problem.assets().len()).map(middle).collect()
}

/// The barriers' share is put down to `barrier_cause`.
pub(super) fn budget(
    problem: &Problem,
    method: &Method,
    steps: usize,
    barrier_cause: Cause,
    effort: Effort,
    control: &Control,
) -> Result<Option<Budget>> {
    let (mut budget, mut contracts) = (Budget::empty(Basis::Moved), Vec::new());
    let mut terms = problem.terms().clone();
    if !problem.barriers().is_empty() && !method.has(Refinement::DermanKani) {
        for barrier in terms.barriers.iter_mut().filter(|barrier| problem.barriers().contains(barrier)) {
            let (level, is_steady) = acting_level(problem, method, steps, barrier);
            barrier.level = level;
            budget.basis = if is_steady { budget.basis } else { Basis::Trend };
        }
        contracts.push((barrier_cause, terms.clone()));
    }
    if terms.payoff.is_digital()
        && problem.is_european()
        && !method.has(Refinement::Smooth)
        && let Some(strikes) = middle_strikes(problem, method, steps)
    {
        terms.strike = strikes;
        contracts.push((Cause::Strike, terms));
    }
    if contracts.is_empty() {
        return Ok(None);
    }
    let Some(mut before) = value(problem, effort, control)? else { return Ok(None) };
    for (cause, terms) in contracts {
        let Ok(moved) = Problem::new(terms) else { return Ok(None) };
        let Some(after) = value(&moved, effort, control)? else { return Ok(None) };
        budget.set(cause, after.0 - before.0);
        budget.uncertainty += after.1 + before.1;
        before = after;
    }
    Ok(Some(budget))
}

//! Where one cause leads: the tree prices a slightly different contract, with its barriers or its strikes moved
//! (Boyle and Lau 1994; Müller 2009, section 3.3).

use super::{Basis, Budget, Cause, Effort};
use crate::contract::{Barrier, Exercise, Problem};
use crate::control::Control;
use crate::error::{Result, unless_refused};
use crate::lattice::DiscretizedOption;
use crate::numeric::snapped;
use crate::reference::lookback;
use crate::valuation::{Method, Quantity, Refinement, exact, limit};

/// The true value and its uncertainty.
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
    let asset = problem.assets()[barrier.asset];
    let outwards = if barrier.is_up() { 1.0 } else { -1.0 };
    match DiscretizedOption::of_asset(problem, &method.scheme, steps, barrier.asset) {
        Some(option) if option.has_level_rows() => {
            let row = option.tree.step.stride();
            let rows = snapped((barrier.level / asset.spot).ln().abs() / row).ceil();
            (asset.spot * (outwards * rows * row).exp(), true)
        }
        // Rows that drift overshoot it by half a move on average.
        option => {
            let trinomial =
                option.filter(|option| option.tree.step.middle.is_some()).map(|option| option.tree.step.stride());
            let stride = trinomial.unwrap_or(asset.vol * (problem.terms().maturity / steps as f64).sqrt());
            (barrier.level * (0.5 * outwards * stride).exp(), false)
        }
    }
}

/// Each strike at the geometric middle of the terminal nodes around it.
fn middle_strikes(problem: &Problem, method: &Method, steps: usize) -> Option<Vec<f64>> {
    let middle = |asset: usize| {
        let option = DiscretizedOption::of_asset(problem, &method.scheme, steps, asset)?;
        let above = snapped(option.position(option.tree.steps, problem.strike(asset))).ceil();
        Some(option.market.spot * option.tree.log_move(option.tree.steps, above - 0.5).exp())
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
    // A row on the barrier leaves it no part, and the rest has no formula.
    let is_fitted =
        method.scheme.stretches() && method.scheme.fits_barriers(problem) && barrier_cause == Cause::Barrier;
    let mut budget = Budget::empty(Basis::Shifted);
    let mut contracts = Vec::new();
    let mut terms = problem.terms().clone();
    if !problem.barriers().is_empty() && !method.has(Refinement::DermanKani) && !is_fitted {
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

/// The true path passes the tree's last row by half a move on average (Broadie, Glasserman and Kou 1999).
pub(super) fn of_extreme(option: &DiscretizedOption, effort: Effort, control: &Control) -> Result<Option<Budget>> {
    if option.problem.has_jump() {
        return Ok(None);
    }
    let european = option.problem.with(|terms| terms.exercise = Exercise::European)?;
    let value = |shortfall: f64| lookback::value(&european, shortfall, effort, control);
    let Some((stated, moved)) = value(0.0)?.zip(value(0.5 * option.tree.step.stride())?) else { return Ok(None) };
    let basis = if option.has_level_rows() { Basis::Shifted } else { Basis::Trend };
    let mut budget = Budget::empty(if option.problem.is_european() { basis } else { Basis::European });
    budget.set(Cause::Extreme, moved.value - stated.value);
    budget.uncertainty = moved.uncertainty + stated.uncertainty;
    Ok(Some(budget))
}

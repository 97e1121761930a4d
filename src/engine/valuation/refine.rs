//! Ever larger trees, extrapolated, with an estimate of their error.

use super::method::Pairing;
use super::price::needs_no_tree;
use super::{Method, Quantity, Refinement, check_size, measure};
use crate::engine::contract::{Exercise, Problem};
use crate::engine::control::{Control, Limits};
use crate::engine::error::{Result, refuse, unless_refused};
use crate::engine::reference::{self, Effort, Exact, as_one_touch};
use crate::engine::text::significant;
use crate::engine::{Scheme, multi};

#[derive(Debug, Clone, Copy)]
pub struct Rung {
    pub steps: usize,
    pub value: f64,
    pub uncertainty: f64,
}

/// The method that converges best on this problem.
pub fn best_method(problem: &Problem) -> Method {
    if problem.follows_path() {
        Scheme::named(if problem.barriers().is_empty() { "crr" } else { "ritchken" }).into()
    } else if problem.is_single() && !problem.barriers().is_empty() {
        // A smoothed last step does not see a dividend at maturity drop the asset onto a barrier.
        let is_smoothed = problem.last_dividend() == 0.0;
        Method::from(Scheme::named("crr")).with(Refinement::Smooth, is_smoothed).with(Refinement::DermanKani, true)
    } else if problem.is_single() && (!problem.is_path_free() || problem.formula().is_some()) && !problem.knocked_out()
    {
        Method::from(Scheme::named("chriss")).with(Refinement::Smooth, true)
    } else {
        Scheme::default_for(problem.assets().len(), None).into()
    }
}

/// Doubles the steps until the uncertainty is below `target` or the limits are reached; returns the last rung.
///
/// Doubled trees can put a date in the same wrong place and so agree. A rung's distance from `truth` overrules that.
fn climb(
    problem: &Problem,
    method: &Method,
    quantity: Quantity,
    target: f64,
    truth: Option<Exact>,
    control: &Control,
) -> Result<Option<Rung>> {
    let method = method.with(Refinement::Extrapolate, false);
    let terms = problem.terms();
    let mut count: usize = if problem.follows_path() {
        20
    } else if problem.is_single() {
        100
    } else {
        2
    };
    if let (Exercise::Bermudan(dates), true) = (terms.exercise, problem.is_single()) {
        count = count.next_multiple_of(dates.min(1000));
    }
    // A wobbling sequence can agree with its neighbours by chance, so it is compared with more of them.
    let compared = if method.converges_smoothly(problem) && problem.is_path_free() { 2 } else { 3 };
    let (mut coarse, mut values, mut last) = (None::<(usize, f64)>, Vec::<f64>::new(), None);
    while check_size(problem, &method, count, &control.limits).is_ok() {
        let steps = method.scheme.steps_used(count);
        let fine = unless_refused(measure(problem, &method, quantity, steps, control))?.map(|value| (steps, value));
        if let (Some(coarse), Some(fine)) = (coarse, fine) {
            let value = Pairing { coarse: coarse.0, fine: fine.0, order: method.richardson_order(problem) }
                .combine(coarse.1, fine.1);
            if let Some(from) = values.len().checked_sub(compared) {
                // Older rungs count for less, since their own errors are larger.
                let gaps =
                    values[from..].iter().rev().zip([2.0, 1.5, 0.75]).map(|(old, share)| share * (value - old).abs());
                let mut floor = f64::EPSILON * problem.scale() * (steps as f64).sqrt();
                if quantity == Quantity::Price
                    && !problem.is_european()
                    && fine.1 <= problem.payoff(&terms.spot) + floor
                {
                    // Just outside the exercise boundary every coarse tree exercises at once, and misses up to
                    // about one step's interest.
                    let rates = terms.dividend_yield.iter().fold(terms.rate.abs(), |most, rate| most.max(rate.abs()));
                    floor += 0.5 * rates * problem.scale() * terms.maturity / steps as f64;
                }
                if let Some(truth) = truth {
                    let margin = if truth.uncertainty < 0.5 * target { truth.uncertainty } else { -truth.uncertainty };
                    floor = floor.max((value - truth.value).abs() + margin);
                }
                let rung = Rung { steps, value, uncertainty: gaps.fold(floor, f64::max) };
                last = Some(rung);
                if rung.uncertainty < target {
                    break;
                }
            }
            values.push(value);
        }
        (coarse, count) = (fine, 2 * count);
    }
    Ok(last)
}

/// A reference from trees, within a budget of some tens of milliseconds.
pub(super) fn estimate(problem: &Problem, quantity: Quantity, control: &Control) -> Result<Option<Rung>> {
    let problem = &as_one_touch(problem).unwrap_or_else(|| problem.clone());
    let (given, method) = (control.limits, best_method(problem));
    // Five rungs are the fewest that give an uncertainty; they reach 32 steps.
    let work = if problem.is_single() { 6e8 } else { multi::work(problem, &method.scheme, 32).clamp(2e8, 1e9) };
    let limits = Limits { rollback_steps: given.rollback_steps.min(32_000), work: given.work.min(work), ..given };
    if check_size(problem, &method, 32, &limits).is_err() {
        return Ok(None);
    }
    climb(problem, &method, quantity, 1e-8 * problem.scale(), None, &Control { limits, ..*control })
}

/// The problem that is priced to a tolerance. Barrier interpolation prices an American digital far better as a rebate.
pub fn as_refined(problem: &Problem, given: Option<Method>) -> Problem {
    as_one_touch(problem).filter(|_| given.is_none()).unwrap_or_else(|| problem.clone())
}

/// Refines until the estimated error is below `tolerance`, and returns the method it used.
pub fn to_tolerance(
    problem: &Problem,
    given: Option<Method>,
    tolerance: f64,
    control: &Control,
) -> Result<(Method, Rung)> {
    if !(tolerance > 0.0 && tolerance.is_finite()) {
        refuse!("tolerance", "tolerance {tolerance} is not positive; use a value such as 1e-4");
    }
    let problem = &as_refined(problem, given);
    let method = given.unwrap_or_else(|| best_method(problem));
    check_size(problem, &method, 1, &control.limits)?;
    if needs_no_tree(problem, &method) && (problem.is_path_free() || problem.knocked_out()) {
        let value = measure(problem, &method.with(Refinement::Extrapolate, false), Quantity::Price, 1, control)?;
        return Ok((method, Rung { steps: 1, value, uncertainty: 0.0 }));
    }
    if method.with(Refinement::Extrapolate, false).theoretical_order(problem).is_none() {
        refuse!(
            "model",
            "model {method} does not converge to the true price, so it meets no tolerance; leave the model out"
        );
    }
    let wanted = significant(tolerance, 3);
    let truth = if needs_no_tree(problem, &method) { None } else { reference::exact(problem, Effort::Full, control)? };
    match climb(problem, &method, Quantity::Price, tolerance, truth, control)? {
        Some(rung) if rung.uncertainty < tolerance => Ok((method.with(Refinement::Extrapolate, true), rung)),
        Some(Rung { steps, value, uncertainty }) => refuse!(
            "tolerance",
            "tolerance {wanted} is out of reach: at {steps} steps, the most within the limits, {method} gives {} with an \
             estimated error of {}; use a larger tolerance",
            significant(value, 12),
            significant(uncertainty, 2)
        ),
        None => refuse!(
            "tolerance",
            "tolerance {wanted} is out of reach: too few valid trees fit the limits; give steps instead"
        ),
    }
}

//! Ever larger trees, extrapolated, with an estimate of their error.
//!
//! Each doubling gives Eₖ = P(n) + (P(n) − P(n/2))/(2^order − 1) (Richardson 1911). The uncertainty of Eₖ is its largest weighted
//! distance from the two or three estimates before it.

use super::method::Pairing;
use super::single::needs_no_tree;
use super::{Method, Quantity, Refinement, check_size, measure, work};
use crate::contract::{Exercise, Problem};
use crate::control::{Control, Limits};
use crate::error::{Result, refuse, unless_refused};
use crate::reference::{ReferenceValue, as_one_touch};
use crate::text::significant;
use crate::{Scheme, multi};

/// Past this much work a tree's distance from a sharp truth is its error, and it need not agree with smaller trees too.
const COSTLY: f64 = 1e8;

/// An extrapolated value, with the steps of the finer of its two trees.
#[derive(Debug, Clone, Copy)]
pub struct Estimate {
    pub steps: usize,
    pub value: f64,
    pub uncertainty: f64,
}

/// The method that converges best on this problem.
pub fn best_method(problem: &Problem) -> Method {
    if problem.has_path_payoff() {
        Scheme::named(if problem.barriers().is_empty() { "crr" } else { "ritchken" }).into()
    } else if problem.is_single_asset() && !problem.barriers().is_empty() {
        // A smoothed last step does not see a dividend at maturity drop the asset onto a barrier.
        let is_smoothed = problem.last_dividend() == 0.0;
        Method::from(Scheme::named("crr")).with(Refinement::Smooth, is_smoothed).with(Refinement::DermanKani, true)
    } else if problem.is_single_asset()
        && (!problem.is_terminal_sum() || problem.formula().is_some())
        && !problem.is_knocked_out()
    {
        Method::from(Scheme::named("chriss")).with(Refinement::Smooth, true)
    } else {
        Scheme::usual_for(problem.assets().len(), None).into()
    }
}

/// Doubles the steps until the uncertainty is below `target` or the limits are reached; returns the last estimate.
///
/// Doubled trees can put a date in the same wrong place and so agree. An estimate's distance from `truth` overrules that.
fn refine(
    problem: &Problem,
    method: &Method,
    quantity: Quantity,
    target: f64,
    truth: Option<ReferenceValue>,
    control: &Control,
) -> Result<Option<Estimate>> {
    let method = method.with(Refinement::Extrapolate, false);
    let terms = problem.terms();
    let mut count: usize = if problem.has_path_payoff() {
        20
    } else if problem.is_single_asset() {
        100
    } else {
        2
    };
    if let (Exercise::Bermudan(dates), true) = (terms.exercise, problem.is_single_asset()) {
        count = count.next_multiple_of(dates.min(1000));
    }
    // An oscillating sequence can agree with its neighbours by chance, so it is compared with more of them.
    let compared = if method.converges_smoothly(problem) && problem.is_terminal_sum() { 2 } else { 3 };
    let mut coarse = None::<(usize, f64)>;
    let mut values = Vec::<f64>::new();
    let mut last = None;
    while check_size(problem, &method, count, &control.limits).is_ok() {
        let steps = method.scheme.steps_used(count);
        let fine = unless_refused(measure(problem, &method, quantity, steps, control))?.map(|value| (steps, value));
        if let (Some(coarse), Some(fine)) = (coarse, fine) {
            let value = Pairing { coarse: coarse.0, fine: fine.0, order: method.richardson_order(problem) }
                .combine(coarse.1, fine.1);
            if let Some(from) = values.len().checked_sub(compared) {
                // Older estimates count for less, since their own errors are larger.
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
                let is_truth_sharp = truth.is_some_and(|truth| truth.uncertainty < 0.5 * target);
                if let Some(truth) = truth {
                    let margin = if is_truth_sharp { truth.uncertainty } else { -truth.uncertainty };
                    floor = floor.max((value - truth.value).abs() + margin);
                }
                let is_measured = is_truth_sharp && work(problem, &method, steps) > COSTLY;
                let estimate = Estimate {
                    steps,
                    value,
                    uncertainty: if is_measured { floor } else { gaps.fold(floor, f64::max) },
                };
                last = Some(estimate);
                if estimate.uncertainty < target {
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
pub(super) fn estimate(problem: &Problem, quantity: Quantity, control: &Control) -> Result<Option<Estimate>> {
    let problem = &as_one_touch(problem).unwrap_or_else(|| problem.clone());
    let given = control.limits;
    let method = best_method(problem);
    // Five trees are the fewest that give an uncertainty; they reach 32 steps.
    let budget = if problem.is_single_asset() { 6e8 } else { multi::work(problem, &method.scheme, 32).clamp(2e8, 1e9) };
    let limits = Limits { rollback_steps: given.rollback_steps.min(32_000), work: given.work.min(budget), ..given };
    if check_size(problem, &method, 32, &limits).is_err() {
        return Ok(None);
    }
    refine(problem, &method, quantity, 1e-8 * problem.scale(), None, &Control { limits, ..*control })
}

/// A price that is to be refined until its estimated error is below a tolerance.
pub struct ToleranceSolver {
    /// Barrier interpolation prices an American digital far better as a rebate, so this may not be the one that was given.
    pub problem: Problem,
    method: Method,
    tolerance: f64,
}

impl ToleranceSolver {
    /// Refuses at once what no number of steps would reach.
    pub fn new(problem: &Problem, given: Option<Method>, tolerance: f64, limits: &Limits) -> Result<Self> {
        if !tolerance.is_finite() {
            refuse!("tolerance", "tolerance {tolerance} is not finite; use a value such as 1e-4");
        }
        if tolerance <= 0.0 {
            refuse!("tolerance", "tolerance {tolerance} is not positive; use a value such as 1e-4");
        }
        let problem = as_one_touch(problem).filter(|_| given.is_none()).unwrap_or_else(|| problem.clone());
        let method = given.unwrap_or_else(|| best_method(&problem));
        check_size(&problem, &method, 1, limits)?;
        let solver = Self { problem, method, tolerance };
        if !solver.is_immediate()
            && method.with(Refinement::Extrapolate, false).theoretical_order(&solver.problem).is_none()
        {
            refuse!(
                "model",
                "model {method} does not converge to the true price, so it meets no tolerance; leave the model out"
            );
        }
        Ok(solver)
    }

    fn is_immediate(&self) -> bool {
        needs_no_tree(&self.problem, &self.method) && (self.problem.is_terminal_sum() || self.problem.is_knocked_out())
    }

    /// Returns the method that was used. `truth` is the value that is known without trees, if one is.
    pub fn solve(&self, truth: Option<ReferenceValue>, control: &Control) -> Result<(Method, Estimate)> {
        let problem = &self.problem;
        let method = self.method;
        let tolerance = self.tolerance;
        if self.is_immediate() {
            let value = measure(problem, &method.with(Refinement::Extrapolate, false), Quantity::Price, 1, control)?;
            return Ok((method, Estimate { steps: 1, value, uncertainty: 0.0 }));
        }
        let wanted = significant(tolerance, 3);
        let truth = truth.filter(|_| !needs_no_tree(problem, &method));
        match refine(problem, &method, Quantity::Price, tolerance, truth, control)? {
            Some(estimate) if estimate.uncertainty < tolerance => {
                Ok((method.with(Refinement::Extrapolate, true), estimate))
            }
            Some(Estimate { steps, value, uncertainty }) => refuse!(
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
}

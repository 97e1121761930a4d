//! The value that the trees converge to.

use super::single::deterministic_value;
use super::{Quantity, refine, true_greeks};
use crate::contract::bounds::Bounds;
use crate::contract::{Exercise, Problem};
use crate::control::Control;
use crate::error::{Error, Result, unless_refused};
use crate::reference::{self, Effort, ReferenceMethod, ReferenceValue};
use crate::text::words;
use std::cell::RefCell;

/// A true value that is less certain than this share of the scale gives way to trees that are this many times surer.
const ROUGH: f64 = 3e-4;
const TRUST: f64 = 3.0;
/// Below this σ√T the drift swamps the diffusion, and no grid resolves it.
const NEGLIGIBLE_DEVIATION: f64 = 1e-4;

words! {
    /// How a reference was found.
    #[non_exhaustive]
    pub enum ReferenceKind {
        /// By a formula.
        ClosedForm = "closed-form",
        /// By numerical integration without a tree: quadrature, an integral equation or finite differences.
        Integral = "integral",
        /// By extrapolating large trees.
        Estimate = "estimate",
    }
}

/// The continuous-time value that a tree's error is measured against.
#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Reference {
    /// The value.
    pub value: f64,
    /// How it was found.
    pub kind: ReferenceKind,
    /// Errors smaller than this cannot be told from the reference's own.
    pub uncertainty: f64,
    /// The method that found it.
    pub method: ReferenceMethod,
}

#[doc(hidden)]
impl Reference {
    /// Itself, unless it rests on trees.
    pub fn exact(self) -> Option<ReferenceValue> {
        (self.method != ReferenceMethod::Trees).then_some(ReferenceValue {
            value: self.value,
            uncertainty: self.uncertainty,
            method: self.method,
        })
    }
}

#[doc(hidden)]
impl From<ReferenceValue> for Reference {
    fn from(ReferenceValue { value, uncertainty, method }: ReferenceValue) -> Self {
        let kind = match method {
            ReferenceMethod::Trees => ReferenceKind::Estimate,
            ReferenceMethod::DeterministicPath if uncertainty > 0.0 => ReferenceKind::Estimate,
            ReferenceMethod::BlackScholes
            | ReferenceMethod::Images
            | ReferenceMethod::Lookback
            | ReferenceMethod::DeterministicPath => ReferenceKind::ClosedForm,
            ReferenceMethod::Quadrature
            | ReferenceMethod::IntegralEquation
            | ReferenceMethod::FiniteDifferences
            | ReferenceMethod::Sobol => ReferenceKind::Integral,
        };
        Self { value, kind, uncertainty, method }
    }
}

/// The true value, where it can be had without a tree.
pub fn exact(problem: &Problem, effort: Effort, control: &Control) -> Result<Option<ReferenceValue>> {
    if problem.is_knocked_out() || problem.is_deterministic() {
        return along_deterministic_path(problem, control).map(Some);
    }
    // Assets can cancel in a geometric mean.
    let simplest = reference::simplest(problem);
    if simplest.is_deterministic() || simplest.is_knocked_out() {
        return along_deterministic_path(&simplest, control).map(Some);
    }
    if simplest.is_single_asset() && simplest.lognormal().deviation() < NEGLIGIBLE_DEVIATION {
        let by_formula = reference::true_value(&simplest, Effort::Formulas, control)?;
        return if by_formula.is_some() { Ok(by_formula) } else { nearly_deterministic(&simplest, control) };
    }
    reference::true_value(&simplest, effort, control)
}

/// The value with no volatility. A path stays within six standard deviations of that one, so moving the spot that far either
/// way shows how much the volatility could change the value.
fn nearly_deterministic(problem: &Problem, control: &Control) -> Result<Option<ReferenceValue>> {
    let deviation = problem.lognormal().deviation();
    let value = |deviations: f64| {
        let certain = problem.with(|terms| {
            terms.vol = vec![0.0];
            terms.spot[0] += problem.risky_spot() * deviations * deviation;
        });
        unless_refused(certain.and_then(|certain| along_deterministic_path(&certain, control)))
    };
    let (Some(low), Some(middle), Some(high)) = (value(-6.0)?, value(0.0)?, value(6.0)?) else { return Ok(None) };
    let spread = (low.value - middle.value).abs().max((high.value - middle.value).abs());
    Ok(Some(ReferenceValue { uncertainty: middle.uncertainty + spread + deviation * problem.scale(), ..middle }))
}

fn along_deterministic_path(problem: &Problem, control: &Control) -> Result<ReferenceValue> {
    // With early exercise or a barrier the best time is searched on a grid that holds every Bermudan date.
    let dates = if let Exercise::Bermudan(dates) = problem.terms().exercise { dates } else { 1 };
    let steps = 20_000usize.next_multiple_of(dates);
    let value = deterministic_value(problem, steps, control)?;
    let method = ReferenceMethod::DeterministicPath;
    if problem.is_terminal_sum() || problem.is_knocked_out() || problem.terms().maturity == 0.0 {
        return Ok(ReferenceValue { value, uncertainty: 0.0, method });
    }
    let uncertainty = 2.0 * (value - deterministic_value(problem, 3 * steps, control)?).abs();
    Ok(ReferenceValue { value, uncertainty: uncertainty.max(f64::EPSILON * problem.scale()), method })
}

/// The true price or Greek: by a method without trees where one is sharp, and else by extrapolating trees.
pub fn limit(problem: &Problem, quantity: Quantity, control: &Control) -> Result<Option<Reference>> {
    let greek = quantity != Quantity::Price;
    let has_no_greeks = !problem.is_single_asset() || problem.is_deterministic();
    if (greek && has_no_greeks) || !is_defined(problem, quantity) || !has_true_value(problem) {
        return Ok(None);
    }
    let found = match exact(problem, Effort::Full, control)? {
        Some(price) if greek => {
            let value = |bumped: &Problem| bumped_value(bumped, control);
            unless_refused(true_greeks::by_differences(problem, quantity, price, value))?
        }
        Some(price) if price.uncertainty <= ROUGH * problem.scale() => Some(price),
        rough => {
            let as_reference = |estimate: refine::Estimate| ReferenceValue {
                value: estimate.value,
                uncertainty: estimate.uncertainty,
                method: ReferenceMethod::Trees,
            };
            let is_surer =
                |estimate: &ReferenceValue| rough.is_none_or(|rough| TRUST * estimate.uncertainty < rough.uncertainty);
            refine::estimate(problem, quantity, control)?.map(as_reference).filter(is_surer).or(rough)
        }
    };
    let found = found.filter(|found| found.value.is_finite());
    Ok(found.map(|found| if greek { found } else { within_bounds(problem, found) }).map(Reference::from))
}

/// Extrapolation can carry a value that lies on a no-arbitrage bound just past it. The bound is then the better estimate.
fn within_bounds(problem: &Problem, found: ReferenceValue) -> ReferenceValue {
    if !matches!(found.method, ReferenceMethod::FiniteDifferences | ReferenceMethod::Trees) {
        return found;
    }
    let Bounds { lower, upper } = Bounds::of(problem);
    let value = found.value.max(lower.value).min(upper.value);
    let moved = (value - found.value).abs();
    let is_small = moved <= found.uncertainty + 1e-6 * problem.scale();
    if is_small { ReferenceValue { value, uncertainty: found.uncertainty.max(moved), ..found } } else { found }
}

/// The true delta, gamma, theta, vega and rho. One is `None` where it would need trees or too many solutions, or where the true
/// price is too rough to give it to about one per cent.
pub fn reference_greeks(problem: &Problem, control: &Control) -> Result<[Option<f64>; 5]> {
    const MOST_DATES: usize = 100;
    let has_many_dates = matches!(problem.terms().exercise, Exercise::Bermudan(dates) if dates > MOST_DATES);
    if !problem.is_single_asset() || problem.is_deterministic() || has_many_dates || !has_true_value(problem) {
        return Ok([None; 5]);
    }
    let Some(price) = exact(problem, Effort::Full, control)? else { return Ok([None; 5]) };
    // A grid that missed its target took all the work that it may, and so would each of the bumped ones.
    if price.method == ReferenceMethod::FiniteDifferences && price.uncertainty > 1e-6 * problem.scale() {
        return Ok([None; 5]);
    }
    // Delta, gamma and theta share their four bumped prices.
    let known = RefCell::new(Vec::<(Problem, ReferenceValue)>::new());
    let value = |bumped: &Problem| {
        if let Some((_, value)) = known.borrow().iter().find(|(other, _)| other == bumped) {
            return Ok(*value);
        }
        let value = bumped_value(bumped, control)?;
        known.borrow_mut().push((bumped.clone(), value));
        Ok(value)
    };
    let spot = problem.terms().spot[0];
    let maturity = problem.terms().maturity;
    let greeks = [
        (Quantity::Delta, 1.0 / spot),
        (Quantity::Gamma, 20.0 / (spot * spot * problem.lognormal().deviation())),
        (Quantity::Theta, 1.0 / maturity),
        (Quantity::Vega, maturity.sqrt()),
        (Quantity::Rho, maturity),
    ];
    let mut found = [None; 5];
    for (slot, (greek, unit)) in found.iter_mut().zip(greeks).filter(|(_, (greek, _))| is_defined(problem, *greek)) {
        let is_sharp = |own: &ReferenceValue| own.uncertainty <= 0.01 * own.value.abs() + 1e-4 * unit * problem.scale();
        let estimate = unless_refused(true_greeks::by_differences(problem, greek, price, value))?;
        *slot = estimate.filter(is_sharp).map(|own| own.value + 0.0);
    }
    Ok(found)
}

fn bumped_value(bumped: &Problem, control: &Control) -> Result<ReferenceValue> {
    exact(bumped, Effort::Full, control)?.ok_or_else(|| Error::refused("greeks", "no reference beside these terms"))
}

/// The gamma and theta of a payoff of the path depend on what is held fixed of the path so far.
fn is_defined(problem: &Problem, quantity: Quantity) -> bool {
    !(problem.has_path_payoff() && matches!(quantity, Quantity::Gamma | Quantity::Theta))
}

fn has_true_value(problem: &Problem) -> bool {
    problem.profile().is_none_or(|profile| profile.singularity.is_none())
}

//! The value that the trees converge to.

use super::single::deterministic_value;
use super::{Quantity, greeks, refine};
use crate::contract::{Exercise, Problem};
use crate::control::Control;
use crate::error::{Error, Result, unless_refused};
use crate::reference::{self, Effort, ReferenceMethod, ReferenceValue};
use crate::text::words;

/// A true value that is less certain than this share of the scale gives way to trees that are this many times surer.
const ROUGH: f64 = 3e-4;
const TRUST: f64 = 3.0;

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
    if simplest.is_deterministic() {
        along_deterministic_path(&simplest, control).map(Some)
    } else {
        reference::true_value(&simplest, effort, control)
    }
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
    let is_undefined = problem.has_path_payoff() && matches!(quantity, Quantity::Gamma | Quantity::Theta);
    let is_unbounded = problem.profile().is_some_and(|profile| profile.singularity.is_some());
    if (greek && (!problem.is_single_asset() || problem.is_deterministic())) || is_undefined || is_unbounded {
        return Ok(None);
    }
    let found = match exact(problem, Effort::Full, control)? {
        Some(price) if greek => {
            let missing = || Error::refused("greeks", "no reference beside these terms");
            let value = |bumped: &Problem| exact(bumped, Effort::Full, control)?.ok_or_else(missing);
            unless_refused(greeks::by_differences(problem, quantity, price, value))?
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
    Ok(found.filter(|found| found.value.is_finite()).map(Reference::from))
}

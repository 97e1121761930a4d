//! The value that the trees converge to.

use super::price::certain_value;
use super::{Quantity, greeks, refine};
use crate::engine::contract::{Exercise, Problem};
use crate::engine::control::Control;
use crate::engine::error::{Error, Result, unless_refused};
use crate::engine::reference::{self, Exact};
use crate::engine::text::words;

words! {
    /// How a reference was found.
    #[non_exhaustive]
    pub enum ReferenceKind {
        /// By a formula.
        ClosedForm = "closed-form",
        /// By quadrature or an integral equation.
        Integral = "integral",
        /// By extrapolating large trees.
        Estimate = "estimate",
    }
}

/// The continuous-time value that a tree's error is measured against.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Reference {
    /// The value.
    pub value: f64,
    /// How it was found.
    pub kind: ReferenceKind,
    /// Errors smaller than this cannot be told from the reference's own.
    pub uncertainty: f64,
}

fn exact(problem: &Problem, control: &Control) -> Result<Option<Reference>> {
    let known = |value, kind, relative: f64| Reference { value, kind, uncertainty: relative * problem.scale() };
    if problem.knocked_out() || problem.is_certain() {
        // With early exercise or a barrier the best time is searched on a grid that holds every Bermudan date.
        let dates = if let Exercise::Bermudan(dates) = problem.terms().exercise { dates } else { 1 };
        let steps = 20_000usize.next_multiple_of(dates);
        let value = certain_value(problem, steps, control)?;
        if problem.is_path_free() || problem.knocked_out() || problem.terms().maturity == 0.0 {
            return Ok(Some(known(value, ReferenceKind::ClosedForm, 0.0)));
        }
        let uncertainty = 2.0 * (value - certain_value(problem, 3 * steps, control)?).abs();
        return Ok(Some(Reference { value, kind: ReferenceKind::Estimate, uncertainty }));
    }
    Ok(reference::exact(problem, control)?.map(|exact| match exact {
        Exact::ClosedForm(value) => known(value, ReferenceKind::ClosedForm, 0.0),
        Exact::Integral(value) => {
            known(value, ReferenceKind::Integral, if problem.is_european() { 1e-10 } else { 5e-9 })
        }
    }))
}

pub fn limit(problem: &Problem, quantity: Quantity, control: &Control) -> Result<Option<Reference>> {
    let greek = quantity != Quantity::Price;
    let found = match exact(problem, control)? {
        _ if greek && (!problem.is_single() || problem.is_certain()) => None,
        Some(price) if greek => {
            let missing = || Error::refused("greeks", "no reference beside these terms");
            let value = |bumped: &Problem| Ok(exact(bumped, control)?.ok_or_else(missing)?.value);
            let relative = if price.kind == ReferenceKind::ClosedForm { 1e-8 } else { 1e-5 };
            let value = unless_refused(greeks::by_differences(problem, quantity, value))?;
            value.map(|value| Reference { value, uncertainty: relative * value.abs(), ..price })
        }
        Some(price) => Some(price),
        None => refine::estimate(problem, quantity, control)?.map(|rung| Reference {
            value: rung.value,
            kind: ReferenceKind::Estimate,
            uncertainty: rung.uncertainty,
        }),
    };
    Ok(found.filter(|reference| reference.value.is_finite()))
}

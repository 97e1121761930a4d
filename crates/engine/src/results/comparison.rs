//! The figures by which methods are compared on one problem.

use super::sweep::estimate_note;
use crate::analysis::audit::{Audit, VarianceKept};
use crate::analysis::order::{Order, StepSequence, above_noise};
use crate::analysis::pattern::{self, Pattern};
use crate::analysis::ranking::steps_within;
use crate::contract::Problem;
use crate::error::Result;
use crate::valuation::{Method, Reference, work};
use serde::Serialize;

/// How well one method converges on a problem. What is not known is `None`.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The method.
    pub model: Method,
    /// The steps at which `error` is measured.
    pub steps: usize,
    /// The price less the true price.
    pub error: Option<f64>,
    /// The measured order of convergence: the error falls like 1/n to this power.
    pub order: Option<f64>,
    /// The uncertainty of that order, either way.
    pub order_margin: Option<f64>,
    /// The shape of the errors over the given step counts.
    pub pattern: Option<Pattern>,
    /// Whether a step grows at exactly the forward's rate.
    pub arbitrage_free: Option<bool>,
    /// The variance that a step matches exactly.
    pub variance_kept: Option<VarianceKept>,
    /// The count from which the mean of two neighbouring prices stays within 0.01, up to 100 steps (Chance 2008).
    pub settling_step: Option<usize>,
    /// The count from which the error stays within the tolerance, if that holds for the last quarter of the counts or more.
    pub steps_within: Option<usize>,
    /// Why there is no price, or how uncertain the true price is.
    pub note: Option<String>,
    /// The arithmetic operations of the tree of `steps_within` steps.
    pub work_within: Option<u64>,
}

/// What has been computed of one method's convergence. The lab fills it from its cache, as results arrive.
pub struct Convergence<'a> {
    pub problem: &'a Problem,
    pub method: Method,
    pub reference: Option<Reference>,
    /// (steps, error) in rising order.
    pub errors: Vec<(usize, f64)>,
    /// Whether `errors` has all the counts that were asked for.
    pub is_complete: bool,
    pub sequence: Option<&'a StepSequence>,
}

impl Convergence<'_> {
    pub fn order_and_pattern(&self) -> (Option<Order>, Option<Pattern>) {
        let Some(reference) = self.reference.filter(|_| self.method.scheme.has_limit()) else { return (None, None) };
        let order = self.sequence.and_then(|sequence| sequence.order(self.problem, &reference));
        let rate = order.map(|order| order.value).or(self.method.theoretical_order(self.problem));
        let pattern =
            pattern::classify(above_noise(self.problem, &self.errors, reference.uncertainty), rate.unwrap_or(1.0));
        (order, pattern.filter(|_| self.is_complete))
    }

    /// `price` and `audit` are those at `steps`.
    pub fn comparison(
        &self,
        steps: usize,
        price: Option<Result<f64>>,
        audit: Option<&Audit>,
        settling_step: Option<usize>,
        tolerance: f64,
    ) -> Comparison {
        let scheme = self.method.scheme;
        let (order, pattern) = self.order_and_pattern();
        let enough = steps_within(&self.errors, tolerance).filter(|_| self.is_complete);
        let refusal = price.clone().and_then(Result::err).map(|error| error.to_string());
        let reference = self.reference.filter(|_| scheme.has_limit());
        Comparison {
            model: self.method,
            steps: scheme.steps_used(steps),
            error: price.and_then(Result::ok).zip(reference).map(|(price, reference)| price - reference.value),
            order: order.map(|order| order.value),
            order_margin: order.map(|order| order.margin),
            pattern,
            arbitrage_free: audit.map(Audit::is_arbitrage_free),
            variance_kept: audit.map(|audit| audit.variance_kept),
            settling_step,
            steps_within: enough,
            note: refusal.or(self.reference.as_ref().and_then(estimate_note)),
            work_within: enough.map(|steps| work(self.problem, &self.method, steps).round() as u64),
        }
    }
}

//! The coefficients of a tree's error, and its causes.

use super::audit::StepAudit;
use crate::analysis::budget::{Budget, Cause, main_cause};
use crate::analysis::expansion::Expansion;
use crate::contract::Problem;
use crate::lattice::DiscretizedOption;
use crate::valuation::Method;
use serde::Serialize;

/// The expansion of the error in powers of 1/√n (Huang 2011), and an audit of one step.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ErrorAnalysis {
    /// Where the strike lies among the terminal nodes: 1 on a node, and 0 midway between two.
    pub delta_n: Option<f64>,
    /// The true price plus the three predicted terms.
    pub predicted: Option<f64>,
    /// The predicted coefficients, for European calls, puts and digitals on one asset.
    pub coefficients: ErrorTerms,
    /// The coefficients as the real error shows them, each after the earlier predicted terms are taken off.
    pub measured: ErrorTerms,
    /// The order of convergence that theory gives.
    pub theoretical_order: Option<f64>,
    /// What one step of the tree gets right and wrong.
    pub audit: Option<StepAudit>,
}

/// The coefficients in: error = `half`/√n + `one`/n + `three_halves`/n^1.5 + O(1/n²).
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ErrorTerms {
    /// The coefficient of 1/√n.
    pub half: Option<f64>,
    /// The coefficient of 1/n.
    pub one: Option<f64>,
    /// The coefficient of 1/n^1.5.
    pub three_halves: Option<f64>,
}

/// The error split into its causes, none of which looks at the tree's price. A cause that does not apply is `None`.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ErrorBudget {
    /// The part from the nodes sampling the payoff's kink or jump.
    pub strike: Option<f64>,
    /// The part from paths being stopped at nodes beyond the barrier.
    pub barrier: Option<f64>,
    /// The part from the tree not growing at the forward's rate.
    pub forward: Option<f64>,
    /// The part from the tree's variance.
    pub variance: Option<f64>,
    /// The part from the skewness of the tree's step.
    pub skewness: Option<f64>,
    /// The part from the kurtosis and the higher cumulants of the tree's step.
    pub kurtosis: Option<f64>,
    /// The true price plus all the parts.
    pub predicted: Option<f64>,
    /// The error that the parts do not explain.
    pub rest: Option<f64>,
    /// The largest cause, in a sentence. [`Valuation::suggestion`](crate::Valuation::suggestion) has the remedy.
    pub advice: Option<String>,
    /// The part from a path's maximum or minimum being seen only at the nodes.
    pub extreme: Option<f64>,
}

impl From<[f64; 3]> for ErrorTerms {
    fn from([half, one, three_halves]: [f64; 3]) -> Self {
        Self { half: Some(half), one: Some(one), three_halves: Some(three_halves) }
    }
}

impl ErrorAnalysis {
    pub(super) fn new(
        problem: &Problem,
        method: &Method,
        steps: usize,
        reference: Option<f64>,
        error: Option<f64>,
    ) -> Self {
        let expansion = Expansion::new(problem, method, steps);
        let option =
            DiscretizedOption::for_view(problem, &method.scheme, steps).ok().filter(|_| !problem.has_path_payoff());
        let n = steps as f64;
        Self {
            delta_n: option.map(|option| option.delta_n()),
            predicted: reference.zip(expansion).map(|(reference, expansion)| reference + expansion.error(3)),
            coefficients: expansion.map(|expansion| expansion.coefficients().into()).unwrap_or_default(),
            measured: match (error, expansion) {
                (Some(error), Some(expansion)) => expansion.measured(error).into(),
                (Some(error), None) => {
                    ErrorTerms { half: Some(error * n.sqrt()), one: Some(error * n), three_halves: None }
                }
                (None, _) => ErrorTerms::default(),
            },
            theoretical_order: method.theoretical_order(problem),
            audit: StepAudit::new(problem, &method.scheme, steps),
        }
    }
}

impl ErrorBudget {
    pub(super) fn new(
        budget: Option<Budget>,
        problem: &Problem,
        method: &Method,
        steps: usize,
        reference: Option<f64>,
        error: Option<f64>,
    ) -> Self {
        let part = |cause: Cause| budget?.part(cause);
        let sum = budget.map(|budget| budget.sum());
        Self {
            strike: part(Cause::Strike),
            barrier: part(Cause::Barrier),
            forward: part(Cause::Forward),
            variance: part(Cause::Variance),
            skewness: part(Cause::Skewness),
            kurtosis: part(Cause::Kurtosis),
            predicted: reference.zip(sum).map(|(reference, sum)| reference + sum),
            rest: error.map(|error| error - sum.unwrap_or(0.0)),
            advice: budget.map(|budget| main_cause(&budget, problem, method, steps, error).into()),
            extreme: part(Cause::Extreme),
        }
    }
}

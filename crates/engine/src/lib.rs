//! Binomial and trinomial option trees, the true prices that they converge to, and the causes of their errors.
//!
//! A [`Problem`] is a market and a contract that have been checked. A [`Pricer`] holds a [`Method`] and a step count, and gives
//! prices, Greeks, implied volatilities, sweeps, nodes and error budgets. Its results implement [`serde::Serialize`].
//!
//! ```
//! use treelab_engine::{Exercise, Payoff, Pricer, Problem};
//!
//! let put = Problem::builder(Payoff::Put)
//!     .exercise(Exercise::American)
//!     .spot(95.0)
//!     .strike(100.0)
//!     .rate(0.10)
//!     .vol(0.25)
//!     .maturity(1.0)
//!     .build()?;
//!
//! let pricer = Pricer::new().method("crr+smooth+extrapolate".parse()?).steps(500);
//! let valuation = pricer.value(&put)?;
//! assert!(valuation.error.is_some_and(|error| error.abs() < 1e-3));
//! assert!(pricer.greeks(&put)?.delta.is_some_and(|delta| delta < 0.0));
//! # Ok::<(), treelab_engine::Error>(())
//! ```
//!
//! The engine knows no terminal, file or clock. What this documentation shows keeps working in later releases. The modules
//! that it hides serve treelab's own crates, and can change in any release.

#![warn(missing_docs)]

#[doc(hidden)]
pub mod analysis;
#[doc(hidden)]
pub mod contract;
#[doc(hidden)]
pub mod control;
#[doc(hidden)]
pub mod error;
#[doc(hidden)]
pub mod lattice;
#[doc(hidden)]
pub mod multi;
#[doc(hidden)]
pub mod numeric;
mod pricer;
#[doc(hidden)]
pub mod reference;
#[doc(hidden)]
pub mod refusal;
#[doc(hidden)]
pub mod results;
#[doc(hidden)]
pub mod scheme;
#[cfg(test)]
mod tests;
#[doc(hidden)]
pub mod text;
#[doc(hidden)]
pub mod valuation;

#[doc(inline)]
pub use {
    analysis::audit::{Anomaly, VarianceKept},
    analysis::pattern::Pattern,
    analysis::suggestion::Suggestion,
    contract::{
        Barrier, BarrierKind, Dividend, DividendModel, Exercise, Formula, Payoff, Problem, ProblemBuilder, Terms,
        Underlying,
    },
    error::Error,
    lattice::NodeStatus,
    pricer::Pricer,
    reference::ReferenceMethod,
    results::analysis::{ErrorAnalysis, ErrorBudget, ErrorTerms},
    results::audit::{FactorAudit, Moment, SingleAssetAudit, StepAudit, Variances},
    results::comparison::Comparison,
    results::greeks::Greeks,
    results::implied::{ImpliedVol, Inverted},
    results::nodes::{TerminalNode, TerminalNodes, TreeNode},
    results::schemes::{SchemeAssets, SchemeInfo, schemes},
    results::sweep::SweepRow,
    results::valuation::Valuation,
    scheme::Scheme,
    valuation::{Method, Reference, ReferenceKind, Refinement},
};

/// The price on a tree of `steps` steps. A scheme for odd counts raises an even one by one.
///
/// # Errors
/// [`Error::Refused`] if the scheme has no valid step at this count, or the tree is past the limits.
pub fn price(problem: &Problem, scheme: &Scheme, steps: usize) -> Result<f64, Error> {
    valuation::price(problem, &(*scheme).into(), steps, &control::Control::default())
}

/// The value that the trees converge to, or `None` where not even an estimate is within reach.
///
/// # Errors
/// [`Error::Refused`] if the terms are beyond what the reference can handle.
pub fn reference(problem: &Problem) -> Result<Option<Reference>, Error> {
    valuation::limit(problem, valuation::Quantity::Price, &control::Control::default())
}

//! Binomial and trinomial option trees: pure mathematics, with no terminal, file or clock.
//!
//! ```
//! use treelab::engine::{Exercise, Payoff, Problem, Scheme, Terms, price, reference};
//!
//! let mut terms = Terms::new(Payoff::Put, 95.0, 100.0, 0.10, 0.25, 1.0);
//! terms.exercise = Exercise::American;
//! let put = Problem::new(terms)?;
//!
//! let scheme: Scheme = "leisen-reimer".parse()?;
//! let on_tree = price(&put, &scheme, 10_001)?;
//! let limit = reference(&put)?.expect("a plain American put has a reference");
//! assert!((on_tree - limit.value).abs() < 1e-3);
//! # Ok::<(), treelab::engine::Error>(())
//! ```

pub(crate) mod analysis;
pub(crate) mod contract;
pub(crate) mod control;
pub(crate) mod error;
pub(crate) mod lattice;
pub(crate) mod multi;
pub(crate) mod numeric;
pub(crate) mod reference;
pub(crate) mod refusal;
pub(crate) mod scheme;
#[cfg(test)]
mod tests;
pub(crate) mod text;
pub(crate) mod valuation;

pub use contract::{
    Barrier, BarrierKind, Dividend, DividendModel, Exercise, Formula, Payoff, Problem, Terms, Underlying,
};
pub use error::Error;
pub use scheme::Scheme;
pub use valuation::{Reference, ReferenceKind};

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

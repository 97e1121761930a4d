//! Binomial and trinomial option trees: pure mathematics, with no terminal, file or clock.
//!
//! ```
//! use treelab_engine::{Exercise, Payoff, Problem, Scheme, Terms, price, reference};
//!
//! let mut terms = Terms::new(Payoff::Put, 95.0, 100.0, 0.10, 0.25, 1.0);
//! terms.exercise = Exercise::American;
//! let put = Problem::new(terms)?;
//!
//! let scheme: Scheme = "leisen-reimer".parse()?;
//! let on_tree = price(&put, &scheme, 10_001)?;
//! let limit = reference(&put)?.expect("a plain American put has a reference");
//! assert!((on_tree - limit.value).abs() < 1e-3);
//! # Ok::<(), treelab_engine::Error>(())
//! ```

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
#[doc(hidden)]
pub mod reference;
#[doc(hidden)]
pub mod refusal;
#[doc(hidden)]
pub mod scheme;
#[cfg(test)]
mod tests;
#[doc(hidden)]
pub mod text;
#[doc(hidden)]
pub mod valuation;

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

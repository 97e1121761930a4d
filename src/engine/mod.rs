//! Binomial option trees: pure mathematics, with no terminal, file or clock.

pub(crate) mod contract;
pub(crate) mod control;
pub(crate) mod error;
pub(crate) mod lattice;
pub(crate) mod multi;
pub(crate) mod numeric;
pub(crate) mod reference;
pub(crate) mod scheme;
pub(crate) mod text;

pub use contract::{Barrier, BarrierKind, Dividend, Exercise, Payoff, Problem, Terms};
pub use error::Error;
pub use scheme::Scheme;

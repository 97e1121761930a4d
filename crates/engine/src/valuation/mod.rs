//! Prices of any problem by any method, and what is built from several of them.

pub mod implied;
mod limit;
mod method;
mod notes;
mod price;
pub mod refine;
mod single;
mod tree_greeks;
mod true_greeks;
mod warnings;
mod work;

pub use limit::{Reference, ReferenceKind, exact, limit, reference_greeks};
pub use method::{Method, Quantity, Refinement};
pub use notes::{MethodNote, notes};
pub use price::{check_size, measure, price};
pub use warnings::{PriceCheck, PriceWarning};
pub use work::work;

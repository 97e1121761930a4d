//! Prices of any problem by any method, and what is built from several of them.

pub mod greeks;
pub mod implied;
mod limit;
mod method;
mod notes;
mod price;
pub mod refine;
mod single;
mod work;

pub use limit::{Reference, ReferenceKind, exact, limit};
pub use method::{Method, Quantity, Refinement};
pub use notes::{MethodNote, notes};
pub use price::{check_size, measure, price};
pub use work::work;

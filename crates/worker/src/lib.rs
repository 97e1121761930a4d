//! Background pricing: questions, their answers, and the threads and cache between them.

mod answers;
mod boundary;
pub mod computations;
pub mod crew;
mod pool;
mod query;
mod sweep;

pub use answers::Answers;
pub use boundary::{Exercised, TrueBoundary};
pub use pool::{Client, Priority, Worker};
pub use query::{Computation, Query};
pub use sweep::{Along, Found, Point, Sought, Sweep, problem_at};

//! Background pricing: queries, their answers, and the threads and cache between them.

mod answers;
mod boundary;
pub mod computations;
mod query;
mod scheduler;
mod sweep;
#[cfg(test)]
mod tests;
pub mod thread_pool;

pub use answers::Answers;
pub use boundary::{ExerciseRegion, TrueBoundary};
pub use query::{Computation, Query};
pub use scheduler::{Client, Priority, Worker};
pub use sweep::{Point, Sweep, SweepAxis, SweepKind, SweepValue, problem_at};

//! Background pricing: questions, their answers, and the threads and cache between them.

mod answers;
mod boundary;
mod pool;
mod query;
mod sweep;

pub use answers::Answers;
pub use boundary::{Exercised, TrueBoundary};
pub use pool::{Client, Worker, yield_core};
pub use query::{Answer, Ask, Query};
pub use sweep::{Along, Found, Point, Sought, Sweep, problem_at};

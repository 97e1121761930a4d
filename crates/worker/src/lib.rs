//! Background pricing: questions, their answers, and the threads and cache between them.

mod answers;
pub mod ask;
mod boundary;
pub mod crew;
mod pool;
mod query;
mod sweep;

pub use answers::Answers;
pub use ask::{Ask, Asks};
pub use boundary::{Exercised, TrueBoundary};
pub use pool::{Client, Priority, Worker};
pub use query::Query;
pub use sweep::{Along, Found, Point, Sought, Sweep, problem_at};

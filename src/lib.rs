//! A terminal lab for binomial option trees. The library is [`engine`].

pub mod engine;
mod report;
mod session;
mod worker;

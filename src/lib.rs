//! A terminal lab for binomial option trees. The library is [`engine`].

pub mod engine;
mod session;
mod worker;

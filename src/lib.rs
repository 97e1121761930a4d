//! A terminal lab for binomial option trees. The library is [`engine`].

#![warn(missing_docs)]

mod app;
mod classroom;
mod cli;
pub mod engine;
mod handout;
mod picture;
mod report;
mod session;
mod sheet;
mod terminal;
mod ui;
mod worker;

#[doc(hidden)]
pub use cli::main;
#[cfg(test)]
mod tests;

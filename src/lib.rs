//! A terminal lab for binomial option trees. The library is [`engine`].

#![warn(missing_docs)]

mod classroom;
mod cli;
mod terminal;

#[doc(hidden)]
pub use cli::main;
#[doc(inline)]
pub use treelab_engine as engine;

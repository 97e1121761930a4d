//! Values that owe nothing to a tree: closed forms and integrals.

pub mod black_scholes;

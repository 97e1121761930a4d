//! Values that owe nothing to a tree: closed forms, integrals and finite differences.

mod american;
mod asian;
mod barrier;
mod basket;
mod bermudan;
pub mod black_scholes;
mod dates;
mod extremes;
mod levels;
pub mod lookback;
mod mesh;
mod pde_1d;
mod pde_2d;
mod reduce;
mod richardson;
mod selection;
mod two_assets;
pub mod typed;
mod value;
mod wedge;

pub use reduce::{as_one_touch, simplest};
#[cfg(test)]
pub(crate) use selection::numerical_value;
pub use selection::{american_boundary, paying_probability, true_value};
pub use value::{Effort, ReferenceMethod, ReferenceValue};

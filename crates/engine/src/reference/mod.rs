//! True values that are found without a tree: closed forms, integrals and finite differences for the pricing PDE.

mod american;
mod asian;
mod barrier;
mod barrier_levels;
mod basket;
mod bermudan;
pub mod black_scholes;
mod dates;
pub mod lookback;
mod mesh;
mod pde_1d;
mod pde_2d;
mod rainbow;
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

//! Black and Scholes 1973, with a carry (Merton 1973).

use crate::contract::{Lognormal, Shape};
use crate::numeric::normal::cdf;

/// A call for `sign` 1, a put for -1.
pub fn vanilla(market: &Lognormal, sign: f64) -> f64 {
    let (d1, d2) = market.d1_d2();
    let value = market.prepaid_forward() * cdf(sign * d1) - market.strike * market.discount() * cdf(sign * d2);
    (sign * value).max(0.0)
}

/// For a payoff without a formula.
pub fn value(market: &Lognormal, shape: Shape, cash: f64) -> f64 {
    match shape {
        Shape::Vanilla { sign, .. } => vanilla(market, sign),
        Shape::Digital { sign } => cash * market.discount() * cdf(sign * market.d1_d2().1),
        Shape::Cash | Shape::Formula => cash * market.discount(),
    }
}

//! The formula of Black and Scholes 1973, with a cost of carry b (Merton 1973).

use crate::contract::{Lognormal, Shape};
use crate::numeric::normal::cdf;

/// ω·(S·exp((b − r)T)·N(ωd₁) − K·exp(−rT)·N(ωd₂)), where ω is `sign`: 1 for a call and −1 for a put.
pub fn vanilla(market: &Lognormal, sign: f64) -> f64 {
    let (d1, d2) = market.d1_d2();
    let value = market.prepaid_forward() * cdf(sign * d1) - market.strike * market.discount() * cdf(sign * d2);
    (sign * value).max(0.0)
}

/// The value of a call, a put, a digital or cash. A digital is worth cash·exp(−rT)·N(ωd₂). The shape must not be a
/// typed formula.
pub fn value(market: &Lognormal, shape: Shape, cash: f64) -> f64 {
    match shape {
        Shape::Vanilla { sign, .. } => vanilla(market, sign),
        Shape::Digital { sign } => cash * market.discount() * cdf(sign * market.d1_d2().1),
        Shape::Cash | Shape::Formula => cash * market.discount(),
    }
}

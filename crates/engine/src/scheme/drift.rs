//! The drifts of the family u, d = exp(ah ± x) that place the strike.

use super::Symbols;
use crate::numeric::snapped;

/// The drift next to `base` that puts the strike `offset` node spacings below a terminal node (Tian 1999; Chang and
/// Palmer 2007).
///
/// With l = ⌈n/2 + (ln(K/S) − base·T)/2x⌉ and j = l − offset, the drift is (ln(K/S) − (2j − n)x)/T.
pub(super) fn placing_strike(v: &Symbols, base: f64, offset: f64) -> f64 {
    let node = snapped(0.5 * v.n + (v.log_strike - base * v.t) / (2.0 * v.x)).ceil() - offset;
    (v.log_strike - (2.0 * node - v.n) * v.x) / v.t
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct OptimalDrift {
    pub base: f64,
    /// Whether the 1/n term vanishes. Otherwise it is as small as a drift can make it.
    pub cancels: bool,
}

/// The base drift a₀ that minimises the 1/n coefficient of the error, which is a quadratic in y = b − a₀ (Müller 2009).
/// Of two roots it takes the one with the smaller |a₀|, and with no root the vertex.
pub(super) fn optimal(v: &Symbols) -> OptimalDrift {
    let Symbols { d1, d2, s, t, sigma, .. } = *v;
    let (square, linear, constant) = if v.vanilla {
        (-12.0 * t, 4.0 * (d1 * d1 - d2 * d2), sigma * sigma * (6.0 - d1 * d1 - d2 * d2))
    } else {
        let constant = (d1.powi(3) + d1 * d2 * d2 + 2.0 * d2 - 4.0 * d1) / (24.0 * t);
        (d1 / (2.0 * sigma * sigma), (2.0 - d1 * d2 - d1 * d1) / (6.0 * s), constant)
    };
    let discriminant = linear * linear - 4.0 * square * constant;
    if discriminant < 0.0 {
        return OptimalDrift { base: v.b + linear / (2.0 * square), cancels: false };
    }
    // This form does not cancel, and keeps the one finite root when the square term is 0.
    let half_sum = -0.5 * (linear + discriminant.sqrt().copysign(linear));
    let first = v.b - half_sum / square;
    let second = v.b - constant / half_sum;
    OptimalDrift { base: if first.abs() < second.abs() { first } else { second }, cancels: true }
}

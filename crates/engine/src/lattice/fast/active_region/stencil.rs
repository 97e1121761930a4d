//! One layer of a rollback, in whole vectors: V(j) = max(Σₖ wₖ·later(j + k), slope·ratio(j) + offset).

use crate::lattice::DiscountedProbabilities;
use pulp::Simd;

/// The payoff along a layer is `slope` times a node's ratio, plus `offset`.
#[derive(Clone, Copy, Default)]
pub struct Payoff {
    pub slope: f64,
    pub offset: f64,
}

/// `later` has two more than `values`. With `ratios` the option may be exercised.
#[inline(always)]
pub fn step<S: Simd>(
    simd: S,
    weights: DiscountedProbabilities,
    payoff: Payoff,
    ratios: Option<&[f64]>,
    later: &[f64],
    values: &mut [f64],
) {
    debug_assert!(later.len() == values.len() + 2 && values.len().is_multiple_of(S::F64_LANES));
    match (weights.middle, ratios) {
        (None, None) => step_of_kind::<S, false, false>(simd, weights, payoff, later, later, values),
        (Some(_), None) => step_of_kind::<S, true, false>(simd, weights, payoff, later, later, values),
        (None, Some(ratios)) => step_of_kind::<S, false, true>(simd, weights, payoff, ratios, later, values),
        (Some(_), Some(ratios)) => step_of_kind::<S, true, true>(simd, weights, payoff, ratios, later, values),
    }
}

#[inline(always)]
fn step_of_kind<S: Simd, const HAS_MIDDLE: bool, const EXERCISES: bool>(
    simd: S,
    weights: DiscountedProbabilities,
    payoff: Payoff,
    ratios: &[f64],
    later: &[f64],
    values: &mut [f64],
) {
    let down = simd.splat_f64s(weights.down);
    let up = simd.splat_f64s(weights.up);
    let middle = simd.splat_f64s(weights.middle.unwrap_or(0.0));
    let slope = simd.splat_f64s(payoff.slope);
    let offset = simd.splat_f64s(payoff.offset);
    let (values, _) = S::as_mut_simd_f64s(values);
    let count = values.len();
    let vectors = |row| &S::as_simd_f64s(row).0[..count];
    let ratios = vectors(ratios);
    let lows = vectors(later);
    let nexts = vectors(&later[1..]);
    let highs = vectors(&later[2..]);
    for at in 0..count {
        let mut value =
            simd.mul_add_e_f64s(if HAS_MIDDLE { middle } else { up }, nexts[at], simd.mul_f64s(down, lows[at]));
        if HAS_MIDDLE {
            value = simd.mul_add_e_f64s(up, highs[at], value);
        }
        if EXERCISES {
            value = simd.max_f64s(value, simd.mul_add_e_f64s(slope, ratios[at], offset));
        }
        values[at] = value;
    }
}

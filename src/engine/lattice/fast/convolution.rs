use pulp::Simd;
use std::ops::Range;

/// Vectors of results that are held in registers.
const ACCUMULATORS: usize = 8;
/// Room past the last place for its block, at the widest vectors.
pub const SLACK: usize = 8 * ACCUMULATORS;

/// Replaces each of `places`, and a few past them, by the weighted sum of the values from there upwards.
#[inline(always)]
pub fn convolve<S: Simd>(simd: S, taps: &[f64], row: &mut [f64], places: Range<usize>) {
    let mut start = places.start;
    while start + ACCUMULATORS / 2 * S::F64_LANES < places.end {
        block::<S, ACCUMULATORS>(simd, taps, &mut row[start..]);
        start += ACCUMULATORS * S::F64_LANES;
    }
    if start < places.end {
        block::<S, { ACCUMULATORS / 2 }>(simd, taps, &mut row[start..]);
    }
}

#[inline(always)]
fn block<S: Simd, const VECTORS: usize>(simd: S, taps: &[f64], values: &mut [f64]) {
    let width = VECTORS * S::F64_LANES;
    let mut sums = [simd.splat_f64s(0.0); VECTORS];
    for (tap, window) in taps.iter().zip(values[..width + taps.len() - 1].windows(width)) {
        let (tap, (vectors, _)) = (simd.splat_f64s(*tap), S::as_simd_f64s(window));
        for (sum, vector) in sums.iter_mut().zip(vectors) {
            *sum = simd.mul_add_e_f64s(tap, *vector, *sum);
        }
    }
    S::as_mut_simd_f64s(&mut values[..width]).0.copy_from_slice(&sums);
}

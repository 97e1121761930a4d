//! A convolution in place, in vectors: `row[j]` ← Σₖ `taps[k]`·`row[j + k]`.
//!
//! Each result needs only the values at and above its own place, so working upwards overwrites nothing that is still needed.

use pulp::Simd;
use std::hint::black_box;
use std::ops::Range;

/// Vectors of results that are held in registers.
const ACCUMULATORS: usize = 8;
/// Room past the last place for its block, at the widest vectors.
pub const SLACK: usize = 8 * ACCUMULATORS;

/// Replaces each of `places`, and a few past them, by the weighted sum of the values from there upwards. `SHARED` weights
/// are held in registers at a time.
#[inline(always)]
pub fn convolve<S: Simd, const SHARED: usize>(simd: S, taps: &[f64], row: &mut [f64], places: Range<usize>) {
    debug_assert!(places.is_empty() || places.end + taps.len() <= row.len(), "the taps reach past the row");
    let mut start = places.start;
    while start + ACCUMULATORS / 2 * S::F64_LANES < places.end {
        block::<S, ACCUMULATORS, SHARED>(simd, taps, &mut row[start..]);
        start += ACCUMULATORS * S::F64_LANES;
    }
    if start < places.end {
        block::<S, { ACCUMULATORS / 2 }, SHARED>(simd, taps, &mut row[start..]);
    }
}

#[inline(always)]
fn block<S: Simd, const VECTORS: usize, const SHARED: usize>(simd: S, taps: &[f64], values: &mut [f64]) {
    let width = VECTORS * S::F64_LANES;
    let mut sums = [simd.splat_f64s(0.0); VECTORS];
    // Weights that are a whole number of vectors apart act on the same vectors, so one load serves them all.
    let lanes = S::F64_LANES;
    let mut done = 0;
    while done + SHARED * lanes <= taps.len() {
        let spans = values[done..][..width + SHARED * lanes - 1].windows(width + (SHARED - 1) * lanes);
        // Knowing the count, the compiler would unroll this loop and spill the sums, which takes half as long again.
        for (own, span) in taps[done..].windows((SHARED - 1) * lanes + 1).zip(spans).take(black_box(lanes)) {
            let mut weights = [simd.splat_f64s(0.0); SHARED];
            for (rank, weight) in weights.iter_mut().enumerate() {
                *weight = simd.splat_f64s(own[rank * lanes]);
            }
            let (vectors, _) = S::as_simd_f64s(span);
            for at in 0..VECTORS {
                for rank in 0..SHARED {
                    sums[at] = simd.mul_add_e_f64s(weights[rank], vectors[at + rank], sums[at]);
                }
            }
        }
        done += SHARED * lanes;
    }
    for (tap, boundary_window) in taps[done..].iter().zip(values[done..width + taps.len() - 1].windows(width)) {
        let tap = simd.splat_f64s(*tap);
        let (vectors, _) = S::as_simd_f64s(boundary_window);
        for (sum, vector) in sums.iter_mut().zip(vectors) {
            *sum = simd.mul_add_e_f64s(tap, *vector, *sum);
        }
    }
    S::as_mut_simd_f64s(&mut values[..width]).0.copy_from_slice(&sums);
}

//! Arithmetic on whole rows of values, in the widest vectors that the machine has.
//!
//! Entry i of the output depends only on entry i of each input row, so a caller expresses a stencil by passing shifted
//! slices. Every input must be at least as long as the output. Each kernel runs over whole vectors, and then over the
//! scalar remainder.

use super::{DENORMAL_GUARD, larger};
use pulp::{Arch, Simd, WithSimd};

/// Runs a closure, which must be `#[inline(always)]`, compiled for the widest vectors. Asking for `FnOnce` here spares it the
/// compiler's adapter, which is not always inlined and then falls back to the narrowest.
#[inline(always)]
pub fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    Arch::new().dispatch(work)
}

/// Sets `values` to the weighted sum of the rows.
pub fn combine<const ROWS: usize>(values: &mut [f64], weights: [f64; ROWS], rows: [&[f64]; ROWS]) {
    debug_assert!(rows.iter().all(|row| row.len() >= values.len()));
    Arch::new().dispatch(Weighted::<ROWS, false> { values, weights, rows });
}

/// Adds the weighted rows to `values`.
pub fn add<const ROWS: usize>(values: &mut [f64], weights: [f64; ROWS], rows: [&[f64]; ROWS]) {
    debug_assert!(rows.iter().all(|row| row.len() >= values.len()));
    Arch::new().dispatch(Weighted::<ROWS, true> { values, weights, rows });
}

/// Sets each value to max(value, `slope`·entry + `offset`), where the entry is the same one of `row`.
pub fn max_affine(values: &mut [f64], slope: f64, row: &[f64], offset: f64) {
    debug_assert!(row.len() >= values.len());
    Arch::new().dispatch(Raise { values, slope, row, offset });
}

/// One explicit step of an obstacle problem: sets each value to the larger of the weighted sum of the rows and `floor`.
pub fn combine_with_floor<const ROWS: usize>(
    values: &mut [f64],
    weights: [f64; ROWS],
    rows: [&[f64]; ROWS],
    floor: &[f64],
) {
    debug_assert!(rows.iter().all(|row| row.len() >= values.len()));
    debug_assert!(floor.len() >= values.len());
    Arch::new().dispatch(Diffuse { values, weights, rows, floor });
}

struct Diffuse<'a, const ROWS: usize> {
    values: &'a mut [f64],
    weights: [f64; ROWS],
    rows: [&'a [f64]; ROWS],
    floor: &'a [f64],
}

impl<const ROWS: usize> WithSimd for Diffuse<'_, ROWS> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { values, weights, rows, floor } = self;
        let (vectors, remainder) = S::as_mut_simd_f64s(values);
        let count = vectors.len();
        let mut row_vectors = [&[][..]; ROWS];
        for row in 0..ROWS {
            row_vectors[row] = &S::as_simd_f64s(rows[row]).0[..count];
        }
        let floors = &S::as_simd_f64s(floor).0[..count];
        for i in 0..count {
            let mut sum = simd.splat_f64s(DENORMAL_GUARD);
            for row in 0..ROWS {
                sum = simd.mul_add_e_f64s(simd.splat_f64s(weights[row]), row_vectors[row][i], sum);
            }
            vectors[i] = simd.max_f64s(sum, floors[i]);
        }
        for (i, value) in (count * S::F64_LANES..).zip(remainder) {
            *value = larger((0..ROWS).fold(DENORMAL_GUARD, |sum, row| sum + weights[row] * rows[row][i]), floor[i]);
        }
    }
}

struct Weighted<'a, const ROWS: usize, const ADDS: bool> {
    values: &'a mut [f64],
    weights: [f64; ROWS],
    rows: [&'a [f64]; ROWS],
}

impl<const ROWS: usize, const ADDS: bool> WithSimd for Weighted<'_, ROWS, ADDS> {
    type Output = ();

    // Nothing is fused, so that a value does not depend on whether it falls in a vector or in the rest.
    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { values, weights, rows } = self;
        let (vectors, remainder) = S::as_mut_simd_f64s(values);
        let count = vectors.len();
        let mut row_vectors = [&[][..]; ROWS];
        for row in 0..ROWS {
            row_vectors[row] = &S::as_simd_f64s(rows[row]).0[..count];
        }
        for (i, vector) in vectors.iter_mut().enumerate() {
            let mut sum = simd.mul_f64s(simd.splat_f64s(weights[0]), row_vectors[0][i]);
            for row in 1..ROWS {
                sum = simd.add_f64s(sum, simd.mul_f64s(simd.splat_f64s(weights[row]), row_vectors[row][i]));
            }
            *vector = if ADDS { simd.add_f64s(*vector, sum) } else { sum };
        }
        for (i, value) in (count * S::F64_LANES..).zip(remainder) {
            let mut sum = weights[0] * rows[0][i];
            for row in 1..ROWS {
                sum += weights[row] * rows[row][i];
            }
            *value = if ADDS { *value + sum } else { sum };
        }
    }
}

struct Raise<'a> {
    values: &'a mut [f64],
    slope: f64,
    row: &'a [f64],
    offset: f64,
}

impl WithSimd for Raise<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { values, slope, row, offset } = self;
        let (entries, last_entries) = S::as_simd_f64s(&row[..values.len()]);
        let (vectors, remainder) = S::as_mut_simd_f64s(values);
        let slopes = simd.splat_f64s(slope);
        let offsets = simd.splat_f64s(offset);
        for (vector, entry) in vectors.iter_mut().zip(entries) {
            *vector = simd.max_f64s(simd.add_f64s(simd.mul_f64s(slopes, *entry), offsets), *vector);
        }
        for (value, entry) in remainder.iter_mut().zip(last_entries) {
            *value = larger(slope * entry + offset, *value);
        }
    }
}

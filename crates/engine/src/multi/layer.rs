//! One layer's values, and the step of backward induction V(j) ← Σ p(z)·V(j + z) over the branches z in {0, 1}ᵈ, done
//! in place.
//!
//! A node is stored at Σ (jₖ mod width)·strideₖ + j_last, where the sum is over the outer axes and the strides are
//! powers of `width`. The band drifts across the grid from layer to layer, so the outer indices wrap around, while the
//! last index slides along a buffer that is `steps` + 1 longer for that purpose. A node reads only itself and higher
//! indices, so ascending order never reads an overwritten value. Just outside the band a stale value is read, but its
//! weight in the price is negligible.

use super::band::Row;
use pulp::{Scalar, Simd, WithSimd};
use std::ops::Range;

/// The vectors that one pass of the inner loop updates.
const UNROLLED: usize = 4;

pub struct Layer {
    values: Vec<f64>,
    width: usize,
    /// Where the rows that the current one branches to begin, in the order of the branches.
    starts: Vec<usize>,
    arch: pulp::Arch,
}

impl Layer {
    pub fn new(axes: usize, width: usize, steps: usize) -> Self {
        debug_assert!(axes > 0 && width >= 2, "a row and its neighbour must not wrap onto each other");
        let values = vec![0.0; width.pow(axes as u32) + steps + 1];
        Self { values, width, starts: vec![0; 1 << (axes - 1)], arch: pulp::Arch::new() }
    }

    /// The bytes that [`Self::new`] takes.
    pub fn memory(axes: usize, width: usize, steps: usize) -> f64 {
        8.0 * ((width as f64).powi(axes as i32) + steps as f64 + 2.0_f64.powi(axes as i32 - 1))
    }

    #[inline]
    fn wrapped(&self, node: usize) -> usize {
        (node as u32 % self.width as u32) as usize
    }

    /// The values of these nodes, in the row with these outer indices.
    #[inline]
    pub fn row(&mut self, outer: &[usize], nodes: Range<usize>) -> &mut [f64] {
        debug_assert!(1 << outer.len() == self.starts.len() && nodes.len() <= self.width);
        let start = outer.iter().fold(0, |start, node| (start + self.wrapped(*node)) * self.width);
        &mut self.values[start..][nodes]
    }

    /// Replaces each value of the row by the expectation over its branches. Rows must come in ascending order.
    #[inline]
    pub fn average(&mut self, row: &Row, probabilities: &[f64]) {
        debug_assert!(1 << row.outer.len() == self.starts.len() && probabilities.len() == 2 * self.starts.len());
        debug_assert!((1..self.width).contains(&row.nodes.len()), "a row and the node past its end must fit the width");
        self.find_starts(row);
        let Self { values, starts, arch, .. } = self;
        arch.dispatch(Average { values, starts, len: row.nodes.len(), probabilities });
    }

    /// Fills `starts`, doubling the known entries for each outer axis. Bit k of an entry's index is an up move on the
    /// k-th outer axis from the end.
    #[inline]
    fn find_starts(&mut self, row: &Row) {
        self.starts[0] = row.nodes.start;
        let mut known = 1;
        let mut stride = self.width;
        for node in row.outer.iter().rev() {
            let here = self.wrapped(*node);
            let next = if here + 1 == self.width { 0 } else { here + 1 };
            for i in 0..known {
                self.starts[known + i] = self.starts[i] + next * stride;
                self.starts[i] += here * stride;
            }
            known *= 2;
            stride *= self.width;
        }
    }
}

struct Average<'a> {
    values: &'a mut [f64],
    starts: &'a [usize],
    len: usize,
    probabilities: &'a [f64],
}

impl WithSimd for Average<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        if self.len < S::F64_LANES { self.run(Scalar::new()) } else { self.run(simd) }
    }
}

impl Average<'_> {
    /// Takes the rows two at a time, each with a down and an up move on the last axis.
    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self { values, starts, len, probabilities } = self;
        let (before, rest) = values.split_at_mut(starts[0]);
        let (current, after) = rest.split_at_mut(len + 1);
        let other = |row: usize| match starts[row].checked_sub(starts[0] + len + 1) {
            Some(start) => &after[start..][..len + 1],
            None => &before[starts[row]..][..len + 1],
        };
        let moves = |row: usize| Moves::new(simd, &probabilities[2 * row..][..2]);
        let first = moves(0);
        if starts.len() == 1 {
            return update::<S, _>(
                current,
                [],
                #[inline(always)]
                |current, [], i| first.start(current, i),
            );
        }
        let second = moves(1);
        update::<S, _>(
            current,
            [other(1)],
            #[inline(always)]
            |current, [neighbour], i| second.add(neighbour, i, first.start(current, i)),
        );
        for row in (2..starts.len()).step_by(2) {
            let first = moves(row);
            let second = moves(row + 1);
            update::<S, _>(
                current,
                [other(row), other(row + 1)],
                #[inline(always)]
                |current, [low, high], i| second.add(high, i, first.add(low, i, load::<S>(current, i))),
            );
        }
    }
}

/// The probabilities of the two branches that end in one row.
#[derive(Clone, Copy)]
struct Moves<S: Simd> {
    simd: S,
    down: S::f64s,
    up: S::f64s,
}

impl<S: Simd> Moves<S> {
    #[inline(always)]
    fn new(simd: S, probabilities: &[f64]) -> Self {
        Self { simd, down: simd.splat_f64s(probabilities[0]), up: simd.splat_f64s(probabilities[1]) }
    }

    #[inline(always)]
    fn start(self, row: &[f64], i: usize) -> S::f64s {
        self.simd.mul_add_e_f64s(self.up, load::<S>(row, i + 1), self.simd.mul_f64s(self.down, load::<S>(row, i)))
    }

    #[inline(always)]
    fn add(self, row: &[f64], i: usize, sum: S::f64s) -> S::f64s {
        let sum = self.simd.mul_add_e_f64s(self.down, load::<S>(row, i), sum);
        self.simd.mul_add_e_f64s(self.up, load::<S>(row, i + 1), sum)
    }
}

#[inline(always)]
fn load<S: Simd>(row: &[f64], i: usize) -> S::f64s {
    S::as_simd_f64s(&row[i..i + S::F64_LANES]).0[0]
}

/// Replaces all of the row but its last value, a vector at a time. The final vector may overlap the one before, so
/// it is computed first.
#[inline(always)]
fn update<S: Simd, const N: usize>(
    row: &mut [f64],
    others: [&[f64]; N],
    vector: impl Fn(&[f64], [&[f64]; N], usize) -> S::f64s,
) {
    debug_assert!(row.len() > S::F64_LANES && others.iter().all(|other| other.len() == row.len()));
    let store = |row: &mut [f64], i: usize, value| S::as_mut_simd_f64s(&mut row[i..i + S::F64_LANES]).0[0] = value;
    let block = UNROLLED * S::F64_LANES;
    let final_start = row.len() - 1 - S::F64_LANES;
    let final_vector = vector(row, others, final_start);
    let mut i = 0;
    while i + block < row.len() {
        // Slices of a known length need no further bounds checks.
        let current = &mut row[i..][..block + 1];
        let others = others.map(|other| &other[i..][..block + 1]);
        for offset in (0..UNROLLED).map(|count| count * S::F64_LANES) {
            let value = vector(current, others, offset);
            store(current, offset, value);
        }
        i += block;
    }
    while i < final_start {
        let value = vector(row, others, i);
        store(row, i, value);
        i += S::F64_LANES;
    }
    store(row, final_start, final_vector);
}

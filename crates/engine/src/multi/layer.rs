//! One layer's values, averaged in place.
//!
//! The band drifts across the grid from layer to layer, so the outer axes wrap around and the rows slide along
//! one buffer. Just outside the band a value left by another node stands in, which is as good as any.

use super::band::Row;
use pulp::{Scalar, Simd, WithSimd};
use std::ops::Range;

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

    #[inline]
    pub fn row(&mut self, outer: &[usize], nodes: Range<usize>) -> &mut [f64] {
        let start = outer.iter().fold(0, |start, node| (start + self.wrapped(*node)) * self.width);
        &mut self.values[start..][nodes]
    }

    /// Replaces each value of the row by the mean over its branches. Rows must come in ascending order.
    #[inline]
    pub fn average(&mut self, row: &Row, probabilities: &[f64]) {
        self.find_starts(row);
        let Self { values, starts, arch, .. } = self;
        arch.dispatch(Average { values, starts, len: row.nodes.len(), probabilities });
    }

    #[inline]
    fn find_starts(&mut self, row: &Row) {
        self.starts[0] = row.nodes.start;
        let (mut known, mut stride) = (1, self.width);
        for node in row.outer.iter().rev() {
            let here = self.wrapped(*node);
            let next = if here + 1 == self.width { 0 } else { here + 1 };
            for at in 0..known {
                self.starts[known + at] = self.starts[at] + next * stride;
                self.starts[at] += here * stride;
            }
            (known, stride) = (2 * known, stride * self.width);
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
        let (own, after) = rest.split_at_mut(len + 1);
        let other = |row: usize| match starts[row].checked_sub(starts[0] + len + 1) {
            Some(start) => &after[start..][..len + 1],
            None => &before[starts[row]..][..len + 1],
        };
        let moves = |row: usize| Moves::new(simd, &probabilities[2 * row..][..2]);
        let first = moves(0);
        if starts.len() == 1 {
            return update::<S, _>(
                own,
                [],
                #[inline(always)]
                |own, [], at| first.start(own, at),
            );
        }
        let second = moves(1);
        update::<S, _>(
            own,
            [other(1)],
            #[inline(always)]
            |own, [beside], at| second.add(beside, at, first.start(own, at)),
        );
        for row in (2..starts.len()).step_by(2) {
            let (first, second) = (moves(row), moves(row + 1));
            update::<S, _>(
                own,
                [other(row), other(row + 1)],
                #[inline(always)]
                |own, [low, high], at| second.add(high, at, first.add(low, at, load::<S>(own, at))),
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
    fn start(self, row: &[f64], at: usize) -> S::f64s {
        self.simd.mul_add_e_f64s(self.up, load::<S>(row, at + 1), self.simd.mul_f64s(self.down, load::<S>(row, at)))
    }

    #[inline(always)]
    fn add(self, row: &[f64], at: usize, sum: S::f64s) -> S::f64s {
        let sum = self.simd.mul_add_e_f64s(self.down, load::<S>(row, at), sum);
        self.simd.mul_add_e_f64s(self.up, load::<S>(row, at + 1), sum)
    }
}

#[inline(always)]
fn load<S: Simd>(row: &[f64], at: usize) -> S::f64s {
    S::as_simd_f64s(&row[at..at + S::F64_LANES]).0[0]
}

/// Replaces all of the row but its last value, a vector at a time. The final vector may overlap the one before, so
/// it is computed first.
#[inline(always)]
fn update<S: Simd, const N: usize>(
    row: &mut [f64],
    others: [&[f64]; N],
    vector: impl Fn(&[f64], [&[f64]; N], usize) -> S::f64s,
) {
    let store = |row: &mut [f64], at: usize, value| S::as_mut_simd_f64s(&mut row[at..at + S::F64_LANES]).0[0] = value;
    let (block, final_at) = (UNROLLED * S::F64_LANES, row.len() - 1 - S::F64_LANES);
    let final_vector = vector(row, others, final_at);
    let mut at = 0;
    while at + block < row.len() {
        // Slices of a known length need no further bounds checks.
        let (own, others) = (&mut row[at..][..block + 1], others.map(|other| &other[at..][..block + 1]));
        for place in (0..UNROLLED).map(|count| count * S::F64_LANES) {
            let value = vector(own, others, place);
            store(own, place, value);
        }
        at += block;
    }
    while at < final_at {
        let value = vector(row, others, at);
        store(row, at, value);
        at += S::F64_LANES;
    }
    store(row, final_at, final_vector);
}

//! One layer's values, averaged in place.
//!
//! The band drifts across the grid from layer to layer, so the outer axes wrap around and the rows slide along
//! one buffer. Just outside the band a value left by another node stands in, which is as good as any.

use super::band::Row;
use std::ops::Range;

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
        let (values, starts, len) = (&mut self.values[..], &self.starts[..], row.nodes.len());
        let (before, rest) = values.split_at_mut(starts[0]);
        let (own, after) = rest.split_at_mut(len + 1);
        let other = |branch: usize| match starts[branch].checked_sub(starts[0] + len + 1) {
            Some(start) => &after[start..=start + len],
            None => &before[starts[branch]..=starts[branch] + len],
        };
        self.arch.dispatch(
            #[inline(always)]
            || {
                let Some((first, later)) = probabilities.as_chunks::<4>().0.split_first() else {
                    return blend_alone(own, [probabilities[0], probabilities[1]]);
                };
                blend(own, other(1), *first);
                for (pair, weights) in later.iter().enumerate() {
                    add(&mut own[..len], other(2 * pair + 2), other(2 * pair + 3), *weights);
                }
            },
        );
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

#[inline(always)]
fn blend_alone(own: &mut [f64], [down, up]: [f64; 2]) {
    for at in 1..own.len() {
        own[at - 1] = down * own[at - 1] + up * own[at];
    }
}

#[inline(always)]
fn blend(own: &mut [f64], other: &[f64], [a, b, c, d]: [f64; 4]) {
    let other = &other[..own.len()];
    for at in 1..own.len() {
        own[at - 1] = (a * own[at - 1] + b * own[at]) + (c * other[at - 1] + d * other[at]);
    }
}

#[inline(always)]
fn add(sums: &mut [f64], low: &[f64], high: &[f64], [a, b, c, d]: [f64; 4]) {
    let (low, high) = (&low[..=sums.len()], &high[..=sums.len()]);
    for (at, sum) in sums.iter_mut().enumerate() {
        *sum += (a * low[at] + b * low[at + 1]) + (c * high[at] + d * high[at + 1]);
    }
}

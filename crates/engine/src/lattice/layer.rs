//! The values at one layer's nodes, in a row for each state that the contract can be in.

use super::Tree;
use super::band::LARGEST_LOG;
use std::ops::Range;

/// Spare places at either end of a row, for the moves that leave the band.
const SPARE: usize = 2;

#[derive(Debug, Default)]
pub struct Layer {
    pub index: usize,
    pub nodes: Range<usize>,
    rows: Vec<Vec<f64>>,
}

impl Layer {
    /// Makes room for this many rows over the nodes. Their values are left to the caller.
    pub fn set_rows(&mut self, count: usize) {
        self.rows.resize_with(count, Vec::new);
        self.rows.iter_mut().for_each(|row| row.resize(self.nodes.len() + 2 * SPARE, 0.0));
    }

    pub fn rows(&self) -> usize {
        self.rows.len()
    }

    pub fn row(&self, row: usize) -> &[f64] {
        &self.rows[row][SPARE..SPARE + self.nodes.len()]
    }

    pub fn row_mut(&mut self, row: usize) -> &mut [f64] {
        &mut self.rows[row][SPARE..SPARE + self.nodes.len()]
    }

    /// `count` values from this node up, which may lie just outside the band once that is [`Self::pad`]ded.
    pub fn starting_at(&self, row: usize, node: usize, count: usize) -> &[f64] {
        &self.rows[row][node + SPARE - self.nodes.start..][..count]
    }

    /// Beyond the band the nearest value stands in.
    pub fn pad(&mut self) {
        for row in &mut self.rows {
            let last = row.len() - SPARE - 1;
            let (lowest, highest) = (row[SPARE], row[last]);
            row[..SPARE].fill(lowest);
            row[last + 1..].fill(highest);
        }
    }

    /// Where in a row those of `nodes` are that lie in the band.
    pub fn places(&self, nodes: Range<usize>) -> Range<usize> {
        let place = |node: usize| node.clamp(self.nodes.start, self.nodes.end) - self.nodes.start;
        place(nodes.start)..place(nodes.end)
    }

    /// `from` comes after `to`.
    pub fn copy(&mut self, from: usize, to: usize, places: Range<usize>) {
        let (earlier, later) = self.rows.split_at_mut(from);
        earlier[to][SPARE..][places.clone()].copy_from_slice(&later[0][SPARE..][places]);
    }
}

/// exp((`first` + k)·`spacing`) for `count` whole numbers k from 0, with few calls of `exp`.
pub fn powers(first: f64, spacing: f64, count: usize) -> Vec<f64> {
    const BLOCK: usize = 16;
    let power = |exponent: f64| (exponent * spacing).min(LARGEST_LOG).exp();
    if (BLOCK as f64 * spacing).abs() > 4.0 {
        return (0..count).map(|at| power(first + at as f64)).collect();
    }
    let within: [f64; BLOCK] = std::array::from_fn(|at| power(at as f64));
    let mut powers = Vec::with_capacity(count + BLOCK);
    for start in (0..count).step_by(BLOCK) {
        let own = power(first + start as f64);
        powers.extend(within.map(|ratio| own * ratio));
    }
    powers.truncate(count);
    powers
}

/// Node prices relative to a layer's middle one, so that no node needs an `exp`.
pub struct Ratios(Vec<f64>);

impl Ratios {
    /// For layers of up to about this many nodes.
    pub fn new(tree: &Tree, width: usize) -> Self {
        let reach = width / 2 + 2 * SPARE;
        Self(powers(-(reach as f64), tree.step.spacing(), 2 * reach + 1))
    }

    /// The net price of the layer's middle node, and each node's over that.
    pub fn of(&self, tree: &Tree, layer: &Layer) -> (f64, &[f64]) {
        let count = layer.nodes.len();
        (tree.node(layer.index, layer.nodes.start + count / 2), &self.0[self.0.len() / 2 - count / 2..][..count])
    }

    /// Replaces `prices` by the asset's at each node.
    pub fn assets(&self, tree: &Tree, layer: &Layer, prices: &mut Vec<f64>) {
        let ((middle, ratios), unpaid) = (self.of(tree, layer), tree.unpaid(layer.index));
        prices.clear();
        prices.extend(ratios.iter().map(|ratio| unpaid.asset(middle * ratio)));
    }
}

//! The values at one layer's nodes, in a row for each state that the contract can be in.

use std::ops::Range;

/// Spare places at either end of a row, for the moves that leave the band.
const SPARE: usize = 2;

/// Every row has a value for each of `nodes`, with node `nodes.start` at place 0.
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
        debug_assert!(
            node + SPARE >= self.nodes.start && node + count <= self.nodes.end + SPARE,
            "a move leaves the padding"
        );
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

    /// The places in a row of those of `nodes` that lie in the band.
    pub fn places(&self, nodes: Range<usize>) -> Range<usize> {
        let place = |node: usize| node.clamp(self.nodes.start, self.nodes.end) - self.nodes.start;
        place(nodes.start)..place(nodes.end)
    }

    /// Copies these places of the row `from` to the earlier row `to`.
    pub fn copy(&mut self, from: usize, to: usize, places: Range<usize>) {
        debug_assert!(to < from && places.end <= self.nodes.len());
        let (earlier, later) = self.rows.split_at_mut(from);
        earlier[to][SPARE..][places.clone()].copy_from_slice(&later[0][SPARE..][places]);
    }
}

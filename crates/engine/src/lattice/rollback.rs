//! Backward induction, which knows neither the scheme nor the contract (Cox, Ross and Rubinstein 1979).
//!
//! The continuation value at node j of layer i is Dᵢ·Σₖ pᵢₖ·V(i + 1, j + k), where the lattice gives the discount factor Dᵢ and the
//! probabilities pᵢₖ. The contract then turns that into V(i, j).

use super::band::Band;
use super::layer::Layer;
use super::{DiscountedProbabilities, Lattice};
use crate::control::Control;
use crate::error::Result;
use crate::numeric::rows;

/// What gives a layer its values. A layer has a row of values for each state that the contract can be in.
pub trait Contract {
    /// Gives the last layer its rows, as they are before its events.
    fn terminal_values(&mut self, layer: &mut Layer);

    /// Gives a layer its continuation values. Unless a move changes the state, they are the [`average`] of the later ones.
    fn continuation(&mut self, weights: DiscountedProbabilities, later: &Layer, layer: &mut Layer);

    /// Applies what happens at a layer: dividends, exercise and barriers.
    fn apply_events(&mut self, layer: &mut Layer) -> Result<()>;
}

pub struct Rollback<'a, L, C> {
    lattice: &'a L,
    pub band: Band,
    pub contract: C,
    /// The earliest layer so far, with its events applied.
    pub layer: Layer,
    later: Layer,
}

impl<'a, L: Lattice, C: Contract> Rollback<'a, L, C> {
    /// Starts at maturity.
    pub fn new(lattice: &'a L, band: Band, mut contract: C) -> Result<Self> {
        let mut layer = Layer::default();
        layer.index = lattice.steps();
        layer.nodes = band.nodes(layer.index);
        contract.terminal_values(&mut layer);
        contract.apply_events(&mut layer)?;
        Ok(Self { lattice, band, contract, layer, later: Layer::default() })
    }

    /// Moves one layer towards the root; false once it is there.
    pub fn step_back(&mut self, control: &Control) -> Result<bool> {
        let Some(index) = self.layer.index.checked_sub(1) else { return Ok(false) };
        report(index, self.lattice.steps(), control)?;
        self.layer.pad();
        std::mem::swap(&mut self.layer, &mut self.later);
        let wanted = self.band.nodes(index);
        let known = &self.later.nodes;
        self.layer.index = index;
        self.layer.nodes = wanted.start.max(known.start.saturating_sub(self.lattice.span()))..wanted.end.min(known.end);
        debug_assert!(!self.layer.nodes.is_empty() && self.layer.nodes.end <= self.lattice.span() * index + 1);
        self.contract.continuation(DiscountedProbabilities::of(self.lattice, index), &self.later, &mut self.layer);
        self.contract.apply_events(&mut self.layer)?;
        Ok(true)
    }
}

/// The share of a rollback's work that lies between `from` and this layer, since the band widens like the root of the layer.
pub fn share_done(layer: usize, from: usize) -> f64 {
    1.0 - (layer as f64 / from as f64).powf(1.5)
}

/// Reports the progress from layer `steps` down to this layer, and notices a cancellation.
pub fn report(layer: usize, steps: usize, control: &Control) -> Result<()> {
    if layer.is_multiple_of(32) { control.report(|| share_done(layer, steps)) } else { control.check() }
}

/// Each row of `layer` from the same row of `later`.
pub fn average(
    DiscountedProbabilities { down, middle, up }: DiscountedProbabilities,
    later: &Layer,
    layer: &mut Layer,
) {
    layer.set_rows(later.rows());
    let first = layer.nodes.start;
    let count = layer.nodes.len();
    for row in 0..later.rows() {
        let values = layer.row_mut(row);
        let moved = |rise: usize| later.starting_at(row, first + rise, count);
        match middle {
            None => rows::combine(values, [down, up], [moved(0), moved(1)]),
            Some(middle) => rows::combine(values, [down, middle, up], [moved(0), moved(1), moved(2)]),
        }
    }
}

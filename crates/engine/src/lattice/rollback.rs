//! Backward induction, which knows neither the scheme nor the contract.

use super::Tree;
use super::band::Band;
use super::layer::Layer;
use crate::control::Control;
use crate::error::Result;
use crate::numeric::rows;

/// What gives a layer its values.
pub trait Contract {
    /// Gives the last layer its rows, as they are before it is settled.
    fn expire(&mut self, layer: &mut Layer);

    /// Gives a layer the values of waiting one step. Unless a move changes the state, that is [`average`].
    fn hold(&mut self, later: &Layer, layer: &mut Layer);

    /// Applies what happens at a layer: dividends, exercise and barriers.
    fn settle(&mut self, layer: &mut Layer) -> Result<()>;
}

pub struct Rollback<'a, C> {
    pub tree: &'a Tree,
    pub band: Band,
    pub contract: C,
    pub layer: Layer,
    later: Layer,
}

impl<'a, C: Contract> Rollback<'a, C> {
    /// Starts at maturity.
    pub fn new(tree: &'a Tree, band: Band, mut contract: C) -> Result<Self> {
        let mut layer = Layer::default();
        (layer.index, layer.nodes) = (tree.steps, band.nodes(tree.steps));
        contract.expire(&mut layer);
        contract.settle(&mut layer)?;
        Ok(Self { tree, band, contract, layer, later: Layer::default() })
    }

    /// Moves one layer towards the root; false once it is there.
    pub fn step_back(&mut self, control: &Control) -> Result<bool> {
        let Some(index) = self.layer.index.checked_sub(1) else { return Ok(false) };
        report(self.tree, index, control)?;
        self.layer.pad();
        std::mem::swap(&mut self.layer, &mut self.later);
        let (wanted, known) = (self.band.nodes(index), &self.later.nodes);
        self.layer.index = index;
        self.layer.nodes =
            wanted.start.max(known.start.saturating_sub(self.tree.step.span()))..wanted.end.min(known.end);
        self.contract.hold(&self.later, &mut self.layer);
        self.contract.settle(&mut self.layer)?;
        Ok(true)
    }
}

/// The share of a rollback's work that lies between `from` and this layer, since the band widens like the root of the layer.
pub fn share_done(layer: usize, from: usize) -> f64 {
    1.0 - (layer as f64 / from as f64).powf(1.5)
}

/// Tells of the progress down to this layer, and notices a cancellation.
pub fn report(tree: &Tree, layer: usize, control: &Control) -> Result<()> {
    if layer.is_multiple_of(32) { control.report(|| share_done(layer, tree.steps)) } else { control.check() }
}

/// The discounted probabilities of a step, from the down move to the up move.
#[derive(Debug, Clone, Copy)]
pub struct Weights {
    pub down: f64,
    pub middle: Option<f64>,
    pub up: f64,
}

impl Weights {
    pub fn of(tree: &Tree) -> Self {
        let (step, discount) = (tree.step, tree.step_discount());
        Self { down: discount * step.q, middle: step.middle.map(|middle| discount * middle), up: discount * step.p }
    }

    pub fn sum(self) -> f64 {
        self.down + self.middle.unwrap_or(0.0) + self.up
    }
}

/// Each row of `layer` from the same row of `later`.
pub fn average(Weights { down, middle, up }: Weights, later: &Layer, layer: &mut Layer) {
    layer.set_rows(later.rows());
    let (first, count) = (layer.nodes.start, layer.nodes.len());
    for row in 0..later.rows() {
        let (values, moved) = (layer.row_mut(row), |rise: usize| later.starting_at(row, first + rise, count));
        match middle {
            None => rows::combine(values, [down, up], [moved(0), moved(1)]),
            Some(middle) => rows::combine(values, [down, middle, up], [moved(0), moved(1), moved(2)]),
        }
    }
}

//! The lattice whose steps are all alike, which the closed forms and the fast kernels need.

use super::{Lattice, Probabilities};
use crate::numeric::geometric::geometric_sequence;
use crate::scheme::Step;
use std::ops::Range;

/// Ratios that are kept beyond either end of the first layer that is asked for, since a band's width can vary by a few nodes.
const SPARE_RATIOS: usize = 4;

/// Node `j` of layer `i` has the price S·exp(i·c + (j − i·span/2)·δ), where c is the mean of ln u and ln d, and δ is the
/// logarithmic spacing of the nodes.
#[derive(Debug, Clone, Copy)]
pub struct Tree {
    pub step: Step,
    pub steps: usize,
    spot: f64,
    maturity: f64,
    step_discount: f64,
}

impl Tree {
    pub fn new(spot: f64, rate: f64, maturity: f64, step: Step, steps: usize) -> Self {
        let step_discount = (-rate * (maturity / steps as f64)).exp();
        Self { step, steps, spot, maturity, step_discount }
    }

    pub fn top_node(&self, layer: usize) -> usize {
        self.step.span() * layer
    }

    pub fn step_length(&self) -> f64 {
        self.maturity / self.steps as f64
    }

    pub fn step_discount(&self) -> f64 {
        self.step_discount
    }

    /// ln(node/spot), measured from the middle of the layer so that nothing large cancels.
    pub fn log_move(&self, layer: usize, node: f64) -> f64 {
        layer as f64 * self.step.ln_centre() + (node - 0.5 * self.top_node(layer) as f64) * self.step.spacing()
    }

    /// How far the middle of the last layer lies from the spot, in the logarithm.
    pub fn total_drift(&self) -> f64 {
        self.step.ln_centre() * self.steps as f64
    }

    /// Whether the middle of the last layer is the spot, up to rounding.
    pub fn is_driftless(&self) -> bool {
        self.total_drift().abs() < 1e-13
    }

    /// The step under the risk-neutral measure or, with `in_shares`, with the asset as numeraire.
    pub fn step_under(&self, in_shares: bool) -> Step {
        if in_shares { self.step.in_shares() } else { self.step }
    }
}

impl Lattice for Tree {
    fn steps(&self) -> usize {
        self.steps
    }

    fn span(&self) -> usize {
        self.step.span()
    }

    fn time(&self, layer: usize) -> f64 {
        self.maturity * layer as f64 / self.steps as f64
    }

    fn price(&self, layer: usize, node: usize) -> f64 {
        self.spot * self.log_move(layer, node as f64).exp()
    }

    fn position(&self, layer: usize, price: f64) -> f64 {
        let from_middle = (price / self.spot).ln() - layer as f64 * self.step.ln_centre();
        from_middle / self.step.spacing() + 0.5 * self.top_node(layer) as f64
    }

    fn probabilities(&self, _layer: usize) -> Probabilities {
        Probabilities { down: self.step.q, middle: self.step.middle, up: self.step.p }
    }

    fn discount(&self, _layer: usize) -> f64 {
        self.step_discount
    }

    /// The factor is the middle node's price. The ratios to it are the same in every layer, so no node needs an `exp`.
    fn prices<'a>(&self, layer: usize, nodes: Range<usize>, cache: &'a mut Vec<f64>) -> (f64, &'a [f64]) {
        let count = nodes.len();
        if cache.len() <= count {
            let reach = count / 2 + SPARE_RATIOS;
            *cache = geometric_sequence(-(reach as f64), self.step.spacing(), 2 * reach + 1);
        }
        (self.price(layer, nodes.start + count / 2), &cache[cache.len() / 2 - count / 2..][..count])
    }
}

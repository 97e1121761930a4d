//! What backward induction asks of a lattice.

use std::ops::Range;

/// A recombining lattice of one asset's price, net of dividends. It knows no contract.
///
/// Layer 0 is today and layer `steps` is maturity. A layer's nodes are counted from the lowest, 0. From node `j` a down
/// move leads to node `j` of the next layer, a middle move to `j + 1`, and an up move to `j + span`.
pub trait Lattice {
    fn steps(&self) -> usize;

    /// 1 for a binomial lattice, and 2 for a trinomial one.
    fn span(&self) -> usize;

    /// The years from today to the layer.
    fn time(&self, layer: usize) -> f64;

    fn price(&self, layer: usize, node: usize) -> f64;

    /// The fractional node index at which the layer has this price: the inverse of [`Lattice::price`].
    fn position(&self, layer: usize, price: f64) -> f64;

    /// The probabilities of the step from this layer to the next.
    fn probabilities(&self, layer: usize) -> Probabilities;

    /// The discount factor of the step from this layer to the next.
    fn discount(&self, layer: usize) -> f64;

    /// The prices of a range of nodes, as one factor times a row. `cache` starts empty, and belongs to this method from
    /// one call to the next.
    fn prices<'a>(&self, layer: usize, nodes: Range<usize>, cache: &'a mut Vec<f64>) -> (f64, &'a [f64]) {
        cache.clear();
        cache.extend(nodes.map(|node| self.price(layer, node)));
        (1.0, cache)
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Probabilities {
    pub down: f64,
    /// `None` on a binomial lattice.
    pub middle: Option<f64>,
    pub up: f64,
}

/// A step's probabilities times its discount factor, which are the weights of the next layer's values.
#[derive(Debug, Clone, Copy)]
pub struct DiscountedProbabilities {
    pub down: f64,
    pub middle: Option<f64>,
    pub up: f64,
}

impl DiscountedProbabilities {
    /// For the step from this layer to the next.
    pub fn of(lattice: &impl Lattice, layer: usize) -> Self {
        let Probabilities { down, middle, up } = lattice.probabilities(layer);
        let discount = lattice.discount(layer);
        Self { down: discount * down, middle: middle.map(|middle| discount * middle), up: discount * up }
    }

    pub fn sum(self) -> f64 {
        self.down + self.middle.unwrap_or(0.0) + self.up
    }
}

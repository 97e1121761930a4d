//! The values next to the root, from which the price and the Greeks are read.

/// `layers[i][j]` is the value after `i` steps of which `j` went up and the others down, for `j ≤ i`. A trinomial tree's
/// middle moves are left out.
#[derive(Debug, Clone, Copy, Default)]
pub struct RootLayers {
    pub layers: [[f64; 3]; 3],
}

impl RootLayers {
    /// The index of the last of these layers, which no fast kernel may pass.
    pub const DEPTH: usize = 2;

    pub fn price(&self) -> f64 {
        self.layers[0][0]
    }
}

//! The nodes at the exercise boundary of a put of strike 1, taken through a block in registers.
//!
//! The window's first node is surely exercised, and it slides down one node a layer so that this stays true. In the
//! unit wᵤ⁻ᵏ of the k-th layer, with wᵤ and w_d the discounted probabilities, a step is V ← max(V + (w_d/wᵤ)·V_below, intrinsic value).

use crate::lattice::DiscountedProbabilities;
use crate::numeric::larger;
use pulp::Simd;
use pulp::bytemuck::{cast_slice, cast_slice_mut};
use std::array::from_fn;

/// A value within this of its payoff counts as exercised, since the two are rounded along different routes.
const ROUNDING: f64 = 2e-15;

/// Within a block values are counted in a unit that takes up the up move's weight, which saves a product at each node.
pub struct Window<const BLOCK: usize, const WIDTH: usize> {
    /// The down move's weight over the up move's.
    odds: f64,
    /// For each layer of a block, what 1 is in its unit, and what it multiplies the price of a place in the window by.
    units: [f64; BLOCK],
    slopes: [f64; BLOCK],
    /// What a whole block multiplies the price of a place by.
    growth: f64,
    /// The price of a node over that of the node so many below it.
    rises: [f64; WIDTH],
    /// Each place's price over that of the second, in the order of [`strided`].
    ratios: [f64; WIDTH],
}

/// The window one block earlier, and as many nodes lower.
pub struct Advanced<const WIDTH: usize> {
    pub values: [f64; WIDTH],
    /// How many nodes after the first are exercised, and the price of the next.
    pub exercised: usize,
    pub first_held_price: f64,
}

impl<const BLOCK: usize, const WIDTH: usize> Window<BLOCK, WIDTH> {
    pub fn new<S: Simd>(weights: DiscountedProbabilities, ln_down: f64, spacing: f64) -> Self {
        let per_layer = (-ln_down - spacing).exp();
        let mut unit = 1.0;
        let mut growth = 1.0;
        let mut units = [0.0; BLOCK];
        let mut slopes = [0.0; BLOCK];
        for layer in 0..BLOCK {
            (unit, growth) = (unit / weights.up, growth * per_layer);
            (units[layer], slopes[layer]) = (unit, -unit * growth);
        }
        let rises: [f64; WIDTH] = from_fn(|at| (at as f64 * spacing).exp());
        let ratios = strided::<S, WIDTH>(&from_fn(|at| if at == 0 { 1.0 / rises[1] } else { rises[at - 1] }));
        Self { odds: weights.down / weights.up, units, slopes, growth, rises, ratios }
    }

    /// `price` is that of the second of the `values`. The first is not read.
    #[inline(always)]
    pub fn advance<S: Simd>(&self, simd: S, values: &[f64], price: f64) -> Advanced<WIDTH> {
        debug_assert!(values.len() == WIDTH && WIDTH.is_multiple_of(S::F64_LANES), "the window fills whole vectors");
        let prices: [f64; WIDTH] = from_fn(|at| price * self.ratios[at]);
        let mut window = strided::<S, WIDTH>(&from_fn(|at| values[at]));
        window[0] = larger(1.0 - prices[0], 0.0);
        let (vectors, _) = S::as_mut_simd_f64s(&mut window);
        let (price_vectors, _) = S::as_simd_f64s(&prices);
        let odds = simd.splat_f64s(self.odds);
        for layer in 0..BLOCK {
            let slope = simd.splat_f64s(self.slopes[layer]);
            let one = simd.splat_f64s(self.units[layer]);
            // What comes round into the first place is below the payoff there, and so changes nothing.
            let mut below = rotated::<S>(vectors[vectors.len() - 1]);
            for (vector, price) in vectors.iter_mut().zip(price_vectors) {
                let continuation = simd.mul_add_e_f64s(odds, below, *vector);
                below = *vector;
                *vector = simd.max_f64s(continuation, simd.mul_add_e_f64s(slope, *price, one));
            }
        }
        let per_unit = simd.splat_f64s(1.0 / self.units[BLOCK - 1]);
        let growth = simd.splat_f64s(self.growth);
        let strike = simd.splat_f64s(1.0 + ROUNDING);
        let mut counts = simd.splat_f64s(0.0);
        for (vector, price) in vectors.iter_mut().zip(price_vectors) {
            *vector = simd.mul_f64s(*vector, per_unit);
            let is_exercised = simd.less_than_or_equal_f64s(simd.mul_add_e_f64s(growth, *price, *vector), strike);
            counts = simd.add_f64s(counts, simd.select_f64s(is_exercised, simd.splat_f64s(1.0), simd.splat_f64s(0.0)));
        }
        let exercised = usize::from(simd.reduce_sum_f64s(counts) as u8).saturating_sub(1);
        let first_held_price = price * self.growth * self.rises[exercised];
        Advanced { values: from_fn(|node| window[place::<S, WIDTH>(node)]), exercised, first_held_price }
    }
}

/// Where a node is kept. Neighbours lie in the same lane of neighbouring vectors, so that a layer needs one shuffle.
#[inline(always)]
fn place<S: Simd, const WIDTH: usize>(node: usize) -> usize {
    let vectors = WIDTH / S::F64_LANES;
    node % vectors * S::F64_LANES + node / vectors
}

/// Each node's value at its [`place`].
#[inline(always)]
fn strided<S: Simd, const WIDTH: usize>(values: &[f64; WIDTH]) -> [f64; WIDTH] {
    from_fn(|at| values[at % S::F64_LANES * (WIDTH / S::F64_LANES) + at / S::F64_LANES])
}

/// Each lane moved up by one. This compiles to one instruction, where pulp's own rotation goes through a table.
#[inline(always)]
fn rotated<S: Simd>(vector: S::f64s) -> S::f64s {
    let from = [vector];
    let mut to = [vector];
    let (lanes, moved): (&[f64], &mut [f64]) = (cast_slice(&from), cast_slice_mut(&mut to));
    for lane in 0..S::F64_LANES {
        moved[(lane + 1) % S::F64_LANES] = lanes[lane];
    }
    to[0]
}

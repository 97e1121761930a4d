//! The nodes of a layer that can move a price in double precision. Skipping the rest makes a rollback O(n^1.5).

use std::ops::Range;

/// A path leaves this many standard deviations with a probability below 1e-13.
const DEVIATIONS: f64 = 8.0;

/// The band around the mean of a binomial count with success probability `p`.
pub(super) fn around(layer: usize, p: f64, q: f64) -> Range<usize> {
    widened(layer, p, q, 1.0)
}

pub(super) fn widened(layer: usize, p: f64, q: f64, factor: f64) -> Range<usize> {
    let trials = layer as f64;
    // A lopsided count has a longer tail than the normal law allows for.
    let reach = factor * DEVIATIONS * (trials * p * q).sqrt() + 3.0 + 20.0 * (p - q).abs();
    (trials * p - reach) as usize..((trials * p + reach) as usize).min(layer) + 1
}

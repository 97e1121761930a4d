//! Layers at which nothing happens, as one convolution with the law of their steps.
//!
//! Over m steps V(i, j) = e^(−rmh)·Σₖ P(the index rises by k)·V(i + m, j + k): the sum of Cox, Ross and Rubinstein (1979), started
//! from every node of the band.

use super::simd_convolve::{SLACK, convolve};
use crate::contract::Shape;
use crate::control::Control;
use crate::error::Result;
use crate::lattice::DiscretizedOption;
use crate::lattice::band::Band;
use crate::lattice::european::least_weight;
use crate::lattice::layer::Layer;
use crate::lattice::rollback::share_done;
use crate::numeric::binomial::Weights;
use pulp::{Simd, WithSimd};

/// A weight or a value this small beside the largest cannot move a price.
const NEGLIGIBLE: f64 = 1e-15;
/// The nodes that are computed between two tests for exercise, and between two tests for a cancellation.
const BLOCK: usize = 32;

/// The discounted weights for each number of layers so far, since dates are evenly spaced.
#[derive(Default)]
pub struct WeightCache {
    known: Vec<(usize, Weights)>,
    row: Vec<f64>,
}

fn weights(option: &DiscretizedOption, layers: usize) -> Weights {
    // A payoff that grows with the price draws on weights further out.
    let deviation = (option.tree.step.log_variance() * layers as f64).sqrt();
    let floor = match option.problem.shape() {
        Shape::Formula => least_weight(option),
        _ if option.is_call() => NEGLIGIBLE * (-deviation * (9.0 + deviation)).exp(),
        _ => NEGLIGIBLE,
    };
    let mut weights = option.tree.step.walk(layers).weights_above(floor);
    let discount = (-option.market.rate * option.tree.step_length() * layers as f64).exp();
    weights.values.iter_mut().for_each(|weight| *weight *= discount);
    weights
}

/// Takes `layer` back to this index, and leaves its events to the caller. Nodes that are sure to be exercised there are left at 0.
pub fn roll_back(
    index: usize,
    option: &DiscretizedOption,
    band: &Band,
    cache: &mut WeightCache,
    layer: &mut Layer,
    control: &Control,
) -> Result<()> {
    control.report(|| share_done(layer.index, option.tree.steps))?;
    debug_assert!(index < layer.index && layer.rows() == 1, "a convolution has one state and goes back in time");
    let layers = layer.index - index;
    let at = cache.known.iter().position(|(own, _)| *own == layers).unwrap_or_else(|| {
        cache.known.truncate(3);
        cache.known.push((layers, weights(option, layers)));
        cache.known.len() - 1
    });
    let weights = &cache.known[at].1;
    let nodes = band.nodes(index);
    let row = &mut cache.row;

    // Place k holds the later value that node k's first weight is for. Beyond the band the nearest value stands in.
    let later = layer.row(0);
    let first = nodes.start + weights.first;
    let length = nodes.len() + weights.values.len() + SLACK;
    row.clear();
    row.resize(layer.nodes.start.saturating_sub(first).min(length), later[0]);
    row.extend(later.iter().skip(first.saturating_sub(layer.nodes.start)));
    row.resize(length, later[later.len() - 1]);

    let mut wanted = 0..nodes.len();
    let mut exercise = None;
    if let Shape::Vanilla { sign, .. } = option.problem.shape() {
        if sign < 0.0 {
            let worthless = NEGLIGIBLE * option.market.strike;
            wanted.end = wanted.end.min(row.iter().rposition(|value| *value > worthless).map_or(0, |last| last + 1));
        }
        // The continuation value is convex, so if money does not grow by waiting all nodes beyond an exercised one are too.
        let growth = if sign > 0.0 { option.tree.step.ln_growth() } else { 0.0 };
        let has_one_boundary =
            growth <= option.market.rate * option.tree.step_length() && !option.problem.has_dividends();
        exercise = (has_one_boundary && option.problem.allows_exercise(index, option.tree.steps)).then_some(sign);
    }

    (layer.index, layer.nodes) = (index, nodes.clone());
    layer.set_rows(1);
    let values = layer.row_mut(0);
    values.fill(0.0);
    let mut block = Vec::with_capacity(BLOCK + weights.values.len() + SLACK);
    while !wanted.is_empty() {
        control.check()?;
        let from_below = exercise.is_none_or(|sign| sign > 0.0);
        let count = BLOCK.min(wanted.len());
        let start = if from_below { wanted.start } else { wanted.end - count };
        block.clear();
        block.extend_from_slice(&row[start..start + count + weights.values.len() + SLACK]);
        pulp::Arch::new().dispatch(Block { taps: &weights.values, values: &mut block, count });
        values[start..start + count].copy_from_slice(&block[..count]);
        let edge = if from_below { start + count - 1 } else { start };
        wanted = if from_below { start + count..wanted.end } else { wanted.start..start };
        if exercise.is_some() && option.payoff(index, nodes.start + edge) > values[edge] * (1.0 + 1e-9) {
            break;
        }
    }
    Ok(())
}

struct Block<'a> {
    taps: &'a [f64],
    values: &'a mut [f64],
    count: usize,
}

impl WithSimd for Block<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        convolve::<S, 5>(simd, self.taps, self.values, 0..self.count);
    }
}

//! Layers at which nothing happens, as one convolution with the law of their steps.

use super::convolution::{SLACK, convolve};
use crate::contract::Shape;
use crate::control::Control;
use crate::error::Result;
use crate::lattice::Tree;
use crate::lattice::band::Band;
use crate::lattice::european::least_weight;
use crate::lattice::layer::Layer;
use crate::lattice::rollback::share_done;
use crate::numeric::binomial::Weights;
use pulp::{Simd, WithSimd};

/// A weight or a value this small beside the largest cannot move a price.
const NEGLIGIBLE: f64 = 1e-15;
/// The nodes between two looks at whether exercise has begun, and between two looks at a cancellation.
const BLOCK: usize = 32;

/// The discounted weights for each number of layers so far, since dates are evenly spaced.
#[derive(Default)]
pub struct Taps {
    known: Vec<(usize, Weights)>,
    row: Vec<f64>,
}

fn weights(tree: &Tree, layers: usize) -> Weights {
    // A payoff that grows with the price draws on weights further out.
    let deviation = (tree.step.log_variance() * layers as f64).sqrt();
    let floor = match tree.problem.shape() {
        Shape::Formula => least_weight(tree),
        _ if tree.is_call() => NEGLIGIBLE * (-deviation * (9.0 + deviation)).exp(),
        _ => NEGLIGIBLE,
    };
    let mut weights = tree.step.walk(layers).weights_above(floor);
    let discount = (-tree.market.rate * tree.step_length() * layers as f64).exp();
    weights.values.iter_mut().for_each(|weight| *weight *= discount);
    weights
}

/// Takes `layer` back to this index, and leaves it to be settled. Nodes that are sure to be exercised there are left at 0.
pub fn to(index: usize, tree: &Tree, band: &Band, taps: &mut Taps, layer: &mut Layer, control: &Control) -> Result<()> {
    control.report(|| share_done(layer.index, tree.steps))?;
    let layers = layer.index - index;
    let at = taps.known.iter().position(|(own, _)| *own == layers).unwrap_or_else(|| {
        taps.known.truncate(3);
        taps.known.push((layers, weights(tree, layers)));
        taps.known.len() - 1
    });
    let (weights, nodes, row) = (&taps.known[at].1, band.nodes(index), &mut taps.row);

    // Place k holds the later value that node k's first weight is for. Beyond the band the nearest value stands in.
    let (later, first) = (layer.row(0), nodes.start + weights.first);
    let length = nodes.len() + weights.values.len() + SLACK;
    row.clear();
    row.resize(layer.nodes.start.saturating_sub(first).min(length), later[0]);
    row.extend(later.iter().skip(first.saturating_sub(layer.nodes.start)));
    row.resize(length, later[later.len() - 1]);

    let (mut wanted, mut exercise) = (0..nodes.len(), None);
    if let Shape::Vanilla { sign, .. } = tree.problem.shape() {
        if sign < 0.0 {
            let worthless = NEGLIGIBLE * tree.market.strike;
            wanted.end = wanted.end.min(row.iter().rposition(|value| *value > worthless).map_or(0, |last| last + 1));
        }
        // The holding value is convex, so if money does not grow by waiting all nodes beyond an exercised one are too.
        let growth = if sign > 0.0 { tree.step.ln_growth() } else { 0.0 };
        let has_one_boundary = growth <= tree.market.rate * tree.step_length() && !tree.problem.has_dividends();
        exercise = (has_one_boundary && tree.problem.terms().exercise.allows(index, tree.steps)).then_some(sign);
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
        if exercise.is_some() && tree.payoff(index, nodes.start + edge) > values[edge] * (1.0 + 1e-9) {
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

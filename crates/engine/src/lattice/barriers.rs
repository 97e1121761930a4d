//! Barriers at a layer. Its rows come in equal groups, one for each set of touched knock-ins, in the order of their bit masks.

use super::Tree;
use super::layer::Layer;
use super::rollback::Weights;
use crate::contract::{Barrier, Exercise};

/// The groups. In the last one the option is alive.
pub fn states(tree: &Tree) -> usize {
    1 << tree.problem.knock_ins().count()
}

pub fn apply(tree: &Tree, layer: &mut Layer) {
    for (bit, barrier) in tree.problem.knock_ins().enumerate() {
        let (places, group) = (layer.places(tree.touching(layer.index, barrier)), layer.rows() / states(tree));
        for row in (0..layer.rows()).filter(|row| (row / group) >> bit & 1 == 0) {
            layer.copy(row + (group << bit), row, places.clone());
        }
    }
    for barrier in tree.problem.knock_outs() {
        let places = layer.places(tree.touching(layer.index, barrier));
        (0..layer.rows()).for_each(|row| layer.row_mut(row)[places.clone()].fill(tree.problem.terms().rebate));
    }
}

/// The living node whose next move crosses a barrier.
struct Beside {
    place: usize,
    /// That move's.
    weight: f64,
    /// The share of the node's excess value that survives interpolation.
    share: f64,
}

/// A node whose next move overshoots a barrier has been valued as if the barrier lay where that move ends. This values it on
/// the straight line that meets the touched value at the stated level (Derman, Kani, Ergener and Bardhan 1995).
pub fn interpolate(tree: &Tree, weights: Weights, layer: &mut Layer) {
    let terms = tree.problem.terms();
    let knock_ins = tree.problem.knock_ins().enumerate().map(|(bit, barrier)| (Some(bit), barrier));
    for (bit, barrier) in knock_ins.chain(tree.problem.knock_outs().map(|barrier| (None, barrier))) {
        let Some(Beside { place, weight, share }) = beside(tree, weights, layer, barrier) else { continue };
        for state in 0..layer.rows() {
            let (touched, at_level) = match bit {
                Some(bit) => (layer.row(state | 1 << bit)[place], layer.row(state | 1 << bit)[place]),
                // An American holder exercises just short of the barrier if that beats the rebate.
                None if state + 1 == layer.rows() && terms.exercise == Exercise::American => {
                    (terms.rebate, terms.rebate.max(tree.problem.payoff(&[barrier.level])))
                }
                None => (terms.rebate, terms.rebate),
            };
            let value = &mut layer.row_mut(state)[place];
            *value = at_level + share * (*value + weight * (at_level - touched) - at_level);
        }
    }
}

fn beside(tree: &Tree, weights: Weights, layer: &Layer, barrier: &Barrier) -> Option<Beside> {
    let (here, next) = (tree.position(layer.index, barrier.level), tree.position(layer.index + 1, barrier.level));
    let touching = tree.touching(layer.index, barrier);
    let (node, weight, short, over) = if barrier.is_up() {
        let node = touching.start.checked_sub(1)?;
        (node, weights.up, here - node as f64, (node + tree.step.span()) as f64 - next)
    } else {
        (touching.end, weights.down, touching.end as f64 - here, next - touching.end as f64)
    };
    let crosses = layer.nodes.contains(&node) && over >= -1e-9 && short > 0.0;
    crosses.then(|| Beside { place: node - layer.nodes.start, weight, share: short / (short + weight * over.max(0.0)) })
}

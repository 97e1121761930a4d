//! Barriers at a layer. Its rows come in equal groups, one for each set of touched knock-ins, in the order of their bit masks.

use super::layer::Layer;
use super::{DiscountedProbabilities, DiscretizedOption, Lattice};
use crate::contract::{Barrier, Exercise, Problem};

/// The number of groups. In the last one every knock-in has been touched.
pub fn states(problem: &Problem) -> usize {
    1 << problem.knock_ins().count()
}

/// Gives the last layer its groups of `rows` rows. An option that never knocked in pays its rebate, and the last group starts at
/// `floor`, which exercise at maturity then raises to the payoff.
pub fn fill_terminal(problem: &Problem, rows: usize, floor: f64, layer: &mut Layer) {
    let total = states(problem) * rows;
    layer.set_rows(total);
    for row in 0..total {
        layer.row_mut(row).fill(if row + rows < total { problem.terms().rebate } else { floor });
    }
}

/// At a knock-in a node takes the value of the group with that bit set. At a knock-out it takes the rebate.
pub fn apply(option: &DiscretizedOption<impl Lattice>, layer: &mut Layer) {
    for (bit, barrier) in option.problem.knock_ins().enumerate() {
        let places = layer.places(option.touching(layer.index, barrier));
        let group = layer.rows() / states(&option.problem);
        for row in (0..layer.rows()).filter(|row| (row / group) >> bit & 1 == 0) {
            layer.copy(row + (group << bit), row, places.clone());
        }
    }
    for barrier in option.problem.knock_outs() {
        let places = layer.places(option.touching(layer.index, barrier));
        (0..layer.rows()).for_each(|row| layer.row_mut(row)[places.clone()].fill(option.problem.terms().rebate));
    }
}

/// The surviving node whose next move crosses a barrier.
struct BoundaryNode {
    place: usize,
    /// The discounted probability of that move.
    weight: f64,
    /// The share of the node's excess value that survives interpolation.
    share: f64,
}

/// A node whose next move overshoots a barrier has been valued as if the barrier lay where that move ends. This values it on
/// the straight line that meets the touched value at the stated level (Derman, Kani, Ergener and Bardhan 1995).
pub fn interpolate(option: &DiscretizedOption<impl Lattice>, weights: DiscountedProbabilities, layer: &mut Layer) {
    let terms = option.problem.terms();
    let knock_ins = option.problem.knock_ins().enumerate().map(|(bit, barrier)| (Some(bit), barrier));
    for (bit, barrier) in knock_ins.chain(option.problem.knock_outs().map(|barrier| (None, barrier))) {
        let Some(BoundaryNode { place, weight, share }) = boundary_node(option, weights, layer, barrier) else {
            continue;
        };
        for state in 0..layer.rows() {
            let (touched, at_level) = match bit {
                Some(bit) => (layer.row(state | 1 << bit)[place], layer.row(state | 1 << bit)[place]),
                // An American holder exercises just short of the barrier if that beats the rebate.
                None if state + 1 == layer.rows() && terms.exercise == Exercise::American => {
                    let price = if option.problem.has_jump() { barrier.just_short() } else { barrier.level };
                    (terms.rebate, terms.rebate.max(option.problem.payoff(&[price])))
                }
                None => (terms.rebate, terms.rebate),
            };
            let value = &mut layer.row_mut(state)[place];
            *value = at_level + share * (*value + weight * (at_level - touched) - at_level);
        }
    }
}

fn boundary_node(
    option: &DiscretizedOption<impl Lattice>,
    weights: DiscountedProbabilities,
    layer: &Layer,
    barrier: &Barrier,
) -> Option<BoundaryNode> {
    let here = option.position(layer.index, barrier.level);
    let next = option.position(layer.index + 1, barrier.level);
    let touching = option.touching(layer.index, barrier);
    let (node, weight, short, over) = if barrier.is_up() {
        let node = touching.start.checked_sub(1)?;
        (node, weights.up, here - node as f64, (node + option.tree.span()) as f64 - next)
    } else {
        (touching.end, weights.down, touching.end as f64 - here, next - touching.end as f64)
    };
    let crosses = layer.nodes.contains(&node) && over >= -1e-9 && short > 0.0;
    crosses.then(|| BoundaryNode {
        place: node - layer.nodes.start,
        weight,
        share: short / (short + weight * over.max(0.0)),
    })
}

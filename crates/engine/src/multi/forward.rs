//! Forward induction: the probability of each node, from P(i + 1, j) = Σ p(z)·P(i, j − z) over the branches z.
//!
//! A node with j up moves on an axis is stored at the index `steps` − j. It then collects from its own index and the
//! next higher one, just as in backward induction, so [`Layer::average`] serves both. The band is walked by down moves,
//! which is ascending order in storage.

use super::band::{Band, Row, width};
use super::branches;
use super::grid::{Grid, HalfSpace};
use super::layer::Layer;
use super::progress::Progress;
use super::workload::Workload;
use crate::control::Control;
use crate::error::Result;

/// The terminal layer's probabilities, indexed by down moves. If barriers are monitored, they are the probabilities of
/// arriving alive.
pub fn forward_induction(
    grid: &Grid,
    workload: &Workload,
    control: &Control,
    progress: &mut Progress,
) -> Result<Layer> {
    let steps = grid.steps;
    let axes = grid.factors.axes();
    let problem = grid.problem;
    let probabilities = branches::probabilities(grid.factors, steps, control)?;
    let band = Band::new(grid.factors, steps, workload.deviations).mirrored();
    let monitored = |barrier| workload.monitors_barriers.then(|| grid.touching(barrier));
    let knock_ins: Vec<HalfSpace> = problem.knock_ins().filter_map(monitored).collect();
    let knock_outs: Vec<HalfSpace> = problem.knock_outs().filter_map(monitored).collect();
    // The masses for each set of touched knock-ins, as a bit mask.
    let mut states: Vec<Layer> =
        (0..workload.states).map(|_| Layer::new(axes, width(workload.deviations, steps), steps)).collect();
    debug_assert_eq!(states.len(), 1 << knock_ins.len());
    let mut outer = vec![steps; axes - 1];
    let mut ups = vec![0; axes - 1];
    states[0].row(&outer, steps..steps + 1).fill(if workload.monitors_barriers && problem.is_knocked_out() {
        0.0
    } else {
        1.0
    });
    for layer in 1..=steps {
        let remaining = steps - layer;
        band.walk(layer, |row| {
            debug_assert!(row.nodes.end <= layer + 1 && row.outer.iter().all(|downs| *downs <= layer));
            for (axis, downs) in row.outer.iter().enumerate() {
                outer[axis] = downs + remaining;
                ups[axis] = layer - downs;
            }
            let stored = Row { layer, outer: &outer, nodes: row.nodes.start + remaining..row.nodes.end + remaining };
            states.iter_mut().for_each(|masses| masses.average(&stored, &probabilities));

            let by_ups = Row { layer, outer: &ups, nodes: layer + 1 - row.nodes.end..layer + 1 - row.nodes.start };
            let stored_nodes = |barrier: &HalfSpace| {
                let touching = barrier.within(&by_ups);
                steps + 1 - touching.end..steps + 1 - touching.start
            };
            for (bit, barrier) in knock_ins.iter().enumerate() {
                for state in (0..states.len()).filter(|state| state >> bit & 1 == 0) {
                    let (untouched, touched) = states.split_at_mut(state | 1 << bit);
                    let arriving = untouched[state].row(&outer, stored_nodes(barrier));
                    for (mass, more) in touched[0].row(&outer, stored_nodes(barrier)).iter_mut().zip(arriving) {
                        *mass += std::mem::take(more);
                    }
                }
            }
            for barrier in &knock_outs {
                states.iter_mut().for_each(|masses| masses.row(&outer, stored_nodes(barrier)).fill(0.0));
            }
            progress.row(row.nodes.len(), workload.states * probabilities.len())
        })?;
    }
    Ok(states.swap_remove(workload.states - 1))
}

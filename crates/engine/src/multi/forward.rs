//! Spreads the root's probability over the tree. Indexed by the steps less the up moves, a node collects from itself
//! and the nodes above, which is the rollback's average.

use super::band::{Band, Row, width};
use super::branches;
use super::grid::{Grid, HalfSpace};
use super::layer::Layer;
use super::pace::Pace;
use super::size::Job;
use crate::control::Control;
use crate::error::Result;

/// The last layer's probabilities. If the job watches barriers, they are those of arriving alive.
pub fn roll_forward(grid: &Grid, job: &Job, control: &Control, pace: &mut Pace) -> Result<Layer> {
    let (steps, axes, problem) = (grid.steps, grid.factors.axes(), grid.problem);
    let probabilities = branches::probabilities(grid.factors, steps, control)?;
    let band = Band::new(grid.factors, steps, job.deviations).mirrored();
    let watched = |barrier| job.watches.then(|| grid.touching(barrier));
    let knock_ins: Vec<HalfSpace> = problem.knock_ins().filter_map(watched).collect();
    let knock_outs: Vec<HalfSpace> = problem.knock_outs().filter_map(watched).collect();
    // The masses for each set of touched knock-ins, as a bit mask.
    let mut states: Vec<Layer> =
        (0..job.states).map(|_| Layer::new(axes, width(job.deviations, steps), steps)).collect();
    let (mut outer, mut ups) = (vec![steps; axes - 1], vec![0; axes - 1]);
    states[0].row(&outer, steps..steps + 1).fill(if job.watches && problem.is_knocked_out() { 0.0 } else { 1.0 });
    for layer in 1..=steps {
        let left = steps - layer;
        band.walk(layer, |row| {
            for (axis, downs) in row.outer.iter().enumerate() {
                (outer[axis], ups[axis]) = (downs + left, layer - downs);
            }
            let stored = Row { layer, outer: &outer, nodes: row.nodes.start + left..row.nodes.end + left };
            states.iter_mut().for_each(|masses| masses.average(&stored, &probabilities));

            let by_ups = Row { layer, outer: &ups, nodes: layer + 1 - row.nodes.end..layer + 1 - row.nodes.start };
            let places = |barrier: &HalfSpace| {
                let touching = barrier.within(&by_ups);
                steps + 1 - touching.end..steps + 1 - touching.start
            };
            for (bit, barrier) in knock_ins.iter().enumerate() {
                for state in (0..states.len()).filter(|state| state >> bit & 1 == 0) {
                    let (waiting, touched) = states.split_at_mut(state | 1 << bit);
                    let arriving = waiting[state].row(&outer, places(barrier));
                    for (mass, more) in touched[0].row(&outer, places(barrier)).iter_mut().zip(arriving) {
                        *mass += std::mem::take(more);
                    }
                }
            }
            for barrier in &knock_outs {
                states.iter_mut().for_each(|masses| masses.row(&outer, places(barrier)).fill(0.0));
            }
            pace.row(row.nodes.len(), job.states * probabilities.len())
        })?;
    }
    Ok(states.swap_remove(job.states - 1))
}

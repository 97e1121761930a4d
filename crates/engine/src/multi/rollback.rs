//! Backward induction over the band, in any number of dimensions.
//!
//! Values are discounted to today, so the continuation value is the plain expectation Σ p(z)·V(j + z), and intrinsic
//! values and rebates are multiplied by their layer's discount factor. A state is a bit mask of the knock-ins that have
//! been touched: the root is read from state 0, and the last state is the active option.

use super::band::{self, Band, Row, overlap};
use super::branches;
use super::grid::{Grid, HalfSpace};
use super::layer::Layer;
use super::payoff::RowPayoff;
use super::progress::Progress;
use super::workload::Workload;
use crate::Barrier;
use crate::control::Control;
use crate::error::Result;
use crate::numeric::larger;

pub fn price(grid: &Grid, workload: &Workload, control: &Control) -> Result<f64> {
    let steps = grid.steps;
    let terms = grid.problem.terms();
    let mut rollback = Rollback::new(grid, workload, control)?;
    let band = Band::new(grid.factors, steps, workload.deviations);
    let mut progress = Progress::new(control, workload.work(steps));
    for layer in (0..=steps).rev() {
        let discount = grid.discount(layer);
        let time_step = TimeStep {
            is_last: layer == steps,
            may_exercise: terms.exercise.allows(layer, steps),
            discount,
            rebate: terms.rebate * discount,
        };
        let work_per_node = workload.work_per_node(layer, steps) as usize;
        band.walk(layer, |row| {
            progress.row(row.nodes.len(), work_per_node)?;
            rollback.step_row(row, &time_step)
        })?;
    }
    Ok(rollback.states[0].row(&vec![0; grid.factors.axes() - 1], 0..1)[0])
}

/// What all rows of a layer share.
struct TimeStep {
    is_last: bool,
    may_exercise: bool,
    discount: f64,
    rebate: f64,
}

struct KnockOut {
    alive: HalfSpace,
    /// The nodes that a living one can branch to. Those further out are never read.
    reached: HalfSpace,
}

struct Rollback {
    probabilities: Vec<f64>,
    /// The values for each set of touched knock-ins, as a bit mask. Only the last state can exercise.
    states: Vec<Layer>,
    payoff: RowPayoff,
    knock_ins: Vec<HalfSpace>,
    knock_outs: Vec<KnockOut>,
}

impl Rollback {
    fn new(grid: &Grid, workload: &Workload, control: &Control) -> Result<Self> {
        debug_assert_eq!(workload.states, 1 << grid.problem.knock_ins().count());
        let probabilities = branches::probabilities(grid.factors, grid.steps, control)?;
        let width = band::width(workload.deviations, grid.steps);
        let knock_out = |barrier: &Barrier| {
            let log_price = &grid.log_prices[barrier.asset];
            let up = barrier.is_up();
            // The margin keeps a node that is exactly one move beyond the barrier, whatever the rounding.
            let overshoot = (log_price.longest_move() + 1e-9).exp();
            let furthest = barrier.trigger() * if up { overshoot } else { overshoot.recip() };
            KnockOut {
                alive: HalfSpace::new(log_price, barrier.trigger(), !up),
                reached: HalfSpace::new(log_price, furthest, !up),
            }
        };
        Ok(Self {
            probabilities,
            states: (0..workload.states).map(|_| Layer::new(grid.factors.axes(), width, grid.steps)).collect(),
            payoff: RowPayoff::new(grid, width),
            knock_ins: grid.problem.knock_ins().map(|barrier| grid.touching(barrier)).collect(),
            knock_outs: grid.problem.knock_outs().map(knock_out).collect(),
        })
    }

    /// Takes one row back a step: continuation, exercise, knock-ins and then knock-outs.
    #[inline]
    fn step_row(&mut self, row: Row, time_step: &TimeStep) -> Result<()> {
        let mut reached = row.nodes.clone();
        let mut alive = row.nodes.clone();
        for barrier in &self.knock_outs {
            if let Some(inside) = barrier.alive.cut(&row) {
                alive = overlap(alive, inside);
                reached = overlap(reached, barrier.reached.within(&row));
            }
        }
        if reached.is_empty() {
            return Ok(());
        }
        let row = Row { nodes: overlap(reached.clone(), alive), ..row };
        debug_assert!(reached.start <= row.nodes.start && row.nodes.end <= reached.end && reached.end <= row.layer + 1);
        if !row.nodes.is_empty() {
            self.continuation(&row, time_step);
            if time_step.may_exercise {
                self.exercise(&row, time_step)?;
            }
            self.knock_in(&row);
        }
        // This comes last because averaging reads the later value of the node just past the living ones.
        if reached != row.nodes {
            for state in &mut self.states {
                let values = state.row(row.outer, reached.clone());
                values[..row.nodes.start - reached.start].fill(time_step.rebate);
                values[row.nodes.end - reached.start..].fill(time_step.rebate);
            }
        }
        Ok(())
    }

    /// Sets the continuation values. At maturity the active option has none, so the payoff always replaces it.
    #[inline]
    fn continuation(&mut self, row: &Row, time_step: &TimeStep) {
        let active = self.states.len() - 1;
        for (state, values) in self.states.iter_mut().enumerate() {
            if time_step.is_last {
                // An option that never knocked in pays its rebate at maturity.
                values.row(row.outer, row.nodes.clone()).fill(if state == active {
                    f64::MIN
                } else {
                    time_step.rebate
                });
            } else {
                values.average(row, &self.probabilities);
            }
        }
    }

    fn exercise(&mut self, row: &Row, time_step: &TimeStep) -> Result<()> {
        let active = self.states.len() - 1;
        let values = self.states[active].row(row.outer, row.nodes.clone());
        for (value, intrinsic) in values.iter_mut().zip(self.payoff.along(row, time_step.discount)?) {
            *value = larger(*intrinsic, *value);
        }
        Ok(())
    }

    /// At a node that touches a knock-in, a state without its bit takes the value of the state with it.
    #[inline]
    fn knock_in(&mut self, row: &Row) {
        for (bit, barrier) in self.knock_ins.iter().enumerate() {
            let nodes = barrier.within(row);
            for state in (0..self.states.len()).filter(|state| state >> bit & 1 == 0) {
                let (untouched, touched) = self.states.split_at_mut(state | 1 << bit);
                untouched[state]
                    .row(row.outer, nodes.clone())
                    .copy_from_slice(touched[0].row(row.outer, nodes.clone()));
            }
        }
    }
}

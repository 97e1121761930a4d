//! Backward induction over the band, in any number of dimensions. Values are kept in today's money.

use super::band::{self, Band, Row, overlap};
use super::branches;
use super::grid::{Grid, HalfSpace};
use super::layer::Layer;
use super::pace::Pace;
use super::payoff::RowPayoff;
use super::size::Job;
use crate::Barrier;
use crate::control::Control;
use crate::error::Result;
use crate::numeric::larger;

pub fn price(grid: &Grid, job: &Job, control: &Control) -> Result<f64> {
    let (steps, terms) = (grid.steps, grid.problem.terms());
    let mut rollback = Rollback::new(grid, job, control)?;
    let band = Band::new(grid.factors, steps, job.deviations);
    let mut pace = Pace::new(control, job.work(steps));
    for layer in (0..=steps).rev() {
        let discount = grid.discount(layer);
        let date = Date {
            is_last: layer == steps,
            may_exercise: terms.exercise.allows(layer, steps),
            discount,
            rebate: terms.rebate * discount,
        };
        let work_per_node = job.work_per_node(layer, steps) as usize;
        band.walk(layer, |row| {
            pace.row(row.nodes.len(), work_per_node)?;
            rollback.value(row, &date)
        })?;
    }
    Ok(rollback.states[0].row(&vec![0; grid.factors.axes() - 1], 0..1)[0])
}

/// What all rows of a layer share.
struct Date {
    is_last: bool,
    may_exercise: bool,
    discount: f64,
    rebate: f64,
}

struct KnockOut {
    living: HalfSpace,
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
    fn new(grid: &Grid, job: &Job, control: &Control) -> Result<Self> {
        let probabilities = branches::probabilities(grid.factors, grid.steps, control)?;
        let width = band::width(job.deviations, grid.steps);
        let knock_out = |barrier: &Barrier| {
            let (line, up) = (&grid.lines[barrier.asset], barrier.is_up());
            let overshoot = (line.longest_move() + 1e-9).exp();
            let furthest = barrier.trigger() * if up { overshoot } else { overshoot.recip() };
            KnockOut {
                living: HalfSpace::new(line, barrier.trigger(), !up),
                reached: HalfSpace::new(line, furthest, !up),
            }
        };
        Ok(Self {
            probabilities,
            states: (0..job.states).map(|_| Layer::new(grid.factors.axes(), width, grid.steps)).collect(),
            payoff: RowPayoff::new(grid, width),
            knock_ins: grid.problem.knock_ins().map(|barrier| grid.touching(barrier)).collect(),
            knock_outs: grid.problem.knock_outs().map(knock_out).collect(),
        })
    }

    #[inline]
    fn value(&mut self, row: Row, date: &Date) -> Result<()> {
        let (mut reached, mut living) = (row.nodes.clone(), row.nodes.clone());
        for barrier in &self.knock_outs {
            if let Some(inside) = barrier.living.cut(&row) {
                living = overlap(living, inside);
                reached = overlap(reached, barrier.reached.within(&row));
            }
        }
        if reached.is_empty() {
            return Ok(());
        }
        let row = Row { nodes: overlap(reached.clone(), living), ..row };
        if !row.nodes.is_empty() {
            self.hold(&row, date);
            if date.may_exercise {
                self.exercise(&row, date)?;
            }
            self.knock_in(&row);
        }
        // This comes last because averaging reads the later value of the node just past the living ones.
        if reached != row.nodes {
            for state in &mut self.states {
                let values = state.row(row.outer, reached.clone());
                values[..row.nodes.start - reached.start].fill(date.rebate);
                values[row.nodes.end - reached.start..].fill(date.rebate);
            }
        }
        Ok(())
    }

    #[inline]
    fn hold(&mut self, row: &Row, date: &Date) {
        let active = self.states.len() - 1;
        for (state, values) in self.states.iter_mut().enumerate() {
            if date.is_last {
                // An option that never knocked in pays its rebate at maturity.
                values.row(row.outer, row.nodes.clone()).fill(if state == active { f64::MIN } else { date.rebate });
            } else {
                values.average(row, &self.probabilities);
            }
        }
    }

    fn exercise(&mut self, row: &Row, date: &Date) -> Result<()> {
        let active = self.states.len() - 1;
        let values = self.states[active].row(row.outer, row.nodes.clone());
        for (value, paid) in values.iter_mut().zip(self.payoff.along(row, date.discount)?) {
            *value = larger(*paid, *value);
        }
        Ok(())
    }

    #[inline]
    fn knock_in(&mut self, row: &Row) {
        for (bit, barrier) in self.knock_ins.iter().enumerate() {
            let nodes = barrier.within(row);
            for state in (0..self.states.len()).filter(|state| state >> bit & 1 == 0) {
                let (waiting, touched) = self.states.split_at_mut(state | 1 << bit);
                waiting[state].row(row.outer, nodes.clone()).copy_from_slice(touched[0].row(row.outer, nodes.clone()));
            }
        }
    }
}

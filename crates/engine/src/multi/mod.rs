//! Trees on several assets (Müller 2009, chapters 3 and 4).
//!
//! Each step moves every axis of the grid up or down, so a node is a time step (its layer) and a count of up moves on
//! each axis. A row is the nodes of a layer that differ only on the last axis, and the kernels work a row at a time.

mod band;
mod basket;
mod branches;
mod cloud;
mod factors;
mod forward;
mod grid;
mod layer;
mod payoff;
mod progress;
mod readout;
mod rollback;
mod terminal;
#[cfg(test)]
mod tests;
mod workload;

pub use cloud::{Cloud, CloudNode};
pub use readout::Readout;
pub use terminal::{TerminalNode, terminal_nodes};

use super::control::{Control, Limits};
use super::error::Result;
use super::{Problem, Scheme};
use factors::Factors;
use grid::Grid;
use workload::Workload;

/// The tree's price of a problem that is neither deterministic nor knocked out already.
pub fn price(problem: &Problem, scheme: &Scheme, steps: usize, control: &Control) -> Result<f64> {
    let factors = Factors::new(problem, scheme)?;
    let workload = Workload::pricing(&factors);
    workload.check(steps, &control.limits)?;
    let grid = Grid::new(&factors, steps);
    if !problem.terms().payoff.pays_cash() {
        grid.check_range(workload.deviations)?;
    }
    if !workload.is_sum() {
        return rollback::price(&grid, &workload, control);
    }
    basket::price(&grid, &workload, control)?.map_or_else(|| terminal::price(&grid, &workload, control), Ok)
}

/// Refuses a price that is past the limits of memory or work, naming the largest step count that fits.
pub fn check_size(problem: &Problem, scheme: &Scheme, steps: usize, limits: &Limits) -> Result<()> {
    Workload::pricing(&Factors::new(problem, scheme)?).check(steps, limits)
}

/// The work of a price, in the unit of [`Limits::work`]; infinite where the scheme has no tree for the problem.
pub fn work(problem: &Problem, scheme: &Scheme, steps: usize) -> f64 {
    Factors::new(problem, scheme).map_or(f64::INFINITY, |factors| Workload::pricing(&factors).work(steps))
}

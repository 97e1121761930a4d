//! Trees on several assets, after Müller 2009, chapters 3 and 4.

mod band;
mod basket;
mod branches;
mod cloud;
mod factors;
mod forward;
mod grid;
mod layer;
mod pace;
mod payoff;
mod readout;
mod rollback;
mod size;
mod terminal;
#[cfg(test)]
mod tests;

pub use cloud::{Cloud, CloudNode};
pub use readout::Readout;
pub use terminal::{TerminalNode, terminal_nodes};

use super::control::{Control, Limits};
use super::error::Result;
use super::{Problem, Scheme};
use factors::Factors;
use grid::Grid;
use size::Job;

/// The tree's price of a problem that is neither certain nor knocked out already.
pub fn price(problem: &Problem, scheme: &Scheme, steps: usize, control: &Control) -> Result<f64> {
    let factors = Factors::new(problem, scheme)?;
    let job = Job::pricing(&factors);
    job.check(steps, &control.limits)?;
    let grid = Grid::new(&factors, steps);
    if !problem.terms().payoff.pays_cash() {
        grid.check_range(job.deviations)?;
    }
    if !job.is_sum() {
        return rollback::price(&grid, &job, control);
    }
    basket::price(&grid, &job, control)?.map_or_else(|| terminal::price(&grid, &job, control), Ok)
}

/// Refuses a price that is past the limits of memory or work, naming the largest step count that fits.
pub fn check_size(problem: &Problem, scheme: &Scheme, steps: usize, limits: &Limits) -> Result<()> {
    Job::pricing(&Factors::new(problem, scheme)?).check(steps, limits)
}

/// The work of a price, in the unit of [`Limits::work`]; infinite where the scheme has no tree for the problem.
pub fn work(problem: &Problem, scheme: &Scheme, steps: usize) -> f64 {
    Factors::new(problem, scheme).map_or(f64::INFINITY, |factors| Job::pricing(&factors).work(steps))
}

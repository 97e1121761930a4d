//! The last layer: the probability and payoff of its nodes, and European prices as sums over them.

use super::band::{self, Band, Row};
use super::factors::Factors;
use super::forward::roll_forward;
use super::grid::Grid;
use super::layer::Layer;
use super::pace::Pace;
use super::payoff::RowPayoff;
use super::size::Job;
use crate::control::Control;
use crate::error::Result;
use crate::numeric::binomial::{Binomial, Weights};
use crate::{Problem, Scheme};

/// The largest grid that is listed whole.
const MOST_LISTED: f64 = 2.1e6;

enum Probabilities {
    /// Independent axes: a node's probability is a product of these.
    Product(Weights),
    /// Indexed by the number of down moves on each axis.
    Mirrored(Layer),
}

pub struct Terminal<'a> {
    grid: &'a Grid<'a>,
    probabilities: Probabilities,
    payoff: RowPayoff,
    pace: Pace<'a>,
}

impl<'a> Terminal<'a> {
    pub fn new(grid: &'a Grid, job: &Job, control: &'a Control) -> Result<Self> {
        let mut pace = Pace::new(control, job.work(grid.steps));
        let probabilities = if job.is_sum() {
            Probabilities::Product(Binomial { trials: grid.steps, p: 0.5, q: 0.5 }.weights())
        } else {
            Probabilities::Mirrored(roll_forward(grid, job, control, &mut pace)?)
        };
        Ok(Self { grid, probabilities, payoff: RowPayoff::new(grid, band::width(job.deviations, grid.steps)), pace })
    }

    /// Visits the rows within a radius no larger than the job's, with their probabilities and payoffs.
    pub fn walk(&mut self, deviations: f64, mut visit: impl FnMut(&Row, &[f64], &[f64])) -> Result<()> {
        let (steps, mut masses) = (self.grid.steps, Vec::new());
        Band::new(self.grid.factors, steps, deviations).walk(steps, |row| {
            self.pace.row(row.nodes.len(), self.grid.lines.len() + 1)?;
            self.read(&row, &mut masses);
            visit(&row, &masses, self.payoff.along(&row, 1.0)?);
            Ok(())
        })
    }

    /// Replaces `masses` by the probabilities of the row's nodes.
    #[inline]
    fn read(&mut self, row: &Row, masses: &mut Vec<f64>) {
        masses.clear();
        match &mut self.probabilities {
            Probabilities::Product(weights) => {
                let outer: f64 = row.outer.iter().map(|ups| weights.get(*ups)).product();
                masses.extend(row.nodes.clone().map(|ups| outer * weights.get(ups)));
            }
            Probabilities::Mirrored(layer) => {
                let steps = self.grid.steps;
                let downs: Vec<usize> = row.outer.iter().map(|ups| steps - ups).collect();
                masses.extend(layer.row(&downs, steps + 1 - row.nodes.end..steps + 1 - row.nodes.start).iter().rev());
            }
        }
    }
}

/// The price of a payoff that depends on the terminal prices alone.
pub fn price(grid: &Grid, job: &Job, control: &Control) -> Result<f64> {
    let (mut total, mut lost) = (0.0, 0.0);
    Terminal::new(grid, job, control)?.walk(job.deviations, |_, masses, payoffs| {
        // There can be 1e9 rows, so their sum is compensated (Kahan 1965).
        let term = masses.iter().zip(payoffs).map(|(mass, paid)| mass * paid).sum::<f64>() - lost;
        let sum = total + term;
        (total, lost) = (sum, (sum - total) - term);
    })?;
    Ok(total * grid.discount(grid.steps))
}

pub struct TerminalNode<'a> {
    pub prices: &'a [f64],
    /// Barriers aside, as the payoff is.
    pub probability: f64,
    pub payoff: f64,
    /// The probability of arriving alive, where there are barriers and following them is within the limits.
    pub alive: Option<f64>,
}

/// Visits the terminal nodes. Returns whether that was every node; of a large grid it is only those that can move
/// a price.
pub fn terminal_nodes(
    problem: &Problem,
    scheme: &Scheme,
    steps: usize,
    control: &Control,
    mut visit: impl FnMut(TerminalNode),
) -> Result<bool> {
    let factors = Factors::new(problem, scheme)?;
    let grid = Grid::new(&factors, steps);
    let whole = Job::terminal(&factors, band::whole_deviations(&factors, steps));
    let is_whole = (steps as f64 + 1.0).powi(factors.axes() as i32) <= MOST_LISTED
        && whole.check(steps, &control.limits).is_ok()
        && grid.check_range(whole.deviations).is_ok();
    let job = if is_whole { whole } else { Job::terminal(&factors, band::pricing_deviations(&factors)) };
    job.check(steps, &control.limits)?;
    grid.check_range(job.deviations)?;
    let survival = Some(Job::survival(&factors, job.deviations))
        .filter(|job| job.watches && job.check(steps, &control.limits).is_ok());
    let mut survivors = survival.map(|job| Terminal::new(&grid, &job, control)).transpose()?;
    let (mut prices, mut alive) = (vec![0.0; grid.lines.len()], Vec::new());
    Terminal::new(&grid, &job, control)?.walk(job.deviations, |row, masses, payoffs| {
        survivors.iter_mut().for_each(|survivors| survivors.read(row, &mut alive));
        for (at, node) in row.nodes.clone().enumerate() {
            prices.iter_mut().zip(&grid.lines).for_each(|(price, line)| *price = line.at(row, node).exp());
            visit(TerminalNode {
                prices: &prices,
                probability: masses[at],
                payoff: payoffs[at],
                alive: alive.get(at).copied(),
            });
        }
    })?;
    Ok(is_whole)
}

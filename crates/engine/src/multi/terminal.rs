//! The last layer: the probability and payoff of its nodes, and European prices as sums over them.

use super::band::{self, Band, Row};
use super::factors::Factors;
use super::forward::forward_induction;
use super::grid::Grid;
use super::layer::Layer;
use super::payoff::RowPayoff;
use super::progress::Progress;
use super::workload::Workload;
use crate::control::Control;
use crate::error::Result;
use crate::numeric::binomial::{Binomial, Weights};
use crate::{Problem, Scheme};

/// The largest grid that is listed whole.
const MAX_LISTED: f64 = 2.1e6;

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
    progress: Progress<'a>,
}

impl<'a> Terminal<'a> {
    pub fn new(grid: &'a Grid, workload: &Workload, control: &'a Control) -> Result<Self> {
        let mut progress = Progress::new(control, workload.work(grid.steps));
        let probabilities = if workload.is_sum() {
            Probabilities::Product(Binomial { trials: grid.steps, p: 0.5, q: 0.5 }.weights())
        } else {
            Probabilities::Mirrored(forward_induction(grid, workload, control, &mut progress)?)
        };
        Ok(Self {
            grid,
            probabilities,
            payoff: RowPayoff::new(grid, band::width(workload.deviations, grid.steps)),
            progress,
        })
    }

    /// Visits the rows within a radius no larger than the workload's, with their probabilities and payoffs.
    pub fn walk(&mut self, deviations: f64, mut visit: impl FnMut(&Row, &[f64], &[f64])) -> Result<()> {
        let steps = self.grid.steps;
        let mut masses = Vec::new();
        Band::new(self.grid.factors, steps, deviations).walk(steps, |row| {
            self.progress.row(row.nodes.len(), self.grid.log_prices.len() + 1)?;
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

/// The price of a payoff that depends on the terminal prices alone: exp(−rT)·Σ probability·payoff over the band.
pub fn price(grid: &Grid, workload: &Workload, control: &Control) -> Result<f64> {
    let mut total = 0.0;
    let mut compensation = 0.0;
    Terminal::new(grid, workload, control)?.walk(workload.deviations, |_, masses, payoffs| {
        // There can be 1e9 rows, so their sum is compensated (Kahan 1965).
        let term = masses.iter().zip(payoffs).map(|(mass, payoff)| mass * payoff).sum::<f64>() - compensation;
        let sum = total + term;
        compensation = (sum - total) - term;
        total = sum;
    })?;
    Ok(total * grid.discount(grid.steps))
}

pub struct TerminalNode<'a> {
    pub prices: &'a [f64],
    /// The probability of the node. Like the payoff, it ignores barriers.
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
    let whole = Workload::terminal(&factors, band::whole_deviations(&factors, steps));
    let is_whole = (steps as f64 + 1.0).powi(factors.axes() as i32) <= MAX_LISTED
        && whole.check(steps, &control.limits).is_ok()
        && grid.check_range(whole.deviations).is_ok();
    let workload = if is_whole { whole } else { Workload::terminal(&factors, band::pricing_deviations(&factors)) };
    workload.check(steps, &control.limits)?;
    grid.check_range(workload.deviations)?;
    let survival = Some(Workload::survival(&factors, workload.deviations))
        .filter(|workload| workload.monitors_barriers && workload.check(steps, &control.limits).is_ok());
    let mut survivors = survival.map(|workload| Terminal::new(&grid, &workload, control)).transpose()?;
    let mut prices = vec![0.0; grid.log_prices.len()];
    let mut alive = Vec::new();
    Terminal::new(&grid, &workload, control)?.walk(workload.deviations, |row, masses, payoffs| {
        survivors.iter_mut().for_each(|survivors| survivors.read(row, &mut alive));
        for (i, node) in row.nodes.clone().enumerate() {
            prices
                .iter_mut()
                .zip(&grid.log_prices)
                .for_each(|(price, log_price)| *price = log_price.at(row, node).exp());
            visit(TerminalNode {
                prices: &prices,
                probability: masses[i],
                payoff: payoffs[i],
                alive: alive.get(i).copied(),
            });
        }
    })?;
    Ok(is_whole)
}

//! The terminal nodes as a scatter of two assets.

use super::band;
use super::factors::Factors;
use super::grid::Grid;
use super::terminal::Terminal;
use super::workload::Workload;
use crate::contract::TOUCH;
use crate::control::Control;
use crate::error::{Result, refuse};
use crate::{Problem, Scheme};
use std::collections::BTreeMap;

/// Nodes further out are too light to see.
const SHOWN_DEVIATIONS: f64 = 5.0;
const MAX_NODES: usize = 60_000;
const CELLS_PER_SIDE: usize = 240;

#[derive(Debug, Clone, Copy)]
pub struct CloudNode {
    pub prices: [f64; 2],
    /// The probability of arriving here alive: with every knock-in touched, and no knock-out.
    pub probability: f64,
    /// The fraction of that probability which is in the money. Only further assets make it other than 0 or 1.
    pub paying: f64,
    /// The mean payoff over those paths, or 0 where there are none.
    pub payoff: f64,
}

#[derive(Debug, Clone)]
pub struct Cloud {
    pub nodes: Vec<CloudNode>,
    /// Whether each entry is the mean of the nodes in a small cell.
    pub merged: bool,
    /// The steps in the pair's log prices from a node to its neighbours: one for each factor that moves them.
    pub moves: Vec<[f64; 2]>,
    /// The probability of arriving alive with a payoff above 0, over the nodes not shown too.
    pub paying_probability: f64,
}

impl Cloud {
    /// The nodes as the two assets of `pair`, counted from 0, see them.
    pub fn new(problem: &Problem, scheme: &Scheme, steps: usize, pair: [usize; 2], control: &Control) -> Result<Self> {
        let assets = problem.assets().len();
        if let Some(missing) = pair.into_iter().find(|asset| *asset >= assets) {
            refuse!("spot", "there is no asset {} to show; choose from 1 to {assets}", missing.saturating_add(1));
        }
        let factors = Factors::new(problem, scheme)?;
        let workload = Workload::survival(&factors, band::pricing_deviations(&factors));
        workload.check(steps, &control.limits)?;
        let grid = Grid::new(&factors, steps);
        grid.check_range(workload.deviations)?;
        let mut terminal = Terminal::new(&grid, &workload, control)?;

        // A node on the strike pays nothing, whatever rounding left there.
        let zero_payoff = TOUCH * problem.scale();
        let mut paying_probability = 0.0;
        terminal.walk(workload.deviations, |_, masses, payoffs| {
            let paying =
                masses.iter().zip(payoffs).map(|(mass, payoff)| if *payoff > zero_payoff { *mass } else { 0.0 });
            paying_probability += paying.sum::<f64>();
        })?;

        let mut count = 0;
        band::Band::new(&factors, steps, SHOWN_DEVIATIONS).walk(steps, |row| {
            count += row.nodes.len();
            control.check()
        })?;
        let merged = count > MAX_NODES;
        let nodes = if merged { cells(&grid, &mut terminal, pair)? } else { each_node(&grid, &mut terminal, pair)? };
        let moves = grid.log_prices[pair[0]].ups().zip(grid.log_prices[pair[1]].ups()).map(<[f64; 2]>::from);
        let moves = moves.filter(|step| step[0].hypot(step[1]) > 1e-12).collect();
        Ok(Self { nodes, merged, moves, paying_probability })
    }
}

/// The sums over the nodes that one entry of the cloud stands for.
#[derive(Clone, Copy, Default)]
struct Cluster {
    mass: f64,
    /// The probability-weighted mean of the log prices, or the latest node's while there is no probability.
    logs: [f64; 2],
    paying_mass: f64,
    weighted_payoff: f64,
}

impl Cluster {
    fn add(&mut self, logs: [f64; 2], mass: f64, payoff: f64) {
        self.mass += mass;
        let fraction = if self.mass.is_normal() { mass / self.mass } else { 1.0 };
        self.logs = [0, 1].map(|side| self.logs[side] + fraction * (logs[side] - self.logs[side]));
        self.paying_mass += if payoff > 0.0 { mass } else { 0.0 };
        self.weighted_payoff += mass * payoff;
    }

    fn node(&self) -> CloudNode {
        let mean = |sum: f64| if self.mass.is_normal() { sum / self.mass } else { 0.0 };
        let prices = self.logs.map(f64::exp);
        CloudNode { prices, probability: self.mass, paying: mean(self.paying_mass), payoff: mean(self.weighted_payoff) }
    }
}

/// Visits the nodes that are shown, with the pair's log prices, the probability and the payoff.
fn shown(
    grid: &Grid,
    terminal: &mut Terminal,
    pair: [usize; 2],
    mut visit: impl FnMut([f64; 2], f64, f64),
) -> Result<()> {
    let log_prices = pair.map(|asset| &grid.log_prices[asset]);
    let zero_payoff = TOUCH * grid.problem.scale();
    // The nodes that a barrier empties stay, since their rows are where it acts.
    let keeps_empty = grid.problem.has_barriers();
    terminal.walk(SHOWN_DEVIATIONS, |row, masses, payoffs| {
        let first = log_prices.map(|log_price| log_price.at(row, row.nodes.start));
        for (i, (mass, payoff)) in masses.iter().zip(payoffs).enumerate() {
            if *mass > 0.0 || keeps_empty {
                let logs = [0, 1].map(|side| first[side] + log_prices[side].slope * i as f64);
                visit(logs, *mass, if *payoff > zero_payoff { *payoff } else { 0.0 });
            }
        }
    })
}

/// Nodes that differ only in further assets fall on one point, and are one entry.
fn each_node(grid: &Grid, terminal: &mut Terminal, pair: [usize; 2]) -> Result<Vec<CloudNode>> {
    let mut points: BTreeMap<[i64; 2], Cluster> = BTreeMap::new();
    shown(grid, terminal, pair, |logs, mass, payoff| {
        // Log prices that agree to 1e-9 are one point.
        points.entry(logs.map(|log| (log * 1e9).round() as i64)).or_default().add(logs, mass, payoff);
    })?;
    Ok(points.values().map(Cluster::node).collect())
}

fn cells(grid: &Grid, terminal: &mut Terminal, pair: [usize; 2]) -> Result<Vec<CloudNode>> {
    let scales = pair.map(|asset| {
        let (mean, reach) = grid.terminal_spread(asset, SHOWN_DEVIATIONS);
        (mean - reach, if reach > 0.0 { 0.5 * CELLS_PER_SIDE as f64 / reach } else { 0.0 })
    });
    let mut cells = vec![Cluster::default(); CELLS_PER_SIDE * CELLS_PER_SIDE];
    shown(grid, terminal, pair, |logs, mass, payoff| {
        let cell_index =
            |side: usize| (((logs[side] - scales[side].0) * scales[side].1) as usize).min(CELLS_PER_SIDE - 1);
        cells[cell_index(0) * CELLS_PER_SIDE + cell_index(1)].add(logs, mass, payoff);
    })?;
    Ok(cells.iter().filter(|cell| cell.mass.is_normal()).map(Cluster::node).collect())
}

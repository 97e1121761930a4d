//! The terminal nodes as a scatter of two assets.

use super::band;
use super::factors::Factors;
use super::grid::Grid;
use super::size::Job;
use super::terminal::Terminal;
use crate::engine::contract::TOUCH;
use crate::engine::control::Control;
use crate::engine::error::{Result, refuse};
use crate::engine::{Problem, Scheme};

/// Nodes further out are too light to see.
const SHOWN_DEVIATIONS: f64 = 5.0;
const MOST_NODES: usize = 60_000;
const CELLS_PER_SIDE: usize = 240;

#[derive(Debug, Clone, Copy)]
pub struct CloudNode {
    pub prices: [f64; 2],
    pub probability: f64,
    /// Barriers aside.
    pub payoff: f64,
}

#[derive(Debug, Clone)]
pub struct Cloud {
    pub nodes: Vec<CloudNode>,
    /// Whether each entry is the mean of the nodes in a small cell.
    pub merged: bool,
    /// The probability of a payoff above 0, over the nodes not shown too.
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
        let job = Job::terminal(&factors, band::pricing_deviations(&factors));
        job.check(steps, &control.limits)?;
        let grid = Grid::new(&factors, steps);
        grid.check_range(job.deviations)?;
        let mut terminal = Terminal::new(&grid, &job, control)?;

        // A node on the strike pays nothing, whatever rounding left there.
        let (nothing, mut paying_probability) = (TOUCH * problem.scale(), 0.0);
        terminal.walk(job.deviations, |_, masses, payoffs| {
            let paying = masses.iter().zip(payoffs).map(|(mass, paid)| if *paid > nothing { *mass } else { 0.0 });
            paying_probability += paying.sum::<f64>();
        })?;

        let mut count = 0;
        band::Band::new(&factors, steps, SHOWN_DEVIATIONS).walk(steps, |row| {
            count += row.nodes.len();
            control.check()
        })?;
        let merged = count > MOST_NODES;
        let nodes = if merged { cells(&grid, &mut terminal, pair)? } else { each_node(&grid, &mut terminal, pair)? };
        Ok(Self { nodes, merged, paying_probability })
    }
}

/// Visits the nodes that are shown, with the pair's log prices, the probability and the payoff.
fn shown(
    grid: &Grid,
    terminal: &mut Terminal,
    pair: [usize; 2],
    mut visit: impl FnMut([f64; 2], f64, f64),
) -> Result<()> {
    let lines = pair.map(|asset| &grid.lines[asset]);
    terminal.walk(SHOWN_DEVIATIONS, |row, masses, payoffs| {
        let first = lines.map(|line| line.at(row, row.nodes.start));
        for (at, (mass, paid)) in masses.iter().zip(payoffs).enumerate().filter(|(_, (mass, _))| **mass > 0.0) {
            visit([0, 1].map(|side| first[side] + lines[side].slope * at as f64), *mass, *paid);
        }
    })
}

fn each_node(grid: &Grid, terminal: &mut Terminal, pair: [usize; 2]) -> Result<Vec<CloudNode>> {
    let mut nodes = Vec::new();
    shown(grid, terminal, pair, |logs, probability, payoff| {
        nodes.push(CloudNode { prices: logs.map(f64::exp), probability, payoff });
    })?;
    Ok(nodes)
}

/// Sums over a cell's nodes, weighted by their probability.
#[derive(Clone, Copy, Default)]
struct Cell {
    mass: f64,
    logs: [f64; 2],
    payoff: f64,
}

fn cells(grid: &Grid, terminal: &mut Terminal, pair: [usize; 2]) -> Result<Vec<CloudNode>> {
    let scales = pair.map(|asset| {
        let (mean, reach) = grid.terminal_spread(asset, SHOWN_DEVIATIONS);
        (mean - reach, if reach > 0.0 { 0.5 * CELLS_PER_SIDE as f64 / reach } else { 0.0 })
    });
    let mut cells = vec![Cell::default(); CELLS_PER_SIDE * CELLS_PER_SIDE];
    shown(grid, terminal, pair, |logs, mass, paid| {
        let place = |side: usize| (((logs[side] - scales[side].0) * scales[side].1) as usize).min(CELLS_PER_SIDE - 1);
        let cell = &mut cells[place(0) * CELLS_PER_SIDE + place(1)];
        cell.mass += mass;
        cell.logs = [cell.logs[0] + mass * logs[0], cell.logs[1] + mass * logs[1]];
        cell.payoff += mass * paid;
    })?;
    let mean = |cell: &Cell| CloudNode {
        prices: cell.logs.map(|sum| (sum / cell.mass).exp()),
        probability: cell.mass,
        payoff: cell.payoff / cell.mass,
    };
    Ok(cells.iter().filter(|cell| cell.mass.is_normal()).map(mean).collect())
}

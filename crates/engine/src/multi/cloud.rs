//! The terminal nodes as a scatter of two assets.

use super::band;
use super::factors::Factors;
use super::grid::Grid;
use super::size::Job;
use super::terminal::Terminal;
use crate::contract::TOUCH;
use crate::control::Control;
use crate::error::{Result, refuse};
use crate::{Problem, Scheme};
use std::collections::BTreeMap;

/// Nodes further out are too light to see.
const SHOWN_DEVIATIONS: f64 = 5.0;
const MOST_NODES: usize = 60_000;
const CELLS_PER_SIDE: usize = 240;

#[derive(Debug, Clone, Copy)]
pub struct CloudNode {
    pub prices: [f64; 2],
    /// Of arriving here alive: with every knock-in touched, and no knock-out.
    pub probability: f64,
    /// The share of that which is paid anything. Only further assets make it other than 0 or 1.
    pub paying: f64,
    /// The mean over those paths; 0 where there are none.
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
        let job = Job::survival(&factors, band::pricing_deviations(&factors));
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
        let moves = grid.lines[pair[0]].ups().zip(grid.lines[pair[1]].ups()).map(<[f64; 2]>::from);
        let moves = moves.filter(|step| step[0].hypot(step[1]) > 1e-12).collect();
        Ok(Self { nodes, merged, moves, paying_probability })
    }
}

/// The nodes that one entry stands for.
#[derive(Clone, Copy, Default)]
struct Heap {
    mass: f64,
    /// The mean by probability, or the latest node's while there is none.
    logs: [f64; 2],
    paying_mass: f64,
    paid: f64,
}

impl Heap {
    fn add(&mut self, logs: [f64; 2], mass: f64, payoff: f64) {
        self.mass += mass;
        let share = if self.mass.is_normal() { mass / self.mass } else { 1.0 };
        self.logs = [0, 1].map(|side| self.logs[side] + share * (logs[side] - self.logs[side]));
        self.paying_mass += if payoff > 0.0 { mass } else { 0.0 };
        self.paid += mass * payoff;
    }

    fn node(&self) -> CloudNode {
        let mean = |sum: f64| if self.mass.is_normal() { sum / self.mass } else { 0.0 };
        let prices = self.logs.map(f64::exp);
        CloudNode { prices, probability: self.mass, paying: mean(self.paying_mass), payoff: mean(self.paid) }
    }
}

/// Visits the nodes that are shown, with the pair's log prices, the probability and the payoff.
fn shown(
    grid: &Grid,
    terminal: &mut Terminal,
    pair: [usize; 2],
    mut visit: impl FnMut([f64; 2], f64, f64),
) -> Result<()> {
    let (lines, nothing) = (pair.map(|asset| &grid.lines[asset]), TOUCH * grid.problem.scale());
    // The nodes that a barrier empties stay, since their rows are where it acts.
    let keeps_empty = grid.problem.has_barriers();
    terminal.walk(SHOWN_DEVIATIONS, |row, masses, payoffs| {
        let first = lines.map(|line| line.at(row, row.nodes.start));
        for (at, (mass, paid)) in masses.iter().zip(payoffs).enumerate() {
            if *mass > 0.0 || keeps_empty {
                let logs = [0, 1].map(|side| first[side] + lines[side].slope * at as f64);
                visit(logs, *mass, if *paid > nothing { *paid } else { 0.0 });
            }
        }
    })
}

/// Nodes that differ only in further assets fall on one point, and are one entry.
fn each_node(grid: &Grid, terminal: &mut Terminal, pair: [usize; 2]) -> Result<Vec<CloudNode>> {
    let mut points: BTreeMap<[i64; 2], Heap> = BTreeMap::new();
    shown(grid, terminal, pair, |logs, mass, paid| {
        points.entry(logs.map(|log| (log * 1e9).round() as i64)).or_default().add(logs, mass, paid);
    })?;
    Ok(points.values().map(Heap::node).collect())
}

fn cells(grid: &Grid, terminal: &mut Terminal, pair: [usize; 2]) -> Result<Vec<CloudNode>> {
    let scales = pair.map(|asset| {
        let (mean, reach) = grid.terminal_spread(asset, SHOWN_DEVIATIONS);
        (mean - reach, if reach > 0.0 { 0.5 * CELLS_PER_SIDE as f64 / reach } else { 0.0 })
    });
    let mut cells = vec![Heap::default(); CELLS_PER_SIDE * CELLS_PER_SIDE];
    shown(grid, terminal, pair, |logs, mass, paid| {
        let place = |side: usize| (((logs[side] - scales[side].0) * scales[side].1) as usize).min(CELLS_PER_SIDE - 1);
        cells[place(0) * CELLS_PER_SIDE + place(1)].add(logs, mass, paid);
    })?;
    Ok(cells.iter().filter(|cell| cell.mass.is_normal()).map(Heap::node).collect())
}

//! Where the nodes lie: every log price is linear in the layer and the node's indices.

use super::band::{Row, first_above};
use super::factors::Factors;
use crate::error::{Result, refuse};
use crate::text::{number, percent};
use crate::{Barrier, Problem};
use std::ops::Range;

/// Leaves room below the largest double for weights and sums.
const LARGEST_LOG: f64 = 680.0;

/// A log price over the grid.
#[derive(Clone)]
pub struct Line {
    root: f64,
    /// The change over a step on which every axis moves down.
    all_down: f64,
    /// What an up move adds to that, on each axis but the last.
    outer: Vec<f64>,
    /// The same on the last axis.
    pub slope: f64,
}

impl Line {
    fn new(root: f64, drift: f64, moves: impl Iterator<Item = f64>) -> Self {
        let mut outer: Vec<f64> = moves.map(|size| 2.0 * size).collect();
        let all_down = drift - 0.5 * outer.iter().sum::<f64>();
        let slope = outer.pop().unwrap_or_default();
        Self { root, all_down, outer, slope }
    }

    #[inline]
    pub fn at(&self, row: &Row, node: usize) -> f64 {
        // Indices fit an i32, which converts in one instruction.
        let times = |size: f64, count: usize| size * f64::from(count as i32);
        let start = self.root + times(self.all_down, row.layer) + times(self.slope, node);
        self.outer.iter().zip(row.outer).fold(start, |sum, (size, ups)| sum + times(*size, *ups))
    }

    /// In the middle of a layer.
    pub fn in_middle(&self, layer: usize) -> f64 {
        self.root + (self.all_down + 0.5 * self.ups().sum::<f64>()) * layer as f64
    }

    /// What an up move adds on each axis.
    pub fn ups(&self) -> impl Iterator<Item = f64> {
        self.outer.iter().copied().chain([self.slope])
    }

    /// No step changes the log price by more.
    pub fn longest_move(&self) -> f64 {
        let extreme = |pick: fn(f64, f64) -> f64| self.all_down + self.ups().map(|up| pick(up, 0.0)).sum::<f64>();
        extreme(f64::max).abs().max(extreme(f64::min).abs())
    }
}

/// The nodes on one side of a price level. They are one interval of every row.
pub struct HalfSpace {
    line: Line,
    level: f64,
    /// Infinite where the price is the same all along a row, which puts the whole row on one side.
    nodes_per_log: f64,
    holds_row_end: bool,
}

impl HalfSpace {
    pub fn new(line: &Line, level: f64, above: bool) -> Self {
        let nodes_per_log = line.slope.recip();
        Self { line: line.clone(), level: level.ln(), nodes_per_log, holds_row_end: above == (nodes_per_log > 0.0) }
    }

    /// The part of the row that is inside.
    #[inline]
    pub fn within(&self, row: &Row) -> Range<usize> {
        self.cut(row).unwrap_or(row.nodes.clone())
    }

    /// The same, or `None` in the common case that the row is well inside, which is quicker to tell.
    #[inline]
    pub fn cut(&self, row: &Row) -> Option<Range<usize>> {
        let (edge, Range { start, end }) =
            ((self.level - self.line.at(row, 0)) * self.nodes_per_log, row.nodes.clone());
        if self.holds_row_end {
            (edge >= f64::from(start as i32)).then(|| first_above(edge, &row.nodes)..end)
        } else {
            (edge < f64::from(end as i32)).then(|| start..first_above(edge, &row.nodes))
        }
    }
}

pub struct Grid<'a> {
    pub factors: &'a Factors<'a>,
    pub problem: &'a Problem,
    pub steps: usize,
    /// One per asset.
    pub lines: Vec<Line>,
}

impl<'a> Grid<'a> {
    pub fn new(factors: &'a Factors, steps: usize) -> Self {
        let problem = factors.problem;
        let step = problem.terms().maturity / steps as f64;
        let lines = problem.assets().iter().enumerate().map(|(at, asset)| {
            let drift = asset.log_drift() - factors.drift_in_probabilities(at);
            Line::new(asset.spot.ln(), drift * step, factors.loadings.row(at).iter().map(|g| g * step.sqrt()))
        });
        Self { factors, problem, steps, lines: lines.collect() }
    }

    /// The logarithm of the geometric mean.
    pub fn mean_line(&self) -> Line {
        let mean = |of: &dyn Fn(&Line) -> f64| self.lines.iter().map(of).sum::<f64>() / self.lines.len() as f64;
        Line {
            root: mean(&|line| line.root),
            all_down: mean(&|line| line.all_down),
            outer: (0..self.factors.axes() - 1).map(|axis| mean(&|line| line.outer[axis])).collect(),
            slope: mean(&|line| line.slope),
        }
    }

    /// The nodes at or beyond the barrier.
    pub fn touching(&self, barrier: &Barrier) -> HalfSpace {
        HalfSpace::new(&self.lines[barrier.asset], barrier.trigger(), barrier.is_up())
    }

    /// Today's value of 1 paid at the layer.
    pub fn discount(&self, layer: usize) -> f64 {
        let terms = self.problem.terms();
        (-terms.rate * terms.maturity * layer as f64 / self.steps as f64).exp()
    }

    /// The mean of an asset's terminal log price, and how far from it a band of this radius can reach.
    pub fn terminal_spread(&self, asset: usize, deviations: f64) -> (f64, f64) {
        let (stated, maturity) = (self.problem.assets()[asset], self.problem.terms().maturity);
        let whole = self.lines[asset].ups().map(f64::abs).sum::<f64>() * self.steps as f64;
        (stated.spot.ln() + stated.log_drift() * maturity, whole.min(deviations * stated.vol * maturity.sqrt()))
    }

    /// Refuses a band whose prices, or their ratios along a row, do not fit a double.
    pub fn check_range(&self, deviations: f64) -> Result<()> {
        let terms = self.problem.terms();
        for (at, asset) in self.problem.assets().iter().enumerate() {
            let (mean, reach) = self.terminal_spread(at, deviations);
            if (mean.abs() + reach + (terms.rate * terms.maturity).abs()).max(2.0 * reach) > LARGEST_LOG {
                refuse!(
                    "vol",
                    "at vol {} and maturity {} the nodes of {} steps spread too far for double precision; lower the \
                     vol or the maturity",
                    percent(asset.vol),
                    number(terms.maturity),
                    self.steps
                );
            }
        }
        Ok(())
    }
}

//! The positions of the nodes. Every log price is an affine function of the layer and of the node's indices.
//!
//! After i steps of length h, with jₖ up moves on axis k, ln S = ln S₀ + drift·i·h + √h·Σ Gₖ(2jₖ − i), where G is the
//! asset's row of loadings.

use super::band::{Row, first_above};
use super::factors::Factors;
use crate::error::{Result, refuse};
use crate::text::{number, percent};
use crate::{Barrier, Problem};
use std::ops::Range;

/// Leaves room below the largest double for weights and sums.
const LARGEST_LOG: f64 = 680.0;

/// A log price as an affine function of the layer and the indices.
#[derive(Clone)]
pub struct LogPrice {
    root: f64,
    /// The change over a step on which every axis moves down.
    all_down: f64,
    /// What an up move adds to that, on each axis but the last.
    outer: Vec<f64>,
    /// The same on the last axis.
    pub slope: f64,
}

impl LogPrice {
    fn new(root: f64, drift: f64, moves: impl Iterator<Item = f64>) -> Self {
        let mut outer: Vec<f64> = moves.map(|size| 2.0 * size).collect();
        let all_down = drift - 0.5 * outer.iter().sum::<f64>();
        let slope = outer.pop().unwrap_or_default();
        Self { root, all_down, outer, slope }
    }

    /// The log price at the node of the row's layer that has the index `node` on the last axis.
    #[inline]
    pub fn at(&self, row: &Row, node: usize) -> f64 {
        debug_assert_eq!(row.outer.len(), self.outer.len());
        // Indices fit an i32, which converts in one instruction.
        let times = |size: f64, count: usize| size * f64::from(count as i32);
        let start = self.root + times(self.all_down, row.layer) + times(self.slope, node);
        self.outer.iter().zip(row.outer).fold(start, |sum, (size, ups)| sum + times(*size, *ups))
    }

    /// The log price at the centre of a layer, where every index is half the layer.
    pub fn in_middle(&self, layer: usize) -> f64 {
        self.root + (self.all_down + 0.5 * self.ups().sum::<f64>()) * layer as f64
    }

    /// What an up move adds on each axis.
    pub fn ups(&self) -> impl Iterator<Item = f64> {
        self.outer.iter().copied().chain([self.slope])
    }

    /// The largest change of the log price over one step.
    pub fn longest_move(&self) -> f64 {
        let extreme = |pick: fn(f64, f64) -> f64| self.all_down + self.ups().map(|up| pick(up, 0.0)).sum::<f64>();
        extreme(f64::max).abs().max(extreme(f64::min).abs())
    }
}

/// The nodes on one side of a price level. They are one interval of every row.
pub struct HalfSpace {
    log_price: LogPrice,
    level: f64,
    /// Infinite where the price is the same all along a row, which puts the whole row on one side.
    nodes_per_log: f64,
    /// Whether the half-space contains the high indices of a row, rather than the low ones.
    contains_row_end: bool,
}

impl HalfSpace {
    pub fn new(log_price: &LogPrice, level: f64, above: bool) -> Self {
        let nodes_per_log = log_price.slope.recip();
        Self {
            log_price: log_price.clone(),
            level: level.ln(),
            nodes_per_log,
            contains_row_end: above == (nodes_per_log > 0.0),
        }
    }

    /// The part of the row that is inside.
    #[inline]
    pub fn within(&self, row: &Row) -> Range<usize> {
        self.cut(row).unwrap_or(row.nodes.clone())
    }

    /// The part of the row that is inside, or `None` in the common case that all of it is, which is quicker to tell.
    #[inline]
    pub fn cut(&self, row: &Row) -> Option<Range<usize>> {
        let edge = (self.level - self.log_price.at(row, 0)) * self.nodes_per_log;
        let Range { start, end } = row.nodes.clone();
        if self.contains_row_end {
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
    /// The log price of each asset.
    pub log_prices: Vec<LogPrice>,
}

impl<'a> Grid<'a> {
    pub fn new(factors: &'a Factors, steps: usize) -> Self {
        let problem = factors.problem;
        let step = problem.terms().maturity / steps as f64;
        let log_prices = problem.assets().iter().enumerate().map(|(i, asset)| {
            let drift = asset.log_drift() - factors.drift_in_probabilities(i);
            LogPrice::new(asset.spot.ln(), drift * step, factors.loadings.row(i).iter().map(|g| g * step.sqrt()))
        });
        Self { factors, problem, steps, log_prices: log_prices.collect() }
    }

    /// The logarithm of the geometric mean.
    pub fn mean_log_price(&self) -> LogPrice {
        let mean =
            |of: &dyn Fn(&LogPrice) -> f64| self.log_prices.iter().map(of).sum::<f64>() / self.log_prices.len() as f64;
        LogPrice {
            root: mean(&|log_price| log_price.root),
            all_down: mean(&|log_price| log_price.all_down),
            outer: (0..self.factors.axes() - 1).map(|axis| mean(&|log_price| log_price.outer[axis])).collect(),
            slope: mean(&|log_price| log_price.slope),
        }
    }

    /// The nodes at or beyond the barrier.
    pub fn touching(&self, barrier: &Barrier) -> HalfSpace {
        HalfSpace::new(&self.log_prices[barrier.asset], barrier.trigger(), barrier.is_up())
    }

    /// Today's value of 1 paid at the layer.
    pub fn discount(&self, layer: usize) -> f64 {
        let terms = self.problem.terms();
        (-terms.rate * terms.maturity * layer as f64 / self.steps as f64).exp()
    }

    /// The mean of an asset's terminal log price, and how far from it a band of this radius can reach.
    pub fn terminal_spread(&self, asset: usize, deviations: f64) -> (f64, f64) {
        let stated = self.problem.assets()[asset];
        let maturity = self.problem.terms().maturity;
        let whole = self.log_prices[asset].ups().map(f64::abs).sum::<f64>() * self.steps as f64;
        (stated.spot.ln() + stated.log_drift() * maturity, whole.min(deviations * stated.vol * maturity.sqrt()))
    }

    /// Refuses a band whose prices, or their ratios along a row, do not fit a double.
    pub fn check_range(&self, deviations: f64) -> Result<()> {
        let terms = self.problem.terms();
        for (i, asset) in self.problem.assets().iter().enumerate() {
            let (mean, reach) = self.terminal_spread(i, deviations);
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

//! A running maximum or minimum on fixed price levels, for payoffs that jump (Hull and White 1993).
//!
//! A move leaves the extreme M as it is, so each level's row is rolled back alone. At a node whose price S lies beyond the
//! level, the value is that of M = S, interpolated linearly between two levels. There are levels on both sides of each jump
//! in M, so nothing is interpolated across one, and a straight line cannot overshoot.
//!
//! Level 0 is the spot, and the levels run away from it. Rows come in groups, one for each set of touched knock-ins.

use super::grid::Size;
use super::jumps::levels_around;
use crate::contract::TOUCH;
use crate::contract::formula::Variable;
use crate::control::Control;
use crate::error::Result;
use crate::lattice::band::Band;
use crate::lattice::layer::Layer;
use crate::lattice::rollback::{Contract, Rollback, average};
use crate::lattice::{DiscountedProbabilities, DiscretizedOption, barriers};
use crate::numeric::{larger, rows};

/// The standard deviations of the price that the levels and the band span.
const REACH: f64 = 7.0;
/// The levels to one move, where the nodes' own prices are too many, and the fewest to the deviation of all steps.
const LEVELS_PER_MOVE: f64 = 4.0;
const FEWEST_LEVELS: f64 = 40.0;
/// Each proportional dividend adds a set of rows, and beyond this many they are thinned to even levels.
const MOST_EXACT_DIVIDENDS: usize = 8;

/// Whether the levels are all the prices that nodes have.
pub(super) fn is_exact(option: &DiscretizedOption) -> bool {
    option.tree.is_driftless() && option.problem.dividends().iter().len() <= MOST_EXACT_DIVIDENDS
}

/// 1 for the maximum and −1 for the minimum.
fn side(option: &DiscretizedOption) -> f64 {
    option.problem.statistics()[0].side().unwrap_or(1.0)
}

fn levels(option: &DiscretizedOption) -> Vec<f64> {
    let DiscretizedOption { problem, market, tree } = option;
    let side = side(option);
    let spot = problem.terms().spot[0];
    let steps = tree.steps as f64;
    let variance = tree.step.log_variance() * steps;
    let drift = tree.step.mean(|ln_factor| ln_factor) * steps;
    let paid = (market.spot / spot).ln();
    let reach =
        (side * drift).max(side * (drift + variance)).max(0.0) + (side * paid).max(0.0) + REACH * variance.sqrt();
    let stride = tree.step.stride();
    // The logarithms of the levels over the spot, counted outwards.
    let mut distances: Vec<f64> = if is_exact(option) {
        let dates = problem.dividends().iter().map(|dividend| dividend.time).chain([0.0, f64::INFINITY]);
        let rows_from = |time: f64| {
            let offset = side * (problem.dividends().unpaid(time).asset(market.spot) / spot).ln();
            let rows = (-offset / stride).floor() as i64..=((reach - offset) / stride).ceil() as i64;
            rows.map(move |row| offset + row as f64 * stride)
        };
        dates.flat_map(rows_from).collect()
    } else {
        let spacing = (stride / LEVELS_PER_MOVE).min(variance.sqrt() / FEWEST_LEVELS).max(reach / 1e5);
        (0..=(reach / spacing).ceil() as usize).map(|at| at as f64 * spacing).collect()
    };
    let samples = distances.iter().chain(&[-stride]).map(|distance| spot * (side * distance).exp()).collect();
    distances.extend(levels_around(problem, samples).into_iter().map(|level| side * (level / spot).ln()));
    distances.retain(|distance| *distance > TOUCH);
    distances.push(0.0);
    distances.sort_by(f64::total_cmp);
    distances.dedup_by(|later, earlier| *later - *earlier < TOUCH);
    distances.into_iter().map(|distance| spot * (side * distance).exp()).collect()
}

pub(super) fn size(option: &DiscretizedOption) -> Result<Size> {
    let band = Band::within(option, [REACH; 2])?;
    let steps = option.tree.steps;
    let rows = (levels(option).len() * barriers::states(&option.problem)) as f64;
    let payoff = option.problem.formula().map_or(0, |formula| formula.size()) as f64;
    let per_point = (option.tree.step.span() + 2) as f64 + if option.problem.is_european() { 0.0 } else { payoff };
    let work = rows * steps as f64 * band.nodes(steps / 2).len() as f64 * per_point;
    Ok(Size { work, memory: 16.0 * rows * band.nodes(steps).len() as f64 })
}

pub(super) fn price(option: &DiscretizedOption, control: &Control) -> Result<f64> {
    let contract =
        OnLevels { option, side: side(option), levels: levels(option), price_cache: Vec::new(), assets: Vec::new() };
    let mut rollback = Rollback::new(&option.tree, Band::within(option, [REACH; 2])?, contract)?;
    while rollback.step_back(control)? {}
    Ok(rollback.layer.row(0)[0])
}

struct OnLevels<'a> {
    option: &'a DiscretizedOption,
    side: f64,
    levels: Vec<f64>,
    price_cache: Vec<f64>,
    /// The asset's price at each node of the layer.
    assets: Vec<f64>,
}

impl OnLevels<'_> {
    fn is_beyond(&self, price: f64, level: f64) -> bool {
        self.side * (price - level) > TOUCH * level
    }

    /// The value at a node whose own price is the extreme, in the group of rows that starts at `first`.
    fn at_own_extreme(&self, layer: &Layer, first: usize, place: usize) -> f64 {
        let price = self.assets[place];
        let outer = self.levels.partition_point(|level| self.is_beyond(price, *level)).min(self.levels.len() - 1);
        let value = |level: usize| layer.row(first + level)[place];
        if outer == 0 || !self.is_beyond(self.levels[outer], price) {
            return value(outer);
        }
        let share = (price - self.levels[outer - 1]) / (self.levels[outer] - self.levels[outer - 1]);
        value(outer - 1) + share * (value(outer) - value(outer - 1))
    }
}

impl Contract for OnLevels<'_> {
    fn terminal_values(&mut self, layer: &mut Layer) {
        barriers::fill_terminal(&self.option.problem, self.levels.len(), f64::MIN, layer);
    }

    fn continuation(&mut self, weights: DiscountedProbabilities, later: &Layer, layer: &mut Layer) {
        average(weights, later, layer);
    }

    fn apply_events(&mut self, layer: &mut Layer) -> Result<()> {
        let problem = &self.option.problem;
        let index = layer.index;
        let width = layer.nodes.len();
        self.option.assets(index, layer.nodes.clone(), &mut self.price_cache, &mut self.assets);
        debug_assert!(self.assets.is_sorted() && layer.rows().is_multiple_of(self.levels.len()));
        let mut extremes = vec![0.0; width];
        let mut intrinsic = vec![0.0; width];
        for first in (0..layer.rows()).step_by(self.levels.len()) {
            let at_own: Vec<f64> = (0..width).map(|place| self.at_own_extreme(layer, first, place)).collect();
            let may_exercise =
                first + self.levels.len() == layer.rows() && problem.allows_exercise(index, self.option.tree.steps);
            for (row, level) in (first..).zip(&self.levels) {
                let values = layer.row_mut(row);
                for (place, price) in self.assets.iter().enumerate() {
                    if self.is_beyond(*price, *level) {
                        values[place] = at_own[place];
                    }
                    extremes[place] = self.side * larger(self.side * price, self.side * level);
                }
                if may_exercise {
                    let column =
                        |variable| if let Variable::Path(_) = variable { &extremes[..] } else { &self.assets[..] };
                    problem.intrinsic_along(index, &column, &mut intrinsic)?;
                    rows::max_affine(values, 1.0, &intrinsic, 0.0);
                }
            }
        }
        barriers::apply(self.option, layer);
        Ok(())
    }
}

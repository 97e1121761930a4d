//! A running mean on fixed price levels, for payoffs that jump (Hull and White 1993).
//!
//! A move from layer i to the price S′ takes the mean A to ((i + 1)·A + S′)/(i + 2). The value there is interpolated between
//! levels by a monotone cubic (Fritsch and Butland 1984), which cannot overshoot. There are levels on both sides of each jump, so
//! exercise is decided exactly there. The first steps have few paths, each of which matters, so they are followed one by one.
//!
//! Levels rise with their index. Rows come in groups, one for each set of touched knock-ins.

use super::enumeration::{self, Tail};
use super::grid::Size;
use super::jumps::levels_around;
use crate::contract::formula::Variable;
use crate::contract::{History, Statistic, TOUCH};
use crate::control::Control;
use crate::error::Result;
use crate::lattice::band::Band;
use crate::lattice::layer::Layer;
use crate::lattice::rollback::{Contract, Rollback};
use crate::lattice::{DiscountedProbabilities, DiscretizedOption, barriers};
use crate::numeric::rows;

/// The standard deviations of the price that the band spans, and that the levels span. The mean varies √3 times less.
const NODE_REACH: f64 = 6.0;
const LEVEL_REACH: f64 = 4.0;
/// The levels to one step's standard deviation.
const DENSITY: f64 = 2.5;
/// A small tree's value has larger jumps of its own, so the levels to the deviation of all steps are at least this over n.
const SMALL_TREE_DENSITY: f64 = 6000.0;
/// The first steps are followed path by path, as far as this many paths.
const FIRST_PATHS: usize = 1 << 14;
/// The operations of one interpolation.
const INTERPOLATION: f64 = 20.0;

fn levels(option: &DiscretizedOption) -> Vec<f64> {
    let DiscretizedOption { problem, market, tree } = option;
    let spot = problem.terms().spot[0];
    let steps = tree.steps as f64;
    let deviation = (tree.step.log_variance() * steps).sqrt();
    let drift = tree.step.mean(|ln_factor| ln_factor) * steps;
    let low = drift.min(0.0) + (market.spot / spot).ln() - LEVEL_REACH * deviation;
    let high = (drift + deviation * deviation).max(0.0) + LEVEL_REACH * deviation;
    let count = (2.0 * LEVEL_REACH * (DENSITY * steps.sqrt()).max(SMALL_TREE_DENSITY / steps)) as usize;
    let mut levels: Vec<f64> =
        (0..=count).map(|at| spot * (low + (high - low) * at as f64 / count as f64).exp()).collect();
    levels.extend(levels_around(problem, levels.clone()));
    levels.sort_by(f64::total_cmp);
    levels.dedup_by(|later, earlier| *later < *earlier * (1.0 + TOUCH));
    levels
}

pub(super) fn size(option: &DiscretizedOption) -> Result<Size> {
    let band = Band::within(option, [NODE_REACH; 2])?;
    let steps = option.tree.steps;
    let rows = (levels(option).len() * barriers::states(&option.problem)) as f64;
    let per_point = (option.tree.step.span() + 1) as f64 * INTERPOLATION;
    let work = rows * steps as f64 * band.nodes(steps / 2).len() as f64 * per_point;
    Ok(Size { work, memory: 16.0 * rows * band.nodes(steps).len() as f64 })
}

pub(super) fn price(option: &DiscretizedOption, control: &Control) -> Result<f64> {
    let levels = levels(option);
    let contract = OnLevels { option, levels: &levels, price_cache: Vec::new(), assets: Vec::new() };
    let mut rollback = Rollback::new(&option.tree, Band::within(option, [NODE_REACH; 2])?, contract)?;
    let first = FIRST_PATHS.ilog(option.tree.step.span() + 1) as usize;
    while rollback.layer.index > first && rollback.step_back(control)? {}

    let layer = &rollback.layer;
    let splines: Vec<Vec<Spline>> =
        (0..barriers::states(&option.problem)).map(|group| splines(layer, &levels, group)).collect();
    let value = |node: usize, touched: usize, history: History| {
        let place = node.clamp(layer.nodes.start, layer.nodes.end - 1) - layer.nodes.start;
        let mean = history.get(Statistic::Mean);
        splines[touched][place].at(&levels, levels.partition_point(|level| *level < mean), mean)
    };
    enumeration::price(option, Some(Tail { layer: layer.index, value: &value }))
}

/// One node's values and slopes at the levels.
struct Spline {
    values: Vec<f64>,
    slopes: Vec<f64>,
}

/// One for each node of the layer.
fn splines(layer: &Layer, levels: &[f64], group: usize) -> Vec<Spline> {
    let spline = |place: usize| {
        let values: Vec<f64> = (0..levels.len()).map(|level| layer.row(group * levels.len() + level)[place]).collect();
        let secant = |at: usize| (values[at + 1] - values[at]) / (levels[at + 1] - levels[at]);
        let secants: Vec<f64> = (0..levels.len() - 1).map(secant).collect();
        let harmonic =
            |pair: &[f64]| if pair[0] * pair[1] > 0.0 { 2.0 / (pair[0].recip() + pair[1].recip()) } else { 0.0 };
        let slopes =
            [secants[0]].into_iter().chain(secants.windows(2).map(harmonic)).chain(secants.last().copied()).collect();
        Spline { values, slopes }
    };
    (0..layer.nodes.len()).map(spline).collect()
}

impl Spline {
    /// `above` is the index of the first level at or above the mean. Beyond the ends the nearest value stands in.
    #[inline]
    fn at(&self, levels: &[f64], above: usize, mean: f64) -> f64 {
        let upper = above.clamp(1, levels.len() - 1);
        let lower = upper - 1;
        // A mean that is on a jump by construction must not be rounded off it.
        if mean <= levels[lower] * (1.0 + TOUCH) {
            return self.values[lower];
        } else if mean >= levels[upper] * (1.0 - TOUCH) {
            return self.values[upper];
        }
        let width = levels[upper] - levels[lower];
        let t = (mean - levels[lower]) / width;
        let rise = self.values[upper] - self.values[lower];
        let bend = (width * self.slopes[lower] - rise) * (1.0 - t) - (width * self.slopes[upper] - rise) * t;
        self.values[lower] + t * (rise + (1.0 - t) * bend)
    }
}

struct OnLevels<'a> {
    option: &'a DiscretizedOption,
    levels: &'a [f64],
    price_cache: Vec<f64>,
    /// The asset's price at each node of the layer whose events were applied last.
    assets: Vec<f64>,
}

impl Contract for OnLevels<'_> {
    fn terminal_values(&mut self, layer: &mut Layer) {
        barriers::fill_terminal(&self.option.problem, self.levels.len(), f64::MIN, layer);
    }

    fn continuation(&mut self, weights: DiscountedProbabilities, later: &Layer, layer: &mut Layer) {
        debug_assert_eq!(self.assets.len(), later.nodes.len());
        let levels = self.levels;
        let new_share = 1.0 / (later.index + 1) as f64;
        let branches: Vec<f64> = [Some(weights.down), weights.middle, Some(weights.up)].into_iter().flatten().collect();
        let mut column = vec![0.0; levels.len()];
        layer.set_rows(later.rows());
        for group in 0..later.rows() / levels.len() {
            let splines = splines(later, levels, group);
            for (place, node) in layer.nodes.clone().enumerate() {
                column.fill(0.0);
                for (rise, weight) in branches.iter().enumerate() {
                    // Beyond the band the nearest node stands in.
                    let next = (node + rise).clamp(later.nodes.start, later.nodes.end - 1) - later.nodes.start;
                    let mut above = 0;
                    for (value, level) in column.iter_mut().zip(levels) {
                        let mean = level + (self.assets[next] - level) * new_share;
                        while above < levels.len() && levels[above] < mean {
                            above += 1;
                        }
                        *value += weight * splines[next].at(levels, above, mean);
                    }
                }
                for (level, value) in column.iter().enumerate() {
                    layer.row_mut(group * levels.len() + level)[place] = *value;
                }
            }
        }
    }

    fn apply_events(&mut self, layer: &mut Layer) -> Result<()> {
        let problem = &self.option.problem;
        self.option.assets(layer.index, layer.nodes.clone(), &mut self.price_cache, &mut self.assets);
        if problem.allows_exercise(layer.index, self.option.tree.steps) {
            let mut means = vec![0.0; self.assets.len()];
            let mut intrinsic = means.clone();
            for (row, level) in (layer.rows() - self.levels.len()..).zip(self.levels) {
                means.fill(*level);
                let column = |variable| if let Variable::Path(_) = variable { &means[..] } else { &self.assets[..] };
                problem.intrinsic_along(layer.index, &column, &mut intrinsic)?;
                rows::max_affine(layer.row_mut(row), 1.0, &intrinsic, 0.0);
            }
        }
        barriers::apply(self.option, layer);
        Ok(())
    }
}

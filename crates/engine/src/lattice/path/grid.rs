//! A grid of one statistic at each node (Hull and White 1993).
//!
//! The state is the logarithm of the statistic over the node's own price. A move then changes it alike at every node, so
//! one set of interpolation weights serves a whole row. The grid's spacing shrinks like 1/√n, which makes the error of
//! six-point interpolation fall faster than the tree's own (Forsyth, Vetzal and Zvan 2002).

use crate::contract::Statistic;
use crate::contract::bounds::Bounds;
use crate::contract::formula::Variable;
use crate::control::Control;
use crate::error::Result;
use crate::lattice::band::{Band, DEVIATIONS};
use crate::lattice::layer::Layer;
use crate::lattice::rollback::{Contract, Rollback};
use crate::lattice::{DiscountedProbabilities, DiscretizedOption, Lattice, barriers};
use crate::numeric::geometric::geometric_sequence;
use crate::numeric::{rows, snapped};
use crate::scheme::Branch;

/// The standard deviations of the price, and of the mean over it, that an interpolated grid holds.
const NODE_REACH: f64 = 6.5;
const MEAN_REACH: f64 = 5.5;
/// Points of a grid of means to one step's standard deviation, and the fewest to that of all steps. No simple fraction, so
/// that the nodes meet the payoff's kink at all places within a cell.
const DENSITY: f64 = 1.13;
const LEAST_DENSITY: f64 = 19.3;
/// Points of a grid of extremes to a move, where rows drift, and the fewest to the standard deviation of all steps.
const PER_MOVE: f64 = 2.0;
const LEAST_POINTS: f64 = 40.0;
const TAPS: usize = 6;
const INVERSE_FACTORIALS: [f64; TAPS] = [1.0, 1.0, 1.0 / 2.0, 1.0 / 6.0, 1.0 / 24.0, 1.0 / 120.0];
/// The past times that stand for all when a mean's range is worked out.
const LAGS: usize = 8;

/// The states of one layer: `first`, and each `spacing` above the one before.
#[derive(Clone, Copy)]
struct Axis {
    first: f64,
    spacing: f64,
    count: usize,
}

/// The rows from `first` on, and their weights.
struct Stencil {
    first: usize,
    weights: [f64; TAPS],
    count: usize,
}

/// Where one branch leads from a row's first node.
struct Move {
    stencil: Stencil,
    node: usize,
}

impl Axis {
    fn state(&self, row: usize) -> f64 {
        self.first + row as f64 * self.spacing
    }

    /// Lagrange's weights, on fewer points near an end. Beyond it the last row stands in.
    fn stencil(&self, state: f64) -> Stencil {
        let place = snapped((state - self.first) / self.spacing).clamp(0.0, (self.count - 1) as f64);
        let below = place as usize;
        if place == below as f64 {
            return Stencil { first: below, weights: [1.0; TAPS], count: 1 };
        }
        let half = (TAPS / 2).min(below + 1).min(self.count - 1 - below);
        // An extreme's first cell is where its paths spend their time, and a straight line would bias them.
        let (first, count) =
            if below == 0 && self.first == 0.0 { (0, self.count.min(3)) } else { (below + 1 - half, 2 * half) };
        debug_assert!(first + count <= self.count, "the stencil leaves the axis");
        let offset = place - first as f64;
        // Nearly every stencil is whole, and is far quicker with its count known.
        let weights = if count == TAPS { lagrange(TAPS, offset) } else { lagrange(count, offset) };
        Stencil { first, weights, count }
    }
}

/// Each weight is the product of the distances to the points before its own, and of those to the points after it.
#[inline(always)]
fn lagrange(count: usize, offset: f64) -> [f64; TAPS] {
    let mut weights = [1.0; TAPS];
    let mut before = 1.0;
    let mut after = 1.0;
    for own in 0..count {
        let mirror = count - 1 - own;
        weights[own] *= before * INVERSE_FACTORIALS[own];
        weights[mirror] *= after * INVERSE_FACTORIALS[own];
        before *= offset - own as f64;
        after *= mirror as f64 - offset;
    }
    weights
}

/// For a mean, the state is that of the sum of the prices so far, escrow aside.
struct States<'a> {
    option: &'a DiscretizedOption,
    statistic: Statistic,
    /// For each layer, the sums so far of what scales and what is added to a net price.
    sums: Vec<[f64; 2]>,
}

impl<'a> States<'a> {
    fn new(option: &'a DiscretizedOption) -> Self {
        let running =
            (0..=option.tree.steps).filter(|_| option.problem.has_dividends()).scan([0.0; 2], |sums, layer| {
                *sums = [sums[0] + option.unpaid(layer).scale, sums[1] + option.unpaid(layer).escrow];
                Some(*sums)
            });
        Self { option, statistic: option.problem.statistics()[0], sums: running.collect() }
    }

    fn sums(&self, layer: usize) -> [f64; 2] {
        self.sums.get(layer).copied().unwrap_or([layer as f64 + 1.0, 0.0])
    }

    fn is_exact(&self) -> bool {
        self.statistic.side().is_some() && self.option.has_exact_rows()
    }

    fn band(&self) -> Result<Band> {
        Band::within(self.option, [if self.is_exact() { DEVIATIONS } else { NODE_REACH }; 2])
    }

    fn axis(&self, layer: usize) -> Axis {
        let option = self.option;
        let layers = layer as f64;
        let drift = option.tree.step.mean(|ln_factor| ln_factor);
        let variance = option.tree.step.log_variance();
        let paid = (option.unpaid(0).scale / option.unpaid(layer).scale).ln();
        if let Some(side) = self.statistic.side() {
            let per_move = PER_MOVE.max((LEAST_POINTS / (option.tree.steps as f64).sqrt()).floor());
            let spacing = option.tree.step.stride() / if self.is_exact() { 1.0 } else { per_move };
            let away = (-side * drift).max(-side * (drift + variance)).max(0.0) * layers + paid * side.max(0.0);
            let reach = if self.is_exact() { DEVIATIONS } else { NODE_REACH } * (variance * layers).sqrt();
            let count = ((away + reach) / spacing) as usize + 3 * TAPS;
            let count = if self.is_exact() { count.min(layer + 1) } else { count };
            return Axis { first: 0.0, spacing, count: if layer == 0 { 1 } else { count } };
        }
        // Each past price at its own extreme at once, which no path exceeds.
        let end = |side: f64| {
            let past = |lag: f64| {
                (side * MEAN_REACH * (variance * lag).sqrt() - lag * (drift + variance * f64::from(side < 0.0))).exp()
            };
            let mean = (0..LAGS).map(|at| past(layers * (at as f64 + 0.5) / LAGS as f64)).sum::<f64>() / LAGS as f64;
            (self.sums(layer)[0] * mean).ln()
        };
        let steps = option.tree.steps as f64;
        let spacing = (variance * steps).sqrt().min(2.0) / (DENSITY * steps.sqrt()).max(LEAST_DENSITY);
        let margin = if layer == 0 { 0 } else { TAPS };
        let first = end(-1.0) - margin as f64 * spacing;
        Axis { first, spacing, count: ((end(1.0) - first) / spacing) as usize + margin + 1 }
    }

    /// Each state of the axis after a move, given what scales a net price before and after it.
    fn moved(&self, axis: Axis, branch: Branch, [before, after]: [f64; 2]) -> Vec<f64> {
        match self.statistic.side() {
            Some(side) => {
                let shift = side * (branch.ln_factor + if before == after { 0.0 } else { (after / before).ln() });
                (0..axis.count).map(|row| (axis.state(row) - shift).max(0.0)).collect()
            }
            None => {
                let lowest = (axis.first - branch.ln_factor).exp();
                geometric_sequence(0.0, axis.spacing, axis.count)
                    .into_iter()
                    .map(|ratio| (lowest * ratio + after).ln())
                    .collect()
            }
        }
    }

    /// The statistic is the first of these times the node's net price, plus the second.
    fn statistic_line(&self, layer: usize, state: f64) -> [f64; 2] {
        match self.statistic.side() {
            Some(side) => [(side * state).exp() * self.option.unpaid(layer).scale, 0.0],
            None => [state.exp(), self.sums(layer)[1]].map(|sum| sum / (layer as f64 + 1.0)),
        }
    }
}

pub(super) struct Size {
    pub work: f64,
    pub memory: f64,
}

pub(super) fn size(option: &DiscretizedOption) -> Result<Size> {
    let states = States::new(option);
    let band = states.band()?;
    let groups = barriers::states(&option.problem) as f64;
    let points = |layer: usize| band.nodes(layer).len() as f64 * states.axis(layer).count as f64;
    let taps = (option.tree.step.span() + 1) * if states.is_exact() { 1 } else { TAPS };
    let payoff = option.problem.formula().map_or(0, |formula| formula.size()) as f64;
    let per_point = groups * taps as f64 + if option.problem.is_european() { 0.0 } else { payoff };
    let work =
        option.tree.steps as f64 * points(option.tree.steps / 2) * per_point + points(option.tree.steps) * payoff;
    Ok(Size { work, memory: 16.0 * groups * points(option.tree.steps) })
}

pub(super) fn price(option: &DiscretizedOption, control: &Control) -> Result<f64> {
    let states = States::new(option);
    let band = states.band()?;
    let axis = states.axis(option.tree.steps);
    let grid = Grid {
        states,
        axis,
        price_cache: Vec::new(),
        prices: Vec::new(),
        statistics: Vec::new(),
        intrinsic: Vec::new(),
    };
    let mut rollback = Rollback::new(&option.tree, band, grid)?;
    while rollback.step_back(control)? {}
    // Some interpolation weights are negative, which can leave a worthless option just below 0.
    let can_be_negative = Bounds::of(&option.problem).lower.value < 0.0;
    Ok(rollback.layer.row(0)[0].max(if can_be_negative { option.problem.lower_bound() } else { 0.0 }))
}

/// A layer has a row for each state, in a group for each set of touched knock-ins.
struct Grid<'a> {
    states: States<'a>,
    /// The axis of the layer that was given values last.
    axis: Axis,
    price_cache: Vec<f64>,
    prices: Vec<f64>,
    statistics: Vec<f64>,
    intrinsic: Vec<f64>,
}

impl Contract for Grid<'_> {
    fn terminal_values(&mut self, layer: &mut Layer) {
        barriers::fill_terminal(&self.states.option.problem, self.axis.count, f64::MIN, layer);
    }

    /// A move changes the state too, so the weights of each branch are spread over a stencil of rows.
    fn continuation(&mut self, _: DiscountedProbabilities, later: &Layer, layer: &mut Layer) {
        let option = self.states.option;
        let later_axis = self.axis;
        let axis = self.states.axis(layer.index);
        let groups = barriers::states(&option.problem);
        let discount = option.tree.step_discount();
        let scales = [option.unpaid(layer.index).scale, option.unpaid(later.index).scale];
        let first = layer.nodes.start;
        let count = layer.nodes.len();
        self.axis = axis;
        layer.set_rows(groups * axis.count);
        let moves_by = |branch: Branch| {
            let to = |state: f64| {
                let mut stencil = later_axis.stencil(state);
                stencil.weights.iter_mut().for_each(|weight| *weight *= discount * branch.probability);
                Move { stencil, node: first + branch.rise }
            };
            self.states.moved(axis, branch, scales).into_iter().map(to).collect()
        };
        let (moves, no_floor): (Vec<Vec<Move>>, _) =
            (option.tree.step.branches().map(moves_by).collect(), vec![f64::MIN; count]);
        for row in 0..axis.count {
            for group in 0..groups {
                let from = |own: &Move, tap: usize| {
                    later.starting_at(group * later_axis.count + own.stencil.first + tap, own.node, count)
                };
                let values = layer.row_mut(group * axis.count + row);
                if let [downs, ups] = &moves[..]
                    && let (down, up) = (&downs[row], &ups[row])
                    && down.stencil.count == TAPS
                    && up.stencil.count == TAPS
                {
                    let mut weights = [0.0; 2 * TAPS];
                    let mut sources = [&[][..]; 2 * TAPS];
                    for tap in 0..TAPS {
                        (weights[tap], weights[TAPS + tap]) = (down.stencil.weights[tap], up.stencil.weights[tap]);
                        (sources[tap], sources[TAPS + tap]) = (from(down, tap), from(up, tap));
                    }
                    rows::combine_with_floor(values, weights, sources, &no_floor);
                    continue;
                }
                values.fill(0.0);
                for own in moves.iter().map(|each| &each[row]) {
                    match own.stencil.count {
                        TAPS => rows::add(values, own.stencil.weights, std::array::from_fn(|tap| from(own, tap))),
                        taps => {
                            (0..taps).for_each(|tap| rows::add(values, [own.stencil.weights[tap]], [from(own, tap)]))
                        }
                    }
                }
            }
        }
    }

    fn apply_events(&mut self, layer: &mut Layer) -> Result<()> {
        let option = self.states.option;
        let index = layer.index;
        if option.problem.allows_exercise(index, option.tree.steps) {
            option.assets(index, layer.nodes.clone(), &mut self.price_cache, &mut self.prices);
            self.intrinsic.resize(self.prices.len(), 0.0);
            let (middle, ratios) = option.tree.prices(index, layer.nodes.clone(), &mut self.price_cache);
            let alive = layer.rows() - self.axis.count;
            for row in 0..self.axis.count {
                let [slope, offset] = self.states.statistic_line(index, self.axis.state(row));
                self.statistics.clear();
                self.statistics.extend(ratios.iter().map(|ratio| slope * middle * ratio + offset));
                let column =
                    |variable| if let Variable::Path(_) = variable { &self.statistics[..] } else { &self.prices[..] };
                option.problem.intrinsic_along(index, &column, &mut self.intrinsic)?;
                rows::max_affine(layer.row_mut(alive + row), 1.0, &self.intrinsic, 0.0);
            }
        }
        barriers::apply(option, layer);
        Ok(())
    }
}

//! Two assets with barriers or early exercise, by explicit finite differences for the Black-Scholes PDE.
//!
//! In the log prices x and y, with τ the time to maturity, V_τ = ½σ₁²V_xx + ρσ₁σ₂V_xy + ½σ₂²V_yy + μ₁V_x + μ₂V_y − rV.
//! The stencil has seven points, with the cross derivative along the diagonal that has the sign of ρ (Kushner and
//! Dupuis 1992). Each axis is uniform, and has a grid line on each barrier. The time step is proportional to the square
//! of the spacing, so one Richardson extrapolation removes both errors.
//!
//! Values are stored row by row: node `row * width + column` has the first asset's price `row` and the second's price
//! `column`. The outermost nodes are never stepped, so the stencil stays within the grid.

use super::barrier_levels::{BarrierLevels, price_range};
use super::richardson::{GridValue, extrapolate, interpolate};
use super::{Effort, ReferenceValue};
use crate::contract::{Exercise, Payoff, Problem, TOUCH};
use crate::control::Control;
use crate::error::Result;
use crate::numeric::rows;
use std::ops::Range;

/// The grid spans this many standard deviations either way.
const REACH: f64 = 5.0;
/// The coarsest grid's cells per standard deviation.
const CELLS: f64 = 3.0;
/// The ratio σ²·dt/dx². Above ½ the explicit scheme is unstable.
const MESH_RATIO: f64 = 0.42;
/// The target uncertainty, as a fraction of the problem's scale.
const RELATIVE_TARGET: f64 = 4e-6;
/// The payoff is averaged over this many points each way in a cell, so that its kinks may fall anywhere.
const SAMPLES: usize = 6;
/// The most node updates of one grid, at full and at rough effort.
const FULL_WORK: f64 = 4e9;
const ROUGH_WORK: f64 = 3e7;
/// Nodes added to each side of the window, so that the interpolation at the spots reads only nodes that were stepped.
const WINDOW_MARGIN: usize = 6;

/// One asset's grid.
struct Axis {
    levels: BarrierLevels,
    /// The logarithm of a price that is on the grid, and the coarsest spacing.
    anchor: f64,
    spacing: f64,
    /// The lowest and highest log price.
    ends: [f64; 2],
}

impl Axis {
    /// `None` if more than two prices must lie on the axis, which a uniform grid cannot promise.
    fn new(problem: &Problem, asset: usize) -> Option<Self> {
        let levels = BarrierLevels::on(problem, asset);
        let [low, high] = price_range(problem, asset, REACH);
        let ends = [
            levels.knock_outs[0].map_or(low, |out| out.max(low)),
            levels.knock_outs[1].map_or(high, |out| out.min(high)),
        ];
        let strike = problem.terms().payoff.is_digital().then(|| problem.strike(asset));
        let mut fixed: Vec<f64> =
            levels.all().chain(strike).filter(|price| (ends[0]..=ends[1]).contains(price)).map(f64::ln).collect();
        fixed.sort_by(f64::total_cmp);
        fixed.dedup();
        let usual = problem.assets()[asset].vol * problem.terms().maturity.sqrt() / CELLS;
        let (anchor, spacing) = match fixed[..] {
            [] => (problem.assets()[asset].spot.ln(), usual),
            [only] => (only, usual),
            [first, second] => (first, (second - first) / ((second - first) / usual).round().max(2.0)),
            _ => return None,
        };
        (spacing > 0.0).then(|| Self { levels, anchor, spacing, ends: ends.map(f64::ln) })
    }

    /// The first and last nodes of the coarsest grid, counted from the anchor. An end within 1e-6 cells of a node is on
    /// it.
    fn extent(&self) -> [f64; 2] {
        let [low, high] = self.ends.map(|end| (end - self.anchor) / self.spacing);
        [(low + 1e-6).floor(), (high - 1e-6).ceil()]
    }

    /// The nodes' log prices, with each coarse cell cut into `refinement` cells.
    fn log_prices(&self, refinement: usize) -> Vec<f64> {
        let [first, last] = self.extent();
        (0..=(last - first) as usize * refinement)
            .map(|i| self.anchor + self.spacing * (first + i as f64 / refinement as f64))
            .collect()
    }
}

pub fn value(problem: &Problem, effort: Effort, control: &Control) -> Result<Option<ReferenceValue>> {
    let Some(first) = Axis::new(problem, 0) else { return Ok(None) };
    let Some(second) = Axis::new(problem, 1) else { return Ok(None) };
    // A typed jump can run anywhere between the lines.
    if problem.formula().is_some() && problem.has_jump() {
        return Ok(None);
    }
    let axes = [first, second];
    let terms = problem.terms();
    let dates = if let Exercise::Bermudan(dates) = terms.exercise { dates } else { 1 };
    let needed = [0, 1].map(|i| (problem.assets()[i].vol / axes[i].spacing).powi(2) * terms.maturity / MESH_RATIO);
    let steps = (needed[0].max(needed[1]) / dates as f64).ceil() * dates as f64;
    let cells: f64 = axes.iter().map(|axis| axis.extent()[1] - axis.extent()[0]).product();
    let states = axes.iter().flat_map(|axis| axis.levels.knock_ins).flatten().fold(1.0, |states, _| 2.0 * states);
    // A cell's update is done in vectors, for about an eighth of what the limit counts as one operation.
    let max_work = (8.0 * control.limits.work).min(if effort == Effort::Full { FULL_WORK } else { ROUGH_WORK });
    let solve = |refinement: usize| {
        if !(4.0..=max_work).contains(&(steps * cells * states * (refinement as f64).powi(4))) {
            return Ok(None);
        }
        let grid = Grid { problem, log_prices: axes.each_ref().map(|axis| axis.log_prices(refinement)), axes: &axes };
        grid.solve(steps as usize * refinement * refinement, dates, control).map(Some)
    };
    extrapolate(solve, RELATIVE_TARGET, problem)
}

/// Rows are the first asset's prices, and columns the second's.
struct Grid<'a> {
    problem: &'a Problem,
    axes: &'a [Axis; 2],
    log_prices: [Vec<f64>; 2],
}

/// A point of the stencil: its offset in the stored values, and its discounted transition probability.
#[derive(Clone, Copy)]
struct StencilPoint {
    offset: isize,
    weight: f64,
}

/// A barrier's line of nodes.
struct BarrierLine {
    asset: usize,
    index: usize,
    is_above: bool,
}

impl Grid<'_> {
    fn width(&self) -> usize {
        self.log_prices[1].len()
    }

    /// One entry for each barrier that `of` selects. It is `None` for a barrier that is off the grid, and so never
    /// touched.
    fn lines(&self, of: fn(&BarrierLevels) -> [Option<f64>; 2]) -> Vec<Option<BarrierLine>> {
        let line = |asset: usize, side: usize| {
            let level = of(&self.axes[asset].levels)[side]?.ln();
            let index = self.log_prices[asset]
                .iter()
                .position(|log_price| (log_price - level).abs() < 1e-5 * self.axes[asset].spacing);
            Some(index.map(|index| BarrierLine { asset, index, is_above: side == 1 }))
        };
        [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter().filter_map(|(asset, side)| line(asset, side)).collect()
    }

    fn nodes(&self, line: &BarrierLine) -> impl Iterator<Item = usize> {
        debug_assert!(line.index < self.log_prices[line.asset].len());
        let (first, stride) = if line.asset == 0 { (line.index * self.width(), 1) } else { (line.index, self.width()) };
        (0..self.log_prices[1 - line.asset].len()).map(move |i| first + i * stride)
    }

    /// The payoff at each node, averaged over `samples` by `samples` points of its cell.
    fn payoffs(&self, samples: usize) -> Vec<f64> {
        // A digital put is exercised on its strike too, as it is just below.
        let below = if self.problem.terms().payoff == Payoff::DigitalPut { 10.0 * TOUCH } else { 0.0 };
        let mut prices = self.log_prices.each_ref().map(|log_prices| {
            let offset = |i: usize| (log_prices[1] - log_prices[0]) * ((i as f64 + 0.5) / samples as f64 - 0.5) - below;
            log_prices
                .iter()
                .flat_map(|log_price| (0..samples).map(move |i| (log_price + offset(i)).exp()))
                .collect::<Vec<f64>>()
        });
        // A digital whose strike is on a knock-out can be exercised only from this side of it.
        for barrier in self.problem.knock_outs().filter(|_| self.problem.has_jump() && samples == 1) {
            let limit = if barrier.is_up() { f64::min } else { f64::max };
            prices[barrier.asset].iter_mut().for_each(|price| *price = limit(*price, barrier.just_short()));
        }
        let mean = |firsts: &[f64], seconds: &[f64]| {
            let payoffs =
                firsts.iter().flat_map(|first| seconds.iter().map(|second| self.problem.payoff(&[*first, *second])));
            payoffs.sum::<f64>() / (samples * samples) as f64
        };
        prices[0]
            .chunks(samples)
            .flat_map(|firsts| prices[1].chunks(samples).map(|seconds| mean(firsts, seconds)))
            .collect()
    }

    /// The weights of one explicit Euler step of length `dt`. Before discounting they sum to 1.
    fn stencil(&self, dt: f64) -> [StencilPoint; 7] {
        let assets = self.problem.assets();
        let correlation = self.problem.terms().pairs().correlation(0, 1);
        let spacing = self.log_prices.each_ref().map(|log_prices| log_prices[1] - log_prices[0]);
        let [rows, columns] = [0, 1].map(|i| 0.5 * dt * (assets[i].vol / spacing[i]).powi(2));
        let [up, right] = [0, 1].map(|i| 0.5 * dt * assets[i].log_drift() / spacing[i]);
        let cross = correlation.abs() * (rows * columns).sqrt();
        let rows = rows - cross;
        let columns = columns - cross;
        let width = self.width() as isize;
        let diagonal = if correlation > 0.0 { width + 1 } else { width - 1 };
        let discount = (-self.problem.terms().rate * dt).exp();
        [
            (-diagonal, cross),
            (-width, rows - up),
            (-1, columns - right),
            (0, 1.0 - 2.0 * (rows + columns + cross)),
            (1, columns + right),
            (width, rows + up),
            (diagonal, cross),
        ]
        .map(|(offset, probability)| StencilPoint { offset, weight: probability * discount })
    }

    /// The interior nodes of an axis that the spot can reach within this fraction of the option's life. Only they are
    /// stepped.
    fn window(&self, asset: usize, fraction: f64) -> Range<usize> {
        let underlying = self.problem.assets()[asset];
        let maturity = self.problem.terms().maturity;
        let log_prices = &self.log_prices[asset];
        let reach = (REACH + 1.0) * underlying.vol * (fraction * maturity).sqrt()
            + (underlying.carry.abs() + underlying.vol * underlying.vol) * fraction * maturity;
        let [from, to] = [-reach, reach]
            .map(|offset| log_prices.partition_point(|log_price| *log_price < underlying.spot.ln() + offset));
        from.saturating_sub(WINDOW_MARGIN).max(1)..(to + WINDOW_MARGIN).min(log_prices.len() - 1)
    }

    /// Steps back from maturity to today. `steps` is a multiple of `dates`, so each Bermudan date is on a time step.
    fn solve(&self, steps: usize, dates: usize, control: &Control) -> Result<GridValue> {
        debug_assert!(steps > 0 && steps.is_multiple_of(dates));
        let terms = self.problem.terms();
        let width = self.width();
        let knock_ins = self.lines(|levels| levels.knock_ins);
        let knock_outs = self.lines(|levels| levels.knock_outs);
        let stencil = self.stencil(terms.maturity / steps as f64);
        let payoffs = self.payoffs(1);
        if !payoffs.iter().all(|payoff| payoff.is_finite()) {
            return Ok(GridValue { value: f64::NAN, uncertainty: 0.0 });
        }
        let is_american = terms.exercise == Exercise::American;
        let no_obstacle = vec![f64::MIN; width];
        // A state's index has a bit for each knock-in that is still to be touched.
        let mut states = vec![vec![terms.rebate; payoffs.len()]; 1 << knock_ins.len()];
        states[0] = self.payoffs(SAMPLES);
        let mut buffers = states.clone();
        let averaged = states[0].clone();
        for layer in (0..=steps).rev() {
            control.check()?;
            let [rows, columns] = [0, 1].map(|asset| self.window(asset, layer as f64 / steps as f64));
            debug_assert!(
                rows.start > 0 && rows.end < self.log_prices[0].len() && columns.start > 0 && columns.end < width
            );
            for pending in 0..states.len() {
                let is_exercised = is_american && pending == 0;
                for row in rows.clone().filter(|_| layer < steps) {
                    let nodes = row * width + columns.start..row * width + columns.end;
                    let later = stencil
                        .map(|point| &states[pending][nodes.start.wrapping_add_signed(point.offset)..][..nodes.len()]);
                    let obstacle = if is_exercised { &payoffs[nodes.clone()] } else { &no_obstacle[..nodes.len()] };
                    rows::combine_with_floor(
                        &mut buffers[pending][nodes],
                        stencil.map(|point| point.weight),
                        later,
                        obstacle,
                    );
                }
                std::mem::swap(&mut states[pending], &mut buffers[pending]);
                if pending == 0 && (1..steps).contains(&layer) && layer % (steps / dates) == 0 {
                    if self.problem.is_continuous() {
                        self.exercise(&mut states[0], &payoffs);
                    } else if terms.cash > 0.0 {
                        // A digital is exercised in the fraction of the cell that is in the money.
                        let take = |(continuation, intrinsic): (&mut f64, &f64)| {
                            *continuation += intrinsic / terms.cash * (terms.cash - *continuation).max(0.0)
                        };
                        states[0].iter_mut().zip(&averaged).for_each(take);
                    }
                }
                for (bit, line) in knock_ins.iter().enumerate().filter(|(bit, _)| pending >> bit & 1 == 1) {
                    line.iter()
                        .flat_map(|line| self.nodes(line))
                        .for_each(|node| states[pending][node] = states[pending ^ 1 << bit][node]);
                }
                for node in knock_outs.iter().flatten().flat_map(|line| self.nodes(line)) {
                    states[pending][node] = if is_exercised { terms.rebate.max(payoffs[node]) } else { terms.rebate };
                }
            }
        }
        Ok(self.value_at_spots(
            &states[states.len() - 1],
            &knock_ins,
            (is_american && knock_ins.is_empty()).then_some(&payoffs),
        ))
    }

    /// Exercises on a Bermudan date. The gain max(g, 0) is averaged over each cell with g taken as linear, so that the
    /// error does not depend on where the exercise boundary falls.
    fn exercise(&self, values: &mut [f64], payoffs: &[f64]) {
        debug_assert!(values.len() == payoffs.len() && values.len() == self.log_prices[0].len() * self.width());
        let gains: Vec<f64> =
            payoffs.iter().zip(&*values).map(|(payoff, continuation)| payoff - continuation).collect();
        let width = self.width();
        for (node, gain) in gains.iter().enumerate() {
            let is_inner = (1..width - 1).contains(&(node % width)) && (width..gains.len() - width).contains(&node);
            let change = |stride: usize| 0.5 * (gains[node + stride] - gains[node - stride]);
            let is_edge = is_inner
                && [node - 1, node + 1, node - width, node + width].iter().any(|other| gains[*other] * gain < 0.0);
            let span = if is_edge { change(1).hypot(change(width)) } else { 0.0 };
            values[node] +=
                if gain.abs() < 0.5 * span { (gain + 0.5 * span).powi(2) / (2.0 * span) } else { gain.max(0.0) };
        }
    }

    /// The value at the spots, by bicubic interpolation. `obstacle` is the intrinsic values, if the option may be
    /// exercised today.
    fn value_at_spots(
        &self,
        values: &[f64],
        knock_ins: &[Option<BarrierLine>],
        obstacle: Option<&Vec<f64>>,
    ) -> GridValue {
        let spots = &self.problem.terms().spot;
        let width = self.width();
        let [rows, columns] = [0, 1].map(|asset| {
            let edge = |is_above: bool| {
                knock_ins
                    .iter()
                    .flatten()
                    .find(|line| line.asset == asset && line.is_above == is_above)
                    .map(|line| line.index)
            };
            edge(false).unwrap_or(0)..edge(true).map_or(self.log_prices[asset].len(), |last| last + 1)
        });
        let along = |row: usize| {
            interpolate(
                &self.log_prices[1][columns.clone()],
                |i| values[(rows.start + row) * width + columns.start + i],
                spots[1].ln(),
            )
        };
        let value = interpolate(&self.log_prices[0][rows.clone()], along, spots[0].ln());
        let Some(obstacle) = obstacle else { return GridValue { value, uncertainty: 0.0 } };
        // Near the exercise boundary every grid may exercise where the true option is held. The premium's curvature
        // over one cell bounds that error.
        let [row, column] = [0, 1].map(|i| {
            self.log_prices[i]
                .partition_point(|log_price| *log_price < spots[i].ln() - 1e-9)
                .clamp(2, self.log_prices[i].len().max(5) - 3)
        });
        let premium = |node: usize| values.get(node).map_or(0.0, |value| value - obstacle[node]);
        let uncertainty = |stride: usize| {
            let run: Vec<f64> = (0..5).map(|i| premium(row * width + column + i * stride - 2 * stride)).collect();
            let curvatures = run.windows(3).map(|three| (three[0] - 2.0 * three[1] + three[2]).abs() / 4.0);
            if (1..5).contains(&run.iter().filter(|premium| **premium <= 0.0).count()) {
                curvatures.fold(0.0, f64::max)
            } else {
                0.0
            }
        };
        GridValue { value: value.max(self.problem.payoff(spots)), uncertainty: uncertainty(1).max(uncertainty(width)) }
    }
}

//! Two assets with barriers or early exercise, by explicit finite differences on even grids of log prices that have a
//! line on each barrier. The time step goes with the square of the spacing, so one extrapolation serves both.

use super::levels::{Levels, reach};
use super::richardson::{Solved, extrapolate, interpolate};
use super::{Effort, ReferenceValue};
use crate::contract::{Exercise, Payoff, Problem, TOUCH};
use crate::control::Control;
use crate::error::Result;
use crate::numeric::rows;
use std::ops::Range;

/// Standard deviations either way, and the coarsest grid's cells to each.
const REACH: f64 = 5.0;
const CELLS: f64 = 3.0;
/// The variance of a time step over the squared spacing; above a half the scheme is unstable.
const DIFFUSION: f64 = 0.42;
/// The uncertainty that is aimed at, as a share of the problem's scale.
const TARGET: f64 = 4e-6;
/// The payoff is averaged over this many points each way in a cell, so that its kinks may fall anywhere.
const SAMPLES: usize = 6;

/// One asset's grid.
struct Axis {
    levels: Levels,
    /// The logarithm of a price that is on the grid, and the coarsest spacing.
    anchor: f64,
    spacing: f64,
    /// Of the logarithm.
    ends: [f64; 2],
}

impl Axis {
    /// `None` if more than two prices must be on it.
    fn new(problem: &Problem, asset: usize) -> Option<Self> {
        let (levels, [low, high]) = (Levels::on(problem, asset), reach(problem, asset, REACH));
        let ends = [levels.outs[0].map_or(low, |out| out.max(low)), levels.outs[1].map_or(high, |out| out.min(high))];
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

    /// The first and last nodes of the coarsest grid, counted from the anchor.
    fn extent(&self) -> [f64; 2] {
        let [low, high] = self.ends.map(|end| (end - self.anchor) / self.spacing);
        [(low + 1e-6).floor(), (high - 1e-6).ceil()]
    }

    fn places(&self, fineness: usize) -> Vec<f64> {
        let [first, last] = self.extent();
        (0..=(last - first) as usize * fineness)
            .map(|at| self.anchor + self.spacing * (first + at as f64 / fineness as f64))
            .collect()
    }
}

pub fn value(problem: &Problem, effort: Effort, control: &Control) -> Result<Option<ReferenceValue>> {
    let (Some(first), Some(second)) = (Axis::new(problem, 0), Axis::new(problem, 1)) else { return Ok(None) };
    // A typed jump can run anywhere between the lines.
    if problem.formula().is_some() && problem.has_jump() {
        return Ok(None);
    }
    let (axes, terms) = ([first, second], problem.terms());
    let dates = if let Exercise::Bermudan(dates) = terms.exercise { dates } else { 1 };
    let needed = [0, 1].map(|at| (problem.assets()[at].vol / axes[at].spacing).powi(2) * terms.maturity / DIFFUSION);
    let steps = (needed[0].max(needed[1]) / dates as f64).ceil() * dates as f64;
    let cells: f64 = axes.iter().map(|axis| axis.extent()[1] - axis.extent()[0]).product();
    let states = axes.iter().flat_map(|axis| axis.levels.ins).flatten().fold(1.0, |states, _| 2.0 * states);
    // A cell's update is done in vectors, for about an eighth of what the limit counts as one operation.
    let most_work = (8.0 * control.limits.work).min(if effort == Effort::Full { 4e9 } else { 3e7 });
    let solve = |fineness: usize| {
        if !(4.0..=most_work).contains(&(steps * cells * states * (fineness as f64).powi(4))) {
            return Ok(None);
        }
        let grid = Grid { problem, places: axes.each_ref().map(|axis| axis.places(fineness)), axes: &axes };
        grid.solve(steps as usize * fineness * fineness, dates, control).map(Some)
    };
    extrapolate(solve, TARGET, problem)
}

/// Rows are the first asset's prices, and columns the second's.
struct Grid<'a> {
    problem: &'a Problem,
    axes: &'a [Axis; 2],
    places: [Vec<f64>; 2],
}

/// A node so far along the rows from another, and its discounted chance.
#[derive(Clone, Copy)]
struct Tap {
    offset: isize,
    weight: f64,
}

/// A barrier's line of nodes.
struct Line {
    asset: usize,
    index: usize,
    is_above: bool,
}

impl Grid<'_> {
    fn width(&self) -> usize {
        self.places[1].len()
    }

    /// One that is off the grid is never touched.
    fn lines(&self, of: fn(&Levels) -> [Option<f64>; 2]) -> Vec<Option<Line>> {
        let line = |asset: usize, side: usize| {
            let level = of(&self.axes[asset].levels)[side]?.ln();
            let index =
                self.places[asset].iter().position(|place| (place - level).abs() < 1e-5 * self.axes[asset].spacing);
            Some(index.map(|index| Line { asset, index, is_above: side == 1 }))
        };
        [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter().filter_map(|(asset, side)| line(asset, side)).collect()
    }

    fn nodes(&self, line: &Line) -> impl Iterator<Item = usize> {
        let (first, stride) = if line.asset == 0 { (line.index * self.width(), 1) } else { (line.index, self.width()) };
        (0..self.places[1 - line.asset].len()).map(move |at| first + at * stride)
    }

    /// At each node, averaged over `samples` points each way.
    fn payoffs(&self, samples: usize) -> Vec<f64> {
        // A digital put is exercised on its strike too, as it is just below.
        let below = if self.problem.terms().payoff == Payoff::DigitalPut { 10.0 * TOUCH } else { 0.0 };
        let prices = self.places.each_ref().map(|places| {
            let offset = |at: usize| (places[1] - places[0]) * ((at as f64 + 0.5) / samples as f64 - 0.5) - below;
            places.iter().flat_map(|place| (0..samples).map(move |at| (place + offset(at)).exp())).collect::<Vec<f64>>()
        });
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

    /// The nodes one step later that give a node its value. The correlation goes along its own diagonal.
    fn stencil(&self, length: f64) -> [Tap; 7] {
        let (assets, correlation) = (self.problem.assets(), self.problem.terms().pairs().correlation(0, 1));
        let spacing = self.places.each_ref().map(|places| places[1] - places[0]);
        let [rows, columns] = [0, 1].map(|at| 0.5 * length * (assets[at].vol / spacing[at]).powi(2));
        let [up, right] = [0, 1].map(|at| 0.5 * length * assets[at].log_drift() / spacing[at]);
        let shared = correlation.abs() * (rows * columns).sqrt();
        let (rows, columns, width) = (rows - shared, columns - shared, self.width() as isize);
        let diagonal = if correlation > 0.0 { width + 1 } else { width - 1 };
        let discount = (-self.problem.terms().rate * length).exp();
        [
            (-diagonal, shared),
            (-width, rows - up),
            (-1, columns - right),
            (0, 1.0 - 2.0 * (rows + columns + shared)),
            (1, columns + right),
            (width, rows + up),
            (diagonal, shared),
        ]
        .map(|(offset, chance)| Tap { offset, weight: chance * discount })
    }

    /// The inner nodes that the spot can reach by this share of the life.
    fn window(&self, asset: usize, share: f64) -> Range<usize> {
        let (own, maturity, places) =
            (self.problem.assets()[asset], self.problem.terms().maturity, &self.places[asset]);
        let reach = (REACH + 1.0) * own.vol * (share * maturity).sqrt()
            + (own.carry.abs() + own.vol * own.vol) * share * maturity;
        let [from, to] = [-reach, reach].map(|offset| places.partition_point(|place| *place < own.spot.ln() + offset));
        from.saturating_sub(6).max(1)..(to + 6).min(places.len() - 1)
    }

    fn solve(&self, steps: usize, dates: usize, control: &Control) -> Result<Solved> {
        let (terms, width) = (self.problem.terms(), self.width());
        let (ins, outs) = (self.lines(|levels| levels.ins), self.lines(|levels| levels.outs));
        let (stencil, payoffs) = (self.stencil(terms.maturity / steps as f64), self.payoffs(1));
        if !payoffs.iter().all(|paid| paid.is_finite()) {
            return Ok(Solved { value: f64::NAN, doubt: 0.0 });
        }
        let (is_american, no_floor) = (terms.exercise == Exercise::American, vec![f64::MIN; width]);
        // A state's index has a bit for each knock-in that is still to be touched.
        let mut states = vec![vec![terms.rebate; payoffs.len()]; 1 << ins.len()];
        states[0] = self.payoffs(SAMPLES);
        let (mut spares, averaged) = (states.clone(), states[0].clone());
        for layer in (0..=steps).rev() {
            control.check()?;
            let [rows, columns] = [0, 1].map(|asset| self.window(asset, layer as f64 / steps as f64));
            for waiting in 0..states.len() {
                let is_exercised = is_american && waiting == 0;
                for row in rows.clone().filter(|_| layer < steps) {
                    let own = row * width + columns.start..row * width + columns.end;
                    let later =
                        stencil.map(|tap| &states[waiting][own.start.wrapping_add_signed(tap.offset)..][..own.len()]);
                    let floor = if is_exercised { &payoffs[own.clone()] } else { &no_floor[..own.len()] };
                    rows::diffuse(&mut spares[waiting][own], stencil.map(|tap| tap.weight), later, floor);
                }
                std::mem::swap(&mut states[waiting], &mut spares[waiting]);
                if waiting == 0 && (1..steps).contains(&layer) && layer % (steps / dates) == 0 {
                    if self.problem.is_continuous() {
                        self.exercise(&mut states[0], &payoffs);
                    } else if terms.cash > 0.0 {
                        // Cash is taken in the share of a cell that pays it.
                        let take =
                            |(held, paid): (&mut f64, &f64)| *held += paid / terms.cash * (terms.cash - *held).max(0.0);
                        states[0].iter_mut().zip(&averaged).for_each(take);
                    }
                }
                for (bit, line) in ins.iter().enumerate().filter(|(bit, _)| waiting >> bit & 1 == 1) {
                    line.iter()
                        .flat_map(|line| self.nodes(line))
                        .for_each(|node| states[waiting][node] = states[waiting ^ 1 << bit][node]);
                }
                for node in outs.iter().flatten().flat_map(|line| self.nodes(line)) {
                    states[waiting][node] = if is_exercised { terms.rebate.max(payoffs[node]) } else { terms.rebate };
                }
            }
        }
        Ok(self.today(&states[states.len() - 1], &ins, (is_american && ins.is_empty()).then_some(&payoffs)))
    }

    /// A Bermudan date. The gain is averaged over each cell, so that the boundary may fall anywhere.
    fn exercise(&self, values: &mut [f64], payoffs: &[f64]) {
        let (gains, width): (Vec<f64>, _) =
            (payoffs.iter().zip(&*values).map(|(payoff, held)| payoff - held).collect(), self.width());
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

    /// `floor` is the payoffs, where the option may be exercised today.
    fn today(&self, values: &[f64], ins: &[Option<Line>], floor: Option<&Vec<f64>>) -> Solved {
        let (spots, width) = (&self.problem.terms().spot, self.width());
        let [rows, columns] = [0, 1].map(|asset| {
            let edge = |is_above: bool| {
                ins.iter()
                    .flatten()
                    .find(|line| line.asset == asset && line.is_above == is_above)
                    .map(|line| line.index)
            };
            edge(false).unwrap_or(0)..edge(true).map_or(self.places[asset].len(), |last| last + 1)
        });
        let along = |row: usize| {
            interpolate(
                &self.places[1][columns.clone()],
                |at| values[(rows.start + row) * width + columns.start + at],
                spots[1].ln(),
            )
        };
        let value = interpolate(&self.places[0][rows.clone()], along, spots[0].ln());
        let Some(floor) = floor else { return Solved { value, doubt: 0.0 } };
        // Beside the exercise boundary every grid may exercise where the true option is held, within a cell's curvature.
        let [row, column] = [0, 1].map(|at| {
            self.places[at]
                .partition_point(|place| *place < spots[at].ln() - 1e-9)
                .clamp(2, self.places[at].len().max(5) - 3)
        });
        let premium = |node: usize| values.get(node).map_or(0.0, |value| value - floor[node]);
        let doubt = |stride: usize| {
            let run: Vec<f64> = (0..5).map(|at| premium(row * width + column + at * stride - 2 * stride)).collect();
            let bends = run.windows(3).map(|three| (three[0] - 2.0 * three[1] + three[2]).abs() / 4.0);
            if (1..5).contains(&run.iter().filter(|premium| **premium <= 0.0).count()) {
                bends.fold(0.0, f64::max)
            } else {
                0.0
            }
        };
        Solved { value: value.max(self.problem.payoff(spots)), doubt: doubt(1).max(doubt(width)) }
    }
}

//! Any contract on one asset by finite differences, on a grid fitted to its dates and barriers.
//!
//! The grid is of the asset's own price, escrow included, so that barriers and the strike stand still. Time steps are
//! second-order backward differences (Gear 1971), shortest just before each date.

use super::dates::{Date, dates};
use super::levels::Levels;
use super::richardson::{Solved, extrapolate, interpolate};
use super::{Effort, ReferenceValue, mesh};
use crate::contract::{Exercise, Problem, TOUCH};
use crate::control::Control;
use crate::error::Result;
use crate::numeric::tridiagonal::{Row, Sweeps};

/// Time steps of the coarsest grid, without dates.
const STEPS: f64 = 20.0;
/// The uncertainty that is aimed at, as a share of the problem's scale.
const TARGET: f64 = 8e-8;
/// A value is read this share of the price to either side of a node, since it may jump there.
const BESIDE: f64 = 10.0 * TOUCH;

pub fn value(problem: &Problem, effort: Effort, control: &Control) -> Result<Option<ReferenceValue>> {
    let (Some(dates), levels) = (dates(problem), Levels::on(problem, 0)) else { return Ok(None) };
    let coarse_steps =
        |pair: &[Date]| (STEPS * ((pair[1].time - pair[0].time) / problem.terms().maturity).sqrt()).max(3.0) as usize;
    let most_work = control.limits.work.min(if effort == Effort::Full { 2.5e7 } else { 2e5 });
    let solve = |fineness: usize| {
        let Some(prices) = mesh::prices(problem, &levels, &dates, fineness) else { return Ok(None) };
        let mut grid = Grid::new(problem, levels, prices);
        if !grid.payoffs.iter().all(|paid| paid.is_finite()) {
            return Ok(None);
        }
        let steps: usize = dates.windows(2).map(coarse_steps).sum();
        if (fineness * steps * grid.prices.len()) as f64 > most_work {
            return Ok(None);
        }
        for (at, pair) in dates.windows(2).enumerate().rev() {
            grid.cross(&pair[1], at + 2 == dates.len());
            grid.roll(pair[1].time, pair[0].time, fineness * coarse_steps(pair), control)?;
        }
        Ok(Some(grid.today(&dates[0])))
    };
    extrapolate(solve, TARGET, problem)
}

/// The option while some knock-ins are still to be touched: bit 0 of its index for the one below, bit 1 for that above.
struct State {
    /// Its first and last nodes.
    ends: [usize; 2],
    values: Vec<f64>,
    /// One time step later.
    later: Vec<f64>,
}

struct Grid<'a> {
    problem: &'a Problem,
    levels: Levels,
    prices: Vec<f64>,
    payoffs: Vec<f64>,
    states: [Option<State>; 4],
    is_american: bool,
}

impl<'a> Grid<'a> {
    fn new(problem: &'a Problem, levels: Levels, prices: Vec<f64>) -> Self {
        let last = prices.len() - 1;
        let state = |waiting: usize| {
            let end = |side: usize| match (waiting >> side & 1 == 1, levels.ins[side]) {
                (false, _) => Some(side * last),
                (true, level) => {
                    level.map(|level| prices.partition_point(|price| *price < level * (1.0 - BESIDE)).min(last))
                }
            };
            Some(State { ends: [end(0)?, end(1)?], values: vec![0.0; last + 1], later: vec![0.0; last + 1] })
        };
        // A digital is exercised on its strike from either side.
        let payoff = |price: &f64| match problem.is_continuous() {
            true => problem.payoff(&[*price]),
            false => [-BESIDE, 0.0, BESIDE]
                .map(|by| problem.payoff(&[price * (1.0 + by)]))
                .into_iter()
                .fold(f64::MIN, f64::max),
        };
        let is_american = problem.terms().exercise == Exercise::American;
        Self {
            problem,
            levels,
            payoffs: prices.iter().map(payoff).collect(),
            states: std::array::from_fn(state),
            prices,
            is_american,
        }
    }

    /// The state after the asset has been at this price, or `None` if that knocks the option out.
    fn touching(&self, waiting: usize, price: f64) -> Option<usize> {
        let touched = |[below, above]: [Option<f64>; 2]| {
            usize::from(below.is_some_and(|level| price <= level))
                | usize::from(above.is_some_and(|level| price >= level)) << 1
        };
        (touched(self.levels.outs) == 0).then(|| waiting & !touched(self.levels.ins))
    }

    fn held(&self, waiting: usize, price: f64) -> f64 {
        let Some(state) = self.touching(waiting, price).and_then(|waiting| self.states[waiting].as_ref()) else {
            return self.problem.terms().rebate;
        };
        let [first, last] = state.ends;
        interpolate(&self.prices[first..=last], |at| state.values[first + at], price.max(self.prices[first]))
    }

    /// From just after a date to just before it.
    fn cross(&mut self, date: &Date, is_maturity: bool) {
        let (problem, prices) = (self.problem, &self.prices);
        let crossed = |waiting: usize| {
            let may_exercise = waiting == 0 && (self.is_american || (date.is_bermudan && !is_maturity));
            // The value, and the gain from exercise.
            let beside = |node: usize, side: f64| {
                let price = (prices[node] * (1.0 + side * BESIDE))
                    .clamp(prices[0] * (1.0 + BESIDE), prices[prices.len() - 1] * (1.0 - BESIDE));
                let held = match self.touching(waiting, date.ex_dividend(price)) {
                    _ if !is_maturity => self.held(waiting, date.ex_dividend(price)),
                    Some(0) => problem.payoff(&[date.ex_dividend(price)]),
                    _ => problem.terms().rebate,
                };
                let gain = if may_exercise { problem.payoff(&[price]) - held } else { 0.0 };
                (held + gain.max(0.0), gain)
            };
            let sides: Vec<_> = (0..prices.len()).map(|node| [beside(node, -1.0), beside(node, 1.0)]).collect();
            let cells = |node: usize| {
                [prices[node] - prices[node.saturating_sub(1)], prices[(node + 1).min(prices.len() - 1)] - prices[node]]
            };
            let mean = |(node, [below, above]): (usize, &[(f64, f64); 2])| {
                let [lower, upper] = cells(node);
                (lower * below.0 + upper * above.0) / (lower + upper)
            };
            let mut values: Vec<f64> = sides.iter().enumerate().map(mean).collect();
            // A kink between two nodes adds an area that depends on where it falls, which would spoil extrapolation.
            for (node, pair) in sides.windows(2).enumerate() {
                let (below, above) = (pair[0][1].1, pair[1][0].1);
                if below * above < 0.0 {
                    let holding = node + usize::from(above < 0.0);
                    let share = cells(node)[1] / cells(holding).iter().sum::<f64>();
                    values[holding] += share * below * above / (below - above).abs();
                }
            }
            values
        };
        let crossed: [_; 4] = std::array::from_fn(|waiting| self.states[waiting].as_ref().map(|_| crossed(waiting)));
        for (state, values) in self.states.iter_mut().flatten().zip(crossed.into_iter().flatten()) {
            state.values = values;
        }
    }

    /// Back from one date to the one before.
    fn roll(&mut self, from: f64, to: f64, steps: usize, control: &Control) -> Result<()> {
        let (market, rebate) = (self.problem.lognormal(), self.problem.terms().rebate);
        let (mut rows, mut sweeps) = (vec![Row::default(); self.prices.len()], Sweeps::new(self.prices.len()));
        let weights = |near: &[f64]| {
            let (lower, upper) = (near[1] - near[0], near[2] - near[1]);
            [lower, upper, 1.0 / (lower * (lower + upper)), 1.0 / (upper * (lower + upper))]
        };
        let weights: Vec<[f64; 4]> = self.prices.windows(3).map(weights).collect();
        let escrow_then = self.problem.dividends().unpaid(from).escrow;
        let unit = (from - to) / (steps * steps) as f64;
        for step in 0..steps {
            control.check()?;
            let length = unit * (2 * step + 1) as f64;
            let growth = if step == 0 { 0.0 } else { length / (unit * (2 * step - 1) as f64) };
            let escrow = escrow_then * (-market.rate * unit * ((step + 1) * (step + 1)) as f64).exp();
            let own = (1.0 + 2.0 * growth) / (1.0 + growth) + length * market.rate;
            for ((row, price), [lower, upper, by_lower, by_upper]) in
                rows[1..].iter_mut().zip(&self.prices[1..]).zip(&weights)
            {
                let risky = (price - escrow).max(0.0);
                let (variance, drift) = ((market.vol * risky).powi(2), market.carry * risky + market.rate * escrow);
                (row.below, row.above) =
                    (length * (variance - drift * upper) * by_lower, length * (variance + drift * lower) * by_upper);
                row.own = own + row.below + row.above;
            }
            for waiting in 0..self.states.len() {
                let Some(mut state) = self.states[waiting].take() else { continue };
                let ([first, last], floor) = (state.ends, (self.is_american && waiting == 0).then_some(&self.payoffs));
                for (later, value) in state.later.iter_mut().zip(&state.values) {
                    *later = (1.0 + growth) * value - growth * growth / (1.0 + growth) * *later;
                }
                for end in state.ends {
                    let value = match self.touching(waiting, self.prices[end]).map(|met| &self.states[met]) {
                        Some(Some(met)) => met.values[end],
                        // An asset that a dividend has ruined stays at 0. Any other end is so far out that any value will do.
                        Some(None) => state.later[end] / own,
                        None => rebate,
                    };
                    state.later[end] = floor.map_or(value, |floor| value.max(floor[end]));
                }
                sweeps.solve(
                    &rows[first..=last],
                    floor.map(|floor| &floor[first..=last]),
                    &mut state.later[first..=last],
                );
                std::mem::swap(&mut state.values, &mut state.later);
                self.states[waiting] = Some(state);
            }
        }
        Ok(())
    }

    fn today(&self, date: &Date) -> Solved {
        let (spot, waiting) =
            (self.problem.terms().spot[0], self.states.iter().rposition(Option::is_some).unwrap_or(0));
        let value = self.held(waiting, date.ex_dividend(spot));
        let Some(state) = self.states[0].as_ref().filter(|_| self.is_american && waiting == 0) else {
            return Solved { value, doubt: 0.0 };
        };
        // Beside the exercise boundary every grid may exercise where the true option is held, within a cell's curvature.
        let node = self.prices.partition_point(|price| *price < date.ex_dividend(spot)).clamp(3, self.prices.len() - 4);
        let premium = |at: usize| state.values[at] - self.payoffs[at];
        let exercised = (node - 2..=node + 2)
            .filter(|at| premium(*at) <= 0.0 && self.payoffs[*at] > self.problem.lower_bound())
            .count();
        let bend = |at: usize| {
            let slope = |at: usize| (premium(at + 1) - premium(at)) / (self.prices[at + 1] - self.prices[at]);
            (slope(at) - slope(at - 1)).abs() * (self.prices[at + 1] - self.prices[at - 1]) / 8.0
        };
        let doubt = if (1..5).contains(&exercised) { (node - 2..=node + 2).map(bend).fold(0.0, f64::max) } else { 0.0 };
        Solved { value: value.max(self.problem.payoff(&[spot])), doubt }
    }
}

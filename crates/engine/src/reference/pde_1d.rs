//! Any contract on one asset, by finite differences for the Black-Scholes PDE on a grid fitted to its dates and
//! barriers.
//!
//! With τ the time to maturity and E the escrowed dividends, V_τ = ½σ²(S − E)²·V_SS + (b(S − E) + rE)·V_S − rV. The
//! grid is in the asset's price S, escrow included, so that barriers and the strike stay on their nodes. Derivatives in
//! S are central differences on the non-uniform grid. Time steps are variable-step BDF2 (Gear 1971), and are shortest
//! just before each date, where the value has a kink. American exercise makes each step an obstacle problem.
//!
//! A state's index `pending` has bit 0 set while the knock-in below is untouched, and bit 1 for the one above. State 0
//! is the active option. Every state is indexed by the nodes of the whole grid, but is valid only between its `ends`.

use super::barrier_levels::BarrierLevels;
use super::dates::{Date, dates};
use super::richardson::{GridValue, extrapolate, interpolate};
use super::{Effort, ReferenceValue, mesh};
use crate::contract::{Exercise, Problem, TOUCH};
use crate::control::Control;
use crate::error::Result;
use crate::numeric::tridiagonal::{Row, TridiagonalSolver};

/// Time steps of the coarsest grid, without dates.
const STEPS: f64 = 20.0;
/// The target uncertainty, as a fraction of the problem's scale.
const RELATIVE_TARGET: f64 = 8e-8;
/// A value is read this fraction of the price to either side of a node, since it may jump there.
const SIDE_OFFSET: f64 = 10.0 * TOUCH;
/// The fewest time steps between two dates, on the coarsest grid.
const MIN_STEPS: f64 = 3.0;
/// The most nodes times time steps of one grid, at full and at rough effort.
const FULL_WORK: f64 = 2.5e7;
const ROUGH_WORK: f64 = 2e5;

pub fn value(problem: &Problem, effort: Effort, control: &Control) -> Result<Option<ReferenceValue>> {
    let Some(dates) = dates(problem) else { return Ok(None) };
    let levels = BarrierLevels::on(problem, 0);
    let coarse_steps = |pair: &[Date]| {
        (STEPS * ((pair[1].time - pair[0].time) / problem.terms().maturity).sqrt()).max(MIN_STEPS) as usize
    };
    let max_work = control.limits.work.min(if effort == Effort::Full { FULL_WORK } else { ROUGH_WORK });
    let solve = |refinement: usize| {
        let Some(prices) = mesh::prices(problem, &levels, &dates, refinement) else { return Ok(None) };
        let mut grid = Grid::new(problem, levels, prices);
        if !grid.payoffs.iter().all(|payoff| payoff.is_finite()) {
            return Ok(None);
        }
        let steps: usize = dates.windows(2).map(coarse_steps).sum();
        if (refinement * steps * grid.prices.len()) as f64 > max_work {
            return Ok(None);
        }
        for (i, pair) in dates.windows(2).enumerate().rev() {
            grid.apply_events(&pair[1], i + 2 == dates.len());
            grid.step_back(pair[1].time, pair[0].time, refinement * coarse_steps(pair), control)?;
        }
        Ok(Some(grid.value_at_spot(&dates[0])))
    };
    extrapolate(solve, RELATIVE_TARGET, problem)
}

/// The option's values for one set of pending knock-ins.
struct State {
    /// The first and last nodes: a pending knock-in's, or else the grid's.
    ends: [usize; 2],
    values: Vec<f64>,
    /// The values one time step later, which BDF2 needs. A step reuses them for its right-hand side.
    later: Vec<f64>,
}

struct Grid<'a> {
    problem: &'a Problem,
    levels: BarrierLevels,
    prices: Vec<f64>,
    payoffs: Vec<f64>,
    states: [Option<State>; 4],
    is_american: bool,
}

impl<'a> Grid<'a> {
    fn new(problem: &'a Problem, levels: BarrierLevels, prices: Vec<f64>) -> Self {
        debug_assert!(prices.len() > 8 && prices.is_sorted_by(|a, b| a < b));
        let last = prices.len() - 1;
        let state = |pending: usize| {
            let end = |side: usize| match (pending >> side & 1 == 1, levels.knock_ins[side]) {
                (false, _) => Some(side * last),
                (true, level) => {
                    level.map(|level| prices.partition_point(|price| *price < level * (1.0 - SIDE_OFFSET)).min(last))
                }
            };
            Some(State { ends: [end(0)?, end(1)?], values: vec![0.0; last + 1], later: vec![0.0; last + 1] })
        };
        // A digital is exercised on its strike from either side, except from beyond a knock-out.
        let payoff = |price: &f64| match problem.is_continuous() {
            true => problem.payoff(&[*price]),
            false => [-SIDE_OFFSET, 0.0, SIDE_OFFSET]
                .into_iter()
                .map(|by| {
                    (price * (1.0 + by)).clamp(prices[0] * (1.0 + SIDE_OFFSET), prices[last] * (1.0 - SIDE_OFFSET))
                })
                .map(|price| problem.payoff(&[price]))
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
    fn state_after(&self, pending: usize, price: f64) -> Option<usize> {
        let touched = |[below, above]: [Option<f64>; 2]| {
            usize::from(below.is_some_and(|level| price <= level))
                | usize::from(above.is_some_and(|level| price >= level)) << 1
        };
        (touched(self.levels.knock_outs) == 0).then(|| pending & !touched(self.levels.knock_ins))
    }

    /// The continuation value at any price, by cubic interpolation in the state that the price leads to.
    fn continuation_value(&self, pending: usize, price: f64) -> f64 {
        let Some(state) = self.state_after(pending, price).and_then(|pending| self.states[pending].as_ref()) else {
            return self.problem.terms().rebate;
        };
        let [first, last] = state.ends;
        interpolate(&self.prices[first..=last], |i| state.values[first + i], price.max(self.prices[first]))
    }

    /// Applies a date's dividends and exercise right, which takes the values from just after the date to just before
    /// it.
    ///
    /// A node takes the mean of its two one-sided limits, weighted by the adjacent cells, so that a jump keeps
    /// second-order convergence.
    fn apply_events(&mut self, date: &Date, is_maturity: bool) {
        let problem = self.problem;
        let prices = &self.prices;
        let before_date = |pending: usize| {
            let may_exercise = pending == 0 && (self.is_american || (date.is_bermudan && !is_maturity));
            // The value just to one side of a node, and the gain from exercise there.
            let one_sided = |node: usize, side: f64| {
                let price = (prices[node] * (1.0 + side * SIDE_OFFSET))
                    .clamp(prices[0] * (1.0 + SIDE_OFFSET), prices[prices.len() - 1] * (1.0 - SIDE_OFFSET));
                let continuation = match self.state_after(pending, date.ex_dividend(price)) {
                    _ if !is_maturity => self.continuation_value(pending, date.ex_dividend(price)),
                    Some(0) => problem.payoff(&[date.ex_dividend(price)]),
                    _ => problem.terms().rebate,
                };
                let gain = if may_exercise { problem.payoff(&[price]) - continuation } else { 0.0 };
                (continuation + gain.max(0.0), gain)
            };
            let sides: Vec<_> = (0..prices.len()).map(|node| [one_sided(node, -1.0), one_sided(node, 1.0)]).collect();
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
                let below = pair[0][1].1;
                let above = pair[1][0].1;
                if below * above < 0.0 {
                    let continuation_node = node + usize::from(above < 0.0);
                    let fraction = cells(node)[1] / cells(continuation_node).iter().sum::<f64>();
                    values[continuation_node] += fraction * below * above / (below - above).abs();
                }
            }
            values
        };
        let before_date: [_; 4] =
            std::array::from_fn(|pending| self.states[pending].as_ref().map(|_| before_date(pending)));
        for (state, values) in self.states.iter_mut().flatten().zip(before_date.into_iter().flatten()) {
            state.values = values;
        }
    }

    /// Steps the PDE back from the time `from` to the earlier time `to`. Step k, counted from 0, has a length
    /// proportional to 2k + 1.
    ///
    /// With ω = dt / previous dt, BDF2 is ((1 + 2ω)/(1 + ω) − dt·L)·V_new = (1 + ω)·V − ω²/(1 + ω)·V_old, where L is
    /// the right side of the PDE. The first step has ω = 0, which is implicit Euler.
    fn step_back(&mut self, from: f64, to: f64, steps: usize, control: &Control) -> Result<()> {
        debug_assert!(from >= to && steps > 0);
        debug_assert!(
            self.states
                .iter()
                .flatten()
                .all(|state| state.ends[0] <= state.ends[1] && state.values.len() == self.prices.len())
        );
        let market = self.problem.lognormal();
        let rebate = self.problem.terms().rebate;
        let mut rows = vec![Row::default(); self.prices.len()];
        let mut solver = TridiagonalSolver::new(self.prices.len());
        let weights = |near: &[f64]| {
            let lower = near[1] - near[0];
            let upper = near[2] - near[1];
            [lower, upper, 1.0 / (lower * (lower + upper)), 1.0 / (upper * (lower + upper))]
        };
        let weights: Vec<[f64; 4]> = self.prices.windows(3).map(weights).collect();
        let escrow_then = self.problem.dividends().unpaid(from).escrow;
        let unit = (from - to) / (steps * steps) as f64;
        for step in 0..steps {
            control.check()?;
            let dt = unit * (2 * step + 1) as f64;
            let omega = if step == 0 { 0.0 } else { dt / (unit * (2 * step - 1) as f64) };
            let escrow = escrow_then * (-market.rate * unit * ((step + 1) * (step + 1)) as f64).exp();
            let diagonal = (1.0 + 2.0 * omega) / (1.0 + omega) + dt * market.rate;
            for ((row, price), [lower, upper, by_lower, by_upper]) in
                rows[1..].iter_mut().zip(&self.prices[1..]).zip(&weights)
            {
                let risky = (price - escrow).max(0.0);
                let variance = (market.vol * risky).powi(2);
                let drift = market.carry * risky + market.rate * escrow;
                row.below = dt * (variance - drift * upper) * by_lower;
                row.above = dt * (variance + drift * lower) * by_upper;
                row.diagonal = diagonal + row.below + row.above;
            }
            for pending in 0..self.states.len() {
                let Some(mut state) = self.states[pending].take() else { continue };
                let [first, last] = state.ends;
                let obstacle = (self.is_american && pending == 0).then_some(&self.payoffs);
                for (later, value) in state.later.iter_mut().zip(&state.values) {
                    *later = (1.0 + omega) * value - omega * omega / (1.0 + omega) * *later;
                }
                for end in state.ends {
                    let value =
                        match self.state_after(pending, self.prices[end]).map(|next_state| &self.states[next_state]) {
                            Some(Some(next_state)) => next_state.values[end],
                            // An asset that a dividend has dropped to 0 stays there. Any other end is so far out that any value will do.
                            Some(None) => state.later[end] / diagonal,
                            None => rebate,
                        };
                    state.later[end] = obstacle.map_or(value, |obstacle| value.max(obstacle[end]));
                }
                solver.solve(
                    &rows[first..=last],
                    obstacle.map(|obstacle| &obstacle[first..=last]),
                    &mut state.later[first..=last],
                );
                std::mem::swap(&mut state.values, &mut state.later);
                self.states[pending] = Some(state);
            }
        }
        Ok(())
    }

    /// The value at the spot.
    fn value_at_spot(&self, date: &Date) -> GridValue {
        let spot = self.problem.terms().spot[0];
        let pending = self.states.iter().rposition(Option::is_some).unwrap_or(0);
        let value = self.continuation_value(pending, date.ex_dividend(spot));
        let Some(state) = self.states[0].as_ref().filter(|_| self.is_american && pending == 0) else {
            return GridValue { value, uncertainty: 0.0 };
        };
        // Near the exercise boundary every grid may exercise where the true option is held. The premium's curvature
        // over one cell bounds that error.
        let node = self.prices.partition_point(|price| *price < date.ex_dividend(spot)).clamp(3, self.prices.len() - 4);
        let premium = |i: usize| state.values[i] - self.payoffs[i];
        let exercised = (node - 2..=node + 2)
            .filter(|i| premium(*i) <= 0.0 && self.payoffs[*i] > self.problem.lower_bound())
            .count();
        let curvature_error = |i: usize| {
            let slope = |i: usize| (premium(i + 1) - premium(i)) / (self.prices[i + 1] - self.prices[i]);
            (slope(i) - slope(i - 1)).abs() * (self.prices[i + 1] - self.prices[i - 1]) / 8.0
        };
        let uncertainty = if (1..5).contains(&exercised) {
            (node - 2..=node + 2).map(curvature_error).fold(0.0, f64::max)
        } else {
            0.0
        };
        GridValue { value: value.max(self.problem.payoff(&[spot])), uncertainty }
    }
}

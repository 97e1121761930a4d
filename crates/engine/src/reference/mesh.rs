//! One asset's grid of prices: densest at the spot, with a node on every price at which the value bends or jumps.

use super::dates::Date;
use super::levels::{Levels, reach};
use crate::contract::Problem;

/// Standard deviations either way. What is assumed at that distance weighs less than 1e-9.
const REACH: f64 = 6.2;
/// Cells of the coarsest grid, and the standard deviations from the spot within which they are nearly even.
const CELLS: f64 = 72.0;
const DENSE: f64 = 1.0;
/// Prices this share of a coarse cell apart count as one.
const APART: f64 = 1e-4;
/// Only so many dividends get a node where they drop the asset onto a barrier, or to 0.
const MOST_DROPS: usize = 12;
/// This share of the spot stands for 0, to which a dividend can drop the asset.
const RUIN: f64 = 1e-7;

/// Each cell of the coarsest grid is cut into `fineness`. `None` where numbers cannot tell its nodes apart, or hold them.
pub fn prices(problem: &Problem, levels: &Levels, dates: &[Date], fineness: usize) -> Option<Vec<f64>> {
    // Dividends that are not escrowed carry the probability away from the spot.
    let fall = problem.dividends().unpaid(0.0).scale.ln();
    let (spot, width) = (problem.terms().spot[0], DENSE * problem.lognormal().deviation().max(0.5 * fall));
    // Tavella and Randall 2000.
    let place = |price: f64| ((price / spot).ln() / width).asinh();
    // A typed payoff that grows fast draws its value from further out.
    let further = problem.profile().map_or(0.0, |profile| profile.reach[0].max(profile.reach[1]) - 8.5).max(0.0);
    let [low, high] = reach(problem, 0, REACH + further);
    let low = if problem.dividends().has_drops() { low.max(RUIN * spot) } else { low };
    let mut fixed =
        vec![levels.outs[0].map_or(low, |out| out.max(low)), levels.outs[1].map_or(high, |out| out.min(high))];
    let (inside, cell) = (fixed[0]..fixed[1], (place(fixed[1]) - place(fixed[0])) / CELLS);
    let mut fix = |price: f64, apart: f64| {
        if inside.contains(&price) && fixed.iter().all(|other| (place(*other) - place(price)).abs() > apart * cell) {
            fixed.push(price);
        }
    };
    let last_drop = problem.last_dividend();
    levels.ins.into_iter().flatten().for_each(|level| fix(level, 1e-4 * APART));
    problem
        .kinks()
        .into_iter()
        .flat_map(|kink| [kink.price + last_drop, kink.price])
        .for_each(|price| fix(price, APART));
    let paying = dates.iter().filter(|date| date.cash > 0.0 || date.kept < 1.0);
    let ruin = problem.dividends().has_drops().then_some(0.0);
    for date in paying.take(MOST_DROPS).chain(dates.last()) {
        [levels.outs[0], levels.ins[0], ruin]
            .into_iter()
            .flatten()
            .for_each(|level| fix(date.cum_dividend(level), APART));
    }
    fix(spot, 0.05);
    fixed.sort_by(f64::total_cmp);

    let mut prices = vec![fixed[0]];
    for ends in fixed.windows(2) {
        let (from, to) = (place(ends[0]), place(ends[1]));
        let cells = fineness * (((to - from) / cell).round() as usize).max(1);
        let inner = (1..cells).map(|at| spot * (width * (from + (to - from) * at as f64 / cells as f64).sinh()).exp());
        prices.extend(inner.chain([ends[1]]));
    }
    let is_spread =
        prices[prices.len() - 1] > prices[0] * (1.0 + 1e-8) && prices[0] > 1e-100 && prices[prices.len() - 1] < 1e100;
    (is_spread && prices.len() > 8 && prices.is_sorted_by(|a, b| a < b)).then_some(prices)
}

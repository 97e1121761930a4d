//! The price grid of the one-dimensional PDE. It is densest at the spot, and has a node on every kink and jump of the
//! value.
//!
//! Between those fixed nodes it is uniform in ξ = asinh(ln(S/spot)/width) (Tavella and Randall 2000). Prices rise
//! strictly with the index, and every refinement keeps the nodes of the coarsest grid, so that Richardson extrapolation
//! applies.

use super::barrier_levels::{BarrierLevels, price_range};
use super::dates::Date;
use crate::contract::Problem;

/// The grid spans this many standard deviations either way. The boundary condition there has a weight below 1e-9.
const REACH: f64 = 6.2;
/// The cells of the coarsest grid.
const CELLS: f64 = 72.0;
/// The grid is nearly uniform within this many standard deviations of the spot.
const UNIFORM_WIDTH: f64 = 1.0;
/// Prices less than this fraction of a coarse cell apart share one node.
const MIN_SEPARATION: f64 = 1e-4;
/// Only so many dividends get a node where they drop the asset onto a barrier, or to 0.
const MAX_DROPS: usize = 12;
/// This fraction of the spot stands for 0, to which a dividend can drop the asset.
const NEAR_ZERO: f64 = 1e-7;
/// The spot can be interpolated, so it gets a node only if that is this fraction of a coarse cell from all others.
const SPOT_SEPARATION: f64 = 0.05;
/// A typed payoff's reach beyond this many standard deviations is added to the grid's.
const USUAL_REACH: f64 = 8.5;

/// The nodes, with each cell of the coarsest grid cut into `refinement` cells. `None` if double precision cannot hold
/// or separate them.
pub fn prices(problem: &Problem, levels: &BarrierLevels, dates: &[Date], refinement: usize) -> Option<Vec<f64>> {
    // Dividends that are not escrowed carry the probability away from the spot.
    let fall = problem.dividends().unpaid(0.0).scale.ln();
    let spot = problem.terms().spot[0];
    let width = UNIFORM_WIDTH * problem.lognormal().deviation().max(0.5 * fall);
    let stretched = |price: f64| ((price / spot).ln() / width).asinh();
    // A typed payoff that grows fast draws its value from further out.
    let further =
        problem.profile().map_or(0.0, |profile| profile.reach[0].max(profile.reach[1]) - USUAL_REACH).max(0.0);
    let [low, high] = price_range(problem, 0, REACH + further);
    let low = if problem.dividends().has_drops() { low.max(NEAR_ZERO * spot) } else { low };
    let mut fixed = vec![
        levels.knock_outs[0].map_or(low, |out| out.max(low)),
        levels.knock_outs[1].map_or(high, |out| out.min(high)),
    ];
    let inside = fixed[0]..fixed[1];
    let cell = (stretched(fixed[1]) - stretched(fixed[0])) / CELLS;
    let mut fix = |price: f64, separation: f64| {
        if inside.contains(&price)
            && fixed.iter().all(|other| (stretched(*other) - stretched(price)).abs() > separation * cell)
        {
            fixed.push(price);
        }
    };
    let last_drop = problem.last_dividend();
    levels.knock_ins.into_iter().flatten().for_each(|level| fix(level, 1e-4 * MIN_SEPARATION));
    problem
        .kinks()
        .into_iter()
        .flat_map(|kink| [kink.price + last_drop, kink.price])
        .for_each(|price| fix(price, MIN_SEPARATION));
    let paying = dates.iter().filter(|date| date.cash > 0.0 || date.kept < 1.0);
    let zero = problem.dividends().has_drops().then_some(0.0);
    for date in paying.take(MAX_DROPS).chain(dates.last()) {
        [levels.knock_outs[0], levels.knock_ins[0], zero]
            .into_iter()
            .flatten()
            .for_each(|level| fix(date.cum_dividend(level), MIN_SEPARATION));
    }
    fix(spot, SPOT_SEPARATION);
    fixed.sort_by(f64::total_cmp);

    let mut prices = vec![fixed[0]];
    for ends in fixed.windows(2) {
        let from = stretched(ends[0]);
        let to = stretched(ends[1]);
        let cells = refinement * (((to - from) / cell).round() as usize).max(1);
        let inner = (1..cells).map(|i| spot * (width * (from + (to - from) * i as f64 / cells as f64).sinh()).exp());
        prices.extend(inner.chain([ends[1]]));
    }
    // The PDE squares prices and divides by squared spacings, and reads a stencil of seven nodes around the spot.
    let is_representable =
        prices[prices.len() - 1] > prices[0] * (1.0 + 1e-8) && prices[0] > 1e-100 && prices[prices.len() - 1] < 1e100;
    (is_representable && prices.len() > 8 && prices.is_sorted_by(|a, b| a < b)).then_some(prices)
}

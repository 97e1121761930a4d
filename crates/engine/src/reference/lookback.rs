//! European payoffs of the terminal price and of one continuously monitored extreme: the maximum (`side` 1) or the
//! minimum (`side` −1).

use super::{Effort, ReferenceMethod, ReferenceValue, typed};
use crate::contract::{History, Lognormal, Problem};
use crate::control::Control;
use crate::error::Result;
use crate::numeric::normal::{cdf, pdf};
use crate::numeric::quadrature::{integrate, panels};

/// The normal density is truncated at this many standard deviations.
const REACH: f64 = 9.0;
/// The extreme is integrated up to this many standard deviations beyond both ends of the path.
const EXTREME_REACH: f64 = 5.0;
/// Beyond this σ√T the prices in the tail overflow.
const MAX_DEVIATION: f64 = 10.0;

/// The value with the log of the extreme moved towards the spot by `shortfall`, as discrete monitoring does. `None` for
/// any other contract.
pub fn value(problem: &Problem, shortfall: f64, effort: Effort, control: &Control) -> Result<Option<ReferenceValue>> {
    let side = if let [statistic] = problem.statistics() { statistic.side() } else { None };
    let Some(side) = side else { return Ok(None) };
    let market = problem.lognormal();
    if problem.terms().payoff.is_lookback() {
        let extreme = market.discount() * mean_extreme(&market, side) * (-side * shortfall).exp();
        return Ok(Some(ReferenceValue::closed(
            side * (extreme - market.prepaid_forward()),
            ReferenceMethod::Lookback,
        )));
    }
    if effort == Effort::Formulas || market.deviation() > MAX_DEVIATION {
        return Ok(None);
    }
    let mean = by_quadrature(problem, side, shortfall, control);
    control.check()?;
    Ok(mean.map(|mean| ReferenceValue::integral(market.discount() * mean, problem)))
}

/// The expected extreme (Goldman, Sosin and Gatto 1979), arranged so that the carry b may be 0.
///
/// With s = σ√T, c = side·s/2 and t = side·bT/s it is S·(exp(bT)·N(c + t) + N(c − t) + ½s²·N(c + t)·(exp(bT) − 1)/bT +
/// side·s·(N(c + t) − N(c − t))/2t).
fn mean_extreme(market: &Lognormal, side: f64) -> f64 {
    let deviation = market.deviation();
    let growth = market.carry * market.maturity;
    let centre = 0.5 * side * deviation;
    let carry_shift = side * growth / deviation;
    let n_plus = cdf(centre + carry_shift);
    let n_minus = cdf(centre - carry_shift);
    // The difference quotient cancels for a small t, so it is then taken as the mean of the density.
    let density = if carry_shift.abs() < 0.5 {
        panels(-1.0, 1.0, 1).map(|(x, weight)| 0.5 * weight * pdf(centre + x * carry_shift)).sum()
    } else {
        (n_plus - n_minus) / (2.0 * carry_shift)
    };
    let per_growth = if growth == 0.0 { 1.0 } else { growth.exp_m1() / growth };
    market.spot
        * (growth.exp() * n_plus
            + n_minus
            + 0.5 * deviation * deviation * n_plus * per_growth
            + side * deviation * density)
}

/// The expected payoff, as a double integral over the end x of the path and its extreme m. Both are in standard
/// deviations, outwards from the spot. Given x the path is a Brownian bridge, so m has the density 2(2m − x)·exp(−2m(m
/// − x)).
fn by_quadrature(problem: &Problem, side: f64, shortfall: f64, control: &Control) -> Option<f64> {
    let market = problem.lognormal();
    let deviation = market.deviation();
    let scale = problem.scale();
    let mean = side * market.log_drift() * market.maturity / deviation;
    let price = |x: f64| market.spot * (side * deviation * x).exp();
    let payoff = |end: f64, extreme: f64| {
        problem.evaluated(&[price(end)], History::starting(price(extreme - shortfall / deviation)))
    };
    let conditional = |end: f64| {
        let density = |extreme: f64| 2.0 * (2.0 * extreme - end) * (-2.0 * extreme * (extreme - end)).exp();
        let ends = [end.max(0.0), end.max(0.0) + EXTREME_REACH + deviation];
        let tolerance = 1e-14 * scale / pdf(end - mean).max(1e-6);
        control.check().map_or(f64::NAN, |()| {
            pdf(end - mean) * typed::integral(ends, &|extreme| payoff(end, extreme), &density, tolerance)
        })
    };
    let ends = [-1.0, 1.0].map(|direction| mean + direction * (REACH + 2.0 * deviation));
    let mut edges = typed::breakpoints(ends, &|end| payoff(end, end.max(0.0)));
    edges.extend(
        (0..=6).map(|i| ends[0] + (ends[1] - ends[0]) * f64::from(i) / 6.0).chain([0f64.clamp(ends[0], ends[1])]),
    );
    edges.sort_by(f64::total_cmp);
    integrate(conditional, &edges, 1e-12 * scale)
}

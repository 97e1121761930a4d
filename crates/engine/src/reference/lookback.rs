//! European payoffs of the last price and one extreme, watched continuously.

use super::{Effort, ReferenceMethod, ReferenceValue, typed};
use crate::contract::{History, Lognormal, Problem};
use crate::control::Control;
use crate::error::Result;
use crate::numeric::normal::{cdf, pdf};
use crate::numeric::quadrature::{integrate, panels};

/// Standard deviations that hold all of a normal distribution, and of the extreme beyond both ends of a path.
const REACH: f64 = 9.0;
const BEYOND: f64 = 5.0;
/// Beyond this σ√T the prices in the tail overflow.
const LARGEST_DEVIATION: f64 = 10.0;

/// With the logarithm of the extreme moved inwards by `shortfall`. `None` for any other contract.
pub fn value(problem: &Problem, shortfall: f64, effort: Effort, control: &Control) -> Result<Option<ReferenceValue>> {
    let side = if let [statistic] = problem.statistics() { statistic.side() } else { None };
    let (Some(side), market) = (side, problem.lognormal()) else { return Ok(None) };
    if problem.terms().payoff.is_lookback() {
        let extreme = market.discount() * mean_extreme(&market, side) * (-side * shortfall).exp();
        return Ok(Some(ReferenceValue::closed(
            side * (extreme - market.prepaid_forward()),
            ReferenceMethod::Extremes,
        )));
    }
    if effort == Effort::Formulas || market.deviation() > LARGEST_DEVIATION {
        return Ok(None);
    }
    let mean = by_quadrature(problem, side, shortfall, control);
    control.check()?;
    Ok(mean.map(|mean| ReferenceValue::integral(market.discount() * mean, problem)))
}

/// Goldman, Sosin and Gatto 1979, arranged so that the carry may be 0.
fn mean_extreme(market: &Lognormal, side: f64) -> f64 {
    let (deviation, growth) = (market.deviation(), market.carry * market.maturity);
    let (centre, tilt) = (0.5 * side * deviation, side * growth / deviation);
    let (with, against) = (cdf(centre + tilt), cdf(centre - tilt));
    // The mean density between the two.
    let density = if tilt.abs() < 0.5 {
        panels(-1.0, 1.0, 1).map(|(place, weight)| 0.5 * weight * pdf(centre + place * tilt)).sum()
    } else {
        (with - against) / (2.0 * tilt)
    };
    let per_growth = if growth == 0.0 { 1.0 } else { growth.exp_m1() / growth };
    market.spot
        * (growth.exp() * with + against + 0.5 * deviation * deviation * with * per_growth + side * deviation * density)
}

/// Given its end, a path's extreme is that of a Brownian bridge. Both are in standard deviations, outwards from the spot.
fn by_quadrature(problem: &Problem, side: f64, shortfall: f64, control: &Control) -> Option<f64> {
    let market = problem.lognormal();
    let (deviation, scale) = (market.deviation(), problem.scale());
    let mean = side * market.log_drift() * market.maturity / deviation;
    let price = |place: f64| market.spot * (side * deviation * place).exp();
    let paid = |end: f64, extreme: f64| {
        problem.evaluated(&[price(end)], History::starting(price(extreme - shortfall / deviation)))
    };
    let given = |end: f64| {
        let density = |extreme: f64| 2.0 * (2.0 * extreme - end) * (-2.0 * extreme * (extreme - end)).exp();
        let ends = [end.max(0.0), end.max(0.0) + BEYOND + deviation];
        let tolerance = 1e-14 * scale / pdf(end - mean).max(1e-6);
        control.check().map_or(f64::NAN, |()| {
            pdf(end - mean) * typed::integral(ends, &|extreme| paid(end, extreme), &density, tolerance)
        })
    };
    let ends = [-1.0, 1.0].map(|way| mean + way * (REACH + 2.0 * deviation));
    let mut edges = typed::turns(ends, &|end| paid(end, end.max(0.0)));
    edges.extend(
        (0..=6).map(|at| ends[0] + (ends[1] - ends[0]) * f64::from(at) / 6.0).chain([0f64.clamp(ends[0], ends[1])]),
    );
    edges.sort_by(f64::total_cmp);
    integrate(given, &edges, 1e-12 * scale)
}

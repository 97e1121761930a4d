//! A Bermudan option without barriers, by quadrature from date to date (Andricopoulos and others 2003).
//!
//! The continuation value is C(x) = exp(−rΔt)·∫ φ(y − x)·max(intrinsic(y), C_next(y)) dy. The coordinate x is the log
//! price less its mean, in standard deviations of one period Δt. A Gauss-Legendre panel is split wherever exercise
//! begins, so every integrand is smooth.

use crate::contract::{DividendAdjustment, Exercise, Problem};
use crate::control::Control;
use crate::error::Result;
use crate::numeric::bisect;
use crate::numeric::normal::pdf;
use crate::numeric::quadrature::panels;

/// The normal density is truncated at this many standard deviations.
const REACH: f64 = 7.5;
/// The width of a panel, in standard deviations of one period.
const PANEL: f64 = 4.5;
/// The work grows as the dates to the power 1.5.
const MAX_DATES: usize = 2000;
/// Beyond this σ√T the prices in the tail overflow.
const MAX_DEVIATION: f64 = 15.0;

/// `None` if the option is not Bermudan, or is beyond the limits above.
pub fn value(problem: &Problem, control: &Control) -> Result<Option<f64>> {
    let Exercise::Bermudan(dates @ ..=MAX_DATES) = problem.terms().exercise else {
        return Ok(None);
    };
    let market = problem.lognormal();
    if market.deviation() > MAX_DEVIATION {
        return Ok(None);
    }
    let period = market.maturity / dates as f64;
    let deviation = market.vol * period.sqrt();
    let discount = (-market.rate * period).exp();
    // The next date's quadrature nodes in rising order, each with its weight times the option's value there.
    let mut later: Vec<(f64, f64)> = Vec::new();
    let continuation_at = |later: &[(f64, f64)], x: f64| {
        let near = later[later.partition_point(|node| node.0 < x - REACH)..].iter();
        let near = near.take_while(|node| node.0 < x + REACH + deviation);
        discount * near.map(|(y, weighted)| weighted * pdf(y - x)).sum::<f64>()
    };
    for date in (1..=dates).rev() {
        control.check()?;
        let time = period * date as f64;
        let root_periods = (date as f64).sqrt();
        let unpaid = if date < dates { problem.dividends().unpaid(time) } else { DividendAdjustment::NOTHING };
        let intrinsic_at =
            |x: f64| problem.payoff(&[unpaid.asset(market.spot * (market.log_drift() * time + deviation * x).exp())]);
        // The margin keeps rounding from creating exercise boundaries.
        let is_better = |intrinsic: f64, continuation: f64| intrinsic > continuation * (1.0 + 1e-13);
        let exercises = |x: f64| is_better(intrinsic_at(x), continuation_at(&later, x));
        let low = -REACH * root_periods;
        let high = (REACH + deviation * root_periods) * root_periods;
        let count = ((high - low) / PANEL).ceil() as usize;
        let mut nodes = Vec::new();
        for panel in 0..count {
            let [from, to] = [panel, panel + 1].map(|edge| low + (high - low) * edge as f64 / count as f64);
            let sampled = |from: f64, to: f64| {
                panels(from, to, 1).map(|(x, weight)| (x, weight, intrinsic_at(x), continuation_at(&later, x)))
            };
            let mut samples: Vec<_> = sampled(from, to).collect();
            samples.sort_by(|a, b| a.0.total_cmp(&b.0));
            let inner =
                samples.iter().map(|(x, _, intrinsic, continuation)| (*x, is_better(*intrinsic, *continuation)));
            let sides: Vec<(f64, bool)> =
                [(from, exercises(from))].into_iter().chain(inner).chain([(to, exercises(to))]).collect();
            let kinks = sides
                .windows(2)
                .filter(|pair| pair[0].1 != pair[1].1)
                .map(|pair| bisect(pair[0].0, pair[1].0, exercises));
            let edges: Vec<f64> = [from].into_iter().chain(kinks).chain([to]).collect();
            if edges.len() > 2 {
                samples = edges.windows(2).flat_map(|ends| sampled(ends[0], ends[1])).collect();
            }
            nodes.extend(
                samples
                    .into_iter()
                    .map(|(x, weight, intrinsic, continuation)| (x, weight * intrinsic.max(continuation))),
            );
        }
        nodes.sort_by(|a: &(f64, f64), b| a.0.total_cmp(&b.0));
        later = nodes;
    }
    Ok(Some(continuation_at(&later, 0.0)))
}

//! A Bermudan option without barriers, by quadrature from date to date (Andricopoulos and others 2003), with a panel's
//! edge at every price where exercise begins.

use crate::contract::{DividendAdjustment, Exercise, Problem};
use crate::control::Control;
use crate::error::Result;
use crate::numeric::crossing;
use crate::numeric::normal::pdf;
use crate::numeric::quadrature::panels;

/// Standard deviations that hold all of a normal distribution, and those of one period that a panel spans.
const REACH: f64 = 7.5;
const PANEL: f64 = 4.5;
/// The work grows as the dates to the power 1.5.
const MOST_DATES: usize = 2000;
/// Beyond this σ√T the prices in the tail overflow.
const LARGEST_DEVIATION: f64 = 15.0;

/// `None` for any other contract.
pub fn value(problem: &Problem, control: &Control) -> Result<Option<f64>> {
    let (Exercise::Bermudan(dates @ ..=MOST_DATES), market) = (problem.terms().exercise, problem.lognormal()) else {
        return Ok(None);
    };
    if market.deviation() > LARGEST_DEVIATION {
        return Ok(None);
    }
    let period = market.maturity / dates as f64;
    let (deviation, discount) = (market.vol * period.sqrt(), (-market.rate * period).exp());
    // Places are in one period's deviations from the mean of the logarithm. Each comes with its weighted value.
    let mut later: Vec<(f64, f64)> = Vec::new();
    let held = |later: &[(f64, f64)], place: f64| {
        let near = later[later.partition_point(|node| node.0 < place - REACH)..].iter();
        let near = near.take_while(|node| node.0 < place + REACH + deviation);
        discount * near.map(|(other, weighted)| weighted * pdf(other - place)).sum::<f64>()
    };
    for date in (1..=dates).rev() {
        control.check()?;
        let (time, spread) = (period * date as f64, (date as f64).sqrt());
        let unpaid = if date < dates { problem.dividends().unpaid(time) } else { DividendAdjustment::NOTHING };
        let payoff = |place: f64| {
            problem.payoff(&[unpaid.asset(market.spot * (market.log_drift() * time + deviation * place).exp())])
        };
        let is_better = |payoff: f64, held: f64| payoff > held * (1.0 + 1e-13);
        let exercises = |place: f64| is_better(payoff(place), held(&later, place));
        let (low, high) = (-REACH * spread, (REACH + deviation * spread) * spread);
        let count = ((high - low) / PANEL).ceil() as usize;
        let mut nodes = Vec::new();
        for panel in 0..count {
            let [from, to] = [panel, panel + 1].map(|edge| low + (high - low) * edge as f64 / count as f64);
            let sampled = |from: f64, to: f64| {
                panels(from, to, 1).map(|(place, weight)| (place, weight, payoff(place), held(&later, place)))
            };
            let mut samples: Vec<_> = sampled(from, to).collect();
            samples.sort_by(|a, b| a.0.total_cmp(&b.0));
            let inner = samples.iter().map(|(place, _, payoff, held)| (*place, is_better(*payoff, *held)));
            let sides: Vec<(f64, bool)> =
                [(from, exercises(from))].into_iter().chain(inner).chain([(to, exercises(to))]).collect();
            let kinks = sides
                .windows(2)
                .filter(|pair| pair[0].1 != pair[1].1)
                .map(|pair| crossing(pair[0].0, pair[1].0, exercises));
            let edges: Vec<f64> = [from].into_iter().chain(kinks).chain([to]).collect();
            if edges.len() > 2 {
                samples = edges.windows(2).flat_map(|ends| sampled(ends[0], ends[1])).collect();
            }
            nodes.extend(samples.into_iter().map(|(place, weight, payoff, held)| (place, weight * payoff.max(held))));
        }
        nodes.sort_by(|a: &(f64, f64), b| a.0.total_cmp(&b.0));
        later = nodes;
    }
    Ok(Some(held(&later, 0.0)))
}

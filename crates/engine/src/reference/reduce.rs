//! Simpler problems with the same true value.

use super::levels::reach;
use crate::contract::support;
use crate::contract::{Aggregate, Barrier, BarrierKind, Exercise, Payoff, Problem, Shape, Terms};

/// A barrier this many standard deviations away is touched less than once in 1e16.
const OUT_OF_REACH: f64 = 8.5;

/// While rates are not negative an American digital is exercised as soon as it pays, so it is a rebate on
/// touching the strike.
pub fn as_one_touch(problem: &Problem) -> Option<Problem> {
    let (Shape::Digital { sign }, terms) = (problem.shape(), problem.terms()) else { return None };
    if !problem.fits(&support::ONE_TOUCH) || terms.rate < 0.0 || problem.payoff(&terms.spot) > 0.0 {
        return None;
    }
    let kind = if sign > 0.0 { BarrierKind::UpOut } else { BarrierKind::DownOut };
    let touch = problem.with(|terms| {
        terms.barriers = vec![Barrier::new(kind, problem.strike(0), 0)];
        (terms.payoff, terms.exercise, terms.rebate, terms.cash) = (Payoff::Cash, Exercise::European, terms.cash, 0.0);
    });
    touch.ok()
}

pub fn simplest(problem: &Problem) -> Problem {
    let reductions = [within_reach, one_asset, as_european, as_one_touch];
    reductions.iter().fold(problem.clone(), |problem, reduce| reduce(&problem).unwrap_or(problem))
}

fn within_reach(problem: &Problem) -> Option<Problem> {
    if !problem.fits(&support::REMOTE_BARRIERS) {
        return None;
    }
    let is_reached = |barrier: &&Barrier| {
        let [low, high] = reach(
            problem,
            barrier.asset,
            problem.profile().map_or(OUT_OF_REACH, |own| own.reach[0].max(own.reach[1]) + 0.5),
        );
        (low..=high).contains(&barrier.level)
    };
    problem.barriers().iter().find(|barrier| !is_reached(barrier))?;
    let reduced = problem.with(|terms| {
        terms.barriers = problem.barriers().iter().filter(is_reached).copied().collect();
        if !problem.knock_ins().all(|barrier| is_reached(&barrier)) {
            terms.barriers.retain(|barrier| !barrier.knocks_in());
            (terms.payoff, terms.exercise, terms.cash) = (Payoff::Cash, Exercise::European, terms.rebate);
        }
    });
    reduced.ok()
}

/// A geometric mean is lognormal, and cash depends only on the assets that have barriers.
pub fn one_asset(problem: &Problem) -> Option<Problem> {
    let (assets, terms, count) = (problem.assets(), problem.terms(), problem.assets().len());
    let (payoff, spot, vol, carry) = match problem.shape() {
        Shape::Cash if problem.fits(&support::CASH_ON_ONE_ASSET) => {
            let watched = problem.barriers().first().map_or(0, |barrier| barrier.asset);
            let own =
                Some(assets[watched]).filter(|_| problem.barriers().iter().all(|barrier| barrier.asset == watched))?;
            (Payoff::Cash, own.spot, own.vol, own.carry)
        }
        Shape::Vanilla { figure: Aggregate::Geometric, sign } if problem.fits(&support::GEOMETRIC_MEAN) => {
            let mean = |of: &dyn Fn(usize) -> f64| (0..count).map(of).sum::<f64>() / count as f64;
            let variance = mean(&|a| mean(&|b| problem.covariance(a, b))).max(0.0);
            let (spot, carry) =
                (mean(&|at| assets[at].spot.ln()).exp(), mean(&|at| assets[at].log_drift()) + 0.5 * variance);
            (if sign > 0.0 { Payoff::Call } else { Payoff::Put }, spot, variance.sqrt(), carry)
        }
        _ => return None,
    };
    let single = Problem::new(Terms {
        dividend_yield: vec![terms.rate - carry],
        exercise: terms.exercise,
        cash: terms.cash,
        rebate: terms.rebate,
        barriers: problem.barriers().iter().map(|barrier| Barrier { asset: 0, ..*barrier }).collect(),
        ..Terms::new(payoff, spot, terms.strike.first().copied().unwrap_or(spot), terms.rate, vol, terms.maturity)
    });
    single.ok()
}

/// A convex payoff of assets that pay nothing out is worth more alive (Merton 1973).
fn as_european(problem: &Problem) -> Option<Problem> {
    let terms = problem.terms();
    let is_rising = match problem.shape() {
        Shape::Vanilla { figure: Aggregate::WeightedSum | Aggregate::Max, sign } => {
            sign > 0.0 && problem.strike(0) >= 0.0
        }
        _ => false,
    };
    let has_yield = problem.assets().iter().any(|asset| asset.carry != terms.rate);
    let is_never_exercised =
        problem.fits(&support::NEVER_EXERCISED_EARLY) && is_rising && terms.rate >= 0.0 && !has_yield;
    let has_one_date = problem.fits(&support::SINGLE_EXERCISE_DATE) && terms.exercise == Exercise::Bermudan(1);
    let is_european = is_never_exercised || has_one_date;
    is_european.then(|| problem.with(|terms| terms.exercise = Exercise::European).ok())?
}

/// Two assets in the other order.
pub fn swapped(problem: &Problem) -> Option<Problem> {
    if problem.formula().is_some() {
        return None;
    }
    let swapped = problem.with(|terms| {
        if let Shape::Vanilla { figure: Aggregate::WeightedSum, sign } = problem.shape() {
            terms.payoff = if sign > 0.0 { Payoff::BasketCall } else { Payoff::BasketPut };
            terms.weights = problem.weights().iter().rev().copied().collect();
        }
        [&mut terms.spot, &mut terms.vol, &mut terms.dividend_yield, &mut terms.strike]
            .into_iter()
            .for_each(|each| each.reverse());
        terms.barriers.iter_mut().for_each(|barrier| barrier.asset = 1 - barrier.asset);
    });
    swapped.ok()
}

//! Simpler problems with the same true value.

use super::barrier_levels::price_range;
use crate::contract::support;
use crate::contract::{Aggregate, Barrier, BarrierKind, Exercise, Payoff, Problem, Shape, Terms};

/// A barrier this many standard deviations away is touched less than once in 1e16.
const OUT_OF_REACH: f64 = 8.5;

/// While rates are not negative an American digital is exercised as soon as it pays, so it is a rebate on
/// touching the strike.
pub fn as_one_touch(problem: &Problem) -> Option<Problem> {
    let Shape::Digital { sign } = problem.shape() else { return None };
    let terms = problem.terms();
    if !problem.fits(&support::ONE_TOUCH) || terms.rate < 0.0 || problem.payoff(&terms.spot) > 0.0 {
        return None;
    }
    let kind = if sign > 0.0 { BarrierKind::UpOut } else { BarrierKind::DownOut };
    let touch = problem.with(|terms| {
        terms.barriers = vec![Barrier::new(kind, problem.strike(0), 0)];
        terms.payoff = Payoff::Cash;
        terms.exercise = Exercise::European;
        terms.rebate = terms.cash;
        terms.cash = 0.0;
    });
    touch.ok()
}

/// Applies each reduction that fits, in turn.
pub fn simplest(problem: &Problem) -> Problem {
    let reductions = [without_remote_barriers, one_asset, as_european, as_one_touch];
    reductions.iter().fold(problem.clone(), |problem, reduce| reduce(&problem).unwrap_or(problem))
}

/// Drops the barriers that are practically never touched. If one of them is a knock-in, only the rebate is left.
fn without_remote_barriers(problem: &Problem) -> Option<Problem> {
    if !problem.fits(&support::REMOTE_BARRIERS) {
        return None;
    }
    let is_reached = |barrier: &&Barrier| {
        let [low, high] = price_range(
            problem,
            barrier.asset,
            problem.profile().map_or(OUT_OF_REACH, |profile| profile.reach[0].max(profile.reach[1]) + 0.5),
        );
        (low..=high).contains(&barrier.level)
    };
    problem.barriers().iter().find(|barrier| !is_reached(barrier))?;
    let reduced = problem.with(|terms| {
        terms.barriers = problem.barriers().iter().filter(is_reached).copied().collect();
        if !problem.knock_ins().all(|barrier| is_reached(&barrier)) {
            terms.barriers.retain(|barrier| !barrier.knocks_in());
            terms.payoff = Payoff::Cash;
            terms.exercise = Exercise::European;
            terms.cash = terms.rebate;
        }
    });
    reduced.ok()
}

/// The same problem on one asset, where there is one. A geometric mean of lognormal assets is lognormal, and cash
/// depends only on the assets that have barriers.
pub fn one_asset(problem: &Problem) -> Option<Problem> {
    let assets = problem.assets();
    let terms = problem.terms();
    let count = problem.assets().len();
    let (payoff, spot, vol, carry) = match problem.shape() {
        Shape::Cash if problem.fits(&support::CASH_ON_ONE_ASSET) => {
            let barrier_asset = problem.barriers().first().map_or(0, |barrier| barrier.asset);
            let asset = Some(assets[barrier_asset])
                .filter(|_| problem.barriers().iter().all(|barrier| barrier.asset == barrier_asset))?;
            (Payoff::Cash, asset.spot, asset.vol, asset.carry)
        }
        Shape::Vanilla { aggregate: Aggregate::Geometric, sign } if problem.fits(&support::GEOMETRIC_MEAN) => {
            let mean = |of: &dyn Fn(usize) -> f64| (0..count).map(of).sum::<f64>() / count as f64;
            let variance = mean(&|a| mean(&|b| problem.covariance(a, b))).max(0.0);
            let spot = mean(&|i| assets[i].spot.ln()).exp();
            let carry = mean(&|i| assets[i].log_drift()) + 0.5 * variance;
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

/// The European option, where early exercise adds nothing. That holds for a single exercise date, and for a convex call
/// on assets without a yield while the rate is not negative (Merton 1973).
fn as_european(problem: &Problem) -> Option<Problem> {
    let terms = problem.terms();
    let is_convex_call = match problem.shape() {
        Shape::Vanilla { aggregate: Aggregate::WeightedSum | Aggregate::Max, sign } => {
            sign > 0.0 && problem.strike(0) >= 0.0
        }
        _ => false,
    };
    let has_yield = problem.assets().iter().any(|asset| asset.carry != terms.rate);
    let is_never_exercised =
        problem.fits(&support::NEVER_EXERCISED_EARLY) && is_convex_call && terms.rate >= 0.0 && !has_yield;
    let has_one_date = problem.fits(&support::SINGLE_EXERCISE_DATE) && terms.exercise == Exercise::Bermudan(1);
    let is_european = is_never_exercised || has_one_date;
    is_european.then(|| problem.with(|terms| terms.exercise = Exercise::European).ok())?
}

/// The same problem with its two assets exchanged.
pub fn swapped(problem: &Problem) -> Option<Problem> {
    if problem.formula().is_some() {
        return None;
    }
    let swapped = problem.with(|terms| {
        if let Shape::Vanilla { aggregate: Aggregate::WeightedSum, sign } = problem.shape() {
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

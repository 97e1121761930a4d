//! Bounds that every price must meet if there is no arbitrage, whatever the volatility (Merton 1973).

use super::{Aggregate, Exercise, Problem, Shape, support};
use crate::text::words;

words! {
    /// What a bound is. Its words complete "the price is below" or "above".
    pub enum BoundKind {
        Zero = "zero",
        LeastPayment = "the least that the contract can pay, discounted",
        IntrinsicValue = "the intrinsic value",
        Forward = "the value of the forward contract at this strike",
        MostPayment = "the most that the contract can pay, discounted",
        Asset = "the value of the asset itself",
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Bound {
    pub value: f64,
    pub kind: BoundKind,
}

#[derive(Debug, Clone, Copy)]
pub struct Bounds {
    pub lower: Bound,
    pub upper: Bound,
}

impl Bounds {
    pub fn of(problem: &Problem) -> Self {
        if !problem.fits(&support::NO_ARBITRAGE_BOUNDS) {
            let lower = Bound { value: f64::NEG_INFINITY, kind: BoundKind::LeastPayment };
            return Self { lower, upper: Bound { value: f64::INFINITY, kind: BoundKind::MostPayment } };
        }
        Self { lower: lower(problem), upper: upper(problem) }
    }
}

/// Bounds on the payoff at any prices.
fn payoff_range(problem: &Problem) -> [f64; 2] {
    let cash = problem.terms().cash;
    let strike = problem.stated_strike(0);
    let is_positive =
        |aggregate| aggregate != Aggregate::WeightedSum || problem.weights().iter().all(|weight| *weight >= 0.0);
    match problem.shape() {
        Shape::Cash => [cash; 2],
        Shape::Digital { .. } => [0.0, cash],
        Shape::Vanilla { aggregate, sign } if sign < 0.0 && is_positive(aggregate) => [0.0, strike.max(0.0)],
        Shape::Vanilla { .. } => [0.0, f64::INFINITY],
        Shape::Formula => {
            let [low, high] =
                problem.formula().map_or([f64::NEG_INFINITY, f64::INFINITY], |formula| formula.range(strike));
            [low.max(problem.lower_bound()), high]
        }
    }
}

/// Today's least and greatest value of an amount that is paid at maturity or, with `is_early`, at any time.
fn discounted(problem: &Problem, amount: f64, is_early: bool) -> [f64; 2] {
    let at_maturity = amount * problem.lognormal().discount();
    if is_early { [amount.min(at_maturity), amount.max(at_maturity)] } else { [at_maturity; 2] }
}

fn lower(problem: &Problem) -> Bound {
    let terms = problem.terms();
    // The holder can always wait until maturity.
    let mut least = discounted(problem, payoff_range(problem)[0], false)[0];
    if problem.has_barriers() {
        least = least.min(discounted(problem, terms.rebate, true)[0]);
    }
    let floor = Bound { value: least, kind: if least == 0.0 { BoundKind::Zero } else { BoundKind::LeastPayment } };
    let is_alive = !problem.is_knocked_out() && problem.knock_ins().next().is_none();
    let intrinsic = (is_alive && terms.exercise == Exercise::American)
        .then(|| Bound { value: problem.payoff(&terms.spot), kind: BoundKind::IntrinsicValue });
    let forward = match problem.shape() {
        Shape::Vanilla { sign, .. } if problem.fits(&support::FORWARD_BOUND) => {
            let market = problem.lognormal();
            Some(Bound {
                value: sign * (market.prepaid_forward() - market.strike * market.discount()),
                kind: BoundKind::Forward,
            })
        }
        _ => None,
    };
    intrinsic.into_iter().chain(forward).fold(floor, |best, other| if other.value > best.value { other } else { best })
}

fn upper(problem: &Problem) -> Bound {
    let terms = problem.terms();
    let rebate = if problem.has_barriers() { discounted(problem, terms.rebate, true)[1] } else { f64::NEG_INFINITY };
    if problem.is_single_asset() && matches!(problem.shape(), Shape::Vanilla { sign, .. } if sign > 0.0) {
        let market = problem.lognormal();
        // A negative yield makes the asset at maturity worth more than it is today.
        let asset = terms.spot[0] * ((market.carry - market.rate) * market.maturity).exp().max(1.0);
        return Bound { value: asset + rebate.max(0.0), kind: BoundKind::Asset };
    }
    let most = discounted(problem, payoff_range(problem)[1], !problem.is_european())[1];
    Bound { value: most.max(rebate), kind: BoundKind::MostPayment }
}

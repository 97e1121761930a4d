//! One barrier watched continuously (Reiner and Rubinstein 1991), by the method of images.

use super::Exact;
use crate::engine::contract::{Asset, Barrier, Lognormal, Problem, Shape};
use crate::engine::numeric::normal::{scaled_between, scaled_cdf};
use crate::engine::numeric::quadrature::integrate;

/// An interval of ln(S_T / S).
type Range = (f64, f64);

/// An asset and the barrier on it.
pub struct Watched {
    market: Lognormal,
    /// ln(B / S).
    level: f64,
    knocks_in: bool,
}

fn beyond(edge: f64, direction: f64) -> Range {
    if direction > 0.0 { (edge, f64::INFINITY) } else { (f64::NEG_INFINITY, edge) }
}

impl Watched {
    pub fn new(problem: &Problem, barrier: &Barrier) -> Self {
        let Asset { spot, vol, carry } = problem.assets()[barrier.asset];
        let market = Lognormal { spot, vol, carry, ..problem.lognormal() };
        Self { market, level: (barrier.level / spot).ln(), knocks_in: barrier.knocks_in() }
    }

    pub fn value(&self, shape: Shape, cash: f64, rebate: f64) -> Option<Exact> {
        let untouched = beyond(self.level, -self.level);
        let mirrored = |shape, cash| self.paid_within(untouched, 2.0 * self.level, shape, cash);
        let if_untouched = |shape, cash| self.paid_within(untouched, 0.0, shape, cash) - mirrored(shape, cash);
        let (mut value, mut kind): (f64, fn(f64) -> Exact) = (0.0, Exact::ClosedForm);
        if self.knocks_in {
            value += self.paid_within(beyond(self.level, self.level), 0.0, shape, cash) + mirrored(shape, cash);
            value += if_untouched(Shape::Cash, rebate);
        } else {
            value += if_untouched(shape, cash);
            if rebate > 0.0 {
                let touch = self.one_touch(self.market.rate, self.market.maturity);
                if touch.is_none() {
                    kind = Exact::Integral;
                }
                value += rebate * touch.or_else(|| self.one_touch_by_quadrature())?;
            }
        }
        // A worthless option can come out below zero by rounding.
        value.is_finite().then(|| kind(value.max(0.0)))
    }

    /// The probability that the barrier is never touched.
    pub fn survival(&self) -> Option<f64> {
        Some(1.0 - self.one_touch(0.0, self.market.maturity)?)
    }

    /// The distance to the barrier and its expected growth by maturity, both in standard deviations.
    pub fn distance_and_drift(&self) -> (f64, f64) {
        let deviation = self.market.deviation();
        (self.level.abs() / deviation, -self.approach() * self.market.maturity / deviation)
    }

    /// The drift of the logarithm towards the barrier.
    fn approach(&self) -> f64 {
        self.market.log_drift() * self.level.signum()
    }

    /// Today's value of what is paid on `range`, for a source at `start`: the asset at 0, or its weighted image.
    fn paid_within(&self, range: Range, start: f64, shape: Shape, cash: f64) -> f64 {
        let market = &self.market;
        let (low, high) = match shape {
            Shape::Vanilla { sign, .. } | Shape::Digital { sign } => {
                let paying = beyond((market.strike / market.spot).ln(), sign);
                (range.0.max(paying.0), range.1.min(paying.1))
            }
            Shape::Cash => range,
        };
        let (mean, deviation) = (start + market.log_drift() * market.maturity, market.deviation());
        let ln_weight = start * market.log_drift() / market.vol.powi(2) - market.rate * market.maturity;
        let (low, high) = ((low - mean) / deviation, (high - mean) / deviation);
        let bond = scaled_between(ln_weight, low, high);
        let Shape::Vanilla { sign, .. } = shape else { return cash * bond };
        let ln_growth = start + market.carry * market.maturity;
        let share = scaled_between(ln_weight + ln_growth, low - deviation, high - deviation);
        sign * (market.spot * share - market.strike * bond)
    }

    /// The value of 1 paid at a touch before `time`. A rate far enough below zero has no real formula.
    fn one_touch(&self, rate: f64, time: f64) -> Option<f64> {
        let (distance, approach, variance) = (self.level.abs(), self.approach(), self.market.vol.powi(2));
        let square = approach * approach + 2.0 * rate * variance;
        let term = |speed: f64| {
            // At a low vol the difference cancels, and its conjugate does not.
            let exponent =
                if approach * speed > 0.0 { -2.0 * rate / (approach + speed) } else { (approach - speed) / variance };
            scaled_cdf(distance * exponent, (speed * time - distance) / (variance * time).sqrt())
        };
        (square >= 0.0).then(|| term(square.sqrt()) + term(-square.sqrt()))
    }

    /// The discounted first-passage density, integrated by parts.
    fn one_touch_by_quadrature(&self) -> Option<f64> {
        let Lognormal { rate, maturity, .. } = self.market;
        let discounted = |time: f64| (-rate * time).exp() * self.one_touch(0.0, time).unwrap_or(f64::NAN);
        let breaks = [0.0, 1e-8, 1e-6, 1e-4, 1e-2, 1.0].map(|share| share * maturity);
        Some(discounted(maturity) + integrate(|time| rate * discounted(time), &breaks, 1e-14)?)
    }
}

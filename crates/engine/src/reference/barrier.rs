//! Continuously monitored barriers on one asset, by the method of images (Reiner and Rubinstein 1991; Kunitomo and
//! Ikeda 1992).
//!
//! In x = ln(S_T/S), the density of the paths that stay within a corridor (l, h) is a signed sum of normal densities.
//! They start at 2k(h − l) with the sign +, and at 2l + 2k(h − l) with the sign −, for every integer k. A source that
//! starts at x₀ has the weight exp(μx₀/σ²). With one barrier only k = 0 remains. Knock-ins follow from knock-outs by
//! inclusion and exclusion.

use super::barrier_levels::BarrierLevels;
use super::{ReferenceMethod, ReferenceValue};
use crate::contract::{Asset, Lognormal, Problem, Shape};
use crate::numeric::normal::{scaled_between, scaled_cdf};
use crate::numeric::quadrature::integrate;

/// A path stays in a corridor of fewer standard deviations than this less than once in 1e90.
const MIN_CORRIDOR: f64 = 0.15;
/// Images further than this many standard deviations add nothing.
const REACH: f64 = 9.0;

/// An interval of ln(S_T / S).
type Range = (f64, f64);

/// An asset and the barriers on it, as ln(B/S) below and above the spot. A missing barrier is infinitely far away.
pub struct BarrierAsset {
    market: Lognormal,
    knock_outs: Range,
    knock_ins: Range,
}

/// One normal density of the sum: its sign, its start, and the range of x on which it counts.
#[derive(Clone, Copy)]
struct Source {
    sign: f64,
    start: f64,
    range: Range,
}

/// The half-line from `edge` in the direction of that sign.
fn beyond(edge: f64, direction: f64) -> Range {
    if direction > 0.0 { (edge, f64::INFINITY) } else { (f64::NEG_INFINITY, edge) }
}

/// The shifts 2k(h − l) of the images that are within reach.
fn shifts((low, high): Range, deviation: f64) -> impl Iterator<Item = f64> {
    let width = if (high - low).is_finite() { high - low } else { 0.0 };
    let count = if width > 0.0 { (0.5 * REACH * deviation / width) as i32 + 2 } else { 0 };
    (-count..=count).map(move |i| 2.0 * f64::from(i) * width)
}

impl BarrierAsset {
    pub fn new(problem: &Problem, asset: usize) -> Self {
        let Asset { spot, vol, carry } = problem.assets()[asset];
        let levels = BarrierLevels::on(problem, asset);
        let range = |[below, above]: [Option<f64>; 2]| {
            ((below.unwrap_or(0.0) / spot).ln(), (above.unwrap_or(f64::INFINITY) / spot).ln())
        };
        Self {
            market: Lognormal { spot, vol, carry, ..problem.lognormal() },
            knock_outs: range(levels.knock_outs),
            knock_ins: range(levels.knock_ins),
        }
    }

    /// The option's value. The rebate is paid on touching a knock-out, or at maturity if a knock-in was never touched.
    pub fn value(&self, shape: Shape, cash: f64, rebate: f64) -> Option<ReferenceValue> {
        let expected_payoff = |sources: &[Source], shape, cash| -> f64 {
            sources.iter().map(|source| source.sign * self.value_within(source.range, source.start, shape, cash)).sum()
        };
        let alive = self.alive();
        let scale = self.market.spot.max(cash).max(rebate);
        let mut found = ReferenceValue::closed(expected_payoff(&alive, shape, cash), ReferenceMethod::Images);
        if rebate > 0.0 {
            found.value += expected_payoff(&self.staying_in(self.knock_outs), Shape::Cash, rebate)
                - expected_payoff(&alive, Shape::Cash, rebate);
            let touch = self.one_touch(self.market.rate, self.market.maturity);
            if touch.is_none() {
                found.method = ReferenceMethod::Quadrature;
                found.uncertainty = 1e-12 * scale;
            }
            found.value += rebate * touch.or_else(|| self.one_touch_by_quadrature())?;
        }
        // A worthless option can come out below zero by rounding.
        found.value.is_finite().then(|| ReferenceValue { value: found.value.max(0.0), ..found })
    }

    /// The probability of being alive at maturity, conditional on x = ln(S_T/S). Each source contributes the Brownian
    /// bridge's factor exp(x₀(x − x₀/2)/σ²T).
    pub fn conditional_survival(&self) -> impl Fn(f64) -> f64 {
        let sources = self.alive();
        let variance = self.market.deviation().powi(2);
        move |end| {
            let reaching = sources.iter().filter(|source| (source.range.0..source.range.1).contains(&end));
            reaching.map(|source| source.sign * (source.start * (end - 0.5 * source.start) / variance).exp()).sum()
        }
    }

    /// The sources whose sum is the density of the paths that never leave the corridor.
    fn staying_in(&self, range: Range) -> Vec<Source> {
        let deviation = self.market.deviation();
        let mirror = [range.0, range.1].into_iter().find(|edge| edge.is_finite());
        if range.1 - range.0 < MIN_CORRIDOR * deviation {
            return Vec::new();
        }
        let pair = |shift: f64| {
            let image = mirror.map(|edge| Source { sign: -1.0, start: shift + 2.0 * edge, range });
            std::iter::once(Source { sign: 1.0, start: shift, range }).chain(image)
        };
        shifts(range, deviation).flat_map(pair).collect()
    }

    /// The sources of the paths that touch every knock-in and no knock-out.
    fn alive(&self) -> Vec<Source> {
        let choices = |out: f64, within: f64, nearer: fn(f64, f64) -> f64| {
            std::iter::once((1.0, out)).chain(within.is_finite().then(|| (-1.0, nearer(out, within))))
        };
        let mut sources = Vec::new();
        for (low_sign, low) in choices(self.knock_outs.0, self.knock_ins.0, f64::max) {
            for (high_sign, high) in choices(self.knock_outs.1, self.knock_ins.1, f64::min) {
                let signed = |source: Source| Source { sign: source.sign * low_sign * high_sign, ..source };
                sources.extend(self.staying_in((low, high)).into_iter().map(signed));
            }
        }
        // With one knock-in alone the first two cancel but for a tail, which is better taken by itself.
        if let [whole, kept, image] = sources[..] {
            let edge = 0.5 * image.start;
            if whole.range == (f64::NEG_INFINITY, f64::INFINITY) && kept.start == 0.0 {
                return vec![Source { range: beyond(edge, edge), ..whole }, image];
            }
        }
        sources
    }

    /// The probability that a lone barrier is never touched.
    pub fn survival(&self) -> Option<f64> {
        Some(1.0 - self.first_passage(self.lone_level(), 0.0, 0.0, self.market.maturity)?)
    }

    fn lone_level(&self) -> f64 {
        [self.knock_outs.0, self.knock_outs.1, self.knock_ins.0, self.knock_ins.1]
            .into_iter()
            .find(|level| level.is_finite())
            .unwrap_or(f64::NAN)
    }

    /// The distance to a lone barrier and its expected growth by maturity, both in standard deviations.
    pub fn distance_and_drift(&self) -> (f64, f64) {
        let deviation = self.market.deviation();
        let level = self.lone_level();
        (level.abs() / deviation, -self.market.log_drift() * level.signum() * self.market.maturity / deviation)
    }

    /// Today's value of the payoff on `range`, under the weighted normal density of a source at `start`.
    fn value_within(&self, range: Range, start: f64, shape: Shape, cash: f64) -> f64 {
        let market = &self.market;
        let (low, high) = match shape {
            Shape::Vanilla { sign, .. } | Shape::Digital { sign } => {
                let paying = beyond((market.strike / market.spot).ln(), sign);
                (range.0.max(paying.0), range.1.min(paying.1))
            }
            Shape::Cash | Shape::Formula => range,
        };
        let mean = start + market.log_drift() * market.maturity;
        let deviation = market.deviation();
        let ln_weight = start * market.log_drift() / market.vol.powi(2) - market.rate * market.maturity;
        let low = (low - mean) / deviation;
        let high = (high - mean) / deviation;
        let cash_leg = scaled_between(ln_weight, low, high);
        let Shape::Vanilla { sign, .. } = shape else { return cash * cash_leg };
        let ln_growth = start + market.carry * market.maturity;
        let asset_leg = scaled_between(ln_weight + ln_growth, low - deviation, high - deviation);
        sign * (market.spot * asset_leg - market.strike * cash_leg)
    }

    /// The value of 1 paid at a knock-out before `time`. A rate far enough below zero has no real formula.
    fn one_touch(&self, rate: f64, time: f64) -> Option<f64> {
        let time = time.min(((self.knock_outs.1 - self.knock_outs.0) / (MIN_CORRIDOR * self.market.vol)).powi(2));
        let levels = [self.knock_outs.0, self.knock_outs.1].into_iter().filter(|level| level.is_finite());
        let pairs = levels
            .flat_map(|level| shifts(self.knock_outs, self.market.vol * time.sqrt()).map(move |shift| (level, shift)));
        pairs.map(|(level, shift)| self.first_passage(level, shift, rate, time)).sum()
    }

    /// E(exp(−rτ); τ ≤ `time`) for the first passage τ to one level, or the signed term of its image that is `shift`
    /// further away.
    ///
    /// For the distance a, the drift m towards the level and ν = ±√(m² + 2rσ²), it is the sum over both signs of
    /// exp(a(m − ν)/σ²)·N((νt − a)/σ√t). `None` if ν is not real.
    fn first_passage(&self, level: f64, shift: f64, rate: f64, time: f64) -> Option<f64> {
        let drift_towards = self.market.log_drift() * level.signum();
        let variance = self.market.vol.powi(2);
        let distance = (level.abs() + shift).abs();
        let sign = (level.abs() + shift).signum();
        let square = drift_towards * drift_towards + 2.0 * rate * variance;
        let term = |nu: f64| {
            // At a low vol the difference cancels, and its conjugate does not.
            let exponent = if drift_towards * nu > 0.0 {
                -2.0 * rate / (drift_towards + nu)
            } else {
                (drift_towards - nu) / variance
            };
            let ln_weight = level.abs() * exponent - (distance - level.abs()) * nu / variance;
            scaled_cdf(ln_weight, (nu * time - distance) / (variance * time).sqrt())
        };
        (square >= 0.0).then(|| sign * (term(square.sqrt()) + term(-square.sqrt())))
    }

    /// The value of 1 paid at a knock-out, at any rate. With F the distribution function of the first passage,
    /// integration by parts gives exp(−rT)·F(T) + r·∫ exp(−rt)·F(t) dt.
    fn one_touch_by_quadrature(&self) -> Option<f64> {
        let Lognormal { rate, maturity, .. } = self.market;
        let discounted = |time: f64| (-rate * time).exp() * self.one_touch(0.0, time).unwrap_or(f64::NAN);
        // F rises very early if the barrier is near the spot, so the panels shrink geometrically towards 0.
        let breaks = [0.0, 1e-8, 1e-6, 1e-4, 1e-2, 1.0].map(|fraction| fraction * maturity);
        Some(discounted(maturity) + integrate(|time| rate * discounted(time), &breaks, 1e-14)?)
    }
}

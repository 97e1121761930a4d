//! Barriers on one asset, watched continuously, by the method of images (Reiner and Rubinstein 1991; Kunitomo and
//! Ikeda 1992). Knock-ins are sums and differences of knock-outs.

use super::levels::Levels;
use super::{ReferenceMethod, ReferenceValue};
use crate::contract::{Asset, Lognormal, Problem, Shape};
use crate::numeric::normal::{scaled_between, scaled_cdf};
use crate::numeric::quadrature::integrate;

/// A path stays in a corridor of fewer standard deviations than this less than once in 1e90.
const NARROW: f64 = 0.15;
/// Images further than this many standard deviations add nothing.
const REACH: f64 = 9.0;

/// An interval of ln(S_T / S).
type Range = (f64, f64);

/// An asset and the barriers on it, as ln(B / S), below and above. One that is not there is infinitely far.
pub struct Watched {
    market: Lognormal,
    outs: Range,
    ins: Range,
}

/// A signed start of paths, at 0 or at an image of it, and where they count at maturity.
#[derive(Clone, Copy)]
struct Source {
    sign: f64,
    start: f64,
    range: Range,
}

fn beyond(edge: f64, direction: f64) -> Range {
    if direction > 0.0 { (edge, f64::INFINITY) } else { (f64::NEG_INFINITY, edge) }
}

/// Twice the corridor's width, times each whole number that matters.
fn shifts((low, high): Range, deviation: f64) -> impl Iterator<Item = f64> {
    let width = if (high - low).is_finite() { high - low } else { 0.0 };
    let count = if width > 0.0 { (0.5 * REACH * deviation / width) as i32 + 2 } else { 0 };
    (-count..=count).map(move |at| 2.0 * f64::from(at) * width)
}

impl Watched {
    pub fn new(problem: &Problem, asset: usize) -> Self {
        let (Asset { spot, vol, carry }, levels) = (problem.assets()[asset], Levels::on(problem, asset));
        let range = |[below, above]: [Option<f64>; 2]| {
            ((below.unwrap_or(0.0) / spot).ln(), (above.unwrap_or(f64::INFINITY) / spot).ln())
        };
        Self {
            market: Lognormal { spot, vol, carry, ..problem.lognormal() },
            outs: range(levels.outs),
            ins: range(levels.ins),
        }
    }

    pub fn value(&self, shape: Shape, cash: f64, rebate: f64) -> Option<ReferenceValue> {
        let paid = |sources: &[Source], shape, cash| -> f64 {
            sources.iter().map(|source| source.sign * self.paid_within(source.range, source.start, shape, cash)).sum()
        };
        let (alive, scale) = (self.alive(), self.market.spot.max(cash).max(rebate));
        let mut found = ReferenceValue::closed(paid(&alive, shape, cash), ReferenceMethod::Images);
        if rebate > 0.0 {
            found.value += paid(&self.staying_in(self.outs), Shape::Cash, rebate) - paid(&alive, Shape::Cash, rebate);
            let touch = self.one_touch(self.market.rate, self.market.maturity);
            if touch.is_none() {
                (found.method, found.uncertainty) = (ReferenceMethod::Quadrature, 1e-12 * scale);
            }
            found.value += rebate * touch.or_else(|| self.one_touch_by_quadrature())?;
        }
        // A worthless option can come out below zero by rounding.
        found.value.is_finite().then(|| ReferenceValue { value: found.value.max(0.0), ..found })
    }

    /// The probability of being alive at maturity, as a function of ln(S_T / S).
    pub fn alive_given(&self) -> impl Fn(f64) -> f64 {
        let (sources, variance) = (self.alive(), self.market.deviation().powi(2));
        move |end| {
            let reaching = sources.iter().filter(|source| (source.range.0..source.range.1).contains(&end));
            reaching.map(|source| source.sign * (source.start * (end - 0.5 * source.start) / variance).exp()).sum()
        }
    }

    /// The sources whose sum is the density of the paths that never leave the corridor.
    fn staying_in(&self, range: Range) -> Vec<Source> {
        let (deviation, mirror) =
            (self.market.deviation(), [range.0, range.1].into_iter().find(|edge| edge.is_finite()));
        if range.1 - range.0 < NARROW * deviation {
            return Vec::new();
        }
        let pair = |shift: f64| {
            let image = mirror.map(|edge| Source { sign: -1.0, start: shift + 2.0 * edge, range });
            std::iter::once(Source { sign: 1.0, start: shift, range }).chain(image)
        };
        shifts(range, deviation).flat_map(pair).collect()
    }

    /// The same for the paths that touch every knock-in and no knock-out.
    fn alive(&self) -> Vec<Source> {
        let choices = |out: f64, within: f64, nearer: fn(f64, f64) -> f64| {
            std::iter::once((1.0, out)).chain(within.is_finite().then(|| (-1.0, nearer(out, within))))
        };
        let mut sources = Vec::new();
        for (low_sign, low) in choices(self.outs.0, self.ins.0, f64::max) {
            for (high_sign, high) in choices(self.outs.1, self.ins.1, f64::min) {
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
        Some(1.0 - self.passage(self.lone_level(), 0.0, 0.0, self.market.maturity)?)
    }

    fn lone_level(&self) -> f64 {
        [self.outs.0, self.outs.1, self.ins.0, self.ins.1]
            .into_iter()
            .find(|level| level.is_finite())
            .unwrap_or(f64::NAN)
    }

    /// The distance to a lone barrier and its expected growth by maturity, both in standard deviations.
    pub fn distance_and_drift(&self) -> (f64, f64) {
        let (deviation, level) = (self.market.deviation(), self.lone_level());
        (level.abs() / deviation, -self.market.log_drift() * level.signum() * self.market.maturity / deviation)
    }

    /// Today's value of what is paid on `range`, for a source at `start`: the asset at 0, or its weighted image.
    fn paid_within(&self, range: Range, start: f64, shape: Shape, cash: f64) -> f64 {
        let market = &self.market;
        let (low, high) = match shape {
            Shape::Vanilla { sign, .. } | Shape::Digital { sign } => {
                let paying = beyond((market.strike / market.spot).ln(), sign);
                (range.0.max(paying.0), range.1.min(paying.1))
            }
            Shape::Cash | Shape::Formula => range,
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

    /// The value of 1 paid at a knock-out before `time`. A rate far enough below zero has no real formula.
    fn one_touch(&self, rate: f64, time: f64) -> Option<f64> {
        let time = time.min(((self.outs.1 - self.outs.0) / (NARROW * self.market.vol)).powi(2));
        let levels = [self.outs.0, self.outs.1].into_iter().filter(|level| level.is_finite());
        let pairs =
            levels.flat_map(|level| shifts(self.outs, self.market.vol * time.sqrt()).map(move |shift| (level, shift)));
        pairs.map(|(level, shift)| self.passage(level, shift, rate, time)).sum()
    }

    /// The same for one level alone, or the signed share of its image that is `shift` further away.
    fn passage(&self, level: f64, shift: f64, rate: f64, time: f64) -> Option<f64> {
        let (approach, variance) = (self.market.log_drift() * level.signum(), self.market.vol.powi(2));
        let (distance, sign) = ((level.abs() + shift).abs(), (level.abs() + shift).signum());
        let square = approach * approach + 2.0 * rate * variance;
        let term = |speed: f64| {
            // At a low vol the difference cancels, and its conjugate does not.
            let exponent =
                if approach * speed > 0.0 { -2.0 * rate / (approach + speed) } else { (approach - speed) / variance };
            let ln_weight = level.abs() * exponent - (distance - level.abs()) * speed / variance;
            scaled_cdf(ln_weight, (speed * time - distance) / (variance * time).sqrt())
        };
        (square >= 0.0).then(|| sign * (term(square.sqrt()) + term(-square.sqrt())))
    }

    /// The discounted first-passage density, integrated by parts.
    fn one_touch_by_quadrature(&self) -> Option<f64> {
        let Lognormal { rate, maturity, .. } = self.market;
        let discounted = |time: f64| (-rate * time).exp() * self.one_touch(0.0, time).unwrap_or(f64::NAN);
        let breaks = [0.0, 1e-8, 1e-6, 1e-4, 1e-2, 1.0].map(|share| share * maturity);
        Some(discounted(maturity) + integrate(|time| rate * discounted(time), &breaks, 1e-14)?)
    }
}

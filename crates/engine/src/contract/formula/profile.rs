//! The profile of a formula of one asset's price: its kinks and jumps, its size, and how far into the tails it affects
//! the value.
//!
//! A shock z is in standard deviations from the mean terminal log price.

use super::{Formula, Inputs, breaks};
use crate::contract::{History, Lognormal};
use crate::numeric::series::TERMS;
use crate::text::rounded;

/// Kinks are searched for closely within this many standard deviations.
const SEARCH_DEVIATIONS: i32 = 12;
/// The samples per standard deviation in that search.
const SAMPLES_PER_DEVIATION: i32 = 24;
/// Beyond this many standard deviations the normal density underflows.
const MAX_DEVIATIONS: i32 = 36;
/// The smallest reach, in standard deviations.
const MIN_REACH: f64 = 8.0;
/// The logarithm of the fraction of the value that may lie beyond the reach.
const LN_NEGLIGIBLE: f64 = -33.0;
/// A kink's sides are read this fraction of its price away, which is clear of a comparison's tolerance.
const SIDE_OFFSET: f64 = 1e-9;
/// Sampled log prices are kept within this, short of overflow and underflow.
const MAX_LOG_PRICE: f64 = 690.0;

/// A price at which a payoff is not smooth.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Kink {
    pub price: f64,
    pub jumps: bool,
}

#[derive(Debug, Clone, Default)]
pub struct Profile {
    /// In rising order.
    pub kinks: Vec<Kink>,
    /// The standard deviations below and above the mean log price that can move the value.
    pub reach: [f64; 2],
    /// The largest likely payoff.
    pub size: f64,
    /// Whether it is not finite at some price, however unlikely.
    pub has_gaps: bool,
    /// A price within reach at which the formula is not finite, or grows faster than the density falls.
    pub singularity: Option<f64>,
}

impl Kink {
    /// The derivatives in the log price of the piece above it, less those of the piece below.
    pub fn changes(self, formula: &Formula, strike: f64) -> [f64; TERMS] {
        let [below, above] = self.sides().map(|beside| formula.series(strike, self.price, beside));
        above.plus(below.scaled(-1.0)).derivatives()
    }

    /// Prices just below and just above it.
    pub fn sides(self) -> [f64; 2] {
        [self.price * (1.0 - SIDE_OFFSET), self.price * (1.0 + SIDE_OFFSET)]
    }
}

impl Profile {
    pub fn new(formula: &Formula, market: &Lognormal) -> Self {
        let at = |price: f64| {
            formula.at(Inputs { prices: &[price], strike: market.strike, history: History::starting(price) })
        };
        let centre = market.spot.ln() + market.log_drift() * market.maturity;
        let deviation = market.deviation();
        let price = |z: f64, deviation: f64| (centre + z * deviation).clamp(-MAX_LOG_PRICE, MAX_LOG_PRICE).exp();

        let near = (-SEARCH_DEVIATIONS * SAMPLES_PER_DEVIATION..=SEARCH_DEVIATIONS * SAMPLES_PER_DEVIATION)
            .map(|at| price(f64::from(at) / f64::from(SAMPLES_PER_DEVIATION), deviation));
        // A sparse search with quadratic spacing covers log prices up to about 58 from the spot.
        let wide = (-120..=120).map(|at| market.spot * (0.004 * f64::from(at * i32::abs(at))).exp());
        // A narrow feature lies around one of the formula's own numbers.
        let stated = formula.0.numbers.iter().copied().chain([market.strike]).filter(|price| *price > 0.0);
        let mut samples: Vec<f64> = near.chain(wide).chain(stated).collect();
        samples.sort_by(f64::total_cmp);
        let has_gaps = samples.iter().any(|price| !at(*price).value.is_finite());
        let mut breakpoints = breaks(samples, &at);
        breakpoints.dedup_by(|later, earlier| *later < *earlier * (1.0 + 4.0 * SIDE_OFFSET));

        let sizes: Vec<(f64, f64)> = (-4 * MAX_DEVIATIONS..=4 * MAX_DEVIATIONS)
            .map(|at| f64::from(at) / 4.0)
            .map(|z| (z, at(price(z, deviation)).value.abs()))
            .collect();
        let finite = || sizes.iter().copied().filter(|(_, size)| size.is_finite());
        // The size is the largest payoff within four deviations, damped by exp(−z²/8) so that the tails do not set it.
        let size =
            finite().map(|(z, size)| size * (-0.125 * z * z).exp() * f64::from(z.abs() <= 4.0)).fold(0.0, f64::max);
        let weight = |(z, size): (f64, f64)| size.ln() - 0.5 * z * z;
        let heaviest = finite().map(weight).fold(f64::MIN, f64::max);
        let matters = || finite().filter(|sample| weight(*sample) > heaviest + LN_NEGLIGIBLE).map(|(z, _)| z);
        let reach = [-1.0, 1.0].map(|side| matters().map(|z| side * z + 0.25).fold(MIN_REACH, f64::max));
        let within = price(-reach[0], deviation)..=price(reach[1], deviation);

        let mut kinks = Vec::new();
        let mut pole = None;
        for breakpoint in breakpoints {
            // Bisection ends a few rounding errors from a number that was typed, so that number is restored.
            let price = Some(rounded(breakpoint, 12))
                .filter(|round| (round / breakpoint - 1.0).abs() < 5e-14)
                .unwrap_or(breakpoint);
            let kink = Kink { price, jumps: false };
            let [below, above] = kink.sides().map(|price| at(price).value);
            let further = [1.0 - 1e-6, 1.0 + 1e-6].map(|factor| at(price * factor).value);
            // A pole is far larger just beside the point than a little further away.
            if below.abs().max(above.abs()) > 100.0 * (further[0].abs().max(further[1].abs()) + size) {
                pole = pole.or(Some(price).filter(|price| within.contains(price)));
            }
            // A piece that is merely steep rises a thousand times as much over the longer interval, and a jump does
            // not.
            let gap = (above - below).abs();
            let jumps = formula.compares() && gap > 0.5 * (further[1] - further[0]).abs() && gap > 1e-7 * size;
            let has_kink = kink
                .changes(formula, market.strike)
                .iter()
                .any(|change| change.is_nan() || change.abs() > 1e-11 * size);
            if jumps || has_kink {
                kinks.push(Kink { price, jumps });
            }
        }
        // A payoff that only starts far out is heaviest there too, but is still worth nothing.
        let is_unbounded = |(z, size): &&(f64, f64)| {
            let is_cut_off = z.abs() == f64::from(MAX_DEVIATIONS)
                && size.ln() - 0.5 * z * z > market.spot.ln() + 2.0 * LN_NEGLIGIBLE;
            (-reach[0]..=reach[1]).contains(z) && (!size.is_finite() || is_cut_off)
        };
        let nearest = sizes.iter().filter(is_unbounded).min_by(|a, b| a.0.abs().total_cmp(&b.0.abs()));
        Self { kinks, reach, size, has_gaps, singularity: pole.or(nearest.map(|(z, _)| price(*z, deviation))) }
    }
}

//! What a formula of one asset's price looks like: where it bends and jumps, and how far out it still matters.

use super::{Formula, Inputs, breaks};
use crate::contract::{History, Lognormal};
use crate::numeric::series::TERMS;
use crate::text::rounded;

/// Standard deviations either way that are searched closely, and the samples to each.
const NEAR: i32 = 12;
const DENSITY: i32 = 24;
/// Beyond this many the normal density underflows.
const FAR: i32 = 36;
/// The least reach, and the logarithm of the share of the value that may lie beyond the reach.
const LEAST_REACH: f64 = 8.0;
const LN_NEGLIGIBLE: f64 = -33.0;
/// A kink's sides are read this share of its price away, which is clear of a comparison's allowance.
const BESIDE: f64 = 1e-9;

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
    /// A price within reach at which it is not finite, or grows faster than its chance falls.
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
        [self.price * (1.0 - BESIDE), self.price * (1.0 + BESIDE)]
    }
}

impl Profile {
    pub fn new(formula: &Formula, market: &Lognormal) -> Self {
        let at = |price: f64| {
            formula.at(Inputs { prices: &[price], strike: market.strike, history: History::starting(price) })
        };
        let (centre, deviation) = (market.spot.ln() + market.log_drift() * market.maturity, market.deviation());
        let price = |by: f64, deviation: f64| (centre + by * deviation).clamp(-690.0, 690.0).exp();

        let near = (-NEAR * DENSITY..=NEAR * DENSITY).map(|at| price(f64::from(at) / f64::from(DENSITY), deviation));
        let wide = (-120..=120).map(|at| market.spot * (0.004 * f64::from(at * i32::abs(at))).exp());
        // A narrow feature lies around one of the formula's own numbers.
        let stated = formula.0.numbers.iter().copied().chain([market.strike]).filter(|price| *price > 0.0);
        let mut samples: Vec<f64> = near.chain(wide).chain(stated).collect();
        samples.sort_by(f64::total_cmp);
        let has_gaps = samples.iter().any(|price| !at(*price).value.is_finite());
        let mut places = breaks(samples, &at);
        places.dedup_by(|later, earlier| *later < *earlier * (1.0 + 4.0 * BESIDE));

        let sizes: Vec<(f64, f64)> = (-4 * FAR..=4 * FAR)
            .map(|at| f64::from(at) / 4.0)
            .map(|by| (by, at(price(by, deviation)).value.abs()))
            .collect();
        let finite = || sizes.iter().copied().filter(|(_, size)| size.is_finite());
        let size =
            finite().map(|(by, size)| size * (-0.125 * by * by).exp() * f64::from(by.abs() <= 4.0)).fold(0.0, f64::max);
        let weight = |(by, size): (f64, f64)| size.ln() - 0.5 * by * by;
        let heaviest = finite().map(weight).fold(f64::MIN, f64::max);
        let matters = || finite().filter(|sample| weight(*sample) > heaviest + LN_NEGLIGIBLE).map(|(by, _)| by);
        let reach = [-1.0, 1.0].map(|side| matters().map(|by| side * by + 0.25).fold(LEAST_REACH, f64::max));
        let within = price(-reach[0], deviation)..=price(reach[1], deviation);

        let (mut kinks, mut pole) = (Vec::new(), None);
        for place in places {
            // Halving ends a few roundings from a number that was typed.
            let price = Some(rounded(place, 12)).filter(|round| (round / place - 1.0).abs() < 5e-14).unwrap_or(place);
            let kink = Kink { price, jumps: false };
            let [below, above] = kink.sides().map(|price| at(price).value);
            let further = [1.0 - 1e-6, 1.0 + 1e-6].map(|by| at(price * by).value);
            if below.abs().max(above.abs()) > 100.0 * (further[0].abs().max(further[1].abs()) + size) {
                pole = pole.or(Some(price).filter(|price| within.contains(price)));
            }
            // A steep piece rises a thousand times as much over the longer stretch.
            let gap = (above - below).abs();
            let jumps = formula.compares() && gap > 0.5 * (further[1] - further[0]).abs() && gap > 1e-7 * size;
            let bends = kink
                .changes(formula, market.strike)
                .iter()
                .any(|change| change.is_nan() || change.abs() > 1e-11 * size);
            if jumps || bends {
                kinks.push(Kink { price, jumps });
            }
        }
        let is_unbounded = |(by, size): &&(f64, f64)| {
            (-reach[0]..=reach[1]).contains(by) && (!size.is_finite() || by.abs() == f64::from(FAR))
        };
        let nearest = sizes.iter().filter(is_unbounded).min_by(|a, b| a.0.abs().total_cmp(&b.0.abs()));
        Self { kinks, reach, size, has_gaps, singularity: pole.or(nearest.map(|(by, _)| price(*by, deviation))) }
    }
}

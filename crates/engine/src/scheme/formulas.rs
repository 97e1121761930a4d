//! The steps that are more than a drift. Each is written so that nothing cancels as h shrinks.

use super::{Step, Symbols};
use crate::numeric::snapped;
use std::f64::consts::FRAC_1_SQRT_2;

pub(super) fn crr_log(v: &Symbols) -> Step {
    Step::tilted(v.x, -v.x, v.mu * v.h / (2.0 * v.x))
}

pub(super) fn rendleman_bartter(v: &Symbols) -> Step {
    Step::tilted(v.mu * v.h + v.x, v.mu * v.h - v.x, 0.0)
}

/// Chance 2008: risk-neutral, with the right log variance, for any probability.
pub(super) fn general(v: &Symbols, p: f64) -> Step {
    let spacing = v.x / (p * (1.0 - p)).sqrt();
    let ln_down = v.bh() - (p * spacing.exp_m1()).ln_1p();
    Step { ln_up: ln_down + spacing, ln_down, p, q: 1.0 - p, middle: None }
}

pub(super) fn trigeorgis(v: &Symbols) -> Step {
    let width = v.x.hypot(v.mu * v.h);
    Step::tilted(width, -width, v.mu * v.h / (2.0 * width))
}

pub(super) fn wilmott1(v: &Symbols) -> Step {
    let excess = 0.5 * ((-v.bh()).exp_m1() + (v.bh() + v.x * v.x).exp_m1());
    let ln_up = (excess + (excess * (excess + 2.0)).sqrt()).ln_1p();
    Step::risk_neutral(ln_up, -ln_up, v.bh())
}

pub(super) fn wilmott2(v: &Symbols) -> Step {
    let width = v.excess_variance().sqrt();
    Step::tilted(v.bh() + width.ln_1p(), v.bh() + (-width).ln_1p(), 0.0)
}

/// Jabbour, Kramin and Young 2001: two moves of mean 0, deviation `width` and skewness `skew`,
/// which `to_log` turns into log factors.
fn skewed(width: f64, skew: f64, to_log: impl Fn(f64) -> f64) -> Step {
    let root = skew.hypot(2.0);
    Step::tilted(to_log(0.5 * width * (root + skew)), to_log(-0.5 * width * (root - skew)), -0.5 * skew / root)
}

pub(super) fn jky_rb2(v: &Symbols) -> Step {
    skewed(v.x, v.x, |offset| v.mu * v.h + offset)
}

pub(super) fn jky_abmc2(v: &Symbols) -> Step {
    let width = v.excess_variance().sqrt();
    skewed(width, width, |offset| v.bh() + offset.ln_1p())
}

/// The discrete-time variants, centred on g = 1 + bh, whose factors multiply to g² + `product_excess`.
fn jky_discrete(v: &Symbols, product_excess: f64) -> Step {
    let skew = (v.x * v.x + product_excess) / ((1.0 + v.bh()) * v.x);
    skewed(v.x, skew, |offset| (v.bh() + offset).ln_1p())
}

pub(super) fn jky_abmd1(v: &Symbols) -> Step {
    jky_discrete(v, -v.bh() * (2.0 + v.bh()))
}

pub(super) fn jky_abmd2c(v: &Symbols) -> Step {
    let growth = v.bh().exp_m1();
    jky_discrete(v, (growth - v.bh()) * (2.0 + growth + v.bh()))
}

pub(super) fn jky_abmd3(v: &Symbols) -> Step {
    Step::tilted((v.bh() + v.x).ln_1p(), (v.bh() - v.x).ln_1p(), 0.0)
}

/// Tian 1993: three moments matched.
pub(super) fn tian(v: &Symbols) -> Step {
    let excess = v.excess_variance();
    let (centre, width) = (v.bh() + v.x * v.x, (0.5 * (excess + (excess * (excess + 4.0)).sqrt())).ln_1p());
    Step::risk_neutral(centre + width, centre - width, v.bh())
}

pub(super) fn additive_eqp(v: &Symbols) -> Step {
    let drift = v.mu * v.h;
    let width = 0.5 * ((4.0 * v.x * v.x - 3.0 * drift * drift).sqrt() - drift);
    Step::tilted(drift + width, drift - width, 0.0)
}

pub(super) fn custom(v: &Symbols) -> Step {
    Step::risk_neutral(v.arguments[0].ln(), v.arguments[1].ln(), v.bh())
}

/// The step with p = H(d₂) and p̂ = H(d₁), from `tilt` = H − ½ (Leisen and Reimer 1996).
fn inverted(v: &Symbols, tilt: impl Fn(f64) -> f64) -> Step {
    let own = tilt(v.d2);
    let gap = tilt(v.d1) - own;
    Step::tilted(v.bh() + (gap / (0.5 + own)).ln_1p(), v.bh() + (-gap / (0.5 - own)).ln_1p(), own)
}

/// The second inversion of Peizer and Pratt 1968.
pub(super) fn leisen_reimer(v: &Symbols) -> Step {
    let rate = (v.n + 1.0 / 6.0) / (v.n + 1.0 / 3.0 + 0.1 / (v.n + 1.0)).powi(2);
    let root = |z: f64| (-(-rate * z * z).exp_m1()).sqrt();
    if rate * (v.d1 * v.d1).max(v.d2 * v.d2) < 1.0 {
        return inverted(v, |z| 0.5 * root(z).copysign(z));
    }
    // Far from the money H rounds to 0 or 1. With E = exp(−rate·z²) and L = (1 + √(1 − E))/2, its larger side is L
    // and its smaller E/4L, so the ratios are taken in logarithms.
    let ln_side = |z: f64| {
        let ln_larger = (0.5 * (1.0 + root(z))).ln();
        if z >= 0.0 { ln_larger } else { -ln_larger - 4f64.ln() }
    };
    let ln_h = |z: f64| ln_side(z) - rate * z.min(0.0).powi(2);
    let ln_ratio = |hat: f64, own: f64| {
        let (a, b) = (hat.min(0.0), own.min(0.0));
        let difference = if a < 0.0 && b < 0.0 { v.s.copysign(hat - own) } else { a - b };
        ln_side(hat) - ln_side(own) - rate * difference * (a + b)
    };
    // The probability is positive in exact arithmetic even where it underflows.
    let probability = |z: f64| ln_h(z).exp().max(f64::MIN_POSITIVE);
    Step {
        ln_up: v.bh() + ln_ratio(v.d1, v.d2),
        ln_down: v.bh() + ln_ratio(-v.d1, -v.d2),
        p: probability(v.d2),
        q: probability(-v.d2),
        middle: None,
    }
}

pub(super) fn leisen_reimer_series(v: &Symbols) -> Step {
    inverted(v, |z| (0.5 * z - (z + z.powi(3)) / (8.0 * v.n)) / v.n.sqrt())
}

/// Joshi 2010, fourth order.
pub(super) fn joshi4(v: &Symbols) -> Step {
    let k = 0.5 * (v.n - 1.0);
    inverted(v, |z| {
        let a = z / 8f64.sqrt();
        let (a3, a5, a7) = (a.powi(3), a.powi(5), a.powi(7));
        let b = -0.375 * a - a3;
        let c = 25.0 / 128.0 * a + 13.0 / 12.0 * a3 + 5.0 / 6.0 * a5;
        let d = -0.1025 * a - 0.9285 * a3 - 1.43 * a5 - 0.5 * a7;
        (a + (b + (c + d / k) / k) / k) / k.sqrt()
    })
}

/// Two steps of Cox, Ross and Rubinstein 1979 in one.
pub(super) fn crr_trinomial(v: &Symbols) -> Step {
    let Step { ln_up, p, q, .. } = Step::risk_neutral(FRAC_1_SQRT_2 * v.x, -FRAC_1_SQRT_2 * v.x, 0.5 * v.bh());
    // Where a half step has no probabilities, the middle one is negative.
    Step { ln_up: 2.0 * ln_up, ln_down: -2.0 * ln_up, p: p * p, q: q * q, middle: Some(2.0 * p * q) }
}

/// Kamrad and Ritchken 1991. A stretch of 0 stands for the default.
pub(super) fn kamrad_ritchken(v: &Symbols, stretch: f64) -> Step {
    let stretch = if stretch == 0.0 { 1.5f64.sqrt() } else { stretch };
    let (moving, tilt) = (stretch.powi(-2), v.mu * v.h / (2.0 * stretch * v.x));
    let (p, q) = (0.5 * moving + tilt, 0.5 * moving - tilt);
    Step { ln_up: stretch * v.x, ln_down: -stretch * v.x, p, q, middle: Some(1.0 - moving) }
}

/// Ritchken 1995: the least stretch that puts a row on the barrier. There is none within one move of the spot.
pub(super) fn ritchken(v: &Symbols) -> Step {
    let moves = v.log_barrier.abs() / v.x;
    kamrad_ritchken(v, if moves == 0.0 { 0.0 } else { (moves / snapped(moves).floor()).max(1.0) })
}

//! The steps of the schemes outside the drift family. Each is arranged so that nothing cancels as h shrinks.
//!
//! The notation is that of [`Symbols`], with M = exp(bh) and V = exp(σ²h).

use super::{Step, Symbols};
use crate::numeric::snapped;
use std::f64::consts::FRAC_1_SQRT_2;

/// u, d = exp(±x) and p = ½ + μh/2x, which matches the mean log return (Cox, Ross and Rubinstein 1979).
pub(super) fn crr_log(v: &Symbols) -> Step {
    Step::around_half(v.x, -v.x, v.mu * v.h / (2.0 * v.x))
}

/// u, d = exp(μh ± x) and p = ½ (Rendleman and Bartter 1979).
pub(super) fn rendleman_bartter(v: &Symbols) -> Step {
    Step::around_half(v.mu * v.h + v.x, v.mu * v.h - v.x, 0.0)
}

/// With E = exp(x/√(p(1 − p))): d = M/(pE + 1 − p) and u = dE. It is risk-neutral and has the exact log variance for
/// any p (Chance 2008).
pub(super) fn general(v: &Symbols, p: f64) -> Step {
    let spacing = v.x / (p * (1.0 - p)).sqrt();
    let ln_down = v.bh() - (p * spacing.exp_m1()).ln_1p();
    Step { ln_up: ln_down + spacing, ln_down, p, q: 1.0 - p, middle: None }
}

/// With w = √(x² + μ²h²): u, d = exp(±w) and p = ½ + μh/2w (Trigeorgis 1991).
pub(super) fn trigeorgis(v: &Symbols) -> Step {
    let width = v.x.hypot(v.mu * v.h);
    Step::around_half(width, -width, v.mu * v.h / (2.0 * width))
}

/// With A = (1/M + MV)/2: u, d = A ± √(A² − 1), and p is risk-neutral (Wilmott 1998). `excess` is A − 1.
pub(super) fn wilmott1(v: &Symbols) -> Step {
    let excess = 0.5 * ((-v.bh()).exp_m1() + (v.bh() + v.x * v.x).exp_m1());
    let ln_up = (excess + (excess * (excess + 2.0)).sqrt()).ln_1p();
    Step::risk_neutral(ln_up, -ln_up, v.bh())
}

/// u, d = M(1 ± √(V − 1)) and p = ½ (Wilmott 1998).
pub(super) fn wilmott2(v: &Symbols) -> Step {
    let width = v.excess_variance().sqrt();
    Step::around_half(v.bh() + width.ln_1p(), v.bh() + (-width).ln_1p(), 0.0)
}

/// Two moves with mean 0, standard deviation `width` and skewness m, so that p = ½(1 − m/√(4 + m²)) (Jabbour, Kramin
/// and Young 2001). `to_log` turns a move into a log factor.
fn skewed(width: f64, skew: f64, to_log: impl Fn(f64) -> f64) -> Step {
    let root = skew.hypot(2.0);
    Step::around_half(to_log(0.5 * width * (root + skew)), to_log(-0.5 * width * (root - skew)), -0.5 * skew / root)
}

/// The log factors have mean μh, and deviation and skewness x.
pub(super) fn jky_rb2(v: &Symbols) -> Step {
    skewed(v.x, v.x, |offset| v.mu * v.h + offset)
}

/// The factors have mean M, deviation M√(V − 1) and skewness √(V − 1).
pub(super) fn jky_abmc2(v: &Symbols) -> Step {
    let width = v.excess_variance().sqrt();
    skewed(width, width, |offset| v.bh() + offset.ln_1p())
}

/// The discrete-time variants, centred on g = 1 + bh, whose factors multiply to g² + `product_excess`.
fn jky_discrete(v: &Symbols, product_excess: f64) -> Step {
    let skew = (v.x * v.x + product_excess) / ((1.0 + v.bh()) * v.x);
    skewed(v.x, skew, |offset| (v.bh() + offset).ln_1p())
}

/// The discrete-time variant with ud = 1.
pub(super) fn jky_abmd1(v: &Symbols) -> Step {
    jky_discrete(v, -v.bh() * (2.0 + v.bh()))
}

/// The discrete-time variant with ud = M², as corrected by Chance 2008.
pub(super) fn jky_abmd2c(v: &Symbols) -> Step {
    let growth = v.bh().exp_m1();
    jky_discrete(v, (growth - v.bh()) * (2.0 + growth + v.bh()))
}

/// u, d = 1 + bh ± x and p = ½.
pub(super) fn jky_abmd3(v: &Symbols) -> Step {
    Step::around_half((v.bh() + v.x).ln_1p(), (v.bh() - v.x).ln_1p(), 0.0)
}

/// u, d = ½MV(V + 1 ± √(V² + 2V − 3)) and p is risk-neutral, which matches three moments (Tian 1993).
pub(super) fn tian(v: &Symbols) -> Step {
    let excess = v.excess_variance();
    let centre = v.bh() + v.x * v.x;
    let width = (0.5 * (excess + (excess * (excess + 4.0)).sqrt())).ln_1p();
    Step::risk_neutral(centre + width, centre - width, v.bh())
}

/// With w = (√(4x² − 3μ²h²) − μh)/2: u, d = exp(μh ± w) and p = ½, as in QuantLib.
pub(super) fn additive_eqp(v: &Symbols) -> Step {
    let drift = v.mu * v.h;
    let width = 0.5 * ((4.0 * v.x * v.x - 3.0 * drift * drift).sqrt() - drift);
    Step::around_half(drift + width, drift - width, 0.0)
}

/// The given factors, with the risk-neutral probability.
pub(super) fn custom(v: &Symbols) -> Step {
    Step::risk_neutral(v.arguments[0].ln(), v.arguments[1].ln(), v.bh())
}

/// The step with p = H(d₂), p̂ = H(d₁), u = Mp̂/p and d = M(1 − p̂)/(1 − p) (Leisen and Reimer 1996). `excess` is H −
/// ½.
fn inverted(v: &Symbols, excess: impl Fn(f64) -> f64) -> Step {
    let p_excess = excess(v.d2);
    let gap = excess(v.d1) - p_excess;
    Step::around_half(v.bh() + (gap / (0.5 + p_excess)).ln_1p(), v.bh() + (-gap / (0.5 - p_excess)).ln_1p(), p_excess)
}

/// H(z) = ½ + ½·sgn(z)·√(1 − exp(−(z/(n + ⅓ + 0.1/(n + 1)))²·(n + ⅙))), the second inversion of Peizer and Pratt 1968.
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
    let ln_ratio = |hat: f64, plain: f64| {
        let a = hat.min(0.0);
        let b = plain.min(0.0);
        let difference = if a < 0.0 && b < 0.0 { v.s.copysign(hat - plain) } else { a - b };
        ln_side(hat) - ln_side(plain) - rate * difference * (a + b)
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

/// H(z) = ½ + z/(2√n) − (z + z³)/(8n^1.5), the first terms of Leisen and Reimer's inversion (Huang 2011).
pub(super) fn leisen_reimer_series(v: &Symbols) -> Step {
    inverted(v, |z| (0.5 * z - (z + z.powi(3)) / (8.0 * v.n)) / v.n.sqrt())
}

/// H(z) = ½ + (a + B/k + C/k² + D/k³)/√k, with k = (n − 1)/2 and a = z/√8. It is of fourth order, and the coefficients
/// are those of Joshi 2010.
pub(super) fn joshi4(v: &Symbols) -> Step {
    let k = 0.5 * (v.n - 1.0);
    inverted(v, |z| {
        let a = z / 8f64.sqrt();
        let a3 = a.powi(3);
        let a5 = a.powi(5);
        let a7 = a.powi(7);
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

/// Log moves of 0 and ±λx, where the outer two have the probabilities 1/(2λ²) ± μh/(2λx) (Kamrad and Ritchken 1991). A
/// stretch λ of 0 stands for the default, √1.5.
pub(super) fn kamrad_ritchken(v: &Symbols, stretch: f64) -> Step {
    let stretch = if stretch == 0.0 { 1.5f64.sqrt() } else { stretch };
    let outer_probability = stretch.powi(-2);
    let excess = v.mu * v.h / (2.0 * stretch * v.x);
    let p = 0.5 * outer_probability + excess;
    let q = 0.5 * outer_probability - excess;
    Step { ln_up: stretch * v.x, ln_down: -stretch * v.x, p, q, middle: Some(1.0 - outer_probability) }
}

/// The least stretch that puts a row on the barrier: λ = η/⌊η⌋ with η = |ln(B/S)|/x (Ritchken 1995). There is none for
/// η < 1.
pub(super) fn ritchken(v: &Symbols) -> Step {
    let moves = v.log_barrier.abs() / v.x;
    kamrad_ritchken(v, if moves == 0.0 { 0.0 } else { (moves / snapped(moves).floor()).max(1.0) })
}

//! The four constants by which a scheme enters the error expansion (Huang 2011).
//!
//! Huang treats risk-neutral schemes. The other rows come from series expansion of the step; they are checked
//! numerically by the tests, not proved.

use super::Symbols;

/// p = ½ + α/√n + β/n^1.5, p̂ = ½ + (α + s/2)/√n + β̂/n^1.5, and n ln g = bT + c/n.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Constants {
    pub alpha: f64,
    pub beta: f64,
    pub beta_hat: f64,
    pub c: f64,
}

/// Builds a row from s = σ√T and y = bT/s.
fn row(v: &Symbols, values: impl Fn(f64, f64) -> [f64; 4]) -> Constants {
    let [alpha, beta, beta_hat, c] = values(v.s, v.b * v.t / v.s);
    Constants { alpha, beta, beta_hat, c }
}

/// The constants of u, d = exp(ah ± x) with the drift a, in terms of z = (b − a)T/s.
pub(super) fn drift_family(v: &Symbols, drift: f64) -> Constants {
    let z = (v.b - drift) * v.t / v.s;
    let even = v.s * v.s + 12.0 * z * z;
    let odd = 4.0 * v.s * z;
    row(v, |s, _| [(2.0 * z - s) / 4.0, s * (even - odd) / 48.0, -s * (even + odd) / 48.0, 0.0])
}

/// The constants of the schemes with p = H(d₂) and p̂ = H(d₁).
pub(super) fn inverted(v: &Symbols) -> Constants {
    row(v, |_, _| [v.d2 / 2.0, -(v.d2 + v.d2.powi(3)) / 8.0, -(v.d1 + v.d1.powi(3)) / 8.0, 0.0])
}

pub(super) fn tian(v: &Symbols) -> Constants {
    row(v, |s, _| [-0.75 * s, 13.0 * s.powi(3) / 32.0, -s.powi(3) / 32.0, 0.0])
}

pub(super) fn crr_log(v: &Symbols) -> Constants {
    row(v, |s, y| {
        let even = s * s + 12.0 * y * y;
        [(2.0 * y - s) / 4.0, 0.0, -s * even / 24.0, -s * s * (even - 4.0 * s * y) / 24.0]
    })
}

pub(super) fn rendleman_bartter(v: &Symbols) -> Constants {
    row(v, |s, _| [0.0, 0.0, -s.powi(3) / 6.0, -s.powi(4) / 12.0])
}

pub(super) fn chriss(v: &Symbols) -> Constants {
    row(v, |s, _| [0.0, 0.0, -s.powi(3) / 6.0, 0.0])
}

pub(super) fn trigeorgis(v: &Symbols) -> Constants {
    row(v, |s, y| {
        let alpha = (2.0 * y - s) / 4.0;
        let beta_hat = (5.0 * s.powi(3) - 42.0 * s * s * y + 12.0 * s * y * y - 24.0 * y.powi(3)) / 96.0;
        [alpha, -2.0 * alpha.powi(3), beta_hat, s.powi(3) * (s - 4.0 * y) / 12.0]
    })
}

pub(super) fn wilmott1(v: &Symbols) -> Constants {
    row(v, |s, y| {
        let beta = -(s.powi(3) + 10.0 * s * s * y + 4.0 * s * y * y + 8.0 * y.powi(3)) / 32.0;
        [(2.0 * y - s) / 4.0, beta, (s + 2.0 * y) * (s * s - 4.0 * s * y - 4.0 * y * y) / 32.0, 0.0]
    })
}

pub(super) fn wilmott2(v: &Symbols) -> Constants {
    row(v, |s, _| [0.0, 0.0, s.powi(3) / 8.0, 0.0])
}

pub(super) fn jky_rb2(v: &Symbols) -> Constants {
    row(v, |s, _| [-s / 4.0, s.powi(3) / 32.0, 5.0 * s.powi(3) / 96.0, s.powi(4) / 12.0])
}

pub(super) fn jky_abmc2(v: &Symbols) -> Constants {
    row(v, |s, _| [-s / 4.0, -s.powi(3) / 32.0, s.powi(3) / 32.0, 0.0])
}

pub(super) fn jky_abmd1(v: &Symbols) -> Constants {
    row(v, |s, y| {
        let beta = (s.powi(3) + 2.0 * s * s * y + 4.0 * s * y * y - 8.0 * y.powi(3)) / 32.0;
        let beta_hat = -(s.powi(3) + 6.0 * s * s * y + 4.0 * s * y * y + 8.0 * y.powi(3)) / 32.0;
        [(2.0 * y - s) / 4.0, beta, beta_hat, -0.5 * (s * y).powi(2)]
    })
}

pub(super) fn jky_abmd2c(v: &Symbols) -> Constants {
    row(v, |s, y| {
        let common = s * s + 8.0 * s * y;
        let square = 8.0 * y * y;
        [-s / 4.0, s * (common - square) / 32.0, -s * (common + square) / 32.0, -0.5 * (s * y).powi(2)]
    })
}

pub(super) fn jky_abmd3(v: &Symbols) -> Constants {
    row(v, |s, y| [0.0, 0.0, -0.5 * s * s * y, -0.5 * (s * y).powi(2)])
}

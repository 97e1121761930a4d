//! The standard normal distribution. statrs's `cdf` is off by up to 2.5e-11, which swamps a second-order
//! tree error, so this is built on `erfc`.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2, TAU};

/// Below this argument N(x) is close to underflow, and its asymptotic series is used.
const ASYMPTOTIC_TAIL: f64 = -35.0;

/// The distribution function N(x) = erfc(−x/√2)/2.
pub fn cdf(x: f64) -> f64 {
    0.5 * libm::erfc(-x * FRAC_1_SQRT_2)
}

/// The inverse of [`cdf`].
pub fn quantile(probability: f64) -> f64 {
    -SQRT_2 * statrs::function::erf::erfc_inv(2.0 * probability)
}

/// The density φ(x).
pub fn pdf(x: f64) -> f64 {
    (-0.5 * x * x).exp() / TAU.sqrt()
}

/// `exp(ln_factor) · cdf(x)`, also where the factor overflows and the tail underflows.
pub fn scaled_cdf(ln_factor: f64, x: f64) -> f64 {
    if x == f64::NEG_INFINITY {
        return 0.0;
    }
    if x > ASYMPTOTIC_TAIL {
        return (ln_factor + cdf(x).ln()).exp();
    }
    // The asymptotic series N(x) = φ(x)/|x| · (1 − 1/x² + 3/x⁴ − …) of Abramowitz and Stegun 1964, 26.2.12.
    let y = 1.0 / (x * x);
    let series = 1.0 - y * (1.0 - 3.0 * y * (1.0 - 5.0 * y * (1.0 - 7.0 * y)));
    (ln_factor - 0.5 * x * x).exp() * series / (-x * TAU.sqrt())
}

/// `exp(ln_factor)` times the probability of `low..high`, taken from the nearer tail.
pub fn scaled_between(ln_factor: f64, low: f64, high: f64) -> f64 {
    if low >= high {
        0.0
    } else if low > 0.0 || high == f64::INFINITY {
        scaled_cdf(ln_factor, -low) - scaled_cdf(ln_factor, -high)
    } else {
        scaled_cdf(ln_factor, high) - scaled_cdf(ln_factor, low)
    }
}

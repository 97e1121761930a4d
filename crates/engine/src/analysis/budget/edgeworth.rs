//! The Edgeworth expansion: a smooth distribution of the log return with given cumulants Kₖ (Edgeworth 1905).
//!
//! With w = √K₂ and z = (x − mean)/w, the density is φ(z)/w · Σ cⱼ·Heⱼ(z), where Σ cⱼtʲ = exp(Σ Kₖ(t/w)ᵏ/k!) over k ≥
//! 3. The mean is the log forward less Σ Kₖ/k!, so changing a cumulant leaves the forward as it is.

use crate::contract::{Lognormal, Shape};
use crate::numeric::normal::{pdf, scaled_cdf};
use crate::numeric::series::TERMS;

/// The k-th cumulant has weight k − 2, and products are kept up to this weight.
const WEIGHT: usize = 10;
pub const HIGHEST_CUMULANT: usize = WEIGHT + 2;
/// The highest Hermite polynomial. It comes from the third cumulant, which has weight 1 and degree 3.
const DEGREE: usize = 3 * WEIGHT;
/// The number of the density's derivatives that can be asked for, counting the density itself.
pub const DERIVATIVES: usize = TERMS;

/// Cumulants, indexed by their order. Entries 0 and 1 are not used.
pub type Cumulants = [f64; HIGHEST_CUMULANT + 1];

pub struct Edgeworth {
    mean: f64,
    deviation: f64,
    /// The strike, in deviations from the mean.
    z: f64,
    /// The coefficients cⱼ of the Hermite polynomials.
    coefficients: [f64; DEGREE + 1],
}

/// The probabilists' Hermite polynomials, by Heₖ(z) = z·Heₖ₋₁(z) − (k − 1)·Heₖ₋₂(z).
fn hermite(z: f64) -> [f64; DEGREE + DERIVATIVES] {
    let mut values = [1.0; DEGREE + DERIVATIVES];
    values[1] = z;
    for degree in 2..values.len() {
        values[degree] = z * values[degree - 1] - (degree - 1) as f64 * values[degree - 2];
    }
    values
}

impl Edgeworth {
    /// The distribution with this value of ln(forward/spot), and with the cumulants from the variance up to the order
    /// `highest`.
    pub fn new(market: &Lognormal, log_forward: f64, cumulants: &Cumulants, highest: usize) -> Self {
        debug_assert!((2..=HIGHEST_CUMULANT).contains(&highest));
        let deviation = cumulants[2].sqrt();
        let mut mean = log_forward;
        let mut factorial = 1.0;
        let mut scaled = [0.0; HIGHEST_CUMULANT + 1];
        for order in 2..=highest {
            factorial *= order as f64;
            mean -= cumulants[order] / factorial;
            scaled[order] = cumulants[order] / factorial / deviation.powi(order as i32);
        }
        // The exponential of a series, weight by weight: w·E(w) is the sum of j·(term of weight j)·E(w − j).
        let mut by_weight = [[0.0; DEGREE + 1]; WEIGHT + 1];
        by_weight[0][0] = 1.0;
        for weight in 1..=WEIGHT {
            for j in 1..=weight.min(highest - 2) {
                let factor = j as f64 * scaled[j + 2] / weight as f64;
                for degree in 0..=3 * (weight - j) {
                    by_weight[weight][degree + j + 2] += factor * by_weight[weight - j][degree];
                }
            }
        }
        let coefficients = std::array::from_fn(|degree| by_weight.iter().map(|terms| terms[degree]).sum());
        Self { mean, deviation, z: ((market.strike / market.spot).ln() - mean) / deviation, coefficients }
    }

    /// The integral of exp(t(y − z)) times the density, over the side of the strike z that `sign` points to; y is the
    /// standardised return.
    ///
    /// It is Σ cⱼIⱼ, with I₀ = exp(t²/2 − tz)·N(±(t − z)) and Iⱼ = t·Iⱼ₋₁ ± φ(z)·Heⱼ₋₁(z).
    fn tail(&self, t: f64, sign: f64) -> f64 {
        let z = self.z;
        let density = pdf(self.z);
        let mut integral = scaled_cdf(0.5 * t * t - t * z, sign * (t - z));
        let mut sum = integral;
        for (coefficient, lower) in self.coefficients[1..].iter().zip(hermite(z)) {
            integral = t * integral + if density > 0.0 { sign * density * lower } else { 0.0 };
            sum += coefficient * integral;
        }
        sum
    }

    /// The discounted value of a call, a put or a digital.
    pub fn value(&self, market: &Lognormal, shape: Shape, cash: f64) -> f64 {
        market.discount()
            * match shape {
                Shape::Vanilla { sign, .. } => {
                    sign * market.strike * (self.tail(self.deviation, sign) - self.tail(0.0, sign))
                }
                Shape::Digital { sign } => cash * self.tail(0.0, sign),
                Shape::Cash | Shape::Formula => cash,
            }
    }

    /// The density at this log return, and its derivatives. The i-th derivative of φ(z)·Heⱼ(z) in z is
    /// (−1)ⁱ·φ(z)·Heⱼ₊ᵢ(z).
    pub fn density<const ORDERS: usize>(&self, log_return: f64) -> [f64; ORDERS] {
        let z = (log_return - self.mean) / self.deviation;
        let polynomials = hermite(z);
        let density = pdf(z) / self.deviation;
        std::array::from_fn(|order| {
            let series: f64 = self
                .coefficients
                .iter()
                .zip(&polynomials[order..])
                .map(|(coefficient, value)| coefficient * value)
                .sum();
            if density > 0.0 { density * series / (-self.deviation).powi(order as i32) } else { 0.0 }
        })
    }
}

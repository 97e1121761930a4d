//! A smooth law for the log return, given by its cumulants, as a series in Hermite polynomials (Edgeworth 1905).

use crate::contract::{Lognormal, Shape};
use crate::numeric::normal::{pdf, scaled_cdf};
use crate::numeric::series::TERMS;

/// The k-th cumulant has weight k − 2, and products are kept up to this weight.
const WEIGHT: usize = 10;
pub const HIGHEST_CUMULANT: usize = WEIGHT + 2;
const DEGREE: usize = 3 * WEIGHT;
/// Of the density, the value and this many less one of its derivatives are given.
pub const DERIVATIVES: usize = TERMS;

/// Indexed by their order; the first two places are not used.
pub type Cumulants = [f64; HIGHEST_CUMULANT + 1];

pub struct Law {
    mean: f64,
    deviation: f64,
    /// The strike, in deviations from the mean.
    z: f64,
    /// Of the Hermite polynomials.
    coefficients: [f64; DEGREE + 1],
}

/// He₀(z), He₁(z) and so on.
fn hermite(z: f64) -> [f64; DEGREE + DERIVATIVES] {
    let mut values = [1.0; DEGREE + DERIVATIVES];
    values[1] = z;
    for degree in 2..values.len() {
        values[degree] = z * values[degree - 1] - (degree - 1) as f64 * values[degree - 2];
    }
    values
}

impl Law {
    /// With this log of the forward over the spot, and the cumulants from the variance up to the `highest`.
    pub fn new(market: &Lognormal, log_forward: f64, cumulants: &Cumulants, highest: usize) -> Self {
        let (deviation, mut mean, mut factorial) = (cumulants[2].sqrt(), log_forward, 1.0);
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
            for own in 1..=weight.min(highest - 2) {
                let factor = own as f64 * scaled[own + 2] / weight as f64;
                for degree in 0..=3 * (weight - own) {
                    by_weight[weight][degree + own + 2] += factor * by_weight[weight - own][degree];
                }
            }
        }
        let coefficients = std::array::from_fn(|degree| by_weight.iter().map(|terms| terms[degree]).sum());
        Self { mean, deviation, z: ((market.strike / market.spot).ln() - mean) / deviation, coefficients }
    }

    /// The mean of exp(t(y − z)) over the side of the strike that `sign` points to, y being the return in deviations.
    fn tail(&self, t: f64, sign: f64) -> f64 {
        let (z, density) = (self.z, pdf(self.z));
        let mut integral = scaled_cdf(0.5 * t * t - t * z, sign * (t - z));
        let mut sum = integral;
        for (coefficient, lower) in self.coefficients[1..].iter().zip(hermite(z)) {
            integral = t * integral + if density > 0.0 { sign * density * lower } else { 0.0 };
            sum += coefficient * integral;
        }
        sum
    }

    /// That of a call, a put or a digital, discounted.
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

    /// The density at this log return, and its first derivatives.
    pub fn density<const ORDERS: usize>(&self, log_return: f64) -> [f64; ORDERS] {
        let z = (log_return - self.mean) / self.deviation;
        let (polynomials, density) = (hermite(z), pdf(z) / self.deviation);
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

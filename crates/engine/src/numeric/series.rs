//! Truncated Taylor series, which carry a function's derivatives through arithmetic (Moore 1966).
//!
//! Coefficient k is the k-th derivative at 0 divided by k!. Each operation is exact up to the last power that is kept.

use std::array::from_fn;

/// The number of coefficients that are kept.
pub const TERMS: usize = 10;
/// An integer power up to this is taken by repeated multiplication.
const MAX_INTEGER_POWER: f64 = 64.0;

/// The coefficients of 1, x, x² and so on.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Series(pub [f64; TERMS]);

impl Series {
    pub fn constant(value: f64) -> Self {
        Self(from_fn(|power| if power == 0 { value } else { 0.0 }))
    }

    /// `value` times eˣ.
    pub fn exponential(value: f64) -> Self {
        Self(from_fn(|power| value / factorial(power)))
    }

    pub fn is_constant(self) -> bool {
        self.0[1..].iter().all(|term| *term == 0.0)
    }

    /// The value and the derivatives at x = 0.
    pub fn derivatives(self) -> [f64; TERMS] {
        from_fn(|order| self.0[order] * factorial(order))
    }

    pub fn scaled(self, by: f64) -> Self {
        Self(self.0.map(|term| by * term))
    }

    pub fn plus(self, other: Self) -> Self {
        Self(from_fn(|power| self.0[power] + other.0[power]))
    }

    /// The Cauchy product, cₖ = Σ aⱼ·bₖ₋ⱼ.
    pub fn times(self, other: Self) -> Self {
        Self(from_fn(|power| (0..=power).map(|j| self.0[j] * other.0[power - j]).sum()))
    }

    /// The quotient, which solves the Cauchy product for one coefficient after another.
    pub fn divided_by(self, other: Self) -> Self {
        let mut quotient = [0.0; TERMS];
        for power in 0..TERMS {
            let known: f64 = (0..power).map(|j| quotient[j] * other.0[power - j]).sum();
            quotient[power] = (self.0[power] - known) / other.0[0];
        }
        Self(quotient)
    }

    /// The exponential e of a series a, from e′ = a′e: k·eₖ = Σ j·aⱼ·eₖ₋ⱼ.
    pub fn exp(self) -> Self {
        let mut terms = [self.0[0].exp(); TERMS];
        for power in 1..TERMS {
            let derivative: f64 = (1..=power).map(|j| j as f64 * self.0[j] * terms[power - j]).sum();
            terms[power] = derivative / power as f64;
        }
        Self(terms)
    }

    /// The logarithm of a series a, by integrating a′/a term by term.
    pub fn ln(self) -> Self {
        let derivative = Self(from_fn(|power| self.0.get(power + 1).map_or(0.0, |term| (power + 1) as f64 * term)));
        let ratio = derivative.divided_by(self).0;
        Self(from_fn(|power| if power == 0 { self.0[0].ln() } else { ratio[power - 1] / power as f64 }))
    }

    pub fn pow(self, exponent: Self) -> Self {
        let power = exponent.0[0];
        if self.is_constant() && exponent.is_constant() {
            Self::constant(self.0[0].powf(power))
        } else if exponent.is_constant() && power.fract() == 0.0 && power.abs() <= MAX_INTEGER_POWER {
            // A whole power has derivatives at 0 too, where the logarithm has none.
            let product = (0..power.abs() as usize).fold(Self::constant(1.0), |product, _| product.times(self));
            if power < 0.0 { Self::constant(1.0).divided_by(product) } else { product }
        } else {
            self.ln().times(exponent).exp()
        }
    }
}

fn factorial(count: usize) -> f64 {
    (1..=count).product::<usize>() as f64
}

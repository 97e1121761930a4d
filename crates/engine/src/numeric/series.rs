//! Truncated power series, which carry a function's derivatives through arithmetic (Moore 1966).

use std::array::from_fn;

pub const TERMS: usize = 10;

/// The coefficients of 1, x, x² and so on.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Series(pub [f64; TERMS]);

impl Series {
    pub fn constant(value: f64) -> Self {
        Self(from_fn(|power| if power == 0 { value } else { 0.0 }))
    }

    /// `value` times eˣ.
    pub fn growing(value: f64) -> Self {
        Self(from_fn(|power| value / factorial(power)))
    }

    pub fn is_constant(self) -> bool {
        self.0[1..].iter().all(|term| *term == 0.0)
    }

    /// At 0.
    pub fn derivatives(self) -> [f64; TERMS] {
        from_fn(|order| self.0[order] * factorial(order))
    }

    pub fn scaled(self, by: f64) -> Self {
        Self(self.0.map(|term| by * term))
    }

    pub fn plus(self, other: Self) -> Self {
        Self(from_fn(|power| self.0[power] + other.0[power]))
    }

    pub fn times(self, other: Self) -> Self {
        Self(from_fn(|power| (0..=power).map(|own| self.0[own] * other.0[power - own]).sum()))
    }

    pub fn over(self, other: Self) -> Self {
        let mut quotient = [0.0; TERMS];
        for power in 0..TERMS {
            let known: f64 = (0..power).map(|own| quotient[own] * other.0[power - own]).sum();
            quotient[power] = (self.0[power] - known) / other.0[0];
        }
        Self(quotient)
    }

    pub fn exp(self) -> Self {
        let mut terms = [self.0[0].exp(); TERMS];
        for power in 1..TERMS {
            let slope: f64 = (1..=power).map(|own| own as f64 * self.0[own] * terms[power - own]).sum();
            terms[power] = slope / power as f64;
        }
        Self(terms)
    }

    pub fn ln(self) -> Self {
        let slope = Self(from_fn(|power| self.0.get(power + 1).map_or(0.0, |term| (power + 1) as f64 * term)));
        let ratio = slope.over(self).0;
        Self(from_fn(|power| if power == 0 { self.0[0].ln() } else { ratio[power - 1] / power as f64 }))
    }

    pub fn to_the(self, exponent: Self) -> Self {
        let power = exponent.0[0];
        if self.is_constant() && exponent.is_constant() {
            Self::constant(self.0[0].powf(power))
        } else if exponent.is_constant() && power.fract() == 0.0 && power.abs() <= 64.0 {
            // A whole power has derivatives at 0 too, where the logarithm has none.
            let product = (0..power.abs() as usize).fold(Self::constant(1.0), |product, _| product.times(self));
            if power < 0.0 { Self::constant(1.0).over(product) } else { product }
        } else {
            self.ln().times(exponent).exp()
        }
    }
}

fn factorial(count: usize) -> f64 {
    (1..=count).product::<usize>() as f64
}

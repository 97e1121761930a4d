//! Polynomial interpolation on the unit interval at the Chebyshev extrema xⱼ = (1 − cos(πj/n))/2.
//!
//! The barycentric formula is p(x) = Σ wⱼfⱼ/(x − xⱼ) / Σ wⱼ/(x − xⱼ), where wⱼ = (−1)ʲ, halved at both ends (Salzer
//! 1972).

use std::f64::consts::PI;

pub struct Chebyshev {
    /// Each node, its barycentric weight and the value there.
    points: Vec<(f64, f64, f64)>,
}

impl Chebyshev {
    /// The `degree + 1` nodes, rising from 0 to 1.
    pub fn nodes(degree: usize) -> impl Iterator<Item = f64> {
        (0..=degree).map(move |i| 0.5 - 0.5 * (PI * i as f64 / degree as f64).cos())
    }

    /// The polynomial with these values at the nodes. It needs at least two.
    pub fn through(values: &[f64]) -> Self {
        let degree = values.len() - 1;
        let weight = |i: usize| [1.0, -1.0][i % 2] * if i == 0 || i == degree { 0.5 } else { 1.0 };
        let points = Self::nodes(degree).zip(values).enumerate().map(|(i, (node, value))| (node, weight(i), *value));
        Self { points: points.collect() }
    }

    /// Fills `basis` with the Lagrange basis polynomials at `x`, one for each node.
    pub fn lagrange_basis(&self, x: f64, basis: &mut [f64]) {
        debug_assert_eq!(basis.len(), self.points.len());
        for (term, (node, weight, _)) in basis.iter_mut().zip(&self.points) {
            // The tiny offset avoids a division by 0 on a node, where that node's term then dwarfs the others.
            *term = weight / (x - node + 1e-200);
        }
        let scale = basis.iter().sum::<f64>().recip();
        basis.iter_mut().for_each(|term| *term *= scale);
    }

    /// The polynomial's value at `x`.
    pub fn at(&self, x: f64) -> f64 {
        let mut sum = 0.0;
        let mut total_weight = 0.0;
        for &(node, weight, value) in &self.points {
            if x == node {
                return value;
            }
            let weight = weight / (x - node);
            sum += weight * value;
            total_weight += weight;
        }
        sum / total_weight
    }
}

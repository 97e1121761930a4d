//! Polynomial interpolation on `0..1` at the Chebyshev extrema.

use std::f64::consts::PI;

pub struct Chebyshev {
    /// Each node, its barycentric weight and the value there.
    points: Vec<(f64, f64, f64)>,
}

impl Chebyshev {
    /// The `degree + 1` nodes, rising from 0 to 1.
    pub fn nodes(degree: usize) -> impl Iterator<Item = f64> {
        (0..=degree).map(move |at| 0.5 - 0.5 * (PI * at as f64 / degree as f64).cos())
    }

    /// The polynomial with these values at the nodes. It needs at least two.
    pub fn through(values: &[f64]) -> Self {
        let degree = values.len() - 1;
        let weight = |at: usize| [1.0, -1.0][at % 2] * if at == 0 || at == degree { 0.5 } else { 1.0 };
        let points = Self::nodes(degree).zip(values).enumerate().map(|(at, (node, value))| (node, weight(at), *value));
        Self { points: points.collect() }
    }

    /// The barycentric formula (Salzer 1972).
    pub fn at(&self, x: f64) -> f64 {
        let (mut sum, mut total_weight) = (0.0, 0.0);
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

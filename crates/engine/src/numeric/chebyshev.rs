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

    /// Fills `shares` with what each node's value counts for at `x`.
    pub fn shares(&self, x: f64, shares: &mut [f64]) {
        for (share, (node, weight, _)) in shares.iter_mut().zip(&self.points) {
            // On a node, its own share dwarfs the others.
            *share = weight / (x - node + 1e-200);
        }
        let scale = shares.iter().sum::<f64>().recip();
        shares.iter_mut().for_each(|share| *share *= scale);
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

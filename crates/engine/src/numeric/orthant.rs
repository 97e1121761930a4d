//! The chance that correlated normal variables are all positive, one shock at a time (Genz 1992).

use super::normal::{cdf, quantile};
use nalgebra::{DMatrix, DVector};

/// A variable with less than this share of its variance left is fixed by the shocks so far.
const FIXED: f64 = 1e-10;

/// A bound on one shock: the variable's mean and loadings on the earlier shocks, in units of its loading on this one.
struct Bound {
    mean: f64,
    loadings: Vec<f64>,
    is_lower: bool,
}

pub struct Orthant {
    /// For each shock.
    bounds: Vec<Vec<Bound>>,
    is_possible: bool,
}

impl Orthant {
    /// The covariance may be singular.
    pub fn new(means: DVector<f64>, covariance: DMatrix<f64>) -> Self {
        let least = FIXED * covariance.diagonal().map(|own| own + FIXED * covariance.trace());
        let (mut open, fixed): (Vec<usize>, Vec<usize>) =
            (0..means.len()).partition(|at| covariance[(*at, *at)] > 1e4 * FIXED * least.max());
        // The hardest condition comes first, which leaves the least to vary.
        let ease = |at: usize| means[at] / covariance[(at, at)].sqrt();
        open.sort_by(|a, b| ease(*a).total_cmp(&ease(*b)));
        // Cholesky's columns, in that order.
        let (mut left, mut columns, mut bounds) = (covariance.clone(), Vec::<DVector<f64>>::new(), Vec::new());
        while let Some(&pivot) = open.first() {
            let column = left.column(pivot) / left[(pivot, pivot)].sqrt();
            left -= &column * column.transpose();
            let bound = |at: usize| {
                let loadings = columns.iter().map(|earlier| earlier[at] / column[at]).collect();
                Bound { mean: means[at] / column[at], loadings, is_lower: column[at] > 0.0 }
            };
            bounds.push(open.extract_if(.., |at| *at == pivot || left[(*at, *at)] <= least[*at]).map(bound).collect());
            columns.push(column);
        }
        Self { bounds, is_possible: fixed.iter().all(|at| means[*at] >= 0.0) }
    }

    /// Its mean over the unit cube is the chance. `shocks` is room to work in.
    pub fn chance(&self, point: &[f64], shocks: &mut [f64]) -> f64 {
        let mut chance = f64::from(self.is_possible);
        for (at, bounds) in self.bounds.iter().enumerate() {
            // The chances of being above the lower bound and above the upper.
            let (mut lower, mut upper): (f64, f64) = (1.0, 0.0);
            for bound in bounds {
                let above = cdf(bound.mean
                    + bound.loadings.iter().zip(&*shocks).map(|(loading, shock)| loading * shock).sum::<f64>());
                if bound.is_lower { lower = lower.min(above) } else { upper = upper.max(above) }
            }
            chance *= lower - upper;
            if chance < 1e-14 {
                return 0.0;
            }
            if at + 1 < self.bounds.len() {
                shocks[at] = -quantile((upper + point[at] * (lower - upper)).min(1.0 - f64::EPSILON));
            }
        }
        chance
    }
}

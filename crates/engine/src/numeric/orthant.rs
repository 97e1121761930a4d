//! The probability that correlated normal variables are all positive, by separation of variables (Genz 1992).
//!
//! With X = m + L·z and L a Cholesky factor, X > 0 bounds each independent shock zₖ given the earlier ones. The
//! probability is the integral over the unit cube of the product of these conditional probabilities, where coordinate k
//! picks zₖ within its bounds.

use super::normal::{cdf, quantile};
use nalgebra::{DMatrix, DVector};

/// A variable with less than this fraction of its variance left is determined by the shocks so far.
const DETERMINED: f64 = 1e-10;
/// A product of probabilities below this is taken as 0, which saves the remaining quantiles.
const NEGLIGIBLE: f64 = 1e-14;

/// A bound on one shock: the variable's mean and loadings on the earlier shocks, in units of its loading on this one.
struct Bound {
    mean: f64,
    loadings: Vec<f64>,
    is_lower: bool,
}

/// The event that every component of a normal vector is positive.
pub struct Orthant {
    /// The bounds on each shock. A singular covariance puts several on one shock.
    bounds: Vec<Vec<Bound>>,
    /// False if a variable without variance is negative.
    is_possible: bool,
}

impl Orthant {
    /// The covariance may be singular.
    pub fn new(means: DVector<f64>, covariance: DMatrix<f64>) -> Self {
        let min_variance =
            DETERMINED * covariance.diagonal().map(|variance| variance + DETERMINED * covariance.trace());
        let (mut remaining, constant): (Vec<usize>, Vec<usize>) =
            (0..means.len()).partition(|i| covariance[(*i, *i)] > 1e4 * DETERMINED * min_variance.max());
        // The least likely condition comes first, which reduces the variance of the integrand.
        let standardised_mean = |i: usize| means[i] / covariance[(i, i)].sqrt();
        remaining.sort_by(|a, b| standardised_mean(*a).total_cmp(&standardised_mean(*b)));
        // The columns of the Cholesky factor are found in that order. `residual` is the Schur complement.
        let mut residual = covariance.clone();
        let mut columns = Vec::<DVector<f64>>::new();
        let mut bounds = Vec::new();
        while let Some(&pivot) = remaining.first() {
            let column = residual.column(pivot) / residual[(pivot, pivot)].sqrt();
            residual -= &column * column.transpose();
            let bound = |i: usize| {
                let loadings = columns.iter().map(|earlier| earlier[i] / column[i]).collect();
                Bound { mean: means[i] / column[i], loadings, is_lower: column[i] > 0.0 }
            };
            bounds.push(
                remaining
                    .extract_if(.., |i| *i == pivot || residual[(*i, *i)] <= min_variance[*i])
                    .map(bound)
                    .collect(),
            );
            columns.push(column);
        }
        Self { bounds, is_possible: constant.iter().all(|i| means[*i] >= 0.0) }
    }

    /// The integrand at a point of the unit cube; its mean over the cube is the probability. `shocks` is workspace.
    pub fn integrand(&self, point: &[f64], shocks: &mut [f64]) -> f64 {
        let mut probability = f64::from(self.is_possible);
        for (i, bounds) in self.bounds.iter().enumerate() {
            // These are the probabilities that the shock is above its lower bound, and above its upper bound.
            let mut lower: f64 = 1.0;
            let mut upper: f64 = 0.0;
            for bound in bounds {
                let above = cdf(bound.mean
                    + bound.loadings.iter().zip(&*shocks).map(|(loading, shock)| loading * shock).sum::<f64>());
                if bound.is_lower { lower = lower.min(above) } else { upper = upper.max(above) }
            }
            probability *= lower - upper;
            if probability < NEGLIGIBLE {
                return 0.0;
            }
            if i + 1 < self.bounds.len() {
                shocks[i] = -quantile((upper + point[i] * (lower - upper)).min(1.0 - f64::EPSILON));
            }
        }
        probability
    }
}

//! Randomised quasi-Monte Carlo integration over the unit cube, on Sobol points with Owen's scrambling (Burley 2020).
//!
//! Each of several independent scramblings gives an estimate. The result is their mean, and its uncertainty is a
//! Student confidence interval. The seeds are fixed, so results are reproducible.

use super::normal::quantile;
use nalgebra::{DMatrix, DVector};

/// Independent scramblings, whose spread gives the uncertainty.
const BATCHES: u32 = 16;
/// Student's t for 15 degrees of freedom, at 99.9%.
const STANDARD_ERRORS: f64 = 4.07;
/// The points of one batch. `sobol_burley` has no more than 2¹⁶.
const MIN_POINTS: u32 = 256;
const MAX_POINTS: u32 = 1 << 16;

/// The size of an integral.
pub struct Size {
    pub dimensions: usize,
    /// The number of integrands that are summed together.
    pub terms: usize,
    /// The most points, over all batches.
    pub max_evaluations: usize,
}

/// Returns an estimate and its uncertainty. `add` adds the integrands at a point to a batch's sums, and `estimate`
/// combines their means into one number. The points double until the uncertainty is below `target` or `max_evaluations`
/// would be passed.
pub fn mean<E>(
    Size { dimensions, terms, max_evaluations }: Size,
    target: f64,
    mut add: impl FnMut(&[f64], &mut [f64]) -> Result<(), E>,
    estimate: impl Fn(&[f64]) -> f64,
) -> Result<(f64, f64), E> {
    let mut sums = vec![vec![0.0; terms]; BATCHES as usize];
    let mut point = vec![0.0; dimensions.next_multiple_of(4)];
    let mut indices = 0..MIN_POINTS;
    loop {
        for (seed, sums) in (0..).zip(&mut sums) {
            for index in indices.clone() {
                for (set, four) in (0..).zip(point.chunks_mut(4)) {
                    // The middle of a single-precision step is never 0 or 1.
                    four.copy_from_slice(
                        &sobol_burley::sample_4d(index, set, seed).map(|u| f64::from(u) + 0.5f64.powi(24)),
                    );
                }
                add(&point[..dimensions], sums)?;
            }
        }
        let means = |sums: &Vec<f64>| sums.iter().map(|sum| sum / f64::from(indices.end)).collect::<Vec<_>>();
        let estimates: Vec<f64> = sums.iter().map(|sums| estimate(&means(sums))).collect();
        let mean = estimates.iter().sum::<f64>() / f64::from(BATCHES);
        let variance =
            estimates.iter().map(|each| (each - mean).powi(2)).sum::<f64>() / f64::from(BATCHES * (BATCHES - 1));
        let uncertainty = STANDARD_ERRORS * variance.sqrt();
        indices = indices.end..2 * indices.end;
        if uncertainty < target
            || uncertainty.is_nan()
            || indices.end > MAX_POINTS
            || (indices.end * BATCHES) as usize > max_evaluations
        {
            return Ok((mean, uncertainty));
        }
    }
}

/// Importance sampling of normal shocks, so that a tail in which the payoff grows does not rest on a few points.
///
/// A shock is w·z for a standard normal z and a width w > 1. Its likelihood ratio is w·exp(z²(1 − w²)/2).
pub struct ImportanceSampler {
    widths: Vec<f64>,
    pub shocks: DVector<f64>,
}

impl ImportanceSampler {
    /// `loadings` has a column of log moves for each shock.
    pub fn new(loadings: &DMatrix<f64>) -> Self {
        let widths = loadings.column_iter().map(|column| 1.0 + 0.5 * (1.0 + column.amax()) / loadings.ncols() as f64);
        Self { widths: widths.collect(), shocks: DVector::zeros(loadings.ncols()) }
    }

    /// Sets the shocks for a point of the unit cube, and returns their likelihood ratio.
    pub fn draw(&mut self, point: &[f64]) -> f64 {
        let mut jacobian = 1.0;
        let mut exponent = 0.0;
        for ((shock, u), width) in self.shocks.iter_mut().zip(point).zip(&self.widths) {
            let normal = quantile(*u);
            *shock = width * normal;
            jacobian *= width;
            exponent += 0.5 * normal * normal * (1.0 - width * width);
        }
        jacobian * exponent.exp()
    }
}

/// Principal components: a matrix L with L·Lᵀ = `covariance`, less the directions whose variance is below
/// `min_variance`. The first Sobol dimensions are the most uniform, so the largest components come first.
pub fn principal_components(covariance: DMatrix<f64>, min_variance: f64) -> DMatrix<f64> {
    let eigen = covariance.symmetric_eigen();
    let mut order: Vec<usize> = (0..eigen.eigenvalues.len()).filter(|i| eigen.eigenvalues[*i] > min_variance).collect();
    order.sort_by(|a, b| eigen.eigenvalues[*b].total_cmp(&eigen.eigenvalues[*a]));
    DMatrix::from_fn(eigen.eigenvalues.len(), order.len(), |row, i| {
        eigen.eigenvectors[(row, order[i])] * eigen.eigenvalues[order[i]].sqrt()
    })
}

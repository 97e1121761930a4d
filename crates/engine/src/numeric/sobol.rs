//! Means over the unit cube, on Sobol points with Owen's scrambling (Burley 2020). The seeds are fixed, so the digits are.

use super::normal::quantile;
use nalgebra::{DMatrix, DVector};

/// Independent scramblings, whose spread gives the uncertainty.
const BATCHES: u32 = 16;
/// Student's t for 15 degrees of freedom, at 99.9%.
const STANDARD_ERRORS: f64 = 4.07;
const FEWEST_POINTS: u32 = 256;
const MOST_POINTS: u32 = 1 << 16;

/// `add` adds its terms for a point to a batch's sums, and `estimate` makes one figure of their means. The points
/// double until the uncertainty is below `target` or they would pass `most`. Returns the figure and its uncertainty.
pub fn mean<E>(
    [dimensions, terms, most]: [usize; 3],
    target: f64,
    mut add: impl FnMut(&[f64], &mut [f64]) -> Result<(), E>,
    estimate: impl Fn(&[f64]) -> f64,
) -> Result<(f64, f64), E> {
    let (mut sums, mut point) = (vec![vec![0.0; terms]; BATCHES as usize], vec![0.0; dimensions.next_multiple_of(4)]);
    let mut indices = 0..FEWEST_POINTS;
    loop {
        for (seed, sums) in (0..).zip(&mut sums) {
            for index in indices.clone() {
                for (set, four) in (0..).zip(point.chunks_mut(4)) {
                    // The middle of a single-precision step is never 0 or 1.
                    four.copy_from_slice(
                        &sobol_burley::sample_4d(index, set, seed).map(|at| f64::from(at) + 0.5f64.powi(24)),
                    );
                }
                add(&point[..dimensions], sums)?;
            }
        }
        let means = |sums: &Vec<f64>| sums.iter().map(|sum| sum / f64::from(indices.end)).collect::<Vec<_>>();
        let figures: Vec<f64> = sums.iter().map(|sums| estimate(&means(sums))).collect();
        let mean = figures.iter().sum::<f64>() / f64::from(BATCHES);
        let variance =
            figures.iter().map(|figure| (figure - mean).powi(2)).sum::<f64>() / f64::from(BATCHES * (BATCHES - 1));
        let uncertainty = STANDARD_ERRORS * variance.sqrt();
        indices = indices.end..2 * indices.end;
        if uncertainty < target
            || uncertainty.is_nan()
            || indices.end > MOST_POINTS
            || (indices.end * BATCHES) as usize > most
        {
            return Ok((mean, uncertainty));
        }
    }
}

/// Normal shocks from a wider law, weighted back, so that tails in which a payoff grows do not rest on a few points.
pub struct Widened {
    widths: Vec<f64>,
    pub shocks: DVector<f64>,
}

impl Widened {
    /// `loadings` has a column of log moves for each shock.
    pub fn new(loadings: &DMatrix<f64>) -> Self {
        let widths = loadings.column_iter().map(|own| 1.0 + 0.5 * (1.0 + own.amax()) / loadings.ncols() as f64);
        Self { widths: widths.collect(), shocks: DVector::zeros(loadings.ncols()) }
    }

    /// Sets the shocks for a point, and returns its weight.
    pub fn draw(&mut self, point: &[f64]) -> f64 {
        let (mut stretch, mut exponent) = (1.0, 0.0);
        for ((shock, at), width) in self.shocks.iter_mut().zip(point).zip(&self.widths) {
            let normal = quantile(*at);
            *shock = width * normal;
            (stretch, exponent) = (stretch * width, exponent + 0.5 * normal * normal * (1.0 - width * width));
        }
        stretch * exponent.exp()
    }
}

/// Loadings whose product with their transpose is `covariance`, without the directions of variance below `least`. The
/// first Sobol dimensions are the most even, so the largest come first.
pub fn principal(covariance: DMatrix<f64>, least: f64) -> DMatrix<f64> {
    let eigen = covariance.symmetric_eigen();
    let mut order: Vec<usize> = (0..eigen.eigenvalues.len()).filter(|at| eigen.eigenvalues[*at] > least).collect();
    order.sort_by(|a, b| eigen.eigenvalues[*b].total_cmp(&eigen.eigenvalues[*a]));
    DMatrix::from_fn(eigen.eigenvalues.len(), order.len(), |row, at| {
        eigen.eigenvectors[(row, order[at])] * eigen.eigenvalues[order[at]].sqrt()
    })
}

//! One step of a tree on several assets, laid out for reading.

use super::branches;
use super::factors::{Factors, covariance, principal_components};
use crate::error::Result;
use crate::{Problem, Scheme};
use nalgebra::{DMatrix, DVector};

/// The branches of this many axes are listed in full.
const LISTED_AXES: usize = 6;

#[derive(Debug, Clone)]
pub struct Readout {
    /// The signs and probability of the first 64 branches, from all up. A negative probability is shown as it is.
    pub branches: Vec<(String, f64)>,
    /// G, a row per asset.
    pub loadings: Vec<Vec<f64>>,
    /// The covariance of the tree's log moves, per year.
    pub tree_covariance: Vec<Vec<f64>>,
    pub true_covariance: Vec<Vec<f64>>,
    /// The eigenvalues of the true covariance, largest first.
    pub eigenvalues: Vec<f64>,
    /// The fraction of the total variance that the tree's factors carry.
    pub variance_kept: f64,
}

impl Readout {
    /// `None` unless there are several assets, and the scheme has a tree for them.
    pub fn of_several(problem: &Problem, scheme: &Scheme, steps: usize) -> Option<Self> {
        (!problem.is_single_asset() && !problem.is_deterministic()).then(|| Self::new(problem, scheme, steps).ok())?
    }

    pub fn new(problem: &Problem, scheme: &Scheme, steps: usize) -> Result<Self> {
        let factors = Factors::new(problem, scheme)?;
        let truth = covariance(problem);
        let tree_covariance = if factors.is_decoupled() {
            &factors.loadings * factors.loadings.transpose()
        } else {
            // The probabilities match the second moments about 0, not about the mean that they carry.
            let mean = DVector::from_fn(truth.nrows(), |asset, _| factors.drift_in_probabilities(asset));
            &truth - &mean * mean.transpose() * (problem.terms().maturity / steps as f64)
        };
        let components = principal_components(truth.clone());
        let eigenvalues: Vec<f64> = components.column_iter().map(|column| column.norm_squared()).collect();
        let dropped: f64 = eigenvalues.iter().skip(scheme.kept_factors().unwrap_or(eigenvalues.len())).sum();
        let branch = |downs: usize| (branches::label(&factors, !downs), branches::probability(&factors, steps, !downs));
        Ok(Self {
            branches: (0..1 << factors.axes().min(LISTED_AXES)).map(branch).collect(),
            loadings: rows(&factors.loadings),
            tree_covariance: rows(&tree_covariance),
            true_covariance: rows(&truth),
            eigenvalues,
            variance_kept: if dropped > 0.0 { 1.0 - dropped / truth.trace() } else { 1.0 },
        })
    }
}

fn rows(matrix: &DMatrix<f64>) -> Vec<Vec<f64>> {
    // Adding zero turns -0 into 0.
    matrix.row_iter().map(|row| row.iter().map(|entry| entry + 0.0).collect()).collect()
}

//! The loadings G, which turn a step's signs z into the assets' log moves G·z·√h. On a decoupled tree G·Gᵀ is the
//! covariance Σ.

use crate::error::{Result, refuse};
use crate::scheme::{MultiTree, Rule};
use crate::{Problem, Scheme};
use nalgebra::{DMatrix, DVector};

/// A variance this small beside the one it was taken from is rounding, and its factor drops out.
const NO_VARIANCE: f64 = 1e-13;
/// Eigenvalues this close, beside the largest, are one repeated eigenvalue.
const REPEATED: f64 = 1e-12;
/// An axis whose projection is shorter than this adds no direction to an eigenspace.
const NO_PROJECTION: f64 = 1e-6;

/// The part of a tree that does not depend on the number of steps.
pub struct Factors<'a> {
    pub problem: &'a Problem,
    pub scheme: Scheme,
    pub tree: MultiTree,
    /// G: a row per asset, and a column per axis of the grid.
    pub loadings: DMatrix<f64>,
}

impl<'a> Factors<'a> {
    pub fn new(problem: &'a Problem, scheme: &Scheme) -> Result<Self> {
        let assets = problem.assets();
        scheme.check_assets(assets.len())?;
        let Rule::Multi(tree) = scheme.definition().rule else {
            refuse!("model", "model {scheme} has no form for several assets; use orthogonal or cholesky");
        };
        let vols = DVector::from_iterator(assets.len(), assets.iter().map(|asset| asset.vol));
        let loadings = match tree {
            MultiTree::Beg if vols.min() == 0.0 => {
                refuse!(
                    "vol",
                    "beg divides by each vol, so it has no probabilities at vol 0; use orthogonal or cholesky"
                )
            }
            MultiTree::Beg | MultiTree::RendlemanBartter => DMatrix::from_diagonal(&vols),
            MultiTree::Cholesky => nonzero_columns(cholesky(covariance(problem))),
            MultiTree::Orthogonal => {
                let all = principal_components(covariance(problem));
                nonzero_columns(all.columns(0, scheme.kept_factors().unwrap_or(assets.len())).into())
            }
            MultiTree::HullWhite => {
                nonzero_columns(hull_white(vols[0], vols[1], problem.terms().pairs().correlation(0, 1)))
            }
        };
        Ok(Self { problem, scheme: *scheme, tree, loadings })
    }

    pub fn axes(&self) -> usize {
        self.loadings.ncols()
    }

    /// Whether the axes move independently, each up or down with probability ½.
    pub fn is_decoupled(&self) -> bool {
        !self.scheme.keeps_assets_apart()
    }

    /// The part of an asset's log drift that the probabilities carry, and the moves therefore do not.
    pub fn drift_in_probabilities(&self, asset: usize) -> f64 {
        if matches!(self.tree, MultiTree::Beg) { self.problem.assets()[asset].log_drift() } else { 0.0 }
    }
}

/// Σ, per year.
pub fn covariance(problem: &Problem) -> DMatrix<f64> {
    let assets = problem.assets();
    let entry = |a: usize, b: usize| problem.covariance(a, b);
    DMatrix::from_fn(assets.len(), assets.len(), entry)
}

/// The columns that move something. A grid needs one axis even if none does.
fn nonzero_columns(loadings: DMatrix<f64>) -> DMatrix<f64> {
    let columns: Vec<_> = loadings.column_iter().filter(|column| column.amax() > 0.0).collect();
    if columns.is_empty() { DMatrix::zeros(loadings.nrows(), 1) } else { DMatrix::from_columns(&columns) }
}

/// The lower Cholesky factor (Korn and Müller 2009), by outer-product elimination. Unlike nalgebra's, it accepts a
/// singular matrix.
fn cholesky(mut residual: DMatrix<f64>) -> DMatrix<f64> {
    let variances = residual.diagonal();
    let size = residual.nrows();
    let mut lower = DMatrix::zeros(size, size);
    for i in 0..size {
        if residual[(i, i)] > NO_VARIANCE * variances[i] {
            let mut column = residual.column(i) / residual[(i, i)].sqrt();
            column.rows_mut(0, i).fill(0.0);
            residual.ger(-1.0, &column, &column, 1.0);
            lower.set_column(i, &column);
        }
    }
    lower
}

/// Eigenvectors times the roots of their eigenvalues, largest first (Korn and Müller 2009).
pub fn principal_components(covariance: DMatrix<f64>) -> DMatrix<f64> {
    let size = covariance.nrows();
    let eigen = covariance.symmetric_eigen();
    let values = &eigen.eigenvalues;
    let largest = eigen.eigenvalues.max();
    let mut order: Vec<usize> = (0..size).filter(|i| values[*i] > NO_VARIANCE * largest).collect();
    order.sort_by(|a, b| values[*b].total_cmp(&values[*a]));
    let spaces = order.chunk_by(|a, b| values[*a] - values[*b] <= REPEATED * largest);
    let directions = spaces.flat_map(|space| basis_along_axes(&eigen.eigenvectors.select_columns(space)));
    let mut components = DMatrix::zeros(size, size);
    for (column, (direction, i)) in directions.zip(&order).enumerate() {
        components.set_column(column, &(direction * values[*i].sqrt()));
    }
    components
}

/// The price depends on an eigenspace's basis, so fix one: the coordinate axes, projected in order and
/// made orthonormal.
fn basis_along_axes(space: &DMatrix<f64>) -> Vec<DVector<f64>> {
    let mut found: Vec<DVector<f64>> = Vec::new();
    for axis in space.row_iter() {
        let mut residual = axis.transpose();
        // Gram-Schmidt runs twice, since the second pass removes what cancellation left of the first.
        for earlier in found.iter().chain(&found) {
            residual -= earlier * earlier.dot(&residual);
        }
        found.extend(residual.try_normalize(NO_PROJECTION));
    }
    found.iter().map(|coordinates| space * coordinates).collect()
}

/// G has the rows (σ₁a, σ₁c) and (σ₂a, −σ₂c), with a = √((1 + ρ)/2) and c = √((1 − ρ)/2) (Hull and White 1990).
fn hull_white(first: f64, second: f64, correlation: f64) -> DMatrix<f64> {
    let along = (0.5 * (1.0 + correlation)).sqrt();
    let across = (0.5 * (1.0 - correlation)).sqrt();
    DMatrix::from_row_slice(2, 2, &[first * along, first * across, second * along, -second * across])
}

//! One step of a tree, beside the model's.

use crate::analysis::audit::{Anomaly, Audit};
use crate::contract::Problem;
use crate::multi;
use crate::scheme::Scheme;
use serde::{Serialize, Serializer};

/// What one step of a tree gets right and wrong.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum StepAudit {
    /// A step on one asset.
    SingleAsset(SingleAssetAudit),
    /// A step on several assets.
    Factors(FactorAudit),
}

/// The moments of a step on one asset, beside the lognormal model's.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SingleAssetAudit {
    /// The probability of the up move with the asset as numeraire.
    pub share_probability: f64,
    /// The mean growth of a step less the forward's.
    pub arbitrage_gap: f64,
    /// Whether the step is valid and grows at exactly the forward's rate.
    pub arbitrage_free: bool,
    /// The variance of the logarithm of the move.
    pub log_variance: Variances,
    /// The variance of the move.
    pub raw_variance: Variances,
    /// What is unusual about the step.
    pub anomalies: Vec<Anomaly>,
    /// The error in the second moment of the move (Leisen and Reimer 1996).
    pub second_moment: Moment,
    /// The error in its third moment.
    pub third_moment: Moment,
    /// The pseudo-moment, the mean of ln(x)·(x − 1)³ over the moves x.
    pub pseudo_moment: Moment,
    /// Leisen and Reimer's lower bound on the order of convergence.
    pub order_bound: Option<f64>,
    /// The drift that the scheme `optimal-drift` chooses.
    pub optimal_drift: Option<f64>,
    /// Whether that drift cancels the 1/n term, rather than only minimising it.
    pub drift_cancels: Option<bool>,
}

/// A variance of one step.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Variances {
    /// The tree's.
    pub tree: f64,
    /// The lognormal model's.
    pub model: f64,
}

/// A step's error in one moment.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Moment {
    /// The tree's moment less the model's.
    pub error: f64,
    /// The power of 1/n at which that falls; `None` where the moment is matched exactly.
    pub order: Option<f64>,
}

/// The branches and the factors of a step on several assets.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FactorAudit {
    /// The signs of the moves and the probability, for the first 64 branches.
    #[serde(serialize_with = "as_map")]
    pub branches: Vec<(String, f64)>,
    /// How each factor moves each asset: a row for each asset.
    pub loadings: Vec<Vec<f64>>,
    /// The covariance of the tree's log moves, per year.
    pub tree_covariance: Vec<Vec<f64>>,
    /// The model's covariance, per year.
    pub true_covariance: Vec<Vec<f64>>,
}

fn as_map<S: Serializer>(pairs: &[(String, f64)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().map(|(key, value)| (key, value)))
}

impl StepAudit {
    pub(super) fn new(problem: &Problem, scheme: &Scheme, steps: usize) -> Option<Self> {
        if let Some(factors) = multi::Readout::of_several(problem, scheme, steps) {
            let multi::Readout { branches, loadings, tree_covariance, true_covariance, .. } = factors;
            return Some(Self::Factors(FactorAudit { branches, loadings, tree_covariance, true_covariance }));
        }
        let audit = Audit::new(problem, scheme, steps)?;
        let moment = |at: usize| Moment { error: audit.moments[at], order: audit.moment_orders[at] };
        let variances = |(tree, model): (f64, f64)| Variances { tree, model };
        let drift = scheme.optimal_drift(problem);
        Some(Self::SingleAsset(SingleAssetAudit {
            share_probability: audit.share_probability,
            arbitrage_gap: audit.arbitrage_gap,
            arbitrage_free: audit.is_arbitrage_free(),
            log_variance: variances(audit.log_variance),
            raw_variance: variances(audit.raw_variance),
            anomalies: audit.anomalies.clone(),
            second_moment: moment(0),
            third_moment: moment(1),
            pseudo_moment: moment(2),
            order_bound: audit.order_bound(),
            optimal_drift: drift.map(|drift| drift.base),
            drift_cancels: drift.map(|drift| drift.cancels),
        }))
    }
}

//! What one step of a scheme gets right and wrong.

use crate::Scheme;
use crate::contract::Problem;
use crate::scheme::Step;
use crate::text::words;

words! {
    /// The variance of one step that a scheme matches exactly.
    #[non_exhaustive]
    pub enum VarianceKept {
        /// The variance of the logarithm of the price.
        Log = "log",
        /// The variance of the price.
        Raw = "raw",
        /// Neither.
        Neither = "no",
    }
}

words! {
    /// Something unusual about a scheme's step.
    #[non_exhaustive]
    pub enum Anomaly {
        /// A probability is not between 0 and 1, so the tree allows arbitrage.
        InvalidProbability = "p outside (0, 1)",
        /// The up move does not raise the price.
        UpMoveFalls = "u <= 1",
        /// The down move does not lower the price.
        DownMoveRises = "d >= 1",
    }
}

pub const MOMENT_NAMES: [&str; 3] = ["second moment", "third moment", "pseudo-moment"];

#[derive(Debug, Clone)]
pub struct Audit {
    pub step: Step,
    pub share_probability: f64,
    /// The mean growth of a step less the forward's.
    pub arbitrage_gap: f64,
    ln_forward_growth: f64,
    /// The tree's variance of a step, and the model's.
    pub log_variance: (f64, f64),
    pub raw_variance: (f64, f64),
    pub variance_kept: VarianceKept,
    pub anomalies: Vec<Anomaly>,
    pub moments: [f64; 3],
    /// `None` where the moment is matched exactly.
    pub moment_orders: [Option<f64>; 3],
}

/// Leisen and Reimer 1996: the errors in the second and third moments of a step, and the pseudo-moment.
pub fn moments(problem: &Problem, scheme: &Scheme, steps: usize) -> [f64; 3] {
    let step = scheme.raw_step(problem, steps);
    let v = scheme.symbols(problem, steps);
    let gap = |k: f64| {
        let gap = step.excess_moment(k) - (k * v.bh() + 0.5 * k * (k - 1.0) * v.x * v.x).exp_m1();
        if gap.abs() < 128.0 * f64::EPSILON * step.stride() { 0.0 } else { gap }
    };
    let pseudo = |ln_factor: f64| ln_factor * ln_factor.exp_m1().powi(3);
    [gap(2.0), gap(3.0), step.mean(pseudo)]
}

/// The log and the raw variance of a step, each as (the tree's, the model's).
fn variances(problem: &Problem, scheme: &Scheme, steps: usize) -> [(f64, f64); 2] {
    let step = scheme.raw_step(problem, steps);
    let v = scheme.symbols(problem, steps);
    // Half the mean square difference of two moves, in which nothing cancels.
    let raw = 0.5 * step.mean(|own| step.mean(|other| (own.exp_m1() - other.exp_m1()).powi(2)));
    [(step.log_variance(), v.x * v.x), (raw, (2.0 * v.bh()).exp() * v.excess_variance())]
}

/// On a fine tree a small gap hides in the rounding, so the coarsest tree is asked too.
fn variance_kept(own: [(f64, f64); 2], coarsest: [(f64, f64); 2]) -> VarianceKept {
    let differ = |(option, model): (f64, f64)| (option - model).abs() > 1e-11 * model;
    (0..2)
        .find(|at| !differ(own[*at]) && !differ(coarsest[*at]))
        .map_or(VarianceKept::Neither, |at| [VarianceKept::Log, VarianceKept::Raw][at])
}

impl Audit {
    /// `None` where the scheme's formulas give no step at all.
    pub fn new(problem: &Problem, scheme: &Scheme, steps: usize) -> Option<Self> {
        let steps = scheme.steps_used(steps);
        let step = scheme.raw_step(problem, steps);
        let v = scheme.symbols(problem, steps);
        let [log_variance, raw_variance] = variances(problem, scheme, steps);
        let found = [
            (!step.has_probabilities(), Anomaly::InvalidProbability),
            (step.ln_up <= 0.0, Anomaly::UpMoveFalls),
            (step.ln_down >= 0.0, Anomaly::DownMoveRises),
        ];
        // The largest of a few neighbours, since a scheme that places the strike oscillates.
        let size = |from: usize, at: usize| {
            (0..16).map(|k| moments(problem, scheme, from + 2 * k)[at].abs()).fold(0.0, f64::max)
        };
        let order = |at: usize| {
            Some((2.0 * (size(201, at) / size(3217, at)).log(16.0)).round() / 2.0).filter(|k| k.is_finite())
        };
        let audit = Self {
            step,
            share_probability: step.in_shares().p,
            arbitrage_gap: step.excess_moment(1.0) - v.bh().exp_m1(),
            ln_forward_growth: v.bh(),
            log_variance,
            raw_variance,
            variance_kept: variance_kept([log_variance, raw_variance], variances(problem, scheme, 1)),
            anomalies: found.into_iter().filter_map(|(found, name)| found.then_some(name)).collect(),
            moments: moments(problem, scheme, steps),
            moment_orders: std::array::from_fn(|at| order(at).filter(|_| scheme.has_limit())),
        };
        let sum =
            audit.moments.iter().sum::<f64>() + audit.raw_variance.0 + audit.raw_variance.1 + audit.share_probability;
        (problem.is_single_asset() && sum.is_finite()).then_some(audit)
    }

    pub fn is_arbitrage_free(&self) -> bool {
        self.step.is_valid() && self.step.grows_at(self.ln_forward_growth)
    }

    /// Leisen and Reimer's lower bound on the order of the price.
    pub fn order_bound(&self) -> Option<f64> {
        self.moment_orders.iter().flatten().copied().reduce(f64::min).map(|order| order - 1.0)
    }
}

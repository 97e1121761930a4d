//! The values of a path statistic at which a typed payoff is not smooth.

use crate::contract::formula::{Evaluated, Kink, breaks};
use crate::contract::{History, Problem};

/// Each such value among the `samples`, with one just below and one just above it. The asset is held at the spot, so a jump
/// that moves with the price is found at one place only.
pub(super) fn levels_around(problem: &Problem, mut samples: Vec<f64>) -> Vec<f64> {
    samples.sort_by(f64::total_cmp);
    let evaluate = |statistic: f64| {
        problem.evaluated(&problem.terms().spot, History::starting(statistic)).unwrap_or(Evaluated::NONE)
    };
    let around = |price: f64| {
        let [below, above] = Kink { price, jumps: true }.sides();
        [below, price, above]
    };
    breaks(samples, &evaluate).into_iter().flat_map(around).collect()
}

//! The measured order of convergence.

use crate::engine::contract::Problem;
use statrs::distribution::{ContinuousCDF, StudentsT};

const BINS: usize = 10;
/// The fit starts no lower than the largest step count over this, to stay clear of the first few trees.
const SPAN: f64 = 40.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Order {
    pub value: f64,
    /// Half the width of the 95% confidence interval.
    pub margin: f64,
}

/// Errors below this are rounding, or the reference's own uncertainty.
pub fn floor(problem: &Problem, steps: usize, uncertainty: f64) -> f64 {
    let roundings = if problem.is_path_free() { 0.25 * (steps as f64).sqrt() } else { steps as f64 };
    (f64::EPSILON * problem.scale() * (8.0 + roundings)).max(uncertainty)
}

/// Fits a power of n to the largest |error| in each of some geometric bins, so that the near-zero crossings of a
/// wobbling error do not count. `errors` are (steps, error) in rising order, with those at the floor left out.
pub fn fit(errors: &[(usize, f64)]) -> Option<Order> {
    let last = (errors.last()?.0 as f64).ln();
    let first = (errors.first()?.0 as f64).ln().max(last - SPAN.ln());
    let mut peaks = [None::<(f64, f64)>; BINS];
    for (x, y) in errors.iter().map(|(steps, error)| ((*steps as f64).ln(), error.abs().ln())) {
        let peak = &mut peaks[(((x - first) / (last - first) * BINS as f64) as usize).min(BINS - 1)];
        if x >= first && y.is_finite() && peak.is_none_or(|old| y > old.1) {
            *peak = Some((x, y));
        }
    }
    let peaks: Vec<(f64, f64)> = peaks.into_iter().flatten().collect();
    if peaks.len() < 4 {
        return None;
    }
    let count = peaks.len() as f64;
    let sum = |term: &dyn Fn(f64, f64) -> f64| peaks.iter().map(|(x, y)| term(*x, *y)).sum::<f64>();
    let (mean_x, mean_y) = (sum(&|x, _| x) / count, sum(&|_, y| y) / count);
    let spread = sum(&|x, _| (x - mean_x).powi(2));
    let slope = sum(&|x, y| (x - mean_x) * (y - mean_y)) / spread;
    let variance = sum(&|x, y| (y - mean_y - slope * (x - mean_x)).powi(2)) / (count - 2.0);
    let quantile = StudentsT::new(0.0, 1.0, count - 2.0).ok()?.inverse_cdf(0.975);
    Some(Order { value: -slope, margin: quantile * (variance / spread).sqrt() })
}

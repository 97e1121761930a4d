//! The measured order of convergence, on a sequence of step counts of its own.
//!
//! The largest errors of a short range give a biased slope, and a Student interval does not see that. So the sequence
//! is as long as cost and rounding allow, and the margin includes how far the slope still changes along it.
//! The order k is the one for which the root mean square of error·nᵏ is flat across ten geometric bins of n.

use crate::contract::Problem;
use crate::control::Control;
use crate::error::{Result, unless_refused};
use crate::numeric::last_passing;
use crate::valuation::{Method, Quantity, Reference, check_size, measure, work};
use statrs::distribution::{ContinuousCDF, StudentsT};

const BINS: usize = 10;
/// The longest sequence ends here. A fit starts at the second count, or at the end over the span if that is less.
const TOP: usize = 200_000;
const START: f64 = 100.0;
const SPAN: f64 = 25.0;
/// The work of a sequence's last tree, and about that of all its trees.
const MOST_WORK: f64 = 6e6;
const ALL_WORK: f64 = 2e8;
/// Errors this many times the floor are clear of its noise.
const CLEAR_OF_NOISE: f64 = 20.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Order {
    pub value: f64,
    /// The true order is within this of the value, nineteen times in twenty.
    pub margin: f64,
}

/// Errors below this are rounding, or the reference's own uncertainty.
pub fn noise_floor(problem: &Problem, steps: usize, uncertainty: f64) -> f64 {
    let roundings = if problem.is_terminal_sum() { 0.25 * (steps as f64).sqrt() } else { steps as f64 };
    (f64::EPSILON * problem.scale() * (8.0 + roundings)).max(uncertainty)
}

/// The (steps, error) up to the last that can be read. In the tail after it even the peaks are near the floor.
pub fn above_noise<'a>(problem: &Problem, errors: &'a [(usize, f64)], uncertainty: f64) -> &'a [(usize, f64)] {
    let last = errors
        .iter()
        .rposition(|(steps, error)| error.abs() > CLEAR_OF_NOISE * noise_floor(problem, *steps, uncertainty));
    &errors[..last.map_or(0, |last| last + 1)]
}

/// A method's values at step counts that rise geometrically, odd and even in turn.
#[derive(Debug, Clone)]
pub struct StepSequence {
    pub samples: Vec<(usize, f64)>,
}

impl StepSequence {
    pub fn compute(problem: &Problem, method: &Method, quantity: Quantity, control: &Control) -> Result<Self> {
        let fits = |steps: usize| {
            check_size(problem, method, steps + 1, &control.limits).is_ok() && work(problem, method, steps) <= MOST_WORK
        };
        let top = last_passing(1, TOP + 1, fits);
        let bottom = (top as f64 / SPAN).clamp(2.0, 10.0);
        let count = (6.0 * ALL_WORK / work(problem, method, top)).clamp(120.0, 520.0) as usize;
        let sample_count = |at: usize| {
            let steps = (bottom * (top as f64 / bottom).powf(at as f64 / (count - 1) as f64)) as usize;
            method.scheme.steps_used(steps + (steps + at) % 2)
        };
        let mut counts: Vec<usize> = (0..count).map(sample_count).collect();
        counts.sort_unstable();
        counts.dedup();
        let mut samples = Vec::new();
        for steps in counts {
            samples.extend(
                unless_refused(measure(problem, method, quantity, steps, control))?.map(|value| (steps, value)),
            );
        }
        Ok(Self { samples })
    }

    /// `None` where too little of the sequence is above the noise.
    pub fn order(&self, problem: &Problem, limit: &Reference) -> Option<Order> {
        let errors: Vec<(usize, f64)> =
            self.samples.iter().map(|(steps, value)| (*steps, value - limit.value)).collect();
        let errors = above_noise(problem, &errors, limit.uncertainty);
        let start = START.min(errors.last()?.0 as f64 / SPAN);
        let logs: Vec<[f64; 2]> = errors
            .iter()
            .filter(|(steps, _)| *steps as f64 >= start)
            .map(|(steps, error)| [(*steps as f64).ln(), error.abs().ln()])
            .collect();
        let first = logs.first()?[0];
        let last = logs.last()?[0];
        if last - first < 4f64.ln() || logs.len() < 2 * BINS {
            return None;
        }
        let bin = |point: &[f64; 2]| (((point[0] - first) / (last - first) * BINS as f64) as usize).min(BINS - 1);
        // The root mean square of error × nᵏ in each bin, with k refitted until that is flat.
        let levels = |order: f64| -> Vec<[f64; 2]> {
            let level = |own: &[[f64; 2]]| {
                let mean = |of: &dyn Fn(&[f64; 2]) -> f64| own.iter().map(of).sum::<f64>() / own.len() as f64;
                [mean(&|point| point[0]), 0.5 * mean(&|[x, y]| (2.0 * (y + order * (x - first))).exp()).ln()]
            };
            logs.chunk_by(|a, b| bin(a) == bin(b)).map(level).collect()
        };
        let mut order = 1.0;
        for _ in 0..4 {
            order -= line(&levels(order))?.slope;
        }
        let levels = levels(order);
        let whole = line(&levels)?;
        let later = line(&levels[levels.len() / 2..])?;
        let quantile = StudentsT::new(0.0, 1.0, levels.len() as f64 - 2.0).ok()?.inverse_cdf(0.975);
        // A next term of the error tilts the slope by about this much, however straight the bins look.
        let unseen = 0.5 * (-0.25 * (first + last)).exp();
        let bend = (whole.slope - later.slope).abs();
        // With early exercise n·error drifts like a + b·ln n, and can change sign. Such a drift tilts the slope by the root of
        // the rate at which it bends it. The middles of the two fits are a quarter of the range apart.
        let drift = if problem.is_european() { 0.0 } else { (4.0 * bend / (last - first)).sqrt() };
        let margin = quantile * whole.error + bend + unseen + drift;
        Some(Order { value: order, margin }).filter(|order| order.value.is_finite() && margin.is_finite())
    }
}

struct Line {
    slope: f64,
    /// The slope's standard error.
    error: f64,
}

/// The straight line through the points, by least squares.
fn line(points: &[[f64; 2]]) -> Option<Line> {
    let count = Some(points.len() as f64).filter(|count| *count >= 3.0)?;
    let sum = |term: &dyn Fn(f64, f64) -> f64| points.iter().map(|[x, y]| term(*x, *y)).sum::<f64>();
    let mean_x = sum(&|x, _| x) / count;
    let mean_y = sum(&|_, y| y) / count;
    let spread = sum(&|x, _| (x - mean_x).powi(2));
    let slope = sum(&|x, y| (x - mean_x) * (y - mean_y)) / spread;
    let variance = sum(&|x, y| (y - mean_y - slope * (x - mean_x)).powi(2)) / (count - 2.0);
    Some(Line { slope, error: (variance / spread).sqrt() })
}

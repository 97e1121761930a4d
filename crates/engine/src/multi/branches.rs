//! The probabilities of one step. A branch is a bit mask of the axes that move up, the last axis lowest.

use super::factors::Factors;
use crate::control::Control;
use crate::error::{Result, refuse};
use crate::scheme::valid_from;
use crate::text::number;

/// A probability that is 0 by construction may round this far below it, in units of the mean probability.
const ROUNDING: f64 = 1e-14;
const BRANCHES_PER_CHECK: usize = 1024;

/// A branch's probability divided by the mean one, 2⁻ᵈ, is `constant` + `drift_term`·√h. For the signs z, the constant
/// is 1 + Σ ρᵢⱼzᵢzⱼ over the pairs, and the drift term is Σ zᵢμᵢ/σᵢ (Boyle, Evnine and Gibbs 1989).
#[derive(Clone, Copy)]
struct RelativeProbability {
    constant: f64,
    drift_term: f64,
}

impl RelativeProbability {
    fn new(factors: &Factors, branch: usize) -> Self {
        let mut relative = Self { constant: 1.0, drift_term: 0.0 };
        if !factors.is_decoupled() {
            let sign = |axis| if moves_up(factors, branch, axis) { 1.0 } else { -1.0 };
            for a in 0..factors.axes() {
                let earlier = (0..a).map(|b| factors.problem.terms().pairs().correlation(a, b) * sign(b));
                relative.constant += sign(a) * earlier.sum::<f64>();
                relative.drift_term += sign(a) * drift_per_vol(factors, a);
            }
        }
        relative
    }

    fn at(self, factors: &Factors, steps: usize) -> f64 {
        self.constant + self.drift_term * root_step(factors, steps)
    }

    /// A key that is lowest for the branch that needs the most steps to be valid.
    fn validity_key(self) -> f64 {
        if self.constant < -ROUNDING { f64::NEG_INFINITY } else { self.drift_term / self.constant.max(ROUNDING) }
    }
}

fn root_step(factors: &Factors, steps: usize) -> f64 {
    (factors.problem.terms().maturity / steps as f64).sqrt()
}

fn drift_per_vol(factors: &Factors, axis: usize) -> f64 {
    let drift = factors.drift_in_probabilities(axis);
    if drift == 0.0 { 0.0 } else { drift / factors.problem.assets()[axis].vol }
}

fn moves_up(factors: &Factors, branch: usize, axis: usize) -> bool {
    // Axes past the mask's width follow its top bit.
    branch >> (factors.axes() - 1 - axis).min(usize::BITS as usize - 1) & 1 == 1
}

fn mean_probability(factors: &Factors) -> f64 {
    0.5_f64.powi(factors.axes() as i32)
}

/// The branch's signs, such as `+-`.
pub fn label(factors: &Factors, branch: usize) -> String {
    (0..factors.axes()).map(|axis| if moves_up(factors, branch, axis) { '+' } else { '-' }).collect()
}

/// The branch's probability as the formula gives it, even if that is negative.
pub fn probability(factors: &Factors, steps: usize, branch: usize) -> f64 {
    mean_probability(factors) * RelativeProbability::new(factors, branch).at(factors, steps)
}

/// The probability that each axis moves up.
pub fn up_probabilities(factors: &Factors, steps: usize) -> Vec<f64> {
    (0..factors.axes()).map(|axis| 0.5 * (1.0 + drift_per_vol(factors, axis) * root_step(factors, steps))).collect()
}

/// The probability of every branch, or a refusal if one is negative.
pub fn probabilities(factors: &Factors, steps: usize, control: &Control) -> Result<Vec<f64>> {
    let mean = mean_probability(factors);
    let mut all = Vec::with_capacity(1 << factors.axes());
    let mut last_valid = RelativeProbability::new(factors, 0);
    let mut lowest = 0.0;
    let mut lowest_branch = 0;
    for branch in 0..1 << factors.axes() {
        if branch % BRANCHES_PER_CHECK == 0 {
            control.check()?;
        }
        let relative = RelativeProbability::new(factors, branch);
        let value = relative.at(factors, steps);
        if relative.validity_key() < last_valid.validity_key() {
            last_valid = relative;
        }
        if value < lowest {
            lowest = value;
            lowest_branch = branch;
        }
        all.push(mean * value.max(0.0));
    }
    if lowest < -ROUNDING {
        let (parameter, remedy) = match valid_from(steps, |count| last_valid.at(factors, count) >= -ROUNDING) {
            Some(count) => ("steps", format!("; use {count} steps or more, or")),
            None => ("model", ", and more steps do not help at these correlations; use".into()),
        };
        refuse!(
            parameter,
            "model {} gives the moves ({}) the negative probability {} at {steps} steps{remedy} a decoupled tree: \
             orthogonal or cholesky",
            factors.scheme,
            label(factors, lowest_branch),
            number(mean * lowest)
        );
    }
    Ok(all)
}

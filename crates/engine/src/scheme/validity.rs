//! A scheme's step once it is checked: why it is invalid, and from which step count on it is not.

use super::registry::CHRISS;
use super::{Scheme, Step};
use crate::Error;
use crate::contract::Problem;
use crate::control::Limits;
use crate::error::refuse;
use crate::numeric::last_passing;
use crate::text::{counted, number, percent};

#[doc(hidden)]
impl Scheme {
    /// Refuses terms on which this scheme has no tree to show.
    pub fn check_has_nodes(&self, problem: &Problem) -> Result<(), Error> {
        if problem.terms().maturity == 0.0 || (problem.is_deterministic() && self.has_limit()) {
            refuse!("vol", "with vol 0 or maturity 0 there is one path and no tree; raise it above 0");
        }
        self.check_assets(problem.assets().len())
    }

    pub fn step(&self, problem: &Problem, steps: usize) -> Result<Step, Error> {
        let step = self.raw_step(problem, steps);
        if step.is_valid() { Ok(step) } else { Err(Error::refused("steps", explain(self, problem, steps, &step))) }
    }
}

/// The first step count above `invalid` from which `is_valid` holds on, if any within the limits does.
pub fn valid_from(invalid: usize, is_valid: impl Fn(usize) -> bool) -> Option<usize> {
    // A tree that places the strike can be valid at one count and not at the next, so a run is required.
    const RUN: usize = 64;
    let max_steps = Limits::DEFAULT.sum_steps;
    if invalid >= max_steps || !is_valid(max_steps) {
        return None;
    }
    let mut first = last_passing(max_steps, invalid, &is_valid);
    while let Some(last_invalid) = (first..(first + RUN).min(max_steps)).rfind(|steps| !is_valid(*steps)) {
        first = last_invalid + 1;
    }
    Some(first)
}

fn explain(scheme: &Scheme, problem: &Problem, steps: usize, step: &Step) -> String {
    let market = problem.lognormal();
    let from = valid_from(steps, |count| scheme.raw_step(problem, scheme.steps_used(count)).is_valid());
    let from = from.map(|count| scheme.steps_used(count));
    if !scheme.has_limit() {
        let growth = number((market.carry * market.maturity / steps as f64).exp());
        let more = from.map(|count| format!(", or cut the same time into {count} steps or more")).unwrap_or_default();
        return format!(
            "model {scheme} allows arbitrage at {}: the forward grows by the factor {growth} a step; \
             choose d below that and u above it, change the rate{more}",
            counted(steps, "step")
        );
    }
    if scheme.stretches() && step.ln_up.is_infinite() {
        let target = problem
            .barriers()
            .first()
            .map_or(format!("strike {}", number(market.strike)), |first| format!("barrier {first}"));
        let more = from.map(|count| format!("{count} steps or more, or ")).unwrap_or_default();
        return format!(
            "{scheme} cannot put a row on the {target} at {}, since that is less than one move from the spot; use \
             {more}kamrad-ritchken",
            counted(steps, "step")
        );
    }
    let missing = if step.has_probabilities() { "factors with 0 < d < u" } else { "probability" };
    let inputs = format!("vol {} and rate {}", percent(market.vol), percent(market.rate));
    let other = if scheme.definition().is_fallback { "another vol" } else { CHRISS.name };
    match from {
        Some(count) => {
            format!("{scheme} has no valid {missing} below {count} steps at {inputs}; use more steps, or {other}")
        }
        None => format!("{scheme} has no valid {missing} at {inputs}, and more steps do not help; use {other}"),
    }
}

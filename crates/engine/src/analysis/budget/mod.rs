//! A tree's error, split into its causes. No part looks at the tree's own price.

mod cause;
mod edgeworth;
mod parts;
mod series;
mod shifted;

pub use crate::reference::Effort;
pub use cause::main_cause;
pub use parts::{Basis, Budget, Cause};

use crate::contract::{Exercise, Problem, support};
use crate::control::Control;
use crate::error::Result;
use crate::lattice::DiscretizedOption;
use crate::reference::as_one_touch;
use crate::valuation::{Method, Refinement};

impl Budget {
    /// `None` where no cause can be worked out.
    pub fn new(
        problem: &Problem,
        method: &Method,
        steps: usize,
        effort: Effort,
        control: &Control,
    ) -> Result<Option<Self>> {
        let is_reduced = method.scheme.kept_factors().is_some_and(|kept| kept < problem.assets().len());
        if problem.is_deterministic() || problem.is_knocked_out() || !method.scheme.has_limit() || is_reduced {
            return Ok(None);
        }
        let steps = method.scheme.steps_used(steps);
        let mut budget = Self::of_one_tree(problem, method, steps, effort, control)?;
        if method.has(Refinement::Extrapolate) {
            let pairing = method.pairing(problem, steps)?;
            let coarse = Self::of_one_tree(problem, method, pairing.coarse, effort, control)?;
            budget = budget.zip(coarse).map(|(fine, coarse)| Self {
                parts: std::array::from_fn(|at| Some(pairing.combine(coarse.parts[at]?, fine.parts[at]?) + 0.0)),
                basis: fine.basis.max(coarse.basis),
                uncertainty: pairing.combine(-coarse.uncertainty, fine.uncertainty),
            });
        }
        Ok(budget.filter(|budget| budget.sum().is_finite()))
    }

    fn of_one_tree(
        problem: &Problem,
        method: &Method,
        steps: usize,
        effort: Effort,
        control: &Control,
    ) -> Result<Option<Self>> {
        if problem.fits(&support::SHIFTED_EXTREME_BUDGET) {
            return shifted::of_extreme(&DiscretizedOption::new(problem, &method.scheme, steps)?, effort, control);
        }
        // A typed jump wobbles as much as a barrier does, and cannot be moved as a strike can.
        let is_moved =
            problem.fits(&support::SHIFTED_BARRIER_BUDGET) || problem.fits(&support::SHIFTED_MULTI_ASSET_BUDGET);
        let is_unbounded = problem.profile().is_some_and(|profile| profile.singularity.is_some());
        if is_unbounded || (is_moved && problem.formula().is_some() && problem.has_jump()) {
            return Ok(None);
        }
        if let Some(touch) = as_one_touch(problem) {
            // It is exercised at the first node past its strike, which so acts as a barrier. The tree is still the
            // digital's, since a scheme that places the strike places that barrier in its stead.
            let plain = method.with(Refinement::DermanKani, false);
            return shifted::budget(&touch, &plain, steps, Cause::Strike, effort, control);
        }
        if is_moved {
            return shifted::budget(problem, method, steps, Cause::Barrier, effort, control);
        }
        let is_exercised_at_once =
            problem.terms().exercise == Exercise::American && problem.terms().payoff.is_digital();
        if !problem.fits(&support::CUMULANT_BUDGET) || is_exercised_at_once {
            return Ok(None);
        }
        let budget =
            series::budget(&DiscretizedOption::new(problem, &method.scheme, steps)?, method.has(Refinement::Smooth));
        Ok(Some(Self { basis: if problem.is_european() { budget.basis } else { Basis::European }, ..budget }))
    }
}

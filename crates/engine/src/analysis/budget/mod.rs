//! A tree's error, split into its causes. No part looks at the tree's own price.

mod advice;
mod law;
mod moved;
mod parts;
mod series;

pub use crate::reference::Effort;
pub use advice::advice;
pub use parts::{Basis, Budget, Cause};

use crate::contract::{Exercise, Problem, Shape};
use crate::control::Control;
use crate::error::Result;
use crate::lattice::Tree;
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
        if problem.has_path_payoff() {
            return moved::of_extreme(&Tree::new(problem, &method.scheme, steps)?, effort, control);
        }
        // A typed jump wobbles as much as a barrier does, and cannot be moved as a strike can.
        let is_moved = problem.has_barriers() || !problem.is_single_asset();
        let is_unbounded = problem.profile().is_some_and(|profile| profile.singularity.is_some());
        if is_unbounded || (is_moved && problem.formula().is_some() && problem.has_jump()) {
            return Ok(None);
        }
        if let Some(touch) = as_one_touch(problem) {
            // It is exercised at the first node past its strike, which so acts as a barrier. The tree is still the
            // digital's, since a scheme that places the strike places that barrier in its stead.
            let plain = method.with(Refinement::DermanKani, false);
            return moved::budget(&touch, &plain, steps, Cause::Strike, effort, control);
        }
        if is_moved {
            return moved::budget(problem, method, steps, Cause::Barrier, effort, control);
        }
        let is_exercised_at_once =
            problem.terms().exercise == Exercise::American && problem.terms().payoff.is_digital();
        if problem.shape() == Shape::Cash || is_exercised_at_once || problem.dividends().has_drops() {
            return Ok(None);
        }
        let budget = series::budget(&Tree::new(problem, &method.scheme, steps)?, method.has(Refinement::Smooth));
        Ok(Some(Self { basis: if problem.is_european() { budget.basis } else { Basis::European }, ..budget }))
    }
}

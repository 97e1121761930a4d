//! A tree's error, split into its causes. No part looks at the tree's own price.

mod advice;
mod law;
mod moved;
mod series;

pub use crate::engine::reference::Effort;
pub use advice::advice;

use crate::engine::contract::{Exercise, Problem, Shape};
use crate::engine::control::Control;
use crate::engine::error::Result;
use crate::engine::lattice::Tree;
use crate::engine::reference::as_one_touch;
use crate::engine::text::{Word, significant, words};
use crate::engine::valuation::{Method, Refinement};

words! {
    pub enum Cause {
        /// Nodes sample the payoff's kink or jump: the wobble.
        Strike = "strike",
        /// Paths are stopped at nodes past the barrier.
        Barrier = "barrier",
        /// The tree does not grow at the forward's rate.
        Forward = "forward",
        Variance = "variance",
        /// Its step is lopsided.
        Skewness = "skewness",
        /// Its tails are too thin, with all higher cumulants.
        Kurtosis = "kurtosis",
        /// A path's extreme lies on a row, half a move short of the true one.
        Extreme = "extreme",
    }
}

impl Cause {
    /// Whether it comes from a moment of the tree's step, and so changes smoothly with n.
    pub fn is_moment(self) -> bool {
        !matches!(self, Self::Strike | Self::Barrier | Self::Extreme)
    }
}

/// How much of the error the parts account for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Basis {
    /// All of it.
    Series,
    FewSteps,
    /// Its leading term, at this very step count.
    Moved,
    /// Its leading term, on average over step counts.
    Trend,
    /// That of the same option without early exercise.
    European,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Budget {
    /// Indexed by [`Cause`]; `None` for one that does not apply.
    parts: [Option<f64>; Cause::ALL.len()],
    pub basis: Basis,
    /// Of the parts together, from that of the true prices behind them.
    pub uncertainty: f64,
}

impl Budget {
    fn empty(basis: Basis) -> Self {
        Self { parts: [None; Cause::ALL.len()], basis, uncertainty: 0.0 }
    }

    fn set(&mut self, cause: Cause, part: f64) {
        self.parts[cause as usize] = Some(part + 0.0);
    }

    /// `None` where no cause can be worked out.
    pub fn new(
        problem: &Problem,
        method: &Method,
        steps: usize,
        effort: Effort,
        control: &Control,
    ) -> Result<Option<Self>> {
        let is_reduced = method.scheme.kept_factors().is_some_and(|kept| kept < problem.assets().len());
        if problem.is_certain() || problem.knocked_out() || !method.scheme.has_limit() || is_reduced {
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
        if problem.follows_path() {
            return moved::of_extreme(&Tree::new(problem, &method.scheme, steps)?, effort, control);
        }
        // A typed jump wobbles as much as a barrier does, and cannot be moved as a strike can.
        let is_moved = problem.is_watched() || !problem.is_single();
        let is_unbounded = problem.profile().is_some_and(|profile| profile.trouble.is_some());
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

    pub fn part(&self, cause: Cause) -> Option<f64> {
        self.parts[cause as usize]
    }

    /// Those that apply.
    pub fn parts(&self) -> impl Iterator<Item = (Cause, f64)> + '_ {
        Cause::ALL.iter().filter_map(|cause| Some((*cause, self.part(*cause)?)))
    }

    pub fn sum(&self) -> f64 {
        self.parts().map(|(_, part)| part).sum()
    }

    /// The sum, where it is a prediction of the whole error and not of a piece of it.
    pub fn prediction(&self) -> Option<f64> {
        (self.basis != Basis::European).then(|| self.sum())
    }

    /// What the parts leave out, if anything.
    pub fn caveat(&self) -> Option<String> {
        let left_out = match self.basis {
            Basis::Series => return None,
            Basis::FewSteps => "with so few steps the parts are only a guide",
            Basis::Moved => "the rest falls like 1/n",
            Basis::Trend => "rows of nodes drift here, so the parts give only the trend",
            Basis::European => {
                "the parts are the European option's, and the rest is the error in the early-exercise premium"
            }
        };
        let doubt = (self.uncertainty > 1e-3 * self.sum().abs() && self.uncertainty > 1e-7)
            .then(|| format!("; they are uncertain by {}", significant(self.uncertainty, 1)));
        Some(left_out.to_owned() + &doubt.unwrap_or_default())
    }
}

use crate::engine::contract::Problem;
use crate::engine::scheme::Placement;
use crate::engine::text::{Word, words};
use crate::engine::{Error, Scheme};
use std::fmt;
use std::str::FromStr;

words! {
    pub enum Refinement { Smooth = "smooth", DermanKani = "derman-kani", Extrapolate = "extrapolate" }
}

/// A scheme with its refinements, written like `crr+smooth+extrapolate`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Method {
    pub scheme: Scheme,
    refinements: [bool; 3],
}

impl From<Scheme> for Method {
    fn from(scheme: Scheme) -> Self {
        Self { scheme, refinements: [false; 3] }
    }
}

impl Method {
    pub fn has(&self, refinement: Refinement) -> bool {
        self.refinements[refinement as usize]
    }

    pub fn with(mut self, refinement: Refinement, on: bool) -> Self {
        self.refinements[refinement as usize] = on;
        self
    }

    pub fn is_plain(&self) -> bool {
        self.refinements == [false; 3]
    }

    /// The power of 1/n that Richardson extrapolation removes.
    pub fn richardson_order(&self, problem: &Problem) -> f64 {
        let definition = if problem.is_single() { self.scheme.on_one_asset() } else { self.scheme.definition() };
        let smooth = self.has(Refinement::Smooth);
        let centred = definition.placement == Placement::Midway;
        let rough_barrier = !problem.barriers().is_empty() && !self.has(Refinement::DermanKani);
        // Exercising a digital early makes its strike a barrier.
        let rough_digital = problem.terms().payoff.is_digital() && !(problem.is_european() && (centred || smooth));
        if rough_barrier || rough_digital {
            0.5
        } else if problem.is_path_free() && !smooth {
            definition.order
        } else {
            definition.order.min(1.0)
        }
    }

    /// Whether the leading error is a constant times a power of n, as extrapolation assumes.
    pub fn converges_smoothly(&self, problem: &Problem) -> bool {
        let placed =
            self.scheme.definition().placement != Placement::Free && self.scheme.optimal_drift(problem).is_none();
        let jumps = !problem.barriers().is_empty() || (problem.terms().payoff.is_digital() && !problem.is_european());
        problem.is_single() && !jumps && (placed || self.has(Refinement::Smooth))
    }

    /// The order of convergence that theory gives, if it gives one.
    pub fn theoretical_order(&self, problem: &Problem) -> Option<f64> {
        let reduced = self.scheme.kept_factors().is_some_and(|kept| kept < problem.assets().len());
        if reduced || !self.scheme.has_limit() || self.has(Refinement::Extrapolate) {
            return None;
        }
        let cancels = self.scheme.optimal_drift(problem).is_some_and(|drift| drift.cancels);
        Some(if cancels && self.is_plain() && problem.is_path_free() { 1.5 } else { self.richardson_order(problem) })
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.rsplit_once('+').and_then(|(rest, last)| Some((rest, Refinement::from_word(last).ok()?))) {
            Some((rest, refinement)) if text.len() < 200 => Ok(rest.parse::<Self>()?.with(refinement, true)),
            _ => Ok(text.parse::<Scheme>()?.into()),
        }
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.scheme)?;
        Refinement::ALL.iter().filter(|each| self.has(**each)).try_for_each(|each| write!(f, "+{each}"))
    }
}

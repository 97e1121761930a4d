//! What is measured, and how: a scheme with its refinements.

use crate::contract::{Problem, Statistic};
use crate::error::refuse;
use crate::lattice::DiscretizedOption;
use crate::numeric::snapped;
use crate::scheme::{LISTING, Placement};
use crate::text::{Word, words};
use crate::{Error, Scheme};
use std::fmt;
use std::str::FromStr;

words! {
    pub enum Quantity { Price = "price", Delta = "delta", Gamma = "gamma", Theta = "theta", Vega = "vega", Rho = "rho" }
}

words! {
    /// A correction that reduces a scheme's error.
    #[non_exhaustive]
    pub enum Refinement {
        /// The Black-Scholes value in place of the last step (Broadie and Detemple 1996).
        Smooth = "smooth",
        /// Interpolation beside a barrier (Derman, Kani, Ergener and Bardhan 1995).
        DermanKani = "derman-kani",
        /// Richardson extrapolation from the trees of n and n/2 steps.
        Extrapolate = "extrapolate",
    }
}

/// A scheme with its refinements. Parse it from text such as `"crr+smooth+extrapolate"`, or convert a [`Scheme`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Method {
    /// The way in which the tree is built.
    pub scheme: Scheme,
    refinements: [bool; 3],
}

/// The two trees of Richardson extrapolation (1911), and the power of 1/n that it removes.
#[derive(Debug, Clone, Copy)]
pub struct Pairing {
    pub coarse: usize,
    pub fine: usize,
    pub order: f64,
}

impl Pairing {
    /// (ρ·fine − coarse)/(ρ − 1), where ρ is the ratio of the step counts to the power of the order.
    pub fn combine(&self, coarse: f64, fine: f64) -> f64 {
        fine + (fine - coarse) / ((self.fine as f64 / self.coarse as f64).powf(self.order) - 1.0)
    }
}

impl From<Scheme> for Method {
    fn from(scheme: Scheme) -> Self {
        Self { scheme, refinements: [false; 3] }
    }
}

impl Method {
    /// Whether the refinement is applied.
    pub fn has(&self, refinement: Refinement) -> bool {
        self.refinements[refinement as usize]
    }

    /// The same method with a refinement switched on or off.
    #[must_use]
    pub fn with(mut self, refinement: Refinement, on: bool) -> Self {
        self.refinements[refinement as usize] = on;
        self
    }
}

#[doc(hidden)]
impl Method {
    /// `listing` is as for [`Scheme::parse`].
    pub fn parse(text: &str, listing: &str) -> Result<Self, Error> {
        match text.rsplit_once('+').and_then(|(rest, last)| Some((rest, Refinement::from_word(last).ok()?))) {
            Some((rest, refinement)) if text.len() < 200 => Ok(Self::parse(rest, listing)?.with(refinement, true)),
            _ => match text.rsplit_once('+') {
                Some((_, last)) if last.starts_with(char::is_alphabetic) && text.len() < 200 => {
                    refuse!(
                        "model",
                        "model {text} has no refinement {last}; use one of {}",
                        Refinement::words().join(", ")
                    )
                }
                _ => Ok(Scheme::parse(text, listing)?.into()),
            },
        }
    }

    pub fn is_plain(&self) -> bool {
        self.refinements == [false; 3]
    }

    /// The power of 1/n that Richardson extrapolation removes.
    pub fn richardson_order(&self, problem: &Problem) -> f64 {
        let definition = if problem.is_single_asset() { self.scheme.on_one_asset() } else { self.scheme.definition() };
        let smooth = self.has(Refinement::Smooth);
        let centred = definition.placement == Placement::Midway && problem.kinks().len() <= 1;
        let rough_barrier = !self.scheme.fits_barriers(problem) && !self.has(Refinement::DermanKani);
        // Exercising a digital early makes its strike a barrier.
        let rough_digital =
            problem.has_jump() && !(problem.is_european() && (centred || smooth) && !problem.has_path_payoff());
        let has_extreme = problem.statistics().iter().any(|statistic| statistic.side().is_some());
        if rough_barrier || rough_digital || has_extreme {
            0.5
        } else if problem.is_terminal_sum() && !smooth && problem.formula().is_none() {
            definition.order
        } else {
            definition.order.min(1.0)
        }
    }

    /// Whether the strike lies at the centre of every tree, as for crr at the money. Odd and even step counts then
    /// each converge smoothly.
    pub fn centres_strike(&self, problem: &Problem, steps: usize) -> bool {
        let has_strike = problem.is_single_asset() && problem.kinks().len() == 1 && !problem.has_barriers();
        let is_centre = |option: DiscretizedOption| {
            snapped(2.0 * option.position(option.tree.steps, option.market.strike))
                == option.tree.top_node(option.tree.steps) as f64
        };
        has_strike
            && self.scheme.definition().placement == Placement::Free
            && DiscretizedOption::of_asset(problem, &self.scheme, steps, 0).is_some_and(is_centre)
    }

    /// The two trees to extrapolate from. `steps` must be a count that the scheme takes.
    pub fn pairing(&self, problem: &Problem, steps: usize) -> Result<Pairing, Error> {
        if steps < 2 {
            refuse!("steps", "steps 1 cannot be halved for extrapolation; use 2 or more");
        }
        let mut pairing =
            Pairing { coarse: self.scheme.steps_used(steps / 2), fine: steps, order: self.richardson_order(problem) };
        if steps > 2 && self.centres_strike(problem, steps) {
            pairing.coarse += (pairing.coarse + steps) % 2;
            // An odd tree has the strike midway between two nodes, which takes away a digital's first term.
            if self.scheme.top_node(steps) % 2 == 1 && problem.is_european() && problem.has_jump() {
                pairing.order = self.scheme.on_one_asset().order.min(1.0);
            }
        }
        Ok(pairing)
    }

    /// Whether the leading error is a constant times a power of n, as extrapolation assumes.
    pub fn converges_smoothly(&self, problem: &Problem) -> bool {
        let placed =
            self.scheme.definition().placement != Placement::Free && self.scheme.optimal_drift(problem).is_none();
        let jumps = !problem.barriers().is_empty() || (problem.has_jump() && !problem.is_european());
        let placed = match problem.profile() {
            Some(profile) => profile.kinks.is_empty() || (placed && profile.kinks.len() == 1),
            // The many states of a mean blur the strike, but an extreme meets one on a row.
            None if problem.has_path_payoff() => {
                problem.terms().payoff.is_lookback()
                    || (problem.statistics() == [Statistic::Mean] && !problem.has_jump())
            }
            None => placed,
        };
        // A drop moves to the layer before its date, by a part of a step that changes with n.
        problem.is_single_asset()
            && !jumps
            && !problem.dividends().has_drops()
            && (placed || self.has(Refinement::Smooth))
    }

    /// The order of convergence that theory gives, if it gives one.
    pub fn theoretical_order(&self, problem: &Problem) -> Option<f64> {
        let reduced = self.scheme.kept_factors().is_some_and(|kept| kept < problem.assets().len());
        if reduced || !self.scheme.has_limit() || self.has(Refinement::Extrapolate) {
            return None;
        }
        let cancels = self.scheme.optimal_drift(problem).is_some_and(|drift| drift.cancels);
        Some(if cancels && self.is_plain() && problem.is_terminal_sum() && problem.formula().is_none() {
            1.5
        } else {
            self.richardson_order(problem)
        })
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::parse(text, LISTING)
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.scheme)?;
        Refinement::ALL.iter().filter(|each| self.has(**each)).try_for_each(|each| write!(f, "+{each}"))
    }
}

//! A tree's five Greeks, with what limits them.

use crate::contract::{Dividend, Problem};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::text::significant;
use crate::valuation::{self, Method, Quantity};
use serde::Serialize;

/// A vega or rho that is further than this share from the true one gets a note.
const FAR_OFF: f64 = 0.02;

/// The sensitivities of a price, for one asset. A Greek that a tree does not have is `None`, and a note says why.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Greeks {
    /// The first derivative in the spot.
    pub delta: Option<f64>,
    /// The second derivative in the spot.
    pub gamma: Option<f64>,
    /// The change of value per year as time passes.
    pub theta: Option<f64>,
    /// The change of value per 1.00 of volatility.
    pub vega: Option<f64>,
    /// The change of value per 1.00 of the rate.
    pub rho: Option<f64>,
    /// Why a Greek is missing or unreliable. In a [`Valuation`](crate::Valuation) these are among its own notes.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
}

impl Greeks {
    fn on_tree(problem: &Problem, method: &Method, steps: usize, control: &Control) -> Result<Self> {
        let mut notes = Vec::new();
        let mut measure = |greek: Quantity| match valuation::measure(problem, method, greek, steps, control) {
            Ok(value) => Ok(Some(value)),
            Err(Error::Refused { message, .. }) => {
                if !notes.contains(&message) {
                    notes.push(message);
                }
                Ok(None)
            }
            Err(other) => Err(other),
        };
        Ok(Self {
            delta: measure(Quantity::Delta)?,
            gamma: measure(Quantity::Gamma)?,
            theta: measure(Quantity::Theta)?,
            vega: measure(Quantity::Vega)?,
            rho: measure(Quantity::Rho)?,
            notes,
        })
    }

    /// The Greeks of the true price.
    pub(crate) fn of_reference(problem: &Problem, control: &Control) -> Result<Self> {
        let [delta, gamma, theta, vega, rho] = valuation::reference_greeks(problem, control)?;
        Ok(Self { delta, gamma, theta, vega, rho, notes: Vec::new() })
    }

    /// A tree's Greeks with their notes, and the true ones if they are wanted or needed for those notes.
    pub(crate) fn checked(
        problem: &Problem,
        method: &Method,
        steps: usize,
        wants_truth: bool,
        control: &Control,
    ) -> Result<(Self, Self)> {
        let mut greeks = Self::on_tree(problem, method, steps, control)?;
        // A typed payoff can be exercised on a kink, which then acts as a barrier.
        let is_exercised_on_kink =
            !problem.is_european() && problem.profile().is_some_and(|profile| !profile.kinks.is_empty());
        let price_jumps = problem.has_jump() || !problem.barriers().is_empty() || is_exercised_on_kink;
        let has_truth = method.scheme.has_limit() && (wants_truth || price_jumps);
        let truth = if has_truth { Self::of_reference(problem, control)? } else { Self::default() };
        if price_jumps {
            greeks.compare_with(&truth, problem);
        }
        let step_length = problem.terms().maturity / method.scheme.steps_used(steps) as f64;
        let is_soon = |dividend: &Dividend| dividend.time > 0.0 && dividend.time < 2.0 * step_length;
        if !problem.is_european() && greeks.theta.is_some() && problem.dividends().iter().any(is_soon) {
            greeks.notes.push(
                "a dividend falls within the first two steps, so gamma and theta are rough; use more steps".into(),
            );
        }
        Ok((greeks, truth))
    }

    /// A node can lie across the strike or a barrier, so there the Greeks are compared with the true ones.
    fn compare_with(&mut self, truth: &Self, problem: &Problem) {
        let scale = problem.scale();
        let spot = problem.terms().spot[0];
        for (greek, value, truth, unit) in [
            (Quantity::Delta, self.delta, truth.delta, scale / spot),
            (Quantity::Gamma, self.gamma, truth.gamma, 10.0 * scale / (spot * spot)),
            (Quantity::Theta, self.theta, truth.theta, scale / problem.terms().maturity),
        ] {
            if let Some((value, truth)) = value.zip(truth)
                && (value - truth).abs() > 0.25 * truth.abs() + 0.01 * unit
            {
                self.notes.push(far_off(greek, truth));
            }
        }
        let mut is_unchecked = false;
        for (greek, value, truth) in [(Quantity::Vega, self.vega, truth.vega), (Quantity::Rho, self.rho, truth.rho)] {
            match (value, truth) {
                (Some(value), Some(truth)) if (value - truth).abs() > FAR_OFF * truth.abs() + 1e-4 * scale => {
                    self.notes.push(far_off(greek, truth));
                }
                (Some(_), None) => is_unchecked = true,
                _ => {}
            }
        }
        if is_unchecked {
            self.notes.push(
                "this tree's price jumps as nodes cross the strike or barrier, so its vega and rho can be far off; compare them \
                 at other step counts"
                    .into(),
            );
        }
    }
}

fn far_off(greek: Quantity, truth: f64) -> String {
    format!("this tree's {greek} is far off: the true one is {}", significant(truth, 4))
}

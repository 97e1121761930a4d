//! A tree's five Greeks, with what limits them.

use crate::contract::Problem;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::text::significant;
use crate::valuation::{self, Method, Quantity, ReferenceKind};
use serde::Serialize;

/// A vega or rho that is further than this share from the true one gets a note.
const FAR_OFF: f64 = 0.02;

/// The sensitivities of a tree's price, for one asset. A Greek that the tree does not have is `None`, and a note says why.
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
    pub(crate) fn new(problem: &Problem, method: &Method, steps: usize, control: &Control) -> Result<Self> {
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
        let mut greeks = Self {
            delta: measure(Quantity::Delta)?,
            gamma: measure(Quantity::Gamma)?,
            theta: measure(Quantity::Theta)?,
            vega: measure(Quantity::Vega)?,
            rho: measure(Quantity::Rho)?,
            notes,
        };
        if problem.has_jump() || !problem.barriers().is_empty() {
            greeks.check_bumped(problem, method, control)?;
        }
        Ok(greeks)
    }

    /// A bump can move a node across the strike or a barrier, so there vega and rho are compared with the true ones.
    fn check_bumped(&mut self, problem: &Problem, method: &Method, control: &Control) -> Result<()> {
        let mut is_unchecked = false;
        for (greek, value) in [(Quantity::Vega, self.vega), (Quantity::Rho, self.rho)] {
            let Some(value) = value else { continue };
            let truth = if method.scheme.has_limit() { valuation::limit(problem, greek, control)? } else { None };
            let Some(truth) = truth.filter(|truth| truth.kind != ReferenceKind::Estimate) else {
                is_unchecked = true;
                continue;
            };
            if (value - truth.value).abs() > FAR_OFF * truth.value.abs() + truth.uncertainty + 1e-9 * problem.scale() {
                self.notes
                    .push(format!("this tree's {greek} is far off: the true one is {}", significant(truth.value, 4)));
            }
        }
        if is_unchecked {
            self.notes.push(
                "this tree's price jumps as nodes cross the strike or barrier, so its vega and rho can be far off; compare them \
                 at other step counts"
                    .into(),
            );
        }
        Ok(())
    }
}

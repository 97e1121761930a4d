//! The volatilities that give a price.

use crate::contract::Problem;
use crate::control::Control;
use crate::error::Result;
use crate::reference::ReferenceMethod;
use crate::valuation::Method;
use crate::valuation::implied::{implied_vol, true_implied_vol};
use serde::Serialize;

/// The volatility that a price implies.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ImpliedVol {
    /// The lowest volatility that gives the price.
    pub vol: f64,
    /// All that were found, in rising order. A digital or a barrier option can have two.
    pub vols: Vec<f64>,
    /// The steps of the tree. They play no part where the true price was inverted.
    pub steps: usize,
    /// What limits the answer.
    pub notes: Vec<String>,
    /// Which price was inverted.
    pub method: Inverted,
}

/// The price that an [`ImpliedVol`] inverts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Inverted {
    /// The price on this tree.
    Tree(Method),
    /// The true price, found in this way.
    TruePrice(ReferenceMethod),
}

impl ImpliedVol {
    /// With `prefers_truth` the true price is inverted where a tree's price is a sawtooth in the volatility.
    pub(crate) fn new(
        problem: &Problem,
        method: Method,
        steps: usize,
        prefers_truth: bool,
        price: f64,
        control: &Control,
    ) -> Result<Self> {
        let of_truth = if prefers_truth { true_implied_vol(problem, price, control)? } else { None };
        let (found, inverted) = match of_truth {
            Some((found, reference)) => (found, Inverted::TruePrice(reference)),
            None => (implied_vol(problem, &method, steps, price, control)?, Inverted::Tree(method)),
        };
        let steps = method.scheme.steps_used(steps);
        let mut notes = found.remarks();
        if matches!(inverted, Inverted::TruePrice(_)) {
            notes.push("the vol is that of the true price, and not of the tree".into());
        }
        Ok(Self { vol: found.vols[0], notes, vols: found.vols, steps, method: inverted })
    }
}

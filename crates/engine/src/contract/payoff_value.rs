//! What a problem pays, and what follows from the form of that.

use super::formula::{Evaluated, Inputs, Kink, Variable};
use super::{Aggregate, Formula, History, Payoff, Problem, Shape, Statistic, TOUCH};
use crate::error::{Error, Result};
use crate::text::number;

#[doc(hidden)]
impl Problem {
    pub fn shape(&self) -> Shape {
        self.terms().payoff.shape()
    }

    /// The formula of a typed payoff, a lookback or an Asian.
    pub fn formula(&self) -> Option<&Formula> {
        self.terms().payoff.formula(self.terms().formula.as_ref())
    }

    /// What the payoff needs to know of the path.
    pub fn statistics(&self) -> &[Statistic] {
        self.formula().map_or(&[], Formula::statistics)
    }

    pub fn has_path_payoff(&self) -> bool {
        !self.statistics().is_empty()
    }

    /// The payoff as a user names it.
    pub fn payoff_name(&self) -> String {
        let typed = self.formula().filter(|_| self.terms().payoff == Payoff::Formula);
        typed.map_or_else(|| self.terms().payoff.to_string(), Formula::to_string)
    }

    /// The prices of one asset at which the payoff bends or jumps.
    pub fn kinks(&self) -> Vec<Kink> {
        match self.shape() {
            Shape::Cash => Vec::new(),
            Shape::Formula => self.profile().map(|profile| profile.kinks.clone()).unwrap_or_default(),
            _ => vec![Kink { price: self.strike(0), jumps: self.has_jump() }],
        }
    }

    pub fn has_jump(&self) -> bool {
        match (self.profile(), self.formula()) {
            (Some(profile), _) => profile.kinks.iter().any(|kink| kink.jumps),
            (None, Some(formula)) => formula.compares(),
            (None, None) => self.terms().payoff.is_digital(),
        }
    }

    /// Whether the payoff moves with the prices, and without a jump.
    pub fn is_continuous(&self) -> bool {
        self.shape() != Shape::Cash && !self.has_jump()
    }

    /// The lowest value that the option can have. A typed payoff can be negative.
    pub fn lower_bound(&self) -> f64 {
        if self.terms().payoff == Payoff::Formula { f64::NEG_INFINITY } else { 0.0 }
    }

    /// The size of the numbers in a price, against which rounding is judged.
    pub fn scale(&self) -> f64 {
        let terms = self.terms();
        let sizes = self.assets().iter().zip(self.weights()).map(|(asset, weight)| asset.spot * weight.abs());
        let paid = match self.profile() {
            Some(profile) if profile.size > 0.0 => profile.size,
            _ if terms.payoff.pays_cash() => terms.cash,
            _ if terms.payoff.has_strike(terms.formula.as_ref()) => sizes.sum::<f64>().max(self.strike(0).abs()),
            _ => sizes.sum(),
        };
        paid.max(terms.rebate)
    }

    /// The intrinsic value at these asset prices, ignoring barriers, and with no path before them.
    pub fn payoff(&self, prices: &[f64]) -> f64 {
        match self.shape() {
            Shape::Cash => self.terms().cash,
            Shape::Formula => self.evaluated(prices, History::starting(prices[0])).map_or(0.0, |found| found.value),
            Shape::Digital { sign } => {
                let pays = |(at, price): (usize, &f64)| (*price >= self.strike(at) * (1.0 - TOUCH)) == (sign > 0.0);
                if prices.iter().enumerate().all(pays) { self.terms().cash } else { 0.0 }
            }
            Shape::Vanilla { aggregate, sign } => {
                let each = prices.iter().copied();
                let aggregate = match aggregate {
                    Aggregate::Geometric => (each.map(f64::ln).sum::<f64>() / prices.len() as f64).exp(),
                    Aggregate::WeightedSum => each.zip(self.weights()).map(|(price, weight)| price * weight).sum(),
                    Aggregate::Max => each.fold(0.0, f64::max),
                    Aggregate::Min => each.fold(f64::INFINITY, f64::min),
                };
                (sign * (aggregate - self.strike(0))).max(0.0)
            }
        }
    }

    /// `None` for a payoff without a formula.
    pub fn evaluated(&self, prices: &[f64], history: History) -> Option<Evaluated> {
        Some(self.formula()?.at(Inputs { prices, strike: self.stated_strike(0), history }))
    }

    /// The intrinsic value after this path, or a refusal that names the node in this layer.
    pub fn intrinsic(&self, prices: &[f64], history: History, layer: usize) -> Result<f64> {
        match self.evaluated(prices, history) {
            Some(found) if found.value.is_finite() => Ok(found.value),
            Some(_) => Err(self.not_finite(layer, &|variable| Inputs { prices, strike: 0.0, history }.get(variable))),
            None => Ok(self.payoff(prices)),
        }
    }

    /// The formula at a row of nodes in this layer, from each variable's values there.
    pub fn intrinsic_along<'a>(
        &self,
        layer: usize,
        column: &dyn Fn(Variable) -> &'a [f64],
        values: &mut [f64],
    ) -> Result<()> {
        match self.formula().and_then(|formula| formula.along(self.stated_strike(0), column, values)) {
            Some(place) => Err(self.not_finite(layer, &|variable| column(variable)[place])),
            None => Ok(()),
        }
    }

    fn not_finite(&self, layer: usize, input: &dyn Fn(Variable) -> f64) -> Error {
        let stated = |variable: &Variable| match variable {
            Variable::Strike => None,
            Variable::Asset(0) if self.is_single_asset() => Some(format!("S = {}", number(input(*variable)))),
            _ => Some(format!("{variable} = {}", number(input(*variable)))),
        };
        let node: Vec<String> = self.formula().iter().flat_map(|each| each.variables()).filter_map(stated).collect();
        let message = format!(
            "payoff {} is not finite at the node of layer {layer} with {}; keep it in range there with max or min, as in \
             ln(max(S-K,1))",
            self.payoff_name(),
            node.join(", ")
        );
        Error::refused("payoff", message)
    }
}

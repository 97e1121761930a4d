//! A custom tree's up and down moves, as factors or as returns.

use crate::values::{self, Parsed};
use std::ops::Range;
use treelab_engine::Scheme;
use treelab_engine::refusal::Refusal;
use treelab_engine::text::{exact, exact_percent, rounded};
use treelab_engine::valuation::Method;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Move {
    Up,
    Down,
}

impl Move {
    /// Returns the range in which a bare number is surely a factor, and not a return that lacks its percent sign.
    fn unambiguous_factors(self) -> Range<f64> {
        match self {
            Self::Up => 1.0..5.0,
            Self::Down => 0.5..2.0,
        }
    }

    /// Parses a factor such as 1.23 or a return such as 23%, and returns the factor.
    pub fn parse(self, text: &str) -> Parsed<f64> {
        let (text, value) = (text.trim(), values::rate(text)?);
        let both = |change: f64| format!("{} or {}", exact(factor_of(change)), exact_percent(change));
        let factor = if !text.ends_with('%') {
            if !self.unambiguous_factors().contains(&value) {
                let size = if value.abs() > 1.0 { rounded(value / 100.0, 15) } else { value };
                let change = if self == Self::Up { size } else { -size.abs() };
                let kept =
                    (value > 0.0).then(|| format!(", and for the factor {text} write {}", self.format_factor(value)));
                return Err(Refusal::new(
                    "could be a factor or a return",
                    format!(
                        "for a {} of {} write {}{}",
                        if change < 0.0 { "fall" } else { "rise" },
                        exact_percent(change.abs()),
                        both(change),
                        kept.unwrap_or_default()
                    ),
                ));
            }
            value
        } else if self == Self::Down && value > 0.0 && !text.starts_with('+') {
            return Err(Refusal::new(
                "could be a fall or a rise",
                format!("for a fall write {}, and for a rise +{text}", both(-value)),
            ));
        } else {
            factor_of(value)
        };
        if (1e-6..=1e6).contains(&factor) {
            Ok(factor)
        } else {
            Err(Refusal::new("is out of range", "use a factor from 1e-6 to 1e6"))
        }
    }

    /// Returns text that [`Move::parse`] reads as this factor.
    pub fn format_factor(self, factor: f64) -> String {
        match rounded(factor - 1.0, 14) {
            _ if self.unambiguous_factors().contains(&factor) => exact(factor),
            rise if rise > 0.0 => format!("+{}", exact_percent(rise)),
            fall => exact_percent(fall),
        }
    }

    /// Returns this move of the first custom model as text, which is empty if there is no custom model.
    pub fn of(self, models: &[Method]) -> String {
        let factors = models.iter().find_map(|method| method.scheme.factors());
        factors.map(|factors| self.format_factor(factors[self as usize])).unwrap_or_default()
    }

    /// Returns the models with this move changed in the first custom model. If there is none, one with ud = 1 is added.
    pub fn set(self, models: &[Method], text: &str) -> Parsed<Vec<Method>> {
        let factor = self.parse(text)?;
        let mut models = models.to_vec();
        if models.iter().all(|method| method.scheme.has_limit()) {
            models.insert(0, Scheme::custom(1.0 / factor, 1.0 / factor).into());
        }
        if let Some((mut factors, method)) = models.iter_mut().find_map(|each| Some((each.scheme.factors()?, each))) {
            factors[self as usize] = factor;
            method.scheme = Scheme::custom(factors[0], factors[1]);
        }
        Ok(models)
    }
}

/// Converts a return to a factor. The sum is rounded so that 23% gives exactly the number 1.23.
fn factor_of(change: f64) -> f64 {
    rounded(1.0 + change, 14)
}

//! Which parameters a user gave by flags, a session or a sheet, and the defaults that follow for the rest.

use super::id::Parameter;
use super::required;
use crate::{Experiment, Move};
use treelab_engine::refusal::Refusal;
use treelab_engine::text::number;

/// A tree with at most this many steps is probably being compared with one that was worked by hand.
const MOST_STEPS_BY_HAND: usize = 10;

/// The parameters that were set explicitly, in the order in which they were set.
#[derive(Debug, Clone, Default)]
pub struct Given(Vec<Parameter>);

impl Given {
    pub fn has(&self, parameter: Parameter) -> bool {
        self.0.contains(&parameter)
    }

    pub fn add(&mut self, parameter: Parameter) {
        self.0.push(parameter);
    }

    pub fn iter(&self) -> impl Iterator<Item = Parameter> {
        self.0.iter().copied()
    }

    pub fn set(&mut self, parameter: Parameter, experiment: &mut Experiment, text: &str) -> Result<(), Refusal> {
        parameter.set(experiment, text)?;
        self.add(parameter);
        Ok(())
    }

    pub fn has_moves(&self) -> bool {
        self.has(Parameter::UP) || self.has(Parameter::DOWN)
    }

    /// Fills in the defaults that depend on other parameters, and returns the required parameters that are still
    /// missing.
    pub fn complete(&self, experiment: &mut Experiment) -> Vec<Parameter> {
        let counts_periods = experiment.terms.is_per_period() && !self.has(Parameter::MATURITY);
        if counts_periods {
            experiment.terms.maturity = None;
        }
        let mut missing = required(experiment);
        missing.retain(|each| !(self.has(*each) || (counts_periods && *each == Parameter::MATURITY)));
        missing
    }

    /// Refuses an up or down move that lacks its opposite or a step count. The advice puts `prefix` before each name.
    pub fn check_moves(&self, experiment: &Experiment, prefix: &str) -> Result<(), Refusal> {
        let Some([up, down]) = experiment.factors().filter(|_| self.has_moves()) else { return Ok(()) };
        for (side, opposite, other, factor) in
            [(Move::Up, Parameter::DOWN, up, down), (Move::Down, Parameter::UP, down, up)]
        {
            if !self.has(opposite) && factor == 1.0 / other {
                let own = side.format_factor(other);
                let example = number(factor);
                return Err(Refusal::new(
                    format!("the move {own} has no {opposite} beside it"),
                    format!("give {prefix}{opposite}, which is {example} if ud = 1"),
                ));
            }
        }
        if !self.has(Parameter::STEPS) && !self.has(Parameter::CURSOR) {
            return Err(Refusal::new(
                format!("up and down are the moves of one step, so they need {prefix}steps"),
                "give their number, such as 2",
            ));
        }
        Ok(())
    }

    /// Returns a note for each default that the user may not expect.
    pub fn assumed(&self, experiment: &Experiment) -> Vec<String> {
        let mut notes = Vec::new();
        if !experiment.selected().scheme.has_limit() && !self.has(Parameter::STEPS) && !self.has(Parameter::CURSOR) {
            let steps = experiment.view.cursor;
            notes.push(format!(
                "steps is not given, so the factors apply to each of {steps} steps; give steps for a smaller tree"
            ));
        }
        let is_leisen_reimer_by_default =
            experiment.models.is_empty() && experiment.selected().scheme.definition().odd_only;
        if is_leisen_reimer_by_default && self.has(Parameter::STEPS) && experiment.steps.last() <= MOST_STEPS_BY_HAND {
            notes.push(format!(
                "model is not given, so it is {}; the textbook's tree is crr",
                experiment.selected().scheme
            ));
        }
        if self.has(Parameter::STRIKE) && experiment.terms.formula().is_some() && !experiment.terms.has_strike() {
            notes.push(format!("the strike is ignored: {} has none", experiment.terms.payoff_text()));
        }
        if let Some(today) = experiment.terms.valuation_date.filter(|_| !self.has(Parameter::VALUATION_DATE)) {
            notes.push(format!("dates count from today, {today}; valuation-date sets another day"));
        }
        notes
    }
}

//! What was given for an experiment, by flags, a session or a sheet, and what follows from what was not.

use super::{Parameter, required};
use crate::{Experiment, Move};
use treelab_engine::refusal::Refusal;
use treelab_engine::text::number;

/// A tree of no more steps is probably being checked against one that was worked by hand.
const HANDWORK: usize = 10;

/// The names of the parameters that were set.
#[derive(Debug, Clone, Default)]
pub struct Given(Vec<&'static str>);

impl Given {
    pub fn has(&self, name: &str) -> bool {
        self.0.contains(&name)
    }

    pub fn add(&mut self, name: &'static str) {
        self.0.push(name);
    }

    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        self.0.iter().copied()
    }

    pub fn set(&mut self, parameter: &Parameter, experiment: &mut Experiment, text: &str) -> Result<(), Refusal> {
        parameter.set(experiment, text)?;
        self.add(parameter.name);
        Ok(())
    }

    pub fn has_moves(&self) -> bool {
        self.has("up") || self.has("down")
    }

    /// Fills in what depends on other parameters, and returns the required ones that are still missing.
    pub fn complete(&self, experiment: &mut Experiment) -> Vec<&'static str> {
        let counts_periods = experiment.terms.is_per_period() && !self.has("maturity");
        if counts_periods {
            experiment.terms.maturity = None;
        }
        let mut missing = required(experiment);
        missing.retain(|name| !(self.has(name) || (counts_periods && *name == "maturity")));
        missing
    }

    /// Moves come in a pair, and are those of one step. `prefix` goes before a parameter's name in the way out.
    pub fn check_moves(&self, experiment: &Experiment, prefix: &str) -> Result<(), Refusal> {
        let Some([up, down]) = experiment.factors().filter(|_| self.has_moves()) else { return Ok(()) };
        for (side, name, other, factor) in [(Move::Up, "down", up, down), (Move::Down, "up", down, up)] {
            if !self.has(name) && factor == 1.0 / other {
                let (own, example) = (side.spelled(other), number(factor));
                return Err(Refusal::new(
                    format!("the move {own} has no {name} beside it"),
                    format!("give {prefix}{name}, which is {example} if ud = 1"),
                ));
            }
        }
        if !self.has("steps") && !self.has("cursor") {
            return Err(Refusal::new(
                format!("up and down are the moves of one step, so they need {prefix}steps"),
                "give their number, such as 2",
            ));
        }
        Ok(())
    }

    /// The defaults that a user may not expect.
    pub fn assumed(&self, experiment: &Experiment) -> Vec<String> {
        let mut notes = Vec::new();
        if !experiment.selected().scheme.has_limit() && !self.has("steps") && !self.has("cursor") {
            let steps = experiment.view.cursor;
            notes.push(format!(
                "steps is not given, so the factors apply to each of {steps} steps; give steps for a smaller tree"
            ));
        }
        let is_default_for_one = experiment.models.is_empty() && experiment.selected().scheme.definition().odd_only;
        if is_default_for_one && self.has("steps") && experiment.steps.last() <= HANDWORK {
            notes.push(format!(
                "model is not given, so it is {}; the textbook's tree is crr",
                experiment.selected().scheme
            ));
        }
        if self.has("strike") && experiment.terms.formula().is_some() && !experiment.terms.has_strike() {
            notes.push(format!("the strike is ignored: {} has none", experiment.terms.payoff_text()));
        }
        if let Some(today) = experiment.terms.valuation_date.filter(|_| !self.has("valuation-date")) {
            notes.push(format!("dates count from today, {today}; valuation-date sets another day"));
        }
        notes
    }
}

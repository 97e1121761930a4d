//! A term on the chart's lower axis.

use super::App;
use super::rows::Row;
use crate::engine::refusal::Refusal;
use crate::engine::text::rounded;
use crate::session::{Chart, Over, Term};

/// The range goes this many nudges either way, and has this many values to a nudge.
const REACH: isize = 20;
const VALUES_PER_NUDGE: f64 = 5.0;

impl App {
    /// Charts against the selected row's term, or against the steps again.
    pub(super) fn toggle_over(&mut self) {
        let term = if let Row::Value(parameter, item) = self.rows()[self.row] {
            Term::new(parameter.name, item)
        } else {
            None
        };
        let charted = self.view().over.map(|over| over.term);
        match term.filter(|term| Some(*term) != charted).map(|term| self.around(term)) {
            Some(Ok(over)) => {
                let view = self.view_mut();
                view.over = Some(over);
                view.chart = if view.chart.takes_a_term() { view.chart } else { Chart::Error };
                self.inform(format!("against {}; , and . change n, and X on this row returns to the steps", over.term));
            }
            _ if charted.is_some() => self.view_mut().over = None,
            Some(Err(why)) => self.complain(why),
            None => self.inform("choose a number among the parameters first, such as the strike"),
        }
    }

    /// As much of the usual range as is valid, on a grid that nudges stay on.
    fn around(&self, term: Term) -> Result<Over, Refusal> {
        let terms = &self.experiment().terms;
        let value = term.value(terms)?;
        let notch = term.parameter().nudged_number(value, 1) - value;
        let at = |notches: isize| rounded(value + notch * notches as f64, 12);
        let is_valid = |value: &f64| {
            let varied = term.set(terms, *value).ok().and_then(|terms| terms.problem(self.view().cursor).ok());
            varied.is_some_and(|varied| {
                (varied.knocked_out(), varied.is_certain()) == (self.problem.knocked_out(), self.problem.is_certain())
            })
        };
        let [from, to] =
            [-1, 1].map(|side| (1..=REACH).map(|by| at(side * by)).take_while(is_valid).last().unwrap_or(value));
        if from == to {
            return Err(Refusal::new(format!("{term} has no room to vary here"), "choose another parameter"));
        }
        Ok(Over { term, from, by: Some(rounded(notch / VALUES_PER_NUDGE, 6)), to })
    }

    /// After a change: the range follows a term that has left it, and goes with one that is gone.
    pub(super) fn keep_term_in_range(&mut self) {
        let Some(over) = self.view().over else { return };
        if !over.term.value(&self.experiment().terms).is_ok_and(|value| (over.from..=over.to).contains(&value)) {
            self.view_mut().over = self.around(over.term).ok();
        }
    }
}

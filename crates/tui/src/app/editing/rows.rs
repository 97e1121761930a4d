//! The rows of the Parameters pane: what each shows, which are there, and which is selected.

use treelab_engine::text::wrapped;
use treelab_session::parameters::{Kind, Parameter, Relevance, Unit};
use treelab_session::{Experiment, Term, values};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Row {
    /// A parameter, or one item of its list.
    Value(Parameter, Option<usize>),
    Model(usize),
}

impl Row {
    pub(in crate::app) fn of(parameter: Parameter) -> Self {
        Self::Value(parameter, None)
    }

    pub(in crate::app) fn parameter(self) -> Parameter {
        if let Self::Value(parameter, _) = self { parameter } else { Parameter::MODEL }
    }

    /// Returns the number that the row shows, if it is a numeric term.
    pub(in crate::app) fn term(self) -> Option<Term> {
        if let Self::Value(parameter, item) = self { Term::new(parameter, item) } else { None }
    }

    pub fn label(self, experiment: &Experiment) -> String {
        match self {
            Self::Value(parameter, Some(at)) if parameter.is_per_asset => format!("{} {}", parameter.name, at + 1),
            Self::Value(parameter, _) => parameter.name.into(),
            Self::Model(at) => experiment.methods()[at].to_string(),
        }
    }

    /// The value in full, as it would be typed.
    pub(in crate::app) fn text(self, experiment: &Experiment) -> String {
        match self {
            Self::Value(parameter, None) => parameter.get(experiment),
            Self::Value(parameter, Some(at)) => parameter.get(experiment).split(',').nth(at).unwrap_or_default().into(),
            Self::Model(at) => experiment.chosen()[at].to_string(),
        }
    }

    /// The value as the pane shows it.
    pub fn shown(self, experiment: &Experiment) -> String {
        match self {
            Self::Model(_) => String::new(),
            _ if self == Self::of(Parameter::CORR) && experiment.terms.correlation.len() > 1 => "matrix".into(),
            _ if self == Self::of(Parameter::MATURITY) && experiment.terms.maturity.is_none() => "n periods".into(),
            Self::Value(parameter, _) => parameter.shown(&self.text(experiment)),
        }
    }

    /// The words that the row can take; none for a number or a model.
    pub(in crate::app) fn choices(self, experiment: &Experiment) -> Vec<String> {
        if let Self::Value(parameter, _) = self { parameter.choices_for(experiment) } else { Vec::new() }
    }

    /// Returns the text of the row after `by` nudges. Plain numbers are nudged by [`Term::nudged`] instead.
    pub(in crate::app) fn nudged(self, experiment: &Experiment, by: isize) -> Option<String> {
        let text = self.text(experiment);
        let choices = self.choices(experiment);
        if choices.is_empty() {
            return self.parameter().nudged(&text, by);
        }
        let at = choices.iter().position(|choice| *choice == text)?;
        Some(choices[wrapped(at, by.signum(), choices.len())].clone())
    }

    /// Whether a nudge gives a nearby picture. Another payoff or range gives another one.
    pub(in crate::app) fn is_gradual(self, experiment: &Experiment) -> bool {
        self.choices(experiment).is_empty() && self.parameter().unit != Unit::Steps
    }

    /// Returns the text that a field opens with: the value as the row shows it, unless that would lose digits.
    pub(in crate::app) fn editable_text(self, experiment: &Experiment) -> String {
        let text = self.text(experiment);
        let shown = self.shown(experiment);
        if self.parameter().unit == Unit::Rate && values::rate(&shown) == values::rate(&text) { shown } else { text }
    }
}

/// Which rows the pane has, and which is selected.
#[derive(Debug, Clone, Copy, Default)]
pub struct Rows {
    index: usize,
    shows_spare: bool,
}

impl Rows {
    pub fn index(&self) -> usize {
        self.index
    }

    pub fn shows_spare(&self) -> bool {
        self.shows_spare
    }

    /// The parameters that matter to this contract, or all of them on request. Never empty.
    pub fn all(&self, experiment: &Experiment) -> Vec<Row> {
        let least = if self.shows_spare { Relevance::OnRequest } else { Relevance::Shown };
        let chosen = Some(&experiment.view.rows).filter(|rows| !rows.is_empty() && !self.shows_spare);
        let is_shown = |parameter: &Parameter| match (parameter.relevance(experiment), chosen) {
            (Relevance::Never, _) => false,
            (_, Some(chosen)) => chosen.contains(parameter),
            (relevance, None) => relevance >= least,
        };
        let mut rows = Vec::new();
        for parameter in Parameter::all().filter(is_shown) {
            let has_items = parameter.is_per_asset || parameter.kind == Kind::List;
            match parameter.get(experiment).split(',').count() {
                items if has_items && items > 1 => rows.extend((0..items).map(|at| Row::Value(parameter, Some(at)))),
                _ => rows.push(Row::Value(parameter, None)),
            }
        }
        if chosen.is_none_or(|chosen| chosen.contains(&Parameter::MODEL)) {
            rows.extend((0..experiment.chosen().len()).map(Row::Model));
        }
        rows
    }

    pub(in crate::app) fn selected(&self, experiment: &Experiment) -> Row {
        let rows = self.all(experiment);
        rows[self.index.min(rows.len() - 1)]
    }

    /// The last row stands in for one past it.
    pub(in crate::app) fn select(&mut self, experiment: &Experiment, index: usize) {
        self.index = index.min(self.all(experiment).len() - 1);
    }

    /// Keeps the selection on its row, after others have come or gone.
    pub(in crate::app) fn return_to(&mut self, experiment: &Experiment, row: Row) {
        self.index = self.all(experiment).into_iter().position(|each| each == row).unwrap_or(self.index);
    }

    /// Selects a parameter's row, which is brought out if need be. Returns whether it has one.
    pub(in crate::app) fn go_to(&mut self, experiment: &Experiment, parameter: Parameter) -> bool {
        let place = |rows: &Self| rows.all(experiment).iter().position(|row| row.parameter() == parameter);
        if place(self).is_none() && parameter.relevance(experiment) > Relevance::Never {
            self.shows_spare = true;
        }
        let Some(index) = place(self) else { return false };
        self.index = index;
        true
    }

    pub(in crate::app) fn toggle_spare(&mut self, experiment: &Experiment) {
        let row = self.selected(experiment);
        self.shows_spare = !self.shows_spare;
        self.return_to(experiment, row);
    }

    /// Resets the selection for a page that has just been turned to. A page that names its rows shows only those.
    pub(in crate::app) fn start_page(&mut self, experiment: &Experiment) {
        *self = Self { index: 0, shows_spare: self.shows_spare && experiment.view.rows.is_empty() };
    }
}

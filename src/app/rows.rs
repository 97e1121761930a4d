//! The rows of the Parameters pane: what each shows, and how it is nudged and edited.

use super::{App, ListKind, Overlay, Purpose};
use crate::engine::refusal::Refusal;
use crate::engine::text::wrapped;
use crate::session::parameters::{self, Kind, PARAMETERS, Parameter, Relevance, Unit};
use crate::session::{Experiment, Pane, adapt_to_assets, remove_asset, values};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Row {
    /// A parameter, or one item of its list.
    Value(&'static Parameter, Option<usize>),
    Model(usize),
}

impl Row {
    pub(super) fn named(name: &str) -> Self {
        Self::Value(parameters::named(name), None)
    }

    fn parameter(self) -> &'static Parameter {
        if let Self::Value(parameter, _) = self { parameter } else { parameters::named("model") }
    }

    pub fn label(self, experiment: &Experiment) -> String {
        match self {
            Self::Value(parameter, Some(at)) if parameter.is_per_asset => format!("{} {}", parameter.name, at + 1),
            Self::Value(parameter, _) => parameter.name.into(),
            Self::Model(at) => experiment.methods()[at].to_string(),
        }
    }

    /// The value in full, as it would be typed.
    pub(super) fn text(self, experiment: &Experiment) -> String {
        match self {
            Self::Value(parameter, None) => (parameter.get)(experiment),
            Self::Value(parameter, Some(at)) => {
                (parameter.get)(experiment).split(',').nth(at).unwrap_or_default().into()
            }
            Self::Model(at) => experiment.chosen()[at].to_string(),
        }
    }

    /// The value as the pane shows it.
    pub fn shown(self, experiment: &Experiment) -> String {
        match self {
            Self::Model(_) => String::new(),
            _ if self == Self::named("corr") && experiment.terms.correlation.len() > 1 => "matrix".into(),
            _ if self == Self::named("maturity") && experiment.terms.maturity.is_none() => "n periods".into(),
            Self::Value(parameter, _) => parameter.shown(&self.text(experiment)),
        }
    }
}

impl App {
    /// The parameters that matter to this contract, or all of them on request. Never empty.
    pub fn rows(&self) -> Vec<Row> {
        let experiment = self.experiment();
        let least = if self.shows_spare_rows { Relevance::Spare } else { Relevance::Shown };
        let chosen = Some(&experiment.view.rows).filter(|rows| !rows.is_empty() && !self.shows_spare_rows);
        let is_shown = |parameter: &&'static Parameter| match ((parameter.relevance)(experiment), chosen) {
            (Relevance::Never, _) => false,
            (_, Some(chosen)) => chosen.contains(parameter),
            (relevance, None) => relevance >= least,
        };
        let mut rows = Vec::new();
        for parameter in PARAMETERS.iter().filter(is_shown) {
            let has_items = parameter.is_per_asset || parameter.kind == Kind::List;
            match (parameter.get)(experiment).split(',').count() {
                items if has_items && items > 1 => rows.extend((0..items).map(|at| Row::Value(parameter, Some(at)))),
                _ => rows.push(Row::Value(parameter, None)),
            }
        }
        if chosen.is_none_or(|chosen| chosen.contains(&parameters::named("model"))) {
            rows.extend((0..experiment.chosen().len()).map(Row::Model));
        }
        rows
    }

    /// Gives the focus to a parameter's row, which is brought out if need be. Returns whether it has one.
    pub(super) fn go_to_row(&mut self, parameter: &Parameter) -> bool {
        let place = |app: &Self| app.rows().iter().position(|row| row.parameter() == parameter);
        if place(self).is_none() && (parameter.relevance)(self.experiment()) > Relevance::Never {
            self.shows_spare_rows = true;
        }
        let Some(row) = place(self) else { return false };
        (self.focus, self.row) = (Pane::Parameters, row);
        true
    }

    /// Does something that may add or hide rows, and keeps the selection on its own.
    pub(super) fn keeping_row<T>(&mut self, change: impl FnOnce(&mut Self) -> T) -> T {
        let selected = self.rows().get(self.row).copied();
        let result = change(self);
        self.row = self.rows().into_iter().position(|row| Some(row) == selected).unwrap_or(self.row);
        result
    }

    pub(super) fn select_row(&mut self, row: usize) {
        self.row = row.min(self.rows().len() - 1);
        if let Row::Model(at) = self.rows()[self.row] {
            self.view_mut().selected = at;
        }
    }

    /// Sets a row from typed text. Empty text drops the item from its list.
    pub(super) fn set_row(&mut self, row: Row, text: &str) -> Result<(), Refusal> {
        let (parameter, name) = (row.parameter(), row.parameter().name);
        let (Row::Value(_, Some(at)) | Row::Model(at)) = row else { return self.set(name, text) };
        if parameter.kind != Kind::List && (text.contains(',') || values::is_none(text)) {
            return Err(Refusal::new(
                "is not one number",
                format!("write it with a point, or use :set {name} for the whole list"),
            )
            .of(name, text));
        }
        let mut items: Vec<String> = (parameter.get)(self.experiment()).split(',').map(String::from).collect();
        // A class that is being followed can have shortened the list since the prompt opened.
        *items.get_mut(at).ok_or(Refusal::new("this row is gone", "press Esc"))? = text.into();
        items.retain(|item| !values::is_none(item));
        self.set(name, &items.join(","))
    }

    /// The words that the row can take; none for a number or a model.
    fn choices(&self, row: Row) -> Vec<String> {
        if let Row::Value(parameter, _) = row { parameter.choices_for(self.experiment()) } else { Vec::new() }
    }

    pub(super) fn nudge(&mut self, by: isize) {
        let row = self.rows()[self.row];
        let (text, choices) = (row.text(self.experiment()), self.choices(row));
        let moved = match choices.iter().position(|choice| *choice == text) {
            Some(at) => Some(choices[wrapped(at, by.signum(), choices.len())].clone()),
            None if choices.is_empty() => row.parameter().nudged(&text, by),
            None => None,
        };
        match moved {
            Some(moved) => {
                // Another payoff or range is another picture, and no nearby one.
                let is_gradual = choices.is_empty() && row.parameter().unit != Unit::Steps;
                self.with_axes_held(is_gradual, |app| app.set_row(row, &moved));
            }
            None => self.inform("nothing to nudge here; Enter edits this row"),
        }
    }

    pub(super) fn edit_row(&mut self) {
        let row = self.rows()[self.row];
        let (text, shown) = (row.text(self.experiment()), row.shown(self.experiment()));
        match row {
            Row::Value(parameter, _) if !self.choices(row).is_empty() => self.open_list(ListKind::Choice(parameter)),
            _ if row == Row::named("corr") && self.experiment().assets() > 2 => {
                self.overlays.push(Overlay::Matrix { cell: [0, 1] })
            }
            Row::Model(_) if !text.contains(':') => self.open_list(ListKind::Schemes),
            // As the row shows it, unless that would lose digits.
            _ if row.parameter().unit == Unit::Rate && values::rate(&shown) == values::rate(&text) => {
                self.prompt(Purpose::Row(row), &shown)
            }
            _ => self.prompt(Purpose::Row(row), &text),
        }
    }

    pub(super) fn set_correlation(&mut self, [a, b]: [usize; 2], value: f64) -> Result<(), Refusal> {
        self.change(|experiment| {
            let terms = &mut experiment.terms;
            if a == b || a.max(b) >= terms.spot.len() {
                return Err(Refusal::new("an asset's correlation with itself is 1", "choose another cell"));
            }
            let (all, at) = (terms.correlation[0], terms.pairs().index(a, b));
            terms.correlation.resize(terms.pairs().count(), all);
            terms.correlation[at] = value;
            Ok(())
        })
    }

    pub(super) fn change_assets(&mut self, add: bool) {
        let assets = self.experiment().assets();
        let chosen = match self.rows()[self.row] {
            Row::Value(parameter, Some(at)) if parameter.is_per_asset => at,
            _ => assets - 1,
        };
        let result = self.change(|experiment| {
            if add {
                let old = experiment.terms.clone();
                experiment.terms.spot.push(old.spot[0]);
                adapt_to_assets(experiment, &old);
                // One row each, so that each can be nudged.
                experiment.terms.vol.resize(assets + 1, old.vol[0]);
            } else if assets == 1 {
                return Err(Refusal::new("the last asset stays", "A adds another"));
            } else {
                remove_asset(experiment, chosen);
            }
            Ok(())
        });
        self.report(result);
    }
}

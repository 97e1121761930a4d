//! The rows of the Parameters pane: what each shows, and how it is nudged and edited.

use super::{App, ListKind, Overlay, Purpose};
use crate::engine::text::{Word, exact, percent, rounded, significant, wrapped};
use crate::engine::{Exercise, Payoff};
use crate::session::{Experiment, Steps, adapt_to_assets, number_in, parameters, remove_asset, values};
use std::ops::Range;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Row {
    /// A parameter, or one item of its list.
    Value(&'static str, Option<usize>),
    Model(usize),
}

fn text_of(experiment: &Experiment, name: &str) -> String {
    parameters::find(name).map(|parameter| (parameter.get)(experiment)).unwrap_or_default()
}

/// The number `by` notches on, a notch being a round amount that suits the parameter.
pub(super) fn nudged(name: &str, value: f64, by: isize) -> f64 {
    let notch = match name {
        "rate" | "yield" => 0.005,
        "vol" => 0.01,
        "corr" | "weights" => 0.05,
        "maturity" if value < 0.06 || (value < 0.11 && by < 0) => 0.01,
        "maturity" => 0.05,
        "rebate" => 0.5,
        _ if value == 0.0 => 1.0,
        _ => 10f64.powf(value.abs().log10().round() - 2.0),
    };
    let moved = value + notch * by as f64;
    if moved.abs() < 1e-9 * notch { 0.0 } else { rounded(moved, 12) }
}

impl Row {
    pub fn label(self, experiment: &Experiment) -> String {
        match self {
            Self::Value(name @ ("barrier" | "dividend"), _) | Self::Value(name, None) => name.into(),
            Self::Value(name, Some(at)) => format!("{name} {}", at + 1),
            Self::Model(at) => experiment.methods()[at].to_string(),
        }
    }

    /// The value in full, as it would be typed.
    fn text(self, experiment: &Experiment) -> String {
        match self {
            Self::Value(name, None) => text_of(experiment, name),
            Self::Value(name, Some(at)) => text_of(experiment, name).split(',').nth(at).unwrap_or_default().into(),
            Self::Model(at) => experiment.chosen()[at].to_string(),
        }
    }

    /// The value as the pane shows it.
    pub fn shown(self, experiment: &Experiment) -> String {
        let text = self.text(experiment);
        match (self, text.parse::<f64>()) {
            (Self::Model(_), _) => String::new(),
            (Self::Value("rate" | "vol" | "yield", _), Ok(value)) => percent(value),
            (_, Ok(value)) => significant(value, 8),
            (Self::Value("corr", _), _) => "matrix".into(),
            (Self::Value("weights", _), _) if text.is_empty() => "equal".into(),
            _ if text.is_empty() => "none".into(),
            _ => text,
        }
    }
}

impl App {
    /// Only the parameters that matter to this contract. Never empty.
    pub fn rows(&self) -> Vec<Row> {
        let experiment = self.experiment();
        let (terms, single) = (&experiment.terms, experiment.assets() == 1);
        let all = [
            ("spot", true),
            ("strike", terms.payoff != Payoff::Cash),
            ("rate", true),
            ("vol", true),
            ("yield", true),
            ("corr", !single || !terms.correlation.is_empty()),
            ("maturity", true),
            ("payoff", true),
            ("cash", !terms.payoff.is_vanilla() || terms.cash != 1.0),
            ("weights", terms.payoff.is_basket()),
            ("exercise", true),
            ("barrier", true),
            ("rebate", !terms.barriers.is_empty()),
            ("dividend", single),
            ("steps", true),
        ];
        let mut rows = Vec::new();
        for (name, _) in all.into_iter().filter(|(_, matters)| *matters) {
            match if matches!(name, "corr" | "steps") { 1 } else { text_of(experiment, name).split(',').count() } {
                1 => rows.push(Row::Value(name, None)),
                items => rows.extend((0..items).map(|at| Row::Value(name, Some(at)))),
            }
        }
        rows.extend((0..experiment.chosen().len()).map(Row::Model));
        rows
    }

    pub(super) fn select_row(&mut self, row: usize) {
        self.row = row.min(self.rows().len() - 1);
        if let Row::Model(at) = self.rows()[self.row] {
            self.view_mut().selected = at;
        }
    }

    /// Sets a row from typed text. Empty text drops the item from its list.
    pub(super) fn set_row(&mut self, row: Row, text: &str) -> Result<(), String> {
        let (name, at) = match row {
            Row::Value(name, None) => return self.set(name, text),
            Row::Value(name, Some(at)) => (name, at),
            Row::Model(at) => ("model", at),
        };
        let droppable = matches!(name, "barrier" | "dividend" | "model");
        if !droppable && (text.contains(',') || values::is_none(text)) {
            return Err(format!(
                "{name} \"{text}\" is not one number; write it with a point, or use :set {name} for the whole list"
            ));
        }
        let mut items: Vec<String> = text_of(self.experiment(), name).split(',').map(String::from).collect();
        // A class that is being followed can have shortened the list since the prompt opened.
        *items.get_mut(at).ok_or("this row is gone; press Esc")? = text.into();
        items.retain(|item| !values::is_none(item));
        self.set(name, &items.join(","))
    }

    /// The values that a row with a fixed set of them can take.
    pub(super) fn choices(&self, kind: ListKind) -> Vec<String> {
        let terms = &self.experiment().terms;
        if kind == ListKind::Exercise {
            let dates = if let Exercise::Bermudan(dates) = terms.exercise { dates } else { 4 };
            return [Exercise::European, Exercise::American, Exercise::Bermudan(dates)]
                .map(|each| each.to_string())
                .into();
        }
        let fits = |payoff: &&Payoff| {
            !payoff.is_vanilla() || matches!(payoff, Payoff::Call | Payoff::Put) == (terms.spot.len() == 1)
        };
        Payoff::ALL.iter().filter(fits).map(Payoff::to_string).collect()
    }

    pub(super) fn nudge(&mut self, by: isize) {
        let row = self.rows()[self.row];
        let text = row.text(self.experiment());
        let moved = match row {
            Row::Value(name @ ("payoff" | "exercise"), _) => {
                let choices = self.choices(if name == "payoff" { ListKind::Payoff } else { ListKind::Exercise });
                let at = choices.iter().position(|choice| *choice == text).unwrap_or(0);
                Some(choices[wrapped(at, by.signum(), choices.len())].clone())
            }
            Row::Value("steps", _) => match self.experiment().steps {
                Steps::Range { from, by: stride, to } => {
                    let notch = 10usize.pow((to - usize::from(by < 0)).max(10).ilog10()) / 2;
                    Some(format!("{from}:{stride}:{}", to.saturating_add_signed(by * notch as isize).max(from)))
                }
                Steps::List(_) => None,
            },
            // The number to move is the last after a colon: a level, an amount or a scheme's argument.
            _ => {
                let Range { start, end } = number_in(&text);
                let name = if let Row::Value(name, _) = row { name } else { "vol" };
                let value = text[start..end].parse().ok();
                value.map(|value| format!("{}{}{}", &text[..start], exact(nudged(name, value, by)), &text[end..]))
            }
        };
        match moved {
            Some(moved) => {
                // Another payoff or range is another picture, and no nearby one.
                let is_gradual = !matches!(row, Row::Value("payoff" | "exercise" | "steps", _));
                self.with_axes_held(is_gradual, |app| app.set_row(row, &moved));
            }
            None => self.inform("nothing to nudge here; Enter edits this row"),
        }
    }

    pub(super) fn edit_row(&mut self) {
        let row = self.rows()[self.row];
        let (text, shown) = (row.text(self.experiment()), row.shown(self.experiment()));
        match row {
            Row::Value("payoff", _) => self.open_list(ListKind::Payoff),
            Row::Value("exercise", _) => self.open_list(ListKind::Exercise),
            Row::Value("corr", _) if self.experiment().assets() > 2 => {
                self.overlays.push(Overlay::Matrix { cell: [0, 1] })
            }
            Row::Model(_) if !text.contains(':') => self.open_list(ListKind::Schemes),
            // As the row shows it, unless that would lose digits.
            Row::Value("rate" | "vol" | "yield", _) if values::rate(&shown) == values::rate(&text) => {
                self.prompt(Purpose::Row(row), &shown)
            }
            _ => self.prompt(Purpose::Row(row), &text),
        }
    }

    pub(super) fn set_correlation(&mut self, [a, b]: [usize; 2], value: f64) -> Result<(), String> {
        self.change(|experiment| {
            let terms = &mut experiment.terms;
            if a == b || a.max(b) >= terms.spot.len() {
                return Err("an asset's correlation with itself is 1; choose another cell".into());
            }
            let (all, at) = (terms.correlation[0], terms.pair_index(a, b));
            terms.correlation.resize(terms.pair_count(), all);
            terms.correlation[at] = value;
            Ok(())
        })
    }

    pub(super) fn change_assets(&mut self, add: bool) {
        let assets = self.experiment().assets();
        let chosen = match self.rows()[self.row] {
            Row::Value("spot" | "vol" | "yield" | "weights" | "strike", Some(at)) => at,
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
                return Err("the last asset stays; A adds another".into());
            } else {
                remove_asset(experiment, chosen);
            }
            Ok(())
        });
        self.report(result);
    }
}

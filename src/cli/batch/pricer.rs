//! One row of a sheet, priced.

use super::dialect::{self, Sheet};
use crate::cli::{Failure, flags, price};
use crate::engine::control::Control;
use crate::engine::text::Word;
use crate::engine::valuation::{self, Quantity};
use crate::session::Experiment;
use crate::session::parameters::{self, Parameter};
use clap::ArgMatches;
use serde_json::{Value, json};

/// The choices whose default would silently stand in for what a column of another name says.
const TELLTALES: [(&str, &[&str]); 2] =
    [("payoff", &["put", "digital-call", "digital-put"]), ("exercise", &["american"])];

pub struct Pricer {
    base: Experiment,
    given: Vec<&'static str>,
    header: Vec<String>,
    columns: Vec<Option<&'static Parameter>>,
    separator: u8,
    with_reference: bool,
    with_greeks: bool,
}

pub struct Priced {
    /// One for each of [`Pricer::names`] but the last two.
    pub numbers: Vec<Value>,
    pub notes: Vec<String>,
}

fn check_single(experiment: &Experiment, given: &[&str]) -> Result<(), String> {
    let lists =
        [("steps", given.contains(&"steps") && experiment.steps.len() > 1), ("model", experiment.models.len() > 1)];
    let Some((name, _)) = lists.into_iter().find(|(_, is_list)| *is_list) else { return Ok(()) };
    let value = (parameters::find(name)?.get)(experiment);
    Err(format!("{name} {value} is a list, and a row gives one price; use one row for each, or sweep"))
}

impl Pricer {
    pub fn new(matches: &ArgMatches, sheet: &Sheet) -> Result<Self, Failure> {
        let mut base = Experiment::default();
        let given = flags::apply(matches, &mut base)?;
        check_single(&base, &given)?;
        Ok(Self {
            base,
            given,
            header: sheet.header.clone(),
            columns: sheet.columns.clone(),
            separator: sheet.separator,
            with_reference: !flags::is_set(matches, "no-reference"),
            with_greeks: flags::is_set(matches, "greeks"),
        })
    }

    /// The columns that are added to each row.
    pub fn names(&self) -> Vec<&'static str> {
        let greeks = Quantity::words().into_iter().skip(1).filter(|_| self.with_greeks);
        let always = ["steps_used", "price", "reference", "reference_kind", "error"];
        always.into_iter().chain(greeks).chain(["notes", "refusal"]).collect()
    }

    fn check_shape(&self, cells: &[String]) -> Result<(), String> {
        let (count, columns) = (cells.len(), self.columns.len());
        if cells.iter().any(|cell| dialect::swallows_rows(cell, columns, self.separator)) {
            return Err("a quote opens here and takes in the rows below it; close it or remove it".into());
        }
        if cells.iter().skip(columns).any(|cell| !cell.trim().is_empty()) {
            return Err(format!(
                "the row has {count} cells and the header {columns}; quote cells that hold the separator"
            ));
        }
        Ok(())
    }

    fn check_unread(&self, cells: &[String], given: &[&str]) -> Result<(), String> {
        let unread = self.header.iter().zip(cells).zip(&self.columns).filter(|(_, column)| column.is_none());
        for ((heading, cell), _) in unread {
            let says = |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(cell.trim()));
            if let Some((name, _)) = TELLTALES.iter().find(|(name, words)| says(words) && !given.contains(name)) {
                return Err(format!(
                    "column {heading} says {cell}, but is not read; rename it to {name}, or give --{name}"
                ));
            }
        }
        Ok(())
    }

    pub fn price(&self, cells: &[String]) -> Result<Priced, String> {
        self.check_shape(cells)?;
        let (mut experiment, mut given) = (self.base.clone(), self.given.clone());
        for (parameter, cell) in self.columns.iter().zip(cells).filter_map(|(column, cell)| Some(((*column)?, cell))) {
            if !cell.trim().is_empty() {
                parameter.set(&mut experiment, &dialect::as_typed(parameter, cell, self.separator)?)?;
                given.push(parameter.name);
            }
        }
        check_single(&experiment, &given)?;
        self.check_unread(cells, &given)?;
        let problem = flags::complete(&experiment, &given, ", or a column of that name")?;
        let steps = if given.contains(&"steps") { experiment.steps.first() } else { experiment.view.cursor };
        let (method, control) = (experiment.selected(), Control::default());
        let price = valuation::price(&problem, &method, steps, &control).map_err(|error| error.to_string())?;
        let wanted = self.with_reference && method.scheme.has_limit();
        let limit = wanted.then(|| valuation::limit(&problem, Quantity::Price, &control).ok()).flatten().flatten();
        let (value, kind) = (limit.map(|limit| limit.value), limit.map(|limit| limit.kind.word()));
        let mut notes = [problem.notes(), &valuation::notes(&problem, &method)].concat();
        if cells.first().is_some_and(|cell| ["total", "sum"].contains(&cell.trim().to_lowercase().as_str())) {
            notes.push("this looks like a row of totals, and is priced as an option".into());
        }
        let error = value.map(|value| price - value);
        let mut numbers =
            vec![json!(method.scheme.steps_used(steps)), json!(price), json!(value), json!(kind), json!(error)];
        if self.with_greeks {
            let greeks = price::greeks(&problem, &method, steps, true, &mut notes, &control);
            numbers.extend(greeks.map_err(|error| error.to_string())?.into_iter().map(|(_, greek)| greek));
        }
        Ok(Priced { numbers, notes })
    }
}

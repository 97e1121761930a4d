//! A case and its results as a line of CSV or JSON. Text from a cell stays text in both.

use super::pricer::{CasePricer, Priced, greek_cells};
use serde_json::{Value, json};
use std::collections::{HashMap, HashSet};
use treelab_report::table::{csv_cell, defused};
use treelab_sheet::{Case, Side, Survey};

pub struct Writer<'a> {
    survey: &'a Survey,
    pricer: &'a CasePricer<'a>,
    /// The input's columns, then the results'.
    names: Vec<String>,
    as_json: bool,
}

/// A row as it is printed, with the cause if it was refused.
pub struct Written {
    pub text: String,
    pub refusal: Option<String>,
    pub warnings: Vec<String>,
    pub has_notes: bool,
    pub is_far_from_market: Option<bool>,
}

/// An object can have a name only once, so the second `id` becomes `id_2`.
fn distinct(names: Vec<String>) -> Vec<String> {
    let taken: HashSet<String> = names.iter().cloned().collect();
    let mut counts: HashMap<String, usize> = HashMap::new();
    let own = |name: String| {
        let count = counts.entry(name.clone()).or_default();
        loop {
            *count += 1;
            let numbered = format!("{name}_{count}");
            match count {
                1 => return name,
                _ if !taken.contains(&numbered) => return numbered,
                _ => {}
            }
        }
    };
    names.into_iter().map(own).collect()
}

fn csv_line(cells: impl Iterator<Item = String>) -> String {
    let mut writer = csv::WriterBuilder::new().buffer_capacity(256).from_writer(Vec::new());
    let written = writer.write_record(cells);
    written.ok().and_then(|()| String::from_utf8(writer.into_inner().ok()?).ok()).unwrap_or_default()
}

impl<'a> Writer<'a> {
    pub fn new(survey: &'a Survey, pricer: &'a CasePricer<'a>, as_json: bool) -> Self {
        let newer = [pricer.solves_vol().then_some("implied_vol"), survey.has_sides.then_some("side")];
        let results = pricer.names().into_iter().chain(["notes", "refusal"]).chain(newer.into_iter().flatten());
        let results = results.chain(pricer.reference_greek_names().iter().copied());
        // An input column that shares a result's name keeps it.
        let taken = |name: &str| survey.headings.iter().any(|heading| heading.eq_ignore_ascii_case(name));
        let results = results.map(|name| if taken(name) { format!("treelab_{name}") } else { name.into() });
        let names = survey.headings.iter().cloned().chain(results).collect();
        Self { survey, pricer, names: if as_json { distinct(names) } else { names }, as_json }
    }

    pub fn opening(&self) -> String {
        if self.as_json { "[".into() } else { csv_line(self.names.iter().map(|name| defused(name))) }
    }

    pub fn before_row(&self, index: usize) -> &'static str {
        match (self.as_json, index) {
            (false, _) => "",
            (true, 0) => "\n",
            (true, _) => ",\n",
        }
    }

    pub fn closing(&self) -> &'static str {
        if self.as_json { "\n]\n" } else { "" }
    }

    /// Returns about how many bytes a row takes beyond its own cells.
    pub fn row_bytes(&self) -> usize {
        self.names.iter().map(|name| name.len() + 6).sum()
    }

    pub fn row(&self, case: &Case, side: Option<Side>) -> Written {
        let placed = |text: &String| {
            format!("{}{}: {text}", case.place(), side.map(|side| format!(", {side}")).unwrap_or_default())
        };
        let (
            Priced { numbers: mut results, notes, warnings, implied_vol, reference_greeks, is_far_from_market },
            refusal,
        ) = match self.pricer.price(case, side) {
            Ok(priced) => (priced, None),
            Err(why) => (Priced::default(), Some(placed(&why.into()))),
        };
        results.resize(self.pricer.names().len(), Value::Null);
        results.extend([json!(notes), json!(refusal)]);
        results.extend(self.pricer.solves_vol().then(|| json!(implied_vol)));
        results.extend(self.survey.has_sides.then(|| json!(side.map(|side| side.to_string()))));
        results.extend(greek_cells(&reference_greeks).into_iter().take(self.pricer.reference_greek_names().len()));
        let cells = self.survey.cells(case).into_iter();
        let text = if self.as_json {
            Value::Object(self.names.iter().cloned().zip(cells.map(Value::from).chain(results)).collect()).to_string()
        } else {
            csv_line(cells.map(defused).chain(results.iter().map(csv_cell)))
        };
        Written {
            text,
            refusal,
            warnings: warnings.iter().map(placed).collect(),
            has_notes: !notes.is_empty(),
            is_far_from_market,
        }
    }
}

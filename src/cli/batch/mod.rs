//! `batch`: every row of a CSV file priced, in input order and in constant memory.

mod dialect;

use super::{Failure, Outcome, flags, output, warn};
use crate::engine::control::Control;
use crate::engine::text::Word;
use crate::engine::valuation::{self, Quantity};
use crate::report::table::{csv_cell, defused};
use crate::session::parameters::{Group, Parameter};
use crate::session::{Experiment, clean};
use clap::{Arg, ArgMatches};
use csv::ByteRecord;
use indicatif::ProgressBar;
use rayon::prelude::*;
use serde_json::{Value, json};
use std::time::Instant;

const CHUNK: usize = 2048;
const MOST_WARNINGS: usize = 20;
const RESULTS: [&str; 7] = ["steps_used", "price", "reference", "reference_kind", "error", "notes", "refusal"];

pub fn arguments() -> Vec<Arg> {
    let file = Arg::new("FILE").required(true).help("a CSV file, or - for standard input");
    let quick =
        flags::switch("no-reference", "leave out the reference and the error, which can cost more than the tree");
    let format = flags::format().value_parser(["csv", "json"]).default_value("csv");
    [file, quick, format].into_iter().chain(flags::in_groups(&[Group::Terms, Group::Method])).collect()
}

struct Pricer {
    base: Experiment,
    given: Vec<&'static str>,
    columns: Vec<Option<&'static Parameter>>,
    separator: u8,
    with_reference: bool,
}

impl Pricer {
    fn price(&self, cells: &[String]) -> Result<Value, String> {
        if cells.iter().any(|cell| dialect::swallows_rows(cell, self.columns.len(), self.separator)) {
            return Err("a quote opens here and takes in the rows below it; close it or remove it".into());
        }
        if cells.iter().skip(self.columns.len()).any(|cell| !cell.trim().is_empty()) {
            return Err(format!(
                "the row has {} cells and the header {}; quote cells that hold the separator",
                cells.len(),
                self.columns.len()
            ));
        }
        let (mut experiment, mut given) = (self.base.clone(), self.given.clone());
        for (parameter, cell) in self.columns.iter().zip(cells).filter_map(|(column, cell)| Some(((*column)?, cell))) {
            if !cell.trim().is_empty() {
                parameter.set(&mut experiment, &dialect::as_typed(parameter, cell, self.separator)?)?;
                given.push(parameter.name);
            }
        }
        let steps = if given.contains(&"steps") { experiment.steps.first() } else { experiment.view.cursor };
        if (given.contains(&"steps") && experiment.steps.len() > 1) || experiment.models.len() > 1 {
            return Err("steps or model is a list, and a row gives one price; use one row for each".into());
        }
        let (problem, method, control) =
            (flags::complete(&experiment, &given)?, experiment.selected(), Control::default());
        let price = valuation::price(&problem, &method, steps, &control).map_err(|error| error.to_string())?;
        let wanted = self.with_reference && method.scheme.has_limit();
        let limit = wanted.then(|| valuation::limit(&problem, Quantity::Price, &control).ok()).flatten().flatten();
        let (value, kind) = (limit.map(|limit| limit.value), limit.map(|limit| limit.kind.word()));
        let notes = [problem.notes(), &valuation::notes(&problem, &method)].concat();
        Ok(json!([method.scheme.steps_used(steps), price, value, kind, value.map(|value| price - value), notes, null]))
    }

    /// The row's cells and its results, or `None` for an empty row.
    fn row(&self, record: &ByteRecord, line: u64) -> Option<(Vec<String>, Vec<Value>)> {
        let mut cells: Vec<String> = record.iter().map(dialect::decoded).collect();
        cells.iter().find(|cell| !cell.trim().is_empty())?;
        let results = self
            .price(&cells)
            .unwrap_or_else(|why| json!([null, null, null, null, null, [], format!("line {line}: {why}")]));
        cells.resize(self.columns.len(), String::new());
        Some((cells, results.as_array().cloned()?))
    }
}

fn csv_line(cells: &[String], results: &[Value]) -> String {
    let mut writer = csv::WriterBuilder::new().buffer_capacity(256).from_writer(Vec::new());
    let written = writer.write_record(cells.iter().map(|cell| defused(cell)).chain(results.iter().map(csv_cell)));
    written.ok().and_then(|()| String::from_utf8(writer.into_inner().ok()?).ok()).unwrap_or_default()
}

pub fn run(matches: &ArgMatches) -> Outcome {
    let mut sheet = match flags::text(matches, "FILE").unwrap_or_default().as_str() {
        "-" => dialect::open(std::io::stdin())?,
        path => dialect::open(std::fs::File::open(path).map_err(|error| format!("cannot read {path}: {error}"))?)?,
    };
    let mut base = Experiment::default();
    let (given, with_reference) = (flags::apply(matches, &mut base)?, !flags::is_set(matches, "no-reference"));
    // A misspelt optional column would otherwise leave its default in force unnoticed.
    let unread =
        sheet.header.iter().zip(&sheet.columns).filter(|(heading, column)| column.is_none() && !heading.is_empty());
    let unread: Vec<String> = unread.map(|(heading, _)| clean(heading)).collect();
    if !unread.is_empty() {
        warn(&format!("these columns name no parameter and only pass through: {}", unread.join(", ")));
    }
    let pricer = Pricer { base, given, columns: sheet.columns, separator: sheet.separator, with_reference };
    // An input column that shares a result's name keeps it.
    let taken = |name: &str| sheet.header.iter().any(|heading| heading.eq_ignore_ascii_case(name));
    let results = RESULTS.map(|name| if taken(name) { format!("treelab_{name}") } else { name.into() });
    let (names, as_json) = ([&sheet.header[..], &results].concat(), output::format(matches) == "json");
    output::print(&if as_json { "[".into() } else { csv_line(&names, &[]) })?;

    let (mut rows, mut refused, start, mut spinner) = (0, 0, Instant::now(), None);
    while !sheet.reader.is_done() {
        let mut chunk = Vec::new();
        let mut record = ByteRecord::new();
        while chunk.len() < CHUNK
            && sheet.reader.read_byte_record(&mut record).map_err(|error| Failure::Failed(error.to_string()))?
        {
            // Counted back from the row's end, since its start includes the blank lines before it.
            let breaks = record.as_slice().iter().filter(|byte| **byte == b'\n').count() as u64;
            let first = record.position().map_or(1, csv::Position::line);
            chunk.push((
                record.clone(),
                sheet.skipped + (sheet.reader.position().line() - 1).saturating_sub(breaks).max(first),
            ));
        }
        let render = |(cells, results): (Vec<String>, Vec<Value>)| {
            let refusal = results[RESULTS.len() - 1].as_str().map(String::from);
            if !as_json {
                return (csv_line(&cells, &results), refusal);
            }
            (
                Value::Object(names.iter().cloned().zip(cells.into_iter().map(Value::from).chain(results)).collect())
                    .to_string(),
                refusal,
            )
        };
        let mut text = String::new();
        for (line, refusal) in
            chunk.par_iter().filter_map(|(record, line)| pricer.row(record, *line).map(render)).collect::<Vec<_>>()
        {
            text += if !as_json {
                ""
            } else if rows == 0 {
                "\n"
            } else {
                ",\n"
            };
            text += &line;
            rows += 1;
            refused += usize::from(refusal.is_some());
            refusal.iter().filter(|_| refused <= MOST_WARNINGS).for_each(|why| warn(why));
        }
        output::print(&text)?;
        if start.elapsed() > super::progress::PATIENCE {
            spinner.get_or_insert_with(ProgressBar::new_spinner).set_message(format!("{rows} rows"));
        }
    }
    spinner.iter().for_each(ProgressBar::finish_and_clear);
    output::print(if as_json { "\n]\n" } else { "" })?;
    if refused > 0 {
        Err(format!("{refused} of {rows} rows were refused; each has its cause in the last column").into())
    } else {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::dialect;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(crate::tests::seeded(300))]

        #[test]
        fn no_bytes_make_the_reader_panic(noise in proptest::collection::vec(any::<u8>(), 0..200), headed: bool) {
            let bytes = [if headed { &b"S;K;vol\n"[..] } else { b"" }, &noise].concat();
            if let Ok(sheet) = dialect::open(std::io::Cursor::new(bytes)) {
                let parameter = sheet.columns.iter().flatten().next().expect("a header names a parameter");
                for record in sheet.reader.into_byte_records() {
                    let typed = dialect::as_typed(parameter, &dialect::decoded(record.unwrap().as_slice()), sheet.separator);
                    prop_assert!(typed.is_ok() || typed.unwrap_err().contains("ambiguous"));
                }
            }
        }
    }
}

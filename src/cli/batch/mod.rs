//! `batch`: every row of a CSV file priced, in input order and in constant memory.

mod dialect;
mod pricer;

use super::{Failure, Outcome, flags, output, progress, warn};
use crate::engine::text::counted;
use crate::report::table::{csv_cell, defused};
use crate::session::parameters::Group;
use clap::{Arg, ArgMatches, ValueHint};
use csv::ByteRecord;
use dialect::Sheet;
use indicatif::ProgressBar;
use pricer::{Priced, Pricer};
use rayon::prelude::*;
use serde_json::{Value, json};
use std::time::Instant;

const CHUNK: usize = 2048;
const MOST_WARNINGS: usize = 20;

pub fn arguments() -> Vec<Arg> {
    let file =
        Arg::new("FILE").required(true).value_hint(ValueHint::FilePath).help("a CSV file, or - for standard input");
    let quick =
        flags::switch("no-reference", "leave out the reference and the error, which can cost more than the tree");
    let format = flags::format().value_parser(["csv", "json"]).default_value("csv");
    [file, flags::greeks(), quick, format].into_iter().chain(flags::in_groups(&[Group::Terms, Group::Method])).collect()
}

struct Writer {
    /// The input's columns, then the results'.
    names: Vec<String>,
    inputs: usize,
    as_json: bool,
}

/// A row as it is printed, with the cause if it was refused.
struct Written {
    text: String,
    refusal: Option<String>,
    has_notes: bool,
}

impl Writer {
    fn new(header: &[String], results: Vec<&str>, as_json: bool) -> Self {
        // An input column that shares a result's name keeps it.
        let taken = |name: &str| header.iter().any(|heading| heading.eq_ignore_ascii_case(name));
        let results = results.into_iter().map(|name| if taken(name) { format!("treelab_{name}") } else { name.into() });
        Self { names: header.iter().cloned().chain(results).collect(), inputs: header.len(), as_json }
    }

    /// `None` for an empty row.
    fn row(&self, pricer: &Pricer, record: &ByteRecord, line: u64) -> Option<Written> {
        let mut cells: Vec<String> = record.iter().map(dialect::decoded).collect();
        cells.iter().find(|cell| !cell.trim().is_empty())?;
        let (Priced { mut numbers, notes }, refusal) = match pricer.price(&cells) {
            Ok(priced) => (priced, None),
            Err(why) => (Priced { numbers: Vec::new(), notes: Vec::new() }, Some(format!("line {line}: {why}"))),
        };
        cells.resize(self.inputs, String::new());
        numbers.resize(self.names.len() - self.inputs - 2, Value::Null);
        numbers.extend([json!(notes), json!(refusal)]);
        let text = if self.as_json {
            let values = cells.into_iter().map(Value::from).chain(numbers);
            Value::Object(self.names.iter().cloned().zip(values).collect()).to_string()
        } else {
            csv_line(&cells, &numbers)
        };
        Some(Written { text, refusal, has_notes: !notes.is_empty() })
    }
}

fn csv_line(cells: &[String], results: &[Value]) -> String {
    let mut writer = csv::WriterBuilder::new().buffer_capacity(256).from_writer(Vec::new());
    let written = writer.write_record(cells.iter().map(|cell| defused(cell)).chain(results.iter().map(csv_cell)));
    written.ok().and_then(|()| String::from_utf8(writer.into_inner().ok()?).ok()).unwrap_or_default()
}

/// The next rows, each with its line in the file.
fn next_chunk(sheet: &mut Sheet) -> Result<Vec<(ByteRecord, u64)>, csv::Error> {
    let (mut chunk, mut record) = (Vec::new(), ByteRecord::new());
    while chunk.len() < CHUNK && sheet.reader.read_byte_record(&mut record)? {
        // Counted back from the row's end, since its start includes the blank lines before it.
        let breaks = record.as_slice().iter().filter(|byte| **byte == b'\n').count() as u64;
        let first = record.position().map_or(1, csv::Position::line);
        let line = (sheet.reader.position().line() - 1).saturating_sub(breaks).max(first);
        chunk.push((record.clone(), sheet.skipped + line));
    }
    Ok(chunk)
}

pub fn run(matches: &ArgMatches) -> Outcome {
    let mut sheet = match flags::text(matches, "FILE").unwrap_or_default().as_str() {
        "-" => dialect::open(std::io::stdin())?,
        path => dialect::open(std::fs::File::open(path).map_err(|error| format!("cannot read {path}: {error}"))?)?,
    };
    let pricer = Pricer::new(matches, &sheet)?;
    // A misspelt optional column would otherwise leave its default in force unnoticed.
    let unread =
        sheet.header.iter().zip(&sheet.columns).filter(|(heading, column)| column.is_none() && !heading.is_empty());
    let unread: Vec<&str> = unread.map(|(heading, _)| heading.as_str()).collect();
    if !unread.is_empty() {
        warn(&format!("these columns name no parameter and only pass through: {}", unread.join(", ")));
    }
    let writer = Writer::new(&sheet.header, pricer.names(), output::format(matches) == "json");
    output::print(&if writer.as_json { "[".into() } else { csv_line(&writer.names, &[]) })?;

    let (mut rows, mut refused, mut noted, start, mut spinner) = (0, 0, 0, Instant::now(), None);
    let mut guessed = false;
    while !sheet.reader.is_done() {
        let chunk = next_chunk(&mut sheet).map_err(|error| Failure::Failed(error.to_string()))?;
        if !guessed && let Some((_, line)) = chunk.iter().find(|(record, _)| str::from_utf8(record.as_slice()).is_err())
        {
            warn(&format!(
                "line {line} is not UTF-8, and is read as Windows-1252; if its text looks wrong, save it as UTF-8"
            ));
            guessed = true;
        }
        let written: Vec<_> =
            chunk.par_iter().filter_map(|(record, line)| writer.row(&pricer, record, *line)).collect();
        let mut text = String::new();
        for row in written {
            if writer.as_json {
                text += if rows == 0 { "\n" } else { ",\n" };
            }
            text += &row.text;
            rows += 1;
            noted += usize::from(row.has_notes);
            refused += usize::from(row.refusal.is_some());
            row.refusal.iter().filter(|_| refused <= MOST_WARNINGS).for_each(|why| warn(why));
        }
        output::print(&text)?;
        if start.elapsed() > progress::PATIENCE {
            spinner.get_or_insert_with(ProgressBar::new_spinner).set_message(format!("{rows} rows"));
        }
    }
    spinner.iter().for_each(ProgressBar::finish_and_clear);
    output::print(if writer.as_json { "\n]\n" } else { "" })?;
    if noted > 0 {
        warn(&format!("see the notes of {}", counted(noted, "row")));
    }
    if refused > 0 {
        return Err(format!("{refused} of {rows} rows were refused; each has its cause in the last column").into());
    }
    Ok(())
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

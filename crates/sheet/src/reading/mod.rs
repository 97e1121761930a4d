//! One case's cells as an experiment. Its row comes first, then the lines above it, and then the flags.

mod kind;
mod quote;
mod terms;

use super::cell;
use super::columns::Column;
use super::heading::{Role, Sureness};
use super::notation::Notation;
use super::{Case, Options, Side, Survey};
use treelab_engine::refusal::Refusal;
use treelab_session::Experiment;
use treelab_session::parameters::{self, Given};

pub struct Reading {
    pub experiment: Experiment,
    pub given: Given,
    /// For the case's own notes.
    pub notes: Vec<String>,
    /// For standard error.
    pub warnings: Vec<String>,
    /// The price to match, if one is sought and the case has one.
    pub quoted: Option<f64>,
}

/// A cell that is not empty, and what it is read as.
#[derive(Clone, Copy)]
struct Entry<'a> {
    column: &'a Column,
    text: &'a str,
}

struct Reader<'a> {
    case: &'a Case,
    side: Option<Side>,
    notation: Notation,
    /// The row's own, and then those from above.
    entries: Vec<Entry<'a>>,
    own_entries: usize,
    reading: Reading,
}

impl Case {
    /// The options on its row: one for each side of a chain, or else one.
    pub fn sides(&self) -> Vec<Option<Side>> {
        self.table.sides()
    }

    /// About the memory that it takes.
    pub fn weight(&self) -> usize {
        self.row.weight()
    }

    pub fn read(&self, side: Option<Side>, survey: &Survey, options: &Options) -> Result<Reading, Refusal> {
        self.check_shape(survey.notation.origin.separator())?;
        let own = self.table.read().filter(|(_, column)| column.meaning.side.is_none_or(|own| Some(own) == side));
        let mut entries: Vec<Entry> = own.map(|(at, column)| Entry { column, text: self.row.cell(at) }).collect();
        entries.retain(|entry| !cell::is_dash(entry.text));
        let own_entries = entries.len();
        let gives_way =
            |column: &Column| column.meaning.sureness <= Sureness::Likely && options.given.has(column.role().name());
        let above = self.context.inputs.iter().rev().filter(|input| !gives_way(&input.column));
        entries.extend(above.map(|input| Entry { column: &input.column, text: &input.value }));
        let (experiment, given) = (options.base.clone(), options.given.clone());
        let reading = Reading { experiment, given, notes: Vec::new(), warnings: Vec::new(), quoted: None };
        let mut reader = Reader { case: self, side, notation: survey.notation, entries, own_entries, reading };
        let barrier = reader.read_kind()?;
        reader.read_terms(barrier, options)?;
        if options.wants_quotes {
            reader.read_quote()?;
        }
        if self.table.counts_rows {
            reader.reading.notes.push(self.table.row_number_note());
        }
        if ["total", "sum"].iter().any(|word| word.eq_ignore_ascii_case(self.row.cell(0))) {
            reader.reading.notes.push("this looks like a row of totals, and is priced as an option".into());
        }
        Ok(reader.reading)
    }

    fn check_shape(&self, separator: u8) -> Result<(), Refusal> {
        let (cells, columns) = (&self.row.cells, self.table.columns.len());
        // After a quote that is never closed, a cell holds whole rows.
        let is_row = |line: &str| {
            let cells: Vec<&str> = line.split(char::from(separator)).take(columns).collect();
            let fitting =
                self.table.read().filter(|(at, column)| cells.get(*at).is_some_and(|cell| column.fits(cell.trim())));
            cells.len() == columns && 2 * fitting.count() > self.table.read().count()
        };
        if cells.iter().any(|cell| cell.lines().skip(1).any(is_row)) {
            return Err(Refusal::new("a quote opens here and takes in the rows below it", "close it or remove it"));
        }
        if cells.iter().skip(columns).any(|cell| !cell.trim().is_empty()) {
            let count = cells.len();
            return Err(Refusal::new(
                format!("the row has {count} cells and the header {columns}"),
                "quote cells that hold the separator",
            ));
        }
        Ok(())
    }
}

impl<'a> Reader<'a> {
    /// The first that gives this.
    fn entry(&self, name: &str) -> Option<Entry<'a>> {
        let gives =
            |entry: &&Entry| entry.column.role().name() == name && !matches!(entry.column.role(), Role::Kind(_));
        self.entries.iter().find(gives).copied()
    }

    fn set(&mut self, name: &str, text: &str) -> Result<(), Refusal> {
        self.reading.given.set(parameters::named(name), &mut self.reading.experiment, text)
    }
}

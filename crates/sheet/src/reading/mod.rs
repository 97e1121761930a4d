//! One case's cells as an experiment. Its row comes first, then the lines above it, and then the flags.

mod kind;
mod quote;
mod terms;

use crate::cells::cell;
use crate::cells::notation::Notation;
use crate::headings::columns::Column;
use crate::headings::heading::{Confidence, Role};
use crate::{Case, Options, Side, Survey};
use treelab_engine::refusal::Refusal;
use treelab_session::Experiment;
use treelab_session::parameters::{Given, Parameter};

pub struct ParsedCase {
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

struct CaseReader<'a> {
    case: &'a Case,
    side: Option<Side>,
    notation: Notation,
    /// The row's own, and then those from above.
    entries: Vec<Entry<'a>>,
    own_entries: usize,
    reading: ParsedCase,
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

    pub fn read(&self, side: Option<Side>, survey: &Survey, options: &Options) -> Result<ParsedCase, Refusal> {
        self.check_shape(survey.notation.origin.separator())?;
        let own = self.table.read().filter(|(_, column)| column.meaning.side.is_none_or(|own| Some(own) == side));
        let mut entries: Vec<Entry> = own.map(|(at, column)| Entry { column, text: self.row.cell(at) }).collect();
        entries.retain(|entry| !cell::is_dash(entry.text));
        let own_entries = entries.len();
        let gives_way =
            |column: &Column| column.meaning.confidence <= Confidence::Likely && column.role().is_in(&options.given);
        let above = self.context.inputs.iter().rev().filter(|input| !gives_way(&input.column));
        entries.extend(above.map(|input| Entry { column: &input.column, text: &input.value }));
        let (experiment, given) = (options.base.clone(), options.given.clone());
        let reading = ParsedCase { experiment, given, notes: Vec::new(), warnings: Vec::new(), quoted: None };
        let mut reader = CaseReader { case: self, side, notation: survey.notation, entries, own_entries, reading };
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

impl<'a> CaseReader<'a> {
    /// Returns the first entry that gives a value for this parameter. Columns of option types are left out.
    fn entry(&self, parameter: Parameter) -> Option<Entry<'a>> {
        let gives = |role: Role| role.gives(parameter) && !matches!(role, Role::Kind(_));
        self.entries.iter().find(|entry| gives(entry.column.role())).copied()
    }

    fn entry_with_role(&self, role: Role) -> Option<Entry<'a>> {
        self.entries.iter().find(|entry| entry.column.role() == role).copied()
    }

    fn set(&mut self, parameter: Parameter, text: &str) -> Result<(), Refusal> {
        self.reading.given.set(parameter, &mut self.reading.experiment, text)
    }
}

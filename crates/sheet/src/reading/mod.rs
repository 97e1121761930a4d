//! One case's cells as an experiment. Its row comes first, then the lines above it, and then the flags.

mod kind;
mod quote;
mod rivals;
mod terms;

use crate::cells::cell;
use crate::cells::notation::Notation;
use crate::headings::column::Column;
use crate::headings::heading::{Confidence, Role};
use crate::{Case, Options, Side, Survey};
use treelab_engine::refusal::Refusal;
use treelab_session::Experiment;
use treelab_session::parameters::{Given, Parameter};

pub struct ParsedCase {
    pub experiment: Experiment,
    pub given: Given,
    /// These go into the case's own column of notes.
    pub notes: Vec<String>,
    /// These go to standard error.
    pub warnings: Vec<String>,
    /// The market's price, if the case has one.
    pub quoted: Option<f64>,
}

/// A cell that is not empty, and its column.
#[derive(Clone, Copy)]
struct Entry<'a> {
    column: &'a Column,
    text: &'a str,
}

impl Entry<'_> {
    /// Refuses an error value, or a formula that was never calculated.
    fn check_has_value(self) -> Result<(), Refusal> {
        if !cell::is_error(self.text) {
            return Ok(());
        }
        let (what, remedy) = match self.text {
            cell::UNCALCULATED => (self.text.into(), "open the workbook in a spreadsheet program and save it"),
            error => (format!("the error value {}", cell::shortened(error)), "correct it"),
        };
        Err(Refusal::new(
            format!("{} is {what}", self.column.name()),
            format!("{remedy}, or give {}", self.column.flag("none")),
        ))
    }
}

struct CaseReader<'a> {
    case: &'a Case,
    side: Option<Side>,
    notation: Notation,
    options: &'a Options,
    /// The row's own entries in order of precedence, and then those from the lines above it.
    entries: Vec<Entry<'a>>,
    own_entries: usize,
    reading: ParsedCase,
}

impl Case {
    /// Returns the options on the row: one for each side of a chain, or else one.
    pub fn sides(&self) -> Vec<Option<Side>> {
        match &self.table.resolution.sides[..] {
            [] => vec![None],
            [_, _] if let Some(side) = self.stated_side() => vec![Some(side)],
            sides => sides.iter().copied().map(Some).collect(),
        }
    }

    /// Returns the side that a row of a two-sided table names for itself, as each row of treelab's own output does.
    fn stated_side(&self) -> Option<Side> {
        self.table
            .read()
            .filter(|(_, column)| column.names_sides)
            .find_map(|(at, column)| column.option_type(self.row.cell(at))?.side)
    }

    /// Returns about how many bytes the case takes.
    pub fn weight(&self) -> usize {
        self.row.weight()
    }

    pub fn read(&self, side: Option<Side>, survey: &Survey, options: &Options) -> Result<ParsedCase, Refusal> {
        self.check_shape(survey.notation.origin.separator())?;
        self.check_not_total()?;
        let mut reader = CaseReader::new(self, side, survey, options);
        let claims = reader.read_kind()?;
        reader.check_rivals()?;
        reader.read_terms(claims.barrier())?;
        reader.check_claims(&claims)?;
        if options.wants_quotes {
            reader.read_quote()?;
        } else {
            reader.read_market_price();
        }
        Ok(reader.reading)
    }

    /// Refuses the case if two of its columns give one term differently.
    pub(crate) fn check_rivals(&self, survey: &Survey, options: &Options) -> Result<(), Refusal> {
        self.sides().into_iter().try_for_each(|side| CaseReader::new(self, side, survey, options).check_rivals())
    }

    fn check_not_total(&self) -> Result<(), Refusal> {
        let is_name = |column: &&Column| !column.is_read() && column.meaning.confidence < Confidence::Explicit;
        let is_total = ["total", "totals", "sum"].iter().any(|word| word.eq_ignore_ascii_case(self.row.cell(0)));
        match self.table.columns.first().filter(is_name) {
            Some(column) if is_total => Err(Refusal::new(
                "this looks like a row of totals",
                format!("remove it, or give {} if it is an option", column.flag("none")),
            )),
            _ => Ok(()),
        }
    }

    fn check_shape(&self, separator: u8) -> Result<(), Refusal> {
        let cells = &self.row.cells;
        let columns = self.table.columns.len();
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
    fn new(case: &'a Case, side: Option<Side>, survey: &Survey, options: &'a Options) -> Self {
        let own = case
            .table
            .resolution
            .precedence
            .iter()
            .map(|at| Entry { column: &case.table.columns[*at], text: case.row.cell(*at) });
        let is_used =
            |entry: &Entry| entry.column.meaning.side.is_none_or(|own| Some(own) == side) && !cell::is_dash(entry.text);
        let mut entries: Vec<Entry> = own.filter(is_used).collect();
        if case.table.resolution.has_rivals {
            // A column that was worked out from another may have an error where the other has its value.
            entries.sort_by_key(|entry| cell::is_error(entry.text));
        }
        let own_entries = entries.len();
        let gives_way =
            |column: &Column| column.meaning.confidence <= Confidence::Likely && column.role().is_in(&options.given);
        let above = case.context.inputs.iter().rev().filter(|input| !gives_way(&input.column));
        entries.extend(above.map(|input| Entry { column: &input.column, text: &input.value }));
        let reading = ParsedCase {
            experiment: options.base.clone(),
            given: options.given.clone(),
            notes: Vec::new(),
            warnings: Vec::new(),
            quoted: None,
        };
        Self { case, side, notation: survey.notation, options, entries, own_entries, reading }
    }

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

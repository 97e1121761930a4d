//! A table's headings, which may be wrapped over several rows, and its columns.

use crate::Options;
use crate::cells::cell::{Row, listed, shortened};
use crate::headings::column::Column;
use crate::headings::heading::{self, Confidence, Meaning, Role};
use crate::headings::resolve::{self, Resolution};
use crate::layout::labelled::Context;
use std::collections::HashMap;
use treelab_engine::refusal::Refusal;
use treelab_session::parameters::{Parameter, Unit};

#[derive(Debug)]
pub struct Table {
    pub line: u64,
    /// The rows as they stand in the file. A file with no header has none.
    pub heading_rows: Vec<Row>,
    pub columns: Vec<Column>,
    pub resolution: Resolution,
}

/// Joins the rows of a heading. A cell that is merged over several of them counts once.
fn joined(rows: &[Row], at: usize) -> String {
    let mut parts: Vec<&str> = rows.iter().map(|row| row.cell(at)).filter(|cell| !cell.is_empty()).collect();
    parts.dedup();
    parts.join(" ")
}

/// Makes `--column` call a column by its position where its heading is repeated, long, empty or a number.
fn choose_selectors(columns: &mut [Column], has_headings: bool) {
    let key = |column: &Column| column.heading.split_whitespace().collect::<String>().to_lowercase();
    let mut counts: HashMap<String, usize> = HashMap::new();
    columns.iter().for_each(|column| *counts.entry(key(column)).or_default() += 1);
    for (at, column) in columns.iter_mut().enumerate() {
        let is_plain = shortened(&column.heading) == column.heading.replace('\n', " ")
            && column.heading.contains(char::is_alphabetic);
        if !has_headings || !is_plain || counts[&key(column)] > 1 {
            column.selector = (at + 1).to_string();
        }
    }
}

/// Returns the meaning of the heading as a whole, or else of its surest row.
fn meaning(rows: &[Row], at: usize, options: &Options) -> Meaning {
    let whole = options.meaning(&joined(rows, at));
    let parts = rows.iter().filter(|_| rows.len() > 1).map(|row| options.meaning(row.cell(at)));
    let rivals = parts.filter(|part| {
        part.confidence == Confidence::Explicit || whole.confidence == Confidence::Guessed || part.role == whole.role
    });
    let surest = rivals.chain([whole]).max_by_key(|each| (each.confidence, each.role != Role::Unread)).unwrap_or(whole);
    options.at_position(at).unwrap_or(surest).with_units(whole)
}

/// Whether `lower` holds the rest of the headings that `upper` begins, or their units.
pub fn continues(upper: &[Row], lower: &Row, options: &Options) -> bool {
    let extends = |(at, cell): &(usize, &str)| {
        let above = joined(upper, *at);
        let is_data = Column::new(&above, options.meaning(&above)).fits(cell);
        let whole = options.meaning(&format!("{above} {cell}"));
        !above.is_empty()
            && above != *cell
            && !is_data
            && (heading::is_unit(cell) || whole.confidence >= Confidence::Likely)
    };
    let extended = lower.filled().filter(extends).count();
    let repeated = lower.filled().filter(|(at, cell)| upper.last().is_some_and(|row| row.cell(*at) == *cell)).count();
    !lower.follows_gap
        && lower.values() == 0
        && extended > 0
        && 2 * extended >= lower.filled().count() - repeated
        && upper[0].filled().count() > 1
}

impl Table {
    pub fn new(
        heading_rows: Vec<Row>,
        sample: &[&Row],
        above: &str,
        context: &Context,
        options: &Options,
    ) -> Result<Self, Refusal> {
        let line = heading_rows.first().or(sample.first().copied()).map_or(0, |row| row.line);
        let width = match &heading_rows[..] {
            [] => sample.iter().map(|row| row.cells.len()).max().unwrap_or(0),
            rows => rows.iter().filter_map(|row| row.filled().last()).map(|(at, _)| at + 1).max().unwrap_or(0),
        };
        // Under a row of words, a row of symbols names the columns by itself.
        let exact =
            |row: &Row| row.filled().filter(|(_, cell)| Meaning::of(cell).confidence == Confidence::Exact).count();
        let symbols =
            heading_rows.last().filter(|last| heading_rows.len() > 1 && 2 * exact(last) > last.filled().count());
        let column = |at: usize| {
            let meaning = meaning(&heading_rows, at, options);
            let heading = match symbols {
                Some(row) => row.cell(at).into(),
                None if !heading_rows.is_empty() => joined(&heading_rows, at),
                None if meaning.role == Role::Unread => format!("column {}", at + 1),
                None => meaning.role.name().into(),
            };
            Column::new(&heading, meaning)
        };
        let mut columns: Vec<Column> = (0..width).map(column).collect();
        choose_selectors(&mut columns, !heading_rows.is_empty());
        let inputs: Vec<Role> = context.inputs.iter().map(|input| input.column.role().target()).collect();
        // The rows of a later table say nothing of these columns.
        let is_later_header = |row: &&&Row| {
            row.values() == 0 && row.filled().filter(|(_, cell)| options.meaning(cell).names_a_term()).count() > 1
        };
        let sample: Vec<&Row> = sample
            .iter()
            .take_while(|row| !is_later_header(row))
            .copied()
            .filter(|row| row.values() > 0 || width == 1 || row.filled().count() > 1)
            .collect();
        let resolution = resolve::resolve(&mut columns, &sample, above, &inputs, options)
            .map_err(|why| why.at(format!("line {line}")))?;
        Ok(Self { line, heading_rows, columns, resolution })
    }

    /// Returns a column that says or may say when the sheet's values were taken.
    pub fn date_column(&self) -> Option<&Column> {
        let find = |is_it: fn(&Column) -> bool| self.columns.iter().find(|column| is_it(column));
        find(|column| column.role().gives(Parameter::VALUATION_DATE))
            .or(find(|column| column.has_past_dates))
            .or(find(|column| column.unconfirmed == Some(Parameter::VALUATION_DATE)))
    }

    pub fn read(&self) -> impl Iterator<Item = (usize, &Column)> {
        self.columns.iter().enumerate().filter(|(_, column)| column.is_read())
    }

    /// Whether the row has a value where one belongs. A word counts only where no column takes numbers.
    pub fn holds(&self, row: &Row) -> bool {
        let takes_numbers = |column: &Column| column.role().unit() != Unit::None || column.role() == Role::Symbol;
        let has_numbers = self.read().any(|(_, column)| takes_numbers(column));
        self.read().any(|(at, column)| (takes_numbers(column) || !has_numbers) && column.fits(row.cell(at)))
    }

    pub fn is_headed_by(&self, row: &Row) -> bool {
        self.heading_rows.iter().any(|own| own.filled().eq(row.filled()))
    }

    /// Returns the lines that say how each column is read.
    pub fn account(&self) -> Vec<String> {
        let name = |at: usize, column: &Column| {
            if self.heading_rows.is_empty() || column.heading.is_empty() {
                format!("column {}", at + 1)
            } else {
                shortened(&column.heading)
            }
        };
        let read: Vec<String> =
            self.read().map(|(at, column)| format!("{} as {}", name(at, column), column.meaning)).collect();
        let unread = self.columns.iter().filter(|column| !column.is_read() && !column.heading.is_empty());
        let unread: Vec<String> = unread.map(|column| shortened(&column.heading)).collect();
        let mut lines = vec![format!(
            "line {}: reading {}",
            self.line,
            if read.is_empty() { "no column".into() } else { listed(&read) }
        )];
        if !unread.is_empty() {
            lines.push(format!("these columns only pass through: {}", listed(&unread)));
        }
        let remarks = self
            .columns
            .iter()
            .filter_map(|column| Some(format!("column {} {}", column.name(), column.remark.as_ref()?)));
        lines.extend(remarks.take(20));
        lines
    }
}

//! The first pass over a sheet: its columns, its notation, and all that there is to say of its layout.

use crate::cells::cell::{self, Row, listed, shortened};
use crate::cells::notation::{DecimalMark, Magnitude, Notation, Observed};
use crate::headings::column::Column;
use crate::headings::heading::{Confidence, Role};
use crate::layout::classify::{Case, Item, Layout};
use crate::layout::labelled::{Context, LabelledValue, Title};
use crate::layout::table::Table;
use crate::options::ColumnOverride;
use crate::source::delimited::Text;
use crate::source::kind::SourceKind;
use crate::{Options, limits};
use std::collections::HashMap;
use treelab_engine::refusal::Refusal;
use treelab_session::dates::{DateOrder, ParsedDate};
use treelab_session::parameters::Parameter;

/// This many remarks of each kind are shown, and the rest are counted.
const MOST_REMARKS: usize = 20;
/// This many cases show whether columns that give one term agree in general.
const PROBES: usize = 20;

/// Why a survey failed.
pub(crate) enum SurveyError {
    /// The text lacks the table that was asked for, which another worksheet may have.
    NoTable(Refusal),
    Refused(Refusal),
}

impl From<Refusal> for SurveyError {
    fn from(why: Refusal) -> Self {
        Self::Refused(why)
    }
}

pub struct Survey {
    /// The headings of all tables, each as often as one table has it.
    pub headings: Vec<String>,
    /// Whether a row holds a call and a put.
    pub has_sides: bool,
    pub remarks: Vec<String>,
    pub(crate) notation: Notation,
    /// What the worksheet's name and the lines under the only table give.
    pub(crate) context: Context,
    /// The first cases that have several columns for one term.
    pub(crate) probes: Vec<Case>,
    places: HashMap<String, Vec<usize>>,
    table_count: usize,
}

#[derive(Default)]
struct Evidence {
    in_terms: Observed<DecimalMark>,
    elsewhere: Observed<DecimalMark>,
    orders: Observed<DateOrder>,
    dotted_orders: Observed<DateOrder>,
}

impl Evidence {
    fn look_at(&mut self, column: &Column, cell: &str, origin: SourceKind) {
        if !cell.contains(['.', ',', '/', '-']) {
            return;
        }
        let time = cell
            .split_once(':')
            .filter(|_| column.role() == Role::of(Parameter::DIVIDEND))
            .map_or(cell, |(time, _)| time);
        match ParsedDate::parse(time) {
            Some(date) => {
                let orders = if date.is_dotted { &mut self.dotted_orders } else { &mut self.orders };
                date.proven_order().into_iter().for_each(|order| orders.add(order));
            }
            None if column.is_read() && cell::is_numeric(cell) => {
                self.in_terms.look_at(cell, column.magnitude(), origin)
            }
            None if cell::is_numeric(cell) => self.elsewhere.look_at(cell, Magnitude::Any, origin),
            None => {}
        }
    }
}

/// Remarks of one kind, of which only the first are kept.
#[derive(Default)]
struct RemarkCounter {
    count: usize,
}

impl RemarkCounter {
    fn add(&mut self, remarks: &mut Vec<String>, own: impl FnOnce() -> Vec<String>) {
        self.count += 1;
        if self.count <= MOST_REMARKS {
            remarks.extend(own());
        }
    }

    fn rest(&self, what: &str) -> Option<String> {
        (self.count > MOST_REMARKS).then(|| format!("and {} more {what}", self.count - MOST_REMARKS))
    }
}

fn described(input: &LabelledValue, cases: &str, options: &Options) -> String {
    let LabelledValue { line, column, value, .. } = input;
    let name = column.role().name();
    let effect = match column.role().is_in(&options.given) {
        true if column.meaning.confidence <= Confidence::Likely => format!(", but --{name} comes first"),
        true => format!(", in place of --{name}"),
        false => String::new(),
    };
    format!(
        "line {line}: reading {} {} as {} for the cases {cases}{effect}",
        shortened(&column.heading),
        shortened(value),
        column.meaning
    )
}

impl Survey {
    pub(crate) fn new(text: &mut Text, worksheet: Option<&str>, options: &Options) -> Result<Self, SurveyError> {
        let origin = text.origin;
        let worksheet = worksheet.filter(|_| !options.ignores_titles).and_then(Title::of_worksheet);
        let mut survey = Self {
            headings: Vec::new(),
            has_sides: false,
            remarks: Vec::new(),
            notation: Notation { origin, decimal_mark: None, date_order: None, dotted_date_order: None },
            context: Context { worksheet, ..Context::default() },
            probes: Vec::new(),
            places: HashMap::new(),
            table_count: 0,
        };
        let [mut tables, mut inputs, mut passed_over] = <[RemarkCounter; 3]>::default();
        let mut evidence = Evidence::default();
        let mut trailing = Context::default();
        // A label that is to be ignored makes no item, so it is looked for in the rows themselves.
        let (mut unseen_ignored, mut unmatched): (Vec<&ColumnOverride>, Vec<&ColumnOverride>) = options
            .overrides
            .iter()
            .partition(|wanted| wanted.meaning.role == Role::Unread && wanted.position().is_none());
        let has_label = |row: &Row, wanted: &ColumnOverride| {
            row.filled().any(|(_, cell)| {
                wanted.names(cell) || cell.split([':', '=']).next().is_some_and(|label| wanted.names(label))
            })
        };
        unmatched.extend(&unseen_ignored);
        let rows = text
            .rows()?
            .inspect(|row| unseen_ignored.retain(|wanted| !row.as_ref().is_ok_and(|row| has_label(row, wanted))));
        let mut has_quotes = false;
        let mut pending = None;
        for item in Layout::new(rows, options, Context::default()) {
            match item? {
                Item::Table(table) => {
                    let is_matched = |wanted: &&ColumnOverride| {
                        let parts = table.heading_rows.iter().flat_map(|row| row.filled().map(|(_, cell)| cell));
                        let mut headings = parts.chain(table.columns.iter().map(|column| column.heading.as_str()));
                        wanted.position().is_some_and(|at| at < table.columns.len())
                            || headings.any(|heading| wanted.names(heading))
                    };
                    unmatched.retain(|wanted| !is_matched(wanted));
                    if let Some(empty) = pending.replace(table) {
                        passed_over.add(&mut survey.remarks, || {
                            vec![format!("line {} has headings over no case, and is passed over", empty.line)]
                        });
                    }
                }
                Item::Case(case) => {
                    let Case { row, table, .. } = &case;
                    if pending.take().is_some() {
                        survey.add(table)?;
                        has_quotes |= table.read().any(|(_, column)| matches!(column.role(), Role::Quote(_)));
                        tables.add(&mut survey.remarks, || table.account());
                    }
                    table
                        .columns
                        .iter()
                        .zip(&row.cells)
                        .for_each(|(column, cell)| evidence.look_at(column, cell.trim(), origin));
                    if table.resolution.has_rivals && survey.probes.len() < PROBES {
                        survey.probes.push(case);
                    }
                }
                Item::LabelledValue(input) => {
                    unmatched.retain(|wanted| !wanted.names(&input.column.heading));
                    evidence.look_at(&input.column, &input.value, origin);
                    inputs.add(&mut survey.remarks, || vec![described(&input, "below", options)]);
                }
                Item::Trailing(input) => {
                    unmatched.retain(|wanted| !wanted.names(&input.column.heading));
                    evidence.look_at(&input.column, &input.value, origin);
                    trailing.add(input);
                }
                Item::PassedOver(why) => passed_over.add(&mut survey.remarks, || vec![why]),
            }
        }
        if let Some(input) = trailing.inputs.first().filter(|_| tables.count == 0 && pending.is_some()) {
            let cause = format!("line {} gives {}, but no case could be read", input.line, input.column.name());
            return Err(SurveyError::NoTable(Refusal::new(cause, "check the lines above it")));
        }
        if tables.count == 0 {
            let table = pending.ok_or(SurveyError::NoTable(Refusal::new(
                "the batch file has no header that names a term",
                "name its columns as the flags or as S, K, r, sigma, T, \
                    or give --column spot=1 and so on by position or by heading",
            )))?;
            survey.add(&table)?;
        } else if options.wants_quotes && !has_quotes {
            let cause = format!("no column gives a price, a bid or an ask among {}", survey.listed());
            return Err(SurveyError::NoTable(Refusal::new(cause, "give --column price=HEADING")));
        }
        let is_missing = |wanted: &&&ColumnOverride| {
            wanted.meaning.role != Role::Unread
                || wanted.position().is_some()
                || unseen_ignored.iter().any(|other| other.heading == wanted.heading)
        };
        if let Some(wanted) = unmatched.iter().find(is_missing) {
            let why = Refusal::new(
                format!("is not in the file, which has {}", survey.listed()),
                "give one of those, or a position",
            );
            return Err(SurveyError::NoTable(why.of_value("column", &wanted.heading)));
        }
        let rests = [tables.rest("tables"), inputs.rest("inputs"), passed_over.rest("lines that are passed over")];
        survey.remarks.extend(rests.into_iter().flatten());
        survey.take_trailing(trailing, tables.count, options);
        survey.notation.decimal_mark = options.decimal_mark.or(evidence.in_terms.or(evidence.elsewhere).only());
        survey.notation.date_order = options.date_order.or(evidence.orders.only());
        survey.notation.dotted_date_order = options.date_order.or(evidence.dotted_orders.only_or(DateOrder::DayFirst));
        Ok(survey)
    }

    fn listed(&self) -> String {
        listed(&self.headings.iter().map(|heading| shortened(heading)).collect::<Vec<_>>())
    }

    fn take_trailing(&mut self, trailing: Context, tables: usize, options: &Options) {
        for input in trailing.inputs {
            // A date at the foot of a sheet is when it was printed.
            if tables == 1 && input.column.meaning.confidence > Confidence::Likely {
                self.remarks.push(described(&input, "above", options));
                self.context.add(input);
            } else {
                let line = input.line;
                let label = input.column.name();
                self.remarks.push(format!(
                    "line {line}: {label} is not read, since no case follows it; move it above its table"
                ));
            }
        }
    }

    fn add(&mut self, table: &Table) -> Result<(), Refusal> {
        let mut counts: HashMap<&str, usize> = HashMap::new();
        for Column { heading, .. } in &table.columns {
            let count = counts.entry(heading).or_default();
            let places = self.places.entry(heading.clone()).or_default();
            *count += 1;
            if *count > places.len() {
                places.push(self.headings.len());
                self.headings.push(heading.clone());
            }
        }
        self.has_sides |= !table.resolution.sides.is_empty();
        self.table_count += 1;
        if self.headings.len() > limits::ROW_CELLS
            || self.headings.iter().map(String::len).sum::<usize>() > limits::ROW_BYTES
        {
            return Err(Refusal::new(
                format!("line {}: the tables' headings together are more than a row may hold", table.line),
                "split the file",
            ));
        }
        Ok(())
    }

    /// Returns the case's cells under the headings of all tables.
    pub fn cells<'a>(&self, case: &'a Case) -> Vec<&'a str> {
        let mut cells = vec![""; self.headings.len()];
        if self.table_count == 1 {
            cells.iter_mut().zip(&case.row.cells).for_each(|(place, cell)| *place = cell);
            return cells;
        }
        let mut counts = HashMap::<&str, usize>::new();
        for (column, cell) in case.table.columns.iter().zip(&case.row.cells) {
            let count = counts.entry(&column.heading).or_default();
            if let Some(at) = self.places.get(&column.heading).and_then(|places| places.get(*count)) {
                cells[*at] = cell;
            }
            *count += 1;
        }
        cells
    }
}

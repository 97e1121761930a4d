//! The first pass over a sheet: its columns, its notation, and all that there is to say of its layout.

use crate::cells::cell::{self, listed, shortened};
use crate::cells::notation::{DecimalMark, Magnitude, Notation, Observed};
use crate::headings::columns::Column;
use crate::headings::heading::{Confidence, Role, Scale};
use crate::layout::classify::{Case, Item, Layout};
use crate::layout::labelled::{Context, LabelledValue};
use crate::layout::table::Table;
use crate::options::ColumnOverride;
use crate::source::delimited::Text;
use crate::source::kind::SourceKind;
use crate::{Options, limits};
use std::collections::HashMap;
use treelab_engine::refusal::Refusal;
use treelab_session::TimeUnit;
use treelab_session::dates::{DateOrder, ParsedDate};
use treelab_session::parameters::{Parameter, Unit};

/// Of each kind; the rest are counted.
const MOST_REMARKS: usize = 20;

pub struct Survey {
    /// Those of all its tables, each as often as one table has it.
    pub headings: Vec<String>,
    /// Whether a row holds a call and a put.
    pub has_sides: bool,
    pub remarks: Vec<String>,
    pub(crate) notation: Notation,
    /// What the lines under the only table give.
    pub(crate) context: Context,
    places: HashMap<String, Vec<usize>>,
}

#[derive(Default)]
struct Evidence {
    in_terms: Observed<DecimalMark>,
    elsewhere: Observed<DecimalMark>,
    orders: Observed<DateOrder>,
}

impl Column {
    pub(crate) fn size(&self) -> Magnitude {
        match (self.role().unit(), self.meaning.scale) {
            (_, Some(Scale::BasisPoints | Scale::TradingDays | Scale::TimeUnit(TimeUnit::Days))) => Magnitude::Any,
            (Unit::Rate | Unit::Fraction | Unit::Factor(_) | Unit::Time, _) => Magnitude::Small,
            _ => Magnitude::Any,
        }
    }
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
            Some(ParsedDate::Unambiguous(_, Some(order))) => self.orders.add(order),
            Some(_) => {}
            None if column.is_read() && cell::is_numeric(cell) => self.in_terms.look_at(cell, column.size(), origin),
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
    let (LabelledValue { line, column, value, .. }, name) = (input, input.column.role().name());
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
    pub(crate) fn new(text: &mut Text, options: &Options) -> Result<Self, Refusal> {
        let origin = text.origin;
        let mut survey = Self {
            headings: Vec::new(),
            has_sides: false,
            remarks: Vec::new(),
            notation: Notation { origin, decimal_mark: None, date_order: None },
            context: Context::default(),
            places: HashMap::new(),
        };
        let [mut tables, mut inputs, mut passed_over] = <[RemarkCounter; 3]>::default();
        let (mut evidence, mut guessed_line, mut trailing) = (Evidence::default(), None, Context::default());
        let mut untold: Vec<&ColumnOverride> = options.told.iter().collect();
        let rows = text.rows()?.inspect(|row| {
            guessed_line = guessed_line.or(row.as_ref().ok().filter(|row| row.is_guessed).map(|row| row.line))
        });
        let (mut has_quotes, mut pending) = (false, None);
        for item in Layout::new(rows, options, Context::default()) {
            match item? {
                Item::Table(table) => {
                    let is_told = |told: &&ColumnOverride| {
                        let parts = table.heading_rows.iter().flat_map(|row| row.filled().map(|(_, cell)| cell));
                        let mut headings = parts.chain(table.columns.iter().map(|column| column.heading.as_str()));
                        told.position().is_some_and(|at| at < table.columns.len())
                            || headings.any(|heading| told.names(heading))
                    };
                    untold.retain(|told| !is_told(told));
                    if let Some(empty) = pending.replace(table) {
                        passed_over.add(&mut survey.remarks, || {
                            vec![format!("line {} has headings over no case, and is passed over", empty.line)]
                        });
                    }
                }
                Item::Case(Case { row, table, .. }) => {
                    if pending.take().is_some() {
                        survey.add(&table)?;
                        has_quotes |= table.read().any(|(_, column)| matches!(column.role(), Role::Quote(_)));
                        tables.add(&mut survey.remarks, || table.account());
                    }
                    table
                        .columns
                        .iter()
                        .zip(&row.cells)
                        .for_each(|(column, cell)| evidence.look_at(column, cell.trim(), origin));
                }
                Item::LabelledValue(input) => {
                    untold.retain(|told| !told.names(&input.column.heading));
                    evidence.look_at(&input.column, &input.value, origin);
                    inputs.add(&mut survey.remarks, || vec![described(&input, "below", options)]);
                }
                Item::Trailing(input) => {
                    untold.retain(|told| !told.names(&input.column.heading));
                    evidence.look_at(&input.column, &input.value, origin);
                    trailing.add(input);
                }
                Item::PassedOver(why) => passed_over.add(&mut survey.remarks, || vec![why]),
            }
        }
        if let Some(input) = trailing.inputs.first().filter(|_| tables.count == 0 && pending.is_some()) {
            let (line, label) = (input.line, shortened(&input.column.heading));
            return Err(Refusal::new(
                format!("line {line} gives {label}, but no case could be read"),
                "check the lines above it",
            ));
        }
        if tables.count == 0 {
            let table = pending.ok_or(Refusal::new(
                "the batch file has no header that names a term",
                "name its columns as the flags or as S, K, r, sigma, T, \
                    or give --column spot=1 and so on by position or by heading",
            ))?;
            survey.add(&table)?;
        } else if options.wants_quotes && !has_quotes {
            return Err(Refusal::new(
                format!("no column gives a price, a bid or an ask among {}", survey.listed()),
                "give --column price=HEADING",
            ));
        }
        if let Some(told) = untold.first() {
            return Err(Refusal::new(
                format!("is not in the file, which has {}", survey.listed()),
                "give one of those, or a position",
            )
            .of_value("column", &told.heading));
        }
        let rests = [tables.rest("tables"), inputs.rest("inputs"), passed_over.rest("lines that are passed over")];
        survey.remarks.extend(rests.into_iter().flatten());
        survey.take_trailing(trailing, tables.count, options);
        survey.remarks.extend(guessed_line.map(|line| {
            format!("line {line} is not UTF-8, and is read as Windows-1252; if its text looks wrong, save it as UTF-8")
        }));
        survey.notation.decimal_mark = options.decimal_mark.or(evidence.in_terms.or(evidence.elsewhere).only());
        survey.notation.date_order = options.date_order.or(evidence.orders.only());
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
                let (line, label) = (input.line, shortened(&input.column.heading));
                self.remarks.push(format!(
                    "line {line}: {label} is not read, since no case follows it; move it above its table"
                ));
            }
        }
    }

    fn add(&mut self, table: &Table) -> Result<(), Refusal> {
        let mut counts: HashMap<&str, usize> = HashMap::new();
        for Column { heading, .. } in &table.columns {
            let (count, places) = (counts.entry(heading).or_default(), self.places.entry(heading.clone()).or_default());
            *count += 1;
            if *count > places.len() {
                places.push(self.headings.len());
                self.headings.push(heading.clone());
            }
        }
        self.has_sides |= table.sides() != [None];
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

    /// The case's cells under the headings of all tables.
    pub fn cells<'a>(&self, case: &'a Case) -> Vec<&'a str> {
        let (mut cells, mut counts) = (vec![""; self.headings.len()], HashMap::<&str, usize>::new());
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

//! Values that stand beside their labels, outside any table: `rate,5%` or `Last: 52.4`.

use crate::Options;
use crate::cells::cell::Row;
use crate::cells::option_type::ParsedOptionType;
use crate::headings::columns::Column;
use crate::headings::heading::{self, Confidence, Meaning, Quote, Role};
use crate::limits::LONGEST_PHRASE;
use treelab_session::parameters::Parameter;

/// A row with more filled cells has no inputs beyond these.
const MOST_CELLS: usize = 40;

#[derive(Debug, Clone)]
pub struct LabelledValue {
    pub line: u64,
    pub column: Column,
    pub value: String,
    /// The value's place in its row; `None` where it shares a cell with its label.
    pub at: Option<usize>,
}

/// What the lines above a case say of it.
#[derive(Debug, Clone, Default)]
pub struct Context {
    pub inputs: Vec<LabelledValue>,
    /// What a title says, and its line.
    pub title: Option<(ParsedOptionType, u64)>,
    /// Whether it says nothing else.
    pub is_title_plain: bool,
}

impl Context {
    pub fn add(&mut self, input: LabelledValue) {
        self.inputs.retain(|old| old.column.role() != input.column.role());
        self.inputs.push(input);
    }
}

/// The column that the label makes of this value, if they suit each other.
fn labelled(label: &str, meaning: Meaning, value: &str) -> Option<Column> {
    // Over a chain, the last price is the asset's.
    let is_last = meaning.role == Role::Quote(Quote::Last);
    let meaning = if is_last {
        Meaning { role: Role::of(Parameter::SPOT), confidence: Confidence::Likely, ..meaning }
    } else {
        meaning
    };
    let mut column = Column::new(label, meaning);
    if column.role() == Role::of(Parameter::UNDERLYING) {
        column.confirm(&[value]);
    }
    ((meaning.names_a_term() || meaning.role == Role::DividendDate) && column.fits(value)).then_some(column)
}

pub fn in_row(row: &Row, options: &Options) -> Vec<LabelledValue> {
    let cells: Vec<(usize, &str)> = row.filled().take(MOST_CELLS).collect();
    let (mut inputs, mut next) = (Vec::new(), 0);
    while let Some(&(_, text)) = cells.get(next).filter(|_| !cells[0].1.starts_with('#')) {
        next += 1;
        let mut add = |column: Column, value: &str, at| {
            inputs.push(LabelledValue { line: row.line, column, value: value.into(), at })
        };
        let inner = text
            .split_once([':', '='])
            .filter(|_| text.len() <= LONGEST_PHRASE)
            .map(|(label, value)| (label, value.trim()));
        if let Some((column, value)) =
            inner.and_then(|(label, value)| Some((labelled(label, options.meaning(label), value)?, value)))
        {
            add(column, value, None);
            continue;
        }
        // A symbol or a unit may stand between the label and its value, and a unit after it.
        let mut meaning = options.meaning(text);
        for (distance, &(at, value)) in cells[next..].iter().take(3).enumerate() {
            let unit = cells.get(next + distance + 1).map(|(_, unit)| *unit).filter(|unit| heading::is_unit(unit));
            if let Some(column) = labelled(text, meaning.with_units(Meaning::units(unit.unwrap_or_default())), value) {
                add(column, value, Some(at));
                next += distance + 1 + usize::from(unit.is_some());
                break;
            }
            let is_symbol = value.chars().count() == 1 || options.meaning(value).role == meaning.role;
            if !(meaning.names_a_term() && (heading::is_unit(value) || is_symbol)) {
                break;
            }
            meaning = meaning.with_units(Meaning::units(value));
        }
    }
    inputs
}

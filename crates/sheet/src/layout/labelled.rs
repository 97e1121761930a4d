//! What stands outside any table: titles, and values beside their labels such as `rate,5%` or `Last: 52.4`.

use crate::Options;
use crate::cells::cell::{Row, is_error, shortened};
use crate::cells::free_text;
use crate::cells::option_type::OptionType;
use crate::cells::vocabulary::Family;
use crate::headings::column::Column;
use crate::headings::heading::{self, Confidence, Meaning, Quote, Role};
use crate::limits::LONGEST_PHRASE;
use treelab_session::parameters::Parameter;

/// A row with more filled cells has no inputs beyond these.
const MOST_CELLS: usize = 40;
const MOST_TITLES: usize = 8;

#[derive(Debug, Clone)]
pub struct LabelledValue {
    pub line: u64,
    pub column: Column,
    pub value: String,
    /// The value's place in its row; `None` where it shares a cell with its label.
    pub at: Option<usize>,
}

/// A title or a worksheet's name that says something of the options under it.
#[derive(Debug, Clone)]
pub struct Title {
    /// How a message names it.
    pub place: String,
    pub text: String,
    pub option_type: OptionType,
    /// Whether it says nothing but the kind of option, as "Puts" does.
    pub is_plain: bool,
}

impl Title {
    fn new(place: String, text: &str) -> Option<Self> {
        let mut option_type = free_text::read(text);
        let whole = OptionType::whole(text).filter(|_| !option_type.is_empty());
        // A title that is only "Digitals" is about digital options, although a cell with that word need not be.
        if let Some(whole) = whole.filter(|_| option_type.family == Some(Family::Other)) {
            option_type.family = whole.family;
        }
        (!option_type.is_empty()).then_some(Self {
            place,
            text: shortened(text),
            option_type,
            is_plain: whole.is_some(),
        })
    }

    pub fn of_line(row: &Row) -> Option<Self> {
        let cells: Vec<&str> =
            row.filled().take(MOST_CELLS).map(|(_, cell)| cell).filter(|cell| cell.len() <= LONGEST_PHRASE).collect();
        let text = Some(cells.join(", ")).filter(|text| text.len() <= LONGEST_PHRASE).unwrap_or_else(|| row.text());
        Self::new(format!("line {}", row.line), &text).filter(|_| !text.starts_with('#'))
    }

    pub fn of_worksheet(name: &str) -> Option<Self> {
        Self::new("the sheet's name".into(), name)
    }
}

/// What a worksheet's name and the lines above a case say of it.
#[derive(Debug, Clone, Default)]
pub struct Context {
    pub inputs: Vec<LabelledValue>,
    pub worksheet: Option<Title>,
    /// The titles that still hold, the nearest last.
    pub titles: Vec<Title>,
    /// A line above with a date that may or may not be the valuation date.
    pub dated_line: Option<u64>,
}

impl Context {
    /// A title ends the section before it, if that has cases. "Puts" does not end a section that names no side.
    pub fn add_title(&mut self, title: Title, follows_cases: bool) {
        let is_subsection = |last: &Title| {
            last.option_type.side.is_none()
                && title.is_plain
                && title.option_type == OptionType::of_side(title.option_type.side)
        };
        let is_full = self.titles.len() >= MOST_TITLES;
        self.titles.pop_if(|last| is_full || (follows_cases && !is_subsection(last)));
        self.titles.push(title);
    }

    pub fn add(&mut self, input: LabelledValue) {
        self.inputs.retain(|old| old.column.role() != input.column.role());
        self.inputs.push(input);
    }
}

/// Returns the column that the label makes of this value, if they suit each other.
fn labelled(label: &str, meaning: Meaning, value: &str) -> Option<Column> {
    // Over a chain, the last price is the asset's.
    let is_last = meaning.role == Role::Quote(Quote::Last);
    let meaning = if is_last {
        Meaning { role: Role::of(Parameter::SPOT), confidence: Confidence::Likely, ..meaning }
    } else {
        meaning
    };
    let mut column = Column::new(label, meaning);
    if column.role() == Role::of(Parameter::UNDERLYING) && !is_error(value) {
        column.confirm(&[value]);
    }
    ((meaning.names_a_term() || meaning.role == Role::DividendDate) && column.fits(value)).then_some(column)
}

pub fn in_row(row: &Row, options: &Options) -> Vec<LabelledValue> {
    let cells: Vec<(usize, &str)> = row.filled().take(MOST_CELLS).collect();
    let mut inputs = Vec::new();
    let mut next = 0;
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

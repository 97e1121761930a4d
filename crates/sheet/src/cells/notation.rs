//! Numbers as sheets write them, made into what would be typed after a flag.

use crate::source::kind::SourceKind;
use std::borrow::Cow;
use treelab_engine::refusal::Refusal;
use treelab_engine::text::words;
use treelab_session::dates::{DateOrder, ParsedDate, Timestamp};
use treelab_session::values::{self, Parsed};

words! {
    pub enum DecimalMark { Point = "point", Comma = "comma" }
}

const SIGNS: [char; 6] = ['$', '€', '£', '¥', '₹', '₩'];
const CODES: [&str; 12] = ["US$", "C$", "A$", "R$", "USD", "EUR", "GBP", "JPY", "CHF", "INR", "Rs.", "Rs"];
/// These marks only ever group thousands.
const GROUPERS: [char; 5] = ['\'', '’', '\u{a0}', '\u{202f}', '\u{2009}'];

impl DecimalMark {
    fn sign(self) -> char {
        if self == Self::Point { '.' } else { ',' }
    }

    fn other(self) -> Self {
        if self == Self::Point { Self::Comma } else { Self::Point }
    }
}

pub fn without_currency(cell: &str) -> Cow<'_, str> {
    if !cell.contains(|c: char| c.is_ascii_uppercase() || SIGNS.contains(&c)) {
        return cell.trim().into();
    }
    CODES.iter().fold(cell.to_owned(), |text, code| text.replace(code, "")).replace(SIGNS, "").trim().to_owned().into()
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether the whole number is cut into thousands by the marks, or as in India: 1,25,000.
fn is_grouped(whole: &str, marks: &[char]) -> bool {
    let groups: Vec<&str> = whole.split(marks).collect();
    let [first, middle @ .., last] = &groups[..] else { return false };
    let is_even = [2, 3].iter().any(|size| middle.iter().all(|group| group.len() == *size) && first.len() <= *size);
    !first.is_empty()
        && !first.starts_with('0')
        && last.len() == 3
        && is_even
        && groups.iter().all(|group| is_digits(group))
}

/// What the marks in one number can be.
#[derive(Clone, Copy, PartialEq)]
enum Marking {
    None,
    /// The number can be read only with this decimal mark.
    Proves(DecimalMark),
    /// The one mark may group thousands or start decimals, as in 1,234.
    Open(DecimalMark),
    Broken,
}

fn marking(number: &str) -> Marking {
    let Some(at) = number.rfind(['.', ',']) else { return Marking::None };
    let last = if number[at..].starts_with('.') { DecimalMark::Point } else { DecimalMark::Comma };
    match number[..at].contains(['.', ',']) {
        false if is_grouped(number, &[last.sign()]) => Marking::Open(last),
        false => Marking::Proves(last),
        true if is_grouped(number, &[last.sign()]) => Marking::Proves(last.other()),
        true if is_grouped(&number[..at], &[last.other().sign()]) => Marking::Proves(last),
        true => Marking::Broken,
    }
}

/// Splits the text into pieces, each with whether it is a run of digits and marks.
fn runs(text: &str) -> impl Iterator<Item = (&str, bool)> {
    let is_part = |byte: &u8| byte.is_ascii_digit() || b".,".contains(byte);
    let pieces = text.as_bytes().chunk_by(move |a, b| is_part(a) == is_part(b));
    pieces.map(move |piece| (str::from_utf8(piece).unwrap_or_default(), is_part(&piece[0])))
}

/// Whether a cell's numbers can be in the thousands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Magnitude {
    Small,
    Any,
}

/// Which of two ways of writing a file's cells have shown.
#[derive(Debug, Clone, Copy)]
pub struct Observed<T> {
    first: Option<T>,
    is_mixed: bool,
}

impl<T> Default for Observed<T> {
    fn default() -> Self {
        Self { first: None, is_mixed: false }
    }
}

impl<T: Copy + PartialEq> Observed<T> {
    pub fn add(&mut self, way: T) {
        self.is_mixed |= *self.first.get_or_insert(way) != way;
    }

    pub fn only(self) -> Option<T> {
        self.first.filter(|_| !self.is_mixed)
    }

    /// Returns the only way that was seen, or `default` if none was.
    pub fn only_or(self, default: T) -> Option<T> {
        if self.first.is_some() { self.only() } else { Some(default) }
    }

    /// `other` counts only where this has seen nothing.
    pub fn or(self, other: Self) -> Self {
        if self.first.is_some() { self } else { other }
    }
}

impl Observed<DecimalMark> {
    pub fn look_at(&mut self, cell: &str, size: Magnitude, origin: SourceKind) {
        for (number, _) in runs(cell).filter(|(_, is_number)| *is_number) {
            let number = number.trim_end_matches(['.', ',']);
            let mark = match (marking(number), size) {
                (Marking::Proves(mark), _) | (Marking::Open(mark), Magnitude::Small) => mark,
                (Marking::Open(_), _) if cell.contains(['$', '£']) => DecimalMark::Point,
                _ => continue,
            };
            // Between commas, 100,95 may be a list, and so may 100,105,110.
            let may_be_list =
                origin.separator() == b',' && !number.contains('.') && size == Magnitude::Any && !cell.contains(SIGNS);
            if !may_be_list && number != "0,0" {
                self.add(mark);
            }
        }
    }
}

/// How one file writes numbers and dates.
#[derive(Debug, Clone, Copy)]
pub struct Notation {
    pub origin: SourceKind,
    pub decimal_mark: Option<DecimalMark>,
    pub date_order: Option<DateOrder>,
    /// The order of dates such as 03.04.2028, for which only other dotted dates are evidence.
    pub dotted_date_order: Option<DateOrder>,
}

fn ambiguous() -> Refusal {
    Refusal::new(
        "is ambiguous: its mark may group thousands or start decimals, and the file's other numbers do not settle which",
        "give --decimal-mark point or comma, or write it without thousands marks",
    )
}

impl Notation {
    /// Returns the file's decimal mark, as far as a number with this one mark needs it.
    fn settles(self, own: DecimalMark) -> Option<DecimalMark> {
        match (own, self.origin) {
            // A workbook's numbers are written out with a point.
            (DecimalMark::Point, SourceKind::Workbook) => Some(DecimalMark::Point),
            (DecimalMark::Point, SourceKind::Separated(b',')) => self.decimal_mark.or(Some(DecimalMark::Point)),
            _ => self.decimal_mark,
        }
    }

    /// Rewrites every number in the text with a decimal point and no groups.
    pub fn with_points(self, text: &str, size: Magnitude) -> Parsed<String> {
        let plain = |(run, is_number): (&str, bool)| {
            let number = run.trim_end_matches(',');
            let decimal = match marking(number) {
                _ if !is_number => return Ok(run.to_owned()),
                Marking::None => return Ok(number.to_owned()),
                Marking::Broken if self.origin.separator() == b',' => return Ok(run.to_owned()),
                Marking::Broken => {
                    return Err(Refusal::new(
                        "has both marks, and not as thousands and decimals",
                        "put spaces between values",
                    ));
                }
                Marking::Open(own) if size == Magnitude::Any => self.settles(own).ok_or_else(ambiguous)?,
                Marking::Proves(mark) | Marking::Open(mark) => mark,
            };
            // Between commas it is a list, which its parameter refuses, unless the file has decimal commas.
            let is_list = self.origin == SourceKind::Separated(b',')
                && decimal == DecimalMark::Comma
                && self.decimal_mark != Some(decimal);
            Ok(if is_list { run.to_owned() } else { number.replace(decimal.other().sign(), "").replace(',', ".") })
        };
        runs(text).map(plain).collect()
    }

    /// Reads a cell that holds one number. If it seems to hold more, they come as a list, for the parameter to refuse.
    pub fn one(self, cell: &str, size: Magnitude) -> Parsed<String> {
        let text = tidied(cell);
        let whole = text.split(['.', ',']).next().unwrap_or_default();
        // 95 100 may be two spots whose payoff was forgotten.
        let is_clear = whole.find(' ') == Some(1) || whole.len() < text.len() || values::splits_a_number(whole, ' ');
        if is_grouped(whole, &[' ']) && is_clear {
            return self.with_points(&text.replace(' ', ""), Magnitude::Small);
        }
        self.spaced(&text, size)
    }

    /// Reads a cell that holds a value for each asset.
    pub fn several(self, cell: &str, size: Magnitude) -> Parsed<String> {
        let text = tidied(cell);
        let is_comma_list = self.origin.separator() == b',' && self.decimal_mark != Some(DecimalMark::Comma);
        let is_number = |item: &str| {
            matches!(marking(item), Marking::None | Marking::Proves(DecimalMark::Point) | Marking::Open(_))
        };
        if !is_comma_list || (text.contains(' ') && !text.contains(", ") && text.split(' ').all(is_number)) {
            return self.spaced(&text, size);
        }
        let items: Vec<&str> = text.split([' ', ',']).filter(|item| !item.is_empty()).collect();
        let joins = |pair: &[&str]| {
            pair[0].len() == 1 && pair[0] != "0" && pair[1].split('.').next().is_some_and(|whole| whole.len() == 3)
        };
        if size == Magnitude::Any
            && !text.contains(' ')
            && (marking(&text) == Marking::Open(DecimalMark::Comma) || items.windows(2).any(joins))
        {
            return Err(Refusal::new(
                "is ambiguous: its commas may group thousands or part the assets",
                "put spaces between the assets",
            ));
        }
        Ok(items.join(","))
    }

    fn spaced(self, text: &str, size: Magnitude) -> Parsed<String> {
        if values::splits_a_number(text, ' ') {
            return Err(Refusal::new(
                "is ambiguous: its spaces may group thousands or part the assets",
                "write it without thousands marks",
            ));
        }
        Ok(text.split_whitespace().map(|item| self.with_points(item, size)).collect::<Parsed<Vec<_>>>()?.join(","))
    }

    /// Returns `None` if the cell is not a date.
    pub fn date(self, cell: &str) -> Option<Parsed<Timestamp>> {
        let date = ParsedDate::parse(cell)?;
        let order = if date.is_dotted { self.dotted_date_order } else { self.date_order };
        Some(date.in_order(order).map_err(|why| why.or_else("give --date-order dmy or mdy")))
    }
}

/// Returns the cell without its currency, an accountant's brackets, and the marks that can only group thousands.
fn tidied(cell: &str) -> String {
    let text = without_currency(cell);
    let text = text
        .strip_prefix('(')
        .and_then(|rest| rest.strip_suffix(')'))
        .map_or(text.to_string(), |inside| format!("-{}", inside.trim()));
    let ungrouped = |item: &str| {
        let whole = item.split(['.', ',']).next().unwrap_or_default();
        if is_grouped(whole, &GROUPERS) { item.replace(GROUPERS, "") } else { item.replace(&GROUPERS[2..], " ") }
    };
    text.split(' ').map(ungrouped).collect::<Vec<_>>().join(" ").replace(" %", "%").replace(" bp", "bp")
}

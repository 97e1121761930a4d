//! Dates as people write them.

use crate::values::Parsed;
pub use jiff::civil::Date;
use treelab_engine::refusal::Refusal;
use treelab_engine::text::words;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
const LONGEST: usize = 80;

words! {
    /// The order of day and month in a date that is written in numbers with its year last.
    pub enum DateOrder { DayFirst = "dmy", MonthFirst = "mdy" }
}

/// The date or dates that a text can mean.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum ParsedDate {
    /// The text has one reading. It may also prove the order of day and month, as 17/03/2028 does.
    Unambiguous(Date, Option<DateOrder>),
    Ambiguous {
        day_first: Date,
        month_first: Date,
    },
}

#[derive(Clone, Copy)]
enum Part {
    Number { value: u32, digits: usize },
    Month(u32),
}

/// Splits the text before any time of day into numbers and month names. Returns `None` if it has any other word.
fn parts(text: &str) -> Option<Vec<Part>> {
    let before_time = text.split_once(':').map_or(text, |(before, _)| before.trim_end_matches(char::is_numeric));
    let lower = before_time.to_lowercase();
    let mut parts = Vec::new();
    for run in lower.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
        let words = str::from_utf8(run).ok()?.split(|c: char| " ,./-'\u{a0}\u{202f}".contains(c));
        for word in words.filter(|word| !["", "st", "nd", "rd", "th", "of", "at", "t"].contains(word)) {
            let is_short_for = |name: &&str| word.len() >= 3 && name.starts_with(word);
            if let Some(month) = MONTHS.iter().position(is_short_for) {
                parts.push(Part::Month(month as u32 + 1));
            } else if !WEEKDAYS.iter().any(is_short_for) {
                parts.push(Part::Number { value: word.parse().ok()?, digits: word.len() });
            }
        }
    }
    Some(parts)
}

fn on(year: u32, month: u32, day: u32) -> Option<Date> {
    let year = Some(if year < 100 { 2000 + year } else { year }).filter(|year| (1900..3000).contains(year))?;
    Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?).ok()
}

/// Reads a six-digit date, as option symbols contain.
pub fn from_yymmdd(digits: u32) -> Option<Date> {
    on(digits / 10_000, digits / 100 % 100, digits % 100)
}

impl ParsedDate {
    pub fn parse(text: &str) -> Option<Self> {
        use Part::{Month, Number};
        let text = Some(text.trim()).filter(|text| text.len() <= LONGEST)?;
        let date = match parts(text)?[..] {
            [Number { value, digits: 8 }] if text.len() == 8 => from_yymmdd(value),
            [
                Number { value: year, digits: 4 },
                Month(month) | Number { value: month, .. },
                Number { value: day, .. },
            ]
            | [Month(month), Number { value: day, .. }, Number { value: year, digits: 2 | 4 }]
            | [Number { value: day, .. }, Month(month), Number { value: year, digits: 2 | 4 }] => on(year, month, day),
            [Number { value: first, .. }, Number { value: second, .. }, Number { value: year, digits: 2 | 4 }] => {
                return Self::in_numbers(text, on(year, second, first), on(year, first, second));
            }
            _ => None,
        };
        date.map(|date| Self::Unambiguous(date, None))
    }

    fn in_numbers(text: &str, day_first: Option<Date>, month_first: Option<Date>) -> Option<Self> {
        let has = |mark: char| text.matches(mark).count() >= 2;
        Some(match (day_first, month_first) {
            _ if !(has('/') || has('-') || has('.')) => return None,
            // By convention, a date that is written with points has its day first.
            (Some(date), _) if has('.') || day_first == month_first => Self::Unambiguous(date, None),
            (Some(day_first), Some(month_first)) => Self::Ambiguous { day_first, month_first },
            (Some(date), None) => Self::Unambiguous(date, Some(DateOrder::DayFirst)),
            (None, date) => Self::Unambiguous(date?, Some(DateOrder::MonthFirst)),
        })
    }

    pub fn date(self, order: Option<DateOrder>) -> Parsed<Date> {
        match (self, order) {
            (Self::Unambiguous(date, _), _)
            | (Self::Ambiguous { day_first: date, .. }, Some(DateOrder::DayFirst))
            | (Self::Ambiguous { month_first: date, .. }, Some(DateOrder::MonthFirst)) => Ok(date),
            (Self::Ambiguous { day_first, month_first }, None) => Err(Refusal::new(
                "is an ambiguous date: the order of its day and month is not known",
                format!("write {day_first} or {month_first}"),
            )),
        }
    }
}

pub fn today() -> Date {
    jiff::ZonedDateTime::now().date()
}

pub fn parse(text: &str) -> Parsed<Date> {
    match ParsedDate::parse(text) {
        Some(written) => written.date(None),
        None if text.trim().eq_ignore_ascii_case("today") => Ok(today()),
        None => Err(Refusal::new("is not a date", "write it like 2028-03-17")),
    }
}

pub fn days_between(from: Date, to: Date) -> f64 {
    from.duration_until(to).as_hours() as f64 / 24.0
}

pub fn days_after(date: Date, days: i64) -> Date {
    date.saturating_add(jiff::SignedDuration::from_hours(24 * days))
}

//! Dates as people write them.

pub use crate::terms::clock::TimeOfDay;
use crate::values::Parsed;
use jiff::civil::Date;
use std::fmt;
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
/// No date is shorter than 1/2/28, and none with a weekday and a time of day is longer than 80 bytes.
const LENGTHS: std::ops::RangeInclusive<usize> = 6..=80;
/// Two-digit years from this one on are in the 1900s, as in POSIX `strptime`.
const FIRST_YEAR_OF_1900S: u32 = 69;

words! {
    /// The order of day and month in a date that is written in numbers with its year last.
    pub enum DateOrder { DayFirst = "dmy", MonthFirst = "mdy" }
}

/// A date, with its time of day if one was stated.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Timestamp {
    pub date: Date,
    pub time: Option<TimeOfDay>,
}

impl Timestamp {
    pub fn without_time(self) -> Self {
        self.date.into()
    }

    /// Whether both have a time of day and only one names its zone, so that the hours between them are not known.
    pub fn differs_in_zone(self, other: Self) -> bool {
        self.time.zip(other.time).is_some_and(|(own, other)| own.has_zone() != other.has_zone())
    }
}

impl From<Date> for Timestamp {
    fn from(date: Date) -> Self {
        Self { date, time: None }
    }
}

impl fmt::Display for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.date)?;
        self.time.map_or(Ok(()), |time| write!(f, " {time}"))
    }
}

/// The date or dates that a text can mean.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ParsedDate {
    readings: Readings,
    time: Option<TimeOfDay>,
    /// Whether it is written like 17.03.2028. By convention, such a date has its day first.
    pub is_dotted: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Readings {
    /// The text has one reading. It may also prove the order of day and month, as 17/03/2028 does.
    One(Date, Option<DateOrder>),
    Two {
        day_first: Date,
        month_first: Date,
    },
}

#[derive(Clone, Copy)]
enum Part {
    Number { value: u32, digits: usize },
    Month(u32),
}

/// Splits the text into numbers and month names. Returns `None` if it has any other word.
fn parts(text: &str) -> Option<Vec<Part>> {
    let lower = text.to_lowercase();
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
    let year = match year {
        0..FIRST_YEAR_OF_1900S => 2000 + year,
        FIRST_YEAR_OF_1900S..100 => 1900 + year,
        1900..3000 => year,
        _ => return None,
    };
    Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?).ok()
}

/// Reads a six-digit date, as option symbols contain, or an eight-digit one.
pub fn from_yymmdd(digits: u32) -> Option<Date> {
    on(digits / 10_000, digits / 100 % 100, digits % 100)
}

/// Whether the text is a number such as 1250.75. Most cells of a sheet are, and this test is much quicker than parsing.
fn is_decimal(text: &str) -> bool {
    let others = text.bytes().filter(|byte| !byte.is_ascii_digit());
    others.clone().eq([b'.']) || (others.count() == 0 && text.len() != 8)
}

impl ParsedDate {
    pub fn parse(text: &str) -> Option<Self> {
        use Part::{Month, Number};
        let text = Some(text.trim()).filter(|text| LENGTHS.contains(&text.len()) && !is_decimal(text))?;
        let (text, time) = match text.split_once(':') {
            Some((before, _)) => {
                let (date, time) = text.split_at(before.trim_end_matches(char::is_numeric).len());
                (date.trim_end(), Some(TimeOfDay::parse(time)?))
            }
            None => (text, None),
        };
        let has = |mark: char| text.matches(mark).count() >= 2;
        let readings = match parts(text)?[..] {
            [Number { value, digits: 8 }] if text.len() == 8 => Readings::One(from_yymmdd(value)?, None),
            [
                Number { value: year, digits: 4 },
                Month(month) | Number { value: month, .. },
                Number { value: day, .. },
            ]
            | [Month(month), Number { value: day, .. }, Number { value: year, digits: 2 | 4 }]
            | [Number { value: day, .. }, Month(month), Number { value: year, digits: 2 | 4 }] => {
                Readings::One(on(year, month, day)?, None)
            }
            [Number { value: first, .. }, Number { value: second, .. }, Number { value: year, digits: 2 | 4 }]
                if has('/') || has('-') || has('.') =>
            {
                match (on(year, second, first), on(year, first, second)) {
                    (Some(date), _) if first == second => Readings::One(date, None),
                    (Some(day_first), Some(month_first)) => Readings::Two { day_first, month_first },
                    (Some(date), None) => Readings::One(date, Some(DateOrder::DayFirst)),
                    (None, date) => Readings::One(date?, Some(DateOrder::MonthFirst)),
                }
            }
            _ => return None,
        };
        Some(Self { readings, time, is_dotted: has('.') })
    }

    /// Returns the order of day and month, if the text can be read in only one.
    pub fn proven_order(self) -> Option<DateOrder> {
        if let Readings::One(_, order) = self.readings { order } else { None }
    }

    pub fn time(self) -> Option<TimeOfDay> {
        self.time
    }

    /// Returns the date as `order` reads it. With no order, a text that has two readings is refused.
    pub fn in_order(self, order: Option<DateOrder>) -> Parsed<Timestamp> {
        match (self.readings, order) {
            (Readings::One(date, _), _)
            | (Readings::Two { day_first: date, .. }, Some(DateOrder::DayFirst))
            | (Readings::Two { month_first: date, .. }, Some(DateOrder::MonthFirst)) => {
                Ok(Timestamp { date, time: self.time })
            }
            (Readings::Two { day_first, month_first }, None) => Err(Refusal::new(
                "is an ambiguous date: the order of its day and month is not known",
                format!("write {day_first} or {month_first}"),
            )),
        }
    }

    /// Returns the date where nothing states an order, so that only a dotted date has one.
    pub fn by_convention(self) -> Parsed<Timestamp> {
        self.in_order(self.is_dotted.then_some(DateOrder::DayFirst))
    }
}

pub fn today() -> Timestamp {
    jiff::ZonedDateTime::now().date().into()
}

pub fn parse(text: &str) -> Parsed<Timestamp> {
    match ParsedDate::parse(text) {
        Some(written) => written.by_convention(),
        None if text.trim().eq_ignore_ascii_case("today") => Ok(today()),
        None => Err(Refusal::new("is not a date", "write it like 2028-03-17")),
    }
}

/// The times of day count only if both have one.
pub fn days_between(from: Timestamp, to: Timestamp) -> f64 {
    let seconds = from.time.zip(to.time).map_or(0, |(from, to)| from.seconds_until(to));
    (from.date.duration_until(to.date).as_hours() as f64 * 3600.0 + f64::from(seconds)) / 86_400.0
}

pub fn days_after(start: Timestamp, days: i64) -> Timestamp {
    Timestamp { date: start.date.saturating_add(jiff::SignedDuration::from_hours(24 * days)), ..start }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_date_is_written_back_in_a_form_that_reads_the_same() {
        for (text, expected) in [
            ("17-Mar-99", "1999-03-17"),
            ("17-Mar-30", "2030-03-17"),
            ("03.04.2028", "2028-04-03"),
            ("03.17.2028", "2028-03-17"),
            ("20280317 09:30", "2028-03-17 09:30"),
            ("2028-03-17T16:00:05.250Z", "2028-03-17 16:00:05+00:00"),
            ("January 17, 2028 at 4:15 PM EST", "2028-01-17 16:15-05:00"),
            ("17/03/2028 12:05 a.m. ET", "2028-03-17 00:05"),
            ("2028-03-17 15:30 +0530", "2028-03-17 15:30+05:30"),
        ] {
            let date = parse(text).unwrap();
            assert_eq!(date.to_string(), expected);
            assert_eq!(parse(expected), Ok(date));
        }
        assert!(parse("2028-03-17 25:00").is_err() && parse("03/04/2028").is_err());
    }

    #[test]
    fn times_of_day_count_when_both_dates_have_one() {
        let hours = |from, to| 24.0 * days_between(parse(from).unwrap(), parse(to).unwrap());
        assert_eq!(hours("2028-03-17 09:30", "2028-03-17 16:00"), 6.5);
        assert_eq!(hours("2028-03-17 13:30Z", "2028-03-17 4:00 PM EDT"), 6.5);
        assert_eq!(hours("2028-03-16 09:30", "2028-03-17"), 24.0);
    }
}

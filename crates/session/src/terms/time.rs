//! A time as it was stated: in years, in another unit, or as a date.

use crate::terms::dates::{ParsedDate, Timestamp};
use crate::values::{self, Parsed};
use std::fmt;
use treelab_engine::Dividend;
use treelab_engine::refusal::Refusal;
use treelab_engine::text::exact;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TimeUnit {
    Years,
    Months,
    Weeks,
    Days,
}

impl TimeUnit {
    pub fn named(word: &str) -> Option<Self> {
        Some(match word {
            "y" | "yr" | "yrs" | "year" | "years" => Self::Years,
            "m" | "mo" | "mos" | "mth" | "mths" | "month" | "months" => Self::Months,
            "w" | "wk" | "wks" | "week" | "weeks" => Self::Weeks,
            "d" | "day" | "days" => Self::Days,
            _ => return None,
        })
    }

    pub fn letter(self) -> &'static str {
        match self {
            Self::Years => "y",
            Self::Months => "m",
            Self::Weeks => "w",
            Self::Days => "d",
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Time {
    /// A number with no unit: years, or periods where those are counted.
    Plain(f64),
    In(f64, TimeUnit),
    On(Timestamp),
}

impl Time {
    pub fn parse(text: &str) -> Parsed<Self> {
        if let Some(written) = ParsedDate::parse(text) {
            return written.by_convention().map(Self::On);
        }
        let text = text.trim().to_lowercase();
        let count = text.trim_end_matches('.').trim_end_matches(char::is_alphabetic);
        let unit = text[count.len()..].trim_end_matches('.');
        let parsed = match (fraction(count.trim_end_matches('-')), unit) {
            // Twelfths of a year are kept as months, which gives exactly the same number of years.
            (Some([months, 12.0]), "") => Some(Self::In(months, TimeUnit::Months)),
            (Some([numerator, denominator]), "") => Some(Self::Plain(numerator / denominator)),
            (Some([numerator, denominator]), unit) => {
                TimeUnit::named(unit).map(|unit| Self::In(numerator / denominator, unit))
            }
            (None, _) => None,
        };
        parsed
            .ok_or(Refusal::new("is not a length of time or a date", "write years, or 2/12, 6m, 3w, 30d or 2028-03-17"))
    }
}

/// Parses a fraction into its numerator and denominator. A plain number has the denominator 1.
fn fraction(text: &str) -> Option<[f64; 2]> {
    let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
    let [numerator, denominator] = [values::number(numerator).ok()?, values::number(denominator).ok()?];
    (numerator / denominator).is_finite().then_some([numerator, denominator])
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Plain(count) => f.write_str(&exact(*count)),
            Self::In(count, unit) => write!(f, "{}{}", exact(*count), unit.letter()),
            Self::On(date) => write!(f, "{date}"),
        }
    }
}

pub fn parse_dividend(text: &str) -> Parsed<Dividend<Time>> {
    let usage = Refusal::new("is not TIME:AMOUNT", "write it like 6m:1.5 for cash, or 6m:3% for a share of the price");
    let (time, amount) = text.rsplit_once(':').ok_or(usage)?;
    let is_proportional = amount.trim().ends_with('%');
    let amount = if is_proportional { values::rate(amount)? } else { values::number(amount)? };
    Ok(Dividend::on(Time::parse(time)?, amount, is_proportional))
}

/// Returns the text that [`parse_dividend`] reads back.
pub fn dividend_text(dividend: &Dividend<Time>) -> String {
    format!("{}:{}", dividend.time, dividend.payment())
}

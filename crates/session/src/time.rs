//! A time as it was stated: in years, in another unit, or as a date.

use super::dates::{Date, Written};
use super::values::{self, Parsed};
use std::fmt;
use treelab_engine::Dividend;
use treelab_engine::refusal::Refusal;
use treelab_engine::text::exact;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Span {
    Years,
    Months,
    Weeks,
    Days,
}

impl Span {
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
    In(f64, Span),
    On(Date),
}

impl Time {
    pub fn parse(text: &str) -> Parsed<Self> {
        if let Some(written) = Written::parse(text) {
            return written.date(None).map(Self::On);
        }
        let text = text.trim().to_lowercase();
        let count = text.trim_end_matches('.').trim_end_matches(char::is_alphabetic);
        let unit = text[count.len()..].trim_end_matches('.');
        let parsed = match (fraction(count.trim_end_matches('-')), unit) {
            // Twelfths of a year are months, to the last bit.
            (Some([months, 12.0]), "") => Some(Self::In(months, Span::Months)),
            (Some([above, below]), "") => Some(Self::Plain(above / below)),
            (Some([above, below]), unit) => Span::named(unit).map(|span| Self::In(above / below, span)),
            (None, _) => None,
        };
        parsed
            .ok_or(Refusal::new("is not a length of time or a date", "write years, or 2/12, 6m, 3w, 30d or 2028-03-17"))
    }
}

/// The numbers above and below the stroke; the latter is 1 where there is none.
fn fraction(text: &str) -> Option<[f64; 2]> {
    let (above, below) = text.split_once('/').unwrap_or((text, "1"));
    let [above, below] = [values::number(above).ok()?, values::number(below).ok()?];
    (above / below).is_finite().then_some([above, below])
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Plain(count) => f.write_str(&exact(*count)),
            Self::In(count, span) => write!(f, "{}{}", exact(*count), span.letter()),
            Self::On(date) => write!(f, "{date}"),
        }
    }
}

pub fn parse_dividend(text: &str) -> Parsed<Dividend<Time>> {
    let usage = Refusal::new("is not TIME:AMOUNT", "write it like 6m:1.5 for cash, or 6m:3% for a share of the price");
    let (time, amount) = text.split_once(':').ok_or(usage)?;
    let is_proportional = amount.trim().ends_with('%');
    let amount = if is_proportional { values::rate(amount)? } else { values::number(amount)? };
    Ok(Dividend::on(Time::parse(time)?, amount, is_proportional))
}

/// The text that [`parse_dividend`] reads back.
pub fn dividend_text(dividend: &Dividend<Time>) -> String {
    format!("{}:{}", dividend.time, dividend.payment())
}

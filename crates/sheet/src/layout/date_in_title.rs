//! A date among the words of a title, such as "Positions as of 18 Sep 2026".

use crate::cells::cell::Row;
use crate::headings::column::{Column, names_an_event};
use crate::headings::heading::{self, Confidence, Meaning, Role};
use crate::layout::labelled::LabelledValue;
use treelab_session::dates::{self, DateOrder, ParsedDate};
use treelab_session::parameters::Parameter;

/// "Sep 18, 2026 at 4:00 PM" has this many words.
const LONGEST_DATE: usize = 6;
const INTRODUCTIONS: [&[&str]; 5] = [&["as", "of"], &["as", "at"], &["as", "on"], &["asof"], &["valued", "on"]];

pub enum DateInTitle {
    Valuation(Box<LabelledValue>),
    /// A day before today, which may or may not be the valuation date.
    Unexplained,
}

impl DateInTitle {
    pub fn of(row: &Row) -> Option<Self> {
        let text = Some(row.text()).filter(|text| !text.starts_with('#'))?;
        let words: Vec<&str> = text.split_whitespace().take(40).collect();
        let mut found = None;
        for start in 0..words.len() {
            let Some((value, date)) = leading_date(&words[start..]) else { continue };
            let before = heading::split(&words[..start].join(" "));
            let before: Vec<&str> = before.iter().map(String::as_str).collect();
            if let Some(label) = INTRODUCTIONS.iter().find(|label| before.ends_with(label)) {
                let role = Role::of(Parameter::VALUATION_DATE);
                let column =
                    Column::new(&label.join(" "), Meaning { role, confidence: Confidence::Likely, ..Meaning::UNREAD });
                return Some(Self::Valuation(Box::new(LabelledValue { line: row.line, column, value, at: None })));
            }
            let is_past = |order| date.in_order(Some(order)).is_ok_and(|day| day.date < dates::today().date);
            if !names_an_event(&before) && [DateOrder::DayFirst, DateOrder::MonthFirst].into_iter().any(is_past) {
                found = Some(Self::Unexplained);
            }
        }
        found
    }
}

/// Returns the longest run of the first words that is a date.
fn leading_date(words: &[&str]) -> Option<(String, ParsedDate)> {
    (1..=words.len().min(LONGEST_DATE)).rev().find_map(|count| {
        let text = words[..count].join(" ").trim_matches(|c: char| !c.is_alphanumeric()).to_owned();
        ParsedDate::parse(&text).map(|date| (text, date))
    })
}

//! A page's question: what is asked, what may be answered, and where the right answer comes from.

use super::values::{self, Parsed, clean};
use std::fmt;
use treelab_engine::Error;
use treelab_engine::error::refuse;
use treelab_engine::refusal::Refusal;
use treelab_engine::text::{Word, exact, exact_percent, words};

/// A choice is picked by its letter, and lists use the letters after these.
pub const LETTERS: [char; 8] = ['a', 'b', 'c', 'd', 'e', 'f', 'g', 'h'];
const LONGEST_CHOICE: usize = 120;

words! {
    /// What the engine can be asked for, of the selected scheme at the cursor.
    pub enum Fact {
        Price = "price", Limit = "limit", Error = "error", ErrorSign = "error-sign", Order = "order", Best = "best",
        Node = "node", Shares = "shares", Probability = "probability", Decision = "decision",
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Response {
    /// Its index.
    Choice(usize),
    Number(f64),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Solution {
    Given(Response),
    Computed(Fact),
}

/// How far a number may be from the truth.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Margin {
    Share(f64),
    Amount(f64),
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Question {
    /// Empty on a page that asks nothing.
    pub text: String,
    pub choices: Vec<String>,
    /// `None` for a matter of opinion.
    pub solution: Option<Solution>,
    pub margin: Margin,
    pub explanation: String,
}

impl Fact {
    /// Whether it is read off the tree's diagram.
    pub fn is_at_a_node(self) -> bool {
        matches!(self, Self::Node | Self::Shares | Self::Probability | Self::Decision)
    }
}

impl Solution {
    pub fn parse(text: &str) -> Parsed<Self> {
        let letter = LETTERS.iter().position(|letter| text.trim().eq_ignore_ascii_case(&letter.to_string()));
        match (letter, values::rate(text), Fact::from_word(text)) {
            (Some(index), ..) => Ok(Self::Given(Response::Choice(index))),
            (_, Ok(number), _) => Ok(Self::Given(Response::Number(number))),
            (.., Ok(fact)) => Ok(Self::Computed(fact)),
            _ => Err(Refusal::new(
                "is not known",
                format!("give a number, a choice's letter, or one of {}", Fact::words().join(", ")),
            )),
        }
    }
}

impl fmt::Display for Solution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Given(Response::Choice(index)) => write!(f, "{}", LETTERS[*index]),
            Self::Given(Response::Number(number)) => f.write_str(&exact(*number)),
            Self::Computed(fact) => write!(f, "{fact}"),
        }
    }
}

impl Default for Margin {
    fn default() -> Self {
        Self::Share(0.01)
    }
}

impl Margin {
    pub fn parse(text: &str) -> Parsed<Self> {
        match values::rate(text)? {
            ..0.0 => Err(Refusal::new("is negative", "write it like 0.05 or 2%")),
            share if text.contains('%') => Ok(Self::Share(share)),
            amount => Ok(Self::Amount(amount)),
        }
    }

    pub fn admits(self, number: f64, truth: f64) -> bool {
        let allowed = match self {
            Self::Share(share) => share * truth.abs(),
            Self::Amount(amount) => amount,
        };
        // A number on the margin's edge must not lose by rounding.
        (number - truth).abs() <= allowed + 1e-12 * truth.abs().max(1.0)
    }
}

impl fmt::Display for Margin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&match self {
            Self::Share(share) => exact_percent(*share),
            Self::Amount(amount) => exact(*amount),
        })
    }
}

impl Question {
    pub fn parse_choices(text: &str) -> Parsed<Vec<String>> {
        if values::is_none(text) {
            return Ok(Vec::new());
        }
        let choices: Vec<String> = text.split('|').map(|choice| clean(choice).trim().to_owned()).collect();
        if !(2..=LETTERS.len()).contains(&choices.len()) || choices.iter().any(String::is_empty) {
            return Err(Refusal::new(
                format!("is not 2 to {} choices", LETTERS.len()),
                "write them like rises | falls",
            ));
        }
        if choices.iter().any(|choice| choice.chars().count() > LONGEST_CHOICE) {
            return Err(Refusal::new("has too long a choice", format!("keep each within {LONGEST_CHOICE} characters")));
        }
        Ok(choices)
    }

    pub fn is_asked(&self) -> bool {
        !self.text.is_empty()
    }

    pub fn fact(&self) -> Option<Fact> {
        if let Some(Solution::Computed(fact)) = self.solution { Some(fact) } else { None }
    }

    /// What a student picks from, given the page's models; nothing where the answer is a number.
    pub fn options(&self, models: Vec<String>) -> Vec<String> {
        match self.fact() {
            Some(Fact::ErrorSign) => ["too low", "too high", "exact"].map(String::from).into(),
            Some(Fact::Decision) => ["hold", "exercise"].map(String::from).into(),
            Some(Fact::Best) => models,
            _ => self.choices.clone(),
        }
    }

    /// Refuses an answer that does not go with the choices.
    pub fn check(&self, models: usize) -> Result<(), Error> {
        let Some(solution) = self.solution else { return Ok(()) };
        let has_words = self.choices.iter().any(|choice| values::rate(choice).is_err());
        match solution {
            Solution::Given(Response::Choice(index)) if index >= self.choices.len() => refuse!(
                "answer",
                "answer {solution} is not among the {} choices; give the choices first, or another letter",
                self.choices.len()
            ),
            Solution::Given(Response::Choice(_)) => {}
            Solution::Computed(Fact::Best) if models > LETTERS.len() => {
                refuse!("answer", "answer best chooses among {models} models; keep at most {}", LETTERS.len())
            }
            Solution::Computed(Fact::ErrorSign | Fact::Decision | Fact::Best) if !self.choices.is_empty() => {
                refuse!("answer", "answer {solution} has choices of its own; set choices to none")
            }
            _ if has_words => {
                refuse!("answer", "answer {solution} is a number, and the choices are not; give the right one's letter")
            }
            _ => {}
        }
        Ok(())
    }
}

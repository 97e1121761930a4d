//! A page's question: what is asked, what may be answered, and where the right answer comes from.

use crate::parameters::Parameter;
use crate::values::{self, Parsed, clean};
use std::fmt;
use treelab_engine::Error;
use treelab_engine::error::refuse;
use treelab_engine::refusal::Refusal;
use treelab_engine::text::{Word, exact, exact_percent, words};

/// The keys that pick a choice. Lists in the lab bind only later letters, so the two do not clash.
pub const LETTERS: [char; 8] = ['a', 'b', 'c', 'd', 'e', 'f', 'g', 'h'];
const LONGEST_CHOICE: usize = 120;

words! {
    /// A right answer that the engine computes for the selected scheme at the cursor.
    pub enum ComputedValue {
        Price = "price", Limit = "limit", Error = "error", ErrorSign = "error-sign", Order = "order", Best = "best",
        Node = "node", Shares = "shares", Probability = "probability", Decision = "decision",
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Response {
    /// The index of the picked choice.
    Choice(usize),
    Number(f64),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Solution {
    Given(Response),
    Computed(ComputedValue),
}

/// How far a numeric answer may be from the right one.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum AnswerTolerance {
    Relative(f64),
    Absolute(f64),
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Question {
    /// The text is empty on a page that asks nothing.
    pub text: String,
    pub choices: Vec<String>,
    /// The solution is `None` if the question is a matter of opinion.
    pub solution: Option<Solution>,
    pub tolerance: AnswerTolerance,
    pub explanation: String,
}

impl ComputedValue {
    /// Whether the value is read from a node of the tree's diagram.
    pub fn is_at_a_node(self) -> bool {
        matches!(self, Self::Node | Self::Shares | Self::Probability | Self::Decision)
    }
}

impl Solution {
    pub fn parse(text: &str) -> Parsed<Self> {
        let letter = LETTERS.iter().position(|letter| text.trim().eq_ignore_ascii_case(&letter.to_string()));
        match (letter, values::rate(text), ComputedValue::from_word(text)) {
            (Some(index), ..) => Ok(Self::Given(Response::Choice(index))),
            (_, Ok(number), _) => Ok(Self::Given(Response::Number(number))),
            (.., Ok(computed_value)) => Ok(Self::Computed(computed_value)),
            _ => Err(Refusal::new(
                "is not known",
                format!("give a number, a choice's letter, or one of {}", ComputedValue::words().join(", ")),
            )),
        }
    }
}

impl fmt::Display for Solution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Given(Response::Choice(index)) => write!(f, "{}", LETTERS[*index]),
            Self::Given(Response::Number(number)) => f.write_str(&exact(*number)),
            Self::Computed(computed_value) => write!(f, "{computed_value}"),
        }
    }
}

impl Default for AnswerTolerance {
    fn default() -> Self {
        Self::Relative(0.01)
    }
}

impl AnswerTolerance {
    pub fn parse(text: &str) -> Parsed<Self> {
        match values::rate(text)? {
            ..0.0 => Err(Refusal::new("is negative", "write it like 0.05 or 2%")),
            share if text.contains('%') => Ok(Self::Relative(share)),
            amount => Ok(Self::Absolute(amount)),
        }
    }

    pub fn admits(self, number: f64, truth: f64) -> bool {
        let allowed = match self {
            Self::Relative(share) => share * truth.abs(),
            Self::Absolute(amount) => amount,
        };
        // The extra allowance keeps rounding error from failing an answer at the edge of the tolerance.
        (number - truth).abs() <= allowed + 1e-12 * truth.abs().max(1.0)
    }
}

impl fmt::Display for AnswerTolerance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&match self {
            Self::Relative(share) => exact_percent(*share),
            Self::Absolute(amount) => exact(*amount),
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

    pub fn computed_value(&self) -> Option<ComputedValue> {
        if let Some(Solution::Computed(computed_value)) = self.solution { Some(computed_value) } else { None }
    }

    /// Returns the answers that a student picks from, given the page's models. A numeric question has none.
    pub fn options(&self, models: Vec<String>) -> Vec<String> {
        match self.computed_value() {
            Some(ComputedValue::ErrorSign) => ["too low", "too high", "exact"].map(String::from).into(),
            Some(ComputedValue::Decision) => ["hold", "exercise"].map(String::from).into(),
            Some(ComputedValue::Best) => models,
            _ => self.choices.clone(),
        }
    }

    /// Refuses an answer that does not go with the choices.
    pub fn check(&self, models: usize) -> Result<(), Error> {
        let Some(solution) = self.solution else { return Ok(()) };
        let has_words = self.choices.iter().any(|choice| values::rate(choice).is_err());
        match solution {
            Solution::Given(Response::Choice(index)) if index >= self.choices.len() => refuse!(
                Parameter::ANSWER.name,
                "answer {solution} is not among the {} choices; give the choices first, or another letter",
                self.choices.len()
            ),
            Solution::Given(Response::Choice(_)) => {}
            Solution::Computed(ComputedValue::Best) if models > LETTERS.len() => {
                refuse!(
                    Parameter::ANSWER.name,
                    "answer best chooses among {models} models; keep at most {}",
                    LETTERS.len()
                )
            }
            Solution::Computed(ComputedValue::ErrorSign | ComputedValue::Decision | ComputedValue::Best)
                if !self.choices.is_empty() =>
            {
                refuse!(Parameter::ANSWER.name, "answer {solution} has choices of its own; set choices to none")
            }
            _ if has_words => {
                refuse!(
                    Parameter::ANSWER.name,
                    "answer {solution} is a number, and the choices are not; give the right one's letter"
                )
            }
            _ => {}
        }
        Ok(())
    }
}

//! One asking of a question, and how the responses spread around the correct answer.

use super::{CorrectAnswer, Table};
use serde_json::{Value, json};
use treelab_engine::text::{number, rounded};
use treelab_session::{Experiment, LETTERS, Question, Response};

/// Wrong numbers that get a bar of their own, if several students gave them.
const COMMON_MISTAKES: usize = 2;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Phase {
    Open,
    Closed,
    Revealed,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Poll {
    pub id: u64,
    pub title: String,
    pub question: Question,
    pub options: Vec<String>,
    pub phase: Phase,
    /// The answer at the terms that the page had when it was revealed.
    pub correct_answer: CorrectAnswer,
    /// A class's, without names, once it is closed.
    pub responses: Vec<Response>,
}

/// One student's answer to one poll.
#[derive(Debug, Clone, PartialEq)]
pub struct Ballot {
    pub poll: u64,
    pub student: u64,
    pub name: String,
    pub response: Response,
}

/// The students who answered alike.
#[derive(Debug, Clone, PartialEq)]
pub struct AnswerGroup {
    pub label: String,
    pub count: usize,
    pub is_right: bool,
}

impl Poll {
    pub fn new(id: u64, experiment: &Experiment) -> Self {
        Self {
            id,
            title: experiment.title.clone(),
            question: experiment.question.clone(),
            options: experiment.options(),
            phase: Phase::Open,
            correct_answer: CorrectAnswer::Pending,
            responses: Vec::new(),
        }
    }

    pub fn accepts(&self, response: Response) -> bool {
        self.phase == Phase::Open
            && match response {
                Response::Choice(index) => index < self.options.len(),
                Response::Number(number) => self.options.is_empty() && number.is_finite(),
            }
    }

    /// Returns `None` if there is no correct answer to judge by.
    pub fn is_right(&self, response: Response) -> Option<bool> {
        match (response, &self.correct_answer) {
            (Response::Number(own), CorrectAnswer::Known(Response::Number(correct_answer))) => {
                Some(self.question.tolerance.admits(own, *correct_answer))
            }
            (_, CorrectAnswer::Known(correct_answer)) => Some(response == *correct_answer),
            _ => None,
        }
    }

    pub fn spelled(&self, response: Response) -> String {
        match response {
            Response::Choice(index) => {
                format!("{}) {}", LETTERS[index], self.options.get(index).map_or("", String::as_str))
            }
            Response::Number(value) => number(value),
        }
    }

    pub fn spelled_options(&self) -> Vec<String> {
        (0..self.options.len()).map(|index| self.spelled(Response::Choice(index))).collect()
    }

    /// States the correct answer in a sentence.
    pub fn verdict(&self) -> String {
        match &self.correct_answer {
            CorrectAnswer::Pending => "computing…".into(),
            CorrectAnswer::Opinion => "No answer is wrong.".into(),
            CorrectAnswer::Known(correct_answer) => format!("The answer is {}.", self.spelled(*correct_answer)),
            CorrectAnswer::Unavailable(why) => format!("There is no answer at these terms: {why}."),
        }
    }

    /// Returns a group for each choice. Numbers are grouped into the right ones, the commonest others and the rest, in
    /// rising order.
    pub fn spread(&self) -> Vec<AnswerGroup> {
        if self.options.is_empty() {
            return self.spread_of_numbers();
        }
        let group = |choice: Response| AnswerGroup {
            label: self.spelled(choice),
            count: self.responses.iter().filter(|response| **response == choice).count(),
            is_right: self.is_right(choice) == Some(true),
        };
        (0..self.options.len()).map(Response::Choice).map(group).collect()
    }

    fn spread_of_numbers(&self) -> Vec<AnswerGroup> {
        let is_right = |value: &f64| self.is_right(Response::Number(*value)) == Some(true);
        let numbers = self.responses.iter().filter_map(|response| match response {
            Response::Number(value) => Some(*value),
            Response::Choice(_) => None,
        });
        let (right, mut others): (Vec<f64>, Vec<f64>) = numbers.partition(is_right);
        others.sort_by(f64::total_cmp);
        let correct_answer = if let CorrectAnswer::Known(Response::Number(correct_answer)) = self.correct_answer {
            Some(correct_answer)
        } else {
            None
        };
        let Some(middle) = correct_answer.or(others.get(others.len() / 2).copied()) else { return Vec::new() };

        let mut alike: Vec<&[f64]> = others.chunk_by(|a, b| rounded(*a, 3) == rounded(*b, 3)).collect();
        alike.sort_by_key(|group| std::cmp::Reverse(group.len()));
        let common = alike.iter().take(COMMON_MISTAKES).take_while(|group| group.len() > 1).count();
        let rest = alike.split_off(common).concat();
        let (lower, higher): (Vec<f64>, Vec<f64>) = rest.into_iter().partition(|value| *value < middle);
        let mut groups: Vec<(f64, AnswerGroup)> = Vec::new();
        for group in alike.into_iter().chain([&lower[..], &higher[..]]).filter(|group| !group.is_empty()) {
            let [from, to] = [f64::min, f64::max].map(|end| group.iter().copied().fold(group[0], end));
            let [first, last] = [from, to].map(|end| number(rounded(end, 3)));
            let label = if first == last { first } else { format!("{first} to {last}") };
            groups.push((from, AnswerGroup { label, count: group.len(), is_right: false }));
        }
        groups.extend(correct_answer.map(|correct_answer| {
            let label = format!("{} ± {}", number(rounded(correct_answer, 4)), self.question.tolerance);
            (correct_answer, AnswerGroup { label, count: right.len(), is_right: true })
        }));
        groups.sort_by(|a, b| a.0.total_cmp(&b.0));
        groups.into_iter().map(|(_, group)| group).collect()
    }
}

/// Returns a row for each ballot. The `truth` column is empty for a question that was never revealed.
pub fn answers_table<'a>(polls: impl Iterator<Item = &'a Poll>, ballots: &[Ballot]) -> Table {
    let mut rows = Vec::new();
    let answered = polls.filter(|poll| ballots.iter().any(|ballot| ballot.poll == poll.id));
    for (poll, round) in answered.zip(1..) {
        let cell = |response: Response| match response {
            Response::Number(value) => json!(value),
            choice => json!(poll.spelled(choice)),
        };
        let correct_answer = if let CorrectAnswer::Known(correct_answer) = poll.correct_answer {
            cell(correct_answer)
        } else {
            Value::Null
        };
        for Ballot { student, name, response, .. } in ballots.iter().filter(|ballot| ballot.poll == poll.id) {
            let answer = cell(*response);
            let is_right = poll.is_right(*response);
            rows.push(json!([round, poll.title, poll.question.text, student, name, answer, correct_answer, is_right]));
        }
    }
    Table::new(&["round", "page", "question", "student", "name", "answer", "truth", "is_right"], rows)
}

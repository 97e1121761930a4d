//! The parameters of the question that a page asks.

use super::declare::{assign, limited_text, optional, or_none, parameters, texts};
use crate::parameters::definition::{Definition, Kind};
use crate::parameters::id::{Group, Parameter};
use crate::values::{self, clean, clean_lines};
use crate::{AnswerTolerance, ComputedValue, Question, Solution};
use treelab_engine::text::Word;

parameters![
    Group::Question,
    QUESTION = Definition {
        name: "question",
        kind: Kind::Word,
        help: "what the page asks before it shows its results; none for no question",
        get: |experiment| experiment.question.text.clone(),
        parse: |experiment, text| assign(
            &mut experiment.question.text,
            limited_text(if values::is_none(text) { String::new() } else { clean(text).trim().into() })
        ),
    },
    CHOICES = Definition {
        name: "choices",
        kind: Kind::Phrases,
        help: "2 to 8 answers to pick from, between bars: rises | falls; without them the answer is a number",
        get: |experiment| experiment.question.choices.join(" | "),
        parse: |experiment, text| assign(&mut experiment.question.choices, Question::parse_choices(text)),
    },
    ANSWER = Definition {
        name: "answer",
        kind: Kind::Word,
        help: "a number, a choice's letter, or computed: price, limit, error, error-sign, order, best, node, shares, \
            probability or decision; none for an opinion",
        get: |experiment| or_none(experiment.question.solution.map(|solution| solution.to_string())),
        parse: |experiment, text| assign(&mut experiment.question.solution, optional(text, Solution::parse)),
        choices: || texts(ComputedValue::ALL),
    },
    ANSWER_WITHIN = Definition {
        name: "answer-within",
        kind: Kind::Word,
        help: "how near a number must be: 0.05, or 2% of the truth (default 1%)",
        get: |experiment| experiment.question.tolerance.to_string(),
        parse: |experiment, text| assign(&mut experiment.question.tolerance, AnswerTolerance::parse(text)),
    },
    EXPLANATION = Definition {
        name: "explanation",
        kind: Kind::Word,
        help: "shown with the answer",
        get: |experiment| experiment.question.explanation.clone(),
        parse: |experiment, text| assign(&mut experiment.question.explanation, limited_text(clean_lines(text))),
    },
];

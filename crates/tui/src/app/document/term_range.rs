//! The range of a term on the chart's lower axis.

use treelab_engine::Problem;
use treelab_engine::refusal::Refusal;
use treelab_engine::text::rounded;
use treelab_session::{Experiment, Term, TermRange};

/// The range goes this many nudges either way, and has this many values to a nudge.
const REACH: isize = 20;
const VALUES_PER_NUDGE: f64 = 5.0;

/// Returns as much of the term's usual range as is valid, on a grid that nudges stay on.
pub fn around(experiment: &Experiment, problem: &Problem, term: Term) -> Result<TermRange, Refusal> {
    let terms = &experiment.terms;
    let value = term.value(terms)?;
    let notch = term.parameter.nudged_number(value, 1) - value;
    let at = |notches: isize| rounded(value + notch * notches as f64, 12);
    let is_valid = |value: &f64| {
        let varied = term.set(terms, *value).ok().and_then(|terms| terms.problem(experiment.view.cursor).ok());
        varied.is_some_and(|varied| {
            (varied.is_knocked_out(), varied.is_deterministic())
                == (problem.is_knocked_out(), problem.is_deterministic())
        })
    };
    let [from, to] =
        [-1, 1].map(|side| (1..=REACH).map(|by| at(side * by)).take_while(is_valid).last().unwrap_or(value));
    if from == to {
        return Err(Refusal::new(format!("{term} has no room to vary here"), "choose another parameter"));
    }
    Ok(TermRange { term, from, by: Some(rounded(notch / VALUES_PER_NUDGE, 6)), to })
}

/// Moves the range to a term that a change has taken out of it, or drops the range if the term is gone.
pub fn keep_in_range(experiment: &mut Experiment, problem: &Problem) {
    let Some(over) = experiment.view.over else { return };
    if !over.term.value(&experiment.terms).is_ok_and(|value| (over.from..=over.to).contains(&value)) {
        experiment.view.over = around(experiment, problem, over.term).ok();
    }
}

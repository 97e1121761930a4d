//! All that a picture is made from.

use super::ranges::AxisRanges;
use std::sync::Arc;
use treelab_engine::{Error, Problem};
use treelab_picture::{ColourRole, Picture};
use treelab_session::Experiment;
use treelab_worker::{Answers, Computation, Query};

/// The experiment as it was when its curves were pinned.
#[derive(Debug, PartialEq)]
pub struct Pinned {
    pub experiment: Experiment,
    pub problem: Problem,
}

/// The axes and pinned curves that pictures keep from earlier terms, so that a change can be seen.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct RetainedAxes {
    /// The axes from before a nudge.
    pub held: AxisRanges,
    pub pinned: Option<Arc<Pinned>>,
}

/// All that a picture is made from.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub experiment: &'a Experiment,
    pub problem: &'a Problem,
    pub answers: &'a Answers,
    pub retained: &'a RetainedAxes,
}

impl<'a> Source<'a> {
    pub fn query(&self, computation: impl Computation) -> Query {
        Query::new(self.problem, computation)
    }

    pub(super) fn answer<C: Computation>(&self, computation: C) -> Option<Result<&'a C::Answer, &'a Error>> {
        self.answers.get(self.problem, computation)
    }

    /// The answer if there is one; otherwise the picture says that it is coming, or why it will not.
    pub(super) fn awaited<C: Computation>(&self, computation: C, picture: &mut Picture) -> Option<&'a C::Answer> {
        match self.answer(computation) {
            Some(Ok(answer)) => return Some(answer),
            Some(Err(error)) => picture.note(ColourRole::Alarm, error.to_string()),
            None => picture.note(ColourRole::Muted, "computing…"),
        }
        None
    }
}

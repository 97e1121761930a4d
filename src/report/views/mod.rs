//! Each view's one picture, for the screen and for files alike.

mod causes;
mod chart;
mod distribution;
mod mark;
pub mod payoff;
mod ranges;
mod scatter;
mod tree;

pub use chart::overlays_by_default;
pub use ranges::Ranges;
pub use scatter::carried_probe;
pub use tree::{Blind, room_for_numbers};

use crate::engine::{Error, Problem};
use crate::picture::{Ink, Medium, Picture};
use crate::session::{Experiment, Tab};
use crate::worker::{Answers, Asks, Query};
use std::sync::Arc;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Drawing {
    Chart,
    /// What makes the error, small enough to stand beside the chart.
    Causes,
    Tree,
    Distribution,
    Nodes,
    /// While a question is open: the tree without its answer.
    Blind(Blind),
    /// While a question is open: where the nodes lie, and nothing that is priced.
    Setting,
}

/// The experiment as it was when its curves were pinned.
#[derive(Debug, PartialEq)]
pub struct Pinned {
    pub experiment: Experiment,
    pub problem: Problem,
}

/// What the pictures keep from earlier terms, so that a change can be seen.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Hindsight {
    /// The axes from before a nudge.
    pub held: Ranges,
    pub pinned: Option<Arc<Pinned>>,
}

/// All that a picture is made from.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub experiment: &'a Experiment,
    pub problem: &'a Problem,
    pub answers: &'a Answers,
    pub hindsight: &'a Hindsight,
}

impl<'a> Source<'a> {
    fn answer<A: Asks>(&self, ask: A) -> Option<Result<&'a A::Answer, &'a Error>> {
        self.answers.get(self.problem, ask)
    }

    /// The answer if there is one; otherwise the picture says that it is coming, or why it will not.
    fn awaited<A: Asks>(&self, ask: A, picture: &mut Picture) -> Option<&'a A::Answer> {
        match self.answer(ask) {
            Some(Ok(answer)) => return Some(answer),
            Some(Err(error)) => picture.note(Ink::Alarm, error.to_string()),
            None => picture.note(Ink::Muted, "computing…"),
        }
        None
    }
}

impl Drawing {
    /// The view's own picture. The league is a table, and has none.
    pub fn of(tab: Tab) -> Option<Self> {
        match tab {
            Tab::Converge => Some(Self::Chart),
            Tab::Tree => Some(Self::Tree),
            Tab::Distribution => Some(Self::Distribution),
            Tab::Nodes => Some(Self::Nodes),
            Tab::Compare => None,
        }
    }

    /// What the picture needs from the engine. The source's answers are not looked at.
    pub fn queries(self, source: Source) -> Vec<Query> {
        let asks = match self {
            Self::Chart => return chart::queries(source),
            Self::Setting if !source.problem.is_single() => scatter::asks(source, true),
            Self::Setting => Vec::new(),
            Self::Tree | Self::Blind(_) => vec![tree::ask(source.experiment).into()],
            Self::Distribution => vec![distribution::ask(source.experiment).into()],
            Self::Causes | Self::Nodes if self.is_scatter(source) => scatter::asks(source, self == Self::Nodes),
            Self::Causes | Self::Nodes => causes::asks(source),
        };
        asks.into_iter().map(|ask| Query::new(source.problem, ask)).collect()
    }

    /// Beside the chart, barriers that stop whole rows of nodes are better seen over time.
    fn is_scatter(self, source: Source) -> bool {
        !source.problem.is_single() && (self == Self::Nodes || !causes::has_barrier_rows(source))
    }

    pub fn picture(self, source: Source, medium: Medium) -> Picture {
        self.drawn(source, medium, &mut source.hindsight.held.clone())
    }

    /// The picture, with the ranges of its axes written back over the held ones.
    pub fn drawn(self, source: Source, medium: Medium, ranges: &mut Ranges) -> Picture {
        match self {
            Self::Chart => mark::added(chart::picture(source, medium, ranges), source.experiment, Tab::Converge),
            Self::Tree => tree::picture(source, medium, Blind::NONE),
            Self::Blind(blind) => tree::picture(source, medium, blind),
            Self::Setting if !source.problem.is_single() => scatter::setting(source, ranges),
            Self::Setting => causes::setting(source, medium, ranges),
            Self::Distribution => {
                mark::added(distribution::picture(source, ranges), source.experiment, Tab::Distribution)
            }
            Self::Causes | Self::Nodes if self.is_scatter(source) => {
                scatter::picture(source, self == Self::Nodes, ranges)
            }
            Self::Causes | Self::Nodes => causes::picture(source, medium, ranges),
        }
    }
}

//! Each view's one picture, for the screen and for files alike.

mod causes;
mod chart;
mod distribution;
mod mark;
pub mod payoff;
mod ranges;
mod scatter;
mod source;
mod tree;

pub use chart::overlays_by_default;
pub use ranges::Ranges;
pub use scatter::carried_probe;
pub use source::{Hindsight, Pinned, Source};
pub use tree::{Blind, room_for_numbers};

use scatter::Detail;
use treelab_picture::{Medium, Picture};
use treelab_session::Tab;
use treelab_worker::Query;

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
            Self::Setting if !source.problem.is_single_asset() => scatter::asks(source, Detail::Full),
            Self::Setting => Vec::new(),
            Self::Tree | Self::Blind(_) => vec![tree::ask(source.experiment).into()],
            Self::Distribution => vec![distribution::ask(source.experiment).into()],
            Self::Causes | Self::Nodes if self.is_scatter(source) => scatter::asks(source, self.detail()),
            Self::Causes | Self::Nodes => causes::asks(source),
        };
        asks.into_iter().map(|ask| Query::new(source.problem, ask)).collect()
    }

    /// Beside the chart, barriers that stop whole rows of nodes are better seen over time.
    fn is_scatter(self, source: Source) -> bool {
        !source.problem.is_single_asset() && (self == Self::Nodes || !causes::has_barrier_rows(source))
    }

    fn detail(self) -> Detail {
        if self == Self::Nodes { Detail::Full } else { Detail::Brief }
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
            Self::Setting if !source.problem.is_single_asset() => scatter::setting(source, ranges),
            Self::Setting => causes::setting(source, medium, ranges),
            Self::Distribution => {
                mark::added(distribution::picture(source, ranges), source.experiment, Tab::Distribution)
            }
            Self::Causes | Self::Nodes if self.is_scatter(source) => scatter::picture(source, self.detail(), ranges),
            Self::Causes | Self::Nodes => causes::picture(source, medium, ranges),
        }
    }
}

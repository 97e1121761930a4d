//! The tree that is drawn, how it is being looked at, and how its nodes are told apart.

use treelab_engine::lattice::NodeStatus;
use treelab_engine::lattice::diagram::{Diagram, Run};
use treelab_picture::{Emphasis, Ink, Picture, Sample};
use treelab_session::StatedTerms;

/// What is drawn, and how the user is looking at it.
#[derive(Clone, Copy)]
pub struct Sight<'a> {
    pub diagram: &'a Diagram,
    pub terms: &'a StatedTerms,
    pub selected: [usize; 2],
    /// Earlier layers have not been rolled back to yet.
    pub revealed: usize,
    pub hides_chances: bool,
}

/// The kinds of node that the legend tells apart.
#[derive(Clone, Copy, PartialEq)]
pub enum NodeKind {
    Unknown,
    KnockedOut,
    KnockedIn,
    Exercised,
    Worthless,
    Rebate,
    Payoff,
    Held,
}

/// How a node is told from the others.
#[derive(Clone, Copy, PartialEq)]
pub struct Badge {
    pub kind: NodeKind,
    pub ink: Ink,
    pub sign: &'static str,
    pub meaning: &'static str,
}

impl Badge {
    fn of(kind: NodeKind) -> Self {
        match kind {
            NodeKind::Unknown => Self { kind, ink: Ink::Curve(3), sign: "", meaning: "not yet known" },
            NodeKind::KnockedOut => Self { kind, ink: Ink::Alarm, sign: "x", meaning: "knocked out" },
            NodeKind::KnockedIn => Self { kind, ink: Ink::Curve(5), sign: "+", meaning: "knocked in" },
            NodeKind::Exercised => Self { kind, ink: Ink::Exercise, sign: "*", meaning: "exercised" },
            NodeKind::Worthless => Self { kind, ink: Ink::Faint, sign: "", meaning: "worthless" },
            NodeKind::Rebate => Self { kind, ink: Ink::Paying, sign: "", meaning: "rebate" },
            NodeKind::Payoff => Self { kind, ink: Ink::Paying, sign: "", meaning: "payoff" },
            NodeKind::Held => Self { kind, ink: Ink::Accent, sign: "", meaning: "held" },
        }
    }

    pub fn explain(self, picture: &mut Picture) {
        picture.key(self.ink, Sample::Words(Emphasis::Bold), format!("{} {}", self.meaning, self.sign).trim_end());
    }
}

impl Sight<'_> {
    pub fn badge(&self, layer: usize, run: &Run) -> Badge {
        self.badge_of(layer, run.status, run.worthless)
    }

    pub fn badge_of(&self, layer: usize, status: NodeStatus, is_worthless: bool) -> Badge {
        let has_knock_in = self.diagram.option.problem.knock_ins().next().is_some();
        let kind = match status {
            _ if layer < self.revealed => NodeKind::Unknown,
            NodeStatus::KnockedOut => NodeKind::KnockedOut,
            NodeStatus::KnockedIn => NodeKind::KnockedIn,
            NodeStatus::Exercised => NodeKind::Exercised,
            NodeStatus::Held | NodeStatus::Expired if is_worthless => NodeKind::Worthless,
            NodeStatus::Expired if has_knock_in => NodeKind::Rebate,
            NodeStatus::Expired => NodeKind::Payoff,
            _ => NodeKind::Held,
        };
        Badge::of(kind)
    }

    /// Those that occur, in the order in which they first do from maturity back.
    pub fn badges(&self) -> Vec<Badge> {
        let mut badges = Vec::new();
        for (layer, runs) in self.diagram.runs.iter().enumerate().rev() {
            for badge in runs.iter().map(|run| self.badge(layer, run)) {
                if !badges.contains(&badge) {
                    badges.push(badge);
                }
            }
        }
        badges
    }
}

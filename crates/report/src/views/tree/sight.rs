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

/// How a node is told from the others.
#[derive(Clone, Copy, PartialEq)]
pub struct Badge {
    pub ink: Ink,
    pub sign: &'static str,
    pub meaning: &'static str,
}

impl Badge {
    pub fn explain(self, picture: &mut Picture) {
        picture.key(self.ink, Sample::Words(Emphasis::Bold), format!("{} {}", self.meaning, self.sign).trim_end());
    }
}

impl Sight<'_> {
    pub fn badge(&self, layer: usize, run: &Run) -> Badge {
        self.badge_of(layer, run.status, run.worthless)
    }

    pub fn badge_of(&self, layer: usize, status: NodeStatus, is_worthless: bool) -> Badge {
        let (ink, sign, meaning) = match status {
            _ if layer < self.revealed => (Ink::Curve(3), "", "not yet known"),
            NodeStatus::KnockedOut => (Ink::Alarm, "x", "knocked out"),
            NodeStatus::KnockedIn => (Ink::Curve(5), "+", "knocked in"),
            NodeStatus::Exercised => (Ink::Exercise, "*", "exercised"),
            NodeStatus::Held | NodeStatus::Expired if is_worthless => (Ink::Faint, "", "worthless"),
            NodeStatus::Expired if self.diagram.option.problem.knock_ins().next().is_some() => {
                (Ink::Paying, "", "rebate")
            }
            NodeStatus::Expired => (Ink::Paying, "", "payoff"),
            _ => (Ink::Accent, "", "held"),
        };
        Badge { ink, sign, meaning }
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

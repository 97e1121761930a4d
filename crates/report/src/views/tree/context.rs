//! The tree that is drawn, how it is being looked at, and how its nodes are told apart.

use treelab_engine::lattice::NodeStatus;
use treelab_engine::lattice::diagram::{Diagram, Run};
use treelab_picture::{ColourRole, Emphasis, Picture, Swatch};
use treelab_session::StatedTerms;

/// What is drawn, and how the user is looking at it.
#[derive(Clone, Copy)]
pub struct TreeContext<'a> {
    pub diagram: &'a Diagram,
    pub terms: &'a StatedTerms,
    pub selected: [usize; 2],
    /// Earlier layers have not been rolled back to yet.
    pub revealed: usize,
    pub hides_probabilities: bool,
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
pub struct NodeStyle {
    pub kind: NodeKind,
    pub role: ColourRole,
    pub sign: &'static str,
    pub meaning: &'static str,
}

impl NodeStyle {
    fn of(kind: NodeKind) -> Self {
        match kind {
            NodeKind::Unknown => Self { kind, role: ColourRole::Curve(3), sign: "", meaning: "not yet known" },
            NodeKind::KnockedOut => Self { kind, role: ColourRole::Alarm, sign: "x", meaning: "knocked out" },
            NodeKind::KnockedIn => Self { kind, role: ColourRole::Curve(5), sign: "+", meaning: "knocked in" },
            NodeKind::Exercised => Self { kind, role: ColourRole::Exercise, sign: "*", meaning: "exercised" },
            NodeKind::Worthless => Self { kind, role: ColourRole::Faint, sign: "", meaning: "worthless" },
            NodeKind::Rebate => Self { kind, role: ColourRole::Paying, sign: "", meaning: "rebate" },
            NodeKind::Payoff => Self { kind, role: ColourRole::Paying, sign: "", meaning: "payoff" },
            NodeKind::Held => Self { kind, role: ColourRole::Accent, sign: "", meaning: "held" },
        }
    }

    pub fn explain(self, picture: &mut Picture) {
        picture.add_legend(
            self.role,
            Swatch::Text(Emphasis::Bold),
            format!("{} {}", self.meaning, self.sign).trim_end(),
        );
    }
}

impl TreeContext<'_> {
    pub fn style(&self, layer: usize, run: &Run) -> NodeStyle {
        self.style_of(layer, run.status, run.worthless)
    }

    pub fn style_of(&self, layer: usize, status: NodeStatus, is_worthless: bool) -> NodeStyle {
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
        NodeStyle::of(kind)
    }

    /// Returns the styles that occur, in the order of their first use from maturity back.
    pub fn styles(&self) -> Vec<NodeStyle> {
        let mut styles = Vec::new();
        for (layer, runs) in self.diagram.runs.iter().enumerate().rev() {
            for style in runs.iter().map(|run| self.style(layer, run)) {
                if !styles.contains(&style) {
                    styles.push(style);
                }
            }
        }
        styles
    }
}

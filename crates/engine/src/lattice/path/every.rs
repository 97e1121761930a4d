//! A small tree, path by path.

use crate::contract::{History, TOUCH};
use crate::error::Result;
use crate::lattice::{NodeStatus, Tree, barriers};

/// The paths to a node that the payoff cannot tell apart.
#[derive(Debug, Clone, Copy)]
pub struct State {
    pub history: History,
    /// The knock-ins that they have touched, as a bit mask.
    touched: usize,
    /// Whether that is all of them.
    pub is_alive: bool,
    pub paths: usize,
    pub probability: f64,
    /// The values after each move, from the down move up.
    pub later: [f64; 3],
    /// `None` where the option has ended.
    pub held: Option<f64>,
    pub value: f64,
    pub status: NodeStatus,
}

struct Node {
    asset: f64,
    is_dead: bool,
    touches: usize,
}

struct Paths<'a, Look> {
    tree: &'a Tree,
    nodes: Vec<Vec<Node>>,
    discount: f64,
    all_touched: usize,
    look: Look,
}

impl<'a, Look: FnMut(usize, usize, State)> Paths<'a, Look> {
    fn follow(tree: &'a Tree, look: Look) -> Result<f64> {
        let node = |layer: usize, node: usize| {
            let touches = |barrier| tree.touching(layer, barrier).contains(&node);
            Node {
                asset: tree.asset(layer, node),
                is_dead: tree.problem.is_knocked_out() || tree.problem.knock_outs().any(touches),
                touches: tree
                    .problem
                    .knock_ins()
                    .enumerate()
                    .map(|(bit, barrier)| usize::from(touches(barrier)) << bit)
                    .sum(),
            }
        };
        let nodes =
            (0..=tree.steps).map(|layer| (0..=tree.top_node(layer)).map(|at| node(layer, at)).collect()).collect();
        let mut paths =
            Self { tree, nodes, discount: tree.step_discount(), all_touched: barriers::states(tree) - 1, look };
        paths.value(0, 0, History::starting(tree.asset(0, 0)), 0, 1.0)
    }

    /// `history` includes this node, and `touched` does not yet.
    fn value(&mut self, layer: usize, node: usize, history: History, touched: usize, probability: f64) -> Result<f64> {
        let (tree, Node { asset, is_dead, touches }) = (self.tree, &self.nodes[layer][node]);
        let (asset, is_dead, touched, terms) = (*asset, *is_dead, touched | touches, tree.problem.terms());
        let (is_alive, mut later, mut held) = (touched == self.all_touched, [0.0; 3], None);
        if layer < tree.steps && !is_dead {
            let mut mean = 0.0;
            for (value, branch) in later.iter_mut().zip(tree.step.branches()) {
                let (next, chance) = (node + branch.rise, probability * branch.probability);
                *value =
                    self.value(layer + 1, next, history.then(self.nodes[layer + 1][next].asset), touched, chance)?;
                mean += branch.probability * *value;
            }
            held = Some(self.discount * mean);
        }
        let may_exercise = is_alive && !is_dead && terms.exercise.allows(layer, tree.steps);
        let paid = may_exercise.then(|| tree.problem.paid(&[asset], history, layer)).transpose()?;
        let (value, status) = match (held, paid) {
            _ if is_dead => (terms.rebate, NodeStatus::KnockedOut),
            (None, paid) => (paid.unwrap_or(terms.rebate), NodeStatus::Expired),
            (Some(held), Some(paid)) if paid > held + TOUCH * held.abs() => (paid, NodeStatus::Exercised),
            (Some(held), _) => (held, NodeStatus::Held),
        };
        (self.look)(
            layer,
            node,
            State { history, touched, is_alive, paths: 1, probability, later, held, value, status },
        );
        Ok(value)
    }
}

pub(super) fn price(tree: &Tree) -> Result<f64> {
    Paths::follow(tree, |_, _, _| {})
}

/// By layer and node, the highest first. A node that only knocked-out paths lead to has none.
pub fn states(tree: &Tree) -> Result<Vec<Vec<Vec<State>>>> {
    let mut all: Vec<Vec<Vec<State>>> =
        (0..=tree.steps).map(|layer| vec![Vec::new(); tree.top_node(layer) + 1]).collect();
    Paths::follow(tree, |layer, node, state| all[layer][node].push(state))?;
    let key = |state: &State| {
        let figure = |statistic| std::cmp::Reverse((state.history.get(statistic).ln() * 1e10).round() as i64);
        (state.touched, tree.problem.statistics().iter().copied().map(figure).collect::<Vec<_>>())
    };
    for states in all.iter_mut().flatten() {
        states.sort_by_cached_key(key);
        states.dedup_by(|other, kept| {
            let is_same = key(other) == key(kept);
            if is_same {
                (kept.paths, kept.probability) = (kept.paths + other.paths, kept.probability + other.probability);
            }
            is_same
        });
    }
    Ok(all)
}

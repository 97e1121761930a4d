//! A small tree, path by path.

use crate::contract::{History, TOUCH};
use crate::error::Result;
use crate::lattice::{DiscretizedOption, NodeStatus, barriers};

/// The paths to a node that the payoff cannot tell apart.
#[derive(Debug, Clone, Copy)]
pub struct State {
    pub history: History,
    /// The knock-ins that they have touched, as a bit mask.
    touched: usize,
    /// Whether they have touched every knock-in.
    pub is_alive: bool,
    pub paths: usize,
    pub probability: f64,
    /// The values after each move, from the down move up.
    pub later: [f64; 3],
    /// The continuation value; `None` where the option has ended.
    pub continuation: Option<f64>,
    pub value: f64,
    pub status: NodeStatus,
}

struct Node {
    asset: f64,
    is_knocked_out: bool,
    touches: usize,
}

/// The values at one layer, by node, touched knock-ins and history. Paths are followed only as far as that layer.
#[derive(Clone, Copy)]
pub(super) struct Tail<'a> {
    pub layer: usize,
    pub value: &'a dyn Fn(usize, usize, History) -> f64,
}

struct Paths<'a, Visitor> {
    tail: Option<Tail<'a>>,
    option: &'a DiscretizedOption,
    nodes: Vec<Vec<Node>>,
    discount: f64,
    all_touched: usize,
    visit: Visitor,
}

impl<'a, Visitor: FnMut(usize, usize, State)> Paths<'a, Visitor> {
    fn follow(option: &'a DiscretizedOption, tail: Option<Tail<'a>>, visit: Visitor) -> Result<f64> {
        let node = |layer: usize, node: usize| {
            let touches = |barrier| option.touching(layer, barrier).contains(&node);
            Node {
                asset: option.asset(layer, node),
                is_knocked_out: option.problem.is_knocked_out() || option.problem.knock_outs().any(touches),
                touches: option
                    .problem
                    .knock_ins()
                    .enumerate()
                    .map(|(bit, barrier)| usize::from(touches(barrier)) << bit)
                    .sum(),
            }
        };
        let nodes = (0..=tail.map_or(option.tree.steps, |tail| tail.layer))
            .map(|layer| (0..=option.tree.top_node(layer)).map(|at| node(layer, at)).collect())
            .collect();
        let mut paths = Self {
            tail,
            option,
            nodes,
            discount: option.tree.step_discount(),
            all_touched: barriers::states(&option.problem) - 1,
            visit,
        };
        paths.value(0, 0, History::starting(option.asset(0, 0)), 0, 1.0)
    }

    /// `history` includes this node, and `touched` does not yet.
    fn value(&mut self, layer: usize, node: usize, history: History, touched: usize, probability: f64) -> Result<f64> {
        if let Some(tail) = self.tail.filter(|tail| tail.layer == layer) {
            return Ok((tail.value)(node, touched, history));
        }
        let option = self.option;
        let Node { asset, is_knocked_out, touches } = &self.nodes[layer][node];
        let asset = *asset;
        let is_knocked_out = *is_knocked_out;
        let touched = touched | touches;
        let terms = option.problem.terms();
        let is_alive = touched == self.all_touched;
        let mut later = [0.0; 3];
        let mut continuation = None;
        if layer < option.tree.steps && !is_knocked_out {
            let mut mean = 0.0;
            for (value, branch) in later.iter_mut().zip(option.tree.step.branches()) {
                let next = node + branch.rise;
                let reached = probability * branch.probability;
                *value =
                    self.value(layer + 1, next, history.then(self.nodes[layer + 1][next].asset), touched, reached)?;
                mean += branch.probability * *value;
            }
            continuation = Some(self.discount * mean);
        }
        let may_exercise = is_alive && !is_knocked_out && option.problem.allows_exercise(layer, option.tree.steps);
        let intrinsic = may_exercise.then(|| option.problem.intrinsic(&[asset], history, layer)).transpose()?;
        let (value, status) = match (continuation, intrinsic) {
            _ if is_knocked_out => (terms.rebate, NodeStatus::KnockedOut),
            (None, intrinsic) => (intrinsic.unwrap_or(terms.rebate), NodeStatus::Expired),
            (Some(continuation), Some(intrinsic)) if intrinsic > continuation + TOUCH * continuation.abs() => {
                (intrinsic, NodeStatus::Exercised)
            }
            (Some(continuation), _) => (continuation, NodeStatus::Held),
        };
        (self.visit)(
            layer,
            node,
            State { history, touched, is_alive, paths: 1, probability, later, continuation, value, status },
        );
        Ok(value)
    }
}

pub(super) fn price(option: &DiscretizedOption, tail: Option<Tail>) -> Result<f64> {
    Paths::follow(option, tail, |_, _, _| {})
}

/// By layer and node, the highest first. A node that only knocked-out paths lead to has none.
pub fn states(option: &DiscretizedOption) -> Result<Vec<Vec<Vec<State>>>> {
    let mut all: Vec<Vec<Vec<State>>> =
        (0..=option.tree.steps).map(|layer| vec![Vec::new(); option.tree.top_node(layer) + 1]).collect();
    Paths::follow(option, None, |layer, node, state| all[layer][node].push(state))?;
    let key = |state: &State| {
        let rounded = |statistic| std::cmp::Reverse((state.history.get(statistic).ln() * 1e10).round() as i64);
        (state.touched, option.problem.statistics().iter().copied().map(rounded).collect::<Vec<_>>())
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

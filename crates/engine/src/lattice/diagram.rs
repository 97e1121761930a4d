//! A small tree with every node kept, as a textbook draws it.

use super::dividend_jump::{self, DividendJump};
use super::path::{self, State};
use super::{DiscretizedOption, Lattice, NodeStatus, Refinements, visit_layers};
use crate::contract::Underlying;
use crate::control::Control;
use crate::error::{Result, refuse};
use crate::numeric::binomial::Weights;
use std::ops::Range;

/// A tree whose payoff follows the path is drawn with up to this many paths.
const MOST_PATHS: usize = 4096;

#[derive(Debug, Clone)]
pub struct Diagram {
    pub option: DiscretizedOption,
    /// Option values by layer and node; where a node has several states, their mean by probability.
    pub values: Vec<Vec<f64>>,
    /// Each layer's nodes from the lowest up, grouped by what happens at them.
    pub runs: Vec<Vec<Run>>,
    /// Empty unless the payoff follows the path.
    states: Vec<Vec<Vec<State>>>,
}

/// Neighbouring nodes of one layer that share a status.
#[derive(Debug, Clone)]
pub struct Run {
    pub nodes: Range<usize>,
    pub status: NodeStatus,
    pub worthless: bool,
}

/// The portfolio that pays the same as the option after an up or a down move.
#[derive(Debug, Clone, Copy)]
pub struct Replication {
    /// Delta: the number of shares, or of futures contracts.
    pub shares: f64,
    pub bond: f64,
    /// What it pays after a middle move, which two instruments cannot choose.
    pub in_middle: Option<f64>,
}

impl Diagram {
    pub fn new(option: DiscretizedOption, control: &Control) -> Result<Self> {
        let most = control.limits.diagram_steps;
        // An odd-only scheme may add one to a count that was in range.
        if option.tree.steps > most + 1 {
            refuse!("steps", "a tree of {} steps is too large to draw; use at most {most}", option.tree.steps);
        }
        let mut values = Vec::new();
        let mut states = Vec::new();
        if option.problem.has_path_payoff() {
            let most = path::steps_within(&option, MOST_PATHS);
            if option.tree.steps > most {
                refuse!(
                    "steps",
                    "a tree of {} steps has too many paths to draw; use at most {most}, or 3 to see them all",
                    option.tree.steps
                );
            }
            states = path::states(&option)?;
            let mean = |own: &Vec<State>| {
                let probability_sum: f64 = own.iter().map(|state| state.probability).sum();
                own.iter().map(|state| state.value * state.probability).sum::<f64>()
                    / probability_sum.max(f64::MIN_POSITIVE)
            };
            values = states.iter().map(|layer| layer.iter().map(mean).collect()).collect();
        } else {
            visit_layers(&option, Refinements::default(), control, |layer| values.push(layer.row(0).to_vec()))?;
            values.reverse();
        }
        if option.problem.is_knocked_out() {
            values.iter_mut().for_each(|layer| layer.fill(option.problem.terms().rebate));
        }
        let mut diagram = Self { option, values, runs: Vec::new(), states };
        diagram.runs = (0..=diagram.option.tree.steps).map(|layer| diagram.runs_of(layer)).collect();
        Ok(diagram)
    }

    fn runs_of(&self, layer: usize) -> Vec<Run> {
        let problem = &self.option.problem;
        let knocked_out: Vec<_> = problem.knock_outs().map(|barrier| self.option.touching(layer, barrier)).collect();
        let knocked_in: Vec<_> = problem.knock_ins().map(|barrier| self.option.touching(layer, barrier)).collect();
        let mut runs: Vec<Run> = Vec::new();
        for (node, value) in self.values[layer].iter().enumerate() {
            let status = match self.continuation_value(layer, node) {
                _ if problem.is_knocked_out() || knocked_out.iter().any(|nodes| nodes.contains(&node)) => {
                    NodeStatus::KnockedOut
                }
                _ if knocked_in.iter().any(|nodes| nodes.contains(&node)) => NodeStatus::KnockedIn,
                _ if problem.has_path_payoff() => {
                    let statuses = || self.states(layer, node).iter().map(|state| state.status);
                    statuses()
                        .find(|status| *status == NodeStatus::Exercised)
                        .or(statuses().next())
                        .unwrap_or(NodeStatus::KnockedOut)
                }
                None => NodeStatus::Expired,
                Some(continuation) if *value > continuation + 1e-12 * continuation.abs() => NodeStatus::Exercised,
                Some(_) => NodeStatus::Held,
            };
            match runs.last_mut() {
                Some(run) if (run.status, run.worthless) == (status, *value == 0.0) => run.nodes.end += 1,
                _ => runs.push(Run { nodes: node..node + 1, status, worthless: *value == 0.0 }),
            }
        }
        runs
    }

    /// Every (layer, node), from the root on.
    pub fn nodes(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..=self.option.tree.steps)
            .flat_map(|layer| (0..=self.option.tree.top_node(layer)).map(move |node| (layer, node)))
    }

    pub fn states(&self, layer: usize, node: usize) -> &[State] {
        self.states.get(layer).map_or(&[], |nodes| &nodes[node])
    }

    /// Roughly the memory held.
    pub fn bytes(&self) -> usize {
        let states = self.states.iter().flatten().map(|own| own.capacity() * size_of::<State>());
        self.values.iter().map(|layer| size_of_val(&layer[..])).chain(states).sum()
    }

    /// The values after each move, from the down move up.
    pub fn children(&self, layer: usize, node: usize) -> Option<&[f64]> {
        self.values.get(layer + 1).map(|later| &later[node..=node + self.option.tree.step.span()])
    }

    /// `None` at maturity.
    pub fn continuation_value(&self, layer: usize, node: usize) -> Option<f64> {
        self.values.get(layer + 1).map(|later| dividend_jump::continuation_value(&self.option, layer, node, later))
    }

    pub fn run(&self, layer: usize, node: usize) -> &Run {
        let runs = &self.runs[layer];
        &runs[runs.partition_point(|run| run.nodes.end <= node)]
    }

    pub fn status(&self, layer: usize, node: usize) -> NodeStatus {
        self.run(layer, node).status
    }

    /// `None` at maturity, and where the next step's values are interpolated.
    pub fn replication(&self, layer: usize, node: usize) -> Option<Replication> {
        let option = &self.option;
        let children = self.children(layer, node).filter(|_| DividendJump::after(option, layer).is_none())?;
        let span = option.tree.step.span();
        let price = |rise: usize| option.tree.price(layer + 1, node + rise);
        let (up, down) = (children[span], children[0]);
        // Whoever holds the asset gets its dividends too.
        let spread = option.unpaid(layer).scale * (price(span) - price(0));
        let paid_at = |net: f64| down + (up - down) * (net - price(0)) / (price(span) - price(0));
        let in_middle = (span == 2).then(|| paid_at(price(1)));
        let forward = option.tree.price(layer, node) * (option.market.carry * option.tree.step_length()).exp();
        let continuation = if span == 2 {
            option.tree.step_discount() * paid_at(forward)
        } else {
            self.continuation_value(layer, node)?
        };
        if option.problem.terms().underlying == Underlying::Futures {
            return Some(Replication { shares: (up - down) / spread, bond: continuation, in_middle });
        }
        let reinvested = ((option.market.carry - option.market.rate) * option.tree.step_length()).exp();
        let shares = reinvested * (up - down) / spread;
        Some(Replication { shares, bond: continuation - shares * option.asset(layer, node), in_middle })
    }

    /// The probabilities of passing through a layer's nodes; `None` once a drop has landed the asset between nodes.
    pub fn probabilities(&self, layer: usize) -> Option<Weights> {
        let recombines = self.option.problem.dividends().stretch(0.0, self.option.paid_before(layer)) == 1.0;
        recombines.then(|| self.option.tree.step.walk(layer).weights())
    }

    pub fn probability(&self, layer: usize, node: usize) -> Option<f64> {
        self.probabilities(layer).map(|weights| weights.get(node))
    }
}

/// The weights of the explicit finite-difference scheme for the Black-Scholes equation in the coordinate
/// (ln(S/S₀) − at)/σ with space step √h, where a is the tree's drift (Brennan and Schwartz 1978).
#[derive(Debug, Clone, Copy)]
pub struct Stencil {
    pub space_step: f64,
    /// The coefficient of the first derivative, (μ − a)/σ.
    pub convection: f64,
    pub up: f64,
    pub down: f64,
}

impl Stencil {
    /// `None` unless the tree's step is exactly this scheme.
    pub fn of(option: &DiscretizedOption) -> Option<Self> {
        let step = option.tree.step;
        let market = option.market;
        let space_step = option.tree.step_length().sqrt();
        let drift = 0.5 * (step.ln_up + step.ln_down) / option.tree.step_length();
        let convection = (market.log_drift() - drift) / market.vol;
        let up = 0.5 + 0.5 * convection * space_step;
        let down = 0.5 - 0.5 * convection * space_step;
        let same = step.middle.is_none()
            && (up - step.p).abs() < 1e-13
            && (0.5 * step.spacing() - market.vol * space_step).abs() < 1e-13;
        same.then_some(Self { space_step, convection, up, down })
    }
}

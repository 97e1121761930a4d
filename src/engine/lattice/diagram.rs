//! A small tree with every node kept, as a textbook draws it.

use super::Tree;
use super::drop::{self, Fall};
use super::rollback::{self, Options};
use crate::engine::contract::Underlying;
use crate::engine::control::Control;
use crate::engine::error::{Result, refuse};
use crate::engine::text::words;
use std::ops::Range;

words! {
    pub enum Fate {
        Held = "held", Exercised = "exercised", Expired = "expired", KnockedOut = "knocked-out", KnockedIn = "knocked-in",
    }
}

#[derive(Debug, Clone)]
pub struct Diagram {
    pub tree: Tree,
    /// Option values by layer and node.
    pub values: Vec<Vec<f64>>,
    /// Each layer's nodes from the lowest up, grouped by what happens at them.
    pub runs: Vec<Vec<Run>>,
}

/// Neighbouring nodes of one layer that share a fate.
#[derive(Debug, Clone)]
pub struct Run {
    pub nodes: Range<usize>,
    pub fate: Fate,
    pub worthless: bool,
}

/// The portfolio that pays the same as the option one step later.
#[derive(Debug, Clone, Copy)]
pub struct Replication {
    /// Or futures contracts.
    pub shares: f64,
    pub bond: f64,
}

impl Diagram {
    pub fn new(tree: Tree, control: &Control) -> Result<Self> {
        let most = control.limits.diagram_steps;
        // An odd-only scheme may add one to a count that was in range.
        if tree.steps > most + 1 {
            refuse!("steps", "a tree of {} steps is too large to draw; use at most {most}", tree.steps);
        }
        let mut values = Vec::new();
        rollback::observe(&tree, Options::default(), control, |layer| values.push(layer.values.to_vec()))?;
        values.reverse();
        if tree.problem.knocked_out() {
            values.iter_mut().for_each(|layer| layer.fill(tree.problem.terms().rebate));
        }
        let mut diagram = Self { tree, values, runs: Vec::new() };
        diagram.runs = (0..=diagram.tree.steps).map(|layer| diagram.runs_of(layer)).collect();
        Ok(diagram)
    }

    fn runs_of(&self, layer: usize) -> Vec<Run> {
        let problem = &self.tree.problem;
        let dead: Vec<_> = problem.knock_outs().map(|barrier| self.tree.touching(layer, barrier)).collect();
        let woken: Vec<_> = problem.knock_ins().map(|barrier| self.tree.touching(layer, barrier)).collect();
        let mut runs: Vec<Run> = Vec::new();
        for (node, value) in self.values[layer].iter().enumerate() {
            let fate = match self.holding_value(layer, node) {
                _ if problem.knocked_out() || dead.iter().any(|nodes| nodes.contains(&node)) => Fate::KnockedOut,
                _ if woken.iter().any(|nodes| nodes.contains(&node)) => Fate::KnockedIn,
                None => Fate::Expired,
                Some(held) if *value > held * (1.0 + 1e-12) => Fate::Exercised,
                Some(_) => Fate::Held,
            };
            match runs.last_mut() {
                Some(run) if (run.fate, run.worthless) == (fate, *value == 0.0) => run.nodes.end += 1,
                _ => runs.push(Run { nodes: node..node + 1, fate, worthless: *value == 0.0 }),
            }
        }
        runs
    }

    /// Every (layer, node), from the root on.
    pub fn nodes(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..=self.tree.steps).flat_map(|layer| (0..=layer).map(move |node| (layer, node)))
    }

    /// The values after an up and a down move.
    pub fn children(&self, layer: usize, node: usize) -> Option<(f64, f64)> {
        self.values.get(layer + 1).map(|later| (later[node + 1], later[node]))
    }

    /// The value of waiting one more step.
    pub fn holding_value(&self, layer: usize, node: usize) -> Option<f64> {
        self.values.get(layer + 1).map(|later| drop::holding_value(&self.tree, layer, node, later))
    }

    pub fn run(&self, layer: usize, node: usize) -> &Run {
        let runs = &self.runs[layer];
        &runs[runs.partition_point(|run| run.nodes.end <= node)]
    }

    pub fn fate(&self, layer: usize, node: usize) -> Fate {
        self.run(layer, node).fate
    }

    /// `None` at maturity, and where the next step's values are interpolated.
    pub fn replication(&self, layer: usize, node: usize) -> Option<Replication> {
        let tree = &self.tree;
        let (up, down) = self.children(layer, node).filter(|_| Fall::after(tree, layer).is_none())?;
        // Whoever holds the asset gets its dividends too.
        let spread = tree.unpaid(layer).scale * (tree.node(layer + 1, node + 1) - tree.node(layer + 1, node));
        let held = self.holding_value(layer, node)?;
        if tree.problem.terms().underlying == Underlying::Futures {
            return Some(Replication { shares: (up - down) / spread, bond: held });
        }
        let reinvested = ((tree.market.carry - tree.market.rate) * tree.step_length()).exp();
        let shares = reinvested * (up - down) / spread;
        Some(Replication { shares, bond: held - shares * tree.asset(layer, node) })
    }

    /// The probability of passing through the node; `None` once a drop has landed the asset between nodes.
    pub fn probability(&self, layer: usize, node: usize) -> Option<f64> {
        let is_binomial = self.tree.problem.dividends().stretch(0.0, self.tree.paid_before(layer)) == 1.0;
        is_binomial.then(|| self.tree.up_moves(layer, false).weights().get(node))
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
    pub fn of(tree: &Tree) -> Option<Self> {
        let (step, market, space_step) = (tree.step, tree.market, tree.step_length().sqrt());
        let drift = 0.5 * (step.ln_up + step.ln_down) / tree.step_length();
        let convection = (market.log_drift() - drift) / market.vol;
        let (up, down) = (0.5 + 0.5 * convection * space_step, 0.5 - 0.5 * convection * space_step);
        let same = (up - step.p).abs() < 1e-13 && (0.5 * step.spacing() - market.vol * space_step).abs() < 1e-13;
        same.then_some(Self { space_step, convection, up, down })
    }
}

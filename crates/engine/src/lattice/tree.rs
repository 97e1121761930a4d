//! The geometry of a tree: where its nodes are, and which of them pay or touch a barrier.

use crate::contract::{Barrier, DividendAdjustment, History, Lognormal, Payoff, Problem, Shape, TOUCH, Terms};
use crate::error::{Result, refuse};
use crate::numeric::snapped;
use crate::scheme::{Scheme, Step};
use std::ops::Range;

/// The value one step before maturity as a function of the node's price, in place of the tree's last step.
pub type LastStep<'a> = Option<&'a dyn Fn(f64) -> f64>;

/// The values in the first three layers after up and down moves alone, as far as the tree has them. Greeks are read from these.
#[derive(Debug, Clone, Copy, Default)]
pub struct RootLayers {
    pub layers: [[f64; 3]; 3],
}

impl RootLayers {
    /// The index of its last layer, which no fast kernel may pass.
    pub const DEPTH: usize = 2;

    pub fn price(&self) -> f64 {
        self.layers[0][0]
    }
}

/// A layer's nodes are counted from the lowest, 0. An up move adds the step's span to that, and a middle move 1.
#[derive(Debug, Clone)]
pub struct Tree {
    pub problem: Problem,
    pub market: Lognormal,
    pub step: Step,
    pub steps: usize,
}

impl Tree {
    pub fn new(problem: &Problem, scheme: &Scheme, steps: usize) -> Result<Self> {
        let steps = scheme.steps_used(steps);
        Ok(Self { problem: problem.clone(), market: problem.lognormal(), step: scheme.step(problem, steps)?, steps })
    }

    /// One asset's own tree, where the scheme gives it one and it is valid.
    pub fn of_asset(problem: &Problem, scheme: &Scheme, steps: usize, asset: usize) -> Option<Self> {
        if problem.is_single_asset() {
            return Self::new(problem, scheme, steps)
                .ok()
                .filter(|_| !problem.is_deterministic() || !scheme.has_limit());
        }
        let (own, terms) = (problem.assets()[asset], problem.terms());
        let mut alone = Terms::new(Payoff::Cash, own.spot, own.spot, terms.rate, own.vol, terms.maturity);
        alone.dividend_yield = vec![terms.rate - own.carry];
        Self::of_asset(&Problem::new(alone).ok().filter(|_| scheme.keeps_assets_apart())?, scheme, steps, 0)
    }

    /// Whether the nodes lie in rows that keep their price from layer to layer.
    pub fn has_level_rows(&self) -> bool {
        (self.step.ln_centre() * self.steps as f64).abs() < 1e-6 * self.step.stride() && !self.problem.has_dividends()
    }

    /// Whether they do so to the last digit.
    pub fn has_exact_rows(&self) -> bool {
        (self.step.ln_centre() * self.steps as f64).abs() < 1e-13 && !self.problem.has_dividends()
    }

    pub fn top_node(&self, layer: usize) -> usize {
        self.step.span() * layer
    }

    pub fn step_length(&self) -> f64 {
        self.market.maturity / self.steps as f64
    }

    pub fn time(&self, layer: usize) -> f64 {
        self.market.maturity * layer as f64 / self.steps as f64
    }

    pub fn step_discount(&self) -> f64 {
        (-self.market.rate * self.step_length()).exp()
    }

    /// ln(node/spot), measured from the middle of the layer so that nothing large cancels.
    pub fn log_move(&self, layer: usize, node: f64) -> f64 {
        layer as f64 * self.step.ln_centre() + (node - 0.5 * self.top_node(layer) as f64) * self.step.spacing()
    }

    /// The node's price, net of dividends.
    pub fn node(&self, layer: usize, node: usize) -> f64 {
        self.market.spot * self.log_move(layer, node as f64).exp()
    }

    pub fn unpaid(&self, layer: usize) -> DividendAdjustment {
        if layer == self.steps {
            DividendAdjustment::NOTHING
        } else {
            self.problem.dividends().unpaid(self.time(layer))
        }
    }

    pub fn asset(&self, layer: usize, node: usize) -> f64 {
        self.unpaid(layer).asset(self.node(layer, node))
    }

    /// The time before which dividends have been paid at this layer.
    pub fn paid_before(&self, layer: usize) -> f64 {
        if layer == self.steps { f64::INFINITY } else { self.time(layer) }
    }

    /// The fractional node index at which the asset is worth `level`.
    pub fn position(&self, layer: usize, level: f64) -> f64 {
        let log_level = (self.unpaid(layer).net(level).max(0.0) / self.market.spot).ln();
        (log_level - layer as f64 * self.step.ln_centre()) / self.step.spacing() + 0.5 * self.top_node(layer) as f64
    }

    /// The first node at or above the strike; past the layer's end if there is none.
    pub fn first_at_strike(&self, layer: usize) -> usize {
        (snapped(self.position(layer, self.market.strike)).ceil() as usize).min(self.top_node(layer) + 1)
    }

    /// Δn: 1 with a terminal node on the strike, 0 with the strike midway between two.
    pub fn delta_n(&self) -> f64 {
        self.delta_n_at(self.market.strike)
    }

    pub fn delta_n_at(&self, level: f64) -> f64 {
        let position = 0.5 * snapped(2.0 * self.position(self.steps, level));
        1.0 - 2.0 * (position.ceil() - position)
    }

    /// The nodes of the layer on the paying side of the strike.
    pub fn paying(&self, layer: usize) -> Range<usize> {
        match self.problem.shape() {
            Shape::Cash | Shape::Formula => 0..self.top_node(layer) + 1,
            Shape::Vanilla { sign, .. } | Shape::Digital { sign } if sign > 0.0 => {
                self.first_at_strike(layer)..self.top_node(layer) + 1
            }
            _ => 0..self.first_at_strike(layer),
        }
    }

    /// For a payoff that does not follow the path.
    pub fn payoff(&self, layer: usize, node: usize) -> f64 {
        match self.problem.shape() {
            Shape::Vanilla { sign, .. } => (sign * (self.asset(layer, node) - self.market.strike)).max(0.0),
            Shape::Formula => self.problem.payoff(&[self.asset(layer, node)]),
            _ if self.paying(layer).contains(&node) => self.problem.terms().cash,
            _ => 0.0,
        }
    }

    /// Refuses a typed payoff that is not finite at some last node, however unlikely that is.
    pub fn check_payoff(&self) -> Result<()> {
        if !self.problem.profile().is_some_and(|profile| profile.has_gaps) {
            return Ok(());
        }
        // The likeliest such node is the one to name.
        let (top, mean) = (self.top_node(self.steps), (self.step.mean_rise() * self.steps as f64) as usize);
        let nodes =
            (0..=top).flat_map(|away| [mean.checked_sub(away), Some(mean + away + 1).filter(|node| *node <= top)]);
        let mut prices = nodes.flatten().map(|node| self.asset(self.steps, node)).filter(|price| price.is_normal());
        prices.try_for_each(|price| self.problem.paid(&[price], History::starting(price), self.steps).map(drop))
    }

    /// Whether a terminal node's payoff is above 0. A call's node on the strike pays nothing, whatever rounding left.
    pub fn pays(&self, node: usize) -> bool {
        self.payoff(self.steps, node) > TOUCH * self.problem.scale()
    }

    /// The nodes of the layer at or beyond the barrier.
    pub fn touching(&self, layer: usize, barrier: &Barrier) -> Range<usize> {
        let (position, end) = (self.position(layer, barrier.trigger()), self.top_node(layer) + 1);
        if barrier.is_up() {
            (position.ceil() as usize).min(end)..end
        } else {
            0..((position.floor() + 1.0) as usize).min(end)
        }
    }

    /// The node at which paths of this layer first meet the barrier: the nearest touching one, if a node that does
    /// not touch leads to it.
    pub fn stopping_node(&self, layer: usize, barrier: &Barrier) -> Option<usize> {
        let (before, mut touching) = (layer.checked_sub(1)?, self.touching(layer, barrier));
        let node = if barrier.is_up() { touching.next()? } else { touching.next_back()? };
        let parent =
            if barrier.is_up() { node.saturating_sub(self.step.span()) } else { node.min(self.top_node(before)) };
        (!self.touching(before, barrier).contains(&parent)).then_some(node)
    }

    /// The level at which the tree really stops paths: the nearest row of nodes at or beyond the barrier.
    /// Where the rows drift, it is the one at maturity.
    pub fn effective_barrier(&self, barrier: &Barrier) -> Option<f64> {
        let levels = [self.steps - 1, self.steps].into_iter().filter_map(|layer| {
            let mut touching = self.touching(layer, barrier);
            let nearest = if barrier.is_up() { touching.next() } else { touching.next_back() };
            nearest.map(|node| self.asset(layer, node))
        });
        levels.reduce(if barrier.is_up() { f64::min } else { f64::max })
    }

    /// Refuses a tree whose nodes have no probabilities of their own.
    pub fn check_recombines(&self) -> Result<()> {
        if self.problem.dividends().has_drops() {
            refuse!(
                "dividend-model",
                "dividend-model drop lands the asset between nodes, so they have no probabilities of their own; use \
                 escrowed to see them"
            );
        }
        Ok(())
    }

    /// The step under p or, with `in_shares`, under p̂.
    pub fn step_under(&self, in_shares: bool) -> Step {
        if in_shares { self.step.in_shares() } else { self.step }
    }

    /// Whether the payoff grows without bound, so that nodes likely under p̂ matter too.
    pub fn is_call(&self) -> bool {
        matches!(self.problem.shape(), Shape::Vanilla { sign, .. } if sign > 0.0)
    }
}

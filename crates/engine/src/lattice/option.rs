//! A problem on a lattice: where its strike, barriers and dividends fall among the nodes, and what each node pays.

use super::{Lattice, Tree};
use crate::contract::{Barrier, DividendAdjustment, History, Lognormal, Payoff, Problem, Shape, TOUCH, Terms};
use crate::error::{Result, refuse};
use crate::numeric::snapped;
use crate::scheme::{Scheme, Step};
use std::ops::Range;

#[derive(Debug, Clone)]
pub struct DiscretizedOption<L = Tree> {
    pub problem: Problem,
    /// The problem's [`lognormal`](Problem::lognormal) market, whose spot is the lattice's root.
    pub market: Lognormal,
    pub tree: L,
}

impl<L: Lattice> DiscretizedOption<L> {
    fn top_node(&self, layer: usize) -> usize {
        self.tree.span() * layer
    }

    /// What the dividends that are still to come add to the net prices of a layer.
    pub fn unpaid(&self, layer: usize) -> DividendAdjustment {
        if layer == self.tree.steps() {
            DividendAdjustment::NOTHING
        } else {
            self.problem.dividends().unpaid(self.tree.time(layer))
        }
    }

    pub fn asset(&self, layer: usize, node: usize) -> f64 {
        self.unpaid(layer).asset(self.tree.price(layer, node))
    }

    /// The time before which dividends have been paid at this layer.
    pub fn paid_before(&self, layer: usize) -> f64 {
        if layer == self.tree.steps() { f64::INFINITY } else { self.tree.time(layer) }
    }

    /// Replaces `assets` by the asset's price at each of the nodes. `cache` is as for [`Lattice::prices`].
    pub fn assets(&self, layer: usize, nodes: Range<usize>, cache: &mut Vec<f64>, assets: &mut Vec<f64>) {
        let (factor, row) = self.tree.prices(layer, nodes, cache);
        let unpaid = self.unpaid(layer);
        assets.clear();
        assets.extend(row.iter().map(|price| unpaid.asset(factor * price)));
    }

    /// The fractional node index at which the asset is worth `level`.
    pub fn position(&self, layer: usize, level: f64) -> f64 {
        self.tree.position(layer, self.unpaid(layer).net(level).max(0.0))
    }

    /// The first node at or above the strike; past the layer's end if there is none.
    pub fn first_at_strike(&self, layer: usize) -> usize {
        (snapped(self.position(layer, self.market.strike)).ceil() as usize).min(self.top_node(layer) + 1)
    }

    /// The nodes of the layer that are in the money.
    pub fn paying(&self, layer: usize) -> Range<usize> {
        match self.problem.shape() {
            Shape::Cash | Shape::Formula => 0..self.top_node(layer) + 1,
            Shape::Vanilla { sign, .. } | Shape::Digital { sign } if sign > 0.0 => {
                self.first_at_strike(layer)..self.top_node(layer) + 1
            }
            _ => 0..self.first_at_strike(layer),
        }
    }

    /// The intrinsic value at a node, for a payoff that does not depend on the path.
    pub fn payoff(&self, layer: usize, node: usize) -> f64 {
        match self.problem.shape() {
            Shape::Vanilla { sign, .. } => (sign * (self.asset(layer, node) - self.market.strike)).max(0.0),
            Shape::Formula => self.problem.payoff(&[self.asset(layer, node)]),
            _ if self.paying(layer).contains(&node) => self.problem.terms().cash,
            _ => 0.0,
        }
    }

    /// The nodes of the layer at or beyond the barrier.
    pub fn touching(&self, layer: usize, barrier: &Barrier) -> Range<usize> {
        let position = self.position(layer, barrier.trigger());
        let end = self.top_node(layer) + 1;
        if barrier.is_up() {
            (position.ceil() as usize).min(end)..end
        } else {
            0..((position.floor() + 1.0) as usize).min(end)
        }
    }
}

impl DiscretizedOption {
    /// On the scheme's tree of this many steps, or of one more if the scheme takes odd counts only.
    pub fn new(problem: &Problem, scheme: &Scheme, steps: usize) -> Result<Self> {
        let steps = scheme.steps_used(steps);
        Ok(Self::with_step(problem, scheme.step(problem, steps)?, steps))
    }

    pub fn with_step(problem: &Problem, step: Step, steps: usize) -> Self {
        let market = problem.lognormal();
        Self {
            problem: problem.clone(),
            market,
            tree: Tree::new(market.spot, market.rate, market.maturity, step, steps),
        }
    }

    /// As [`Self::new`], for a view of one asset's nodes, which refuses terms that have none to show.
    pub fn for_view(problem: &Problem, scheme: &Scheme, steps: usize) -> Result<Self> {
        if !problem.is_single_asset() {
            refuse!("spot", "this view is for one asset, not {}; the Nodes view shows several", problem.assets().len());
        }
        scheme.check_has_nodes(problem)?;
        Self::new(problem, scheme, steps)
    }

    /// One asset's own tree, where the scheme gives it one and it is valid.
    pub fn of_asset(problem: &Problem, scheme: &Scheme, steps: usize, asset: usize) -> Option<Self> {
        if problem.is_single_asset() {
            return Self::new(problem, scheme, steps)
                .ok()
                .filter(|_| !problem.is_deterministic() || !scheme.has_limit());
        }
        let own = problem.assets()[asset];
        let terms = problem.terms();
        let mut alone = Terms::new(Payoff::Cash, own.spot, own.spot, terms.rate, own.vol, terms.maturity);
        alone.dividend_yield = vec![terms.rate - own.carry];
        Self::of_asset(&Problem::new(alone).ok().filter(|_| scheme.keeps_assets_apart())?, scheme, steps, 0)
    }

    /// Whether the nodes lie in rows that keep their price from layer to layer.
    pub fn has_level_rows(&self) -> bool {
        self.tree.total_drift().abs() < 1e-6 * self.tree.step.stride() && !self.problem.has_dividends()
    }

    /// Whether they do so to the last digit.
    pub fn has_exact_rows(&self) -> bool {
        self.tree.is_driftless() && !self.problem.has_dividends()
    }

    /// Δn: 1 with a terminal node on the strike, 0 with the strike midway between two.
    pub fn delta_n(&self) -> f64 {
        self.delta_n_at(self.market.strike)
    }

    pub fn delta_n_at(&self, level: f64) -> f64 {
        let position = 0.5 * snapped(2.0 * self.position(self.tree.steps, level));
        1.0 - 2.0 * (position.ceil() - position)
    }

    /// Refuses a typed payoff that is not finite at some last node, however unlikely that is.
    pub fn check_payoff(&self) -> Result<()> {
        if !self.problem.profile().is_some_and(|profile| profile.has_gaps) {
            return Ok(());
        }
        // The likeliest such node is the one to name.
        let top = self.tree.top_node(self.tree.steps);
        let mean = (self.tree.step.mean_rise() * self.tree.steps as f64) as usize;
        let nodes =
            (0..=top).flat_map(|away| [mean.checked_sub(away), Some(mean + away + 1).filter(|node| *node <= top)]);
        let mut prices =
            nodes.flatten().map(|node| self.asset(self.tree.steps, node)).filter(|price| price.is_normal());
        prices
            .try_for_each(|price| self.problem.intrinsic(&[price], History::starting(price), self.tree.steps).map(drop))
    }

    /// Whether a terminal node's payoff is above 0. A call's node on the strike pays nothing, whatever rounding left.
    pub fn pays(&self, node: usize) -> bool {
        self.payoff(self.tree.steps, node) > TOUCH * self.problem.scale()
    }

    /// The node at which paths of this layer first meet the barrier: the nearest touching one, if a node that does
    /// not touch leads to it.
    pub fn stopping_node(&self, layer: usize, barrier: &Barrier) -> Option<usize> {
        let before = layer.checked_sub(1)?;
        let mut touching = self.touching(layer, barrier);
        let node = if barrier.is_up() { touching.next()? } else { touching.next_back()? };
        let parent = if barrier.is_up() {
            node.saturating_sub(self.tree.step.span())
        } else {
            node.min(self.tree.top_node(before))
        };
        (!self.touching(before, barrier).contains(&parent)).then_some(node)
    }

    /// The level at which the tree really stops paths: the nearest row of nodes at or beyond the barrier.
    /// Where the rows drift, it is the one at maturity.
    pub fn effective_barrier(&self, barrier: &Barrier) -> Option<f64> {
        let levels = [self.tree.steps - 1, self.tree.steps].into_iter().filter_map(|layer| {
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

    /// Whether the payoff grows without bound, so that nodes likely under p̂ matter too.
    pub fn is_call(&self) -> bool {
        matches!(self.problem.shape(), Shape::Vanilla { sign, .. } if sign > 0.0)
    }
}

//! The contract whose payoff depends on the present price alone, with any exercise rule, barriers and dividends.

use super::band::Band;
use super::drop::DividendJump;
use super::layer::{Layer, Ratios};
use super::rollback::{Contract, Rollback, Weights, average};
use super::{LastStep, Tree, barriers};
use crate::contract::Shape;
use crate::control::Control;
use crate::error::Result;
use crate::numeric::{larger, rows};

#[derive(Clone, Copy, Default)]
pub struct Options<'a> {
    pub last_step: LastStep<'a>,
    pub interpolate_barriers: bool,
}

/// Its first row is the option as it stands today, and its last the option once every knock-in has been touched.
pub struct Claim<'a> {
    tree: &'a Tree,
    options: Options<'a>,
    weights: Weights,
    ratios: Ratios,
    prices: Vec<f64>,
    spare: Vec<f64>,
}

/// Rolls the whole tree back, with no band and no short cut, and shows every layer from the last to the first.
pub fn observe(tree: &Tree, options: Options, control: &Control, mut look: impl FnMut(&Layer)) -> Result<()> {
    let mut rollback = Claim::rollback(tree, Band::whole(tree)?, options)?;
    loop {
        look(&rollback.layer);
        if !rollback.step_back(control)? {
            return Ok(());
        }
    }
}

impl<'a> Claim<'a> {
    pub fn rollback(tree: &'a Tree, band: Band, options: Options<'a>) -> Result<Rollback<'a, Self>> {
        let ratios = Ratios::new(tree, band.nodes(tree.steps).len());
        let claim = Self { tree, options, weights: Weights::of(tree), ratios, prices: Vec::new(), spare: Vec::new() };
        Rollback::new(tree, band, claim)
    }

    fn smooth(&self, last_step: &dyn Fn(f64) -> f64, layer: &mut Layer) {
        let (alive, index, nodes) = (layer.rows() - 1, layer.index, layer.nodes.clone());
        (0..alive).for_each(|row| layer.row_mut(row).fill(self.tree.problem.terms().rebate * self.weights.sum()));
        for (value, node) in layer.row_mut(alive).iter_mut().zip(nodes) {
            *value = last_step(self.tree.node(index, node));
        }
    }

    fn pay_dividend(&mut self, fall: DividendJump, layer: &mut Layer) {
        let nodes = layer.nodes.clone();
        for row in 0..layer.rows() {
            layer.row(row).clone_into(&mut self.spare);
            for (value, node) in layer.row_mut(row).iter_mut().zip(nodes.clone()) {
                *value = fall.value(node, nodes.clone(), |other| self.spare[other - nodes.start]);
            }
        }
    }

    fn exercise(&mut self, layer: &mut Layer) -> Result<()> {
        let (tree, alive) = (self.tree, layer.rows() - 1);
        match tree.problem.shape() {
            Shape::Vanilla { sign, .. } => {
                let (unpaid, (middle, ratios)) = (tree.unpaid(layer.index), self.ratios.of(tree, layer));
                let (slope, offset) = (sign * unpaid.scale * middle, sign * (unpaid.escrow - tree.market.strike));
                rows::raise(layer.row_mut(alive), slope, ratios, offset);
            }
            Shape::Formula => {
                self.ratios.assets(tree, layer, &mut self.prices);
                self.spare.resize(self.prices.len(), 0.0);
                tree.problem.paid_along(layer.index, &|_| &self.prices, &mut self.spare)?;
                rows::raise(layer.row_mut(alive), 1.0, &self.spare, 0.0);
            }
            Shape::Digital { .. } | Shape::Cash => {
                let (places, cash) = (layer.places(tree.paying(layer.index)), tree.problem.terms().cash);
                layer.row_mut(alive)[places].iter_mut().for_each(|value| *value = larger(cash, *value));
            }
        }
        Ok(())
    }
}

impl Contract for Claim<'_> {
    fn expire(&mut self, layer: &mut Layer) {
        let (problem, states) = (&self.tree.problem, barriers::states(self.tree));
        layer.set_rows(states);
        // An option that never knocked in pays its rebate at maturity.
        (0..states - 1).for_each(|row| layer.row_mut(row).fill(problem.terms().rebate));
        layer.row_mut(states - 1).fill(problem.lower_bound());
    }

    fn hold(&mut self, later: &Layer, layer: &mut Layer) {
        average(self.weights, later, layer);
        match self.options.last_step {
            Some(last_step) if later.index == self.tree.steps => self.smooth(last_step, layer),
            _ if self.options.interpolate_barriers => barriers::interpolate(self.tree, self.weights, layer),
            _ => {}
        }
    }

    fn settle(&mut self, layer: &mut Layer) -> Result<()> {
        let tree = self.tree;
        if let Some(fall) = DividendJump::after(tree, layer.index) {
            self.pay_dividend(fall, layer);
        }
        if tree.problem.terms().exercise.allows(layer.index, tree.steps) {
            self.exercise(layer)?;
        }
        barriers::apply(tree, layer);
        Ok(())
    }
}

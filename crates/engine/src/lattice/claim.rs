//! The contract whose payoff depends on the present price alone, with any exercise rule, barriers and dividends.

use super::band::Band;
use super::dividend_jump::DividendJump;
use super::layer::Layer;
use super::rollback::{Contract, Rollback, average};
use super::{DiscountedProbabilities, DiscretizedOption, Lattice, barriers};
use crate::contract::Shape;
use crate::control::Control;
use crate::error::Result;
use crate::numeric::{larger, rows};

/// The value one step before maturity as a function of the node's price, in place of the tree's last step.
pub type LastStep<'a> = Option<&'a dyn Fn(f64) -> f64>;

#[derive(Clone, Copy, Default)]
pub struct Refinements<'a> {
    pub last_step: LastStep<'a>,
    pub interpolate_barriers: bool,
}

/// A layer's first row is the option as it stands today, and its last row the option once every knock-in has been touched.
pub struct Claim<'a, L> {
    option: &'a DiscretizedOption<L>,
    refinements: Refinements<'a>,
    price_cache: Vec<f64>,
    assets: Vec<f64>,
    scratch: Vec<f64>,
}

/// Rolls the whole tree back, with no band and no fast kernel, and visits every layer from the last to the first.
pub fn visit_layers(
    option: &DiscretizedOption,
    refinements: Refinements,
    control: &Control,
    mut visit: impl FnMut(&Layer),
) -> Result<()> {
    let mut rollback = Claim::rollback(option, Band::whole(option)?, refinements)?;
    loop {
        visit(&rollback.layer);
        if !rollback.step_back(control)? {
            return Ok(());
        }
    }
}

impl<'a, L: Lattice> Claim<'a, L> {
    pub fn rollback(
        option: &'a DiscretizedOption<L>,
        band: Band,
        refinements: Refinements<'a>,
    ) -> Result<Rollback<'a, L, Self>> {
        let claim = Self { option, refinements, price_cache: Vec::new(), assets: Vec::new(), scratch: Vec::new() };
        Rollback::new(&option.tree, band, claim)
    }

    /// Replaces the last step by the model's own value over it (Broadie and Detemple 1996).
    fn smooth(&self, last_step: &dyn Fn(f64) -> f64, discount: f64, layer: &mut Layer) {
        let alive = layer.rows() - 1;
        let index = layer.index;
        let nodes = layer.nodes.clone();
        (0..alive).for_each(|row| layer.row_mut(row).fill(self.option.problem.terms().rebate * discount));
        for (value, node) in layer.row_mut(alive).iter_mut().zip(nodes) {
            *value = last_step(self.option.tree.price(index, node));
        }
    }

    fn pay_dividend(&mut self, jump: &DividendJump<L>, layer: &mut Layer) {
        let nodes = layer.nodes.clone();
        for row in 0..layer.rows() {
            layer.row(row).clone_into(&mut self.scratch);
            for (value, node) in layer.row_mut(row).iter_mut().zip(nodes.clone()) {
                *value = jump.value(node, nodes.clone(), |other| self.scratch[other - nodes.start]);
            }
        }
    }

    /// V = max(continuation value, intrinsic value), in the row of the option that has knocked in.
    fn exercise(&mut self, layer: &mut Layer) -> Result<()> {
        let option = self.option;
        let alive = layer.rows() - 1;
        match option.problem.shape() {
            Shape::Vanilla { sign, .. } => {
                let unpaid = option.unpaid(layer.index);
                let (factor, prices) = option.tree.prices(layer.index, layer.nodes.clone(), &mut self.price_cache);
                let slope = sign * unpaid.scale * factor;
                let offset = sign * (unpaid.escrow - option.market.strike);
                rows::max_affine(layer.row_mut(alive), slope, prices, offset);
            }
            Shape::Formula => {
                option.assets(layer.index, layer.nodes.clone(), &mut self.price_cache, &mut self.assets);
                self.scratch.resize(self.assets.len(), 0.0);
                option.problem.intrinsic_along(layer.index, &|_| &self.assets, &mut self.scratch)?;
                rows::max_affine(layer.row_mut(alive), 1.0, &self.scratch, 0.0);
            }
            Shape::Digital { .. } | Shape::Cash => {
                let places = layer.places(option.paying(layer.index));
                let cash = option.problem.terms().cash;
                layer.row_mut(alive)[places].iter_mut().for_each(|value| *value = larger(cash, *value));
            }
        }
        Ok(())
    }
}

impl<L: Lattice> Contract for Claim<'_, L> {
    fn terminal_values(&mut self, layer: &mut Layer) {
        barriers::fill_terminal(&self.option.problem, 1, self.option.problem.lower_bound(), layer);
    }

    fn continuation(&mut self, weights: DiscountedProbabilities, later: &Layer, layer: &mut Layer) {
        average(weights, later, layer);
        match self.refinements.last_step {
            Some(last_step) if later.index == self.option.tree.steps() => self.smooth(last_step, weights.sum(), layer),
            _ if self.refinements.interpolate_barriers => barriers::interpolate(self.option, weights, layer),
            _ => {}
        }
    }

    fn apply_events(&mut self, layer: &mut Layer) -> Result<()> {
        let option = self.option;
        if let Some(jump) = DividendJump::after(option, layer.index) {
            self.pay_dividend(&jump, layer);
        }
        if option.problem.allows_exercise(layer.index, option.tree.steps()) {
            self.exercise(layer)?;
        }
        barriers::apply(option, layer);
        Ok(())
    }
}

//! Backward induction over the band, for any exercise rule, barriers and dividends.

use super::drop::Fall;
use super::{Crown, LastStep, Tree, band, leap};
use crate::engine::contract::{Barrier, Exercise, Shape};
use crate::engine::control::Control;
use crate::engine::error::{Result, refuse};
use crate::engine::numeric::larger;
use crate::engine::text::{number, percent};
use std::ops::Range;

/// The largest σ√T at which the band's prices fit a double.
const LARGEST_DEVIATION: f64 = 30.0;
const LARGEST_LOG: f64 = 705.0;
const MOST_WIDENING: f64 = 8.0;

#[derive(Clone, Copy, Default)]
pub struct Options<'a> {
    pub last_step: LastStep<'a>,
    /// Interpolate beside barriers, after Derman, Kani, Ergener and Bardhan 1995.
    pub interpolate_barriers: bool,
}

/// One whole layer, as [`observe`] shows it.
pub struct Layer<'a> {
    pub index: usize,
    /// The values of the option as it stands today, before any knock-in.
    pub values: &'a [f64],
    /// The values once every knock-in has been touched.
    pub active: &'a [f64],
}

pub fn crown(tree: &Tree, options: Options, control: &Control) -> Result<Crown> {
    let mut rollback = Rollback::new(tree, options, true)?;
    let mut crown = Crown::default();
    // A smoothed last step grows at the model's rate; where the tree's differs, the boundary can jump after it.
    let may_leap = options.last_step.is_none() || tree.step.grows_at(tree.market.carry * tree.step_length());
    loop {
        if may_leap
            && rollback.layer + 1 == tree.steps
            && let Some((layer, values)) = leap::american(tree, rollback.nodes.clone(), rollback.values(0), control)?
        {
            (rollback.layer, rollback.nodes) = (layer, 0..layer + 1);
            rollback.states[0][1..=values.len()].copy_from_slice(&values);
        }
        if let Some(row) = crown.layers.get_mut(rollback.layer) {
            row[..=rollback.layer].copy_from_slice(rollback.values(0));
        }
        if !rollback.step_back(control)? {
            return Ok(crown);
        }
    }
}

/// Rolls the whole tree back, with no band, and shows every layer from the last to the first.
pub fn observe(tree: &Tree, options: Options, control: &Control, mut look: impl FnMut(Layer)) -> Result<()> {
    let mut rollback = Rollback::new(tree, options, false)?;
    loop {
        look(Layer { index: rollback.layer, values: rollback.values(0), active: rollback.values(rollback.active()) });
        if !rollback.step_back(control)? {
            return Ok(());
        }
    }
}

struct Rollback<'a> {
    tree: &'a Tree,
    options: Options<'a>,
    /// The probabilities whose bands are kept; `None` keeps whole layers.
    measures: Option<[(f64, f64); 2]>,
    /// By how much drops spread the prices beyond those bands.
    widening: f64,
    up_weight: f64,
    down_weight: f64,
    layer: usize,
    nodes: Range<usize>,
    /// The layer's values for each set of touched knock-ins, as a bit mask, with one spare place at either end.
    states: Vec<Vec<f64>>,
    scratch: Vec<f64>,
    /// Node prices relative to the middle one, so that no node needs an `exp`.
    ratios: Vec<f64>,
    arch: pulp::Arch,
}

impl<'a> Rollback<'a> {
    fn new(tree: &'a Tree, options: Options<'a>, banded: bool) -> Result<Self> {
        let (step, terms) = (tree.step, tree.problem.terms());
        let own = (step.p, step.q);
        let mut rollback = Self {
            tree,
            options,
            measures: banded.then(|| [own, if tree.is_call() { step.share_probabilities() } else { own }]),
            widening: tree.problem.dividends().stretch(0.0, f64::INFINITY).min(MOST_WIDENING),
            up_weight: tree.step_discount() * step.p,
            down_weight: tree.step_discount() * step.q,
            layer: tree.steps,
            nodes: 0..0,
            states: Vec::new(),
            scratch: Vec::new(),
            ratios: Vec::new(),
            arch: pulp::Arch::new(),
        };
        rollback.nodes = rollback.band(tree.steps);
        let reach = rollback.nodes.len() / 2 + 2;
        let top = tree.log_move(tree.steps, rollback.nodes.end as f64 - 1.0) + tree.market.spot.ln().max(0.0);
        let extent = top.max((reach - 2) as f64 * step.spacing());
        if tree.market.deviation() > LARGEST_DEVIATION || extent > LARGEST_LOG {
            refuse!(
                "vol",
                "at vol {} and maturity {} the nodes of {} steps spread too far to roll back in double precision; keep \
                 vol times the root of maturity under {LARGEST_DEVIATION}, or use fewer steps",
                percent(tree.market.vol),
                number(tree.market.maturity),
                tree.steps
            );
        }
        let ratio = |at: usize| ((at as f64 - reach as f64) * step.spacing()).min(LARGEST_LOG).exp();
        rollback.ratios = (0..=2 * reach).map(ratio).collect();
        let room = 2 * reach + 3;
        rollback.scratch = vec![0.0; room];
        // An option that never knocked in pays its rebate at maturity.
        rollback.states = vec![vec![terms.rebate; room]; 1 << tree.problem.knock_ins().count()];
        let active = rollback.active();
        rollback.states[active].fill(0.0);
        rollback.settle();
        Ok(rollback)
    }

    fn band(&self, layer: usize) -> Range<usize> {
        let Some([low, high]) = self.measures else { return 0..layer + 1 };
        let own = band::widened(layer, low.0, low.1, self.widening);
        if low == high {
            return own;
        }
        let share = band::widened(layer, high.0, high.1, self.widening);
        own.start.min(share.start)..own.end.max(share.end)
    }

    /// The state in which every knock-in has been touched.
    fn active(&self) -> usize {
        self.states.len() - 1
    }

    fn values(&self, state: usize) -> &[f64] {
        &self.states[state][1..=self.nodes.len()]
    }

    /// Where those of `nodes` that lie in the band are stored.
    fn places(&self, nodes: Range<usize>) -> Range<usize> {
        let place = |node: usize| node.clamp(self.nodes.start, self.nodes.end) - self.nodes.start + 1;
        place(nodes.start)..place(nodes.end)
    }

    /// Moves one layer towards the root; false once it is there.
    fn step_back(&mut self, control: &Control) -> Result<bool> {
        let Some(layer) = self.layer.checked_sub(1) else { return Ok(false) };
        let tree = self.tree;
        if layer % 32 == 0 {
            control.report(|| 1.0 - (layer as f64 / tree.steps as f64).powf(1.5))?;
        }
        control.check()?;
        let (later, wanted) = (self.nodes.clone(), self.band(layer));
        let start = wanted.start.max(later.start.saturating_sub(1));
        self.nodes = start..wanted.end.min(later.end).min(start + self.scratch.len() - 2);
        self.layer = layer;
        let (len, up, down) = (self.nodes.len(), self.up_weight, self.down_weight);
        for values in &mut self.states {
            // Beyond the band the nearest value stands in.
            values[0] = values[1];
            values[later.len() + 1] = values[later.len()];
            let (from, to) = (&values[start + 1 - later.start..][..=len], &mut self.scratch[1..=len]);
            self.arch.dispatch(
                #[inline(always)]
                || {
                    for (value, (low, high)) in to.iter_mut().zip(from.iter().zip(&from[1..])) {
                        *value = down * low + up * high;
                    }
                },
            );
            std::mem::swap(values, &mut self.scratch);
        }
        match self.options.last_step {
            Some(last_step) if layer + 1 == tree.steps => {
                let active = self.active();
                self.states[..active]
                    .iter_mut()
                    .for_each(|values| values.fill(tree.problem.terms().rebate * (up + down)));
                for (value, node) in self.states[active][1..].iter_mut().zip(self.nodes.clone()) {
                    *value = last_step(tree.node(layer, node));
                }
            }
            _ if self.options.interpolate_barriers => self.interpolate_barriers(),
            _ => {}
        }
        if let Some(fall) = Fall::after(tree, layer) {
            self.pay_dividend(fall);
        }
        self.settle();
        Ok(true)
    }

    fn pay_dividend(&mut self, fall: Fall) {
        let nodes = self.nodes.clone();
        for values in &mut self.states {
            for (value, node) in self.scratch[1..].iter_mut().zip(nodes.clone()) {
                *value = fall.value(node, nodes.clone(), |other| values[other - nodes.start + 1]);
            }
            std::mem::swap(values, &mut self.scratch);
        }
    }

    /// Applies exercise and then the barriers to the layer's holding values.
    fn settle(&mut self) {
        let tree = self.tree;
        if tree.problem.terms().exercise.allows(self.layer, tree.steps) {
            self.exercise();
        }
        for (bit, barrier) in tree.problem.knock_ins().enumerate() {
            let places = self.places(tree.touching(self.layer, barrier));
            for state in (0..self.states.len()).filter(|state| state >> bit & 1 == 0) {
                let (waiting, touched) = self.states.split_at_mut(state | 1 << bit);
                waiting[state][places.clone()].copy_from_slice(&touched[0][places.clone()]);
            }
        }
        for barrier in tree.problem.knock_outs() {
            let places = self.places(tree.touching(self.layer, barrier));
            self.states.iter_mut().for_each(|values| values[places.clone()].fill(tree.problem.terms().rebate));
        }
    }

    fn exercise(&mut self) {
        let (tree, active, len) = (self.tree, self.active(), self.nodes.len());
        if let Shape::Vanilla { sign, .. } = tree.problem.shape() {
            let unpaid = tree.unpaid(self.layer);
            let slope = sign * unpaid.scale * tree.node(self.layer, self.nodes.start + len / 2);
            let offset = sign * (unpaid.escrow - tree.market.strike);
            let (values, ratios) = (&mut self.states[active][1..=len], &self.ratios[self.ratios.len() / 2 - len / 2..]);
            self.arch.dispatch(
                #[inline(always)]
                || {
                    for (value, ratio) in values.iter_mut().zip(ratios) {
                        *value = larger(slope * ratio + offset, *value);
                    }
                },
            );
        } else {
            let (places, cash) = (self.places(tree.paying(self.layer)), tree.problem.terms().cash);
            self.states[active][places].iter_mut().for_each(|value| *value = larger(cash, *value));
        }
    }

    /// A node whose next move overshoots a barrier has been valued as if the barrier lay where that move ends.
    /// This values it on the straight line that meets the touched value at the stated level.
    fn interpolate_barriers(&mut self) {
        let (tree, layer) = (self.tree, self.layer);
        let terms = tree.problem.terms();
        let knock_ins = tree.problem.knock_ins().enumerate().map(|(bit, barrier)| (Some(bit), barrier));
        for (bit, barrier) in knock_ins.chain(tree.problem.knock_outs().map(|barrier| (None, barrier))) {
            let Some((place, weight, share)) = self.beside(barrier) else { continue };
            for state in 0..self.states.len() {
                let (touched, at_level) = match bit {
                    Some(bit) => (self.states[state | 1 << bit][place], self.states[state | 1 << bit][place]),
                    // An American holder exercises just short of the barrier if that beats the rebate.
                    None if state == self.active() && terms.exercise == Exercise::American && layer < tree.steps => {
                        (terms.rebate, terms.rebate.max(tree.problem.payoff(&[barrier.level])))
                    }
                    None => (terms.rebate, terms.rebate),
                };
                let value = &mut self.states[state][place];
                *value = at_level + share * (*value + weight * (at_level - touched) - at_level);
            }
        }
    }

    /// The place of the living node whose next move crosses the barrier, that move's weight, and the share of
    /// the node's excess value that survives interpolation.
    fn beside(&self, barrier: &Barrier) -> Option<(usize, f64, f64)> {
        let (tree, layer) = (self.tree, self.layer);
        let (here, next) = (tree.position(layer, barrier.level), tree.position(layer + 1, barrier.level));
        let touching = tree.touching(layer, barrier);
        let (node, weight, short, over) = if barrier.is_up() {
            let node = touching.start.checked_sub(1)?;
            (node, self.up_weight, here - node as f64, (node + 1) as f64 - next)
        } else {
            (touching.end, self.down_weight, touching.end as f64 - here, next - touching.end as f64)
        };
        let crosses = self.nodes.contains(&node) && over >= -1e-9 && short > 0.0;
        crosses.then(|| (node - self.nodes.start + 1, weight, short / (short + weight * over.max(0.0))))
    }
}

//! Where the active region's edges lie, and what its nodes pay. A call's places are counted from the top, so that exercise is
//! always at the low end.

use super::stencil::Payoff;
use crate::contract::{Barrier, Exercise, Shape};
use crate::lattice::DiscountedProbabilities;
use crate::lattice::DiscretizedOption;
use crate::lattice::band::Band;
use crate::numeric::geometric::geometric_sequence;
use std::ops::Range;

/// The layers that share one plan.
pub const PASS: usize = 16;
/// Room past the last node for a vector, at the widest.
pub const SLACK: usize = 16;
/// An edge's place is a whole number with this many bits after the point, and is at most so far from node 0.
const FRACTION_BITS: u32 = 36;
const FAR: f64 = 1e8;

/// The prices at which the option stops, at the low and the high end.
pub type Levels = [Option<f64>; 2];

/// The places of the two levels in one layer.
#[derive(Clone, Copy, Default)]
pub struct Edges {
    low: i64,
    high: i64,
}

fn fixed_point(place: f64) -> i64 {
    (place.clamp(-FAR, FAR) * (1u64 << FRACTION_BITS) as f64) as i64
}

impl Edges {
    /// The places that touch neither.
    #[inline(always)]
    pub fn alive(self) -> Range<usize> {
        let first_above = |edge: i64| ((edge >> FRACTION_BITS) + 1).max(0) as usize;
        first_above(self.low)..first_above(self.high - 1)
    }
}

pub struct Region<'a> {
    pub option: &'a DiscretizedOption,
    pub band: &'a Band,
    /// 1 for an American call and −1 for an American put; `None` without early exercise.
    pub sign: Option<f64>,
    pub is_mirrored: bool,
    pub weights: DiscountedProbabilities,
    pub levels: Levels,
    /// Whether the level at the high end may pay something.
    pub pays_at_top: bool,
    /// A place's price over that of the place so many below it.
    pub ratios: Vec<f64>,
    /// From one layer to the one before: what a place's price is multiplied by, and how an edge moves.
    pub growth: f64,
    shift: i64,
}

impl<'a> Region<'a> {
    /// For this layer and those before it. `None` where the tree's geometry does not allow it.
    pub fn new(option: &'a DiscretizedOption, band: &'a Band, layer: usize) -> Option<Self> {
        let problem = &option.problem;
        let step = option.tree.step;
        let width = band.nodes(layer).len() + 4 * PASS + 2 * SLACK;
        // A barrier must cross fewer places in a step than a move does.
        if step.ln_centre().abs() >= 0.9 * step.stride() || width as f64 * step.spacing() > 600.0 {
            return None;
        }
        let sign = match (problem.terms().exercise, problem.shape()) {
            (Exercise::American, Shape::Vanilla { sign, .. }) => Some(sign),
            _ => None,
        };
        let is_mirrored = sign == Some(1.0);
        let own = DiscountedProbabilities::of(&option.tree, 0);
        let (weights, spacing, first_move) = if is_mirrored {
            (DiscountedProbabilities { down: own.up, up: own.down, ..own }, -step.spacing(), step.ln_up)
        } else {
            (own, step.spacing(), step.ln_down)
        };
        let levels = nearest(option, None, is_mirrored);
        Some(Self {
            option,
            band,
            sign,
            is_mirrored,
            weights,
            levels,
            pays_at_top: problem.terms().rebate != 0.0 && levels[1].is_some(),
            ratios: if sign.is_some() { geometric_sequence(0.0, spacing, width) } else { Vec::new() },
            growth: (-first_move).exp(),
            shift: fixed_point(first_move / spacing),
        })
    }

    /// The region of the option that has yet to touch this knock-in.
    pub fn before_knock_in(&self, barrier: &Barrier) -> Self {
        Self {
            sign: None,
            levels: nearest(self.option, Some(barrier), self.is_mirrored),
            pays_at_top: self.pays_at_top || barrier.is_up() != self.is_mirrored,
            ratios: Vec::new(),
            ..*self
        }
    }

    /// From the tree's count of nodes to places, or back.
    pub fn mirrored(&self, layer: usize, nodes: Range<usize>) -> Range<usize> {
        let end = self.option.tree.top_node(layer) + 1;
        debug_assert!(nodes.start <= nodes.end && nodes.end <= end);
        if self.is_mirrored { end - nodes.end..end - nodes.start } else { nodes }
    }

    pub fn edges(&self, layer: usize, [low, high]: Levels) -> Edges {
        let place = |level: f64| {
            let position = self.option.position(layer, level);
            if self.is_mirrored { self.option.tree.top_node(layer) as f64 - position } else { position }
        };
        Edges { low: fixed_point(low.map_or(-FAR, place)), high: fixed_point(high.map_or(FAR, place)) }
    }

    /// The edges one layer earlier, if there is no escrow.
    #[inline(always)]
    pub fn shifted(&self, edges: Edges) -> Edges {
        Edges { low: edges.low + self.shift, high: edges.high + self.shift }
    }

    /// The intrinsic value along a layer, with the ratios counted from the place `lowest`.
    pub fn payoff(&self, layer: usize, lowest: usize) -> Payoff {
        let Some(sign) = self.sign else { return Payoff::default() };
        let option = self.option;
        let unpaid = self.option.unpaid(layer);
        let node = if self.is_mirrored { option.tree.top_node(layer) as f64 - lowest as f64 } else { lowest as f64 };
        let price = unpaid.scale * option.market.spot * option.tree.log_move(layer, node).exp();
        Payoff { slope: sign * price, offset: sign * (unpaid.escrow - option.market.strike) }
    }
}

/// The nearest level at each end, among the knock-outs and one more barrier.
fn nearest(option: &DiscretizedOption, also: Option<&Barrier>, is_mirrored: bool) -> Levels {
    [is_mirrored, !is_mirrored].map(|is_up| {
        let own = option.problem.knock_outs().chain(also).filter(|barrier| barrier.is_up() == is_up);
        own.map(|barrier| barrier.trigger()).reduce(if is_up { f64::min } else { f64::max })
    })
}

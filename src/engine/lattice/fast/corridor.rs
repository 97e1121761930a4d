//! Layer by layer, but only over the nodes whose values are not known: those short of the knock-outs, and not deep in the
//! exercise region. A call's nodes are counted from the top, so that exercise is always at the low end.

use crate::engine::contract::{Exercise, Shape};
use crate::engine::control::Control;
use crate::engine::error::Result;
use crate::engine::lattice::Tree;
use crate::engine::lattice::band::Band;
use crate::engine::lattice::layer::{Layer, powers};
use crate::engine::lattice::rollback::{Weights, share_done};
use pulp::{Simd, WithSimd};
use std::ops::Range;

/// The layers that share one plan.
const PASS: usize = 16;
/// Room past the last node for a vector, at the widest.
const SLACK: usize = 16;
/// A value below this share of the problem's scale cannot move the price.
const NEGLIGIBLE: f64 = 1e-16;

/// Takes `layer` back to this index, settled. No date or dividend may lie between.
pub fn to(index: usize, tree: &Tree, band: &Band, layer: &mut Layer, control: &Control) -> Result<()> {
    let problem = &tree.problem;
    let sign = match (problem.terms().exercise, problem.shape()) {
        (Exercise::American, Shape::Vanilla { sign, .. }) => Some(sign),
        _ => None,
    };
    let width = band.nodes(layer.index).len() + 4 * PASS + 2 * SLACK;
    // A barrier must cross fewer places in a step than a move does.
    let is_straddled = tree.step.ln_centre().abs() < 0.9 * tree.step.stride();
    if !is_straddled || width as f64 * tree.step.spacing() > 600.0 {
        return Ok(());
    }
    let is_mirrored = sign == Some(1.0);
    let level = |is_up: bool| {
        let own = problem.knock_outs().filter(|barrier| barrier.is_up() == is_up).map(|barrier| barrier.trigger());
        own.reduce(if is_up { f64::min } else { f64::max })
    };
    let Weights { down, middle, up } = Weights::of(tree);
    let spacing = if is_mirrored { -tree.step.spacing() } else { tree.step.spacing() };
    let corridor = Corridor {
        tree,
        band,
        sign,
        is_mirrored,
        spacing,
        weights: if is_mirrored { Weights { down: up, middle, up: down } } else { Weights { down, middle, up } },
        levels: [level(is_mirrored), level(!is_mirrored)],
        ratios: if sign.is_some() { powers(0.0, spacing, width) } else { Vec::new() },
    };
    pulp::Arch::new().dispatch(Run { corridor: &corridor, layer, to: index, control })
}

struct Corridor<'a> {
    tree: &'a Tree,
    band: &'a Band,
    /// That of an American call or put.
    sign: Option<f64>,
    is_mirrored: bool,
    spacing: f64,
    weights: Weights,
    /// The knock-outs at the low and the high end.
    levels: [Option<f64>; 2],
    /// Each node's price over that of a pass's lowest.
    ratios: Vec<f64>,
}

/// The payoff along a layer is `slope` times a node's ratio, plus `offset`.
#[derive(Clone, Copy, Default)]
struct Payoff {
    slope: f64,
    offset: f64,
}

impl Corridor<'_> {
    /// From the tree's count of nodes to ours, or back.
    fn turned(&self, layer: usize, nodes: Range<usize>) -> Range<usize> {
        let end = self.tree.top_node(layer) + 1;
        if self.is_mirrored { end - nodes.end..end - nodes.start } else { nodes }
    }

    /// The place at which the asset is worth `level`.
    fn position(&self, layer: usize, level: f64) -> f64 {
        let position = self.tree.position(layer, level).clamp(-1e9, 1e9);
        if self.is_mirrored { self.tree.top_node(layer) as f64 - position } else { position }
    }

    /// Where the two knock-outs lie in this layer.
    fn edges(&self, layer: usize) -> [f64; 2] {
        [(self.levels[0], -1e9), (self.levels[1], 1e9)]
            .map(|(level, far)| level.map_or(far, |level| self.position(layer, level)))
    }

    /// With the ratios counted from `lowest`.
    fn payoff(&self, layer: usize, lowest: usize) -> Payoff {
        let Some(sign) = self.sign else { return Payoff::default() };
        let (tree, unpaid) = (self.tree, self.tree.unpaid(layer));
        let node = if self.is_mirrored { tree.top_node(layer) as f64 - lowest as f64 } else { lowest as f64 };
        let price = unpaid.scale * tree.market.spot * tree.log_move(layer, node).exp();
        Payoff { slope: sign * price, offset: sign * (unpaid.escrow - tree.market.strike) }
    }
}

/// The nodes that touch neither edge.
#[inline(always)]
fn living([low, high]: [f64; 2]) -> Range<usize> {
    // Indices fit an i32, which converts in one instruction. The cast cuts towards 0, which is a floor above 0.
    let whole = high as i32;
    ((low + 1.0) as i32).max(0) as usize..(whole + i32::from(f64::from(whole) < high)).max(0) as usize
}

struct Run<'a> {
    corridor: &'a Corridor<'a>,
    layer: &'a mut Layer,
    to: usize,
    control: &'a Control<'a>,
}

impl WithSimd for Run<'_> {
    type Output = Result<()>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let Self { corridor, layer, to, control } = self;
        let (tree, ratios, weights) = (corridor.tree, &corridor.ratios[..], corridor.weights);
        let (span, rebate, discount) = (tree.step.span(), tree.problem.terms().rebate, tree.step_discount());
        let (has_escrow, negligible) = (tree.unpaid(layer.index).escrow > 0.0, NEGLIGIBLE * tree.problem.scale());
        let strike = corridor.sign.unwrap_or(0.0) * tree.market.strike;
        // From one layer to the one before: the change in a barrier's place, and in a place's price.
        let first_move = if corridor.is_mirrored { tree.step.ln_up } else { tree.step.ln_down };
        let (slide, growth) = (first_move / corridor.spacing, (-first_move).exp());
        // Where every move ends exercised, so does the node if this share of the slope outweighs the strike's interest.
        let (payout, interest) = (1.0 - discount * tree.step.ln_growth().exp(), strike * (1.0 - discount));
        let is_deep_exercised = if corridor.is_mirrored { payout >= 0.0 } else { discount <= 1.0 };
        let skips = corridor.sign.is_some() && is_deep_exercised && (rebate == 0.0 || corridor.levels[0].is_none());

        let (mut index, mut known) = (layer.index, corridor.turned(layer.index, layer.nodes.clone()));
        let mut row = vec![0.0; known.end + 2 * PASS + SLACK];
        row[known.clone()].copy_from_slice(layer.row(0));
        if corridor.is_mirrored {
            row[known.clone()].reverse();
        }
        // Whether the living nodes below the known ones are exercised, and not just out of the band.
        let mut is_exercised_below = false;
        while index > to {
            if (index / PASS).is_multiple_of(16) {
                control.report(|| share_done(index, tree.steps))?;
            }
            let layers = PASS.min(index - to);
            let band = corridor.turned(index, corridor.band.nodes(index));
            let mut edges = corridor.edges(index);
            let mut alive = living(edges);
            let mut wanted =
                known.start.max(band.start).min(known.end - 1)..known.end.min(band.end).max(known.start + 1);
            is_exercised_below &= wanted.start == known.start;
            let lowest = wanted.start.saturating_sub(span * layers);
            let mut payoff = corridor.payoff(index, lowest);
            if skips {
                let is_deep = |place: usize| {
                    let moving = payoff.slope * ratios[place - lowest];
                    let rounding = 1e-14 * (moving.abs() + payoff.offset.abs());
                    row[place] <= moving + payoff.offset + rounding && moving * payout > interest + rounding
                };
                let from = wanted.start.max(alive.start);
                let held = (from..wanted.end.min(alive.end)).find(|place| !is_deep(*place));
                // Two are kept, so that no node that is skipped has a higher price than one that was tested.
                if let Some(held) = held.filter(|held| *held > from + 2) {
                    (wanted.start, is_exercised_below) = (held - 2, true);
                }
            }
            if rebate == 0.0 || corridor.levels[1].is_none() {
                let pays = |place: usize| {
                    corridor.sign.is_some() && payoff.slope * ratios[place - lowest] + payoff.offset > 0.0
                };
                let top = wanted.end.min(alive.end);
                let is_worthless = |place: usize| {
                    row[place].abs() < negligible && !pays(place.saturating_sub(span * layers).max(lowest))
                };
                if corridor.sign.is_some() && top > wanted.start + 2 && is_worthless(top - 1) {
                    wanted.end =
                        (wanted.start + 2..top).rfind(|place| !is_worthless(*place)).unwrap_or(wanted.start) + 2;
                }
            }

            for _ in 0..layers {
                index -= 1;
                let was_alive = alive;
                edges = if has_escrow { corridor.edges(index) } else { edges.map(|edge| edge + slide) };
                alive = living(edges);
                wanted = wanted.start.saturating_sub(span)..wanted.end.min(span * index + 1);
                wanted.start = wanted.start.min(wanted.end - 1);
                let start = wanted.start.max(alive.start).min(wanted.end - 1);
                let nodes = start..wanted.end.min(alive.end).max(start + 1);

                let (first, last) = (row[known.start], row[known.end - 1]);
                for place in nodes.start..known.start {
                    row[place] = if !was_alive.contains(&place) {
                        rebate
                    } else if is_exercised_below {
                        payoff.slope * ratios[place.max(lowest) - lowest] + payoff.offset
                    } else {
                        first
                    };
                }
                for (place, value) in (known.end..).zip(row.get_mut(known.end..nodes.end + span).unwrap_or_default()) {
                    *value = if was_alive.contains(&place) { last } else { rebate };
                }

                payoff = Payoff {
                    slope: payoff.slope * growth,
                    offset: if has_escrow { (payoff.offset + strike) * discount - strike } else { payoff.offset },
                };
                let vectors = nodes.len().div_ceil(S::F64_LANES);
                let values = &mut row[nodes.start..][..vectors * S::F64_LANES + 2];
                match (weights.middle.is_some(), corridor.sign.is_some()) {
                    (false, false) => step::<S, false, false>(simd, weights, payoff, values, &[]),
                    (true, false) => step::<S, true, false>(simd, weights, payoff, values, &[]),
                    (false, true) => step::<S, false, true>(
                        simd,
                        weights,
                        payoff,
                        values,
                        &ratios[nodes.start.max(lowest) - lowest..],
                    ),
                    (true, true) => step::<S, true, true>(
                        simd,
                        weights,
                        payoff,
                        values,
                        &ratios[nodes.start.max(lowest) - lowest..],
                    ),
                }
                if !alive.contains(&nodes.start) {
                    row[nodes.start] = rebate;
                }
                known = nodes;
            }
        }

        (layer.index, layer.nodes) = (to, corridor.band.nodes(to));
        layer.set_rows(1);
        let (nodes, alive) = (corridor.turned(to, layer.nodes.clone()), living(corridor.edges(to)));
        let payoff = corridor.payoff(to, nodes.start);
        for (value, place) in layer.row_mut(0).iter_mut().zip(nodes.clone()) {
            *value = if !alive.contains(&place) {
                rebate
            } else if is_exercised_below && place < known.start {
                payoff.slope * ratios[place - nodes.start] + payoff.offset
            } else {
                row[place.clamp(known.start, known.end - 1)]
            };
        }
        if corridor.is_mirrored {
            layer.row_mut(0).reverse();
        }
        Ok(())
    }
}

/// One layer in place, in whole vectors. `values` has two more than those.
#[inline(always)]
fn step<S: Simd, const HAS_MIDDLE: bool, const EXERCISES: bool>(
    simd: S,
    weights: Weights,
    payoff: Payoff,
    values: &mut [f64],
    ratios: &[f64],
) {
    let lanes = S::F64_LANES;
    let [down, middle, up, slope, offset] = [
        simd.splat_f64s(weights.down),
        simd.splat_f64s(weights.middle.unwrap_or(0.0)),
        simd.splat_f64s(weights.up),
        simd.splat_f64s(payoff.slope),
        simd.splat_f64s(payoff.offset),
    ];
    let vectors = (values.len() - 2) / lanes;
    let ratios = &S::as_simd_f64s(ratios).0[..if EXERCISES { vectors } else { 0 }];
    for vector in 0..vectors {
        let own = &mut values[vector * lanes..][..lanes + 2];
        let (low, next) = (S::as_simd_f64s(own).0[0], S::as_simd_f64s(&own[1..]).0[0]);
        let mut value = simd.mul_add_e_f64s(if HAS_MIDDLE { middle } else { up }, next, simd.mul_f64s(down, low));
        if HAS_MIDDLE {
            value = simd.mul_add_e_f64s(up, S::as_simd_f64s(&own[2..]).0[0], value);
        }
        if EXERCISES && let Some(ratio) = ratios.get(vector) {
            value = simd.max_f64s(value, simd.mul_add_e_f64s(slope, *ratio, offset));
        }
        S::as_mut_simd_f64s(own).0[0] = value;
    }
}

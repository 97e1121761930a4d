//! The fast rollback for plain American calls and puts: many layers in one pass.
//!
//! A put's value is convex in the price and grows with the time left. If money does not grow by waiting, the
//! exercised nodes of a layer are therefore those below one boundary, and with d ≤ 1 ≤ u a node that is held stays
//! held at the same index in every earlier layer. So above the boundary a block of layers is one convolution with binomial
//! weights, far below it nothing needs computing, and only a short window between goes layer by layer.
//! A call is the same put with the asset as numeraire (McDonald and Schroder 1998).
//!
//! Values are in units of the strike for a put, and of the node's price for a call, whose nodes are counted from the top.

use super::boundary_window::Window;
use super::simd_convolve::{SLACK, convolve};
use crate::contract::{Shape, support};
use crate::control::Control;
use crate::error::Result;
use crate::lattice::band::{DEVIATIONS, Envelope};
use crate::lattice::layer::Layer;
use crate::lattice::rollback::share_done;
use crate::lattice::{DiscountedProbabilities, Lattice};
use crate::lattice::{DiscretizedOption, RootLayers};
use crate::numeric::larger;
use crate::scheme::Step;
use pulp::{Simd, WithSimd};
use std::ops::Range;

/// Nodes above the boundary that are still tested for exercise.
const MARGIN: usize = 3;
/// The places before node 0, into which the window of the longest block can slide.
const BEFORE: usize = 21;
/// Below this many steps most of the time goes to the window, and a short one stays in registers.
const LONG_BLOCKS_FROM: usize = 4000;
/// Worthless nodes are dropped this many at a time.
const TRIM: usize = 4;
/// The binary logarithm of a share of the strike that cannot move the price.
const NEGLIGIBLE: i32 = -50;
/// The blocks between two tests for a cancellation, and between two prices that are computed afresh so that rounding cannot build up.
const REFRESH_PERIOD: usize = 8;

/// Takes the last layer before maturity back to an early one, where the argument above holds.
pub(super) fn roll_back(option: &DiscretizedOption, layer: &mut Layer, control: &Control) -> Result<()> {
    if option.tree.steps < LONG_BLOCKS_FROM {
        in_blocks::<12, 16>(option, layer, control)
    } else {
        in_blocks::<20, 24>(option, layer, control)
    }
}

/// `BLOCK` layers make a pass. The `WINDOW` has as many nodes, the margin and one that is surely exercised, and fills whole
/// vectors of any width.
fn in_blocks<const BLOCK: usize, const WINDOW: usize>(
    option: &DiscretizedOption,
    layer: &mut Layer,
    control: &Control,
) -> Result<()> {
    const { assert!(WINDOW == 1 + BLOCK + MARGIN && BLOCK < BEFORE) };
    let problem = &option.problem;
    debug_assert!(problem.fits(&support::BLOCKED_AMERICAN) && layer.index + 1 == option.tree.steps);
    let Shape::Vanilla { sign, .. } = problem.shape() else { return Ok(()) };
    let from = option.tree.steps - 1;
    let call = sign > 0.0;
    if option.tree.step.middle.is_some() || from < BLOCK + RootLayers::DEPTH {
        return Ok(());
    }
    let put = Put::new(option, call);
    let one_boundary = put.up + put.down <= 1.0 + 2.0 * f64::EPSILON && (-put.spacing..=0.0).contains(&put.ln_down);
    let to = (from - RootLayers::DEPTH) % BLOCK + RootLayers::DEPTH;
    if !one_boundary || put.up < 1e-6 || put.spacing * WINDOW as f64 > 300.0 || put.envelope.nodes(to).len() <= to {
        return Ok(());
    }

    let mirrored = |layer: usize, node: usize| if call { layer - node } else { node };
    let band = put.envelope.nodes(from);
    let nodes = layer.nodes.clone();
    let values = layer.row(0);
    let mut row = vec![0.0; BEFORE + band.end + SLACK + 2 * WINDOW];
    for at in band {
        let node = mirrored(from, at).clamp(nodes.start, nodes.end - 1);
        row[BEFORE + at] =
            values[node - nodes.start] / if call { option.tree.price(from, node) } else { option.market.strike };
    }
    let first_held =
        pulp::Arch::new().dispatch(Blocks::<BLOCK, WINDOW> { put: &put, row: &mut row, from, to, control })?;
    (layer.index, layer.nodes) = (to, 0..to + 1);
    layer.set_rows(1);
    for (node, value) in layer.row_mut(0).iter_mut().enumerate() {
        *value = match mirrored(to, node) {
            at if at < first_held => sign * (option.tree.price(to, node) - option.market.strike),
            at => row[BEFORE + at] * if call { option.tree.price(to, node) } else { option.market.strike },
        };
    }
    Ok(())
}

/// A put of strike 1.
struct Put {
    ln_spot: f64,
    ln_down: f64,
    spacing: f64,
    /// The discounted probabilities.
    up: f64,
    down: f64,
    /// The mean number of up moves in a step.
    rise: f64,
    envelope: Envelope,
}

impl Put {
    fn new(option: &DiscretizedOption, call: bool) -> Self {
        let step = option.tree.step;
        let discount = option.tree.step_discount();
        let mut ln_spot = (option.market.spot / option.market.strike).ln();
        let mut ln_down = step.ln_down;
        let mut up = discount * step.p;
        let mut down = discount * step.q;
        if call {
            let grown = |weight: f64, ln_factor: f64| weight.mul_add(ln_factor.exp_m1(), weight);
            (ln_spot, ln_down, up, down) = (-ln_spot, -step.ln_up, grown(down, step.ln_down), grown(up, step.ln_up));
        }
        let rise = up / (up + down);
        let envelope = Envelope::new(&Step { p: rise, q: down / (up + down), ..step }, [DEVIATIONS; 2]);
        Self { ln_spot, ln_down, spacing: step.spacing(), up, down, rise, envelope }
    }

    fn price(&self, layer: usize, node: usize) -> f64 {
        let half = 0.5 * layer as f64;
        (self.ln_spot + half * (2.0 * self.ln_down + self.spacing) + (node as f64 - half) * self.spacing).exp()
    }

    /// Whether this value, times the chance of reaching its node (Hoeffding 1963), is too small to matter.
    #[inline(always)]
    fn is_negligible(&self, layer: usize, node: usize, value: f64) -> bool {
        // Indices fit an i32, which converts in one instruction.
        let layer = f64::from(layer as i32);
        let node = f64::from(node as i32);
        let above = larger(node - layer * self.rise, 0.0);
        let exponent = (value.to_bits() >> 52) as i32 - 1022;
        f64::from(exponent - NEGLIGIBLE) * layer < 2.0 * std::f64::consts::LOG2_E * above * above
    }

    /// The weights of the nodes one block later, and then zeros.
    fn taps<const BLOCK: usize, const WINDOW: usize>(&self) -> [f64; WINDOW] {
        let mut taps = [0.0; WINDOW];
        taps[0] = 1.0;
        for _ in 0..BLOCK {
            taps = std::array::from_fn(|at| self.down * taps[at] + if at > 0 { self.up * taps[at - 1] } else { 0.0 });
        }
        taps
    }
}

struct Blocks<'a, const BLOCK: usize, const WINDOW: usize> {
    put: &'a Put,
    /// Node `j` is at `BEFORE + j`.
    row: &'a mut [f64],
    from: usize,
    to: usize,
    control: &'a Control<'a>,
}

impl<const BLOCK: usize, const WINDOW: usize> WithSimd for Blocks<'_, BLOCK, WINDOW> {
    /// The first node of the final layer that is held.
    type Output = Result<usize>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let Self { put, row, from, to, control } = self;
        let taps = put.taps::<BLOCK, WINDOW>();
        let window = Window::<BLOCK, WINDOW>::new::<S>(
            DiscountedProbabilities { down: put.down, middle: None, up: put.up },
            put.ln_down,
            put.spacing,
        );
        let Range { start: mut first_held, mut end } = put.envelope.nodes(from);
        // The values were rounded along another route than these payoffs, so an exercised node can look held.
        // Searching from above, that costs a node or two, which the window's margin covers.
        let exercised = |node: &usize| row[BEFORE + node] <= 1.0 - put.price(from, *node) + 4e-15;
        let at_strike = -(put.ln_spot + from as f64 * put.ln_down) / put.spacing;
        first_held = (first_held..end.min((at_strike as usize).saturating_add(2)))
            .rfind(exercised)
            .map_or(first_held, |node| node + 1);
        let mut price = put.price(from, first_held);
        for block in 0..(from - to) / BLOCK {
            let layer = from - block * BLOCK;
            while end > first_held + WINDOW + TRIM && put.is_negligible(layer, end - TRIM, row[BEFORE + end - TRIM]) {
                end -= TRIM;
                row[BEFORE + end..][..TRIM].fill(0.0);
            }
            debug_assert!(layer >= to + BLOCK && first_held <= layer + 1, "the boundary lies outside the layer");
            let advanced = window.advance(simd, &row[BEFORE + first_held - 1..][..WINDOW], price);

            let band = put.envelope.nodes(layer - BLOCK);
            end = end.min(band.end);
            let taps = &taps[..=BLOCK];
            let places = BEFORE + first_held + MARGIN..BEFORE + end;
            if BLOCK < 20 {
                convolve::<S, 3>(simd, taps, row, places)
            } else {
                convolve::<S, 5>(simd, taps, row, places)
            }
            row[BEFORE + first_held - 1 - BLOCK..][..WINDOW].copy_from_slice(&advanced.values);

            let found = (first_held + advanced.exercised).checked_sub(BLOCK);
            first_held = found.unwrap_or(0).clamp(band.start, band.end);
            price = if found == Some(first_held) && block % REFRESH_PERIOD != 0 {
                advanced.first_held_price
            } else {
                control.report(|| share_done(layer, from))?;
                put.price(layer - BLOCK, first_held)
            };
        }
        Ok(first_held)
    }
}

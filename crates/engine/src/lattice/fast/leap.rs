//! The fast rollback for plain American calls and puts: many layers in one pass.
//!
//! A put's value is convex in the price and grows with the time left. If money does not grow by waiting, the
//! exercised nodes of a layer are therefore those below one boundary, and with d ≤ 1 ≤ u a node that is held stays
//! held at the same index in every earlier layer. So above the boundary a leap is one convolution with binomial
//! weights, far below it nothing needs computing, and only a short window between goes layer by layer.
//! A call is the same put with the asset as numeraire.

use super::convolution::{SLACK, convolve};
use super::window::Window;
use crate::contract::{Exercise, Shape};
use crate::control::Control;
use crate::error::Result;
use crate::lattice::band::{DEVIATIONS, Spread};
use crate::lattice::layer::Layer;
use crate::lattice::rollback::{Weights, share_done};
use crate::lattice::{RootLayers, Tree};
use crate::numeric::larger;
use crate::scheme::Step;
use pulp::{Simd, WithSimd};
use std::ops::Range;

/// Nodes above the boundary that are still tested for exercise.
const MARGIN: usize = 3;
/// The places before node 0, into which the window of the longest leap can slide.
const BEFORE: usize = 21;
/// Below this many steps most of the time goes to the window, and a short one stays in registers.
const LONG_LEAPS_FROM: usize = 4000;
/// Worthless nodes are dropped this many at a time.
const TRIM: usize = 4;
/// The binary logarithm of a share of the strike that cannot move the price.
const NEGLIGIBLE: i32 = -50;
/// Leaps between two looks at a cancellation, and between two prices that are worked out afresh so that rounding cannot gather.
const STRETCH: usize = 8;

/// Takes the last layer before maturity back to an early one, where the argument above holds.
pub(super) fn american(tree: &Tree, layer: &mut Layer, control: &Control) -> Result<()> {
    if tree.steps < LONG_LEAPS_FROM {
        in_leaps::<12, 16>(tree, layer, control)
    } else {
        in_leaps::<20, 24>(tree, layer, control)
    }
}

/// `LEAP` layers make a pass. The `WINDOW` has as many nodes, the margin and one that is surely exercised, and fills whole
/// vectors of any width.
fn in_leaps<const LEAP: usize, const WINDOW: usize>(tree: &Tree, layer: &mut Layer, control: &Control) -> Result<()> {
    const { assert!(WINDOW == 1 + LEAP + MARGIN && LEAP < BEFORE) };
    let problem = &tree.problem;
    let plain =
        problem.terms().exercise == Exercise::American && problem.barriers().is_empty() && !problem.has_dividends();
    let Shape::Vanilla { sign, .. } = problem.shape() else { return Ok(()) };
    let (from, call) = (tree.steps - 1, sign > 0.0);
    if !plain || tree.step.middle.is_some() || from < LEAP + RootLayers::DEPTH {
        return Ok(());
    }
    let put = Put::new(tree, call);
    let one_boundary = put.up + put.down <= 1.0 + 2.0 * f64::EPSILON && (-put.spacing..=0.0).contains(&put.ln_down);
    let to = (from - RootLayers::DEPTH) % LEAP + RootLayers::DEPTH;
    if !one_boundary || put.up < 1e-6 || put.spacing * WINDOW as f64 > 300.0 || put.spread.nodes(to).len() <= to {
        return Ok(());
    }

    let mirrored = |layer: usize, node: usize| if call { layer - node } else { node };
    let (band, nodes, values) = (put.spread.nodes(from), layer.nodes.clone(), layer.row(0));
    let mut row = vec![0.0; BEFORE + band.end + SLACK + 2 * WINDOW];
    for at in band {
        let node = mirrored(from, at).clamp(nodes.start, nodes.end - 1);
        row[BEFORE + at] = values[node - nodes.start] / if call { tree.node(from, node) } else { tree.market.strike };
    }
    let held = pulp::Arch::new().dispatch(Leaps::<LEAP, WINDOW> { put: &put, row: &mut row, from, to, control })?;
    (layer.index, layer.nodes) = (to, 0..to + 1);
    layer.set_rows(1);
    for (node, value) in layer.row_mut(0).iter_mut().enumerate() {
        *value = match mirrored(to, node) {
            at if at < held => sign * (tree.node(to, node) - tree.market.strike),
            at => row[BEFORE + at] * if call { tree.node(to, node) } else { tree.market.strike },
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
    spread: Spread,
}

impl Put {
    fn new(tree: &Tree, call: bool) -> Self {
        let (step, discount) = (tree.step, tree.step_discount());
        let (mut ln_spot, mut ln_down) = ((tree.market.spot / tree.market.strike).ln(), step.ln_down);
        let (mut up, mut down) = (discount * step.p, discount * step.q);
        if call {
            let grown = |weight: f64, ln_factor: f64| weight.mul_add(ln_factor.exp_m1(), weight);
            (ln_spot, ln_down, up, down) = (-ln_spot, -step.ln_up, grown(down, step.ln_down), grown(up, step.ln_up));
        }
        let rise = up / (up + down);
        let spread = Spread::new(&Step { p: rise, q: down / (up + down), ..step }, [DEVIATIONS; 2]);
        Self { ln_spot, ln_down, spacing: step.spacing(), up, down, rise, spread }
    }

    fn price(&self, layer: usize, node: usize) -> f64 {
        let half = 0.5 * layer as f64;
        (self.ln_spot + half * (2.0 * self.ln_down + self.spacing) + (node as f64 - half) * self.spacing).exp()
    }

    /// Whether this value, times the chance of reaching its node (Hoeffding 1963), is too small to matter.
    #[inline(always)]
    fn is_negligible(&self, layer: usize, node: usize, value: f64) -> bool {
        // Indices fit an i32, which converts in one instruction.
        let (layer, node) = (f64::from(layer as i32), f64::from(node as i32));
        let (above, exponent) = (larger(node - layer * self.rise, 0.0), (value.to_bits() >> 52) as i32 - 1022);
        f64::from(exponent - NEGLIGIBLE) * layer < 2.0 * std::f64::consts::LOG2_E * above * above
    }

    /// The weights of the nodes one leap later, and then zeros.
    fn taps<const LEAP: usize, const WINDOW: usize>(&self) -> [f64; WINDOW] {
        let mut taps = [0.0; WINDOW];
        taps[0] = 1.0;
        for _ in 0..LEAP {
            taps = std::array::from_fn(|at| self.down * taps[at] + if at > 0 { self.up * taps[at - 1] } else { 0.0 });
        }
        taps
    }
}

struct Leaps<'a, const LEAP: usize, const WINDOW: usize> {
    put: &'a Put,
    /// Node `j` is at `BEFORE + j`.
    row: &'a mut [f64],
    from: usize,
    to: usize,
    control: &'a Control<'a>,
}

impl<const LEAP: usize, const WINDOW: usize> WithSimd for Leaps<'_, LEAP, WINDOW> {
    /// The first node of the final layer that is held.
    type Output = Result<usize>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let Self { put, row, from, to, control } = self;
        let (taps, window) = (
            put.taps::<LEAP, WINDOW>(),
            Window::<LEAP, WINDOW>::new::<S>(
                Weights { down: put.down, middle: None, up: put.up },
                put.ln_down,
                put.spacing,
            ),
        );
        let Range { start: mut held, mut end } = put.spread.nodes(from);
        // The values were rounded along another route than these payoffs, so an exercised node can look held.
        // Searching from above, that costs a node or two, which the window's margin covers.
        let exercised = |node: &usize| row[BEFORE + node] <= 1.0 - put.price(from, *node) + 4e-15;
        let at_strike = -(put.ln_spot + from as f64 * put.ln_down) / put.spacing;
        held = (held..end.min((at_strike as usize).saturating_add(2))).rfind(exercised).map_or(held, |node| node + 1);
        let mut price = put.price(from, held);
        for leap in 0..(from - to) / LEAP {
            let layer = from - leap * LEAP;
            while end > held + WINDOW + TRIM && put.is_negligible(layer, end - TRIM, row[BEFORE + end - TRIM]) {
                end -= TRIM;
                row[BEFORE + end..][..TRIM].fill(0.0);
            }
            let slid = window.slide(simd, &row[BEFORE + held - 1..][..WINDOW], price);

            let band = put.spread.nodes(layer - LEAP);
            end = end.min(band.end);
            let (taps, places) = (&taps[..=LEAP], BEFORE + held + MARGIN..BEFORE + end);
            if LEAP < 20 {
                convolve::<S, 3>(simd, taps, row, places)
            } else {
                convolve::<S, 5>(simd, taps, row, places)
            }
            row[BEFORE + held - 1 - LEAP..][..WINDOW].copy_from_slice(&slid.values);

            let found = (held + slid.exercised).checked_sub(LEAP);
            held = found.unwrap_or(0).clamp(band.start, band.end);
            price = if found == Some(held) && leap % STRETCH != 0 {
                slid.held_price
            } else {
                control.report(|| share_done(layer, from))?;
                put.price(layer - LEAP, held)
            };
        }
        Ok(held)
    }
}

//! The fast rollback for plain American calls and puts: many layers in one pass.
//!
//! A put's value is convex in the price and grows with the time left. If money does not grow by waiting, the
//! exercised nodes of a layer are therefore those below one boundary, and with d ≤ 1 ≤ u a node that is held stays
//! held at the same index in every earlier layer. So above the boundary a leap is one convolution with binomial
//! weights, far below it nothing needs computing, and only a short window between goes layer by layer.
//! A call is the same put with the asset as numeraire.

use super::{Tree, band};
use crate::engine::contract::{Exercise, Shape};
use crate::engine::control::Control;
use crate::engine::error::Result;
use crate::engine::numeric::larger;
use pulp::{Simd, WithSimd};
use std::ops::Range;

/// Layers per pass.
const LEAP: usize = 16;
/// Nodes above the boundary that are still tested for exercise.
const MARGIN: usize = 4;
const WINDOW: usize = LEAP + MARGIN;
/// Vectors of results held in registers by the convolution.
const ACCUMULATORS: usize = 8;
/// Room past the band for a convolution's last block, at the widest vectors.
const SLACK: usize = 8 * ACCUMULATORS + 2 * WINDOW;
/// A value below this share of the strike cannot move the price.
const NEGLIGIBLE: f64 = 1e-18;

/// From the values of the last layer before maturity, an early layer's index and all of its values.
/// `None` where the argument above does not hold.
pub(super) fn american(
    tree: &Tree,
    nodes: Range<usize>,
    values: &[f64],
    control: &Control,
) -> Result<Option<(usize, Vec<f64>)>> {
    let problem = &tree.problem;
    let plain =
        problem.terms().exercise == Exercise::American && problem.barriers().is_empty() && !problem.has_dividends();
    let Shape::Vanilla { sign, .. } = problem.shape() else { return Ok(None) };
    let (from, call) = (tree.steps - 1, sign > 0.0);
    if !plain || from < LEAP + 2 {
        return Ok(None);
    }
    let put = Put::new(tree, call);
    let one_boundary = put.up + put.down <= 1.0 + 2.0 * f64::EPSILON && (-put.spacing..=0.0).contains(&put.ln_down);
    let to = (from - 2) % LEAP + 2;
    if !one_boundary || put.spacing * WINDOW as f64 > 300.0 || put.band(to).len() <= to {
        return Ok(None);
    }

    let mirrored = |layer: usize, node: usize| if call { layer - node } else { node };
    let unit = |layer: usize, node: usize| if call { tree.node(layer, node) } else { tree.market.strike };
    let band = put.band(from);
    let mut row = vec![0.0; LEAP + band.end + SLACK];
    for at in band {
        let node = mirrored(from, at).clamp(nodes.start, nodes.end - 1);
        row[LEAP + at] = values[node - nodes.start] / unit(from, node);
    }
    let held = pulp::Arch::new().dispatch(Leaps { put: &put, row: &mut row, from, to, control })?;
    let value = |node: usize| match mirrored(to, node) {
        at if at < held => sign * (tree.node(to, node) - tree.market.strike),
        at => row[LEAP + at] * unit(to, node),
    };
    Ok(Some((to, (0..=to).map(value).collect())))
}

/// A put of strike 1.
struct Put {
    ln_spot: f64,
    ln_down: f64,
    spacing: f64,
    /// The discounted probabilities.
    up: f64,
    down: f64,
}

impl Put {
    fn new(tree: &Tree, call: bool) -> Self {
        let (step, discount) = (tree.step, tree.step_discount());
        let (ln_spot, spacing) = ((tree.market.spot / tree.market.strike).ln(), step.spacing());
        let (up, down) = (discount * step.p, discount * step.q);
        if call {
            let grown = |weight: f64, ln_factor: f64| weight.mul_add(ln_factor.exp_m1(), weight);
            Self {
                ln_spot: -ln_spot,
                ln_down: -step.ln_up,
                spacing,
                up: grown(down, step.ln_down),
                down: grown(up, step.ln_up),
            }
        } else {
            Self { ln_spot, ln_down: step.ln_down, spacing, up, down }
        }
    }

    fn price(&self, layer: usize, node: usize) -> f64 {
        let half = 0.5 * layer as f64;
        (self.ln_spot + half * (2.0 * self.ln_down + self.spacing) + (node as f64 - half) * self.spacing).exp()
    }

    fn band(&self, layer: usize) -> Range<usize> {
        let total = self.up + self.down;
        band::around(layer, self.up / total, self.down / total)
    }

    /// The weights of the nodes one leap later.
    fn taps(&self) -> [f64; LEAP + 1] {
        let mut taps = [0.0; LEAP + 1];
        taps[0] = 1.0;
        for _ in 0..LEAP {
            taps = std::array::from_fn(|at| self.down * taps[at] + if at > 0 { self.up * taps[at - 1] } else { 0.0 });
        }
        taps
    }
}

struct Leaps<'a> {
    put: &'a Put,
    /// Node `j` is at `LEAP + j`.
    row: &'a mut [f64],
    from: usize,
    to: usize,
    control: &'a Control<'a>,
}

impl WithSimd for Leaps<'_> {
    /// The first node of the final layer that is held.
    type Output = Result<usize>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let Self { put, row, from, to, control } = self;
        let taps = put.taps();
        let ratios: [f64; WINDOW] = std::array::from_fn(|at| (at as f64 * put.spacing).exp());
        let (below, per_up) = ((-put.spacing).exp(), (-put.ln_down - put.spacing).exp());
        let Range { start: mut held, mut end } = put.band(from);
        // The values were rounded along another route than these payoffs, so an exercised node can look held.
        // Searching from above, that costs a node or two, which the window's margin covers.
        let exercised = |node: &usize| row[LEAP + node] <= 1.0 - put.price(from, *node) + 4e-15;
        held = (held..end).rfind(exercised).map_or(held, |node| node + 1);
        for layer in (to + LEAP..=from).rev().step_by(LEAP) {
            if layer % (16 * LEAP) < LEAP {
                control.report(|| 1.0 - (layer as f64 / from as f64).powf(1.5))?;
            }
            while end > held && row[LEAP + end - 1] < NEGLIGIBLE {
                end -= 1;
                row[LEAP + end] = 0.0;
            }

            // The window slides down one node a layer, along the nodes that are surely exercised.
            let mut lowest = put.price(layer, held);
            let mut window = [0.0; WINDOW + 1];
            window[1..].copy_from_slice(&row[LEAP + held..][..WINDOW]);
            for _ in 0..LEAP {
                window[0] = larger(1.0 - lowest * below, 0.0);
                lowest *= per_up;
                let later = window;
                for at in 0..WINDOW {
                    window[at + 1] = larger(1.0 - lowest * ratios[at], put.down * later[at] + put.up * later[at + 1]);
                }
            }

            let band = put.band(layer - LEAP);
            end = end.min(band.end);
            convolve(simd, &taps, row, LEAP + held + MARGIN..LEAP + end);
            row[held..][..WINDOW].copy_from_slice(&window[1..]);
            let exercised = (0..WINDOW).take_while(|at| window[at + 1] <= 1.0 - lowest * ratios[*at]).count();
            held = (held + exercised).saturating_sub(LEAP).clamp(band.start, band.end);
        }
        Ok(held)
    }
}

/// Replaces each of `places`, and a few past them, by the weighted sum of the values from there upwards.
#[inline(always)]
fn convolve<S: Simd>(simd: S, taps: &[f64; LEAP + 1], row: &mut [f64], places: Range<usize>) {
    let lanes = S::F64_LANES;
    let block = ACCUMULATORS * lanes;
    for start in places.step_by(block) {
        let values = &mut row[start..start + block + LEAP];
        let mut sums = [simd.splat_f64s(0.0); ACCUMULATORS];
        for (offset, tap) in taps.iter().enumerate() {
            let tap = simd.splat_f64s(*tap);
            let (vectors, _) = S::as_simd_f64s(&values[offset..offset + block]);
            for (sum, vector) in sums.iter_mut().zip(vectors) {
                *sum = simd.mul_add_e_f64s(tap, *vector, *sum);
            }
        }
        S::as_mut_simd_f64s(&mut values[..block]).0.copy_from_slice(&sums);
    }
}

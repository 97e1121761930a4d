//! Layer by layer, but only over the nodes whose values are not known: those short of the knock-outs, and not deep in the
//! exercise region.
//!
//! A knock-in takes two runs. The first is of the option that has knocked in, and notes its values at the barrier. The
//! second is of the option that waits, for which the barrier is a knock-out that pays those values.

mod shape;
mod stencil;
mod strip;

use crate::control::Control;
use crate::error::Result;
use crate::lattice::band::Band;
use crate::lattice::layer::Layer;
use crate::lattice::rollback::share_done;
use crate::lattice::{Tree, barriers};
use pulp::{Simd, WithSimd};
use shape::{Corridor, Levels, PASS};
use strip::{Outside, Strip};

/// The most layers for which a knock-in's values are kept at a time.
const MOST_NOTED: usize = 4096;

/// Takes `layer` back towards this index, settled. No date or dividend may lie between, and at most one barrier knocks in.
pub fn to(index: usize, tree: &Tree, band: &Band, layer: &mut Layer, control: &Control) -> Result<()> {
    let knock_in = tree.problem.knock_ins().next();
    // Beside an escrow a barrier can pass more nodes in a step than are noted.
    let is_too_fast = knock_in.is_some() && tree.unpaid(layer.index).escrow > 0.0;
    let Some(corridor) = Corridor::new(tree, band, layer.index).filter(|_| !is_too_fast) else { return Ok(()) };
    let to = if knock_in.is_some() { index.max(layer.index.saturating_sub(MOST_NOTED)) } else { index };
    let run = |corridor: &Corridor, row: usize, notes: Notes| {
        pulp::Arch::new().dispatch(Run { strip: Strip::new(corridor, layer, row), notes, to, control })
    };
    let rows = match knock_in {
        None => vec![run(&corridor, 0, Notes::None)?],
        Some(barrier) => {
            let (waiting, mut noted) = (corridor.waiting_for(barrier), Vec::with_capacity(layer.index - to));
            let knocked_in = run(&corridor, 1, Notes::Write { levels: waiting.levels, noted: &mut noted })?;
            vec![run(&waiting, 0, Notes::Read(&noted))?, knocked_in]
        }
    };
    (layer.index, layer.nodes) = (to, band.nodes(to));
    layer.set_rows(rows.len());
    for (row, values) in rows.iter().enumerate() {
        layer.row_mut(row).copy_from_slice(values);
    }
    if knock_in.is_some() {
        barriers::apply(tree, layer);
    }
    Ok(())
}

/// What passes from a knock-in's first run to its second, for each layer but the earliest.
enum Notes<'a> {
    None,
    Write { levels: Levels, noted: &'a mut Vec<Outside> },
    Read(&'a [Outside]),
}

struct Run<'a> {
    strip: Strip<'a>,
    notes: Notes<'a>,
    to: usize,
    control: &'a Control<'a>,
}

impl WithSimd for Run<'_> {
    /// The values in the band of the layer `to`.
    type Output = Result<Vec<f64>>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let Self { mut strip, mut notes, to, control } = self;
        let (corridor, from) = (strip.corridor, strip.index);
        while strip.index > to {
            if (strip.index / PASS).is_multiple_of(16) {
                control.report(|| share_done(strip.index, corridor.tree.steps))?;
            }
            let layers = PASS.min(strip.index - to);
            strip.plan(layers);
            let mut noted_edges = match notes {
                Notes::Write { levels, .. } => corridor.edges(strip.index, levels),
                Notes::None | Notes::Read(_) => Default::default(),
            };
            for _ in 0..layers {
                match &mut notes {
                    Notes::None => {}
                    Notes::Write { noted, .. } => {
                        noted.push(strip.outside_of(noted_edges.living()));
                        noted_edges = corridor.slid(noted_edges);
                    }
                    Notes::Read(noted) => strip.outside = noted[from - strip.index],
                }
                strip.step_back(simd);
            }
        }
        Ok(strip.values_in_band())
    }
}

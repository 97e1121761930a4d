//! Layer by layer, but only over the nodes whose values are not known: those short of the knock-outs, and not deep in the
//! exercise region.
//!
//! A knock-in takes two runs. The first is of the option that has knocked in, and records its values at the barrier. The
//! second is of the option that has not, for which the barrier is a knock-out that pays those values.

mod geometry;
mod stencil;
mod strip;

use crate::control::Control;
use crate::error::Result;
use crate::lattice::band::Band;
use crate::lattice::layer::Layer;
use crate::lattice::rollback::share_done;
use crate::lattice::{DiscretizedOption, barriers};
use geometry::{Levels, PASS, Region};
use pulp::{Simd, WithSimd};
use strip::{Outside, Strip};

/// The most layers for which a knock-in's values are kept at a time.
const MOST_RECORDED: usize = 4096;

/// Takes `layer` back towards this index, with its events applied. No date or dividend may lie between, and at most one barrier knocks in.
pub fn roll_back(
    index: usize,
    option: &DiscretizedOption,
    band: &Band,
    layer: &mut Layer,
    control: &Control,
) -> Result<()> {
    debug_assert!(index < layer.index && layer.rows() <= 2, "a region has at most one knock-in and goes back in time");
    let knock_in = option.problem.knock_ins().next();
    // Beside an escrow a barrier can pass more nodes in a step than are recorded.
    let is_too_fast = knock_in.is_some() && option.unpaid(layer.index).escrow > 0.0;
    let Some(region) = Region::new(option, band, layer.index).filter(|_| !is_too_fast) else { return Ok(()) };
    let to = if knock_in.is_some() { index.max(layer.index.saturating_sub(MOST_RECORDED)) } else { index };
    let run = |region: &Region, row: usize, exchange: Exchange| {
        pulp::Arch::new().dispatch(Run { strip: Strip::new(region, layer, row), exchange, to, control })
    };
    let rows = match knock_in {
        None => vec![run(&region, 0, Exchange::None)?],
        Some(barrier) => {
            let waiting = region.before_knock_in(barrier);
            let mut recorded = Vec::with_capacity(layer.index - to);
            let knocked_in = run(&region, 1, Exchange::Write { levels: waiting.levels, recorded: &mut recorded })?;
            vec![run(&waiting, 0, Exchange::Read(&recorded))?, knocked_in]
        }
    };
    (layer.index, layer.nodes) = (to, band.nodes(to));
    layer.set_rows(rows.len());
    for (row, values) in rows.iter().enumerate() {
        layer.row_mut(row).copy_from_slice(values);
    }
    if knock_in.is_some() {
        barriers::apply(option, layer);
    }
    Ok(())
}

/// What passes from a knock-in's first run to its second, for each layer but the earliest.
enum Exchange<'a> {
    None,
    Write { levels: Levels, recorded: &'a mut Vec<Outside> },
    Read(&'a [Outside]),
}

struct Run<'a> {
    strip: Strip<'a>,
    exchange: Exchange<'a>,
    to: usize,
    control: &'a Control<'a>,
}

impl WithSimd for Run<'_> {
    /// The values in the band of the layer `to`.
    type Output = Result<Vec<f64>>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let Self { mut strip, mut exchange, to, control } = self;
        let region = strip.region;
        let from = strip.index;
        while strip.index > to {
            if (strip.index / PASS).is_multiple_of(16) {
                control.report(|| share_done(strip.index, region.option.tree.steps))?;
            }
            let layers = PASS.min(strip.index - to);
            strip.plan(layers);
            let mut recorded_edges = match exchange {
                Exchange::Write { levels, .. } => region.edges(strip.index, levels),
                Exchange::None | Exchange::Read(_) => Default::default(),
            };
            for _ in 0..layers {
                match &mut exchange {
                    Exchange::None => {}
                    Exchange::Write { recorded, .. } => {
                        recorded.push(strip.outside_of(recorded_edges.alive()));
                        recorded_edges = region.shifted(recorded_edges);
                    }
                    Exchange::Read(recorded) => strip.outside = recorded[from - strip.index],
                }
                strip.step_back(simd);
            }
        }
        Ok(strip.values_in_band())
    }
}

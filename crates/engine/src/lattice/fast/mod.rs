//! Kernels that pass many layers of a [`Tree`](super::Tree) at once. Each gives what the general backward induction gives,
//! and hands back to it at any layer where something happens that the kernel does not know.

mod active_region;
mod blocked_american;
mod boundary_window;
mod convolution;
mod reflection;
mod simd_convolve;

pub use reflection::reflected;

use super::band::Band;
use super::claim::{Claim, Refinements};
use super::rollback::Contract;
use super::{DiscretizedOption, RootLayers};
use crate::contract::support;
use crate::control::Control;
use crate::error::Result;

/// Fewer layers than this do not repay a kernel's setup.
const FEWEST_LAYERS: usize = 4;

/// The values next to the root, for a payoff that does not depend on the path.
pub fn root_layers(option: &DiscretizedOption, refinements: Refinements, control: &Control) -> Result<RootLayers> {
    let DiscretizedOption { problem, market, tree } = option;
    let is_smoothed = refinements.last_step.is_some();
    let uses_convolution = problem.fits(&support::CONVOLUTION);
    let uses_region = (problem.fits(&support::ACTIVE_REGION) || problem.fits(&support::AMERICAN_ACTIVE_REGION))
        && !(refinements.interpolate_barriers && problem.has_barriers());
    // A smoothed last step grows at the model's rate; where the tree's differs, the exercise boundary can jump after it.
    let uses_blocks = problem.fits(&support::BLOCKED_AMERICAN)
        && (!is_smoothed || tree.step.grows_at(market.carry * tree.step_length()));

    let mut root = RootLayers::default();
    let mut rollback = Claim::rollback(option, Band::new(option)?, refinements)?;
    let mut cache = convolution::WeightCache::default();
    loop {
        let band = &rollback.band;
        let layer = &mut rollback.layer;
        let is_past_last_step = layer.index < tree.steps || (uses_convolution && !is_smoothed);
        if uses_blocks && layer.index + 1 == tree.steps {
            blocked_american::roll_back(option, layer, control)?;
        }
        if is_past_last_step && (uses_convolution || uses_region) && layer.index >= RootLayers::DEPTH + FEWEST_LAYERS {
            let event = previous_event(option, layer.index);
            if uses_convolution && event + FEWEST_LAYERS <= layer.index {
                convolution::roll_back(event, option, band, &mut cache, layer, control)?;
                rollback.contract.apply_events(layer)?;
                continue;
            } else if uses_region && event + FEWEST_LAYERS < layer.index {
                active_region::roll_back(event + 1, option, band, layer, control)?;
            }
        }
        if let Some(values) = root.layers.get_mut(layer.index) {
            debug_assert_eq!(layer.nodes, 0..tree.top_node(layer.index) + 1, "the layers next to the root are whole");
            values.iter_mut().zip(layer.row(0).iter().step_by(tree.step.span())).for_each(|(own, value)| *own = *value);
        }
        if !rollback.step_back(control)? {
            return Ok(root);
        }
    }
}

/// The latest layer before this one that is a Bermudan date or is followed by a dividend, and else the last root layer.
fn previous_event(option: &DiscretizedOption, layer: usize) -> usize {
    let date = option.problem.bermudan_layer_before(layer, option.tree.steps);
    let paid = option.problem.dividends().iter().map(|dividend| {
        let near = (dividend.time / option.tree.step_length()) as usize;
        (near.saturating_sub(1)..=near + 1)
            .rfind(|own| dividend.is_unpaid(option.paid_before((*own).min(option.tree.steps))))
            .unwrap_or(0)
    });
    paid.chain(date).filter(|event| *event < layer).fold(RootLayers::DEPTH, usize::max)
}

//! Special cases that pass many layers at once. Each gives what the plain rollback gives, and hands back to it wherever
//! something happens that it does not know.

mod coast;
mod convolution;
mod corridor;
mod leap;
mod reflection;
mod window;

pub use reflection::reflected;

use super::band::Band;
use super::claim::{Claim, Options};
use super::rollback::Contract;
use super::{RootLayers, Tree};
use crate::contract::{Exercise, Shape};
use crate::control::Control;
use crate::error::Result;

/// Fewer layers than this are not worth a kernel's setting up.
const WORTH: usize = 4;

/// The top of a tree whose payoff does not follow the path.
pub fn root_layers(tree: &Tree, options: Options, control: &Control) -> Result<RootLayers> {
    let (problem, mut root_layers) = (&tree.problem, RootLayers::default());
    let mut rollback = Claim::rollback(tree, Band::new(tree)?, options)?;
    let is_american = problem.terms().exercise == Exercise::American;
    let coasts = !is_american && problem.barriers().is_empty();
    let has_corridor = problem.knock_ins().count() <= 1
        && (!options.interpolate_barriers || problem.barriers().is_empty())
        && (!is_american || matches!(problem.shape(), Shape::Vanilla { .. }));
    // A smoothed last step grows at the model's rate; where the tree's differs, the boundary can jump after it.
    let may_leap = options.last_step.is_none() || tree.step.grows_at(tree.market.carry * tree.step_length());
    let mut taps = coast::Taps::default();
    loop {
        let (band, layer) = (&rollback.band, &mut rollback.layer);
        let is_past_last_step = layer.index < tree.steps || (coasts && options.last_step.is_none());
        if may_leap && layer.index + 1 == tree.steps {
            leap::american(tree, layer, control)?;
        }
        if is_past_last_step && (coasts || has_corridor) && layer.index >= RootLayers::DEPTH + WORTH {
            let event = next_event(tree, layer.index);
            if coasts && event + WORTH <= layer.index {
                coast::to(event, tree, band, &mut taps, layer, control)?;
                rollback.contract.settle(layer)?;
                continue;
            } else if !coasts && event + WORTH < layer.index {
                corridor::to(event + 1, tree, band, layer, control)?;
            }
        }
        if let Some(values) = root_layers.layers.get_mut(layer.index) {
            values.iter_mut().zip(layer.row(0).iter().step_by(tree.step.span())).for_each(|(own, value)| *own = *value);
        }
        if !rollback.step_back(control)? {
            return Ok(root_layers);
        }
    }
}

/// The latest layer before this one that is a Bermudan date or is followed by a dividend, and else the crown's.
fn next_event(tree: &Tree, layer: usize) -> usize {
    let date = tree.problem.terms().exercise.date_before(layer, tree.steps);
    let paid = tree.problem.dividends().iter().map(|dividend| {
        let near = (dividend.time / tree.step_length()) as usize;
        (near.saturating_sub(1)..=near + 1)
            .rfind(|own| dividend.is_unpaid(tree.paid_before((*own).min(tree.steps))))
            .unwrap_or(0)
    });
    paid.chain(date).filter(|event| *event < layer).fold(RootLayers::DEPTH, usize::max)
}

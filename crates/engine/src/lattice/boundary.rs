//! Where a tree exercises early.

use super::DiscountedProbabilities;
use super::dividend_jump::{DividendJump, continuation_value};
use super::{DiscretizedOption, Refinements, visit_layers};
use crate::control::Control;
use crate::error::Result;

/// Neighbouring nodes of one layer that are all exercised.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ExercisedRange {
    pub layer: usize,
    pub lowest: usize,
    pub highest: usize,
}

/// The exercised ranges before maturity, in order of time.
pub fn exercised(option: &DiscretizedOption, control: &Control) -> Result<Vec<ExercisedRange>> {
    let noise = 1e-12 * option.problem.scale();
    let DiscountedProbabilities { down, middle, up } = DiscountedProbabilities::of(&option.tree, 0);
    let mut ranges = Vec::new();
    let mut later = Vec::new();
    visit_layers(option, Refinements::default(), control, |layer| {
        let knocked_out: Vec<_> =
            option.problem.knock_outs().map(|barrier| option.touching(layer.index, barrier)).collect();
        let alive = layer.row(layer.rows() - 1);
        let has_drop = DividendJump::after(option, layer.index).is_some();
        let exercised = |node: &usize| {
            let continuation = match middle {
                _ if has_drop => continuation_value(option, layer.index, *node, &later),
                Some(middle) => down * later[*node] + middle * later[node + 1] + up * later[node + 2],
                None => down * later[*node] + up * later[node + 1],
            };
            alive[*node] > continuation + 1e-12 * continuation.abs() + noise
                && !knocked_out.iter().any(|nodes| nodes.contains(node))
        };
        let mut nodes = 0..later.len().saturating_sub(option.tree.step.span());
        while let Some(lowest) = nodes.find(exercised) {
            // Only a typed payoff can be exercised in several places.
            let highest = match option.problem.formula() {
                Some(_) => nodes.by_ref().take_while(exercised).last(),
                None => std::mem::take(&mut nodes).rfind(exercised),
            };
            ranges.push(ExercisedRange { layer: layer.index, lowest, highest: highest.unwrap_or(lowest) });
        }
        alive.clone_into(&mut later);
    })?;
    ranges.reverse();
    Ok(ranges)
}

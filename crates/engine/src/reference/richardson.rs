//! Richardson extrapolation of ever finer grids, until successive results agree (Richardson 1911).
//!
//! A grid's error is of second order in its spacing h, so (4·V(h/2) − V(h))/3 removes the leading term.

use super::{ReferenceMethod, ReferenceValue};
use crate::contract::Problem;
use crate::error::Result;

/// An uncertainty above this fraction of the problem's scale shows that the grids have not begun to converge.
const MAX_UNCERTAINTY: f64 = 0.02;
/// The uncertainty is this multiple of the gap between extrapolations. It is empirical, and tests check its coverage.
const SAFETY_FACTOR: f64 = 1.5;
/// One refinement is trusted to shrink the gap to this fraction, and no further.
const GAP_DECAY: f64 = 0.4;
/// This fraction of the target is always added, for errors that refinement does not reduce.
const MIN_UNCERTAINTY: f64 = 0.05;

/// The value on one grid.
pub struct GridValue {
    pub value: f64,
    /// A bound on an error that coarser grids may have in common, so that their agreement does not reveal it.
    pub uncertainty: f64,
}

/// Calls `solve` with the refinements 1, 2, 4, … until the uncertainty is below `relative_target` times the problem's
/// scale. `solve` returns `None` for a grid that is too much work.
pub fn extrapolate(
    solve: impl Fn(usize) -> Result<Option<GridValue>>,
    relative_target: f64,
    problem: &Problem,
) -> Result<Option<ReferenceValue>> {
    let scale = problem.scale();
    let target = relative_target * problem.scale();
    let mut coarse = None;
    let mut extrapolations = Vec::<f64>::new();
    let mut found = None;
    for refinement in (0..).map(|level| 1 << level) {
        let Some(fine) = solve(refinement)?.filter(|fine| fine.value.is_finite()) else { break };
        extrapolations.extend(coarse.replace(fine.value).map(|coarse: f64| (4.0 * fine.value - coarse) / 3.0));
        // Two extrapolations can agree by accident, so the previous gap counts too. Where there is none, the only gap
        // counts double.
        let (value, gap) = match extrapolations[..] {
            [.., first, second, last] => (last, (last - second).abs().max(GAP_DECAY * (second - first).abs())),
            [first, last] => (last, 2.0 * (last - first).abs()),
            _ => continue,
        };
        let uncertainty = SAFETY_FACTOR * gap + fine.uncertainty + MIN_UNCERTAINTY * target;
        found = Some(ReferenceValue {
            value: value.max(problem.lower_bound()),
            uncertainty,
            method: ReferenceMethod::FiniteDifferences,
        });
        if extrapolations.len() > 2 && uncertainty < target {
            break;
        }
    }
    Ok(found.filter(|found| found.uncertainty < MAX_UNCERTAINTY * scale))
}

/// Lagrange interpolation at `x` by the cubic through the four nearest `nodes`, which must be in rising order. With
/// fewer nodes the degree is lower.
pub fn interpolate(nodes: &[f64], value: impl Fn(usize) -> f64, x: f64) -> f64 {
    let first = nodes.partition_point(|node| *node < x).saturating_sub(2).min(nodes.len().saturating_sub(4));
    let stencil = first..nodes.len().min(first + 4);
    let weight = |i: usize| {
        let others = stencil.clone().filter(|j| *j != i);
        others.map(|j| (x - nodes[j]) / (nodes[i] - nodes[j])).product::<f64>()
    };
    stencil.clone().map(|i| weight(i) * value(i)).sum()
}

//! Ever finer grids, extrapolated (Richardson 1911), until they agree.

use super::{ReferenceMethod, ReferenceValue};
use crate::contract::Problem;
use crate::error::Result;

/// An uncertainty of this share of the problem's scale says that the grids have not begun to converge.
const USELESS: f64 = 0.02;

/// The value on one grid.
pub struct Solved {
    pub value: f64,
    /// An error that coarser grids may share, so that their agreement does not show it.
    pub doubt: f64,
}

/// `solve` is given 1, 2, 4, …, the fineness of a grid whose error is of second order, and gives `None` for one that
/// is too much work. `share` is the uncertainty that is aimed at, as a share of the problem's scale.
pub fn extrapolate(
    solve: impl Fn(usize) -> Result<Option<Solved>>,
    share: f64,
    problem: &Problem,
) -> Result<Option<ReferenceValue>> {
    let (scale, target) = (problem.scale(), share * problem.scale());
    let (mut coarse, mut limits, mut found) = (None, Vec::<f64>::new(), None);
    for fineness in (0..).map(|level| 1 << level) {
        let Some(fine) = solve(fineness)?.filter(|fine| fine.value.is_finite()) else { break };
        limits.extend(coarse.replace(fine.value).map(|coarse: f64| (4.0 * fine.value - coarse) / 3.0));
        // Two limits can agree by chance, so the gap before theirs counts too, less what refining takes off it.
        let (value, gap) = match limits[..] {
            [.., first, second, last] => (last, (last - second).abs().max(0.4 * (second - first).abs())),
            [first, last] => (last, 2.0 * (last - first).abs()),
            _ => continue,
        };
        let uncertainty = 1.5 * gap + fine.doubt + 0.05 * target;
        found = Some(ReferenceValue {
            value: value.max(problem.lower_bound()),
            uncertainty,
            method: ReferenceMethod::FiniteDifferences,
        });
        if limits.len() > 2 && uncertainty < target {
            break;
        }
    }
    Ok(found.filter(|found| found.uncertainty < USELESS * scale))
}

/// The cubic through the four points nearest to `at`, which `places` must have, in rising order.
pub fn interpolate(places: &[f64], value: impl Fn(usize) -> f64, at: f64) -> f64 {
    let first = places.partition_point(|place| *place < at).saturating_sub(2).min(places.len().saturating_sub(4));
    let stencil = first..places.len().min(first + 4);
    let weight = |own: usize| {
        let others = stencil.clone().filter(|other| *other != own);
        others.map(|other| (at - places[other]) / (places[own] - places[other])).product::<f64>()
    };
    stencil.clone().map(|own| weight(own) * value(own)).sum()
}

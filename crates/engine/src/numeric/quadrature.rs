//! Gauss-Legendre integration, fixed and adaptive.

use gauss_quad::GaussLegendre;
use std::num::NonZeroUsize;
use std::sync::LazyLock;

/// Nodes and weights on `0..1`.
pub fn unit_rule(points: usize) -> Vec<(f64, f64)> {
    let rule = GaussLegendre::new(NonZeroUsize::new(points).unwrap_or(NonZeroUsize::MIN));
    rule.as_node_weight_pairs().iter().map(|(node, weight)| (0.5 * (node + 1.0), 0.5 * weight)).collect()
}

/// The rule of one panel: 16 points, which are exact up to degree 31.
static PANEL: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| unit_rule(16));

/// Nodes and weights of `count` equal panels over `from..to`.
pub fn panels(from: f64, to: f64, count: usize) -> impl Iterator<Item = (f64, f64)> {
    let width = (to - from) / count as f64;
    (0..count).flat_map(move |i| PANEL.iter().map(move |(x, w)| (from + (i as f64 + x) * width, w * width)))
}

/// The integral of `f` from the first to the last of the sorted `breaks`, which should include every kink and jump.
///
/// A panel is bisected until its halves sum to its own value within `tolerance`, or within rounding. The tolerance is
/// absolute, and applies to each panel. The result is `None` if the integral is not finite or does not converge.
pub fn integrate(f: impl Fn(f64) -> f64, breaks: &[f64], tolerance: f64) -> Option<f64> {
    const MAX_SPLITS: usize = 2000;
    let panel = |from: f64, to: f64| panels(from, to, 1).map(|(x, weight)| weight * f(x)).sum::<f64>();
    let mut pending: Vec<_> = breaks.windows(2).map(|ends| (ends[0], ends[1], panel(ends[0], ends[1]))).collect();
    let mut total = 0.0;
    for _ in 0..MAX_SPLITS {
        let Some((from, to, whole)) = pending.pop() else { return Some(total) };
        let middle = from.midpoint(to);
        let left = panel(from, middle);
        let right = panel(middle, to);
        if !(left + right).is_finite() {
            break;
        }
        if (left + right - whole).abs() <= tolerance.max(1e-14 * whole.abs()) {
            total += left + right;
        } else {
            pending.extend([(from, middle, left), (middle, to, right)]);
        }
    }
    None
}

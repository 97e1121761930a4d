//! Which strips share a scale, and when a held one gives way.

use super::traces::Trace;
use crate::views::AxisRanges;
use crate::views::ranges::LEAST_USE;
use treelab_picture::Axis;

/// A curve that would take less than this share of a common scale gets a finer one.
const FLAT: f64 = 0.25;
const FLAT_IN_LOGS: f64 = 0.5;
/// On log axes a nudge moves a curve whole, so it needs room at both ends.
const SPARE_IN_LOGS: f64 = 0.1;
/// A held scale gives way when more than this share of a curve's points are past it.
const MOST_OUTSIDE: f64 = 0.1;

pub(super) struct ScaleOptions {
    /// The height of the limit, which every scale holds. Held scales move with it.
    pub level: Option<f64>,
    pub log: bool,
    pub overlaid: bool,
}

pub(super) struct Scale {
    pub ends: [f64; 2],
    /// Whether another strip's is coarser.
    pub is_finer: bool,
}

type Ends = [f64; 2];

fn union(a: Ends, b: Ends) -> Ends {
    [a[0].min(b[0]), a[1].max(b[1])]
}

fn span(ends: Ends) -> f64 {
    ends[1] - ends[0]
}

/// A scale for each trace. `context` names what the chart measures.
pub(super) fn shared(traces: &[Trace], options: ScaleOptions, context: &str, ranges: &mut AxisRanges) -> Vec<Scale> {
    let origin = options.level.unwrap_or(0.0);
    let extent = |trace: &Trace| {
        let own = trace.heights().map(|height| [height - origin; 2]).reduce(union)?;
        Some(if options.level.is_some() { union(own, [0.0; 2]) } else { own })
    };
    let extents: Vec<Option<Ends>> = traces.iter().map(extent).collect();
    let outside = |trace: &Trace, [low, high]: Ends| {
        trace.heights().filter(|height| !(low..=high).contains(&(height - origin))).count()
    };
    let keys: Vec<String> = traces.iter().map(|trace| format!("{context} {}", trace.name)).collect();
    let held: Vec<Option<Ends>> = keys.iter().map(|key| ranges.get(key)).collect();

    let still_suits = |ends: &Ends| {
        let mut sharing = (0..traces.len()).filter(|at| held[*at] == Some(*ends));
        let used = sharing.clone().filter_map(|at| extents[at]).reduce(union);
        let is_inside =
            |at: usize| outside(&traces[at], *ends) as f64 <= MOST_OUTSIDE * traces[at].heights().count() as f64;
        sharing.clone().any(|at| !traces[at].complete)
            || (sharing.all(is_inside) && used.is_some_and(|used| span(used) >= LEAST_USE * span(*ends)))
    };
    let mut chosen: Vec<Option<Ends>> = held.iter().map(|ends| ends.filter(still_suits)).collect();
    if options.overlaid && chosen.iter().any(|ends| *ends != chosen[0]) {
        chosen.fill(None);
    }

    let mut unfitted: Vec<(usize, Ends)> =
        (0..traces.len()).filter(|at| chosen[*at].is_none()).filter_map(|at| Some((at, extents[at]?))).collect();
    unfitted.sort_by(|a, b| span(b.1).total_cmp(&span(a.1)));
    let flat = if options.log { FLAT_IN_LOGS } else { FLAT };
    let mut groups: Vec<(Ends, Vec<usize>)> = Vec::new();
    for (at, own) in unfitted {
        match groups.iter_mut().find(|(ends, _)| options.overlaid || span(own) >= flat * span(union(*ends, own))) {
            Some((ends, members)) => {
                *ends = union(*ends, own);
                members.push(at);
            }
            None => groups.push((own, vec![at])),
        }
    }
    for (ends, members) in groups {
        let spare = if options.log { SPARE_IN_LOGS * span(ends).min(3.0) } else { 0.0 };
        let ends = [ends[0] - spare, ends[1] + spare];
        members.into_iter().for_each(|at| chosen[at] = Some(ends));
    }

    let widest = chosen.iter().flatten().copied().max_by(|a, b| span(*a).total_cmp(&span(*b)));
    let scale = |((trace, key), own): ((&Trace, String), Option<Ends>)| {
        if let Some(own) = own.filter(|_| trace.complete) {
            ranges.set(key, Axis { min: own[0], max: own[1], log: options.log, ..Axis::around("", own, 0.0) });
        }
        let ends = own.or(widest).unwrap_or([-1.0, 1.0]);
        Scale { ends: ends.map(|end| end + origin), is_finer: widest.is_some_and(|widest| widest != ends) }
    };
    traces.iter().zip(keys).zip(chosen).map(scale).collect()
}

//! The cost chart: how small an error each method can be trusted to give for its work.

use super::curves;
use super::renderer::{ChartInput, ChartRenderer};
use crate::Curve;
use crate::views::AxisRanges;
use std::time::Duration;
use treelab_engine::text::{exact, significant};
use treelab_engine::valuation::Method;
use treelab_picture::{Axis, ColourRole, Marker, Panel, Picture, Point, Shape, Stroke, Swatch};

pub(super) const RENDERER: ChartRenderer = ChartRenderer { queries: curves::queries, draw };

/// One timing is noisy, so the time shown is the median over this many neighbouring step counts.
const TIMINGS: usize = 7;

/// Work against the largest error from that step count on, since a wobbling error is often small by luck.
fn frontier(curve: &Curve, is_smooth: bool) -> Vec<Point> {
    let mut largest: f64 = 0.0;
    let mut points: Vec<Point> = (curve.samples.iter().rev())
        .filter_map(|sample| {
            largest = largest.max(sample.error()?.abs()).max(curve.floor(sample));
            Some([sample.point?.work.log10(), largest.log10()])
        })
        .collect();
    points.reverse();
    // The last counts have too few after them to tell luck from accuracy.
    points.truncate(if is_smooth {
        points.len()
    } else {
        points.len() - points.len().div_ceil(4) + usize::from(!points.is_empty())
    });
    points
}

fn time_near(curve: &Curve, steps: usize) -> Duration {
    let mut timed: Vec<_> =
        curve.samples.iter().filter_map(|sample| Some((sample.steps.abs_diff(steps), sample.point?.time))).collect();
    timed.sort_unstable();
    timed.truncate(TIMINGS);
    timed.sort_unstable_by_key(|(_, time)| *time);
    timed.get(timed.len() / 2).map_or(Duration::ZERO, |(_, time)| *time)
}

fn shown(time: Duration) -> String {
    let (unit, size) =
        [("s", 1.0), ("ms", 1e-3)].into_iter().find(|(_, size)| time.as_secs_f64() >= *size).unwrap_or(("µs", 1e-6));
    format!("{} {unit}", significant(time.as_secs_f64() / size, if time.as_secs_f64() < 100.0 * size { 2 } else { 3 }))
}

fn draw(input: &ChartInput, ranges: &mut AxisRanges, picture: &mut Picture) {
    let ChartInput { x_axis, measure, .. } = input;
    let source = x_axis.source;
    let within = x_axis.source.experiment.view.within;
    picture.title = format!("Convergence: {measure} against work");
    let mut marks = Vec::new();
    let mut extent = Vec::new();
    let mut is_complete = true;
    let mut costs: Vec<(f64, Method)> = Vec::new();
    for (index, method) in source.experiment.methods().into_iter().enumerate() {
        let curve = x_axis.spec(method).curve(source.answers);
        let role = ColourRole::Curve(index);
        let points = frontier(&curve, source.problem.is_terminal_sum() && method.converges_smoothly(source.problem));
        marks.push((role, Shape::Line(Stroke::Solid, points.iter().copied().map(Some).collect())));
        curve.gap.iter().for_each(|gap| picture.note(ColourRole::Alarm, gap));
        let enough = curve.first_within(within).filter(|sample| within >= curve.floor(sample));
        let verdict = match enough.and_then(|sample| Some((sample.steps, sample.point?.work))) {
            Some((steps, work)) => {
                costs.push((work, method));
                marks.push((
                    role,
                    Shape::Dots(
                        Marker::Reading,
                        points.iter().filter(|point| point[0] >= work.log10()).take(1).copied().collect(),
                    ),
                ));
                format!("n = {steps}, work {work:.0}, {}", shown(time_near(&curve, steps)))
            }
            None if curve.complete => format!("not by n = {}", source.experiment.window()[1]),
            None => "…".into(),
        };
        picture.add_legend(role, Swatch::Line(Stroke::Solid), format!("{method}: {verdict}"));
        is_complete &= curve.complete;
        extent.extend(points);
    }
    let level = Some(within.log10()).filter(|level| level.is_finite());
    let mut held_or_fitted = |axis: usize, label: &str, more: Option<f64>| {
        let fitted = Axis::around_logs(label, extent.iter().map(|point| point[axis]).chain(more), 0.03);
        if is_complete { ranges.held_or_fitted(format!("cost {axis} {measure}"), fitted, 0.03) } else { fitted }
    };
    let mut panel = Panel::new(held_or_fitted(0, "work", None), held_or_fitted(1, "", level));
    panel
        .marks
        .extend(level.map(|level| (ColourRole::Muted, Shape::Horizontal(level, format!("within {}", exact(within))))));
    panel.marks.extend(marks);
    picture.panels.push(panel);
    let least = costs.iter().map(|(work, _)| *work).fold(f64::INFINITY, f64::min);
    let cheapest: Vec<String> =
        costs.iter().filter(|(work, _)| *work == least).map(|(_, method)| method.to_string()).collect();
    let verdict = match () {
        () if !is_complete => "computing…".into(),
        () if cheapest.is_empty() => format!("none stays within {}; widen steps", exact(within)),
        () => format!("cheapest within {}: {}", exact(within), cheapest.join(" = ")),
    };
    picture.note(ColourRole::Text, verdict);
}

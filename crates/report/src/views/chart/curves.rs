//! The charts that have a curve for each scheme, in strips or in one plot.

use super::frame::Frame;
use super::renderer::{ChartInput, ChartRenderer};
use super::scales;
use super::traces::{self, Trace};
use super::x_axis::XAxis;
use crate::views::AxisRanges;
use treelab_engine::Problem;
use treelab_picture::{Arrangement, ColourRole, Picture, Stroke, Swatch};
use treelab_session::{Chart, Experiment, Stacking};
use treelab_worker::Query;

pub(super) const RENDERER: ChartRenderer = ChartRenderer { queries, draw };

pub(super) fn queries(x_axis: XAxis) -> Vec<Query> {
    let mut queries = Vec::new();
    for spec in x_axis.source.experiment.methods().into_iter().map(|method| x_axis.spec(method)) {
        queries.extend([spec.limits(), spec.values()]);
        queries.extend(traces::needs_budget(&spec).then(|| spec.budgets()));
    }
    queries.extend(traces::ghosts(x_axis).into_iter().flatten().flat_map(|ghost| [ghost.limits(), ghost.values()]));
    queries
}

fn draw(input: &ChartInput, ranges: &mut AxisRanges, picture: &mut Picture) {
    let ChartInput { x_axis, chart, limit, ref measure, .. } = *input;
    let source = x_axis.source;
    let experiment = source.experiment;
    let view = &experiment.view;
    picture.title = format!("Convergence: {measure} against {}", x_axis.name());
    let traces = traces::all(x_axis, chart, picture);
    let log = chart.definition().is_log;
    // Along a term the limit of a price is a curve, and not a level.
    let is_level = !log && (chart != Chart::Price || x_axis.over().is_none());
    let level = limit.filter(|_| is_level).map(|limit| if chart == Chart::Price { limit.value } else { 0.0 });
    let overlaid = match view.layout {
        Stacking::Auto => overlays_by_default(experiment, source.problem),
        chosen => chosen == Stacking::Overlay,
    };
    let context = format!("{} {:?} {overlaid}", picture.title, x_axis.ends());
    let scales = scales::shared(&traces, scales::ScaleOptions { level, log, overlaid }, &context, ranges);

    let frame = Frame {
        x_axis,
        log,
        level,
        predicted_role: if overlaid && traces.len() > 1 { None } else { Some(ColourRole::Text) },
    };
    if overlaid && traces.len() > 1 {
        picture.panels.push(frame.overlay(&traces, &scales[0]));
        traces.iter().for_each(|trace| picture.add_legend(trace.role, Swatch::Line(Stroke::Solid), &trace.name));
    } else {
        // A scheme with no valid tree has its reason in the notes, and needs no strip.
        let is_void = |trace: &Trace| trace.complete && trace.heights().next().is_none();
        let drawn = traces
            .iter()
            .zip(&scales)
            .enumerate()
            .filter(|(_, (trace, _))| !is_void(trace) || traces.iter().all(is_void));
        for (at, (trace, scale)) in drawn {
            if at <= experiment.selected_index() {
                picture.arrangement = Arrangement::Strips { selected: picture.panels.len() };
            }
            let is_selected = traces.len() > 1 && at == experiment.selected_index() && chart != Chart::Moments;
            picture.panels.push(frame.strip(trace, scale, is_selected));
        }
    }
    frame.explain(picture, &traces, limit);
}

/// A cell has one colour, so curves share a plot only on log axes, where they keep apart unless two of them wobble.
pub fn overlays_by_default(experiment: &Experiment, problem: &Problem) -> bool {
    let wobbling = experiment.methods().iter().filter(|method| !method.converges_smoothly(problem)).count();
    experiment.view.chart == Chart::Moments || (experiment.view.chart == Chart::Log && wobbling <= 1)
}

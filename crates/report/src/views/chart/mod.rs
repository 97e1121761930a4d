//! The Convergence picture: each scheme against n or a term, in strips or in one plot.

mod across;
mod cost;
mod frame;
mod parts;
mod scales;
mod traces;

use super::{Ranges, Source, causes};
use across::Across;
use frame::Frame;
use traces::Trace;
use treelab_engine::Problem;
use treelab_engine::text::exact;
use treelab_engine::valuation::{Quantity, Reference, ReferenceKind};
use treelab_picture::{Arrangement, Ink, Medium, Picture, Sample, Stroke};
use treelab_session::{Chart, Experiment, Stacking};
use treelab_worker::{Query, ask};

pub(super) fn queries(source: Source) -> Vec<Query> {
    let (experiment, view) = (source.experiment, &source.experiment.view);
    let across = Across::new(source, view.chart);
    let mut asks = vec![ask::Limit { quantity: view.quantity }.into()];
    if view.chart == Chart::Boundary {
        asks.extend(causes::exercise::asks(experiment));
    }
    let mut queries: Vec<Query> = asks.into_iter().map(|ask| Query::new(source.problem, ask)).collect();
    if view.chart == Chart::Budget {
        return [queries, parts::queries(across)].concat();
    }
    for course in experiment.methods().into_iter().map(|method| across.course(method)) {
        queries.extend([course.limits(), course.values()]);
        queries.extend(traces::needs_budget(&course).then(|| course.budgets()));
    }
    queries.extend(traces::ghosts(across).into_iter().flatten().flat_map(|ghost| [ghost.limits(), ghost.values()]));
    queries
}

pub(super) fn picture(source: Source, medium: Medium, ranges: &mut Ranges) -> Picture {
    let (experiment, view) = (source.experiment, &source.experiment.view);
    let mut picture = Picture::new(String::new(), Arrangement::Strips { selected: 0 });
    if view.chart == Chart::Boundary {
        picture.title = "Convergence: exercise boundary against time".into();
        let panel = causes::exercise::panel(source, medium, ranges, &mut picture);
        picture.panels.extend(panel);
        return picture;
    }

    let has_limit = experiment.methods().iter().any(|method| method.scheme.has_limit());
    let limit = source.answers.limit(source.problem, view.quantity).filter(|_| has_limit);
    let unmeasurable = source.answer(ask::Limit { quantity: view.quantity }).is_some() && limit.is_none();
    let chart =
        if unmeasurable && !matches!(view.chart, Chart::Moments | Chart::Budget) { Chart::Price } else { view.chart };
    if chart != view.chart {
        picture.note(Ink::Alarm, "there is no reference to measure errors against, so these are the values themselves");
    }
    let across = Across::new(source, view.chart).drawn_as(chart);
    if let Some(Err(why)) = view.over.map(|over| over.term.value(&source.experiment.terms)) {
        picture.note(Ink::Alarm, why);
    }
    if experiment.steps.len() == 1 && across.over().is_none() {
        picture.note(Ink::Alarm, "one step count is one dot; set steps to a range, such as 10:200");
    }
    picture.if_cut = "▲▼ cut off: press 0";
    match chart {
        Chart::Budget => parts::draw(across, medium, ranges, &mut picture),
        Chart::Cost => cost::draw(across, &measure(experiment, chart, limit), ranges, &mut picture),
        _ => curves(across, chart, limit, ranges, &mut picture),
    }
    picture
}

/// A curve for each scheme.
fn curves(across: Across, chart: Chart, limit: Option<Reference>, ranges: &mut Ranges, picture: &mut Picture) {
    let (source, experiment) = (across.source, across.source.experiment);
    let (view, measure) = (&experiment.view, measure(experiment, chart, limit));
    picture.title = format!("Convergence: {measure} against {}", across.name());
    let traces = traces::all(across, chart, picture);
    let log = chart.is_log();
    // Along a term the limit of a price is a curve, and not a level.
    let is_level = !log && (chart != Chart::Price || across.over().is_none());
    let level = limit.filter(|_| is_level).map(|limit| if chart == Chart::Price { limit.value } else { 0.0 });
    let overlaid = match view.layout {
        Stacking::Auto => overlays_by_default(experiment, source.problem),
        chosen => chosen == Stacking::Overlay,
    };
    let context = format!("{} {:?} {overlaid}", picture.title, across.ends());
    let scales = scales::shared(&traces, scales::Rule { level, log, overlaid }, &context, ranges);

    let frame =
        Frame { across, log, level, predicted_ink: if overlaid && traces.len() > 1 { None } else { Some(Ink::Text) } };
    if overlaid && traces.len() > 1 {
        picture.panels.push(frame.overlay(&traces, &scales[0]));
        traces.iter().for_each(|trace| picture.key(trace.ink, Sample::Line(Stroke::Solid), &trace.name));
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

/// What the upright axis measures.
fn measure(experiment: &Experiment, chart: Chart, limit: Option<Reference>) -> String {
    let view = &experiment.view;
    let error = if view.quantity == Quantity::Price { "error".into() } else { format!("{} error", view.quantity) };
    let name = match chart {
        Chart::Moments => return format!("{}'s moment errors", experiment.selected().scheme),
        Chart::Price => return view.quantity.to_string(),
        Chart::Log => format!("|{error}|"),
        Chart::Scaled => format!("{error} × n^{}", exact(view.power)),
        Chart::Residual => format!("residual after {} of 3 terms", traces::terms_taken_off(experiment)),
        Chart::Cost => format!("largest |{error}| from n on"),
        Chart::Error | Chart::Boundary | Chart::Budget => error,
    };
    name + if limit.is_some_and(|limit| limit.kind == ReferenceKind::Estimate) { " from an estimate" } else { "" }
}

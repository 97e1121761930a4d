//! The Convergence picture: each scheme against n, in strips or in one plot.

mod scales;
mod traces;

use super::{Ranges, Source, causes};
use crate::engine::Problem;
use crate::engine::analysis::league::boyle_lau_steps;
use crate::engine::text::{exact, number, significant};
use crate::engine::valuation::{Quantity, Reference, ReferenceKind};
use crate::picture::{
    Arrangement, Axis, Ink, Medium, Panel, Pick, Picture, Pip, Place, Point, Sample, Shape, Snap, Stroke, Words,
};
use crate::session::parameters::{self, Group};
use crate::session::{Chart, Experiment, Parity, Stacking};
use crate::worker::{Ask, Query};
use scales::Scale;
use traces::Trace;

pub(super) fn queries(source: Source) -> Vec<Query> {
    let (experiment, view) = (source.experiment, &source.experiment.view);
    let sweep = |method| Ask::Sweep(method, view.quantity, experiment.steps.clone());
    let mut asks = vec![Ask::Limit(view.quantity)];
    asks.extend(experiment.methods().into_iter().map(sweep));
    if view.chart == Chart::Boundary {
        asks.extend(causes::exercise::asks(experiment));
    }
    let mut queries: Vec<Query> = asks.into_iter().map(|ask| Query { problem: source.problem.clone(), ask }).collect();
    if let Some(pinned) = &source.hindsight.pinned {
        let ghosts = traces::ghost_methods(experiment, pinned).into_iter().flatten().map(sweep);
        queries.extend(
            ghosts.chain([Ask::Limit(view.quantity)]).map(|ask| Query { problem: pinned.problem.clone(), ask }),
        );
    }
    queries
}

pub(super) fn picture(source: Source, medium: Medium, ranges: &mut Ranges) -> Picture {
    let (experiment, view) = (source.experiment, &source.experiment.view);
    let mut picture = Picture::new(String::new(), Arrangement::Strips { selected: experiment.selected_index() });
    if view.chart == Chart::Boundary {
        picture.title = "Convergence: exercise boundary against time".into();
        let panel = causes::exercise::panel(source, medium, ranges, &mut picture);
        picture.panels.extend(panel);
        return picture;
    }

    let has_limit = experiment.methods().iter().any(|method| method.scheme.has_limit());
    let limit = source.answers.limit(source.problem, view.quantity).filter(|_| has_limit);
    let unmeasurable = source.answer(Ask::Limit(view.quantity)).is_some() && limit.is_none();
    let chart = if unmeasurable && view.chart != Chart::Moments { Chart::Price } else { view.chart };
    if chart != view.chart {
        picture.note(Ink::Alarm, "there is no reference to measure errors against, so these are the values themselves");
    }
    if experiment.steps.len() == 1 {
        picture.note(Ink::Alarm, "one step count is one dot; set steps to a range, such as 10:200");
    }
    let measure = measure(experiment, chart, limit);
    let parity = if view.parity == Parity::All { String::new() } else { format!(", {} n", view.parity) };
    picture.title = format!("Convergence: {measure} against steps{parity}");

    let traces = traces::all(source, chart, &mut picture);
    let log = traces::is_log(chart);
    let level = limit.filter(|_| !log).map(|limit| if chart == Chart::Price { limit.value } else { 0.0 });
    let overlaid = match view.layout {
        Stacking::Auto => overlays_by_default(experiment, source.problem),
        chosen => chosen == Stacking::Overlay,
    };
    let context = format!("{chart} {measure}{parity} {:?} {overlaid}", experiment.window());
    let scales = scales::shared(&traces, scales::Rule { level, log, overlaid }, &context, ranges);
    picture.if_cut = "▲▼ cut off: press 0";

    let frame =
        Frame { source, log, level, predicted_ink: if overlaid && traces.len() > 1 { None } else { Some(Ink::Text) } };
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
    frame.explain(&mut picture, &traces, limit);
    picture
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
        Chart::Error | Chart::Boundary => error,
    };
    name + if limit.is_some_and(|limit| limit.kind == ReferenceKind::Estimate) { " from an estimate" } else { "" }
}

/// What all of a chart's plots have in common.
struct Frame<'a> {
    source: Source<'a>,
    log: bool,
    /// The height of the limit.
    level: Option<f64>,
    /// `None` where each prediction takes its curve's.
    predicted_ink: Option<Ink>,
}

impl Frame<'_> {
    fn on_axis(&self, steps: usize) -> f64 {
        if self.log { (steps as f64).log10() } else { steps as f64 }
    }

    fn cursor(&self) -> f64 {
        self.on_axis(self.source.experiment.view.cursor)
    }

    /// The axes, the limit and the cursor.
    fn blank(&self, scale: &Scale) -> Panel {
        let (experiment, log) = (self.source.experiment, self.log);
        let ends = experiment.window().map(|steps| self.on_axis(steps));
        let x = Axis { counts: true, ..Axis::around("steps", log, ends, 0.0) };
        let snap = if log { Snap::Free } else { Snap::Ticks { origin: self.level.unwrap_or(0.0) } };
        let mut panel = Panel::new(x.clone(), Axis { snap, ..Axis::around("", log, scale.ends, 0.0) });
        panel.on_click(move |[at, _]| Some(Pick::Steps(x.value(at).round() as usize)));
        panel.marks.extend(self.level.map(|level| (Ink::Faint, Shape::Level(level, String::new()))));
        panel.add(Ink::Faint, Shape::Upright(self.cursor(), String::new()));
        for steps in self.good_counts() {
            panel.add(Ink::Text, Shape::Flag(self.on_axis(steps), '•', String::new()));
        }
        panel.add(Ink::Accent, Shape::Flag(self.cursor(), '▲', format!("n={}", experiment.view.cursor)));
        panel
    }

    fn good_counts(&self) -> Vec<usize> {
        let [from, to] = self.source.experiment.window();
        boyle_lau_steps(self.source.problem, to).into_iter().filter(|steps| *steps >= from).collect()
    }

    fn draw(&self, panel: &mut Panel, trace: &Trace) {
        for line in traces::legible(&trace.ghost) {
            panel.add(Ink::Faint, Shape::Line(Stroke::Thin, line));
        }
        for bound in &trace.envelope {
            panel.add(self.predicted_ink.unwrap_or(trace.ink), Shape::Line(Stroke::Guide, bound.clone()));
        }
        for line in traces::legible(&trace.measured) {
            panel.add(trace.ink, Shape::Line(Stroke::Solid, line));
        }
        panel.add(trace.ink, Shape::Dots(Pip::Floor, trace.floor.clone()));
        for line in traces::legible(&trace.predicted) {
            panel.add(Ink::Text, Shape::Line(Stroke::Predicted, line));
        }
        panel.add(trace.ink, Shape::Dots(Pip::Reading, trace.reading.iter().map(|(at, _)| *at).collect()));
    }

    fn strip(&self, trace: &Trace, scale: &Scale, is_selected: bool) -> Panel {
        let mut panel = self.blank(scale);
        panel
            .heading
            .push(Words::new(format!("{}{}", if is_selected { "►" } else { "" }, trace.name), trace.ink).bold());
        panel.heading.extend(scale.is_finer.then(|| Words::new("own scale", Ink::Text)));
        if let Some((at, value)) = &trace.reading {
            panel.label(*at, Place::Overhead, Words::new(value, trace.ink).bold());
        }
        self.slope_guides(&mut panel);
        self.draw(&mut panel, trace);
        for (at, place, parity) in traces::parities(&trace.measured, &panel, self.cursor()) {
            panel.label(at, place, Words::new(parity, trace.ink));
        }
        panel
    }

    fn overlay(&self, traces: &[Trace], scale: &Scale) -> Panel {
        let mut panel = self.blank(scale);
        self.slope_guides(&mut panel);
        // The selected scheme comes last, so that it lies on top.
        let selected = self.source.experiment.selected_index().min(traces.len() - 1);
        for trace in traces[selected + 1..].iter().chain(&traces[..=selected]) {
            self.draw(&mut panel, trace);
        }
        for trace in traces {
            if let Some((at, value)) = &trace.reading {
                panel.label(*at, Place::Overhead, Words::new(format!("{} {value}", trace.name), trace.ink).bold());
            }
        }
        panel
    }

    /// Lines that fall like 1/n², 1/n and 1/√n, side by side along the foot, so that each label is plainly its line's.
    fn slope_guides(&self, panel: &mut Panel) {
        for (order, from, name) in [(2.0, 0.0, "2"), (1.0, 0.3, "1"), (0.5, 0.6, "½")].into_iter().filter(|_| self.log)
        {
            let (left, foot) = (panel.x.at_share(from), panel.y.at_share(0.04));
            let length = (0.23 * panel.x.span()).min(0.5 * panel.y.span() / order);
            let end = [left + length, foot];
            panel.add(Ink::Muted, Shape::Line(Stroke::Guide, vec![Some([left, foot + order * length]), Some(end)]));
            panel.label(end, Place::After, Words::new(name, Ink::Text));
        }
    }

    fn explain(&self, picture: &mut Picture, traces: &[Trace], limit: Option<Reference>) {
        let any = |line: fn(&Trace) -> &[Option<Point>]| traces.iter().flat_map(line).any(Option::is_some);
        match limit.filter(|_| self.level.is_some()) {
            Some(Reference { value, kind: ReferenceKind::Estimate, uncertainty }) => picture.key(
                Ink::Faint,
                Sample::Level,
                format!("estimate {} ± {}", number(value), significant(uncertainty, 1)),
            ),
            Some(limit) => picture.key(Ink::Faint, Sample::Level, format!("limit {}", significant(limit.value, 7))),
            // The row is kept while the limit is computed, so that the strips do not jump.
            None if !self.log => picture.key(Ink::Text, Sample::Sign(' '), ""),
            None => picture.key(Ink::Muted, Sample::Line(Stroke::Guide), "slopes of orders ½, 1, 2"),
        }
        if any(|trace| &trace.predicted) {
            let terms = self.source.experiment.view.prediction;
            picture.key(Ink::Text, Sample::Line(Stroke::Predicted), format!("predicted, {terms} of 3 terms"));
        }
        if any(|trace| &trace.envelope[0]) {
            picture.key(Ink::Text, Sample::Line(Stroke::Guide), "envelope");
        }
        if traces.iter().any(|trace| !trace.floor.is_empty()) {
            picture.key(Ink::Text, Sample::Dot(Pip::Floor), "too small to measure");
        }
        if !self.good_counts().is_empty() {
            picture.key(Ink::Text, Sample::Sign('•'), "Boyle-Lau n");
        }
        if let Some(pinned) =
            self.source.hindsight.pinned.as_ref().filter(|_| self.source.experiment.view.chart != Chart::Moments)
        {
            let changed =
                parameters::differences(self.source.experiment, &pinned.experiment, &[Group::Terms, Group::Method]);
            let then = if changed.is_empty() { "as now".into() } else { changed };
            picture.key(Ink::Faint, Sample::Line(Stroke::Thin), format!("pinned: {then}"));
        }
    }
}

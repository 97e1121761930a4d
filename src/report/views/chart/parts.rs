//! The budget chart: the selected scheme's error and its parts, on one scale (after Müller 2009, figure 3.9).

use super::Frame;
use super::across::Across;
use super::scales::{self, Rule};
use super::traces::{Plotter, Trace};
use crate::engine::analysis::budget::{Basis, Budget, Cause};
use crate::engine::text::Word;
use crate::engine::valuation::Quantity;
use crate::picture::{Emphasis, Ink, Medium, Picture, Sample, Stroke, Words};
use crate::report::Course;
use crate::report::views::Ranges;
use crate::session::{Chart, Stacking};
use crate::worker::Query;

/// A rest that would not show on the parts' scale gets no strip.
const VISIBLE: f64 = 0.02;
/// Four strips need this many rows.
const TALL: u16 = 16;

fn course<'a>(across: &Across<'a>) -> Course<'a> {
    Course { quantity: Quantity::Price, ..across.course(across.source.experiment.selected()) }
}

pub(super) fn queries(across: Across) -> Vec<Query> {
    let course = course(&across);
    vec![course.limits(), course.values(), course.budgets()]
}

pub(super) fn draw(across: Across, medium: Medium, ranges: &mut Ranges, picture: &mut Picture) {
    let (experiment, course) = (across.source.experiment, course(&across));
    picture.title = format!("Convergence: the parts of {}'s error against {}", course.method, across.name());
    let curve = course.curve(across.source.answers);
    curve.gap.iter().for_each(|gap| picture.note(Ink::Alarm, gap));
    let budgets: Vec<&Budget> = curve.samples.iter().filter_map(|sample| sample.budget).collect();
    if budgets.is_empty() && curve.complete {
        return picture.note(Ink::Alarm, "this error has no parts that formulas give; c draws the other charts");
    }
    let plotter = Plotter { curve: &curve, across, chart: Chart::Error };
    let own = experiment.selected_index();
    let mut error = plotter.trace("error".into(), Ink::Curve(own), plotter.measured());
    error.predicted = plotter.line(|sample| sample.budget?.prediction());
    let part = |cause: Cause| {
        let ink = match cause {
            Cause::Strike => Ink::Exercise,
            Cause::Barrier => Ink::Alarm,
            _ => Ink::Curve(own + cause as usize - 1),
        };
        plotter.trace(cause.to_string(), ink, plotter.line(|sample| sample.budget?.part(cause)))
    };
    let applies = |cause: &Cause| budgets.iter().any(|budget| budget.part(*cause).is_some());
    let (zeros, causes): (Vec<Cause>, Vec<Cause>) = (Cause::ALL.iter().copied().filter(applies))
        .partition(|cause| budgets.iter().all(|budget| budget.part(*cause).unwrap_or(0.0) == 0.0));
    let mut traces: Vec<Trace> = std::iter::once(error).chain(causes.iter().copied().map(part)).collect();
    let rest =
        plotter.trace("rest".into(), Ink::Text, plotter.line(|sample| Some(sample.error()? - sample.budget?.sum())));
    let size = |trace: &Trace| trace.heights().map(f64::abs).fold(0.0, f64::max);
    if size(&rest) > VISIBLE * traces.iter().map(size).fold(0.0, f64::max) {
        traces.push(rest);
    }

    let context = format!("parts {} {} {:?}", course.method, across.name(), across.ends());
    let scale = &scales::shared(&traces, Rule { level: Some(0.0), log: false, overlaid: true }, &context, ranges)[0];
    let frame = Frame { across, log: false, level: Some(0.0), predicted_ink: None };
    if traces[0].predicted.iter().any(Option::is_some) {
        picture.key(Ink::Text, Sample::Line(Stroke::Predicted), "sum");
    }
    let is_overlaid = experiment.view.layout == Stacking::Overlay;
    // The step's moments give smooth curves, which can share a strip.
    let is_moment = |trace: &Trace| Cause::from_word(&trace.name).is_ok_and(Cause::is_moment);
    let strips: Vec<&[Trace]> = traces.chunk_by(|a, b| is_overlaid || (is_moment(a) && is_moment(b))).collect();
    for strip in &strips[usize::from(strips.len() > 3 && medium.rows < TALL)..] {
        if let [trace] = strip {
            picture.panels.push(frame.strip(trace, scale, false));
            continue;
        }
        let mut panel = frame.blank(scale);
        panel.heading.extend((!is_overlaid).then(|| Words::new("moments", Ink::Text).bold()));
        for trace in *strip {
            frame.draw(&mut panel, trace);
            picture.key(trace.ink, Sample::Line(Stroke::Solid), &trace.name);
        }
        picture.panels.push(panel);
    }
    if !zeros.is_empty() {
        picture.key(
            Ink::Text,
            Sample::Words(Emphasis::Plain),
            format!("zero: {}", zeros.iter().map(Cause::to_string).collect::<Vec<_>>().join(", ")),
        );
    }
    let caveat = budgets.last().filter(|budget| budget.basis >= Basis::Trend).and_then(|budget| budget.caveat());
    caveat.into_iter().for_each(|caveat| picture.note(Ink::Text, caveat));
    if experiment.view.quantity != Quantity::Price {
        picture.note(Ink::Alarm, "a Greek has no budget, so these are the price's parts");
    }
}

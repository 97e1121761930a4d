//! The budget chart: the selected scheme's error and its parts, on one scale (after Müller 2009, figure 3.9).

use super::frame::Frame;
use super::renderer::{ChartInput, ChartRenderer};
use super::scales::{self, ScaleOptions};
use super::traces::{Plotter, Trace};
use super::x_axis::XAxis;
use crate::CurveSpec;
use crate::views::AxisRanges;
use treelab_engine::analysis::budget::{Basis, Budget, Cause};
use treelab_engine::text::Word;
use treelab_engine::valuation::Quantity;
use treelab_picture::{ColourRole, Emphasis, Picture, Stroke, StyledText, Swatch};
use treelab_session::{Chart, Stacking};
use treelab_worker::Query;

pub(super) const RENDERER: ChartRenderer = ChartRenderer { queries, draw };

/// A rest that would not show on the parts' scale gets no strip.
const VISIBLE: f64 = 0.02;
/// The rows that a strip needs.
const STRIP: u16 = 3;

fn spec<'a>(x_axis: &XAxis<'a>) -> CurveSpec<'a> {
    CurveSpec { quantity: Quantity::Price, ..x_axis.spec(x_axis.source.experiment.selected()) }
}

fn queries(x_axis: XAxis) -> Vec<Query> {
    let spec = spec(&x_axis);
    vec![spec.limits(), spec.values(), spec.budgets()]
}

/// Parts fall like 1/√n where a payoff jumps and like 1/n elsewhere. Multiplied by that, they can be read at every n.
fn magnifier(x_axis: &XAxis) -> (f64, &'static str) {
    let problem = x_axis.source.problem;
    match x_axis.over() {
        Some(_) => (0.0, ""),
        None if problem.has_barriers() || problem.has_path_payoff() || !problem.is_continuous() => (0.5, " × √n"),
        None => (1.0, " × n"),
    }
}

/// The error, each part that is not zero, and the rest if it would show. Beside them, the parts that are zero.
fn traces(plotter: &Plotter, budgets: &[&Budget]) -> (Vec<Trace>, Vec<Cause>) {
    let own = plotter.x_axis.source.experiment.selected_index();
    let power = magnifier(&plotter.x_axis).0;
    let line = |size: &dyn Fn(&crate::Sample) -> Option<f64>| {
        plotter.line(|sample| Some(size(sample)? * (sample.steps as f64).powf(power)))
    };
    let mut error = plotter.trace("error".into(), ColourRole::Curve(own), line(&|sample| sample.error()));
    error.predicted = line(&|sample| sample.budget?.prediction());
    let part = |cause: Cause| {
        let role = match cause {
            Cause::Strike | Cause::Extreme => ColourRole::Exercise,
            Cause::Barrier => ColourRole::Alarm,
            // The first colours that are not the scheme's own.
            _ => ColourRole::Curve(
                (0..).filter(|at| *at != own).nth(cause as usize - Cause::Forward as usize).unwrap_or(own),
            ),
        };
        Trace {
            cause: Some(cause),
            ..plotter.trace(cause.to_string(), role, line(&|sample| sample.budget?.part(cause)))
        }
    };
    let applies = |cause: &Cause| budgets.iter().any(|budget| budget.part(*cause).is_some());
    let is_zero = |cause: &Cause| budgets.iter().all(|budget| budget.part(*cause).unwrap_or(0.0) == 0.0);
    let (zeros, causes): (Vec<Cause>, Vec<Cause>) = Cause::ALL.iter().copied().filter(applies).partition(is_zero);
    let mut traces: Vec<Trace> = std::iter::once(error).chain(causes.into_iter().map(part)).collect();
    let is_premium = budgets.iter().any(|budget| budget.basis == Basis::European);
    let name = if is_premium { "rest: early exercise" } else { "rest" };
    let rest =
        plotter.trace(name.into(), ColourRole::Text, line(&|sample| Some(sample.error()? - sample.budget?.sum())));
    let size = |trace: &Trace| trace.heights().map(f64::abs).fold(0.0, f64::max);
    if size(&rest) > VISIBLE * traces.iter().map(size).fold(0.0, f64::max) {
        traces.push(rest);
    }
    (traces, zeros)
}

fn draw(input: &ChartInput, ranges: &mut AxisRanges, picture: &mut Picture) {
    let ChartInput { x_axis, medium, .. } = *input;
    let view = &x_axis.source.experiment.view;
    let spec = spec(&x_axis);
    picture.title = format!("Convergence: {}'s budget{} against {}", spec.method, magnifier(&x_axis).1, x_axis.name());
    let curve = spec.curve(x_axis.source.answers);
    curve.gap.iter().for_each(|gap| picture.note(ColourRole::Alarm, gap));
    let budgets: Vec<&Budget> = curve.samples.iter().filter_map(|sample| sample.budget).collect();
    if budgets.is_empty() && curve.complete {
        return picture.note(ColourRole::Alarm, "no formula splits this error at every n; b draws the error itself");
    }
    if view.quantity != Quantity::Price {
        picture.note(ColourRole::Alarm, "a Greek has no budget; this is the price's");
    }
    let (traces, zeros) = traces(&Plotter { curve: &curve, x_axis, chart: Chart::Error }, &budgets);
    let context = format!("{} {:?}", picture.title, x_axis.ends());
    let scale =
        &scales::shared(&traces, ScaleOptions { level: Some(0.0), log: false, overlaid: true }, &context, ranges)[0];

    // The step's moments give smooth curves, which can share a strip. Short of room, the error's strip goes.
    let is_moment = |trace: &Trace| trace.cause.is_some_and(Cause::is_moment);
    let mut strips: Vec<&[Trace]> = traces.chunk_by(|a, b| is_moment(a) && is_moment(b)).collect();
    let room = usize::from(medium.rows.saturating_sub(2 + picture.notes.len() as u16) / STRIP);
    if view.layout == Stacking::Overlay || strips.len() > room + 1 {
        strips = vec![&traces];
    } else if strips.len() > room.max(1) {
        strips.remove(0);
    }
    if strips[0][0].predicted.iter().any(Option::is_some) {
        picture.add_legend(ColourRole::Text, Swatch::Line(Stroke::Predicted), "sum");
    }
    let frame = Frame { x_axis, log: false, level: Some(0.0), predicted_role: None };
    for strip in &strips {
        if let [trace] = strip {
            picture.panels.push(frame.strip(trace, scale, false));
            continue;
        }
        let mut panel = frame.blank(scale);
        panel.heading.extend((strips.len() > 1).then(|| StyledText::new("moments", ColourRole::Text).bold()));
        for trace in *strip {
            frame.draw(&mut panel, trace);
            picture.add_legend(trace.role, Swatch::Line(Stroke::Solid), &trace.name);
        }
        picture.panels.push(panel);
    }
    if !zeros.is_empty() && strips.len() < room {
        let names: Vec<String> = zeros.iter().map(Cause::to_string).collect();
        picture.add_legend(ColourRole::Text, Swatch::Text(Emphasis::Plain), format!("zero: {}", names.join(", ")));
    }
}

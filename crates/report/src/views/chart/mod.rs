//! The Converge view: each scheme against n or against a term, in one of several charts.

mod boundary;
mod budget;
mod cost;
mod curves;
mod frame;
mod renderer;
mod scales;
mod traces;
mod x_axis;

pub use curves::overlays_by_default;

use super::{AxisRanges, Content, Drawing, PaneLayout, ShowParameters, Source, TextPane, ViewDefinition, mark, nodes};
use crate::rows::ExportTable;
use renderer::{ChartInput, ChartRenderer};
use treelab_engine::text::exact;
use treelab_engine::valuation::{Quantity, Reference, ReferenceKind};
use treelab_picture::{Arrangement, ColourRole, Medium, Picture};
use treelab_session::{Chart, Experiment, Pane, Tab};
use treelab_worker::{Query, computations};
use x_axis::XAxis;

pub(super) static VIEW: ViewDefinition = ViewDefinition {
    title: "Converge",
    short_title: "Conv",
    about: "prices and errors against the steps",
    main: Content::Picture(CHART),
    side: Some(nodes::NODES_BRIEF),
    readout: Some(TextPane::ErrorAnalysis),
    concealed: None,
    layout: PaneLayout {
        first_focus: Pane::Parameters,
        parameters: ShowParameters::Always,
        has_short_readout: true,
        ..PaneLayout::DEFAULT
    },
};

pub const CHART: Drawing = Drawing {
    queries,
    draw: |source, medium, ranges| mark::added(picture(source, medium, ranges), source.experiment, Tab::Converge),
    table: ExportTable::SWEEP,
    plots_sweeps: true,
};

fn renderer(chart: Chart) -> ChartRenderer {
    match chart {
        Chart::Price | Chart::Error | Chart::Log | Chart::Scaled | Chart::Residual | Chart::Moments => curves::RENDERER,
        Chart::Boundary => boundary::RENDERER,
        Chart::Budget => budget::RENDERER,
        Chart::Cost => cost::RENDERER,
    }
}

fn queries(source: Source) -> Vec<Query> {
    let view = &source.experiment.view;
    let mut queries = vec![source.query(computations::Limit { quantity: view.quantity })];
    queries.extend((renderer(view.chart).queries)(XAxis::new(source, view.chart)));
    queries
}

fn picture(source: Source, medium: Medium, ranges: &mut AxisRanges) -> Picture {
    let experiment = source.experiment;
    let view = &experiment.view;
    let mut picture = Picture::new(String::new(), Arrangement::Strips { selected: 0 });
    let has_limit = experiment.methods().iter().any(|method| method.scheme.has_limit());
    let limit = source.answers.limit(source.problem, view.quantity).filter(|_| has_limit);
    let unmeasurable = source.answer(computations::Limit { quantity: view.quantity }).is_some() && limit.is_none();
    let chart = if unmeasurable && view.chart.definition().needs_reference { Chart::Price } else { view.chart };
    if chart != view.chart {
        picture.note(
            ColourRole::Alarm,
            "there is no reference to measure errors against, so these are the values themselves",
        );
    }
    let x_axis = XAxis::new(source, view.chart).drawn_as(chart);
    if chart.definition().plots_sweeps {
        if let Some(Err(why)) = view.over.map(|over| over.term.value(&source.experiment.terms)) {
            picture.note(ColourRole::Alarm, why);
        }
        if experiment.steps.len() == 1 && x_axis.over().is_none() {
            picture.note(ColourRole::Alarm, "one step count is one dot; set steps to a range, such as 10:200");
        }
        picture.if_cut = "▲▼ cut off: press 0";
    }
    let input = ChartInput { x_axis, chart, limit, measure: measure(experiment, chart, limit), medium };
    (renderer(chart).draw)(&input, ranges, &mut picture);
    picture
}

/// Returns the name of what the vertical axis measures.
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

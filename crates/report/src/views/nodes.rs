//! The Nodes view: the causes of the error for one asset, and a scatter of the terminal nodes for several.

use super::scatter::{self, Detail};
use super::{AxisRanges, Content, Drawing, PaneLayout, Source, TextPane, ViewDefinition, causes};
use crate::rows::ExportTable;
use treelab_picture::{Medium, Picture};
use treelab_worker::Query;

pub(super) static VIEW: ViewDefinition = ViewDefinition {
    title: "Nodes",
    short_title: "Nodes",
    about: "where the nodes lie against strikes and barriers",
    main: Content::Picture(NODES),
    side: None,
    readout: Some(TextPane::Audit),
    concealed: None,
    // A scatter of six rows shows nothing.
    layout: PaneLayout { least_rows_for_readout: 26, ..PaneLayout::DEFAULT },
};

pub const NODES: Drawing = Drawing {
    queries: |source| queries(source, Detail::Full),
    draw: |source, medium, ranges| picture(source, Detail::Full, medium, ranges),
    table: ExportTable::NODES,
    plots_sweeps: false,
};

/// The form of the picture that is small enough to stand beside the chart.
pub(super) const NODES_BRIEF: Drawing = Drawing {
    queries: |source| queries(source, Detail::Brief),
    draw: |source, medium, ranges| picture(source, Detail::Brief, medium, ranges),
    ..NODES
};

/// The form of the picture that shows where the nodes lie and nothing that is priced, for an open question.
pub const NODES_UNPRICED: Drawing = Drawing { queries: unpriced_queries, draw: unpriced_picture, ..NODES };

/// Beside the chart, barriers that stop whole rows of nodes are better seen over time than in a scatter.
fn is_scatter(source: Source, detail: Detail) -> bool {
    !source.problem.is_single_asset() && (detail == Detail::Full || !causes::has_barrier_rows(source))
}

fn queries(source: Source, detail: Detail) -> Vec<Query> {
    if is_scatter(source, detail) { scatter::queries(source, detail) } else { causes::queries(source) }
}

fn picture(source: Source, detail: Detail, medium: Medium, ranges: &mut AxisRanges) -> Picture {
    if is_scatter(source, detail) {
        scatter::picture(source, detail, ranges)
    } else {
        causes::picture(source, medium, ranges)
    }
}

fn unpriced_queries(source: Source) -> Vec<Query> {
    if is_scatter(source, Detail::Full) { scatter::queries(source, Detail::Full) } else { Vec::new() }
}

fn unpriced_picture(source: Source, medium: Medium, ranges: &mut AxisRanges) -> Picture {
    if is_scatter(source, Detail::Full) {
        scatter::unpriced(source, ranges)
    } else {
        causes::unpriced(source, medium, ranges)
    }
}

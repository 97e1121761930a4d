//! The interface that each kind of chart implements.

use super::x_axis::XAxis;
use crate::views::AxisRanges;
use treelab_engine::valuation::Reference;
use treelab_picture::{Medium, Picture};
use treelab_session::Chart;
use treelab_worker::Query;

pub(super) struct ChartRenderer {
    /// Lists what the chart needs from the worker, apart from the limit.
    pub queries: fn(XAxis) -> Vec<Query>,
    /// Adds the title, the panels and the legend to the picture.
    pub draw: fn(&ChartInput, &mut AxisRanges, &mut Picture),
}

pub(super) struct ChartInput<'a> {
    pub x_axis: XAxis<'a>,
    /// The chosen chart, or the price chart where that stands in for it.
    pub chart: Chart,
    pub limit: Option<Reference>,
    /// The name of what the vertical axis measures.
    pub measure: String,
    pub medium: Medium<'a>,
}

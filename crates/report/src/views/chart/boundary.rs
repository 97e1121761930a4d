//! The boundary chart: where the selected scheme exercises early, against time.

use super::curves;
use super::renderer::{ChartInput, ChartRenderer};
use super::x_axis::XAxis;
use crate::views::AxisRanges;
use crate::views::causes::exercise;
use treelab_picture::Picture;
use treelab_worker::Query;

pub(super) const RENDERER: ChartRenderer = ChartRenderer { queries, draw };

/// The sweeps are listed too, so that passing this chart on the way to another does not cancel them.
fn queries(x_axis: XAxis) -> Vec<Query> {
    [exercise::queries(x_axis.source), curves::queries(x_axis)].concat()
}

fn draw(input: &ChartInput, ranges: &mut AxisRanges, picture: &mut Picture) {
    picture.title = "Convergence: exercise boundary against time".into();
    let panel = exercise::panel(input.x_axis.source, input.medium, ranges, picture);
    picture.panels.extend(panel);
}

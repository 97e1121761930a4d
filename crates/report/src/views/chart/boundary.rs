//! The boundary chart: where the selected scheme exercises early, against time.

use super::across::Across;
use super::curves;
use super::renderer::{ChartInput, ChartRenderer};
use crate::views::Ranges;
use crate::views::causes::exercise;
use treelab_picture::Picture;
use treelab_worker::Query;

pub(super) const RENDERER: ChartRenderer = ChartRenderer { queries, draw };

/// The sweeps are listed too, so that passing this chart on the way to another does not cancel them.
fn queries(across: Across) -> Vec<Query> {
    [exercise::queries(across.source), curves::queries(across)].concat()
}

fn draw(input: &ChartInput, ranges: &mut Ranges, picture: &mut Picture) {
    picture.title = "Convergence: exercise boundary against time".into();
    let panel = exercise::panel(input.across.source, input.medium, ranges, picture);
    picture.panels.extend(panel);
}

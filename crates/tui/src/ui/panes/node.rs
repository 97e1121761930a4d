//! The arithmetic at the tree's selected node.

use super::figures::answered;
use crate::app::App;
use crate::ui::paint::Painter;
use ratatui::layout::Rect;
use std::cmp::Ordering;
use treelab_engine::lattice::DiscretizedOption;
use treelab_engine::text::counted;
use treelab_report::arithmetic::NodeArithmetic;
use treelab_worker::computations;

pub fn lines(app: &App) -> u16 {
    let option = DiscretizedOption::for_view(app.problem(), &app.experiment().selected().scheme, app.view().cursor);
    option.map_or(4, |option| NodeArithmetic::most_lines(&option) as u16)
}

pub fn draw(app: &App, painter: &mut Painter, area: Rect, focused: bool) {
    let [layer, node] = app.experiment().node();
    let place = match (app.experiment().selected().scheme.definition().branches, node.cmp(&layer)) {
        (2, _) => format!("{node} up"),
        (_, Ordering::Equal) => "middle row".into(),
        (_, side) => format!("{} {}", counted(node.abs_diff(layer), "row"), if side.is_gt() { "up" } else { "down" }),
    };
    let inside = painter.frame(area, &format!("Node: layer {layer}, {place}"), focused);
    let computation = computations::Diagram { scheme: app.experiment().selected().scheme, steps: app.view().cursor };
    let Some(diagram) = answered(app, computation) else { return };
    let arithmetic = NodeArithmetic { terms: &app.experiment().terms, diagram, layer, node };
    let lines: Vec<_> = arithmetic.lines().into_iter().map(|line| (line, painter.styles.text)).collect();
    painter.paragraphs(inside, &lines, app.scroll);
}

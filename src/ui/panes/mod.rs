//! One file per pane.

mod audit;
mod chart;
mod coefficients;
mod compare;
mod distribution;
mod layers;
mod parameters;
mod scatter;
mod tree;

pub use tree::readout_lines as tree_readout_lines;

use super::paint::{Painter, fixed};
use crate::app::App;
use crate::engine::analysis::order::Order;
use crate::session::{Pane, Readout, Tab};
use crate::worker::{Answer, Ask};
use ratatui::layout::Rect;

pub fn draw(app: &App, painter: &mut Painter, pane: Pane, area: Rect) {
    let (view, single) = (app.view(), app.problem.is_single());
    let draw = match (pane, view.tab) {
        (Pane::Parameters, _) => parameters::draw,
        (Pane::Nodes, _) | (Pane::Main, Tab::Nodes) if single => layers::draw,
        (Pane::Nodes, _) => scatter::one,
        (Pane::Main, Tab::Nodes) => scatter::side_by_side,
        (Pane::Main, Tab::Converge) => chart::draw,
        (Pane::Main, Tab::Tree) => tree::draw,
        (Pane::Main, Tab::Distribution) => distribution::draw,
        (Pane::Readout, Tab::Tree) => tree::readout,
        (Pane::Readout, Tab::Distribution) => distribution::readout,
        (Pane::Readout, Tab::Converge) if view.readout == Readout::Coefficients => coefficients::draw,
        (Pane::Readout, Tab::Converge | Tab::Nodes) => audit::draw,
        (_, Tab::Compare) => compare::draw,
    };
    draw(app, painter, area, app.focus == pane);
}

/// The answer if there is one; otherwise the area says that it is coming, or why it will not.
fn awaited<'a>(app: &'a App, painter: &mut Painter, area: Rect, ask: Ask) -> Option<&'a Answer> {
    match app.answer(ask) {
        Some(Ok(answer)) => return Some(answer),
        Some(Err(error)) => painter.say(area, &error.to_string(), painter.look.error.not_bold()),
        None => painter.say(area, "computing…", painter.look.muted),
    }
    None
}

/// The answer for a second pane on the same question, which leaves any explanation to the first.
fn answered(app: &App, ask: Ask) -> Option<&Answer> {
    app.answer(ask)?.as_ref().ok()
}

fn shown(value: Option<f64>, decimals: usize) -> String {
    value.map_or("-".into(), |value| fixed(value, decimals))
}

fn shown_order(order: Option<Order>) -> String {
    order.map_or("-".into(), |order| format!("{:.2}±{:.2}", order.value, order.margin))
}

//! One file per pane.

mod audit;
mod budget;
mod coefficients;
mod compare;
mod node;
mod parameters;
mod picture;
mod question;
mod schemes;
mod sums;

pub use budget::ROWS as BUDGET_ROWS;
pub use node::lines as tree_readout_lines;
pub use parameters::width as parameters_width;
pub use picture::draw_in_cells;
pub use question::lines as question_lines;

use super::paint::Painter;
use crate::app::App;
use crate::engine::analysis::order::Order;
use crate::engine::text::fixed;
use crate::session::{Pane, Readout, Tab};
use crate::worker::Asks;
use ratatui::layout::Rect;

pub fn draw(app: &App, painter: &mut Painter, pane: Pane, area: Rect) {
    let (view, focused) = (app.view(), app.focus == pane);
    if let Some(drawing) = app.drawing_in(pane) {
        return picture::draw(app, painter, drawing, area, focused);
    }
    if let Some(asked) = app.shown_question().filter(|_| pane == Pane::Readout) {
        return question::draw(app, painter, asked, area, focused);
    }
    let draw = match (pane, view.tab) {
        (Pane::Parameters, _) => parameters::draw,
        (_, Tab::Tree) => node::draw,
        (_, Tab::Distribution) => sums::draw,
        (_, Tab::Converge) if view.shown_readout() == Readout::Budget => budget::draw,
        (_, Tab::Converge) if view.shown_readout() == Readout::Coefficients => coefficients::draw,
        (_, Tab::Converge | Tab::Nodes) => audit::draw,
        (_, Tab::Compare) => compare::draw,
    };
    draw(app, painter, area, focused);
}

/// The answer if there is one; otherwise the area says that it is coming, or why it will not.
fn awaited<'a, A: Asks>(app: &'a App, painter: &mut Painter, area: Rect, ask: A) -> Option<&'a A::Answer> {
    match app.answer(ask) {
        Some(Ok(answer)) => return Some(answer),
        Some(Err(error)) => painter.say(area, &error.to_string(), painter.look.error.not_bold()),
        None => painter.say(area, "computing…", painter.look.muted),
    }
    None
}

/// The answer for a second pane on the same question, which leaves any explanation to the first.
fn answered<A: Asks>(app: &App, ask: A) -> Option<&A::Answer> {
    app.answer(ask)?.ok()
}

fn shown(value: Option<f64>, decimals: usize) -> String {
    value.map_or("-".into(), |value| fixed(value, decimals))
}

fn shown_order(order: Option<Order>) -> String {
    order.map_or("-".into(), |order| format!("{:.2}±{:.2}", order.value, order.margin))
}

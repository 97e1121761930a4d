//! Answers and numbers as the panes of text show them.

use crate::app::App;
use crate::ui::paint::Painter;
use ratatui::layout::Rect;
use treelab_engine::analysis::order::Order;
use treelab_engine::text::fixed;
use treelab_worker::Computation;

/// The answer if there is one; otherwise the area says that it is coming, or why it will not.
pub fn awaited<'a, C: Computation>(
    app: &'a App,
    painter: &mut Painter,
    area: Rect,
    computation: C,
) -> Option<&'a C::Answer> {
    match app.answer(computation) {
        Some(Ok(answer)) => return Some(answer),
        Some(Err(error)) => painter.say(area, &error.to_string(), painter.styles.error.not_bold()),
        None => painter.say(area, "computing…", painter.styles.muted),
    }
    None
}

/// The answer for a second pane on the same question, which leaves any explanation to the first.
pub fn answered<C: Computation>(app: &App, computation: C) -> Option<&C::Answer> {
    app.answer(computation)?.ok()
}

pub fn shown(value: Option<f64>, decimals: usize) -> String {
    value.map_or("-".into(), |value| fixed(value, decimals))
}

pub fn shown_order(order: Option<Order>) -> String {
    order.map_or("-".into(), |order| format!("{:.2}±{:.2}", order.value, order.margin))
}

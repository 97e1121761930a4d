//! The panes, each drawn by a file of its own.

mod audit;
mod budget;
mod coefficients;
mod compare;
mod figures;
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
use ratatui::layout::Rect;
use treelab_report::views::TextPane;
use treelab_session::{Pane, Readout};

pub fn draw(app: &App, painter: &mut Painter, pane: Pane, area: Rect) {
    let focused = app.focus == pane;
    if let Some(drawing) = app.drawing_in(pane) {
        return picture::draw(app, painter, drawing, area, focused);
    }
    if let Some(asked) = app.shown_question().filter(|_| pane == Pane::Readout) {
        return question::draw(app, painter, asked, area, focused);
    }
    let draw = match app.text_in(pane) {
        Some(TextPane::ErrorAnalysis) => match app.view().shown_readout() {
            Readout::Budget => budget::draw,
            Readout::Coefficients => coefficients::draw,
            Readout::Audit => audit::draw,
        },
        Some(TextPane::Audit) => audit::draw,
        Some(TextPane::NodeArithmetic) => node::draw,
        Some(TextPane::BinomialSums) => sums::draw,
        Some(TextPane::League) => compare::draw,
        None => parameters::draw,
    };
    draw(app, painter, area, focused);
}

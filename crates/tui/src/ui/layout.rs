//! Where the panes go at each size. Each takes what its content needs, and the view's picture gets the rest.

use super::chrome::WIDE;
use super::paint::{Hit, Painter};
use super::{chrome, panes, popups};
use crate::app::{App, Target};
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use treelab_report::views::{ShowParameters, TextPane, room_for_numbers};
use treelab_session::{Pane, Readout};

/// A frame's two lines or columns.
const FRAME: u16 = 2;

pub fn draw(app: &App, painter: &mut Painter) {
    let screen = painter.buffer.area;
    painter.buffer.set_style(screen, painter.styles.base);
    let [header, rest] = Layout::vertical([Length(1), Fill(1)]).areas(screen);
    chrome::header(app, painter, header);
    let body = chrome::footer(app, painter, rest);
    for (pane, area) in arrange(app, painter, body) {
        painter.hits.push((area, Hit::Fixed(Target::Pane(pane))));
        panes::draw(app, painter, pane, area);
    }
    popups::draw(app, painter, screen, body);
}

fn readout_height(app: &App, painter: &Painter, body: Rect) -> u16 {
    if let Some(asked) = app.shown_question() {
        let lines = panes::question_lines(app, painter, asked, body.width.saturating_sub(FRAME));
        return (lines + FRAME).min(body.height * if app.focus == Pane::Readout { 3 } else { 2 } / 4);
    }
    let definition = app.view_definition();
    let is_focused = app.focus == Pane::Readout;
    let has_room = is_focused || body.height >= definition.layout.least_rows_for_readout;
    let Some(pane) = definition.readout.filter(|_| has_room && !app.view().hidden.contains(&Pane::Readout)) else {
        return 0;
    };
    let most =
        if definition.layout.has_short_readout && !is_focused { body.height / 3 + 1 } else { body.height * 2 / 5 };
    (text_lines(app, pane, body) + FRAME).min(most)
}

/// Returns the lines that a pane of text asks for when it is the lower pane.
fn text_lines(app: &App, pane: TextPane, body: Rect) -> u16 {
    let view = app.view();
    let wide = body.width >= WIDE;
    match pane {
        TextPane::ErrorAnalysis if view.readout != Readout::Audit => {
            // The bars or the schemes come under a heading. The remarks take a second line for all but plain options.
            let is_tabled = wide || view.shown_readout() == Readout::Coefficients;
            let schemes = if is_tabled { app.experiment().chosen().len() + 1 } else { 0 };
            schemes.max(panes::BUDGET_ROWS) as u16 + 1 + u16::from(wide && !app.problem().is_terminal_sum())
        }
        TextPane::ErrorAnalysis | TextPane::Audit => 5 + u16::from(!wide || app.problem().is_single_asset()),
        TextPane::BinomialSums => 4,
        TextPane::NodeArithmetic => {
            let wanted = panes::tree_readout_lines(app);
            let tree_rows = room_for_numbers(app.experiment())[1] as u16 + FRAME;
            let spare = body.height.saturating_sub(tree_rows + FRAME);
            // The pane gives up lines where that lets the whole tree be seen. Tab brings them back.
            if spare >= 1 && app.focus != Pane::Readout { wanted.min(spare) } else { wanted }
        }
        TextPane::League => body.height,
    }
}

fn arrange(app: &App, painter: &Painter, body: Rect) -> Vec<(Pane, Rect)> {
    let view = app.view();
    if app.maximised().is_some() || body.width < 60 || body.height < 12 {
        return vec![(app.focus, body)];
    }
    let wide = body.width >= WIDE;
    let [top, readout] = Layout::vertical([Fill(1), Length(readout_height(app, painter, body))]).areas(body);
    let wanted = (panes::parameters_width(app) + FRAME).min(body.width * 3 / 10);
    // On a narrow screen most views need the whole width, and Tab brings the parameters back.
    let has_room = match app.view_definition().layout.parameters {
        ShowParameters::Always => true,
        ShowParameters::BesideColumns(columns) => {
            wide || wanted + columns(app.experiment()) as u16 + FRAME <= body.width
        }
        ShowParameters::OnWideScreens => wide,
    };
    // A page that names its rows wants them seen, and a question needs its terms.
    let is_wanted = has_room || app.focus == Pane::Parameters || !view.rows.is_empty() || app.is_concealed();
    let shown = app.panes();
    let parameters = if is_wanted && shown.contains(&Pane::Parameters) { wanted } else { 0 };
    let nodes = if shown.contains(&Pane::Nodes) && wide {
        body.width / if app.problem().is_single_asset() { 4 } else { 3 }
    } else {
        0
    };
    let [parameters, main, nodes] = Layout::horizontal([Length(parameters), Fill(1), Length(nodes)]).areas(top);
    let in_main = if app.focus == Pane::Nodes && !wide { Pane::Nodes } else { Pane::Main };
    let all = [(Pane::Readout, readout), (Pane::Parameters, parameters), (Pane::Nodes, nodes), (in_main, main)];
    all.into_iter().filter(|(_, area)| !area.is_empty()).collect()
}

//! Where the panes go at each size. Each takes what its content needs, and the view's picture gets the rest.

use super::chrome::WIDE;
use super::paint::{Hit, Painter};
use super::{chrome, panes, popups};
use crate::app::{App, Target};
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use treelab_report::views::room_for_numbers;
use treelab_session::{Pane, Readout, Tab};
/// A frame's two lines or columns.
const FRAME: u16 = 2;

pub fn draw(app: &App, painter: &mut Painter) {
    let screen = painter.buffer.area;
    painter.buffer.set_style(screen, painter.look.base);
    let [header, rest] = Layout::vertical([Length(1), Fill(1)]).areas(screen);
    chrome::header(app, painter, header);
    let body = chrome::footer(app, painter, rest);
    for (pane, area) in arrange(app, painter, body) {
        painter.hits.push((area, Hit::Fixed(Target::Pane(pane))));
        panes::draw(app, painter, pane, area);
    }
    popups::draw(app, painter, screen, body);
}

/// The frame in which the tree at the cursor is whole in numbers.
fn tree_frame(app: &App) -> [u16; 2] {
    room_for_numbers(app.experiment()).map(|cells| cells as u16 + FRAME)
}

fn readout_height(app: &App, painter: &Painter, body: Rect) -> u16 {
    if let Some(asked) = app.shown_question() {
        let lines = panes::question_lines(app, painter, asked, body.width.saturating_sub(FRAME));
        return (lines + FRAME).min(body.height * if app.focus == Pane::Readout { 3 } else { 2 } / 4);
    }
    let (view, wide) = (app.view(), body.width >= WIDE);
    let lines = match view.tab {
        _ if view.hidden.contains(&Pane::Readout) => return 0,
        Tab::Compare => return 0,
        Tab::Converge if view.readout != Readout::Audit => {
            // The bars or the schemes under a heading, and remarks, which run to a second line for all but plain options.
            let is_tabled = wide || view.shown_readout() == Readout::Coefficients;
            let schemes = if is_tabled { app.experiment().chosen().len() + 1 } else { 0 };
            schemes.max(panes::BUDGET_ROWS) as u16 + 1 + u16::from(wide && !app.problem().is_terminal_sum())
        }
        // A scatter of six rows shows nothing; Tab brings the audit back.
        Tab::Nodes if body.height < 26 && app.focus != Pane::Readout => return 0,
        Tab::Converge | Tab::Nodes => 5 + u16::from(!wide || app.problem().is_single_asset()),
        Tab::Distribution => 4,
        Tab::Tree => {
            let (wanted, spare) =
                (panes::tree_readout_lines(app), body.height.saturating_sub(tree_frame(app)[1] + FRAME));
            // It gives up lines where that lets the whole tree be seen; Tab brings them back.
            if spare >= 1 && app.focus != Pane::Readout { wanted.min(spare) } else { wanted }
        }
    };
    (lines + FRAME).min(if view.tab == Tab::Converge && app.focus != Pane::Readout {
        body.height / 3 + 1
    } else {
        body.height * 2 / 5
    })
}

fn arrange(app: &App, painter: &Painter, body: Rect) -> Vec<(Pane, Rect)> {
    let view = app.view();
    if app.maximised().is_some() || body.width < 60 || body.height < 12 {
        return vec![(app.focus, body)];
    }
    let wide = body.width >= WIDE;
    let [top, readout] = Layout::vertical([Fill(1), Length(readout_height(app, painter, body))]).areas(body);
    let wanted = (panes::parameters_width(app) + FRAME).min(body.width * 3 / 10);
    // On a narrow screen the other views need the whole width, and Tab brings the parameters back.
    let has_room = match view.tab {
        Tab::Converge => true,
        Tab::Tree => wide || wanted + tree_frame(app)[0] <= body.width,
        _ => wide,
    };
    // A page that names its rows wants them seen, and a question needs its terms.
    let is_wanted = has_room || app.focus == Pane::Parameters || !view.rows.is_empty() || app.is_veiled();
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

//! Where the panes go at each size.

use super::paint::{Hit, Painter, after, below, line};
use super::{chrome, panes, popups};
use crate::app::{App, Target};
use crate::session::{Pane, Readout, Tab};
use ratatui::layout::Rect;

/// The width from which the Nodes pane fits beside the chart.
pub const WIDE: u16 = 110;

pub fn draw(app: &App, painter: &mut Painter) {
    let screen = painter.buffer.area;
    painter.buffer.set_style(screen, painter.look.base);
    chrome::header(app, painter, line(screen, 0));
    let body = chrome::footer(app, painter, below(screen, 1));
    for (pane, area) in arrange(app, body) {
        painter.hits.push((area, Hit::Fixed(Target::Pane(pane))));
        panes::draw(app, painter, pane, area);
    }
    popups::draw(app, painter, screen, body);
}

fn arrange(app: &App, body: Rect) -> Vec<(Pane, Rect)> {
    let view = app.view();
    if view.maximised.is_some() || body.width < 60 || body.height < 12 {
        return vec![(app.focus, body)];
    }
    let wide = body.width >= WIDE;
    let lines = match view.tab {
        Tab::Compare => 0,
        Tab::Converge if view.readout == Readout::Coefficients => {
            app.experiment().chosen().len() as u16 + if wide { 5 } else { 4 }
        }
        // A scatter of six rows shows nothing; Tab brings the audit back.
        Tab::Nodes if body.height < 26 && app.focus != Pane::Readout => 0,
        Tab::Distribution => 6,
        Tab::Tree => panes::tree_readout_lines(app) + 2,
        _ => 8,
    };
    let top = Rect { height: body.height - lines.min(body.height * 2 / 5), ..body };
    let mut panes = Vec::new();
    if lines > 0 {
        panes.push((Pane::Readout, below(body, top.height.into())));
    }
    let mut main = top;
    // On a narrow screen the other views need the whole width, and Tab brings the parameters back.
    if wide || view.tab == Tab::Converge || app.focus == Pane::Parameters {
        let width = if wide { (body.width / 5).clamp(25, 34) } else { 23 };
        panes.push((Pane::Parameters, Rect { width, ..top }));
        main = after(top, width.into());
    }
    if view.tab == Tab::Converge && wide {
        main.width -= body.width / 4;
        panes.push((Pane::Nodes, after(top, (main.right() - top.x).into())));
    }
    panes.push((if app.focus == Pane::Nodes && !wide { Pane::Nodes } else { Pane::Main }, main));
    panes
}

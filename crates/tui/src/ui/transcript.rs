//! A pane of text as plain lines, for documents.

use super::paint::Painter;
use super::panes;
use super::styles::Styles;
use crate::app::App;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use treelab_picture::Themes;
use treelab_session::Pane;
use unicode_width::UnicodeWidthStr;

/// More than any pane of text fills.
const ROWS: u16 = 120;

pub struct Transcript {
    pub title: String,
    pub lines: Vec<String>,
}

pub fn transcript(app: &App, pane: Pane, columns: u16) -> Transcript {
    let area = Rect::new(0, 0, columns + 2, ROWS);
    let mut buffer = Buffer::empty(area);
    let styles = Styles::new(Themes::built_in().get("default"), &app.appearance);
    panes::draw(app, &mut Painter { buffer: &mut buffer, styles, hits: Vec::new(), scenes: None }, pane, area);
    let row = |y: u16| {
        let mut text = String::new();
        let mut x = 1;
        while x <= columns {
            let symbol = buffer[(x, y)].symbol();
            text += symbol;
            x += symbol.width().max(1) as u16;
        }
        text.trim_end().to_owned()
    };
    let mut lines: Vec<String> = (1..ROWS - 1).map(row).collect();
    lines.truncate(lines.iter().rposition(|line| !line.is_empty()).map_or(0, |last| last + 1));
    Transcript { title: row(0).trim_matches(['─', '═', ' ']).into(), lines }
}

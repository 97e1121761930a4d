//! Text, frames and tables on the buffer. Nothing here can write outside its area or cut a number short.

use super::styles::Styles;
use crate::app::{Glyphs, Target};
use ratatui::buffer::Buffer;
use ratatui::layout::{Alignment, Flex, Position, Rect};
use ratatui::style::Style;
use ratatui::symbols::border;
use ratatui::text::Line;
use ratatui::widgets::{Block, Row, Table, Widget};
use treelab_picture::{Hotspot, Scene};
use treelab_session::clean;
use unicode_width::UnicodeWidthStr;

/// Each symbol with the ASCII text that stands for it on a terminal that lacks it.
const TRANSLITERATIONS: &[(&str, &str)] = &[
    ("p̂", "p^"),
    ("Δ", "D"),
    ("√", "sqrt "),
    ("σ", "vol"),
    ("μ", "mu"),
    ("µ", "u"),
    ("ρ", "rho"),
    ("π", "pi"),
    ("×", "x"),
    ("±", "+-"),
    ("·", "-"),
    ("…", "~"),
    ("−", "-"),
    ("–", "-"),
    ("₁", "1"),
    ("₂", "2"),
    ("²", "^2"),
    ("½", "1/2"),
    ("ü", "ue"),
    ("≥", ">="),
    ("≤", "<="),
    ("←", "<"),
    ("→", ">"),
    ("↑", "^"),
    ("↓", "v"),
    ("▲", "^"),
    ("▼", "v"),
    ("►", ">"),
    ("■", "#"),
    ("•", "*"),
    ("○", "o"),
    ("░", "."),
    ("▒", ":"),
    ("▓", "%"),
    ("█", "#"),
    ("▌", "="),
    ("▐", "="),
    ("│", "|"),
    ("─", "-"),
    ("┤", "+"),
    ("┬", "+"),
    ("└", "+"),
    ("┐", "+"),
];
/// The symbols that even the Linux console's font lacks.
const RARE: &[&str] = &["p̂", "₁", "₂"];

const ASCII_BORDER: border::Set = border::Set {
    top_left: "+",
    top_right: "+",
    bottom_left: "+",
    bottom_right: "+",
    vertical_left: "|",
    vertical_right: "|",
    horizontal_top: "-",
    horizontal_bottom: "-",
};

/// An area that answers to the mouse.
pub enum Hit {
    Fixed(Target),
    Picture(Hotspot),
}

pub struct Painter<'a> {
    pub buffer: &'a mut Buffer,
    pub styles: Styles,
    /// Later areas lie on top of earlier ones.
    pub hits: Vec<(Rect, Hit)>,
    /// The pictures that are left to the pixel renderer; `None` where they are drawn in cells.
    pub scenes: Option<Vec<(Rect, Scene)>>,
}

pub type Span = (String, Style);

/// A table's column. When room is short, the columns of the highest `expendable` go first.
pub struct Column {
    pub heading: String,
    pub cells: Vec<Span>,
    pub expendable: u8,
    pub left: bool,
}

/// One line of the area, or an empty area if it has no such line.
pub fn line(area: Rect, index: usize) -> Rect {
    if index < usize::from(area.height) { Rect { y: area.y + index as u16, height: 1, ..area } } else { Rect::ZERO }
}

/// The area without its first `lines` lines.
pub fn below(area: Rect, lines: usize) -> Rect {
    let lines = lines.min(area.height.into()) as u16;
    Rect { y: area.y + lines, height: area.height - lines, ..area }
}

/// The area without its first `columns` columns.
pub fn after(area: Rect, columns: usize) -> Rect {
    let columns = columns.min(area.width.into()) as u16;
    Rect { x: area.x + columns, width: area.width - columns, ..area }
}

/// The text in the symbols that the terminal has, and with nothing that it would obey.
pub fn transliterated(text: &str, glyphs: Glyphs) -> String {
    let text = clean(text);
    if glyphs == Glyphs::Braille || text.is_ascii() {
        return text;
    }
    let lacking = TRANSLITERATIONS.iter().filter(|(symbol, _)| glyphs == Glyphs::Ascii || RARE.contains(symbol));
    let text = lacking.fold(
        text,
        |text, (symbol, spelling)| if text.contains(symbol) { text.replace(symbol, spelling) } else { text },
    );
    if glyphs == Glyphs::Ascii { text.replace(|c: char| !c.is_ascii(), "?") } else { text }
}

impl Painter<'_> {
    fn transliterated(&self, text: &str) -> String {
        transliterated(text, self.styles.glyphs)
    }

    pub fn width(&self, text: &str) -> usize {
        self.transliterated(text).width()
    }

    /// Writes on the area's first line and returns the rest of it. Text that is too long loses whole words.
    pub fn put(&mut self, area: Rect, text: &str, style: Style) -> Rect {
        let area = area.intersection(self.buffer.area);
        let mut text = self.transliterated(text);
        let room = usize::from(area.width);
        if area.is_empty() {
            return area;
        }
        if text.width() > room {
            let start: String = text.chars().take(room - 1).collect();
            let (words, last) = start.rsplit_once(' ').unwrap_or(("", &start));
            let kept = if last.contains(|c: char| c.is_ascii_digit()) || !words.is_empty() { words } else { last };
            text = self.transliterated(&format!("{kept}…"));
        }
        self.buffer.set_stringn(area.x, area.y, &text, room, style);
        after(area, text.width())
    }

    pub fn put_right(&mut self, area: Rect, text: &str, style: Style) {
        self.put(after(area, usize::from(area.width).saturating_sub(self.width(text))), text, style);
    }

    pub fn symbol(&mut self, x: u16, y: u16, symbol: char, style: Style) {
        let symbol = self.transliterated(symbol.encode_utf8(&mut [0; 4]));
        if let Some(cell) = self.buffer.cell_mut(Position { x, y }) {
            cell.modifier = ratatui::style::Modifier::empty();
            cell.set_symbol(&symbol).set_style(style);
        }
    }

    /// Replaces the symbols that another widget wrote and the terminal lacks.
    pub fn retransliterate(&mut self, area: Rect) {
        for position in area.positions() {
            let spelling = self.transliterated(self.buffer[position].symbol());
            if spelling != self.buffer[position].symbol() {
                self.buffer[position].set_char(spelling.chars().next().unwrap_or(' '));
            }
        }
    }

    pub fn wrapped(&self, text: &str, width: u16) -> Vec<String> {
        let options =
            textwrap::Options::new(usize::from(width).max(1)).word_splitter(textwrap::WordSplitter::NoHyphenation);
        let lines = |paragraph| {
            textwrap::wrap(&self.transliterated(paragraph), &options).into_iter().map(String::from).collect::<Vec<_>>()
        };
        text.lines().flat_map(lines).collect()
    }

    /// Wraps each paragraph and shows the lines from `scroll` on, as far as scrolling shows any more.
    pub fn paragraphs(&mut self, area: Rect, paragraphs: &[Span], scroll: usize) {
        let mut lines: Vec<(String, Style, bool)> = Vec::new();
        for (text, style) in paragraphs {
            let mut own = self.wrapped(text, area.width).into_iter().peekable();
            while let Some(text) = own.next() {
                lines.push((text, *style, own.peek().is_some()));
            }
        }
        let height = usize::from(area.height);
        let first = scroll.min(lines.len().saturating_sub(height));
        for (at, (text, style, goes_on)) in lines[first..].iter().take(height).enumerate() {
            // The first half of a sentence can say the opposite of the whole.
            let mark = if *goes_on && at + 1 == height { " …" } else { "" };
            self.put(line(area, at), &format!("{text}{mark}"), *style);
        }
        self.more(area, lines.len() - first > height);
    }

    pub fn say(&mut self, area: Rect, text: &str, style: Style) {
        self.paragraphs(area, &[(text.into(), style)], 0);
    }

    /// Marks the frame beside an area that has more below.
    pub fn more(&mut self, area: Rect, has_more: bool) {
        if has_more && !area.is_empty() {
            self.symbol(area.right(), area.bottom() - 1, '▼', self.styles.accent);
        }
    }

    pub fn blank(&mut self, area: Rect) {
        for position in area.intersection(self.buffer.area).positions() {
            self.buffer[position].reset();
            self.buffer[position].set_style(self.styles.base);
        }
    }

    /// Clears the area, frames it, and returns the inside.
    pub fn frame(&mut self, area: Rect, title: &str, focused: bool) -> Rect {
        let area = area.intersection(self.buffer.area);
        self.blank(area);
        let set = match (self.styles.glyphs, focused) {
            (Glyphs::Ascii, true) => border::Set { horizontal_top: "=", horizontal_bottom: "=", ..ASCII_BORDER },
            (Glyphs::Ascii, false) => ASCII_BORDER,
            (_, true) => border::DOUBLE,
            (_, false) => border::PLAIN,
        };
        let edge = if focused { self.styles.accent.not_bold() } else { self.styles.border };
        let block = Block::bordered().border_set(set).border_style(edge);
        let inside = block.inner(area);
        block.render(area, self.buffer);
        let style = if focused { self.styles.accent } else { self.styles.text.bold() };
        self.put(Rect { y: area.y, height: area.height.min(1), ..inside }, &format!(" {title} "), style);
        inside
    }

    /// Draws the heading and the rows from `first` on, and returns the area that is left.
    pub fn table(&mut self, area: Rect, columns: Vec<Column>, first: usize) -> Rect {
        let width = |column: &Column| {
            column.cells.iter().map(|cell| self.width(&cell.0)).fold(self.width(&column.heading), usize::max)
        };
        let mut columns: Vec<(usize, Column)> = columns.into_iter().map(|column| (width(&column), column)).collect();
        let total =
            |columns: &[(usize, Column)]| columns.iter().map(|(width, _)| width + 1).sum::<usize>().saturating_sub(1);
        while total(&columns) > area.width.into() {
            let Some(worst) = columns.iter().map(|(_, column)| column.expendable).max().filter(|worst| *worst > 0)
            else {
                break;
            };
            columns.retain(|(_, column)| column.expendable < worst);
        }
        let gap = (1 + usize::from(area.width).saturating_sub(total(&columns)) / columns.len().max(1)).min(4);
        let rows = columns.first().map_or(0, |(_, column)| column.cells.len());
        let room = usize::from(area.height).saturating_sub(1);
        let first = first.min(rows.saturating_sub(room));
        // A column that is cut would cut its numbers, so those that still do not fit go whole.
        while columns.len() > 1 && total(&columns) > area.width.into() {
            columns.pop();
        }
        let cell = |column: &Column, text: &str, style: Style| {
            Line::styled(self.transliterated(text), style).alignment(if column.left {
                Alignment::Left
            } else {
                Alignment::Right
            })
        };
        let row = |at: usize| {
            Row::new(columns.iter().map(|(_, column)| cell(column, &column.cells[at].0, column.cells[at].1)))
        };
        let heading = Row::new(columns.iter().map(|(_, column)| cell(column, &column.heading, self.styles.muted)));
        let table = Table::new((first..rows).take(room).map(row), columns.iter().map(|(width, _)| *width as u16));
        table
            .header(heading)
            .column_spacing(gap as u16)
            .flex(Flex::Start)
            .render(area.intersection(self.buffer.area), self.buffer);
        self.more(area, rows - first > room);
        below(area, rows + 1)
    }
}

//! Fits a picture to a room: the legend and notes first, then the panels, their axes, marks and labels.

mod cloud;
mod labels;
mod legend;
mod marks;
mod panels;
mod plot;
mod scale;

pub use legend::legend_rows;

use super::model::Pointer;
use super::{Ink, Item, Medium, Pick, Picture, Point, Scene, Words};
use plot::Plot;
use ratatui::layout::{Constraint, Layout, Rect};

/// A plot that answers to the mouse.
pub struct Hotspot {
    plot: Plot,
    pointer: Pointer,
}

impl Hotspot {
    pub fn area(&self) -> Rect {
        self.plot.area
    }

    /// For a cell counted from the area's top left.
    pub fn pick(&self, column: u16, row: u16) -> Option<Pick> {
        let cell = [self.plot.area.x + column, self.plot.area.y + row];
        (self.pointer)(self.plot.point_at(cell.map(|at| f64::from(at) + 0.5)))
    }
}

/// The scene as it is being made.
struct Draft<'a> {
    medium: Medium<'a>,
    scene: Scene,
    hotspots: Vec<Hotspot>,
    /// Whether a curve has left its axes.
    is_cut: bool,
}

impl Draft<'_> {
    fn add(&mut self, item: Item) {
        self.scene.items.push(item);
    }

    fn write(&mut self, at: Point, words: &Words) {
        self.add(Item::Text(at, Words { text: (self.medium.spell)(&words.text), ..*words }));
    }

    /// Writes at the start of the area as much as fits, with a sign if that is not all. Returns the columns used.
    fn write_in(&mut self, area: Rect, words: &Words) -> u16 {
        let mut text = words.text.clone();
        if self.medium.width(&text) > area.width.into() {
            while !text.is_empty() && self.medium.width(&text) >= area.width.into() {
                text.pop();
            }
            // Half a number would read as another number.
            text = text.trim_end_matches(|c: char| c.is_ascii_digit() || ".-e".contains(c)).to_owned() + "…";
        }
        if !area.is_empty() {
            self.write([area.x.into(), f64::from(area.y) + 0.5], &Words { text: text.clone(), ..*words });
        }
        self.medium.width(&text) as u16
    }
}

/// The area without its first columns.
fn indented(area: Rect, by: u16) -> Rect {
    Rect { x: area.x + by.min(area.width), width: area.width.saturating_sub(by), ..area }
}

pub fn lay_out(picture: &Picture, medium: Medium) -> (Scene, Vec<Hotspot>) {
    let mut draft = Draft { medium, scene: Scene::default(), hotspots: Vec::new(), is_cut: false };
    let notes = legend::note_lines(picture, medium);
    let heights =
        [Constraint::Fill(1), Constraint::Length(legend_rows(picture, medium)), Constraint::Length(notes.len() as u16)];
    let [body, keys, mut remarks] = Layout::vertical(heights).areas(Rect::new(0, 0, medium.columns, medium.rows));
    if picture.panels.is_empty() {
        remarks.y = 0;
    } else {
        let spare = legend::draw(&mut draft, picture, keys);
        let spare = panels::draw(&mut draft, picture, body, spare);
        if draft.is_cut && medium.width(picture.if_cut) <= spare.width.into() {
            draft.write_in(spare, &Words::new(picture.if_cut, Ink::Accent));
        }
    }
    for (row, line) in remarks.rows().zip(&notes) {
        draft.write_in(row, line);
    }
    (draft.scene, draft.hotspots)
}

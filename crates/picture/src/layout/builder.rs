//! A scene as it is being made, and its plots that answer to the mouse.

use super::plot::Plot;
use crate::model::ClickHandler;
use crate::{Item, Medium, Pick, Point, Scene, StyledText};
use ratatui::layout::Rect;

/// A plot that answers to the mouse.
pub struct Hotspot {
    pub plot: Plot,
    pub click_handler: ClickHandler,
}

impl Hotspot {
    pub fn area(&self) -> Rect {
        self.plot.area
    }

    /// Returns what a click picks at a cell, which is counted from the area's top left.
    pub fn pick(&self, column: u16, row: u16) -> Option<Pick> {
        let cell = [self.plot.area.x + column, self.plot.area.y + row];
        (self.click_handler)(self.plot.point_at(cell.map(|at| f64::from(at) + 0.5)))
    }
}

/// The scene as it is being made.
pub struct SceneBuilder<'a> {
    pub medium: Medium<'a>,
    pub scene: Scene,
    pub hotspots: Vec<Hotspot>,
    /// Whether a curve has left its axes.
    pub is_cut: bool,
}

impl SceneBuilder<'_> {
    pub fn add(&mut self, item: Item) {
        self.scene.items.push(item);
    }

    pub fn write(&mut self, at: Point, words: &StyledText) {
        self.add(Item::Text(at, StyledText { text: (self.medium.transliterate)(&words.text), ..*words }));
    }

    /// Writes at the start of the area as much as fits, with a sign if that is not all. Returns the columns used.
    pub fn write_in(&mut self, area: Rect, words: &StyledText) -> u16 {
        let mut text = words.text.clone();
        if self.medium.width(&text) > area.width.into() {
            while !text.is_empty() && self.medium.width(&text) >= area.width.into() {
                text.pop();
            }
            // Half a number would read as another number.
            text = text.trim_end_matches(|c: char| c.is_ascii_digit() || ".-e".contains(c)).to_owned() + "…";
        }
        if !area.is_empty() {
            self.write([area.x.into(), f64::from(area.y) + 0.5], &StyledText { text: text.clone(), ..*words });
        }
        self.medium.width(&text) as u16
    }
}

/// The area without its first columns.
pub fn indented(area: Rect, by: u16) -> Rect {
    Rect { x: area.x + by.min(area.width), width: area.width.saturating_sub(by), ..area }
}

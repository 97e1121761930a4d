//! A pane that holds a picture.

use crate::app::{App, Glyphs};
use crate::ui::paint::{Hit, Painter, spelled};
use crate::ui::{cells, pixels};
use ratatui::layout::{Margin, Offset, Rect};
use treelab_picture::{Grain, Ink, Medium, Picture, lay_out};
use treelab_report::views::Drawing;

pub fn draw(app: &App, painter: &mut Painter, drawing: Drawing, area: Rect, focused: bool) {
    let (inside, in_pixels) = (area.inner(Margin::new(1, 1)), painter.scenes.is_some());
    // The pixel renderer has a font of its own, with every symbol.
    let glyphs = if in_pixels { Glyphs::Braille } else { painter.look.glyphs };
    let grain = if in_pixels { Grain::Smooth } else { cells::grain(glyphs) };
    let spell = |text: &str| spelled(text, glyphs);
    let medium = Medium { columns: inside.width, rows: inside.height, grain, spell: &spell };
    let mut picture = drawing.picture(app.source(), medium);
    if let Some(why) = app.oversized().filter(|_| drawing.plots_sweeps) {
        picture.note(Ink::Alarm, why);
    }
    painter.frame(area, &picture.title, focused);
    let (scene, hotspots) = lay_out(&picture, medium);
    match &mut painter.scenes {
        // A sentence alone is better as the terminal's own text.
        Some(scenes) if !picture.panels.is_empty() => {
            pixels::reserve(painter.buffer, inside);
            scenes.push((inside, scene));
        }
        _ => cells::draw(painter, inside, &scene),
    }
    for hotspot in hotspots {
        let place = hotspot.area().offset(Offset::new(inside.x.into(), inside.y.into()));
        painter.hits.push((place, Hit::Picture(hotspot)));
    }
}

/// A picture over the panes, where no image may lie.
pub fn draw_in_cells(painter: &mut Painter, picture: &Picture, area: Rect) {
    let (inside, glyphs) = (painter.frame(area, &picture.title, false), painter.look.glyphs);
    let spell = |text: &str| spelled(text, glyphs);
    let medium = Medium { columns: inside.width, rows: inside.height, grain: cells::grain(glyphs), spell: &spell };
    cells::draw(painter, inside, &lay_out(picture, medium).0);
}

//! A pane that holds a picture.

use crate::app::{App, Glyphs};
use crate::ui::paint::{Hit, Painter, transliterated};
use crate::ui::{cells, pixels};
use ratatui::layout::{Margin, Offset, Rect};
use treelab_picture::{ColourRole, Medium, Picture, Resolution, lay_out};
use treelab_report::views::Drawing;

pub fn draw(app: &App, painter: &mut Painter, drawing: Drawing, area: Rect, focused: bool) {
    let inside = area.inner(Margin::new(1, 1));
    let in_pixels = painter.scenes.is_some();
    // The pixel renderer has a font of its own, with every symbol.
    let glyphs = if in_pixels { Glyphs::Braille } else { painter.styles.glyphs };
    let resolution = if in_pixels { Resolution::Smooth } else { cells::resolution(glyphs) };
    let transliterate = |text: &str| transliterated(text, glyphs);
    let medium = Medium { columns: inside.width, rows: inside.height, resolution, transliterate: &transliterate };
    let mut picture = drawing.picture(app.source(), medium);
    if let Some(why) = app.oversized().filter(|_| drawing.plots_sweeps) {
        picture.note(ColourRole::Alarm, why);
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
    let inside = painter.frame(area, &picture.title, false);
    let glyphs = painter.styles.glyphs;
    let transliterate = |text: &str| transliterated(text, glyphs);
    let medium = Medium {
        columns: inside.width,
        rows: inside.height,
        resolution: cells::resolution(glyphs),
        transliterate: &transliterate,
    };
    cells::draw(painter, inside, &lay_out(picture, medium).0);
}

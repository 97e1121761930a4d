//! A pane that holds a picture.

use crate::app::App;
use crate::picture::{Medium, lay_out};
use crate::report::views::Drawing;
use crate::ui::cells;
use crate::ui::paint::{Hit, Painter, spelled};
use ratatui::layout::{Margin, Offset, Rect};

pub fn draw(app: &App, painter: &mut Painter, drawing: Drawing, area: Rect, focused: bool) {
    let (inside, glyphs) = (area.inner(Margin::new(1, 1)), painter.look.glyphs);
    let spell = |text: &str| spelled(text, glyphs);
    let medium = Medium { columns: inside.width, rows: inside.height, grain: cells::grain(glyphs), spell: &spell };
    let mut picture = drawing.picture(app.source(), medium);
    if let Some(why) = app.oversized().filter(|_| drawing == Drawing::Chart) {
        picture.note(crate::picture::Ink::Alarm, why);
    }
    painter.frame(area, &picture.title, focused);
    let (scene, hotspots) = lay_out(&picture, medium);
    cells::draw(painter, inside, &scene);
    for hotspot in hotspots {
        let place = hotspot.area().offset(Offset::new(inside.x.into(), inside.y.into()));
        painter.hits.push((place, Hit::Picture(hotspot)));
    }
}

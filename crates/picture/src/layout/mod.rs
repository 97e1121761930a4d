//! Fits a picture to a medium: the legend and notes first, then the panels, their axes, marks and labels.

mod builder;
mod cloud;
mod labels;
mod legend;
mod marks;
mod panels;
mod plot;
mod scale;

pub use builder::Hotspot;
pub use legend::legend_rows;

use super::{ColourRole, Medium, Picture, Scene, StyledText};
use builder::SceneBuilder;
use ratatui::layout::{Constraint, Layout, Rect};

pub fn lay_out(picture: &Picture, medium: Medium) -> (Scene, Vec<Hotspot>) {
    let mut builder = SceneBuilder { medium, scene: Scene::default(), hotspots: Vec::new(), is_cut: false };
    let notes = legend::note_lines(picture, medium);
    let heights =
        [Constraint::Fill(1), Constraint::Length(legend_rows(picture, medium)), Constraint::Length(notes.len() as u16)];
    let [body, keys, mut remarks] = Layout::vertical(heights).areas(Rect::new(0, 0, medium.columns, medium.rows));
    if picture.panels.is_empty() {
        remarks.y = 0;
    } else {
        let spare = legend::draw(&mut builder, picture, keys);
        let spare = panels::draw(&mut builder, picture, body, spare);
        if builder.is_cut && medium.width(picture.if_cut) <= spare.width.into() {
            builder.write_in(spare, &StyledText::new(picture.if_cut, ColourRole::Accent));
        }
    }
    for (row, line) in remarks.rows().zip(&notes) {
        builder.write_in(row, line);
    }
    (builder.scene, builder.hotspots)
}

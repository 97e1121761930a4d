//! A picture as a figure in a document: on white, with no heading of its own.

use super::svg::Svg;
use super::tex::Tex;
use super::vector::{Surface, VectorRenderer};
use super::{Arrangement, Medium, Palette, Picture, Resolution, Scene, Themes, lay_out};
use treelab_session::clean;

const CELL: [f64; 2] = [11.0, 22.0];
const MARGIN: f64 = 6.0;
/// The rows that a strip needs, and the most that a figure has: a printed page holds no more.
const STRIP: usize = 5;
const MOST_ROWS: usize = 60;

pub struct Figure {
    pub title: String,
    scene: Scene,
    cells: [u16; 2],
}

impl Figure {
    pub fn medium(columns: u16, rows: u16) -> Medium<'static> {
        Medium { columns, rows, resolution: Resolution::Smooth, transliterate: &clean }
    }

    /// A figure cannot scroll, so it grows with its strips.
    pub fn new(picture: &Picture, mut medium: Medium) -> Self {
        if let Arrangement::Strips { .. } = picture.arrangement {
            medium.rows = medium.rows.max((STRIP * picture.panels.len() + 4).min(MOST_ROWS) as u16);
        }
        Self { title: picture.title.clone(), scene: lay_out(picture, medium).0, cells: [medium.columns, medium.rows] }
    }

    fn size(&self) -> [f64; 2] {
        [0, 1].map(|side| f64::from(self.cells[side]) * CELL[side] + 2.0 * MARGIN)
    }

    fn draw(&self, surface: &mut impl Surface) {
        let palette = Palette::new(Themes::built_in().get("default"), [255; 3]);
        VectorRenderer { palette: &palette, origin: [MARGIN; 2], cell: CELL }.draw(&self.scene, surface);
    }

    pub fn svg(&self) -> String {
        let mut svg = Svg::new(self.size().map(|side| side as u32));
        self.draw(&mut svg);
        svg.finish()
    }

    /// Returns the figure as LaTeX, `width` points wide.
    pub fn tex(&self, width: f64) -> String {
        let mut tex = Tex::new(self.size(), width / self.size()[0]);
        self.draw(&mut tex);
        tex.finish()
    }
}

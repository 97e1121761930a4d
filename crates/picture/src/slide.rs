//! A picture as a slide, under a title and a line of terms.

use super::raster::Raster;
use super::svg::Svg;
use super::vector::{ADVANCE, Paint, Surface, TextStyle, VectorRenderer};
use super::{Arrangement, ColourRole, Medium, Palette, Picture, PngCompression, Resolution, Rgb, Themes, lay_out};
use treelab_session::clean;
use unicode_width::UnicodeWidthStr;

const SIZE: [u32; 2] = [1280, 720];
const CELL: [f64; 2] = [11.0, 22.0];
const MARGIN: f64 = 35.0;
/// The height that the title and the terms take.
const HEAD: f64 = 92.0;
const ROWS: u16 = 28;
const WHITE: Rgb = [255; 3];
/// Pixels to each unit of the slide, so that it is sharp on a 1440p projector.
const PNG_ZOOM: u32 = 2;

pub struct Slide {
    /// If this is empty, the picture's own title heads the slide.
    pub title: String,
    pub terms: String,
    pub picture: Picture,
}

impl Slide {
    /// The medium for which a slide's picture is built.
    pub const MEDIUM: Medium<'static> =
        Medium { columns: 110, rows: ROWS, resolution: Resolution::Smooth, transliterate: &clean };

    /// A slide cannot scroll, so it grows until every strip fits.
    fn rows(&self) -> u16 {
        match self.picture.arrangement {
            Arrangement::Strips { .. } if self.picture.panels.len() > 6 => 5 * self.picture.panels.len() as u16 + 12,
            _ => ROWS,
        }
    }

    fn size(&self) -> [u32; 2] {
        [SIZE[0], SIZE[1] + u32::from(self.rows() - ROWS) * CELL[1] as u32]
    }

    pub fn svg(&self) -> String {
        let mut svg = Svg::new(self.size());
        self.draw(&mut svg, 1.0);
        svg.finish()
    }

    pub fn png(&self) -> Vec<u8> {
        let mut raster = Raster::new(self.size().map(|side| PNG_ZOOM * side), WHITE);
        self.draw(&mut raster, PNG_ZOOM.into());
        raster.finish().png(PngCompression::Small)
    }

    fn draw(&self, surface: &mut impl Surface, zoom: f64) {
        let palette = Palette::new(Themes::built_in().get("default"), WHITE);
        let whole = [[0.0; 2], self.size().map(|side| f64::from(side) * zoom)];
        surface.boxes(&[whole], Paint { colour: palette.background, opacity: 1.0 });
        let (title, terms) = match self.title.as_str() {
            "" => (self.picture.title.clone(), self.terms.clone()),
            own => (clean(own), format!("{} · {}", self.picture.title, self.terms)),
        };
        for (text, baseline, size, bold) in [(title, 44.0, 26.0, true), (terms, 74.0, 16.0, false)] {
            // A long line is set smaller, so that it stays on the slide.
            let fitting = (f64::from(SIZE[0]) - 2.0 * MARGIN) / (0.61 * text.width() as f64);
            let size = fitting.clamp(7.0, size) * zoom;
            let style = TextStyle { colour: palette.rgb(ColourRole::Text), size, advance: ADVANCE * size, bold };
            surface.text([MARGIN * zoom, baseline * zoom], &text, style);
        }
        let (scene, _) = lay_out(&self.picture, Medium { rows: self.rows(), ..Self::MEDIUM });
        let renderer = VectorRenderer {
            palette: &palette,
            origin: [MARGIN * zoom, HEAD * zoom],
            cell: CELL.map(|side| side * zoom),
        };
        renderer.draw(&scene, surface);
    }
}

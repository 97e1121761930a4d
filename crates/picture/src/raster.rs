//! The pixel renderer.

use super::vector::{Paint, Pen, Surface, TextStyle, VectorRenderer};
use super::{Palette, Point, Rgb, Scene};
use ab_glyph::{Font, FontRef, PxScale};
use std::collections::HashMap;
use std::sync::LazyLock;
use tiny_skia::{Color, FillRule, LineCap, LineJoin, PathBuilder, Pixmap, Rect, Stroke, StrokeDash, Transform};
use unicode_width::UnicodeWidthChar;

/// DejaVu Sans Mono, regular and bold.
static FONTS: LazyLock<[FontRef; 2]> = LazyLock::new(|| {
    [dejavu::sans_mono::regular(), dejavu::sans_mono::bold()]
        .map(|file| FontRef::try_from_slice(file).expect("the font is valid"))
});

/// Opaque pixels, row by row from the top.
#[derive(Debug, Clone, PartialEq)]
pub struct Image {
    pub width: usize,
    pub pixels: Vec<Rgb>,
}

#[derive(Debug, Clone, Copy)]
pub enum PngCompression {
    /// Light compression, for a terminal, which gets many pictures a second.
    Quick,
    Small,
}

impl Image {
    /// Rasterises the scene on the palette's background. `cell` is the size of a cell in pixels.
    pub fn of(scene: &Scene, palette: &Palette, cells: [u16; 2], cell: [u16; 2]) -> Self {
        let mut raster =
            Raster::new([0, 1].map(|side| u32::from(cells[side]) * u32::from(cell[side])), palette.background);
        VectorRenderer { palette, origin: [0.0; 2], cell: cell.map(f64::from) }.draw(scene, &mut raster);
        raster.finish()
    }

    pub fn height(&self) -> usize {
        self.pixels.len() / self.width
    }

    pub fn cropped(&self, [left, top]: [usize; 2], [width, height]: [usize; 2]) -> Self {
        let rows = self.pixels.chunks(self.width).skip(top).take(height);
        Self { width, pixels: rows.map(|row| &row[left..left + width]).collect::<Vec<_>>().concat() }
    }

    pub fn png(&self, compression: PngCompression) -> Vec<u8> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.width as u32, self.height() as u32);
        encoder.set_color(png::ColorType::Rgb);
        match compression {
            PngCompression::Quick => {
                encoder.set_deflate_compression(png::DeflateCompression::Level(3));
                // Flat colours pack better as they are.
                encoder.set_filter(png::Filter::NoFilter);
            }
            PngCompression::Small => encoder.set_compression(png::Compression::Balanced),
        }
        let written = encoder.write_header().and_then(|mut writer| writer.write_image_data(self.pixels.as_flattened()));
        written.expect("an image has pixels, and memory takes any write");
        bytes
    }
}

/// How much of each pixel a character covers, from its origin.
type Glyph = Vec<([i32; 2], f32)>;

pub(super) struct Raster {
    pixmap: Pixmap,
    /// The glyphs drawn so far, keyed by character, weight and the bits of the size.
    glyphs: HashMap<(char, bool, u64), Glyph>,
}

fn brush(Paint { colour: [r, g, b], opacity }: Paint) -> tiny_skia::Paint<'static> {
    let mut paint = tiny_skia::Paint::default();
    paint.set_color_rgba8(r, g, b, (255.0 * opacity).round() as u8);
    paint
}

fn glyph(c: char, style: TextStyle) -> Glyph {
    let font = &FONTS[usize::from(style.bold)];
    let mut covered = Glyph::new();
    let scale = PxScale::from(style.size as f32 * font.height_unscaled() / font.units_per_em().unwrap_or(2048.0));
    if let Some(outline) = font.outline_glyph(font.glyph_id(c).with_scale(scale)) {
        let corner = outline.px_bounds().min;
        // Without hinting, thin strokes would look paler than the terminal's own text.
        outline.draw(|x, y, cover| {
            covered.push(([corner.x as i32 + x as i32, corner.y as i32 + y as i32], cover.min(1.0).powf(0.8)))
        });
    }
    covered.retain(|(_, cover)| *cover > 0.01);
    covered
}

impl Raster {
    pub fn new([width, height]: [u32; 2], [r, g, b]: Rgb) -> Self {
        let mut pixmap = Pixmap::new(width.max(1), height.max(1)).expect("its sides are within the callers' limits");
        pixmap.fill(Color::from_rgba8(r, g, b, 255));
        Self { pixmap, glyphs: HashMap::new() }
    }

    pub fn finish(self) -> Image {
        let pixels = self.pixmap.data().as_chunks::<4>().0.iter().map(|[r, g, b, _]| [*r, *g, *b]).collect();
        Image { width: self.pixmap.width() as usize, pixels }
    }
}

impl Surface for Raster {
    fn line(&mut self, points: &[Point], pen: Pen) {
        let mut path = PathBuilder::new();
        for [x, y] in points.iter().map(|point| point.map(|at| at as f32)) {
            if path.is_empty() { path.move_to(x, y) } else { path.line_to(x, y) }
        }
        let dash = pen.dashes.and_then(|lengths| StrokeDash::new(lengths.map(|length| length as f32).into(), 0.0));
        let stroke = Stroke {
            width: pen.width as f32,
            line_cap: LineCap::Round,
            line_join: LineJoin::Round,
            dash,
            ..Stroke::default()
        };
        if let Some(path) = path.finish() {
            self.pixmap.stroke_path(&path, &brush(pen.paint), &stroke, Transform::identity(), None);
        }
    }

    fn disc(&mut self, [x, y]: Point, radius: f64, paint: Paint) {
        if let Some(path) = PathBuilder::from_circle(x as f32, y as f32, radius as f32) {
            self.pixmap.fill_path(&path, &brush(paint), FillRule::Winding, Transform::identity(), None);
        }
    }

    fn boxes(&mut self, boxes: &[[Point; 2]], paint: Paint) {
        let mut path = PathBuilder::new();
        for [[left, top], [right, bottom]] in
            boxes.iter().map(|corners| corners.map(|corner| corner.map(|at| at.round() as f32)))
        {
            Rect::from_ltrb(left, top, right, bottom).into_iter().for_each(|area| path.push_rect(area));
        }
        if let Some(path) = path.finish() {
            let brush = tiny_skia::Paint { anti_alias: false, ..brush(paint) };
            self.pixmap.fill_path(&path, &brush, FillRule::Winding, Transform::identity(), None);
        }
    }

    fn text(&mut self, [left, baseline]: Point, text: &str, style: TextStyle) {
        let width = self.pixmap.width() as i32;
        let height = self.pixmap.height() as i32;
        let mut column = 0;
        let pixels = self.pixmap.data_mut().as_chunks_mut::<4>().0;
        for c in text.chars() {
            // An accent has no width, and lies over the letter before it.
            let columns = c.width().unwrap_or(0) as i32;
            let start = left + f64::from(if columns == 0 { column - 1 } else { column }) * style.advance;
            column += columns;
            for ([right, down], cover) in
                self.glyphs.entry((c, style.bold, style.size.to_bits())).or_insert_with(|| glyph(c, style))
            {
                let x = start.round() as i32 + *right;
                let y = baseline.round() as i32 + *down;
                if (0..width).contains(&x) && (0..height).contains(&y) {
                    for (old, new) in pixels[(y * width + x) as usize].iter_mut().zip(style.colour) {
                        *old = (f32::from(*old) + *cover * (f32::from(new) - f32::from(*old)) + 0.5) as u8;
                    }
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_font_has_every_symbol_that_pictures_use() {
        for (font, symbol) in
            FONTS.iter().flat_map(|font| "σΔ√₁₂½×±·…▲▼►•←↑→↓\u{302}".chars().map(move |symbol| (font, symbol)))
        {
            assert_ne!(font.glyph_id(symbol).0, 0, "{symbol}");
        }
    }
}

//! Pictures in pixels, for terminals that have them. The UI thread lays a picture out as a [`RasterJob`], the
//! [`RasterWorker`] encodes it on another thread, and the [`ImageCache`] keeps the terminal's images in step with the frames.

mod image_cache;
mod iterm2;
mod kitty;
mod raster_worker;
mod sixel;
mod tiles;

pub use image_cache::{ImageCache, PaneImage};
pub use raster_worker::{RasterClient, RasterWorker};
pub use tiles::{reserve, visible};

use crate::app::{Appearance, Graphics};
use ratatui::layout::Rect;
use tiles::move_to;
use treelab_picture::{Image, Palette, Scene};

/// The cell size of a terminal that reports none. An image that is too small is harmless, whereas a large one could
/// scroll.
const ASSUMED_CELL: [u16; 2] = [8, 16];
const CELL_WIDTHS: std::ops::RangeInclusive<u16> = 4..=100;
const CELL_HEIGHTS: std::ops::RangeInclusive<u16> = 8..=200;

/// The form in which one terminal takes images.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ImageFormat {
    protocol: Graphics,
    /// The size of a cell in pixels.
    cell: [u16; 2],
    sixel_colours: usize,
}

/// A terminal's size.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Window {
    pub columns: u16,
    pub rows: u16,
    /// Zero where the terminal does not say.
    pub pixels: [u32; 2],
}

fn is_plausible(cell: &[u16; 2]) -> bool {
    CELL_WIDTHS.contains(&cell[0]) && CELL_HEIGHTS.contains(&cell[1])
}

impl Window {
    /// A cell's pixels, and whether that is exact: the window's may include a margin.
    pub(super) fn cell(&self) -> Option<([u16; 2], bool)> {
        let cells = [self.columns, self.rows].map(|count| u32::from(count.max(1)));
        let cell = [0, 1].map(|side| u16::try_from(self.pixels[side] / cells[side]).unwrap_or(0));
        is_plausible(&cell).then_some((cell, (0..2).all(|side| self.pixels[side].is_multiple_of(cells[side]))))
    }
}

impl ImageFormat {
    /// `None` for cells. The whole screen is to take at most `most_pixels`.
    pub(super) fn new(appearance: &Appearance, window: Window, most_pixels: usize) -> Option<Self> {
        let protocol = appearance.protocol()?;
        let told = appearance.capabilities.cell.filter(is_plausible);
        let known = match window.cell() {
            Some((cell, is_exact)) if is_exact || told.is_none() => Some(cell),
            _ => told,
        };
        // The other two protocols scale an image to its cells.
        let needs_true_size = protocol == Graphics::Sixel;
        if known.is_none() && needs_true_size && appearance.graphics == Graphics::Auto {
            return None;
        }
        let cell = known.unwrap_or(ASSUMED_CELL);
        let pixels: f64 = [cell[0], cell[1], window.columns, window.rows].map(f64::from).iter().product();
        let shrink = (most_pixels as f64 / pixels).sqrt().min(1.0);
        let cell = Some(cell.map(|side| (f64::from(side) * shrink) as u16))
            .filter(|own| is_plausible(own) && (*own == cell || !needs_true_size))?;
        Some(Self { protocol, cell, sixel_colours: appearance.capabilities.sixel_colours.unwrap_or(256).clamp(2, 256) })
    }
}

/// All that decides a picture's bytes.
#[derive(Debug, PartialEq)]
pub struct RasterJob {
    pub area: Rect,
    /// The parts of the area that are sent, each as an image of its own.
    pub tiles: Vec<Rect>,
    pub format: ImageFormat,
    pub palette: Palette,
    pub scene: Scene,
}

impl RasterJob {
    /// Returns the image's data for kitty, and the whole escape sequence for the other protocols.
    fn encode(&self) -> Vec<u8> {
        let ImageFormat { protocol, cell, sixel_colours } = self.format;
        let image = Image::of(&self.scene, &self.palette, [self.area.width, self.area.height], cell);
        if protocol == Graphics::Kitty {
            return kitty::data(&image);
        }
        let mut bytes = Vec::new();
        for tile in &self.tiles {
            let part = (*tile != self.area).then(|| {
                let [corner, size] = tiles::in_pixels(*tile, self.area, cell);
                image.cropped(corner, size)
            });
            bytes.extend(move_to(*tile).as_bytes());
            match (protocol, part.as_ref().unwrap_or(&image)) {
                (Graphics::Sixel, part) => sixel::encode(part, sixel_colours, &mut bytes),
                (_, part) => iterm2::encode(part, *tile, &mut bytes),
            }
        }
        bytes
    }
}

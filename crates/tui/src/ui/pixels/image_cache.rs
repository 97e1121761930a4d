//! The images on one terminal. An old one stays until its successor is ready, so that nothing flickers.

use super::{ImageFormat, RasterClient, RasterJob, kitty, tiles};
use crate::app::Graphics;
use ratatui::layout::Rect;
use std::sync::Arc;
use treelab_picture::{Palette, Scene};

/// A pane's picture as a frame wants it.
pub struct PaneImage {
    pub area: Rect,
    /// The parts that no pop-up covers.
    pub visible: Vec<Rect>,
    pub scene: Scene,
}

struct Slot {
    wanted: Arc<RasterJob>,
    visible: Vec<Rect>,
    /// Whether the terminal has the wanted picture in all of those parts.
    is_current: bool,
    /// The number under which kitty holds the image that it shows.
    image: Option<u32>,
}

pub struct ImageCache {
    pub raster_client: RasterClient,
    slots: Vec<Slot>,
    images_sent: u32,
}

fn covers(parts: &[Rect], others: &[Rect]) -> bool {
    others.iter().all(|other| parts.iter().map(|part| part.intersection(*other).area()).sum::<u32>() == other.area())
}

impl ImageCache {
    pub fn new(raster_client: RasterClient) -> Self {
        Self { raster_client, slots: Vec::new(), images_sent: 0 }
    }

    /// Forgets every image, and removes those that writing over them would not.
    pub fn clear(&mut self, bytes: &mut Vec<u8>) {
        self.slots.drain(..).filter_map(|slot| slot.image).for_each(|id| kitty::delete(id, bytes));
        self.raster_client.submit(Vec::new(), |_| false);
    }

    /// Submits the pictures that have changed, and takes down those that are gone or covered.
    pub fn update(&mut self, pane_images: Vec<PaneImage>, format: ImageFormat, palette: &Palette, bytes: &mut Vec<u8>) {
        let mut before = std::mem::take(&mut self.slots);
        let mut new_jobs = Vec::new();
        for PaneImage { area, visible, scene } in
            pane_images.into_iter().filter(|pane_image| !pane_image.visible.is_empty())
        {
            let tiles = match format.protocol {
                Graphics::Kitty => vec![area],
                Graphics::Sixel => tiles::cut_for_sixel(&visible, format.cell),
                _ => visible.clone(),
            };
            let job = Arc::new(RasterJob { area, tiles, format, palette: palette.clone(), scene });
            let old = before.iter().position(|slot| slot.wanted.area == area).map(|at| before.swap_remove(at));
            let mut slot =
                Slot { wanted: job.clone(), visible, is_current: false, image: old.as_ref().and_then(|old| old.image) };
            if let Some(id) = slot.image.filter(|_| old.as_ref().is_some_and(|old| old.visible != slot.visible)) {
                kitty::place(id, area, &slot.visible, format.cell, bytes);
            }
            match old {
                Some(old) if old.wanted == job => (slot.wanted, slot.is_current) = (old.wanted, old.is_current),
                // A pop-up has only taken some of its cells, and the rest are as they should be.
                Some(old)
                    if old.is_current
                        && covers(&old.visible, &slot.visible)
                        && (&old.wanted.scene, &old.wanted.palette) == (&job.scene, palette) =>
                {
                    slot.is_current = true
                }
                _ => new_jobs.push(job),
            }
            self.slots.push(slot);
        }
        before.into_iter().filter_map(|slot| slot.image).for_each(|id| kitty::delete(id, bytes));
        self.raster_client.submit(new_jobs, |job| self.slots.iter().any(|slot| Arc::ptr_eq(&slot.wanted, job)));
    }

    /// Shows the pictures that are ready. One that is already out of date is still newer than what it replaces.
    pub fn write_ready(&mut self, bytes: &mut Vec<u8>) {
        for encoded in self.raster_client.collect() {
            let job = &encoded.job;
            let id = self.images_sent % 1_000_000 + 1;
            let fits = |slot: &&mut Slot| {
                (slot.wanted.area, &slot.wanted.tiles, slot.wanted.format) == (job.area, &job.tiles, job.format)
            };
            let Some(slot) = self.slots.iter_mut().find(fits).filter(|slot| !slot.is_current) else { continue };
            slot.is_current = slot.wanted == *job;
            if job.format.protocol == Graphics::Kitty {
                self.images_sent += 1;
                kitty::transmit(id, &encoded.bytes, bytes);
                kitty::place(id, job.area, &slot.visible, job.format.cell, bytes);
                slot.image.replace(id).into_iter().for_each(|old| kitty::delete(old, bytes));
            } else {
                bytes.extend(encoded.bytes.iter());
            }
        }
    }
}

//! Sixel images (DEC 1988, VT330/VT340 Programmer Reference Manual, volume 2, chapter 14).
//!
//! A chart is a few flat colours and the blends at their edges, which this exploits. A general encoder takes several
//! times as long over the same picture.

use std::io::Write;
use treelab_picture::{Image, Rgb};

/// Colours that agree in five bits of each channel are one to the palette.
const BINS: usize = 1 << 15;
/// A blend this near to a colour of the palette needs none of its own, which keeps the bytes few.
const NEAR_ENOUGH: u64 = 3 * 14 * 14;
/// A colour with this many pixels in a row is an area's, and is kept as it is.
const FLAT_RUN: usize = 8;

fn bin([r, g, b]: Rgb) -> usize {
    usize::from(r >> 3) << 10 | usize::from(g >> 3) << 5 | usize::from(b >> 3)
}

#[derive(Clone, Copy, Default)]
struct Used {
    /// The colour of the longest run in the bin.
    colour: Rgb,
    longest_run: usize,
    pixels: u64,
}

/// The palette, and each bin's entry in it. Each new entry is the colour that is worst served so far.
fn palette(image: &Image, most: usize) -> (Vec<Rgb>, Vec<u8>) {
    let mut bins = vec![Used::default(); BINS];
    for run in image.pixels.chunk_by(PartialEq::eq) {
        let used = &mut bins[bin(run[0])];
        used.pixels += run.len() as u64;
        if run.len() > used.longest_run {
            (used.colour, used.longest_run) = (run[0], run.len());
        }
    }
    bins.retain(|used| used.pixels > 0);
    let mut colours = Vec::new();
    let mut entries = vec![0; BINS];
    let mut errors = vec![1 << 20; bins.len()];
    while colours.len() < most {
        let wanting = bins
            .iter()
            .zip(&errors)
            .filter(|(used, error)| **error > if used.longest_run < FLAT_RUN { NEAR_ENOUGH } else { 0 });
        let Some((&Used { colour, .. }, _)) = wanting.max_by_key(|(used, error)| used.pixels * **error) else { break };
        for (used, error) in bins.iter().zip(&mut errors) {
            let own: u64 = (0..3).map(|channel| u64::from(used.colour[channel].abs_diff(colour[channel])).pow(2)).sum();
            if own < *error {
                (*error, entries[bin(used.colour)]) = (own, colours.len() as u8);
            }
        }
        colours.push(colour);
    }
    (colours, entries)
}

fn repeat(sixel: u8, count: usize, bytes: &mut Vec<u8>) {
    if count > 3 {
        let _ = write!(bytes, "!{count}");
    }
    bytes.extend(std::iter::repeat_n(b'?' + sixel, if count > 3 { 1 } else { count }));
}

/// Encodes the image with at most `most_colours` colours, which may be up to 256.
pub fn encode(image: &Image, most_colours: usize, bytes: &mut Vec<u8>) {
    let (colours, entries) = palette(image, most_colours);
    let width = image.width;
    // Pixels that are not set stay as they were, so the last band draws nothing under the picture.
    let _ = write!(bytes, "\x1bP0;1;0q\"1;1;{width};{}", image.height());
    for (entry, colour) in colours.iter().enumerate() {
        let [r, g, b] = colour.map(|value| (100 * u32::from(value) + 127) / 255);
        let _ = write!(bytes, "#{entry};2;{r};{g};{b}");
    }
    let mut sixels = vec![0; colours.len() * width];
    for (number, band) in image.pixels.chunks(6 * width).enumerate() {
        let mut is_used = vec![false; colours.len()];
        for (row, pixels) in band.chunks(width).enumerate() {
            for (x, pixel) in pixels.iter().enumerate() {
                let entry = usize::from(entries[bin(*pixel)]);
                sixels[entry * width + x] |= 1 << row;
                is_used[entry] = true;
            }
        }
        if number > 0 {
            bytes.push(b'-');
        }
        // The commonest colour goes under the whole band in one run, and the others over it.
        bytes.extend(b"#0");
        repeat((1 << (band.len() / width)) - 1, width, bytes);
        for (entry, own) in sixels.chunks_mut(width).enumerate().skip(1).filter(|(entry, _)| is_used[*entry]) {
            let _ = write!(bytes, "$#{entry}");
            let end = own.iter().rposition(|sixel| *sixel != 0).map_or(0, |last| last + 1);
            own[..end].chunk_by(PartialEq::eq).for_each(|run| repeat(run[0], run.len(), bytes));
            own.fill(0);
        }
    }
    bytes.extend(b"\x1b\\");
}

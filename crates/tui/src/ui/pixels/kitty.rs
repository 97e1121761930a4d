//! kitty's graphics protocol. An image is sent once, and parts of it are then placed, so a pop-up costs no new one.
//! Every command asks for no answer (`q=2`).

use super::tiles;
use super::tiles::move_to;
use base64::Engine;
use ratatui::layout::Rect;
use treelab_picture::{Image, PngCompression};

const CHUNK: usize = 4096;

pub fn data(image: &Image) -> Vec<u8> {
    base64::engine::general_purpose::STANDARD.encode(image.png(PngCompression::Quick)).into()
}

pub fn transmit(id: u32, data: &[u8], bytes: &mut Vec<u8>) {
    let last = data.len().div_ceil(CHUNK) - 1;
    for (at, chunk) in data.chunks(CHUNK).enumerate() {
        let opening = if at == 0 { format!("a=t,f=100,t=d,i={id},") } else { String::new() };
        bytes.extend(format!("\x1b_G{opening}q=2,m={};", u8::from(at < last)).as_bytes());
        bytes.extend(chunk);
        bytes.extend(b"\x1b\\");
    }
}

/// Shows these parts of the image that fills `area`, in place of any shown before. The cursor stays (`C=1`).
pub fn place(id: u32, area: Rect, parts: &[Rect], cell: [u16; 2], bytes: &mut Vec<u8>) {
    bytes.extend(format!("\x1b_Ga=d,d=i,i={id},q=2\x1b\\").as_bytes());
    for (part, number) in parts.iter().zip(1..) {
        let [[x, y], [w, h]] = tiles::in_pixels(*part, area, cell);
        let Rect { width, height, .. } = *part;
        let placement = format!("a=p,i={id},p={number},x={x},y={y},w={w},h={h},c={width},r={height},C=1,q=2");
        bytes.extend(format!("{}\x1b_G{placement}\x1b\\", move_to(*part)).as_bytes());
    }
}

/// Takes the image off the screen and out of the terminal's memory.
pub fn delete(id: u32, bytes: &mut Vec<u8>) {
    bytes.extend(format!("\x1b_Ga=d,d=I,i={id},q=2\x1b\\").as_bytes());
}

//! iTerm2's inline images.

use base64::Engine;
use ratatui::layout::Rect;
use treelab_picture::{Image, PngCompression};

/// Writes the image at the cursor, stretched to the cells.
pub fn encode(image: &Image, cells: Rect, bytes: &mut Vec<u8>) {
    let png = image.png(PngCompression::Quick);
    let Rect { width, height, .. } = cells;
    let size = png.len();
    let data = base64::engine::general_purpose::STANDARD.encode(png);
    let options = format!("inline=1;size={size};width={width};height={height};preserveAspectRatio=0;doNotMoveCursor=1");
    bytes.extend(format!("\x1b]1337;File={options}:{data}\x07").as_bytes());
}

//! Which cells of a picture no pop-up covers, and how to get there.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Modifier;

/// This modifier marks a picture's cells and is never sent. Since it differs from every other cell, a cell that a
/// picture leaves is written again, which is what erases a sixel or iTerm2 image.
const RESERVED: Modifier = Modifier::HIDDEN;
/// xterm cuts a sixel image at this many pixels a side.
const LONGEST_SIDE: u16 = 1000;

/// Marks the cells as a picture's. Whatever blanks them later takes them back.
pub fn reserve(buffer: &mut Buffer, area: Rect) {
    area.positions().for_each(|position| buffer[position].modifier = RESERVED);
}

/// The cells of the area that are still reserved, as few rectangles.
pub fn visible(buffer: &Buffer, area: Rect) -> Vec<Rect> {
    let mut parts: Vec<Rect> = Vec::new();
    for row in area.rows() {
        let kept: Vec<bool> = row.positions().map(|position| buffer[position].modifier == RESERVED).collect();
        let mut x = row.x;
        for run in kept.chunk_by(PartialEq::eq) {
            let width = run.len() as u16;
            match parts.iter_mut().find(|part| (part.x, part.width, part.bottom()) == (x, width, row.y)) {
                _ if !run[0] => {}
                Some(above) => above.height += 1,
                None => parts.push(Rect { x, width, ..row }),
            }
            x += width;
        }
    }
    parts
}

/// The parts, cut where they are too large for one sixel image.
pub(super) fn cut_for_sixel(parts: &[Rect], cell: [u16; 2]) -> Vec<Rect> {
    let [columns, rows] = cell.map(|side| LONGEST_SIDE / side);
    let mut tiles = Vec::new();
    for part in parts {
        for y in (part.y..part.bottom()).step_by(rows.into()) {
            tiles.extend(
                (part.x..part.right())
                    .step_by(columns.into())
                    .map(|x| Rect::new(x, y, columns, rows).intersection(*part)),
            );
        }
    }
    tiles
}

/// A tile's corner within the area, and its size.
pub(super) fn in_pixels(tile: Rect, area: Rect, cell: [u16; 2]) -> [[usize; 2]; 2] {
    let cells = [[tile.x - area.x, tile.y - area.y], [tile.width, tile.height]];
    cells.map(|pair| [0, 1].map(|side| usize::from(pair[side]) * usize::from(cell[side])))
}

pub fn move_to(area: Rect) -> String {
    format!("\x1b[{};{}H", area.y + 1, area.x + 1)
}

//! Gives each cell of a canvas its symbol and colours, as far as the terminal has them.

use super::canvas::{Canvas, Cell, Figure, Form, Rank, SLOTS};
use crate::app::Glyphs;
use crate::ui::look::Look;
use crate::ui::paint::Painter;
use ratatui::layout::Rect;
use ratatui::style::Style;
use treelab_picture::{Fill, Ink};

const LOWER_EIGHTHS: [char; 9] = [' ', '▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
const BRAILLE_BITS: [u32; 8] = [1, 2, 4, 64, 8, 16, 32, 128];

pub fn write(painter: &mut Painter, area: Rect, canvas: &Canvas, overlaid: bool) {
    let look = painter.look.clone();
    for position in area.positions() {
        let at = [position.x - area.x, position.y - area.y].map(f64::from);
        let Some(cell) = canvas.cell(at) else { continue };
        let figure = cell.figure.filter(|figure| cell.selected.is_some() || !yields_to_bar(canvas, at, figure));
        let (mut symbol, mut style) = match figure {
            Some(figure) => {
                let backdrop = cell.backdrop().and_then(|(ink, fill)| look.blended(ink, fill));
                // Curves that share cells take them in turn, so that both are seen all along.
                let ink = figure
                    .shared_with
                    .filter(|_| figure.rank == Rank::Curve && position.x % 2 == 1)
                    .unwrap_or(figure.ink);
                let style = if figure.rank == Rank::Speck {
                    look.speck(ink, figure.weight, backdrop)
                } else {
                    look.on(ink, backdrop)
                };
                (symbol_of(&look, Figure { ink, ..figure }, overlaid), style)
            }
            None if cell.selected.is_none() && cell.slots.iter().all(Option::is_none) => continue,
            None => filled(&look, cell),
        };
        if let Some(ink) = cell.selected {
            let keeps_dots = figure.is_some_and(|figure| matches!(figure.rank, Rank::Speck | Rank::Node));
            (symbol, style) = (if keeps_dots { symbol } else { '+' }, look.on(ink, None).bold().reversed());
        }
        painter.symbol(position.x, position.y, symbol, style);
    }
}

/// The top of a bar says more than a line through it, unless bars stand so close that the line would vanish.
fn yields_to_bar(canvas: &Canvas, [x, y]: [f64; 2], figure: &Figure) -> bool {
    let solid = |at: [f64; 2]| {
        canvas.cell(at).map_or(0, |cell| {
            cell.slots.iter().flatten().filter(|(_, fill)| matches!(fill, Fill::Solid | Fill::Pale)).count()
        })
    };
    let is_crowded = [x - 1.0, x + 1.0]
        .into_iter()
        .all(|beside| solid([beside, y + 1.0]) > 0 && solid([beside, y]) != solid([x, y]));
    (1..SLOTS).contains(&solid([x, y])) && !(figure.rank == Rank::Curve && is_crowded && x % 2.0 == 0.0)
}

fn symbol_of(look: &Look, figure: Figure, overlaid: bool) -> char {
    let bits = match figure.form {
        Form::Sign(sign) => return sign,
        Form::Dots(bits) => bits,
    };
    let marker = match figure.ink {
        Ink::Curve(index) if overlaid && figure.rank == Rank::Curve => look.marker(index),
        _ => None,
    };
    marker.unwrap_or_else(|| match look.glyphs {
        Glyphs::Braille => {
            let dots: u32 = (0..8).filter(|bit| bits >> bit & 1 == 1).map(|bit| BRAILLE_BITS[bit]).sum();
            char::from_u32(0x2800 + dots).unwrap_or('*')
        }
        _ if figure.rank == Rank::Speck => ['.', '•', 'o', 'O', '@'][((figure.weight * 5.0) as usize).min(4)],
        Glyphs::Blocks => [' ', '▀', '▄', '█'][usize::from(bits & 3)],
        Glyphs::Ascii => [' ', '\'', '*', '*', '.', '*', '*', '*'][usize::from(bits & 7)],
    })
}

/// A cell that has only areas in it: two colours that meet at an eighth of its height, or else a texture.
fn filled(look: &Look, cell: &Cell) -> (char, Style) {
    let (bottom, top) = (cell.slots[SLOTS - 1], cell.slots[0]);
    let lower = cell.slots.iter().rev().take_while(|slot| **slot == bottom).count();
    // What lies only within the cell takes the place of an empty side.
    let top = top.or(cell.slots.into_iter().flatten().next().filter(|inner| Some(*inner) != bottom));
    let lower = match look.glyphs {
        Glyphs::Braille => lower,
        Glyphs::Blocks => (lower + 2) / 4 * 4,
        Glyphs::Ascii => (lower + 4) / 8 * 8,
    };
    let colour = |slot: Option<(Ink, Fill)>| slot.map(|(ink, fill)| look.blended(ink, fill));
    let (main, base) = (if 2 * lower >= SLOTS { bottom } else { top }, look.base);
    match (colour(bottom), colour(top)) {
        (Some(None), _) | (_, Some(None)) => {
            textured(look, main, bottom.filter(|_| top.is_none() || lower == SLOTS), lower)
        }
        _ if look.glyphs == Glyphs::Ascii && main.is_some_and(|(_, fill)| fill != Fill::Tint) => {
            textured(look, main, None, lower)
        }
        _ if lower % SLOTS == 0 => (' ', colour(main).flatten().map_or(base, |colour| base.bg(colour))),
        (Some(Some(below)), above) => {
            (LOWER_EIGHTHS[lower], above.flatten().map_or(base, |above| base.bg(above)).fg(below))
        }
        (None, Some(Some(above))) if lower == SLOTS / 2 => ('▀', base.fg(above)),
        (None, Some(Some(above))) => (LOWER_EIGHTHS[lower], base.fg(above).reversed()),
        (None, None) => (' ', base),
    }
}

/// Where colours cannot be blended, or there are none, each kind of area has a pattern of its own.
fn textured(look: &Look, main: Option<(Ink, Fill)>, bar: Option<(Ink, Fill)>, eighths: usize) -> (char, Style) {
    if let Some((Ink::Paying, Fill::Solid)) = bar.filter(|_| look.glyphs != Glyphs::Ascii) {
        return (LOWER_EIGHTHS[eighths], look.on(Ink::Paying, None));
    }
    let Some((ink, fill)) = main else { return (' ', look.base) };
    let ascii = look.glyphs == Glyphs::Ascii;
    let symbol = match (fill, ink) {
        (Fill::Shade(density), _) if ascii => [' ', '.', ':', '=', '%', '#'][((density * 6.0) as usize).min(5)],
        (Fill::Shade(density), _) => [' ', '░', '░', '▒', '▒', '▓', '▓', '█'][((density * 8.0) as usize).min(7)],
        (Fill::Tint, Ink::Alarm) => '\\',
        (Fill::Tint, _) if ascii => '/',
        (Fill::Tint, _) => '░',
        (Fill::Solid, Ink::Paying) => '█',
        (_, Ink::Alarm) => 'x',
        (_, Ink::Exercise) => '▓',
        (_, Ink::Faint) if ascii => ':',
        (_, Ink::Accent) if ascii => '=',
        (_, Ink::Faint) => '░',
        (_, Ink::Accent) => '▒',
        (_, Ink::Muted) => '?',
        _ => '+',
    };
    (symbol, look.on(ink, None))
}

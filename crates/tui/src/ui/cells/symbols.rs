//! Gives each cell of a canvas its symbol and colours, as far as the terminal has them.

use super::canvas::{Canvas, Cell, Figure, Form, Rank, SLOTS};
use crate::app::Glyphs;
use crate::ui::paint::Painter;
use crate::ui::styles::Styles;
use ratatui::layout::Rect;
use ratatui::style::Style;
use treelab_picture::{ColourRole, Fill};

const LOWER_EIGHTHS: [char; 9] = [' ', '▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
const BRAILLE_BITS: [u32; 8] = [1, 2, 4, 64, 8, 16, 32, 128];

pub fn write(painter: &mut Painter, area: Rect, canvas: &Canvas, overlaid: bool) {
    let styles = painter.styles.clone();
    for position in area.positions() {
        let at = [position.x - area.x, position.y - area.y].map(f64::from);
        let Some(cell) = canvas.cell(at) else { continue };
        let figure = cell.figure.filter(|figure| cell.selected.is_some() || !yields_to_bar(canvas, at, figure));
        let (mut symbol, mut style) = match figure {
            Some(figure) => {
                let backdrop = cell.backdrop().and_then(|(role, fill)| styles.blended(role, fill));
                // Curves that share cells take them in turn, so that both are seen all along.
                let role = figure
                    .shared_with
                    .filter(|_| figure.rank == Rank::Curve && position.x % 2 == 1)
                    .unwrap_or(figure.role);
                let style = if figure.rank == Rank::Speck {
                    styles.speck(role, figure.weight, backdrop)
                } else {
                    styles.on(role, backdrop)
                };
                (symbol_of(&styles, Figure { role, ..figure }, overlaid), style)
            }
            None if cell.selected.is_none() && cell.slots.iter().all(Option::is_none) => continue,
            None => filled(&styles, cell),
        };
        if let Some(role) = cell.selected {
            let keeps_dots = figure.is_some_and(|figure| matches!(figure.rank, Rank::Speck | Rank::Node));
            (symbol, style) = (if keeps_dots { symbol } else { '+' }, styles.on(role, None).bold().reversed());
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

fn symbol_of(styles: &Styles, figure: Figure, overlaid: bool) -> char {
    let bits = match figure.form {
        Form::Sign(sign) => return sign,
        Form::Dots(bits) => bits,
    };
    let marker = match figure.role {
        ColourRole::Curve(index) if overlaid && figure.rank == Rank::Curve => styles.curve_symbol(index),
        _ => None,
    };
    marker.unwrap_or_else(|| match styles.glyphs {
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
fn filled(styles: &Styles, cell: &Cell) -> (char, Style) {
    let bottom = cell.slots[SLOTS - 1];
    let top = cell.slots[0];
    let lower = cell.slots.iter().rev().take_while(|slot| **slot == bottom).count();
    // What lies only within the cell takes the place of an empty side.
    let top = top.or(cell.slots.into_iter().flatten().next().filter(|inner| Some(*inner) != bottom));
    let lower = match styles.glyphs {
        Glyphs::Braille => lower,
        Glyphs::Blocks => (lower + 2) / 4 * 4,
        Glyphs::Ascii => (lower + 4) / 8 * 8,
    };
    let colour = |slot: Option<(ColourRole, Fill)>| slot.map(|(role, fill)| styles.blended(role, fill));
    let main = if 2 * lower >= SLOTS { bottom } else { top };
    let base = styles.base;
    match (colour(bottom), colour(top)) {
        (Some(None), _) | (_, Some(None)) => {
            textured(styles, main, bottom.filter(|_| top.is_none() || lower == SLOTS), lower)
        }
        _ if styles.glyphs == Glyphs::Ascii && main.is_some_and(|(_, fill)| fill != Fill::Tint) => {
            textured(styles, main, None, lower)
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
fn textured(
    styles: &Styles,
    main: Option<(ColourRole, Fill)>,
    bar: Option<(ColourRole, Fill)>,
    eighths: usize,
) -> (char, Style) {
    if let Some((ColourRole::Paying, Fill::Solid)) = bar.filter(|_| styles.glyphs != Glyphs::Ascii) {
        return (LOWER_EIGHTHS[eighths], styles.on(ColourRole::Paying, None));
    }
    let Some((role, fill)) = main else { return (' ', styles.base) };
    let ascii = styles.glyphs == Glyphs::Ascii;
    let symbol = match (fill, role) {
        (Fill::Shade(density), _) if ascii => [' ', '.', ':', '=', '%', '#'][((density * 6.0) as usize).min(5)],
        (Fill::Shade(density), _) => [' ', '░', '░', '▒', '▒', '▓', '▓', '█'][((density * 8.0) as usize).min(7)],
        (Fill::Tint, ColourRole::Alarm) => '\\',
        (Fill::Tint, _) if ascii => '/',
        (Fill::Tint, _) => '░',
        (Fill::Solid, ColourRole::Paying) => '█',
        (_, ColourRole::Alarm) => 'x',
        (_, ColourRole::Exercise) => '▓',
        (_, ColourRole::Faint) if ascii => ':',
        (_, ColourRole::Accent) if ascii => '=',
        (_, ColourRole::Faint) => '░',
        (_, ColourRole::Accent) => '▒',
        (_, ColourRole::Muted) => '?',
        _ => '+',
    };
    (symbol, styles.on(role, None))
}

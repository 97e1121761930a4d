//! The cell renderer. A cell has one symbol and one colour on one background, so marks compete for it by rank.

mod canvas;
mod symbols;

use super::paint::Painter;
use crate::app::Glyphs;
use canvas::{Canvas, Cell, Rank};
use ratatui::layout::Rect;
use treelab_picture::{ColourRole, Dot, Emphasis, Item, Marker, Point, Resolution, Scene, Stroke, StyledText};

/// A prediction takes one cell in this many from the curve that it lies on.
const PREDICTION_EVERY: i64 = 3;

/// Without braille a node is a character, and takes a whole cell.
pub fn resolution(glyphs: Glyphs) -> Resolution {
    Resolution::Dots(if glyphs == Glyphs::Braille { [2, 4] } else { [1, 1] })
}

/// The places across and down a cell that a line can take.
fn line_dots(glyphs: Glyphs) -> [f64; 2] {
    match glyphs {
        Glyphs::Braille => [2.0, 4.0],
        Glyphs::Blocks => [1.0, 2.0],
        Glyphs::Ascii => [1.0, 3.0],
    }
}

pub fn draw(painter: &mut Painter, area: Rect, scene: &Scene) {
    let glyphs = painter.styles.glyphs;
    let mut canvas = Canvas::new(area.as_size(), line_dots(glyphs));
    for item in &scene.items {
        match item {
            Item::Path(role, stroke, points) => path(&mut canvas, glyphs, *role, *stroke, points),
            Item::Dots(role, marker, dots) => {
                dots.iter().for_each(|dot| self::dot(&mut canvas, glyphs, *role, *marker, *dot))
            }
            Item::Area(role, fill, boxes) => boxes.iter().for_each(|corners| canvas.fill(*corners, *role, *fill)),
            Item::Axis(role, ends, ticks) => axis(&mut canvas, *role, *ends, ticks),
            Item::Rule(..) | Item::Text(..) => {}
        }
    }
    // Rules come after the nodes that they step around.
    for item in &scene.items {
        if let Item::Rule(role, ends) = item {
            rule(&mut canvas, glyphs, *role, *ends);
        }
    }
    symbols::write(painter, area, &canvas, scene.overlaid);
    for item in &scene.items {
        if let Item::Text(at, words) = item {
            text(painter, area, &canvas, *at, words);
        }
    }
}

/// Each character keeps the area that it stands on.
fn text(painter: &mut Painter, area: Rect, canvas: &Canvas, [x, y]: Point, words: &StyledText) {
    // A sign is centred on its place, which a cell's start rounds to.
    let column = (x + 0.5 - 1e-6).max(0.0) as u16;
    let row = y as u16;
    if column >= area.width || row >= area.height {
        return;
    }
    let place = Rect { x: area.x + column, y: area.y + row, width: area.width - column, height: 1 };
    let written = Rect { width: place.width.min(painter.width(&words.text) as u16), ..place };
    painter.blank(written);
    painter.put(place, &words.text, painter.styles.text);
    for position in written.positions() {
        let backdrop = canvas.cell([position.x - area.x, row].map(f64::from)).and_then(Cell::backdrop);
        let style = painter.styles.on(words.role, backdrop.and_then(|(role, fill)| painter.styles.blended(role, fill)));
        painter.buffer[position].set_style(match words.emphasis {
            Emphasis::Plain => style,
            Emphasis::Bold => style.bold(),
            Emphasis::Selected => style.bold().reversed(),
        });
    }
}

/// Returns the third of its cell that a coordinate is in.
fn third(at: f64) -> usize {
    ((at + 1e-6).fract() * 3.0) as usize
}

fn path(canvas: &mut Canvas, glyphs: Glyphs, role: ColourRole, stroke: Stroke, points: &[Point]) {
    let fine = glyphs == Glyphs::Braille;
    match (stroke, points) {
        (Stroke::Predicted, _) => prediction(canvas, fine, role, points),
        (Stroke::Thin, [a, b]) if !fine && a[1] != b[1] => slashes(canvas, role, *a, *b),
        _ => {
            let (rank, every) = match stroke {
                Stroke::Solid => (Rank::Curve, 1),
                Stroke::Guide => (Rank::Guide, 2),
                _ => (Rank::Thin, 1),
            };
            let mut dots: Vec<Point> = points.windows(2).flat_map(|pair| canvas.between(pair[0], pair[1])).collect();
            dots.dedup();
            for at in dots.into_iter().step_by(every) {
                if fine || stroke == Stroke::Solid {
                    canvas.dot(at, role, rank, 1.0)
                } else {
                    canvas.sign(at, '.', role, rank)
                }
            }
        }
    }
}

/// Draws crosses along the line, as a journal's figure marks one curve on another.
fn prediction(canvas: &mut Canvas, fine: bool, role: ColourRole, points: &[Point]) {
    let mut crosses = Vec::new();
    for pair in points.windows(2) {
        let [from, start] = pair[0];
        let [to, end] = pair[1];
        let columns =
            ((from - 0.5).ceil() as i64..(to - 0.5).ceil() as i64).filter(|column| column % PREDICTION_EVERY == 0);
        crosses.extend(
            columns.map(|column| column as f64 + 0.5).map(|x| [x, start + (end - start) * (x - from) / (to - from)]),
        );
    }
    if crosses.is_empty() {
        crosses.extend(points.first());
    }
    for at in crosses {
        canvas.sign(at, if fine { ['⁺', '+', '₊'][third(at[1])] } else { '+' }, role, Rank::Sign);
    }
}

/// An edge without dots: a slash in each row that it crosses.
fn slashes(canvas: &mut Canvas, role: ColourRole, a: Point, b: Point) {
    let top = a[1].min(b[1]);
    let bottom = a[1].max(b[1]);
    for row in top as i64..=bottom as i64 {
        let y = (row as f64).max(top).midpoint((row as f64 + 1.0).min(bottom));
        let x = a[0] + (b[0] - a[0]) * (y - a[1]) / (b[1] - a[1]);
        canvas.sign([x, y], if b[1] < a[1] { '/' } else { '\\' }, role, Rank::Thin);
    }
}

fn dot(canvas: &mut Canvas, glyphs: Glyphs, role: ColourRole, marker: Marker, Dot { at, weight }: Dot) {
    let fine = glyphs == Glyphs::Braille;
    let blob = |canvas: &mut Canvas, rank| {
        for [right, down] in [[-0.25, -0.125], [0.25, -0.125], [-0.25, 0.125], [0.25, 0.125]] {
            canvas.dot([at[0] + right, at[1] + down], role, rank, weight);
        }
    };
    match marker {
        Marker::Node if fine => blob(canvas, Rank::Node),
        Marker::Disc if fine => {
            let offsets = [-1.5, -0.5, 0.5, 1.5f64];
            let square = offsets.into_iter().flat_map(|right| offsets.map(|down| [right, down]));
            // A disc in the text's own colour is hollow, so that colour is not all that tells it from the others.
            let radii = if role == ColourRole::Text { 1.0..2.0 } else { 0.0..2.0 };
            for [right, down] in square.filter(|[right, down]| radii.contains(&right.hypot(*down))) {
                canvas.dot([at[0] + 0.5 * right, at[1] + 0.25 * down], role, Rank::Disc, weight);
            }
        }
        Marker::Disc => canvas.sign(
            at,
            match role {
                ColourRole::Text => 'O',
                ColourRole::Alarm => 'X',
                _ => '@',
            },
            role,
            Rank::Disc,
        ),
        Marker::Node => canvas.sign(at, if role == ColourRole::Faint { '○' } else { '•' }, role, Rank::Node),
        Marker::Speck { spacing } if fine && spacing >= 2.9 && weight > 0.45 => blob(canvas, Rank::Speck),
        Marker::Speck { .. } => canvas.dot(at, role, Rank::Speck, weight),
        Marker::Floor => canvas.sign(at, '_', role, Rank::Sign),
        Marker::Ring => canvas.select(at, role),
        // The cursor's line already meets the curve there.
        Marker::Reading => {}
    }
}

fn rule(canvas: &mut Canvas, glyphs: Glyphs, role: ColourRole, [from, to]: [Point; 2]) {
    let (side, signs) = if from[0] == to[0] { (1, ['▏', '│', '▕']) } else { (0, ['▔', '─', '▁']) };
    let cells = |line: f64| {
        (from[side] as i64..to[side].ceil() as i64)
            .map(move |along| if side == 0 { [along as f64, line] } else { [line, along as f64] })
    };
    let crowding = |line: f64| {
        cells(line).filter_map(|at| canvas.cell(at)?.figure).filter(|figure| figure.rank > Rank::Rule).count()
    };
    let line = from[1 - side];
    let (line, sign) = match role {
        _ if glyphs != Glyphs::Braille => (line, signs[1]),
        ColourRole::Faint => (line, signs[1]),
        // A rule between two cells can be drawn in either, and takes the side with fewer nodes.
        _ if (line + 1e-6).fract() < 1e-3 && line >= 1.0 && crowding(line - 1.0) < crowding(line) => {
            (line - 1.0, signs[2])
        }
        _ => (line, signs[third(line)]),
    };
    cells(line).for_each(|at| {
        canvas.sign(at, sign, role, if role == ColourRole::Faint { Rank::FaintRule } else { Rank::Rule })
    });
}

/// Draws an axis in the cells just outside the plot.
fn axis(canvas: &mut Canvas, role: ColourRole, [from, to]: [Point; 2], ticks: &[f64]) {
    let mut put = |at: Point, sign: char| canvas.sign(at, sign, role, Rank::Sign);
    if from[0] == to[0] {
        (from[1] as i64..to[1] as i64).for_each(|row| put([from[0] - 1.0, row as f64], '│'));
        // A corner at the top shows where one strip ends and the next begins.
        ticks.iter().for_each(|at| put([from[0] - 1.0, *at], if at.floor() == from[1] { '┐' } else { '┤' }));
    } else {
        put([from[0] - 1.0, from[1]], '└');
        (from[0] as i64..to[0] as i64).for_each(|column| put([column as f64, from[1]], '─'));
        ticks.iter().for_each(|at| put([*at, from[1]], '┬'));
    }
}

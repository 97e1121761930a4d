//! The one plot widget: round ticks, linear or log axes, and curves at the finest resolution the glyphs allow.

use super::paint::{Painter, line};
use crate::app::Glyphs;
use crate::report::{Axis, Series, Stroke};
use ratatui::layout::Rect;
use ratatui::style::Style;

pub struct Plot {
    pub area: Rect,
    pub x: Axis,
    pub y: Axis,
    /// Dots per cell, across and down.
    grain: (usize, usize),
    /// Each cell's dots, and the layer that owns them. A cell has one colour, so a later layer replaces an earlier.
    cells: Vec<(usize, u8)>,
    layer: usize,
}

#[derive(Clone, Copy)]
pub struct Pen {
    pub style: Style,
    pub marker: Option<char>,
}

/// For each column of dots that a series crosses, its highest and lowest row there.
type Ranges = Vec<(usize, usize, usize)>;

impl Plot {
    /// Draws the axes. `None` if the area is too small for a plot.
    pub fn new(painter: &mut Painter, area: Rect, x: Axis, y: Axis) -> Option<Self> {
        let rows = area.height.checked_sub(2).filter(|rows| *rows >= 2)?;
        let ticks = y.ticks(usize::from(rows).div_ceil(2).min(10));
        let gutter = ticks.iter().map(|(_, label)| label.len() as u16).max().unwrap_or(0) + 1;
        let width = area.width.checked_sub(gutter).filter(|width| *width >= 4)?;
        let grain = match painter.look.glyphs {
            Glyphs::Braille => (2, 4),
            Glyphs::Blocks => (1, 2),
            Glyphs::Ascii => (1, 1),
        };
        let inside = Rect { x: area.x + gutter, y: area.y, width, height: rows };
        let plot = Self { area: inside, x, y, grain, cells: vec![(0, 0); inside.area() as usize], layer: 0 };
        let (rule, muted) = (painter.look.border, painter.look.muted);
        (inside.y..inside.bottom()).for_each(|row| painter.symbol(inside.x - 1, row, '│', rule));
        painter.put(
            Rect { x: inside.x - 1, width: width + 1, ..line(area, rows.into()) },
            &format!("└{}", "─".repeat(width.into())),
            rule,
        );
        for (row, label) in ticks.iter().filter_map(|(at, label)| Some((plot.row(*at)?, label))) {
            painter.put_right(Rect { y: row, width: gutter - 1, height: 1, ..area }, label, muted);
            painter.symbol(inside.x - 1, row, '┤', rule);
        }
        let mut free = area.x;
        for (column, label) in plot
            .x
            .ticks(usize::from(width / 8).max(3))
            .into_iter()
            .filter_map(|(at, label)| Some((plot.column(at)?, label)))
        {
            let size = label.len() as u16;
            let start = column.saturating_sub(size / 2).min(area.right().saturating_sub(size));
            if start >= free {
                painter.symbol(column, inside.bottom(), '┬', rule);
                painter.put(Rect { x: start, y: inside.bottom() + 1, width: size, height: 1 }, &label, muted);
                free = start + size + 1;
            }
        }
        Some(plot)
    }

    fn dots(&self) -> (usize, usize) {
        (usize::from(self.area.width) * self.grain.0, usize::from(self.area.height) * self.grain.1)
    }

    fn index(share: f64, dots: usize) -> Option<usize> {
        (-1e-9..=1.0 + 1e-9).contains(&share).then(|| ((share * dots as f64) as usize).min(dots - 1))
    }

    /// The dot at these plot coordinates, if it is inside.
    pub fn dot_at(&self, (x, y): (f64, f64)) -> Option<(usize, usize)> {
        Some((Self::index(self.x.share(x), self.dots().0)?, Self::index(1.0 - self.y.share(y), self.dots().1)?))
    }

    pub fn column(&self, x: f64) -> Option<u16> {
        Self::index(self.x.share(x), self.area.width.into()).map(|at| self.area.x + at as u16)
    }

    pub fn row(&self, y: f64) -> Option<u16> {
        Self::index(1.0 - self.y.share(y), self.area.height.into()).map(|at| self.area.y + at as u16)
    }

    pub fn level(&self, painter: &mut Painter, y: f64, style: Style) {
        for row in self.row(y).into_iter() {
            (self.area.x..self.area.right()).for_each(|column| painter.symbol(column, row, '─', style));
        }
    }

    pub fn upright(&self, painter: &mut Painter, x: f64, style: Style) {
        for column in self.column(x).into_iter() {
            (self.area.y..self.area.bottom()).for_each(|row| painter.symbol(column, row, '│', style));
        }
    }

    /// Sets dots as one layer, over whatever is there.
    pub fn stamp(&mut self, painter: &mut Painter, pen: Pen, dots: impl Iterator<Item = (usize, usize)>) {
        const BRAILLE_BITS: [[u8; 4]; 2] = [[1, 2, 4, 64], [8, 16, 32, 128]];
        self.layer += 1;
        for (x, y) in dots {
            let (column, row) = (x / self.grain.0, y / self.grain.1);
            let cell = &mut self.cells[row * usize::from(self.area.width) + column];
            let before = if cell.0 == self.layer { cell.1 } else { 0 };
            *cell = (self.layer, before | BRAILLE_BITS[x % self.grain.0][y % self.grain.1]);
            let symbol = match painter.look.glyphs {
                _ if cell.1 == before => continue,
                Glyphs::Braille => char::from_u32(0x2800 + u32::from(cell.1)).unwrap_or('*'),
                Glyphs::Blocks => [' ', '▀', '▄', '█'][usize::from(cell.1 & 3)],
                Glyphs::Ascii => '*',
            };
            painter.symbol(
                self.area.x + column as u16,
                self.area.y + row as u16,
                pen.marker.unwrap_or(symbol),
                pen.style,
            );
        }
    }

    /// With `dense`, a column's range takes in both ends of every segment that reaches it, so that a sawtooth
    /// finer than the dots shows as a band and never as a smooth curve.
    fn ranges(&self, series: &Series, dense: bool) -> Ranges {
        let mut ranges = Ranges::new();
        for run in series.points.split(Option::is_none) {
            let (start, dots) = (ranges.len(), run.iter().flatten().filter_map(|point| self.dot_at(*point)));
            let mut last = None;
            for (x, y) in dots {
                let (from_x, from_y) = last.replace((x, y)).unwrap_or((x, y));
                let height = |across: f64| {
                    let share = ((across - from_x as f64) / (x as f64 - from_x as f64)).clamp(0.0, 1.0);
                    (from_y as f64 + share * (y as f64 - from_y as f64)).round() as usize
                };
                for column in from_x..=x {
                    let (a, b) = match column as f64 {
                        _ if dense && column == from_x && x > from_x => continue,
                        _ if from_x == x || (dense && x - from_x <= 2) => (from_y, y),
                        middle => (height(middle - 0.5), height(middle + 0.5)),
                    };
                    match ranges[start..].last_mut().filter(|range| range.0 == column) {
                        Some(range) => *range = (column, range.1.min(a.min(b)), range.2.max(a.max(b))),
                        None => ranges.push((column, a.min(b), a.max(b))),
                    }
                }
            }
        }
        ranges
    }

    /// Bands' insides go underneath and thin curves on top, so that every curve stays visible.
    pub fn curves(&mut self, painter: &mut Painter, all: &[Series]) {
        let mut shapes: Vec<(&Series, bool, Ranges)> = Vec::new();
        for series in all {
            let turns = |three: &&[Option<(f64, f64)>]| matches!(three, [Some(a), Some(b), Some(c)] if (b.1 - a.1) * (c.1 - b.1) < 0.0);
            // A line that turns more often than this would paint its whole band solid.
            let dense = 3 * series.points.windows(3).filter(turns).count() > self.dots().0;
            shapes.push((series, dense, self.ranges(series, dense)));
        }
        shapes.sort_by_key(|(.., ranges)| {
            std::cmp::Reverse(ranges.iter().map(|(_, top, bottom)| bottom - top).sum::<usize>())
        });
        let fine = self.grain.1 == 4;
        for (series, _, ranges) in shapes.iter().filter(|(series, dense, _)| *dense && series.stroke == Stroke::Solid) {
            let marker = (!fine || painter.look.marker(series.colour).is_some()).then_some(if self.grain.1 == 2 {
                '░'
            } else {
                ':'
            });
            let inside = ranges.iter().flat_map(|(x, top, bottom)| (*top..*bottom).map(|y| (*x, y)));
            let pen = Pen { style: painter.look.curve(series.colour), marker };
            self.stamp(painter, pen, inside.filter(|(x, y)| !fine || (x % 2 == 0 && y % 4 == 1)));
        }
        shapes.sort_by_key(|(series, ..)| series.stroke == Stroke::Solid);
        for (series, dense, ranges) in &shapes {
            let own = Pen { style: painter.look.curve(series.colour), marker: painter.look.marker(series.colour) };
            let ends = ranges.iter().flat_map(|(x, top, bottom)| [(*x, *top), (*x, *bottom)]);
            match series.stroke {
                Stroke::Solid if *dense => self.stamp(painter, own, ends),
                Stroke::Solid => self.stamp(
                    painter,
                    own,
                    ranges.iter().flat_map(|(x, top, bottom)| (*top..=*bottom).map(|y| (*x, y))),
                ),
                Stroke::Floor => self.stamp(painter, Pen { marker: Some('_'), ..own }, ends),
                Stroke::Dotted => {}
            }
        }
        // A good prediction lies on its curve, so it takes every third cell from it.
        for (series, _, ranges) in shapes.iter().filter(|(series, ..)| series.stroke == Stroke::Dotted) {
            let pen = Pen {
                style: painter.look.text,
                marker: (!fine || painter.look.marker(series.colour).is_some()).then_some('.'),
            };
            let across = self.grain.0;
            let ends = ranges
                .iter()
                .filter(|(x, ..)| (x / across).is_multiple_of(3))
                .flat_map(|(x, top, bottom)| [(*x, *top), (*x, *bottom)]);
            self.stamp(painter, pen, ends);
        }
    }
}

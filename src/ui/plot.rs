//! The one plot widget: round ticks, linear or log axes, and curves at the finest resolution the glyphs allow.

use super::paint::{Painter, line};
use crate::app::Glyphs;
use crate::report::{Axis, Series, Stroke};
use ratatui::layout::Rect;
use ratatui::style::Style;
use std::cmp::Reverse;

pub struct Plot {
    pub area: Rect,
    pub x: Axis,
    pub y: Axis,
    /// Dots per cell, across and down.
    grain: (usize, usize),
    /// Each cell's dots as bits, and their style. A cell has one colour, so dots of another replace them.
    cells: Vec<(Style, u8)>,
}

#[derive(Clone, Copy)]
pub struct Pen {
    pub style: Style,
    pub marker: Option<char>,
}

/// For each column of dots that a series crosses, its highest and lowest row there.
type Ranges = Vec<(usize, usize, usize)>;

/// A point in plot coordinates, or a break in the line.
type Place = Option<(f64, f64)>;

struct Trace {
    ranges: Ranges,
    /// Only the edges are solid.
    is_band: bool,
}

impl Trace {
    fn inside(&self) -> impl Iterator<Item = (usize, usize)> {
        self.ranges.iter().flat_map(|(x, top, bottom)| (*top..=*bottom).map(|y| (*x, y)))
    }

    fn ends(&self) -> impl Iterator<Item = (usize, usize)> {
        self.ranges.iter().flat_map(|(x, top, bottom)| [(*x, *top), (*x, *bottom)])
    }
}

impl Plot {
    /// The rows that the lower axis and its labels leave.
    pub fn rows(area: Rect) -> u16 {
        area.height.saturating_sub(2)
    }

    /// Draws the axes. `None` if the area is too small for a plot.
    pub fn new(painter: &mut Painter, area: Rect, x: Axis, y: Axis) -> Option<Self> {
        let rows = Some(Self::rows(area)).filter(|rows| *rows >= 2)?;
        let spaced = y.ticks(usize::from(rows).div_ceil(2).min(10));
        // One tick gives no scale.
        let ticks = if spaced.len() > 1 { spaced } else { y.ticks(rows.into()) };
        let gutter = ticks.iter().map(|(_, label)| label.len() as u16).max().unwrap_or(0) + 1;
        let width = area.width.checked_sub(gutter).filter(|width| *width >= 4)?;
        let grain = match painter.look.glyphs {
            Glyphs::Braille => (2, 4),
            Glyphs::Blocks => (1, 2),
            Glyphs::Ascii => (1, 1),
        };
        let inside = Rect { x: area.x + gutter, y: area.y, width, height: rows };
        let plot = Self { area: inside, x, y, grain, cells: vec![Default::default(); inside.area() as usize] };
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

    /// Sets dots over whatever is there.
    pub fn stamp(&mut self, painter: &mut Painter, pen: Pen, dots: impl Iterator<Item = (usize, usize)>) {
        const BRAILLE_BITS: [[u8; 4]; 2] = [[1, 2, 4, 64], [8, 16, 32, 128]];
        for (x, y) in dots {
            let (column, row) = (x / self.grain.0, y / self.grain.1);
            let cell = &mut self.cells[row * usize::from(self.area.width) + column];
            let before = if cell.0 == pen.style { cell.1 } else { 0 };
            *cell = (pen.style, before | BRAILLE_BITS[x % self.grain.0][y % self.grain.1]);
            let symbol = match painter.look.glyphs {
                Glyphs::Braille => char::from_u32(0x2800 + u32::from(cell.1)).unwrap_or('*'),
                Glyphs::Blocks => [' ', '▀', '▄', '█'][usize::from(cell.1 & 3)],
                Glyphs::Ascii => '*',
            };
            let (x, y) = (self.area.x + column as u16, self.area.y + row as u16);
            painter.symbol(x, y, pen.marker.unwrap_or(symbol), pen.style);
        }
    }

    /// Whether a line through the points would turn so often that it painted its whole band solid.
    fn is_dense(&self, points: &[Place]) -> bool {
        let turns = |three: &&[Place]| matches!(three, [Some(a), Some(b), Some(c)] if (b.1 - a.1) * (c.1 - b.1) < 0.0);
        3 * points.windows(3).filter(turns).count() > self.dots().0
    }

    /// A fast wobble between odd and even n is two lines that can be read; anything else is one line, or a band.
    fn traces(&self, points: &[Place]) -> Vec<Trace> {
        let trace = |points: &[Place]| {
            let is_band = self.is_dense(points);
            Trace { is_band, ranges: self.ranges(points, is_band) }
        };
        let halves = [0, 1].map(|first| points.iter().skip(first).step_by(2).copied().collect::<Vec<_>>());
        if self.is_dense(points) && !halves.iter().any(|half| self.is_dense(half)) {
            halves.iter().map(|half| trace(half)).collect()
        } else {
            vec![trace(points)]
        }
    }

    /// With `dense`, a column's range takes in both ends of every segment that reaches it, so that a sawtooth
    /// finer than the dots shows as a band and never as a smooth curve.
    fn ranges(&self, points: &[Place], dense: bool) -> Ranges {
        let mut ranges = Ranges::new();
        for run in points.split(Option::is_none) {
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
        // Neighbours share the row where a slope passes between them; one of them is enough to draw it.
        for at in (1..ranges.len()).filter(|_| !dense) {
            let ((_, above, below), (_, top, bottom)) = (ranges[at - 1], &mut ranges[at]);
            match *top < *bottom {
                true if *top == below => *top += 1,
                true if *bottom == above => *bottom -= 1,
                _ => {}
            }
        }
        ranges
    }

    /// The curve of colour `front` is drawn last, so that it is whole; before it, thin curves lie on thick ones.
    pub fn curves(&mut self, painter: &mut Painter, all: &[Series], front: usize) {
        let mut traces: Vec<(&Series, Trace)> = all
            .iter()
            .flat_map(|series| self.traces(&series.points).into_iter().map(move |trace| (series, trace)))
            .collect();
        traces.sort_by_key(|(series, trace)| {
            let ink: usize = trace.ranges.iter().map(|(_, top, bottom)| bottom - top).sum();
            (series.stroke == Stroke::Dotted, series.stroke == Stroke::Solid, series.colour == front, Reverse(ink))
        });
        let (look, across, fine) = (painter.look.clone(), self.grain.0, self.grain.1 == 4);
        let uses_dots = |series: &Series| fine && look.marker(series.colour).is_none();
        for (series, trace) in traces.iter().filter(|(series, trace)| trace.is_band && series.stroke == Stroke::Solid) {
            let marker = (!uses_dots(series)).then_some(if look.glyphs == Glyphs::Blocks { '░' } else { ':' });
            let stipple = trace.inside().filter(|(x, y)| !fine || (x % 2 == 0 && y % 4 == 1));
            self.stamp(painter, Pen { style: look.curve(series.colour), marker }, stipple);
        }
        for (series, trace) in &traces {
            let own = Pen { style: look.curve(series.colour), marker: look.marker(series.colour) };
            match series.stroke {
                Stroke::Solid if trace.is_band => self.stamp(painter, own, trace.ends()),
                Stroke::Solid => self.stamp(painter, own, trace.inside()),
                Stroke::Floor => self.stamp(painter, Pen { marker: Some('_'), ..own }, trace.ends()),
                // A good prediction lies on its curve, so it takes every third cell from it.
                Stroke::Dotted => {
                    let pen = Pen { style: look.text.bold(), marker: (!uses_dots(series)).then_some('+') };
                    self.stamp(painter, pen, trace.ends().filter(|(x, _)| (x / across).is_multiple_of(3)));
                }
            }
        }
    }
}

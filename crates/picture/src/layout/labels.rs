//! Finds free spots for labels.

use super::builder::SceneBuilder;
use super::plot::Plot;
use crate::{Anchor, Fill, Item, Marker, Point, Stroke, StyledText};
use ratatui::layout::Rect;
use std::ops::RangeInclusive;
use unicode_width::UnicodeWidthStr;

/// These are the costs of covering a cell. Each column between a label and its point costs 1.
const FAINT: u32 = 2;
const RULE: u32 = 4;
const CURVE: u32 = 1_000;
const TEXT: u32 = 100_000;

/// A label's first column and its row, and what it costs to be there.
type Spot = (i32, i32, u32);

pub(super) struct LabelPlacer<'a> {
    plot: &'a Plot,
    costs: Vec<u32>,
}

impl<'a> LabelPlacer<'a> {
    pub fn new(plot: &'a Plot, items: &[Item]) -> Self {
        let mut placer = Self { plot, costs: vec![0; plot.area.area() as usize] };
        for item in items {
            match item {
                Item::Path(_, stroke, points) => {
                    let cost = if matches!(stroke, Stroke::Solid | Stroke::Predicted) { CURVE } else { FAINT };
                    points.windows(2).for_each(|pair| placer.cover([pair[0], pair[1]], cost));
                }
                Item::Dots(_, marker, dots) => {
                    let cost = if matches!(marker, Marker::Speck { .. }) { FAINT } else { CURVE };
                    dots.iter().for_each(|dot| placer.cover([dot.at; 2], cost));
                }
                Item::Area(_, Fill::Solid | Fill::Pale, boxes) => {
                    boxes.iter().for_each(|[from, to]| placer.cover([*from, to.map(|edge| edge - 1e-6)], RULE))
                }
                Item::Rule(_, ends) => placer.cover(*ends, RULE),
                Item::Text([x, y], words) => placer.take(x.round() as i32, *y as i32, words.text.width()),
                Item::Area(..) | Item::Axis(..) => {}
            }
        }
        placer
    }

    fn index(&self, column: i32, row: i32) -> Option<usize> {
        let area = self.plot.area;
        let across = column - i32::from(area.x);
        let down = row - i32::from(area.y);
        let inside = (0..area.width.into()).contains(&across) && (0..area.height.into()).contains(&down);
        inside.then(|| (down * i32::from(area.width) + across) as usize)
    }

    /// Marks the box between two places. A long slanting line is taken a column at a time.
    fn cover(&mut self, [a, b]: [Point; 2], cost: u32) {
        let slants = (a[0] - b[0]).abs() > 1.0 && (a[1] - b[1]).abs() > 0.5 && cost != RULE;
        if slants {
            let middle = [a[0].midpoint(b[0]), a[1].midpoint(b[1])];
            self.cover([a, middle], cost);
            return self.cover([middle, b], cost);
        }
        for row in a[1].min(b[1]) as i32..=a[1].max(b[1]) as i32 {
            for column in a[0].min(b[0]) as i32..=a[0].max(b[0]) as i32 {
                self.raise(column, row, cost);
            }
        }
    }

    fn raise(&mut self, column: i32, row: i32, cost: u32) {
        if let Some(at) = self.index(column, row) {
            self.costs[at] = self.costs[at].max(cost);
        }
    }

    /// Text keeps a space at each side.
    fn take(&mut self, column: i32, row: i32, width: usize) {
        (column - 1..=column + width as i32).for_each(|column| self.raise(column, row, TEXT));
    }

    /// Writes in the cheapest of the spots, if that costs less than `most`, and says whether it did.
    fn place_cheapest(&mut self, builder: &mut SceneBuilder, words: &StyledText, spots: Vec<Spot>, most: u32) -> bool {
        let width = builder.medium.width(&words.text);
        let total = |(column, row, cost): Spot| {
            let covered = (column..column + width as i32).map(|column| Some(self.costs[self.index(column, row)?]));
            Some((covered.sum::<Option<u32>>()? + cost, column, row))
        };
        let Some((_, column, row)) = spots.into_iter().filter_map(total).min().filter(|(cost, ..)| *cost < most) else {
            return false;
        };
        // Two labels side by side would read as one phrase.
        self.take(column - 2, row, width + 4);
        builder.write([column.into(), f64::from(row) + 0.5], words);
        true
    }

    /// Writes a heading into the right end of the top row, or of the bottom one if a curve is in the way.
    pub fn head(&mut self, builder: &mut SceneBuilder, parts: &[StyledText]) {
        let area = self.plot.area;
        let width = |part: &StyledText| builder.medium.width(&part.text) as i32;
        let mut start = i32::from(area.right()) + 2 - parts.iter().map(|part| width(part) + 2).sum::<i32>();
        let top = i32::from(area.y);
        let is_taken =
            (start..area.right().into()).filter_map(|column| self.index(column, top)).any(|at| self.costs[at] >= CURVE);
        let row = if is_taken { i32::from(area.bottom()) - 1 } else { top };
        for part in parts {
            let width = builder.medium.width(&part.text);
            self.take(start, row, width);
            builder.write([start.into(), f64::from(row) + 0.5], part);
            start += width as i32 + 2;
        }
    }

    pub fn label(&mut self, builder: &mut SceneBuilder, at: Point, place: Anchor, words: StyledText) {
        let Some([column, row]) = self.plot.inside(at).map(|place| place.map(|at| at as i32)) else { return };
        let width = builder.medium.width(&words.text) as i32;
        let near = |rows: RangeInclusive<i32>| {
            let starts = rows.flat_map(|other| (column - width - 3..=column + 3).map(move |start| (start, other)));
            starts
                .map(|(start, other)| (start, other, start.abs_diff(column - width / 2) + 3 * other.abs_diff(row)))
                .collect()
        };
        let spots = match place {
            Anchor::Above => near(row - 2..=row),
            Anchor::Below => near(row..=row + 2),
            _ => vec![(column + 1, row, 0), (column, row + 1, 9)],
        };
        self.place_cheapest(builder, &words, spots, CURVE);
    }

    /// A curve's value at the cursor, which `flag` names.
    pub fn reading(
        &mut self,
        builder: &mut SceneBuilder,
        at: Point,
        overhead: Rect,
        flag: &str,
        mut words: StyledText,
    ) {
        let area = self.plot.area;
        let place = self.plot.place(at);
        if !self.plot.holds([place[0], area.y.into()]) {
            return;
        }
        let [column, row] = self.plot.clamped(place).map(|at| at as i32);
        let width = builder.medium.width(&words.text) as i32;
        if i32::from(overhead.width) >= width && column + width >= overhead.x.into() {
            let start = (column - width / 2).clamp(overhead.x.into(), i32::from(overhead.right()) - width);
            return builder.write([start.into(), f64::from(overhead.y) + 0.5], &words);
        }
        // Beyond another curve it could be taken for that one's.
        let distance = |other: i32| {
            let between = (other.min(row) + 1..other.max(row)).filter_map(|between| self.index(column, between));
            3 * other.abs_diff(row) + 30 * between.filter(|at| self.costs[*at] >= CURVE).count() as u32
        };
        let rows: Vec<(i32, u32)> =
            (area.y..area.bottom()).map(|other| (other.into(), distance(other.into()))).collect();
        let beside =
            rows.iter().flat_map(|(other, cost)| [(column + 1, *other, *cost), (column - width, *other, cost + 2)]);
        if !self.place_cheapest(builder, &words, beside.collect(), CURVE) {
            words.text = format!("{flag}: {}", words.text);
            let starts = (area.x..area.right()).map(i32::from);
            let anywhere = starts
                .flat_map(|start| rows.iter().map(move |(other, cost)| (start, *other, cost + start.abs_diff(column))));
            self.place_cheapest(builder, &words, anywhere.collect(), CURVE);
        }
    }

    /// Labels a horizontal line on the side that faces away from any other of the panel's `levels` that is near.
    pub fn label_horizontal(&mut self, builder: &mut SceneBuilder, level: f64, levels: &[f64], mut words: StyledText) {
        let area = self.plot.area;
        let place = self.plot.place([self.plot.x.min, level]);
        let height = self.plot.clamped(place)[1];
        let rows = if self.plot.holds(place) {
            [(height - 0.99).floor() as i32, (height + 0.98).floor() as i32]
        } else {
            words.text += if place[1] < height { " ↑" } else { " ↓" };
            [height as i32; 2]
        };
        let others: Vec<f64> = levels
            .iter()
            .filter(|other| **other != level)
            .map(|other| self.plot.place([0.0, *other])[1] - height)
            .collect();
        let is_faced = |side: f64| u32::from(others.iter().any(|offset| (0.0..2.5).contains(&(side * offset))));
        let sides = [(rows[0], 2 * CURVE * is_faced(-1.0)), (rows[1], 1 + 2 * CURVE * is_faced(1.0))];
        let spots = (area.x..area.right())
            .flat_map(|start| sides.map(|(row, cost)| (start.into(), row, cost + u32::from(start - area.x) / 4)));
        self.place_cheapest(builder, &words, spots.collect(), TEXT);
    }

    pub fn label_vertical(&mut self, builder: &mut SceneBuilder, at: f64, mut words: StyledText) {
        let area = self.plot.area;
        let place = self.plot.place([at, self.plot.y.min]);
        let across = self.plot.clamped(place)[0];
        if !self.plot.holds(place) {
            words.text = if place[0] < across { format!("← {}", words.text) } else { format!("{} →", words.text) };
        }
        let column = (across + 1e-6) as i32;
        let width = builder.medium.width(&words.text) as i32;
        let middle = (column - width / 2).min(i32::from(area.right()) - width).max(area.x.into());
        let rows = (area.y..area.bottom()).map(|row| (row.into(), u32::from((row - area.y).min(area.bottom() - row))));
        let spots = rows.flat_map(|(row, cost)| {
            [(column + 1, row, 3 * cost), (column - width, row, 3 * cost + 1), (middle, row, 3 * cost + 20)]
        });
        self.place_cheapest(builder, &words, spots.collect(), TEXT);
    }
}

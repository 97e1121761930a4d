//! The map between a panel's coordinates and its cells.

use crate::{Axis, Point};
use ratatui::layout::Rect;

/// Keeps a point on the far edge inside the last cell.
const EPSILON: f64 = 1e-4;

#[derive(Clone)]
pub struct Plot {
    pub area: Rect,
    pub x: Axis,
    pub y: Axis,
}

impl Plot {
    /// The top left and bottom right corners.
    pub fn corners(&self) -> [Point; 2] {
        [[self.area.x, self.area.y], [self.area.right(), self.area.bottom()]].map(|corner| corner.map(f64::from))
    }

    /// Cells for each unit of the two axes.
    pub fn scale(&self) -> [f64; 2] {
        [f64::from(self.area.width) / self.x.span(), f64::from(self.area.height) / self.y.span()]
    }

    /// Returns the point's position in cells, inside the plot or not. A far point is brought nearer, so that lines to
    /// it stay finite.
    pub fn place(&self, [x, y]: Point) -> Point {
        let [[left, top], [right, bottom]] = self.corners();
        let near = |share: f64| share.clamp(-1e9, 1e9);
        [left + near(self.x.share(x)) * (right - left), bottom - near(self.y.share(y)) * (bottom - top)]
    }

    pub fn point_at(&self, [across, down]: Point) -> Point {
        let [[left, top], [right, bottom]] = self.corners();
        [self.x.at_share((across - left) / (right - left)), self.y.at_share((bottom - down) / (bottom - top))]
    }

    pub fn holds(&self, place: Point) -> bool {
        let [from, to] = self.corners();
        (0..2).all(|side| (from[side] - EPSILON..=to[side] + EPSILON).contains(&place[side]))
    }

    /// The nearest place that is in one of the plot's cells.
    pub fn clamped(&self, place: Point) -> Point {
        let [from, to] = self.corners();
        [0, 1].map(|side| place[side].clamp(from[side], to[side] - EPSILON))
    }

    /// Returns the point's position in cells, if it is inside the plot.
    pub fn inside(&self, point: Point) -> Option<Point> {
        Some(self.place(point)).filter(|place| self.holds(*place)).map(|place| self.clamped(place))
    }

    /// The part of the box that is inside, by its top left and bottom right corners.
    pub fn boxed(&self, corners: [Point; 2]) -> Option<[Point; 2]> {
        let [a, b] = corners.map(|corner| self.place(corner));
        let [from, to] = self.corners();
        let start = [0, 1].map(|side| a[side].min(b[side]).max(from[side]));
        let end = [0, 1].map(|side| a[side].max(b[side]).min(to[side]));
        let is_number = [a, b].as_flattened().iter().all(|value| !value.is_nan());
        (is_number && start[0] < end[0] && start[1] < end[1]).then_some([start, end])
    }

    /// The part of the segment between two places that is inside (Liang and Barsky 1984).
    pub fn clipped(&self, a: Point, b: Point) -> Option<[Point; 2]> {
        let [from, to] = self.corners();
        let mut enters = 0f64;
        let mut leaves = 1f64;
        for side in 0..2 {
            let change = b[side] - a[side];
            let low = from[side] - EPSILON - a[side];
            let high = to[side] + EPSILON - a[side];
            if change != 0.0 {
                enters = enters.max((low / change).min(high / change));
                leaves = leaves.min((low / change).max(high / change));
            } else if low > 0.0 || high < 0.0 {
                return None;
            }
        }
        let at = |share: f64| self.clamped([0, 1].map(|side| a[side] + share * (b[side] - a[side])));
        (enters <= leaves).then(|| [at(enters), at(leaves)])
    }
}

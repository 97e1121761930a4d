//! Axes, and their round ticks.

use treelab_engine::text::{exact, rounded};

/// How an axis is widened to suit the cells or dots that it lands on. It is never narrowed.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Snap {
    Free,
    /// Ticks at round distances from the origin, each in the middle of a row, and so evenly spaced.
    Ticks {
        origin: f64,
    },
    /// `pitch` becomes a whole number of dots, so that a regular grid looks regular. `edge` falls between two
    /// cells, where a tint can end exactly.
    Lattice {
        pitch: Option<f64>,
        edge: Option<f64>,
    },
    /// The axis snaps as for a lattice, but bars take whole columns. One of them is centred on `middle`.
    Bars {
        pitch: f64,
        middle: f64,
    },
    /// A unit is one cell, for a diagram that is mostly text. Such an axis is not drawn.
    Cells,
}

/// `min` and `max` are plot coordinates: on a logarithmic axis, the base-10 logarithms of the values.
#[derive(Debug, Clone, PartialEq)]
pub struct Axis {
    pub label: String,
    pub log: bool,
    /// Whether only whole numbers mean anything.
    pub counts: bool,
    pub min: f64,
    pub max: f64,
    pub snap: Snap,
    /// Whether it is drawn, with its ticks.
    pub shown: bool,
}

impl Axis {
    /// The axis that holds the coordinates, with `margin` of its length to spare at each end.
    pub fn around(label: &str, coordinates: impl IntoIterator<Item = f64>, margin: f64) -> Self {
        let finite = coordinates.into_iter().filter(|at| at.abs() < 1e300);
        let (min, max) = finite
            .fold(None, |ends, at| Some(ends.map_or((at, at), |(min, max): (f64, f64)| (min.min(at), max.max(at)))))
            .unwrap_or((0.0, 1.0));
        let flat = max - min <= 1e-12 * max.abs().max(1e-280);
        let spare = if flat { (0.01 * max.abs()).max(0.5) } else { margin * (max - min) };
        Self {
            label: label.into(),
            log: false,
            counts: false,
            min: min - spare,
            max: max + spare,
            snap: Snap::Free,
            shown: true,
        }
    }

    /// Does what [`Axis::around`] does, for coordinates that are logarithms.
    pub fn around_logs(label: &str, coordinates: impl IntoIterator<Item = f64>, margin: f64) -> Self {
        Self { log: true, ..Self::around(label, coordinates, margin) }
    }

    pub fn cells(count: usize) -> Self {
        Self { snap: Snap::Cells, shown: false, ..Self::around("", [0.0, count as f64], 0.0) }
    }

    pub fn ends(&self) -> [f64; 2] {
        [self.min, self.max]
    }

    pub fn span(&self) -> f64 {
        self.max - self.min
    }

    pub fn coordinate(&self, value: f64) -> f64 {
        if self.log { value.log10() } else { value }
    }

    pub fn value(&self, coordinate: f64) -> f64 {
        if self.log { 10f64.powf(coordinate) } else { coordinate }
    }

    /// Returns the coordinate's position, from 0 at the axis's start to 1 at its end.
    pub fn share(&self, coordinate: f64) -> f64 {
        (coordinate - self.min) / (self.max - self.min)
    }

    pub fn at_share(&self, share: f64) -> f64 {
        self.min + share * (self.max - self.min)
    }

    /// Returns at most `most` round values, as (coordinate, label).
    pub fn ticks(&self, most: usize) -> Vec<(f64, String)> {
        let most = most.max(2);
        let inside = |values: Vec<f64>| -> Vec<f64> {
            values
                .into_iter()
                .filter(|value| (-1e-9..=1.0 + 1e-9).contains(&self.share(self.coordinate(*value))))
                .collect()
        };
        let values = if self.log && self.max - self.min > 0.7 {
            let decades = (self.min.floor() as i32).max(-300)..=(self.max.ceil() as i32).min(300);
            let at = |mantissas: &[f64], every: i32| {
                let kept = decades.clone().filter(|decade| decade % every == 0);
                inside(
                    kept.flat_map(|decade| mantissas.iter().map(move |mantissa| mantissa * 10f64.powi(decade)))
                        .collect(),
                )
            };
            let choices = [at(&[1.0, 1.5, 2.0, 3.0, 5.0, 7.0], 1), at(&[1.0, 2.0, 5.0], 1)]
                .into_iter()
                .chain((1..=300).map(|every| at(&[1.0], every)));
            choices.into_iter().find(|values| values.len() <= most).unwrap_or_default()
        } else {
            let low = self.value(self.min);
            let high = self.value(self.max);
            let unit = 10f64.powf(((high - low) / most as f64).log10().floor());
            let multiples =
                |step: f64| inside((0..=10 * most + 1).map(|at| ((low / step).floor() + at as f64) * step).collect());
            [1.0, 2.0, 5.0, 10.0, 20.0]
                .into_iter()
                .map(|by| multiples(by * unit))
                .find(|values| values.len() <= most)
                .unwrap_or_default()
        };
        let values = values.into_iter().filter(|value| !self.counts || (value - value.round()).abs() < 1e-6);
        values.map(|value| (self.coordinate(value), tick_label(value))).collect()
    }
}

/// A round value, without the rounding error that making it left.
pub(super) fn tick_label(value: f64) -> String {
    match rounded(value, 14) {
        round if round != 0.0 && (round.abs() < 1e-3 || round.abs() >= 1e7) => format!("{round:e}"),
        round => exact(round),
    }
}

//! An axis fitted to its cells, with its ticks.

use crate::axis::tick_label;
use crate::{Axis, Resolution, Snap};

/// Ticks as (coordinate, label).
pub type Ticks = Vec<(f64, String)>;

/// `direction` is 0 across and 1 up.
pub fn fitted(axis: &Axis, cells: u16, direction: usize, resolution: Resolution) -> (Axis, Ticks) {
    let count = f64::from(cells.max(2));
    let with_scale = |per_cell: f64, min: f64| Axis { min, max: min + count * per_cell, ..axis.clone() };
    let centred = |per_cell: f64| axis.min.midpoint(axis.max) - 0.5 * count * per_cell;
    let aligned = |per_cell: f64, edge: f64| {
        with_scale(per_cell, edge - ((edge - centred(per_cell)) / per_cell).round() * per_cell)
    };
    // The least length of a cell at which the pitch is a whole number of parts of it, with one cell spare for aligning.
    let least = axis.span() / (count - 1.0);
    let whole = |pitch: Option<f64>, parts: f64| match pitch.map(|pitch| (pitch, pitch / least * parts)) {
        Some((pitch, steps)) if steps >= 1.0 => pitch * parts / (steps + 1e-9).floor(),
        _ => least,
    };
    let axis = match axis.snap {
        Snap::Free => axis.clone(),
        Snap::Ticks { origin } => match on_rows(axis, origin, cells.into()) {
            Some(fitted) => return fitted,
            None => axis.clone(),
        },
        Snap::Cells => with_scale(1.0, centred(1.0).ceil()),
        Snap::Bars { .. } | Snap::Lattice { .. } if resolution == Resolution::Smooth => axis.clone(),
        Snap::Bars { pitch, middle } => {
            let per_cell = whole(Some(pitch), 1.0);
            aligned(per_cell, middle - 0.5 * (pitch - per_cell).max(per_cell))
        }
        Snap::Lattice { pitch, edge } => {
            let per_cell = whole(pitch, resolution.dots()[direction]);
            aligned(per_cell, edge.unwrap_or(centred(per_cell)))
        }
    };
    let most = usize::from(if direction == 0 { (cells / 7).max(3) } else { (cells / 3).min(7) });
    // One tick gives no scale.
    let choices = [most, most + 2, cells.into()].into_iter().take(if axis.shown { 3 } else { 0 });
    let ticks = choices.map(|most| axis.ticks(most)).find(|ticks| ticks.len() > 1).unwrap_or_default();
    (axis, ticks)
}

/// Rows numbered upwards from the origin's, with a tick on every `rows_per_tick`-th.
struct TickSpacing {
    step: f64,
    rows_per_tick: i64,
    bottom: i64,
    /// The height of a row, more for a ruling that is harder to read.
    cost: f64,
}

/// The tightest scale that holds the axis and puts round ticks in the middles of rows.
fn on_rows(axis: &Axis, origin: f64, rows: i64) -> Option<(Axis, Ticks)> {
    let [low, high] = axis.ends().map(|end| end - origin);
    let spacing = |step: f64, awkwardness: f64, rows_per_tick: i64| {
        let row = step / rows_per_tick as f64;
        let lowest = (low / row + 0.5).floor() as i64;
        let highest = (high / row - 0.5).ceil() as i64;
        let spare = Some(rows - 1 - highest.saturating_sub(lowest)).filter(|spare| *spare >= 0)?;
        let below = match (lowest, highest) {
            (0, _) => 0,
            (_, 0) => spare,
            _ => spare / 2,
        };
        let bottom = lowest.checked_sub(below)?;
        let ticks = (bottom..bottom.checked_add(rows)?).filter(|row| row % rows_per_tick == 0).count();
        let sparse = if ticks == 2 { 1.0 + 0.03 * rows as f64 } else { 1.0 };
        (ticks > 1).then_some(TickSpacing { step, rows_per_tick, bottom, cost: row * awkwardness * sparse })
    };
    let mantissas = [(1.0, 1.0), (2.0, 1.0), (5.0, 1.0), (4.0, 1.1), (3.0, 1.1), (6.0, 1.1), (8.0, 1.1), (1.5, 1.2)];
    let decade = axis.span().log10().floor() as i32;
    let closest = if rows < 5 { 1 } else { (rows / 6 + 1).clamp(2, 4) };
    let steps = (decade - 2..=decade + 1)
        .flat_map(|power| mantissas.map(|(mantissa, awkwardness)| (mantissa * 10f64.powi(power), awkwardness)));
    let best = steps
        .flat_map(|(step, awkwardness)| {
            (closest..rows.min(12)).filter_map(move |apart| spacing(step, awkwardness, apart))
        })
        .min_by(|a, b| a.cost.total_cmp(&b.cost))?;

    let row = best.step / best.rows_per_tick as f64;
    let decimals = (1.0 - best.step.log10().floor()).clamp(0.0, 15.0) as usize;
    let tick = |at: i64| {
        let value = origin + (at / best.rows_per_tick) as f64 * best.step;
        (value, if origin == 0.0 { tick_label(value) } else { format!("{value:.decimals$}") })
    };
    let ticks = (best.bottom..best.bottom + rows).filter(|at| at % best.rows_per_tick == 0).map(tick).collect();
    let min = origin + (best.bottom as f64 - 0.5) * row;
    Some((Axis { min, max: min + rows as f64 * row, ..axis.clone() }, ticks))
}

//! A lattice's nodes as dots, or as a density where dots would beat against the medium's own grid.

use super::builder::SceneBuilder;
use super::plot::Plot;
use crate::{Cloud, ColourRole, Dot, Fill, Item, Marker, Point, Resolution};

/// Nodes closer than this many dots run together.
const CLOSEST: f64 = 1.99;
/// Rounding a slanting row to the dots needs more room than an upright one.
const CLOSEST_SLANTING: f64 = 2.2;
const SHADES: f64 = 16.0;

pub(super) fn draw(builder: &mut SceneBuilder, plot: &Plot, role: ColourRole, cloud: &Cloud) {
    let resolution = builder.medium.resolution;
    let scale = plot.scale();
    let placed = |nodes: &[Dot]| -> Vec<Dot> {
        nodes.iter().filter_map(|node| Some(Dot { at: plot.inside(node.at)?, ..*node })).collect()
    };
    let others = placed(&cloud.others);
    let paying = placed(&cloud.paying);
    let in_dots = |step: &Point| [0, 1].map(|side| step[side] * scale[side] * resolution.dots()[side]);
    let moves: Vec<Point> = cloud.moves.iter().map(in_dots).collect();
    let spacing = match moves[..] {
        [only] => only[0].hypot(only[1]),
        [a, b] => [(1.0, 0.0), (0.0, 1.0), (1.0, 1.0), (1.0, -1.0)]
            .map(|(i, j)| (i * a[0] + j * b[0]).hypot(i * a[1] + j * b[1]))
            .into_iter()
            .fold(f64::INFINITY, f64::min),
        // More factors than two make no lattice in the plane, so the nodes' mean distance stands in.
        _ => {
            let dots = f64::from(plot.area.area()) * resolution.dots()[0] * resolution.dots()[1];
            0.6 * (dots / (others.len() + paying.len()).max(1) as f64).sqrt()
        }
    };
    let upright = moves.iter().all(|step| step[0] == 0.0 || step[1] == 0.0);
    // Characters have space around them, which dots lack.
    let slack = if resolution == Resolution::Dots([1, 1]) { 1.0 } else { 0.0 };
    if cloud.merged || spacing + slack < if upright { CLOSEST } else { CLOSEST_SLANTING } {
        // The density has a colour, so that more colour means likelier on any background.
        return density(builder, plot, ColourRole::Accent, cloud);
    }
    let peak = cloud.others.iter().chain(&cloud.paying).map(|node| node.weight).fold(f64::MIN_POSITIVE, f64::max);
    for (role, mut dots) in [(role, others), (ColourRole::Paying, paying)] {
        dots.iter_mut().for_each(|dot| dot.weight = (dot.weight / peak).sqrt());
        builder.add(Item::Dots(role, Marker::Speck { spacing: spacing / resolution.dots()[0] }, dots));
    }
}

/// Probability on an even grid of samples that reaches past the plot, so that its edges are not dimmed.
struct Field {
    size: [usize; 2],
    values: Vec<f64>,
}

impl Field {
    /// Shares the mass among the four samples around the place.
    fn deposit(&mut self, at: Point, mass: f64) {
        if (0..2).all(|side| (0.0..self.size[side] as f64 - 1.0).contains(&at[side])) {
            let first = at[1] as usize * self.size[0] + at[0] as usize;
            let [right, down] = at.map(f64::fract);
            for (row, share) in [(first, 1.0 - down), (first + self.size[0], down)] {
                self.values[row] += mass * share * (1.0 - right);
                self.values[row + 1] += mass * share * right;
            }
        }
    }

    fn blur(&mut self, side: usize, deviation: f64, reach: usize) {
        let taps: Vec<f64> =
            (0..=2 * reach).map(|at| (-0.5 * ((at as f64 - reach as f64) / deviation).powi(2)).exp()).collect();
        let stride = if side == 0 { 1 } else { self.size[0] };
        let mut blurred = vec![0.0; self.values.len()];
        let inner = self.values.len() - 2 * reach * stride;
        for (offset, tap) in taps.iter().enumerate() {
            let sums = blurred[reach * stride..][..inner].iter_mut();
            sums.zip(&self.values[offset * stride..]).for_each(|(sum, value)| *sum += tap * value);
        }
        self.values = blurred;
    }
}

fn density(builder: &mut SceneBuilder, plot: &Plot, role: ColourRole, cloud: &Cloud) {
    let per_cell: [usize; 2] = if builder.medium.resolution == Resolution::Smooth { [3, 6] } else { [1, 2] };
    let corner = plot.corners()[0];
    let scale = plot.scale();
    let shown = [usize::from(plot.area.width) * per_cell[0], usize::from(plot.area.height) * per_cell[1]];
    // A bell a little over half a step wide leaves under 1% of the lattice's ripple.
    let step = |side: usize| cloud.moves.iter().map(|step| step[side].powi(2)).sum::<f64>().sqrt();
    let least = if cloud.merged { 1.5 } else { 0.5 };
    let deviation = [0, 1].map(|side| (0.55 * step(side) * scale[side] * per_cell[side] as f64).clamp(least, 16.0));
    let reach = deviation.map(|deviation| (3.0 * deviation).ceil() as usize);
    let size = [0, 1].map(|side| shown[side] + 2 * reach[side]);
    let [others, paying] = [&cloud.others, &cloud.paying].map(|nodes| {
        let mut field = Field { size, values: vec![0.0; size[0] * size[1]] };
        for node in nodes {
            let place = plot.place(node.at);
            let swatch = |side: usize| (place[side] - corner[side]) * per_cell[side] as f64 + reach[side] as f64 - 0.5;
            field.deposit([swatch(0), swatch(1)], node.weight);
        }
        (0..2).for_each(|side| field.blur(side, deviation[side], reach[side]));
        field.values
    });

    let index = |column: usize, row: usize| (row + reach[1]) * size[0] + column + reach[0];
    let all = (0..shown[1]).flat_map(|row| (0..shown[0]).map(move |column| index(column, row)));
    let peak = all.map(|at| others[at] + paying[at]).fold(f64::MIN_POSITIVE, f64::max);
    // For the others and then the paying nodes, the boxes of each shade.
    let mut boxes = [0, 1].map(|_| vec![Vec::new(); SHADES as usize + 1]);
    let place = |column: usize, row: usize| {
        [corner[0] + column as f64 / per_cell[0] as f64, corner[1] + row as f64 / per_cell[1] as f64]
    };
    for row in 0..shown[1] {
        let shade =
            |at: usize| (paying[at] > others[at], (((others[at] + paying[at]) / peak).sqrt() * SHADES) as usize);
        let shades: Vec<(bool, usize)> = (0..shown[0]).map(|column| shade(index(column, row))).collect();
        let mut column = 0;
        for run in shades.chunk_by(PartialEq::eq) {
            boxes[usize::from(run[0].0)][run[0].1].push([place(column, row), place(column + run.len(), row + 1)]);
            column += run.len();
        }
    }
    builder.add(Item::Area(role, Fill::Shade(0.0), vec![plot.corners()]));
    for (role, shades) in [role, ColourRole::Paying].into_iter().zip(boxes) {
        for (shade, boxes) in shades.into_iter().enumerate().skip(1).filter(|(_, boxes)| !boxes.is_empty()) {
            builder.add(Item::Area(role, Fill::Shade(shade as f64 / SHADES), boxes));
        }
    }
}

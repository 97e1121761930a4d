//! A panel's marks, moved into its cells and cut to them.

use super::builder::SceneBuilder;
use super::cloud;
use super::labels::LabelPlacer;
use super::plot::Plot;
use crate::{Anchor, ColourRole, Dot, Fill, Item, Marker, Panel, Point, Resolution, Shape, Stroke, StyledText};
use ratatui::layout::Rect;
use treelab_engine::numeric::last_passing;

pub(super) fn draw(builder: &mut SceneBuilder, panel: &Panel, plot: &Plot, overhead: Rect, corner: &[StyledText]) {
    let first = builder.scene.items.len();
    let resolution = builder.medium.resolution;
    let [[left, top], [right, bottom]] = plot.corners();
    for (role, shape) in &panel.marks {
        match shape {
            Shape::Line(stroke, points) => line(builder, plot, *role, *stroke, points),
            Shape::Dots(marker, points) => {
                let dots = points.iter().filter_map(|point| Some(Dot { at: plot.inside(*point)?, weight: 1.0 }));
                builder.add(Item::Dots(*role, *marker, dots.collect()));
            }
            Shape::Cloud(nodes) => cloud::draw(builder, plot, *role, nodes),
            Shape::Area(fill, boxes) => {
                builder.add(Item::Area(*role, *fill, boxes.iter().filter_map(|corners| plot.boxed(*corners)).collect()))
            }
            Shape::Bars(fill, bars) => {
                let parted = bars.iter().filter_map(|bar| plot.boxed(narrowed(*bar, plot.scale()[0], resolution)));
                builder.add(Item::Area(*role, *fill, parted.collect()));
            }
            Shape::Region(holds) => builder.add(Item::Area(*role, Fill::Tint, region(plot, holds, resolution))),
            Shape::Horizontal(y, _) => {
                let ends = plot.inside([plot.x.min, *y]).map(|[_, y]| [[left, y], [right, y]]);
                builder.scene.items.extend(ends.map(|ends| Item::Rule(*role, ends)));
            }
            Shape::Vertical(x, _) => {
                let ends = plot.inside([*x, plot.y.min]).map(|[x, _]| [[x, top], [x, bottom]]);
                builder.scene.items.extend(ends.map(|ends| Item::Rule(*role, ends)));
            }
            Shape::Label(at, place @ (Anchor::Starting | Anchor::Ending), text, emphasis) => {
                let [x, y] = plot.place(*at);
                let width = builder.medium.width(text) as f64;
                let start = if *place == Anchor::Starting { x } else { x - width };
                if plot.holds([start, y]) && plot.holds([start + width, y]) {
                    let y = y.clamp(top + 0.4, bottom - 0.4);
                    builder.write([start, y], &StyledText { text: text.clone(), role: *role, emphasis: *emphasis });
                }
            }
            Shape::Label(..) | Shape::Flag(..) => {}
        }
    }
    // The labels that look for a free spot come last, when all that they must avoid is there.
    let mut placer = LabelPlacer::new(plot, &builder.scene.items[first..]);
    placer.head(builder, corner);
    let mut levels = Vec::new();
    let mut flag = "";
    for (_, shape) in &panel.marks {
        match shape {
            Shape::Horizontal(y, _) => levels.push(*y),
            Shape::Flag(_, _, label) if !label.is_empty() => flag = label,
            _ => {}
        }
    }
    for (role, shape) in &panel.marks {
        match shape {
            Shape::Horizontal(y, text) if !text.is_empty() => {
                placer.label_horizontal(builder, *y, &levels, StyledText::new(text, *role).bold())
            }
            Shape::Vertical(x, text) if !text.is_empty() => {
                placer.label_vertical(builder, *x, StyledText::new(text, *role).bold())
            }
            Shape::Label(at, place, text, emphasis) => {
                let words = StyledText { text: text.clone(), role: *role, emphasis: *emphasis };
                match place {
                    Anchor::Starting | Anchor::Ending => {}
                    Anchor::Overhead => placer.reading(builder, *at, overhead, flag, words),
                    Anchor::Above | Anchor::Below | Anchor::After => placer.label(builder, *at, *place, words),
                }
            }
            _ => {}
        }
    }
}

fn line(builder: &mut SceneBuilder, plot: &Plot, role: ColourRole, stroke: Stroke, points: &[Option<Point>]) {
    let mut beyond: Vec<(i64, char)> = Vec::new();
    for run in points.split(|point| point.is_none_or(|[x, y]| x.is_nan() || y.is_nan())) {
        let places: Vec<Point> = run.iter().flatten().map(|point| plot.place(*point)).collect();
        if let [only] = places[..]
            && plot.holds(only)
        {
            let dot = Dot { at: plot.clamped(only), weight: 1.0 };
            let is_curve = stroke == Stroke::Solid;
            builder.add(if is_curve {
                Item::Dots(role, Marker::Node, vec![dot])
            } else {
                Item::Path(role, stroke, vec![dot.at; 2])
            });
        }
        let mut paths: Vec<Vec<Point>> = Vec::new();
        for pair in places.windows(2) {
            match (plot.clipped(pair[0], pair[1]), paths.last_mut()) {
                (Some([_, end]), Some(path)) if plot.holds(pair[0]) => path.push(end),
                (Some(ends), _) => paths.push(ends.into()),
                (None, _) => {}
            }
        }
        builder.scene.items.extend(paths.into_iter().map(|path| Item::Path(role, stroke, path)));
        let top = f64::from(plot.area.y);
        let outside = places.iter().filter(|place| !plot.holds(**place) && plot.holds([place[0], top]));
        beyond.extend(outside.map(|place| (plot.clamped(*place)[0] as i64, if place[1] < top { '▲' } else { '▼' })));
    }
    beyond.sort_unstable();
    beyond.dedup();
    for (column, sign) in beyond.into_iter().filter(|_| stroke == Stroke::Solid) {
        let row = if sign == '▲' { plot.area.y } else { plot.area.bottom() - 1 };
        builder.is_cut = true;
        builder.write([column as f64, f64::from(row) + 0.5], &StyledText::new(sign, role));
    }
}

/// A bar with a gap at its sides. In cells that is one column, and only where every bar gets the same.
fn narrowed([from, to]: [Point; 2], scale: f64, resolution: Resolution) -> [Point; 2] {
    let columns = (to[0] - from[0]) * scale;
    let gap = match resolution {
        Resolution::Smooth if columns > 0.5 => 0.16 * columns,
        Resolution::Dots(_) if columns > 1.5 && (columns - columns.round()).abs() < 1e-6 => 1.0,
        _ => 0.0,
    };
    [[from[0] + 0.5 * gap / scale, from[1]], [to[0] - 0.5 * gap / scale, to[1]]]
}

/// Returns thin vertical boxes that cover the region. The region is taken to begin or end at most once within a row.
fn region(plot: &Plot, holds: &dyn Fn(Point) -> bool, resolution: Resolution) -> Vec<[Point; 2]> {
    const PARTS_OF_A_ROW: usize = 32;
    let [[left, top], _] = plot.corners();
    let per_column = if resolution == Resolution::Smooth { 8 } else { 1 };
    let width = 1.0 / f64::from(per_column);
    let mut boxes = Vec::new();
    for start in (0..u32::from(plot.area.width) * per_column).map(|slice| left + f64::from(slice) * width) {
        let height = |part: usize| top + part as f64 / PARTS_OF_A_ROW as f64;
        let inside = |part: usize| holds(plot.point_at([start + 0.5 * width, height(part)]));
        let last = usize::from(plot.area.height) * PARTS_OF_A_ROW;
        let mut is_inside = inside(0);
        let mut edges = if is_inside { vec![0] } else { Vec::new() };
        for part in (PARTS_OF_A_ROW..=last).step_by(PARTS_OF_A_ROW) {
            if inside(part) != is_inside {
                edges.push(last_passing(part - PARTS_OF_A_ROW, part, |part| inside(part) == is_inside));
                is_inside = !is_inside;
            }
        }
        edges.extend(is_inside.then_some(last));
        boxes.extend(edges.chunks(2).map(|ends| [[start, height(ends[0])], [start + width, height(ends[1])]]));
    }
    boxes
}

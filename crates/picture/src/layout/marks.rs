//! A panel's marks, moved into its cells and cut to them.

use super::cloud;
use super::draft::Draft;
use super::labels::Vacancies;
use super::plot::Plot;
use crate::{Dot, Fill, Grain, Ink, Item, Panel, Pip, Place, Point, Shape, Stroke, Words};
use ratatui::layout::Rect;
use treelab_engine::numeric::last_passing;

pub(super) fn draw(draft: &mut Draft, panel: &Panel, plot: &Plot, overhead: Rect, corner: &[Words]) {
    let (first, grain) = (draft.scene.items.len(), draft.medium.grain);
    let [[left, top], [right, bottom]] = plot.corners();
    for (ink, shape) in &panel.marks {
        match shape {
            Shape::Line(stroke, points) => line(draft, plot, *ink, *stroke, points),
            Shape::Dots(pip, points) => {
                let dots = points.iter().filter_map(|point| Some(Dot { at: plot.inside(*point)?, weight: 1.0 }));
                draft.add(Item::Dots(*ink, *pip, dots.collect()));
            }
            Shape::Cloud(nodes) => cloud::draw(draft, plot, *ink, nodes),
            Shape::Area(fill, boxes) => {
                draft.add(Item::Area(*ink, *fill, boxes.iter().filter_map(|corners| plot.boxed(*corners)).collect()))
            }
            Shape::Bars(fill, bars) => {
                let parted = bars.iter().filter_map(|bar| plot.boxed(narrowed(*bar, plot.scale()[0], grain)));
                draft.add(Item::Area(*ink, *fill, parted.collect()));
            }
            Shape::Region(holds) => draft.add(Item::Area(*ink, Fill::Tint, region(plot, holds, grain))),
            Shape::Level(y, _) => {
                let ends = plot.inside([plot.x.min, *y]).map(|[_, y]| [[left, y], [right, y]]);
                draft.scene.items.extend(ends.map(|ends| Item::Rule(*ink, ends)));
            }
            Shape::Upright(x, _) => {
                let ends = plot.inside([*x, plot.y.min]).map(|[x, _]| [[x, top], [x, bottom]]);
                draft.scene.items.extend(ends.map(|ends| Item::Rule(*ink, ends)));
            }
            Shape::Label(at, place @ (Place::Starting | Place::Ending), text, emphasis) => {
                let ([x, y], width) = (plot.place(*at), draft.medium.width(text) as f64);
                let start = if *place == Place::Starting { x } else { x - width };
                if plot.holds([start, y]) && plot.holds([start + width, y]) {
                    let y = y.clamp(top + 0.4, bottom - 0.4);
                    draft.write([start, y], &Words { text: text.clone(), ink: *ink, emphasis: *emphasis });
                }
            }
            Shape::Label(..) | Shape::Flag(..) => {}
        }
    }
    // The labels that look for a free spot come last, when all that they must avoid is there.
    let mut vacancies = Vacancies::new(plot, &draft.scene.items[first..]);
    vacancies.head(draft, corner);
    let (mut levels, mut flag) = (Vec::new(), "");
    for (_, shape) in &panel.marks {
        match shape {
            Shape::Level(y, _) => levels.push(*y),
            Shape::Flag(_, _, label) if !label.is_empty() => flag = label,
            _ => {}
        }
    }
    for (ink, shape) in &panel.marks {
        match shape {
            Shape::Level(y, text) if !text.is_empty() => {
                vacancies.name_level(draft, *y, &levels, Words::new(text, *ink).bold())
            }
            Shape::Upright(x, text) if !text.is_empty() => {
                vacancies.name_upright(draft, *x, Words::new(text, *ink).bold())
            }
            Shape::Label(at, place, text, emphasis) => {
                let words = Words { text: text.clone(), ink: *ink, emphasis: *emphasis };
                match place {
                    Place::Starting | Place::Ending => {}
                    Place::Overhead => vacancies.reading(draft, *at, overhead, flag, words),
                    Place::Above | Place::Below | Place::After => vacancies.label(draft, *at, *place, words),
                }
            }
            _ => {}
        }
    }
}

fn line(draft: &mut Draft, plot: &Plot, ink: Ink, stroke: Stroke, points: &[Option<Point>]) {
    let mut beyond: Vec<(i64, char)> = Vec::new();
    for run in points.split(|point| point.is_none_or(|[x, y]| x.is_nan() || y.is_nan())) {
        let places: Vec<Point> = run.iter().flatten().map(|point| plot.place(*point)).collect();
        if let [only] = places[..]
            && plot.holds(only)
        {
            let dot = Dot { at: plot.pulled_in(only), weight: 1.0 };
            let is_curve = stroke == Stroke::Solid;
            draft.add(if is_curve {
                Item::Dots(ink, Pip::Node, vec![dot])
            } else {
                Item::Path(ink, stroke, vec![dot.at; 2])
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
        draft.scene.items.extend(paths.into_iter().map(|path| Item::Path(ink, stroke, path)));
        let top = f64::from(plot.area.y);
        let outside = places.iter().filter(|place| !plot.holds(**place) && plot.holds([place[0], top]));
        beyond.extend(outside.map(|place| (plot.pulled_in(*place)[0] as i64, if place[1] < top { '▲' } else { '▼' })));
    }
    beyond.sort_unstable();
    beyond.dedup();
    for (column, sign) in beyond.into_iter().filter(|_| stroke == Stroke::Solid) {
        let row = if sign == '▲' { plot.area.y } else { plot.area.bottom() - 1 };
        draft.is_cut = true;
        draft.write([column as f64, f64::from(row) + 0.5], &Words::new(sign, ink));
    }
}

/// A bar with a gap at its sides. In cells that is one column, and only where every bar gets the same.
fn narrowed([from, to]: [Point; 2], scale: f64, grain: Grain) -> [Point; 2] {
    let columns = (to[0] - from[0]) * scale;
    let gap = match grain {
        Grain::Smooth if columns > 0.5 => 0.16 * columns,
        Grain::Dots(_) if columns > 1.5 && (columns - columns.round()).abs() < 1e-6 => 1.0,
        _ => 0.0,
    };
    [[from[0] + 0.5 * gap / scale, from[1]], [to[0] - 0.5 * gap / scale, to[1]]]
}

/// Thin upright boxes that cover the region. Within a row it is taken to begin or end at most once.
fn region(plot: &Plot, holds: &dyn Fn(Point) -> bool, grain: Grain) -> Vec<[Point; 2]> {
    const PARTS_OF_A_ROW: usize = 32;
    let ([[left, top], _], per_column) = (plot.corners(), if grain == Grain::Smooth { 8 } else { 1 });
    let (width, mut boxes) = (1.0 / f64::from(per_column), Vec::new());
    for start in (0..u32::from(plot.area.width) * per_column).map(|slice| left + f64::from(slice) * width) {
        let height = |part: usize| top + part as f64 / PARTS_OF_A_ROW as f64;
        let inside = |part: usize| holds(plot.point_at([start + 0.5 * width, height(part)]));
        let (last, mut is_inside) = (usize::from(plot.area.height) * PARTS_OF_A_ROW, inside(0));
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

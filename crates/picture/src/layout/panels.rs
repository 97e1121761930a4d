//! Where the panels go, with their headings and axes.

use super::builder::{Hotspot, SceneBuilder, indented};
use super::marks;
use super::plot::Plot;
use super::scale::{Ticks, fitted};
use crate::{Arrangement, ColourRole, Extent, Item, Panel, Picture, Point, Shape, Stroke, StyledText};
use ratatui::layout::{Constraint, Direction, Layout, Rect};

/// A strip needs three rows for its curve, and with five it can spare one for a heading.
const LEAST_STRIP: u16 = 3;
const HEADED_STRIP: u16 = 5;
/// The columns of the notice that there are more strips.
const NOTICE: u16 = 31;
/// From this height, ticks' labels have a row of their own under the axis.
const ROOMY: u16 = 15;

/// `spare` is a part of a row nearby, for a notice. Returns what is left of it.
pub(super) fn draw(builder: &mut SceneBuilder, picture: &Picture, area: Rect, mut spare: Rect) -> Rect {
    match picture.arrangement {
        Arrangement::Strips { selected } => strips(builder, &picture.panels, selected, area, &mut spare),
        Arrangement::Columns => separate(builder, &picture.panels, Direction::Horizontal, area),
        Arrangement::Rows => separate(builder, &picture.panels, Direction::Vertical, area),
    }
    spare
}

fn axis_rows(panel: &Panel, area: Rect) -> u16 {
    match panel.x.shown {
        false => 0,
        true if area.height < ROOMY => 1,
        true => 2,
    }
}

/// The columns left of a plot: its ticks' labels, and the line.
fn gutter(builder: &SceneBuilder, panel: &Panel, ticks: &Ticks) -> u16 {
    let labels = ticks.iter().map(|(_, label)| label).chain([&panel.x.label]);
    if panel.y.shown { labels.map(|label| builder.medium.width(label) as u16).max().unwrap_or(0) + 1 } else { 0 }
}

/// The parts on as few lines as they fit.
fn packed<'a>(builder: &SceneBuilder, parts: &'a [StyledText], width: u16) -> Vec<Vec<&'a StyledText>> {
    let mut lines: Vec<Vec<&StyledText>> = Vec::new();
    let mut used = 0;
    for part in parts {
        let size = builder.medium.width(&part.text);
        match lines.last_mut() {
            Some(line) if used + size <= width.into() => line.push(part),
            _ => {
                lines.push(vec![part]);
                used = 0;
            }
        }
        used += size + 2;
    }
    lines
}

/// Returns what is left of the last row written.
fn write_parts(builder: &mut SceneBuilder, parts: &[StyledText], area: Rect) -> Rect {
    let mut rest = Rect::ZERO;
    for (row, line) in area.rows().zip(packed(builder, parts, area.width)) {
        rest = row;
        for part in line {
            rest = indented(rest, builder.write_in(rest, part) + 2);
        }
    }
    rest
}

/// Panels with axes of their own. Equal shares are equal to the cell, so that like panels have like axes.
fn separate(builder: &mut SceneBuilder, panels: &[Panel], direction: Direction, area: Rect) {
    let across = direction == Direction::Horizontal;
    let mut free = if across { area.width } else { area.height };
    let mut shares = 0;
    let spacing = if across { 2 } else { 0 };
    for panel in panels {
        match panel.extent {
            Extent::Cells(cells) => free = free.saturating_sub(cells + spacing),
            Extent::Shares(own) => (free, shares) = (free.saturating_sub(spacing), shares + own),
        }
    }
    let lengths = panels.iter().map(|panel| match panel.extent {
        Extent::Cells(cells) => cells,
        Extent::Shares(own) => (free + spacing) * own / shares,
    });
    let areas = Layout::new(direction, lengths).spacing(spacing).split(area);
    let lines = |builder: &SceneBuilder, of: fn(&Panel) -> &[StyledText], own: usize| {
        let alike = (0..panels.len()).filter(|at| *at == own || (across && panels[*at].extent == panels[own].extent));
        alike.map(|at| packed(builder, of(&panels[at]), areas[at].width).len() as u16).max().unwrap_or(0)
    };
    for (at, (panel, area)) in panels.iter().zip(areas.iter()).enumerate() {
        let [heading, body, lower, footer] = Layout::vertical([
            Constraint::Length(lines(builder, |panel| &panel.heading, at)),
            Constraint::Fill(1),
            Constraint::Length(axis_rows(panel, *area)),
            Constraint::Length(lines(builder, |panel| &panel.footer, at)),
        ])
        .areas(*area);
        if across && at > 0 && !panel.y.shown && !area.is_empty() {
            // Or it would seem to be on its neighbour's axis.
            let x = f64::from(area.x) - 0.5;
            builder.add(Item::Rule(ColourRole::Faint, [[x, area.y.into()], [x, area.bottom().into()]]));
        }
        let overhead = write_parts(builder, &panel.heading, heading);
        write_parts(builder, &panel.footer, footer);
        let (_, ticks) = fitted(&panel.y, body.height, 1, builder.medium.resolution);
        let gutter = gutter(builder, panel, &ticks);
        plot(builder, panel, Frame { body, gutter, overhead, corner: &[], lower, role: ColourRole::Faint });
    }
}

fn strips(builder: &mut SceneBuilder, panels: &[Panel], selected: usize, area: Rect, spare: &mut Rect) {
    let lower_rows = axis_rows(&panels[0], area);
    let mut room = area.height.saturating_sub(lower_rows);
    let scrolls = usize::from(room / LEAST_STRIP).max(1) < panels.len();
    let notice_rows = u16::from(scrolls && spare.width < NOTICE);
    room = room.saturating_sub(notice_rows);
    let count = usize::from(room / LEAST_STRIP).clamp(1, panels.len());
    let first = (selected + 1).min(panels.len()).saturating_sub(count);
    let shown = &panels[first..first + count];
    let height = room / count as u16;
    let heights = std::iter::repeat_n(height, count).chain([lower_rows, notice_rows]);
    let areas = Layout::vertical(heights).split(area);
    if scrolls {
        let more =
            |sign: char, hidden: usize| if hidden == 0 { String::new() } else { format!("{sign} {hidden} more  ") };
        let text = format!("{}{}n scrolls", more('▲', first), more('▼', panels.len() - first - count));
        let place = if notice_rows > 0 { areas[count + 1] } else { *spare };
        *spare = indented(place, builder.write_in(place, &StyledText::new(text, ColourRole::Accent).bold()) + 2);
    }

    let width = usize::from(area.width).saturating_sub(8);
    let naming = if shown.iter().all(|panel| has_free_corner(builder, panel, height, width)) {
        Naming::InCorner
    } else if height >= HEADED_STRIP {
        Naming::Above
    } else {
        Naming::Beside
    };
    let heading_rows = u16::from(naming == Naming::Above);
    let gutters = shown
        .iter()
        .map(|panel| gutter(builder, panel, &fitted(&panel.y, height - heading_rows, 1, builder.medium.resolution).1));
    let gutter = gutters.max().unwrap_or(0);
    let names = panels.iter().filter_map(|panel| panel.heading.first()).flat_map(|name| name_parts(&name.text));
    let longest = names.map(|part| builder.medium.width(part) as u16).fold(9, u16::max);
    let side = if naming == Naming::Beside { longest + 1 } else { 0 };
    for (at, panel) in shown.iter().enumerate() {
        let [strip, beside] = Layout::horizontal([Constraint::Fill(1), Constraint::Length(side)]).areas(areas[at]);
        let [heading, body] = Layout::vertical([Constraint::Length(heading_rows), Constraint::Fill(1)]).areas(strip);
        let overhead = write_parts(builder, &panel.heading, indented(heading, gutter.saturating_sub(1)));
        write_beside(builder, &panel.heading, indented(beside, 1));
        let lower = if at + 1 == count { Rect { width: strip.width, ..areas[count] } } else { Rect::ZERO };
        let role = panel.heading.first().filter(|_| panels.len() > 1).map_or(ColourRole::Faint, |name| name.role);
        let corner = if naming == Naming::InCorner { &panel.heading[..] } else { &[] };
        plot(builder, panel, Frame { body, gutter, overhead, corner, lower, role });
    }
}

/// Where strips have their headings: wherever that takes least from the curves and covers none of them.
#[derive(PartialEq)]
enum Naming {
    InCorner,
    Above,
    Beside,
}

/// Whether the heading fits into the right end of the top row, or of the bottom one, of a plot this large.
fn has_free_corner(builder: &SceneBuilder, panel: &Panel, rows: u16, columns: usize) -> bool {
    let needed: usize = panel.heading.iter().map(|part| builder.medium.width(&part.text) + 2).sum();
    let (y, _) = fitted(&panel.y, rows, 1, builder.medium.resolution);
    let from = panel.x.at_share(1.0 - (needed + 2) as f64 / columns.max(1) as f64);
    let is_free = |row: u16| {
        let [low, high] = [row, row + 1].map(|edge| f64::from(edge) / f64::from(rows));
        let crosses = |[a, b]: [Point; 2]| {
            let [first, second] = [a, b].map(|point| y.share(point[1]).clamp(0.0, 1.0));
            b[0] >= from && first.min(second) <= high && first.max(second) >= low
        };
        panel.marks.iter().all(|(_, shape)| match shape {
            Shape::Line(Stroke::Solid | Stroke::Predicted, line) => {
                let points: Vec<Point> = line.iter().flatten().copied().collect();
                !points.iter().zip(points.iter().skip(1).chain(points.last())).any(|(a, b)| crosses([*a, *b]))
            }
            Shape::Dots(_, points) => !points.iter().any(|point| crosses([*point; 2])),
            _ => true,
        })
    };
    needed == 0 || (needed <= columns && rows > 0 && (is_free(rows - 1) || is_free(0)))
}

/// The pieces between which a scheme's name may break.
fn name_parts(name: &str) -> impl Iterator<Item = &str> {
    name.split_inclusive(['-', '+', ':', ' '])
}

/// A short strip's heading stands beside it, wrapped.
fn write_beside(builder: &mut SceneBuilder, heading: &[StyledText], area: Rect) {
    let mut lines: Vec<StyledText> = Vec::new();
    for part in heading {
        let start = lines.len();
        for piece in name_parts(&part.text) {
            match lines[start..].last_mut() {
                Some(line)
                    if builder.medium.width(&line.text) + builder.medium.width(piece.trim_end())
                        <= area.width.into() =>
                {
                    line.text += piece
                }
                _ => lines.push(StyledText { text: piece.into(), ..*part }),
            }
        }
    }
    let rows = usize::from(area.height);
    if lines.len() > rows && rows > 0 {
        lines[rows - 1].text += "…";
    }
    for (row, line) in area.rows().zip(&lines) {
        builder.write_in(row, &StyledText { text: line.text.trim_end().into(), ..*line });
    }
}

/// The areas that belong to one plot.
struct Frame<'a> {
    /// The plot and its gutter.
    body: Rect,
    gutter: u16,
    /// The part of the heading's row that the heading leaves free.
    overhead: Rect,
    /// A heading that stands inside the plot.
    corner: &'a [StyledText],
    /// The rows of the lower axis.
    lower: Rect,
    role: ColourRole,
}

fn plot(builder: &mut SceneBuilder, panel: &Panel, Frame { body, gutter, overhead, corner, lower, role }: Frame) {
    let area = indented(body, gutter);
    if area.width < 4 || area.height < 2 {
        builder.write_in(body, &StyledText::new("no room; z enlarges", ColourRole::Muted));
        return;
    }
    let (x, x_ticks) = fitted(&panel.x, area.width, 0, builder.medium.resolution);
    let (y, y_ticks) = fitted(&panel.y, area.height, 1, builder.medium.resolution);
    let plot = Plot { area, x, y };
    if panel.y.shown {
        left_axis(builder, &plot, &y_ticks, role);
    }
    if !lower.is_empty() {
        lower_axis(builder, panel, &plot, &x_ticks, lower);
    }
    marks::draw(builder, panel, &plot, overhead, corner);
    let mut curves = panel
        .marks
        .iter()
        .filter(|(role, shape)| matches!((role, shape), (ColourRole::Curve(_), Shape::Line(Stroke::Solid, _))));
    builder.scene.overlaid |= curves.next().is_some_and(|first| curves.any(|other| other.0 != first.0));
    builder.hotspots.extend(panel.click_handler.clone().map(|click_handler| Hotspot { plot, click_handler }));
}

fn left_axis(builder: &mut SceneBuilder, plot: &Plot, ticks: &Ticks, role: ColourRole) {
    let [[left, top], [_, bottom]] = plot.corners();
    let mut heights: Vec<f64> = Vec::new();
    for (at, label) in ticks {
        let height = plot.clamped(plot.place([plot.x.min, *at]))[1];
        if heights.last().is_none_or(|last| last.floor() != height.floor()) {
            let start = [left - 1.0 - builder.medium.width(label) as f64, height.clamp(top + 0.4, bottom - 0.4)];
            builder.write(start, &StyledText::new(label, ColourRole::Text));
            heights.push(height);
        }
    }
    builder.add(Item::Axis(role, [[left, top], [left, bottom]], heights));
}

fn lower_axis(builder: &mut SceneBuilder, panel: &Panel, plot: &Plot, ticks: &Ticks, rows: Rect) {
    let [[left, _], [right, bottom]] = plot.corners();
    let label_row = f64::from(rows.y) + if rows.height > 1 { 1.2 } else { 0.55 };
    let across = |at: f64| Some(plot.inside([at, plot.y.min])?[0]);
    let mut signs = Vec::new();
    let mut labels = Vec::new();
    let mut marked = Vec::new();
    let mut taken: Vec<[f64; 2]> = Vec::new();
    let mut claim = |middle: f64, width: usize| {
        let width = width as f64;
        let start = (middle - 0.5 * width).min(right - width).max(left);
        let [from, to] = [start.round(), start.round() + width];
        let is_free = to <= right && taken.iter().all(|other| to < other[0] || from > other[1]);
        taken.extend(is_free.then_some([from, to]));
        is_free.then_some(start)
    };
    // The latest flag lies on top, so its label has the first claim.
    for (role, shape) in panel.marks.iter().rev() {
        let Shape::Flag(at, sign, label) = shape else { continue };
        let Some(middle) = across(*at) else { continue };
        let mut centre = middle;
        let mut text = label.clone();
        if rows.height == 1 && !label.is_empty() {
            // On the axis itself the label follows the sign, or comes before it at the far end.
            let reach = 0.5 * builder.medium.width(label) as f64;
            let follows = middle + 2.0 * reach + 0.5 <= right;
            (centre, text) = if follows {
                (middle + reach, format!("{sign}{label}"))
            } else {
                (middle - reach, format!("{label}{sign}"))
            };
        } else {
            signs.push(([middle - 0.5, bottom + 0.35], StyledText::new(*sign, *role)));
        }
        if !text.is_empty() {
            labels.extend(
                claim(centre, builder.medium.width(&text)).map(|start| (start, StyledText::new(text, *role).bold())),
            );
        }
    }
    for (middle, label) in ticks.iter().filter_map(|(at, label)| Some((across(*at)?, label))) {
        if let Some(start) = claim(middle, builder.medium.width(label)) {
            labels.push((start, StyledText::new(label, ColourRole::Text)));
            marked.push(middle);
        }
    }
    builder.add(Item::Axis(ColourRole::Faint, [[left, bottom], [right, bottom]], marked));
    signs.iter().rev().for_each(|(at, sign)| builder.write(*at, sign));
    labels.iter().for_each(|(start, words)| builder.write([*start, label_row], words));
    let start = left - 1.0 - builder.medium.width(&panel.x.label) as f64;
    if start >= rows.x.into() {
        builder.write([start, label_row], &StyledText::new(panel.x.label.clone(), ColourRole::Muted));
    }
}

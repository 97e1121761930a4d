//! The Convergence pane.

use crate::app::{App, Glyphs};
use crate::report::{Figure, Stroke};
use crate::session::{Chart, Parity};
use crate::ui::paint::{Hit, Painter, Span, after, below, line};
use crate::ui::plot::Plot;
use ratatui::layout::Rect;

pub fn draw(app: &App, painter: &mut Painter, area: Rect, focused: bool) {
    let (figure, look, view) =
        (Figure::new(app.experiment(), &app.problem, &app.answers), painter.look.clone(), app.view());
    let parity = if view.parity == Parity::All { String::new() } else { format!(", {} n", view.parity) };
    let inside = painter.frame(area, &format!("Convergence: {}{parity}", figure.title), focused);
    let mut rest = legend(painter, inside, &figure);
    let remarks = app.oversized().into_iter().chain(figure.remarks.iter().cloned());
    let remarks: Vec<Span> = remarks
        .map(|text| (text, if view.chart == Chart::Boundary { look.text } else { look.error.not_bold() }))
        .collect();
    let lines: usize = remarks.iter().map(|(text, _)| painter.wrapped(text, rest.width).len()).sum();
    rest.height -= (lines as u16).min(rest.height / 3);
    painter.paragraphs(below(inside, (rest.bottom() - inside.y).into()), &remarks, 0);

    // A rule can only run through the middle of a row, and a curve that meets the limit must be seen to.
    let y = figure.level.as_ref().map_or(figure.y.clone(), |(level, _)| figure.y.centring(*level, Plot::rows(rest)));
    let Some(mut plot) = Plot::new(painter, rest, figure.x.clone(), y) else { return };
    if let Some((level, _)) = figure.level {
        plot.level(painter, level, look.border);
    }
    if let Some(cursor) = figure.cursor {
        plot.upright(painter, cursor, look.border);
        painter.hits.push((plot.area, Hit::Steps(figure.x.clone())));
    }
    plot.curves(painter, &figure.series, app.experiment().selected_index());
    for column in figure.marks.iter().filter_map(|mark| plot.column(*mark)) {
        painter.symbol(column, plot.area.bottom(), '•', look.text);
    }
    if let Some(column) = figure.cursor.and_then(|cursor| plot.column(cursor)) {
        painter.symbol(column, plot.area.bottom(), '▲', look.accent);
    }
}

/// Returns the area below it.
fn legend(painter: &mut Painter, area: Rect, figure: &Figure) -> Rect {
    let look = painter.look.clone();
    let mut entries: Vec<(Span, &str)> = Vec::new();
    for stroke in [Stroke::Solid, Stroke::Dotted, Stroke::Floor] {
        for series in figure.series.iter().filter(|series| series.stroke == stroke) {
            let sample = match stroke {
                Stroke::Solid => (look.swatch(series.colour), look.curve(series.colour)),
                Stroke::Dotted if look.marker(0).is_some() || look.glyphs != Glyphs::Braille => {
                    ("+ +".into(), look.text)
                }
                Stroke::Dotted => (". .".into(), look.text),
                Stroke::Floor => ("_".into(), look.text),
            };
            if !entries.iter().any(|(_, label)| *label == series.label) {
                entries.push((sample, &series.label));
            }
        }
    }
    entries.extend(figure.level.iter().map(|(_, label)| (("─".into(), look.muted), label.as_str())));
    if !figure.marks.is_empty() {
        entries.push((("•".into(), look.text), "Boyle-Lau n"));
    }
    let (mut row, mut rest) = (0, line(area, 0));
    for ((sample, style), label) in entries {
        if painter.width(&sample) + 1 + painter.width(label) > rest.width.into() {
            if row + 1 >= usize::from(area.height / 4).max(1) {
                painter.put(rest, "…", look.muted);
                break;
            }
            (row, rest) = (row + 1, line(area, row + 1));
        }
        rest = after(painter.put(rest, &sample, style), 1);
        rest = after(painter.put(rest, label, look.text), 2);
    }
    below(area, row + 1)
}

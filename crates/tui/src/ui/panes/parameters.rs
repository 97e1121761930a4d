//! The Parameters pane: a row for each term and each scheme.

use crate::app::{App, Row, Target};
use crate::ui::paint::{Hit, Painter, after, line};
use ratatui::layout::Rect;
use treelab_engine::Payoff;
use treelab_session::parameters::{Kind, Parameter};

/// A label that is cut shorter than this says nothing.
const LEAST_LABEL: usize = 5;

/// The columns that the rows need, in steps of four so that a nudge seldom moves the panes.
pub fn width(app: &App) -> u16 {
    let experiment = app.experiment();
    let needed = |row: Row| match row {
        Row::Model(_) => row.label(experiment).len() + 2,
        Row::Value(..) => row.label(experiment).len() + 1 + row.shown(experiment).len(),
    };
    app.rows
        .all(app.experiment())
        .into_iter()
        .map(needed)
        .max()
        .unwrap_or(0)
        .clamp(18, 34)
        .saturating_sub(2)
        .next_multiple_of(4) as u16
        + 2
}

pub fn draw(app: &App, painter: &mut Painter, area: Rect, focused: bool) {
    let inside = painter.frame(area, "Parameters", focused);
    let rows = app.rows.all(app.experiment());
    let experiment = app.experiment();
    let styles = painter.styles.clone();
    let height = usize::from(inside.height);
    let first = (app.rows.index() + 2).min(rows.len()).saturating_sub(height).min(app.rows.index());
    for (at, row) in rows.iter().enumerate().skip(first).take(height) {
        let place = line(inside, at - first);
        let current = focused && at == app.rows.index();
        let style = if current { styles.selected() } else { styles.text };
        painter.hits.push((place, Hit::Fixed(Target::Row(at))));
        if let Row::Model(model) = row {
            let rest = after(painter.put(place, &styles.swatch(*model), styles.curve(*model)), 1);
            painter.put(
                rest,
                &row.label(experiment),
                if *model == experiment.selected_index() { style.bold() } else { style },
            );
            continue;
        }
        if current {
            painter.put(place, &" ".repeat(place.width.into()), style);
        }
        // A long value, such as a barrier, speaks for itself.
        let label = row.label(experiment);
        let mut value = row.shown(experiment);
        if *row == Row::Value(Parameter::PAYOFF, None)
            && experiment.terms.payoff == Payoff::Formula
            && painter.width(&value) > place.width.into()
        {
            value = "a formula".into();
        }
        let room = usize::from(place.width).saturating_sub(painter.width(&value) + 1);
        let speaks = matches!(row, Row::Value(parameter, _) if parameter.kind == Kind::List) || room < LEAST_LABEL;
        if painter.width(&label) <= room || !speaks {
            painter.put(Rect { width: room as u16, ..place }, &label, style);
        }
        painter.put_right(place, &value, style);
    }
    // The first screen does without it.
    if focused && inside.height > 0 && (app.rows.index() > 0 || app.rows.shows_spare() || !app.view().rows.is_empty()) {
        let offer = if app.rows.shows_spare() { " M fewer " } else { " M more " };
        painter.put_right(Rect { y: inside.bottom(), height: 1, ..inside }, offer, styles.muted);
    }
    painter.more(inside, rows.len() > first + height);
}

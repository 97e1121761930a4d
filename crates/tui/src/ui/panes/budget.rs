//! The selected scheme's error at the cursor, split into its causes: signed bars on one scale, and a sentence.

use super::figures::shown;
use super::schemes;
use crate::app::App;
use crate::ui::paint::{Painter, after, below, line};
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Style;
use treelab_engine::Suggestion;
use treelab_engine::analysis::budget::{Budget, main_cause};
use treelab_engine::text::significant;

/// The bars stand in two columns of at most this many: the parts, and then their sum against the error.
pub const ROWS: usize = 4;
/// From this width the table of schemes stands beside the bars.
const WIDE: u16 = 105;
const NAME: usize = 9;
/// Bars are not magnified past this share of the problem's scale, where they would show rounding.
const ROUNDING: f64 = 1e-12;

struct Bar {
    name: String,
    value: Option<f64>,
    style: Style,
}

pub fn draw(app: &App, painter: &mut Painter, area: Rect, focused: bool) {
    let method = app.experiment().selected();
    let steps = app.view().cursor;
    let answer = schemes::budget(app);
    let error = schemes::error(app, method);
    let is_wide = area.width >= WIDE;
    let price = format!(", price {}", shown(schemes::point(app, method).map(|point| point.value), 6));
    let title = format!("Coefficients at n = {steps}: {method}'s error budget{}", if is_wide { "" } else { &price });
    let inside = painter.frame(area, &title, focused);
    if answer == Some(None) {
        let rest = schemes::table(app, painter, inside, focused, Vec::new());
        let why =
            error.filter(|error| *error != 0.0).map(|_| "no formula splits this error; a shows its order".to_owned());
        return schemes::remarks(app, painter, rest, Vec::from_iter(remedy(app)), Vec::from_iter(why));
    }
    let budget = answer.flatten();
    let mut used = 0;
    let names = app.experiment().methods().into_iter().map(|method| method.to_string().len() as u16);
    let table_width = if is_wide { (names.max().unwrap_or(0) + 30).min(inside.width * 2 / 5) } else { 0 };
    if is_wide {
        let rest = schemes::table(app, painter, Rect { width: table_width - 2, ..inside }, focused, Vec::new());
        used = usize::from(inside.height - rest.height);
    }
    used = used.max(bars(app, painter, after(inside, usize::from(table_width) + 1), budget, error));
    let cause =
        budget.filter(|_| error.is_some()).map(|budget| main_cause(&budget, app.problem(), &method, steps, error));
    let first = cause.map(String::from).into_iter().chain(remedy(app)).collect();
    let caveat = budget.and_then(|budget| budget.caveat());
    schemes::remarks(app, painter, below(inside, used), first, Vec::from_iter(caveat));
}

fn remedy(app: &App) -> Option<String> {
    let Suggestion { model, steps, error, .. } = app.suggestion()??;
    let verb = if app.experiment().methods().contains(&model) { "selects" } else { "adds" };
    let count =
        if steps == model.scheme.steps_used(app.view().cursor) { String::new() } else { format!(" at n = {steps}") };
    Some(format!("key S {verb} {model}{count}, error {}", significant(error, 2)))
}

/// Returns the rows that they take.
fn bars(app: &App, painter: &mut Painter, area: Rect, budget: Option<Budget>, error: Option<f64>) -> usize {
    let styles = painter.styles.clone();
    let sum = budget.map(|budget| budget.sum());
    let own = styles.curve(app.experiment().selected_index());
    let (zeros, parts): (Vec<_>, Vec<_>) = budget.iter().flat_map(Budget::parts).partition(|(_, part)| *part == 0.0);
    let rest = error.zip(sum).map(|(error, sum)| error - sum);
    let largest = parts.iter().map(|(_, part)| part.abs()).chain(rest.map(f64::abs)).fold(0.0, f64::max);
    let cause = |name: String, value: Option<f64>| Bar {
        name,
        value,
        style: if value.map(f64::abs) == Some(largest) { styles.text.bold() } else { styles.text },
    };
    let mut first: Vec<Bar> = parts.iter().map(|(name, part)| cause(name.to_string(), Some(*part))).collect();
    let mut second = first.split_off(first.len().min(ROWS));
    second.push(Bar { name: "sum".into(), value: sum, style: own });
    second.push(Bar { name: "measured".into(), value: error, style: own.bold() });
    second.push(cause("rest".into(), rest));

    let scale = [sum, error].into_iter().flatten().map(f64::abs).fold(largest, f64::max);
    let text = formatter(scale, error.unwrap_or(scale));
    let width =
        first.iter().chain(&second).filter_map(|bar| bar.value).map(|value| text(value).len()).fold(8, usize::max);
    let [left, right] = Layout::horizontal([Constraint::Fill(1); 2]).spacing(2).areas(area);
    for (column, bars) in [(left, &first), (right, &second)] {
        for (row, bar) in bars.iter().enumerate() {
            let figure = bar.value.map_or("-".into(), &text);
            let room = painter.put(line(column, row), &format!("{:NAME$}{figure:>width$} ", bar.name), bar.style);
            // Two columns that differ by a cell must still have one scale.
            let reach = usize::from(left.width.min(right.width)).saturating_sub(NAME + width + 2) / 2;
            let role = if bar.style == styles.text { styles.muted } else { bar.style.not_bold() };
            signed_bar(
                painter,
                room,
                reach,
                bar.value.map_or(0.0, |value| value / scale.max(ROUNDING * app.problem().scale())),
                role,
            );
        }
    }
    let mut rows = [first.len(), second.len()];
    if !zeros.is_empty() {
        let names: Vec<String> = zeros.iter().map(|(name, _)| name.to_string()).collect();
        let side = usize::from(first.len() == ROWS);
        painter.put(
            line([left, right][side], rows[side]),
            &format!("{:NAME$}{}", "zero:", names.join(", ")),
            styles.muted,
        );
        rows[side] += 1;
    }
    // An option that has all five parts keeps its rows as n moves, so that the sentence does too.
    if app.problem().has_barriers() || !app.problem().is_single_asset() { rows[0].max(rows[1]) } else { ROWS }
}

/// One number of decimals for all, so that they add up by eye: four digits of the largest, and two of the error.
fn formatter(largest: f64, error: f64) -> impl Fn(f64) -> String {
    let decimals = |size: f64, digits: f64| (digits - 1.0 - size.abs().log10().floor()).max(0.0);
    let places = decimals(largest, 4.0).max(decimals(error, 2.0).min(8.0));
    move |value| match format!("{value:+.*}", places.min(9.0) as usize) {
        _ if places > 9.0 || largest >= 1e7 => significant(value, 3),
        text if text.contains(|digit| ('1'..='9').contains(&digit)) => text,
        zero => zero[1..].into(),
    }
}

/// Draws a bar from a vertical zero line, in half cells. `share` is from −1 to 1, and `reach` is the cells on each
/// side.
fn signed_bar(painter: &mut Painter, area: Rect, reach: usize, share: f64, style: Style) {
    if reach == 0 || area.is_empty() {
        return;
    }
    let halves = (2.0 * reach as f64 * share.abs()).round() as usize;
    let whole = "█".repeat(halves / 2);
    let has_half = halves % 2 == 1;
    if share < 0.0 {
        painter.put(
            after(area, reach - halves.div_ceil(2)),
            &format!("{}{whole}", if has_half { "▐" } else { "" }),
            style,
        );
    } else {
        painter.put(after(area, reach + 1), &format!("{whole}{}", if has_half { "▌" } else { "" }), style);
    }
    painter.put(after(area, reach), "│", painter.styles.muted);
}

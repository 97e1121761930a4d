//! Each scheme at the cursor: its error, and the predicted coefficients beside the measured ones.

use super::{shown, shown_order};
use crate::app::App;
use crate::engine::analysis::expansion;
use crate::engine::text::{exact, number};
use crate::engine::valuation::{self, Method, Quantity, ReferenceKind};
use crate::report::Curve;
use crate::ui::paint::{Column, Painter, Span, after};
use crate::worker::{Answer, Ask, Point, Query};
use ratatui::layout::Rect;

struct Line {
    method: Method,
    point: Option<Point>,
    error: Option<f64>,
    delta_n: Option<f64>,
    order: String,
    theory: Option<f64>,
    pattern: String,
}

pub fn draw(app: &App, painter: &mut Painter, area: Rect, focused: bool) {
    let (experiment, view, look, problem) = (app.experiment(), app.view(), painter.look.clone(), &app.problem);
    let lines: Vec<Line> = experiment.methods().into_iter().map(|method| read(app, method)).collect();
    let predicted = lines.iter().any(|line| line.point.is_some_and(|point| point.expansion.is_some()));
    let title = format!("Coefficients at n = {}{}", view.cursor, if predicted { ": predicted|measured" } else { "" });
    let inside = painter.frame(area, &title, focused);
    let column = |heading: &str, expendable: u8, text: &dyn Fn(&Line) -> String| Column {
        heading: heading.into(),
        cells: lines.iter().map(|line| (text(line), look.text)).collect(),
        expendable,
        left: false,
    };
    let name = |(at, line): (usize, &Line)| {
        let (used, selected) = (line.method.scheme.steps_used(view.cursor), at == experiment.selected_index());
        let raised = if used == view.cursor { String::new() } else { format!(" ({used})") };
        (
            format!("{}{}{raised}", if selected { "►" } else { " " }, line.method),
            if selected { look.curve(at).bold() } else { look.curve(at) },
        )
    };
    let estimated =
        app.answers.limit(problem, view.quantity).is_some_and(|limit| limit.kind == ReferenceKind::Estimate);
    let mut columns = vec![
        Column {
            heading: " scheme".into(),
            cells: lines.iter().enumerate().map(name).collect(),
            expendable: 0,
            left: true,
        },
        column(&view.quantity.to_string(), 1, &|line| shown(line.point.map(|point| point.value), 6)),
        column(if estimated { "error (estimate)" } else { "error" }, 0, &|line| shown(line.error, 5)),
    ];
    if problem.is_single() {
        columns.push(column("Δn", 2, &|line| line.delta_n.map_or("-".into(), |delta| format!("{:.3}", delta + 0.0))));
    }
    // A call's leading term is 1/n, so when room is short its empty 1/√n pair goes first.
    let expendable = if problem.terms().payoff.is_vanilla() { [7, 3, 4] } else { [3, 4, 7] };
    for (term, heading) in ["1/√n", "1/n", "1/n^1.5"].into_iter().enumerate().filter(|_| predicted) {
        let pair = |line: &Line| {
            let expansion = line.point.and_then(|point| point.expansion);
            let measured = expansion.zip(line.error).map(|(expansion, error)| expansion.measured(error)[term]);
            let coefficient = |value: Option<f64>| {
                value.map_or("-".into(), |value| {
                    format!("{:.*}", if value.abs() < 100.0 { 3 } else { 0 }, value).replace("-0.000", "0.000")
                })
            };
            format!(
                "{}|{:<6}",
                coefficient(expansion.map(|expansion| expansion.coefficients()[term])),
                coefficient(measured)
            )
        };
        columns.push(column(&format!("{heading:^13}"), expendable[term], &pair));
    }
    columns.push(column("order (theory)", if predicted { 5 } else { 3 }, &|line| {
        format!("{} ({})", line.order, line.theory.map_or("?".into(), exact))
    }));
    columns.push(column("pattern", 8, &|line| line.pattern.clone()));
    let first = if focused { app.scroll } else { experiment.selected_index() };
    let rest = painter.table(inside, columns, first);
    painter.paragraphs(after(rest, 1), &[remarks(app, painter, &lines[experiment.selected_index()])], app.scroll);
}

fn read(app: &App, method: Method) -> Line {
    let (view, problem) = (app.view(), &app.problem);
    let curve = Curve::new(app.experiment(), problem, method, view.quantity, &app.answers);
    let point = if let Some(Ok(Answer::Point(point))) = app.answer(Ask::Point(method, view.quantity, view.cursor)) {
        Some(*point)
    } else {
        None
    };
    let (order, pattern) = curve.behaviour();
    let theory = method.theoretical_order(problem).filter(|_| view.quantity == Quantity::Price);
    Line {
        method,
        point,
        error: point.zip(curve.limit).map(|(point, limit)| point.value - limit.value),
        delta_n: point.and_then(|_| Query::tree(problem, &method.scheme, view.cursor).ok()).map(|tree| tree.delta_n()),
        order: shown_order(order),
        theory,
        pattern: pattern.map_or("-".into(), |pattern| pattern.to_string()),
    }
}

/// All that there is to say of the selected scheme, the most pressing first.
fn remarks(app: &App, painter: &Painter, line: &Line) -> Span {
    let (view, problem, method) = (app.view(), &app.problem, line.method);
    if let Some(Err(error)) = app.answer(Ask::Point(method, view.quantity, view.cursor)) {
        return (error.to_string(), painter.look.error.not_bold());
    }
    let mut remarks = Vec::new();
    if let Ok(tree) = Query::tree(problem, &method.scheme, view.cursor) {
        let effective =
            |barrier| Some(format!("barrier {barrier} acts at {}", number(tree.effective_barrier(barrier)?)));
        remarks.extend(problem.barriers().iter().filter_map(effective));
    }
    if problem.is_single() {
        remarks.extend(valuation::notes(problem, &method));
    } else if let Some(Ok(Answer::Factors(factors))) = app.answer(Ask::Factors(method.scheme, view.cursor)) {
        remarks.extend(super::audit::reduction(factors));
    }
    if line.pattern != "-" {
        let theory = line.theory.map(|order| format!(", in theory {}", exact(order))).unwrap_or_default();
        remarks.push(format!("{}; measured order {}{theory}", line.pattern, line.order));
    }
    remarks.extend(expansion::caveat(problem, &method).map(String::from));
    remarks.extend(problem.notes().iter().cloned());
    match view.quantity {
        Quantity::Theta => remarks.insert(0, "theta is per year".into()),
        Quantity::Vega | Quantity::Rho => remarks.insert(0, format!("{} is per 1.00", view.quantity)),
        _ => {}
    }
    (if remarks.is_empty() { String::new() } else { format!("{method}: {}", remarks.join("; ")) }, painter.look.text)
}

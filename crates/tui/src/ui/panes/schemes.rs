//! What the budget and the coefficients share: each scheme at the cursor, and remarks on the selected one.

use super::figures::shown;
use crate::app::App;
use crate::ui::paint::{Column, Painter, after};
use ratatui::layout::Rect;
use treelab_engine::Barrier;
use treelab_engine::analysis::budget::{Budget, Cause};
use treelab_engine::lattice::DiscretizedOption;
use treelab_engine::text::number;
use treelab_engine::valuation::{self, Method, MethodNote, PriceCheck, Quantity, ReferenceKind};
use treelab_session::Readout;
use treelab_worker::{Point, computations};

pub fn point(app: &App, method: Method) -> Option<&Point> {
    app.answer(computations::Point { method, quantity: app.view().quantity, steps: app.view().cursor })?.ok()
}

pub fn error(app: &App, method: Method) -> Option<f64> {
    let limit = app.answers.limit(app.problem(), app.view().quantity).filter(|_| method.scheme.has_limit());
    Some(point(app, method)?.value - limit?.value)
}

/// Returns the selected scheme's budget. The outer `None` means that it is still being computed.
pub fn budget(app: &App) -> Option<Option<Budget>> {
    let budget = app.answer(computations::Budget { method: app.experiment().selected(), steps: app.view().cursor })?;
    Some(budget.ok().copied().flatten())
}

/// A column with a cell for each scheme.
pub fn column(app: &App, painter: &Painter, heading: &str, expendable: u8, text: impl Fn(Method) -> String) -> Column {
    let cells = app.experiment().methods().into_iter().map(|method| (text(method), painter.styles.text)).collect();
    Column { heading: heading.into(), cells, expendable, left: false }
}

/// Draws the name, the value and the error, and then `more`. Returns the area that is left.
pub fn table(app: &App, painter: &mut Painter, area: Rect, focused: bool, more: Vec<Column>) -> Rect {
    let experiment = app.experiment();
    let view = app.view();
    let name = |(at, method): (usize, Method)| {
        let used = method.scheme.steps_used(view.cursor);
        let selected = at == experiment.selected_index();
        let raised = if used == view.cursor { String::new() } else { format!(" ({used})") };
        let style = painter.styles.curve(at);
        (format!("{}{method}{raised}", if selected { "►" } else { " " }), if selected { style.bold() } else { style })
    };
    let names = experiment.methods().into_iter().enumerate().map(name).collect();
    let limit = app.answers.limit(app.problem(), view.quantity);
    let is_estimated = limit.is_some_and(|limit| limit.kind == ReferenceKind::Estimate);
    let mut columns = vec![
        Column { heading: " scheme".into(), cells: names, expendable: 0, left: true },
        column(app, painter, &view.quantity.to_string(), 2, |method| {
            shown(point(app, method).map(|point| point.value), 6)
        }),
        column(app, painter, if is_estimated { "error (est.)" } else { "error" }, 0, |method| {
            shown(error(app, method), 5)
        }),
    ];
    columns.extend(more);
    painter.table(area, columns, if focused { app.scroll } else { experiment.selected_index() })
}

/// Writes all that there is to say of the selected scheme: any warning on its price, `first`, what holds in either pane, and `last`.
pub fn remarks(app: &App, painter: &mut Painter, area: Rect, first: Vec<String>, last: Vec<String>) {
    let view = app.view();
    let problem = app.problem();
    let method = app.experiment().selected();
    if let Some(Err(error)) = app.answer(computations::Point { method, quantity: view.quantity, steps: view.cursor }) {
        return painter.paragraphs(after(area, 1), &[(error.to_string(), painter.styles.error.not_bold())], app.scroll);
    }
    let mut remarks = Vec::new();
    if let Some(point) = point(app, method).filter(|_| view.quantity == Quantity::Price) {
        let check = PriceCheck::new(problem, app.answers.limit(problem, Quantity::Price));
        remarks.extend(
            check.warnings(&method, method.scheme.steps_used(view.cursor), point.value).map(|own| own.to_string()),
        );
    }
    remarks.extend(first);
    remarks.extend(app.experiment().default_note(problem));
    match view.quantity {
        Quantity::Theta => remarks.push("theta is per year".into()),
        Quantity::Vega | Quantity::Rho => remarks.push(format!("{} is per 1.00", view.quantity)),
        _ => {}
    }
    let acting = |barrier: &Barrier| {
        let option = DiscretizedOption::of_asset(problem, &method.scheme, view.cursor, barrier.asset)?;
        let when = if option.has_level_rows() { "" } else { " at maturity" };
        Some(format!("barrier {barrier} acts at {}{when}", number(option.effective_barrier(barrier)?)))
    };
    remarks.extend(problem.barriers().iter().filter_map(acting));
    if problem.is_single_asset() {
        // The budget already shows what a barrier between rows costs.
        let has_barrier_part = view.shown_readout() == Readout::Budget
            && budget(app).flatten().is_some_and(|budget| budget.part(Cause::Barrier).is_some());
        let is_new = |note: &&MethodNote| !(has_barrier_part && matches!(note, MethodNote::BarrierBetweenRows));
        remarks.extend(valuation::notes(problem, &method).iter().filter(is_new).map(ToString::to_string));
    } else if let Some(Ok(factors)) = app.answer(computations::Factors { scheme: method.scheme, steps: view.cursor }) {
        remarks.extend(super::audit::reduction(factors));
    }
    remarks.extend(last.into_iter().chain(problem.notes().iter().cloned()));
    if !remarks.is_empty() {
        let text = format!("{method}: {}", remarks.join("; "));
        painter.paragraphs(after(area, 1), &[(text, painter.styles.text)], app.scroll);
    }
}

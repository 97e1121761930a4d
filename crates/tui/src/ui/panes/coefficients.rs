//! Each scheme's order, and the selected one's predicted coefficients beside the measured ones.

use super::figures::shown_order;
use super::schemes;
use crate::app::App;
use crate::ui::paint::{Column, Painter, after, below, line};
use ratatui::layout::Rect;
use treelab_engine::analysis::expansion::{self, Expansion};
use treelab_engine::lattice::DiscretizedOption;
use treelab_engine::text::{exact, fixed};
use treelab_engine::valuation::{Method, Quantity};
use treelab_report::CurveSpec;

const TERMS: [&str; 3] = ["1/√n", "1/n", "1/n^1.5"];
/// The columns that the terms' table takes, with the gap before it.
const TERMS_WIDTH: u16 = 43;

pub fn draw(app: &App, painter: &mut Painter, area: Rect, focused: bool) {
    let experiment = app.experiment();
    let view = app.view();
    let problem = app.problem();
    let method = experiment.selected();
    let has_terms = view.quantity == Quantity::Price && expansion::obstacle(problem, &method).is_none();
    let whose = if has_terms { format!(": the schemes, and {method}'s terms") } else { String::new() };
    let inside = painter.frame(area, &format!("Coefficients at n = {}{whose}", view.cursor), focused);
    let behaviour = |method| {
        CurveSpec::along_steps(experiment, problem, method, view.quantity)
            .curve(&app.answers)
            .convergence()
            .order_and_pattern()
    };
    let behaviours: Vec<_> = experiment.methods().into_iter().map(|method| (method, behaviour(method))).collect();
    let behaviour =
        |own: Method| behaviours.iter().find(|(method, _)| *method == own).map_or((None, None), |found| found.1);
    let theory = |method: Method| method.theoretical_order(problem).filter(|_| view.quantity == Quantity::Price);
    let order = |method| format!("{} ({})", shown_order(behaviour(method).0), theory(method).map_or("?".into(), exact));
    let delta = |method: Method| {
        DiscretizedOption::for_view(problem, &method.scheme, view.cursor)
            .map_or("-".into(), |tree| format!("{:.3}", tree.delta_n() + 0.0))
    };
    let mut columns = Vec::from_iter(
        (problem.is_single_asset() && !problem.has_path_payoff())
            .then(|| schemes::column(app, painter, "Δn", 3, delta)),
    );
    columns.push(schemes::column(app, painter, "order (theory)", 1, order));
    columns.push(schemes::column(app, painter, "pattern", 4, |method| {
        behaviour(method).1.map_or("-".into(), |pattern| pattern.to_string())
    }));

    let left = Rect { width: inside.width.saturating_sub(if has_terms { TERMS_WIDTH } else { 0 }), ..inside };
    let mut used = inside.height - schemes::table(app, painter, left, focused, columns).height;
    if has_terms {
        let columns = terms(app, painter, schemes::point(app, method).and_then(|point| point.expansion));
        painter.table(after(inside, usize::from(left.width) + 3), columns, 0);
        used = used.max(1 + TERMS.len() as u16);
        for row in 0..used {
            painter.put(after(line(inside, row.into()), usize::from(left.width) + 1), "│", painter.styles.border);
        }
    }
    let conduct = match behaviour(method) {
        (Some(order), Some(pattern)) => Some(format!("{pattern}; measured order {}", shown_order(Some(order)))),
        (_, pattern) => pattern.map(|pattern| pattern.to_string()),
    };
    let conduct = conduct.map(|conduct| {
        conduct + &theory(method).map(|order| format!(", in theory {}", exact(order))).unwrap_or_default()
    });
    let caveat = expansion::caveat(problem, &method).map(|caveat| caveat.sentence("coefficients"));
    schemes::remarks(app, painter, below(inside, used.into()), Vec::new(), conduct.into_iter().chain(caveat).collect());
}

/// A measured coefficient holds all the later terms too, so it stands beside the same thing worked out from the budget.
fn terms(app: &App, painter: &Painter, expansion: Option<Expansion>) -> Vec<Column> {
    let experiment = app.experiment();
    let styles = &painter.styles;
    // Below the scheme's order a coefficient is zero in the limit, whatever is left of it at this n.
    let order = experiment.selected().theoretical_order(app.problem()).unwrap_or(0.0);
    let is_zero = |term: usize| {
        let is_nothing = |each: Expansion| each.coefficients()[term].abs() < 1e-11 * app.problem().scale();
        0.5 * ((term + 1) as f64) < order || expansion.is_some_and(is_nothing)
    };
    let column = |heading: &str, if_zero: &str, values: Option<[f64; 3]>| {
        let text = |term: usize| match values {
            _ if is_zero(term) => if_zero.into(),
            Some(values) => fixed(values[term], if values[term].abs() < 100.0 { 4 } else { 1 }),
            None => "-".into(),
        };
        Column {
            heading: heading.into(),
            cells: (0..3).map(|term| (text(term), styles.text)).collect(),
            expendable: 0,
            left: false,
        }
    };
    let read_from = |error: Option<f64>| Some(expansion?.measured(error?));
    let names = TERMS.map(|term| (term.into(), styles.curve(experiment.selected_index())));
    vec![
        Column { heading: "term".into(), cells: names.into(), expendable: 0, left: true },
        column("predicted", "zero", expansion.map(|expansion| expansion.coefficients())),
        column("at this n", "", read_from(schemes::budget(app).flatten().and_then(|budget| budget.prediction()))),
        column("measured", "", read_from(schemes::error(app, experiment.selected()))),
    ]
}

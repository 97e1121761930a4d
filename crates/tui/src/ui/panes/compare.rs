//! The league table of schemes.

use super::figures::{shown, shown_order};
use crate::app::App;
use crate::ui::paint::{Column, Painter};
use ratatui::layout::Rect;
use treelab_engine::analysis::order::Order;
use treelab_engine::analysis::ranking::LAST_STEP;
use treelab_engine::text::exact;
use treelab_engine::valuation::{Quantity, ReferenceKind};
use treelab_engine::{Comparison, Pattern};
use treelab_report::Ranking;
use treelab_session::Column as Sort;

pub fn draw(app: &App, painter: &mut Painter, area: Rect, focused: bool) {
    let experiment = app.experiment();
    let view = app.view();
    let styles = painter.styles.clone();
    let estimated =
        app.answers.limit(app.problem(), Quantity::Price).is_some_and(|limit| limit.kind == ReferenceKind::Estimate);
    let title = format!(
        "Compare at n = {}, by {}{}",
        view.cursor,
        view.sort,
        if estimated { ", against an estimate" } else { "" }
    );
    let inside = painter.frame(area, &title, focused);
    let ranking = Ranking::new(experiment, app.problem(), &app.answers);
    let chosen = experiment.methods();
    let column = |sort: Sort, heading: &str, expendable: u8, text: &dyn Fn(&Comparison) -> String| {
        let style = |row: &Comparison| {
            chosen.iter().position(|method| *method == row.model).map_or(styles.text, |at| styles.curve(at).bold())
        };
        Column {
            heading: format!("{heading}{}", if sort == view.sort { "▼" } else { "" }),
            cells: ranking
                .rows
                .iter()
                .map(|row| (text(row), if sort == Sort::Model { style(row) } else { styles.text }))
                .collect(),
            expendable: if sort == view.sort { 0 } else { expendable },
            left: sort == Sort::Model,
        }
    };
    let count = |steps: Option<usize>| steps.map_or("-".into(), |steps| steps.to_string());
    let columns = vec![
        column(Sort::Model, "scheme", 0, &|row| row.model.to_string()),
        column(Sort::Error, "error", 0, &|row| {
            if ranking.refused.contains(&row.model) { "invalid".into() } else { shown(row.error, 5) }
        }),
        column(Sort::Order, "order", 1, &|row| {
            shown_order(row.order.zip(row.order_margin).map(|(value, margin)| Order { value, margin }))
        }),
        column(Sort::Pattern, "pattern", 5, &|row| match row.pattern {
            Some(Pattern::AlternatingMonotone) => "alt. monotone".into(),
            Some(pattern) => pattern.to_string(),
            None => "-".into(),
        }),
        column(Sort::Arbitrage, "free", 2, &|row| {
            row.arbitrage_free.map_or("-", |free| if free { "yes" } else { "no" }).into()
        }),
        column(Sort::Variance, "var", 3, &|row| row.variance_kept.map_or("-".into(), |kept| kept.to_string())),
        column(Sort::Settles, "settles", 4, &|row| {
            count(row.settling_step) + if row.settling_step == Some(LAST_STEP) { "+" } else { "" }
        }),
        column(Sort::Within, "within", 1, &|row| count(row.steps_within)),
    ];
    let rest = painter.table(inside, columns, app.scroll);
    let key = format!(
        "free: allows no arbitrage. var: the variance kept exactly. settles: the n from which the mean of two neighbours \
         stays within 0.01 (Chance 2008). within: the n from which the error stays within {} up to n = {}; :set within \
         changes that.",
        exact(view.within),
        experiment.window()[1]
    );
    let refusal = app
        .oversized()
        .map(String::from)
        .or_else(|| ranking.rows.iter().find(|row| ranking.refused.contains(&row.model))?.note.clone());
    painter.paragraphs(
        rest,
        &[(" ".into(), styles.muted), (key, styles.muted), (refusal.unwrap_or_default(), styles.error.not_bold())],
        0,
    );
}

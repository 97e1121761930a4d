//! One step of the selected scheme under the microscope.

use super::figures::awaited;
use crate::app::App;
use crate::ui::paint::{Painter, Span};
use ratatui::layout::Rect;
use treelab_engine::analysis::audit::{Audit, MOMENT_NAMES};
use treelab_engine::multi::Readout;
use treelab_engine::text::{exact, significant};
use treelab_worker::computations;

/// Rows and columns of a matrix past this are left out.
const MOST_SHOWN: usize = 8;

pub fn draw(app: &App, painter: &mut Painter, area: Rect, focused: bool) {
    let scheme = app.experiment().selected().scheme;
    let cursor = app.view().cursor;
    let inside = painter.frame(area, &format!("Audit of {scheme} at n = {}", scheme.steps_used(cursor)), focused);
    let lines = if app.problem().is_single_asset() {
        let lacking = || vec![format!("{scheme} has no step to audit here; raise the vol, the maturity or n")];
        let audit = awaited(app, painter, inside, computations::Audit { scheme, steps: cursor });
        audit.map(|audit| audit.as_ref().map_or_else(lacking, one_asset))
    } else {
        awaited(app, painter, inside, computations::Factors { scheme, steps: cursor }).map(several)
    };
    let lines: Vec<Span> = lines.into_iter().flatten().map(|line| (line, painter.styles.text)).collect();
    painter.paragraphs(inside, &lines, app.scroll);
}

fn one_asset(audit: &Audit) -> Vec<String> {
    let step = audit.step;
    let short = |value| significant(value, 3);
    let long = |value| significant(value, 7);
    let arbitrage = if audit.is_arbitrage_free() { "none".into() } else { short(audit.arbitrage_gap) };
    let anomalies = if audit.anomalies.is_empty() {
        "none".into()
    } else {
        audit.anomalies.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ")
    };
    let state = |at: usize| match audit.moment_orders[at] {
        Some(order) => format!("{} {} (order {})", MOMENT_NAMES[at], short(audit.moments[at]), exact(order)),
        None => format!("{} {}", MOMENT_NAMES[at], short(audit.moments[at])),
    };
    let bound = audit.order_bound().map(|order| format!("; so the price's order is at least {}", exact(order)));
    vec![
        format!(
            "u {}   d {}   p {}{}   p̂ {}",
            long(step.ln_up.exp()),
            long(step.ln_down.exp()),
            long(step.p),
            step.middle
                .map(|middle| format!("   middle {}   down {}", short(middle), short(step.q)))
                .unwrap_or_default(),
            long(audit.share_probability)
        ),
        format!("arbitrage gap: {arbitrage}   anomalies: {anomalies}   variance kept: {}", audit.variance_kept),
        format!("log variance {} against the model's {}", long(audit.log_variance.0), long(audit.log_variance.1)),
        format!("raw variance {} against the model's {}", long(audit.raw_variance.0), long(audit.raw_variance.1)),
        format!("errors: {}, {}, {}{}", state(0), state(1), state(2), bound.unwrap_or_default()),
    ]
}

/// Says what a tree on fewer factors than assets gives up.
pub(super) fn reduction(factors: &Readout) -> Option<String> {
    let kept = significant(100.0 * factors.variance_kept, 4);
    (factors.variance_kept < 1.0 - 1e-9)
        .then(|| format!("keeps {kept}% of the variance: a quick guess that does not converge to the true price"))
}

fn several(factors: &Readout) -> Vec<String> {
    let abridged = |items: Vec<String>, separator: &str| {
        let more = if items.len() > MOST_SHOWN { " …" } else { "" };
        items[..items.len().min(MOST_SHOWN)].join(separator) + more
    };
    let row = |values: &Vec<f64>| {
        abridged(values.iter().take(MOST_SHOWN + 1).map(|value| format!("{value:.4}")).collect(), " ")
    };
    let matrix =
        |rows: &[Vec<f64>]| format!("[{}]", abridged(rows.iter().take(MOST_SHOWN + 1).map(row).collect(), "; "));
    let branches = factors.branches.iter().map(|(signs, probability)| format!("{signs} {probability:.4}")).collect();
    let lines = [
        format!("branches         {}", abridged(branches, "  ")),
        format!("G                {}", matrix(&factors.loadings)),
        format!("tree covariance  {}", matrix(&factors.tree_covariance)),
        format!("true covariance  {}", matrix(&factors.true_covariance)),
        format!("eigenvalues      {}", row(&factors.eigenvalues)),
    ];
    reduction(factors).into_iter().chain(lines).collect()
}

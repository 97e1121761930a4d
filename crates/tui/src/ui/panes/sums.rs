//! The two binomial sums behind a European price.

use super::figures::answered;
use crate::app::App;
use crate::ui::paint::Painter;
use ratatui::layout::Rect;
use treelab_engine::analysis::distribution::Distribution;
use treelab_engine::lattice::Lattice;
use treelab_engine::text::{number, significant};
use treelab_worker::computations;

pub fn draw(app: &App, painter: &mut Painter, area: Rect, focused: bool) {
    let aside = if app.problem().is_terminal_sum() { "" } else { ", barriers and early exercise aside" };
    let is_typed = app.problem().formula().is_some();
    let is_binomial = app.experiment().selected().scheme.definition().branches == 2;
    let title = format!("The two {} sums{aside}", if is_binomial { "binomial" } else { "trinomial" });
    let inside = painter.frame(area, if is_typed { "The last layer" } else { &title }, focused);
    let computation = computations::Distribution {
        scheme: app.experiment().selected().scheme,
        steps: app.view().cursor,
        measure: app.view().measure,
    };
    let Some(Distribution { option, sums, limits, berry_esseen, .. }) = answered(app, computation) else {
        return;
    };
    let has_limit = app.experiment().selected().scheme.has_limit();
    let sum = |at: usize, index: char, measure: &str| {
        let limit = format!("   N(d{index}) = {:.6}   gap {}", limits[at], significant(sums[at] - limits[at], 3));
        format!("B{index} = {:.6} under {measure}{}", sums[at], if has_limit { &limit } else { "" })
    };
    let first = option.first_at_strike(option.tree.steps);
    let mut lines = vec![sum(0, '₁', "p̂"), sum(1, '₂', "p")];
    lines.push(if first > option.tree.top_node(option.tree.steps) {
        "no node reaches the strike".into()
    } else if !is_binomial {
        format!("first node at or above the strike: {}", number(option.tree.price(option.tree.steps, first)))
    } else {
        format!(
            "first node at or above the strike: {first} up moves of {}, at {}",
            option.tree.steps,
            number(option.tree.price(option.tree.steps, first))
        )
    });
    if is_typed {
        let how = if app.problem().has_path_payoff() {
            "needs each path's past too; the Tree view shows it"
        } else if app.problem().is_terminal_sum() {
            "is summed over these nodes"
        } else {
            "is paid at these nodes, unless a barrier or exercise comes first"
        };
        lines = vec![format!("{} {how}", app.problem().payoff_name())];
    }
    if has_limit {
        lines.push(format!("Berry-Esseen: the largest gap in distribution times √n is {berry_esseen:.4}"));
    }
    let lines: Vec<_> = lines.into_iter().map(|line| (line, painter.styles.text)).collect();
    painter.paragraphs(inside, &lines, app.scroll);
}

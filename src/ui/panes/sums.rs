//! The two binomial sums behind a European price.

use super::answered;
use crate::app::App;
use crate::engine::analysis::distribution::Distribution;
use crate::engine::text::{number, significant};
use crate::session::Measure;
use crate::ui::paint::Painter;
use crate::worker::{Answer, Ask};
use ratatui::layout::Rect;

pub fn draw(app: &App, painter: &mut Painter, area: Rect, focused: bool) {
    let aside = if app.problem.is_path_free() { "" } else { ", barriers and early exercise aside" };
    let inside = painter.frame(area, &format!("The two binomial sums{aside}"), focused);
    let ask =
        Ask::Distribution(app.experiment().selected().scheme, app.view().cursor, app.view().measure == Measure::Share);
    let Some(Answer::Distribution(Distribution { tree, sums, limits, berry_esseen, .. })) = answered(app, ask) else {
        return;
    };
    let has_limit = app.experiment().selected().scheme.has_limit();
    let sum = |at: usize, index: char, measure: &str| {
        let limit = format!("   N(d{index}) = {:.6}   gap {}", limits[at], significant(sums[at] - limits[at], 3));
        format!("B{index} = {:.6} under {measure}{}", sums[at], if has_limit { &limit } else { "" })
    };
    let first = tree.first_at_strike(tree.steps);
    let mut lines = vec![sum(0, '₁', "p̂"), sum(1, '₂', "p")];
    lines.push(if first > tree.steps {
        "no node reaches the strike".into()
    } else {
        format!(
            "first node at or above the strike: {first} up moves of {}, at {}",
            tree.steps,
            number(tree.node(tree.steps, first))
        )
    });
    if has_limit {
        lines.push(format!("Berry-Esseen: the largest gap in distribution times √n is {berry_esseen:.4}"));
    }
    let lines: Vec<_> = lines.into_iter().map(|line| (line, painter.look.text)).collect();
    painter.paragraphs(inside, &lines, app.scroll);
}

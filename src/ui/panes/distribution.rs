//! The tree's terminal probabilities against the lognormal density.

use super::{answered, awaited};
use crate::app::App;
use crate::engine::analysis::distribution::Distribution;
use crate::engine::text::{number, significant};
use crate::report::Axis;
use crate::session::Measure;
use crate::ui::paint::{Painter, after, below};
use crate::ui::plot::{Pen, Plot};
use crate::worker::{Answer, Ask};
use ratatui::layout::Rect;
use statrs::distribution::{Continuous, LogNormal};

fn ask(app: &App) -> Ask {
    Ask::Distribution(app.experiment().selected().scheme, app.view().cursor, app.view().measure == Measure::Share)
}

pub fn draw(app: &App, painter: &mut Painter, area: Rect, focused: bool) {
    let (scheme, look) = (app.experiment().selected().scheme, painter.look.clone());
    let measure = if app.view().measure == Measure::Share { "p̂" } else { "p" };
    let inside = painter.frame(
        area,
        &format!("Distribution at maturity: {scheme}, n = {}, under {measure}", app.tree_steps()),
        focused,
    );
    let Some(Answer::Distribution(Distribution { tree, weights, log_mean, .. })) =
        awaited(app, painter, inside, ask(app))
    else {
        return;
    };
    let peak = weights.values.iter().copied().fold(0.0, f64::max);
    let bars: Vec<_> = weights
        .iter()
        .filter(|(_, weight)| *weight > 1e-4 * peak)
        .map(|(node, weight)| (node, tree.node(tree.steps, node).log10(), weight))
        .collect();
    // The density in the bars' own unit: probability per node spacing.
    let lognormal = LogNormal::new(*log_mean, tree.market.deviation()).ok().filter(|_| scheme.has_limit());
    let density = |price: f64| lognormal.map(|law| law.pdf(price) * price * tree.step.spacing());
    let x = Axis::around("price", true, bars.iter().map(|bar| bar.1).chain([tree.market.strike.log10()]), 0.05);
    let y = Axis::around("probability", false, [0.0, 1.05 * peak.max(density(log_mean.exp()).unwrap_or(0.0))], 0.0);

    let pens = [
        Pen { style: look.paying, marker: look.marker(0).map(|_| '#') },
        Pen { style: look.muted, marker: look.marker(0).map(|_| ':') },
    ];
    let curve = Pen { style: look.accent, marker: look.marker(0).map(|_| '*') };
    let mut rest = inside;
    for (pen, label) in [(pens[0], "nodes that pay"), (pens[1], "others"), (curve, "lognormal")]
        .into_iter()
        .take(2 + usize::from(lognormal.is_some()))
    {
        rest = painter.put(rest, &pen.marker.unwrap_or('■').to_string(), pen.style);
        rest = after(painter.put(after(rest, 1), label, look.text), 2);
    }
    painter.put(rest, &format!("│ strike {}", number(tree.market.strike)), look.text);
    let Some(mut plot) = Plot::new(painter, below(inside, 1), x, y) else { return };
    plot.upright(painter, tree.market.strike.log10(), look.text);
    let samples = 4 * usize::from(plot.area.width);
    let along = (0..=samples).map(|at| plot.x.at_share(at as f64 / samples as f64));
    let dots: Vec<_> = along.filter_map(|x| plot.dot_at((x, density(plot.x.value(x))?))).collect();
    let paying = tree.paying(tree.steps);
    for (pen, pays) in pens.into_iter().zip([true, false]) {
        let ends = bars
            .iter()
            .filter(|bar| paying.contains(&bar.0) == pays)
            .filter_map(|(_, x, weight)| plot.dot_at((*x, *weight)).zip(plot.dot_at((*x, 0.0))));
        let mut ends: Vec<_> = ends.collect();
        ends.dedup();
        plot.stamp(
            painter,
            pen,
            ends.into_iter().flat_map(|((x, top), (_, bottom))| (top..=bottom).map(move |y| (x, y))),
        );
    }
    plot.stamp(painter, curve, dots.into_iter());
}

pub fn readout(app: &App, painter: &mut Painter, area: Rect, focused: bool) {
    let inside = painter.frame(area, "The two binomial sums", focused);
    let Some(Answer::Distribution(Distribution { tree, sums, limits, berry_esseen, .. })) = answered(app, ask(app))
    else {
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

//! Terminal nodes in the plane of two assets.

use super::awaited;
use crate::app::App;
use crate::engine::multi::{Cloud, CloudNode};
use crate::engine::text::significant;
use crate::report::Axis;
use crate::session::Axes;
use crate::ui::paint::{Hit, Painter, after, below, line};
use crate::ui::plot::Plot;
use crate::worker::{Answer, Ask};
use ratatui::layout::{Position, Rect};

/// The axes span this many standard deviations either way.
const DEVIATIONS: f64 = 3.3;

pub fn one(app: &App, painter: &mut Painter, area: Rect, focused: bool) {
    draw(app, painter, area, focused, app.experiment().selected_index(), false);
}

pub fn side_by_side(app: &App, painter: &mut Painter, area: Rect, focused: bool) {
    let (selected, versus) = (app.experiment().selected_index(), app.versus());
    let half = if selected == versus { area.width } else { area.width / 2 };
    draw(app, painter, Rect { width: half, ..area }, focused, selected, true);
    if selected != versus {
        draw(app, painter, after(area, half.into()), focused, versus, true);
    }
}

/// The whole axis of an asset. It does not depend on n, so that nodes are seen to move as n does.
fn whole_axis(app: &App, asset: usize) -> Axis {
    let (market, maturity, log) =
        (app.problem.assets()[asset], app.problem.terms().maturity, app.view().axes == Axes::Log);
    let ends = [-DEVIATIONS, DEVIATIONS]
        .map(|by| market.spot * (market.log_drift() * maturity + by * market.vol * maturity.sqrt()).exp());
    Axis::around(&format!("S{}", asset + 1), log, ends.map(|price| if log { price.log10() } else { price }), 0.0)
}

fn draw(app: &App, painter: &mut Painter, area: Rect, focused: bool, model: usize, detailed: bool) {
    let (experiment, view, look, problem) = (app.experiment(), app.view(), painter.look.clone(), &app.problem);
    let (scheme, pair) = (experiment.methods()[model].scheme, experiment.pair());
    let inside = painter.frame(area, &format!("Nodes: {scheme}, n = {}", view.cursor), focused);
    let Some(Answer::Cloud(cloud)) = awaited(app, painter, inside, Ask::Cloud(scheme, view.cursor, pair)) else {
        return;
    };
    let (whole, width) = (pair.map(|asset| whole_axis(app, asset)), 1.0 / view.magnify);
    let shares =
        view.probe.map(|centre| (centre - 0.5 * width).clamp(0.0, 1.0 - width)).map(|start| [start, start + width]);
    let [x, y] = [0, 1].map(|at| Axis {
        min: whole[at].at_share(shares[at][0]),
        max: whole[at].at_share(shares[at][1]),
        ..whole[at].clone()
    });

    let truth = if let Some(Ok(Answer::PayingProbability(Some(truth)))) = app.answer(Ask::PayingProbability) {
        format!(", true {}", significant(*truth, 4))
    } else {
        String::new()
    };
    let mut rest = painter.put(inside, &format!("{}↑ {}→ ", y.label, x.label), look.muted);
    rest = painter.put(rest, "P(pays) ", look.paying);
    painter.put(rest, &format!("{}{truth}", significant(cloud.paying_probability, 4)), look.text);
    let field = Rect { height: inside.height.saturating_sub(1 + u16::from(detailed)), ..below(inside, 1) };
    let Some(plot) = Plot::new(painter, field, x, y) else { return };

    if problem.assets().len() == 2 {
        for Position { x, y } in plot.area.positions() {
            let across = plot.x.at_share((f64::from(x - plot.area.x) + 0.5) / f64::from(plot.area.width));
            let up = plot.y.at_share(1.0 - (f64::from(y - plot.area.y) + 0.5) / f64::from(plot.area.height));
            let mut prices = [0.0; 2];
            (prices[pair[0]], prices[pair[1]]) = (plot.x.value(across), plot.y.value(up));
            if problem.payoff(&prices) > 0.0 && problem.shape() != crate::engine::contract::Shape::Cash {
                painter.symbol(x, y, '░', look.border);
            }
        }
    }
    let strikes = pair
        .iter()
        .filter(|_| problem.terms().payoff.is_digital())
        .map(|asset| (*asset, problem.strike(*asset), look.accent.not_bold()));
    for (asset, level, style) in
        strikes.chain(problem.barriers().iter().map(|barrier| (barrier.asset, barrier.level, look.error.not_bold())))
    {
        if asset == pair[0] {
            plot.upright(painter, plot.x.coordinate(level), style);
        } else if asset == pair[1] {
            plot.level(painter, plot.y.coordinate(level), style);
        }
    }
    shade(painter, &plot, cloud);
    if detailed {
        painter.hits.push((plot.area, Hit::Probe(shares)));
        let distance = |node: &&CloudNode| {
            [0, 1]
                .map(|at| whole[at].share(whole[at].coordinate(node.prices[at])) - view.probe[at])
                .iter()
                .map(|gap| gap * gap)
                .sum::<f64>()
        };
        let Some(node) = cloud.nodes.iter().min_by(|a, b| distance(a).total_cmp(&distance(b))) else { return };
        if let Some((x, y)) = cell(&plot, node) {
            painter.symbol(x, y, '+', look.selected());
        }
        let [a, b] = node.prices.map(|price| significant(price, 4));
        let reading = format!(
            "{}{a}, {b} p {} payoff {}",
            if cloud.merged { "cell " } else { "" },
            significant(node.probability, 3),
            significant(node.payoff, 4)
        );
        painter.put(line(inside, usize::from(inside.height) - 1), &reading, look.text);
    }
}

fn cell(plot: &Plot, node: &CloudNode) -> Option<(u16, u16)> {
    plot.column(plot.x.coordinate(node.prices[0])).zip(plot.row(plot.y.coordinate(node.prices[1])))
}

/// Each cell shows the mass in it by the weight of its symbol, and whether most of that pays by its colour.
fn shade(painter: &mut Painter, plot: &Plot, cloud: &Cloud) {
    let area = plot.area;
    let mut cells = vec![(0.0, 0.0); area.area() as usize];
    for (node, (x, y)) in cloud.nodes.iter().filter_map(|node| Some((node, cell(plot, node)?))) {
        let (mass, paying) = &mut cells[usize::from(y - area.y) * usize::from(area.width) + usize::from(x - area.x)];
        *mass += node.probability;
        *paying += if node.payoff > 0.0 { node.probability } else { 0.0 };
    }
    let peak = cells.iter().map(|cell| cell.0).fold(0.0, f64::max);
    for (Position { x, y }, (mass, paying)) in area.positions().zip(cells).filter(|(_, cell)| cell.0 > 0.0) {
        let symbol =
            ['.', '•', 'o', 'O', '@'][[0.003, 0.03, 0.2, 0.6].iter().filter(|level| mass > *level * peak).count()];
        painter.symbol(x, y, symbol, if paying > 0.5 * mass { painter.look.paying.bold() } else { painter.look.text });
    }
}

//! One path through the tree, with the statistic that the payoff follows, and what the tree misses of an extreme.

use treelab_engine::contract::{History, Statistic};
use treelab_engine::lattice::DiscretizedOption;
use treelab_engine::lattice::Lattice;
use treelab_engine::text::{number, significant};
use treelab_picture::{
    Anchor, Axis, ColourRole, Fill, Marker, Medium, Panel, Picture, Point, Shape, Stroke, StyledText, Swatch,
};

/// The share of the moves that are up less that of those that are down, from each share of the life on. The path rises,
/// falls below its start and recovers, so that each statistic has something to show.
const LEANINGS: [(f64, f64); 3] = [(0.0, 1.0), (0.3, -1.0), (0.75, 0.6)];
const MOST_POINTS: usize = 400;

/// Returns the example path's node in each layer.
fn example(option: &DiscretizedOption) -> Vec<usize> {
    let mut nodes = vec![0];
    let mut aim = 0.0;
    let steps = option.tree.steps as f64;
    for layer in 0..option.tree.steps {
        let leaning =
            LEANINGS.iter().rfind(|(from, _)| layer as f64 >= from * steps).map_or(0.0, |(_, leaning)| *leaning);
        aim += leaning * (4.0 / steps.sqrt()).min(1.0);
        // The golden ratio scatters the moves around that aim, the same way at every frame.
        let scatter = ((layer * layer) as f64 * 0.618_033_988_749_895).fract() - 0.5;
        let rows = (2 * nodes[layer]) as f64 / option.tree.step.span() as f64 - layer as f64;
        let wanted = aim - rows + scatter * 0.5 * steps.sqrt();
        let rise = if option.tree.step.span() == 2 && wanted.abs() < 0.5 {
            1
        } else {
            option.tree.step.span() * usize::from(wanted > 0.0)
        };
        nodes.push(nodes[layer] + rise);
    }
    nodes
}

pub(super) fn panel(option: &DiscretizedOption, medium: Medium, picture: &mut Picture) -> Panel {
    let problem = &option.problem;
    let maturity = option.market.maturity;
    let every = option.tree.steps.div_ceil(MOST_POINTS);
    let mut history = History::starting(option.asset(0, 0));
    let mut points = Vec::new();
    for (layer, node) in example(option).into_iter().enumerate() {
        let price = option.asset(layer, node);
        history = if layer > 0 { history.then(price) } else { history };
        if layer % every == 0 || layer == option.tree.steps {
            points.push((option.tree.time(layer), price, history));
        }
    }
    let true_extreme = |statistic: &Statistic| {
        Some(history.get(*statistic) * (0.5 * statistic.side()? * option.tree.step.stride()).exp())
    };
    let strike = Some(problem.stated_strike(0)).filter(|_| problem.terms().payoff.has_strike(problem.formula()));
    let heights =
        points.iter().map(|point| point.1).chain(problem.statistics().iter().filter_map(true_extreme)).chain(strike);
    let mut panel = Panel::new(Axis::around("years", [0.0, maturity], 0.0), Axis::around("", heights, 0.15));
    if let Some(strike) = strike {
        panel.add(ColourRole::Accent, Shape::Horizontal(strike, format!("strike {}", number(strike))));
    }
    for statistic in problem.statistics() {
        let line: Vec<Point> = points.iter().map(|(time, _, history)| [*time, history.get(*statistic)]).collect();
        let last = history.get(*statistic);
        let noun = statistic.noun();
        if let Some(truth) = true_extreme(statistic) {
            let reached = line.iter().find(|point| point[1] == last).map_or(0.0, |point| point[0]);
            panel.add(ColourRole::Exercise, Shape::Area(Fill::Tint, vec![[[reached, last], [maturity, truth]]]));
            panel.add(
                ColourRole::Exercise,
                Shape::Line(Stroke::Predicted, vec![Some([reached, truth]), Some([maturity, truth])]),
            );
            picture.add_legend(
                ColourRole::Exercise,
                Swatch::Line(Stroke::Predicted),
                format!("true {noun}: ½ step further"),
            );
        }
        let side = if statistic.side() == Some(1.0) { Anchor::Below } else { Anchor::Above };
        panel.label(
            [0.85 * maturity, last],
            side,
            StyledText::new(format!("{noun} {}", significant(last, 4)), ColourRole::Paying).bold(),
        );
        panel.add(ColourRole::Paying, Shape::Line(Stroke::Solid, line.into_iter().map(Some).collect()));
        picture.add_legend(ColourRole::Paying, Swatch::Line(Stroke::Solid), format!("its {noun} so far"));
    }
    let path: Vec<Point> = points.iter().map(|(time, price, _)| [*time, *price]).collect();
    panel.add(ColourRole::Text, Shape::Line(Stroke::Solid, path.iter().copied().map(Some).collect()));
    if 3 * option.tree.steps <= usize::from(medium.columns) {
        panel.add(ColourRole::Text, Shape::Dots(Marker::Node, path));
    }
    picture.add_legend(ColourRole::Text, Swatch::Line(Stroke::Solid), "one path");
    panel
}

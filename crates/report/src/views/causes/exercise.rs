//! Where a tree exercises early, against the true boundary.

use crate::views::payoff::labelled_kinks;
use crate::views::{AxisRanges, Source};
use treelab_engine::Exercise;
use treelab_engine::lattice::Lattice;
use treelab_engine::text::number;
use treelab_picture::{Axis, ColourRole, Fill, Marker, Medium, Panel, Picture, Point, Shape, Snap, Stroke, Swatch};
use treelab_worker::{ExerciseRegion, Query, TrueBoundary, computations};

/// More dates than this are only marked on the axis.
const MOST_NAMED: usize = 3;

pub(in crate::views) fn queries(source: Source) -> Vec<Query> {
    let boundary =
        computations::Boundary { scheme: source.experiment.selected().scheme, steps: source.experiment.view.cursor };
    vec![source.query(boundary), source.query(computations::TrueBoundary)]
}

pub(in crate::views) fn panel(
    source: Source,
    medium: Medium,
    ranges: &mut AxisRanges,
    picture: &mut Picture,
) -> Option<Panel> {
    let problem = source.problem;
    let scheme = source.experiment.selected().scheme;
    let cursor = source.experiment.view.cursor;
    let exercised = source.awaited(computations::Boundary { scheme, steps: cursor }, picture)?;
    let truth = match source.answer(computations::TrueBoundary) {
        Some(Ok(truth)) if scheme.has_limit() => Some(truth),
        _ => None,
    };
    let option = &exercised.option;
    let edges = exercised.edges();
    let strike = option.market.strike;
    let maturity = option.market.maturity;
    // The true boundary does not move with n, so the axis stays as the cursor moves.
    let boundary = truth.map(|truth| &truth.line).filter(|line| !line.is_empty()).unwrap_or(&edges);
    let spread = (0.5 * option.market.deviation()).min(1.0).exp();
    // A typed payoff can be exercised far out, where no likely path goes.
    let is_likely = |price: &f64| {
        problem.formula().is_none() || (price / option.market.spot).ln().abs() < 3.5 * option.market.deviation()
    };
    let mut heights: Vec<f64> = boundary.iter().flatten().map(|point| point[1]).filter(is_likely).collect();
    if heights.is_empty() {
        heights = vec![strike / spread, strike * spread];
    }
    heights.push(strike);
    let y = Axis { snap: Snap::Ticks { origin: 0.0 }, ..Axis::around("", heights, 0.3) };
    let y = ranges.held_or_fitted(format!("exercise {}", boundary.is_empty()), y, 0.18);
    let mut panel = Panel::new(Axis::around("years", [0.0, maturity], 0.0), y);

    region(&mut panel, exercised, medium);
    for mark in labelled_kinks(problem) {
        panel.add(ColourRole::Accent, Shape::Horizontal(mark.price, mark.label));
    }
    for barrier in problem.barriers() {
        panel.add(
            ColourRole::Alarm,
            Shape::Horizontal(barrier.level, format!("{} {}", barrier.kind, number(barrier.level))),
        );
    }
    dates(&mut panel, source, picture);
    panel.add(ColourRole::Exercise, Shape::Line(Stroke::Solid, edges));
    if exercised.ranges.is_empty() {
        picture.note(ColourRole::Text, "no node is exercised early");
    } else {
        picture.add_legend(ColourRole::Exercise, Swatch::Area(Fill::Tint), "exercised");
    }
    if let Some(TrueBoundary { line, steps }) = truth.filter(|truth| !truth.line.is_empty()) {
        panel.add(ColourRole::Text, Shape::Line(Stroke::Predicted, with_dashes(line, 0.04 * maturity)));
        let name = steps.map_or("true boundary".into(), |steps| format!("boundary at n = {steps}"));
        picture.add_legend(ColourRole::Text, Swatch::Line(Stroke::Predicted), name);
    }
    let premium = if exercised.premium < 1e-11 * problem.scale() { 0.0 } else { exercised.premium };
    if medium.columns >= 44 || option.tree.steps < scheme.steps_used(cursor) {
        picture
            .note(ColourRole::Text, format!("early-exercise premium {} at n = {}", number(premium), option.tree.steps));
    }
    Some(panel)
}

/// The line with each point that stands alone, as on a date, drawn out to this much on either side.
fn with_dashes(line: &[Option<Point>], half: f64) -> Vec<Option<Point>> {
    let drawn_out = |run: &[Option<Point>]| match run {
        [Some([time, price])] => vec![Some([time - half, *price]), Some([time + half, *price]), None],
        run => [run, &[None]].concat(),
    };
    line.split(Option::is_none).flat_map(drawn_out).collect()
}

fn region(panel: &mut Panel, exercised: &ExerciseRegion, medium: Medium) {
    let option = &exercised.option;
    // A layer that exercises alone must not fall between two columns.
    let half = 0.5 * option.tree.step_length().max(1.3 * option.market.maturity / f64::from(medium.columns.max(1)));
    let mut boxes = Vec::new();
    let mut nodes: Vec<Point> = Vec::new();
    for stretch in &exercised.ranges {
        let is_beside = |layer: Option<usize>| {
            layer.is_some_and(|layer| exercised.ranges.binary_search_by_key(&layer, |other| other.layer).is_ok())
        };
        let reach = |other| if is_beside(other) { 0.5 * option.tree.step_length() } else { half };
        let time = option.tree.time(stretch.layer);
        let price = |node| option.asset(stretch.layer, node);
        // At the tree's own edge the region reaches a little past the last node, so that one node alone has any.
        let past = |node: usize, edge: usize, side: f64| {
            price(node) * if node == edge { (0.25 * side * option.tree.step.spacing()).exp() } else { 1.0 }
        };
        boxes.push([
            [time - reach(stretch.layer.checked_sub(1)), past(stretch.lowest, 0, -1.0)],
            [time + reach(Some(stretch.layer + 1)), past(stretch.highest, option.tree.top_node(stretch.layer), 1.0)],
        ]);
        if option.tree.steps <= usize::from(medium.columns) / 2 {
            nodes.extend((stretch.lowest..=stretch.highest).map(|node| [time, price(node)]));
        }
    }
    panel.add(ColourRole::Exercise, Shape::Area(Fill::Tint, boxes));
    panel.add(ColourRole::Exercise, Shape::Dots(Marker::Node, nodes));
}

fn dates(panel: &mut Panel, source: Source, picture: &mut Picture) {
    let terms = source.problem.terms();
    let dividends = source.problem.dividends();
    if let Exercise::Bermudan(dates @ ..=100) = terms.exercise {
        for date in 1..=dates {
            panel.add(ColourRole::Text, Shape::Flag(terms.maturity * date as f64 / dates as f64, '•', String::new()));
        }
        picture.add_legend(ColourRole::Text, Swatch::Sign('•'), "date");
    }
    for dividend in dividends.iter() {
        if dividends.iter().len() <= MOST_NAMED {
            panel.add(ColourRole::Muted, Shape::Vertical(dividend.time, format!("dividend {}", dividend.payment())));
        } else {
            panel.add(ColourRole::Text, Shape::Flag(dividend.time, '▼', String::new()));
            picture.add_legend(ColourRole::Text, Swatch::Sign('▼'), "dividend");
        }
    }
}

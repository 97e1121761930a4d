//! A barrier as it is stated, and as the tree applies it over time (Müller 2009, figures 3.6 and 3.7).

use crate::views::{AxisRanges, Source};
use treelab_engine::Barrier;
use treelab_engine::lattice::DiscretizedOption;
use treelab_engine::lattice::Lattice;
use treelab_engine::text::{number, significant};
use treelab_engine::valuation::Refinement;
use treelab_picture::{
    Anchor, Axis, ColourRole, Fill, Marker, Medium, Panel, Picture, Point, Shape, Snap, Stroke, StyledText, Swatch,
};

/// In a larger tree only this many pairs of layers are sampled.
const MOST_SAMPLES: usize = 1500;
/// The axis reaches this many moves to each side. A tree overshoots a barrier by at most one.
const REACH: f64 = 1.9;
/// A gap of less than this share of a move hides behind the two lines, and gets no key.
const VISIBLE_GAP: f64 = 0.1;

pub(super) fn panel(
    source: Source,
    option: &DiscretizedOption,
    barrier: &Barrier,
    medium: Medium,
    ranges: &mut AxisRanges,
    picture: &mut Picture,
) -> Panel {
    let level = barrier.level;
    let maturity = option.market.maturity;
    let role = ColourRole::Curve(source.experiment.selected_index());
    let around = [-REACH, REACH].map(|moves| level * (moves * option.tree.step.stride()).exp());
    let y = Axis { snap: Snap::Ticks { origin: 0.0 }, ..Axis::around("", around, 0.0) };
    let y = ranges.held_or_fitted(format!("{} {} at {}", barrier.kind, barrier.asset, option.tree.steps), y, 0.22);
    let mut panel = Panel::new(Axis::around("years", [0.0, maturity], 0.0), y);

    let stride = 2 * option.tree.steps.div_ceil(2 * MOST_SAMPLES);
    let layers = (1..=option.tree.steps).filter(|layer| (option.tree.steps - layer) % stride < 2);
    let stop =
        |layer: usize| Some([option.tree.time(layer), option.asset(layer, option.stopping_node(layer, barrier)?)]);
    let mut stops: Vec<Point> = layers.filter_map(stop).collect();
    // The last row to stop paths is the one that acts at maturity.
    stops.extend(stops.last().map(|last| [maturity, last[1]]));
    let gaps = stops.windows(2).map(|pair| [pair[0], [pair[1][0], level]]);
    panel.add(role, Shape::Area(Fill::Tint, gaps.collect()));
    if option.tree.steps <= usize::from(medium.columns) / 2 {
        nodes(&mut panel, option, barrier);
    }
    let asset = if source.problem.is_single_asset() { String::new() } else { format!("S{} ", barrier.asset + 1) };
    panel.add(ColourRole::Alarm, Shape::Horizontal(level, format!("{asset}{} {}", barrier.kind, number(level))));
    let steps = stops.windows(2).flat_map(|pair| [pair[0], [pair[1][0], pair[0][1]]]);
    panel.add(role, Shape::Line(Stroke::Solid, steps.map(Some).collect()));

    let levels = || stops.iter().map(|stop| stop[1]);
    let (Some(low), Some(high)) = (levels().reduce(f64::min), levels().reduce(f64::max)) else {
        picture.note(ColourRole::Text, format!("no node reaches {barrier}, so this tree ignores it"));
        return panel;
    };
    let [low, high] = [low, high].map(|price| significant(price, 4));
    let acts = if low == high { format!("acts at {low}") } else { format!("acts at {low} to {high}") };
    let outermost = levels().reduce(if barrier.is_up() { f64::max } else { f64::min }).unwrap_or(level);
    let side = if barrier.is_up() { Anchor::Above } else { Anchor::Below };
    panel.label([0.6 * maturity, outermost], side, StyledText::new(acts, role).bold());
    if (outermost / level).ln().abs() > VISIBLE_GAP * option.tree.step.stride() {
        picture.add_legend(role, Swatch::Area(Fill::Tint), "gap to the tree's barrier");
    }
    if source.experiment.selected().has(Refinement::DermanKani) {
        picture.note(ColourRole::Text, "derman-kani corrects for it");
    }
    panel
}

/// The living nodes near the barrier with their moves, and those at which the moves end.
fn nodes(panel: &mut Panel, option: &DiscretizedOption, barrier: &Barrier) {
    let place = |layer: usize, node: usize| [option.tree.time(layer), option.asset(layer, node)];
    let mut living = Vec::new();
    for layer in 0..=option.tree.steps {
        let near = |node: &usize| {
            (*node as f64 - option.position(layer, barrier.level)).abs() < 1.0 + option.tree.step.span() as f64
        };
        for node in (0..=option.tree.top_node(layer))
            .filter(near)
            .filter(|node| !option.touching(layer, barrier).contains(node))
        {
            living.push(place(layer, node));
            for child in (node..=node + option.tree.step.span()).filter(|_| layer < option.tree.steps) {
                panel.add(
                    ColourRole::Faint,
                    Shape::Line(Stroke::Thin, vec![Some(place(layer, node)), Some(place(layer + 1, child))]),
                );
            }
        }
    }
    panel.add(ColourRole::Muted, Shape::Dots(Marker::Node, living));
    let stops = (1..=option.tree.steps).filter_map(|layer| Some(place(layer, option.stopping_node(layer, barrier)?)));
    panel.add(ColourRole::Alarm, Shape::Dots(Marker::Node, stops.collect()));
}

//! The last layers around the strike, and the distance that Δn measures.

use crate::views::payoff::LabelledKink;
use treelab_engine::lattice::DiscretizedOption;
use treelab_engine::text::significant;
use treelab_picture::{
    Anchor, Axis, ColourRole, Fill, Marker, Medium, Panel, Picture, Point, Shape, Stroke, StyledText, Swatch,
};

/// The columns right of the last layer, for the bar and the labels.
const LABELS: usize = 13;
/// At most this many layers are drawn before the last one.
const MOST_LAYERS: f64 = 3.0;
/// The strike stays in the middle of the middle row, so that the nodes are seen to slide past it.
const STRIKE: f64 = 0.5;

pub(super) fn panel(option: &DiscretizedOption, mark: &LabelledKink, medium: Medium, picture: &mut Picture) -> Panel {
    let problem = &option.problem;
    let columns = usize::from(medium.columns);
    let strike = mark.price;
    // Both of the strike's neighbours must stay in view wherever it lies between them.
    let rows_per_node = f64::from((medium.rows.saturating_sub(3) / 2).clamp(3, 8));
    let free = columns.saturating_sub(LABELS + 1) as f64;
    let stride = (free / MOST_LAYERS).floor().clamp(4.0, 1.5 * rows_per_node).floor();
    let last = free.min(MOST_LAYERS * stride) + 1.0;
    let mut panel = Panel::new(Axis::cells(last as usize + LABELS), Axis::cells(1));
    let height = |layer: usize, node: f64| STRIKE + (node - option.position(layer, strike)) * rows_per_node;
    let place =
        |layer: usize, node: usize| [last - (option.tree.steps - layer) as f64 * stride, height(layer, node as f64)];
    let in_view = |layer: usize| {
        let middle = option.position(layer, strike);
        let reach = 0.5 * f64::from(medium.rows) / rows_per_node + 2.0;
        (middle - reach) as usize..((middle + reach) as usize).min(option.tree.top_node(layer)) + 1
    };

    let first = option.tree.steps.saturating_sub(((last - 0.5) / stride) as usize);
    let mut earlier: Vec<Point> = Vec::new();
    for (layer, node) in (first..option.tree.steps).flat_map(|layer| in_view(layer).map(move |node| (layer, node))) {
        for child in node..=node + option.tree.step.span() {
            panel.add(
                ColourRole::Faint,
                Shape::Line(Stroke::Thin, vec![Some(place(layer, node)), Some(place(layer + 1, child))]),
            );
        }
        earlier.push(place(layer, node));
    }
    panel.add(ColourRole::Faint, Shape::Dots(Marker::Node, earlier));
    panel.add(ColourRole::Accent, Shape::Horizontal(STRIKE, mark.label.clone()));

    let pays = if problem.has_barriers() { "pays if alive" } else { "pays" };
    for node in in_view(option.tree.steps) {
        let is_dead = problem.knock_outs().any(|barrier| option.touching(option.tree.steps, barrier).contains(&node));
        let (role, meaning) = match option.pays(node) {
            _ if is_dead => (ColourRole::Alarm, "knocked out"),
            true => (ColourRole::Paying, pays),
            false if option.payoff(option.tree.steps, node) < 0.0 => (ColourRole::Text, "pays less than 0"),
            false => (ColourRole::Text, "pays 0"),
        };
        let at = place(option.tree.steps, node);
        panel.add(role, Shape::Dots(Marker::Disc, vec![at]));
        panel.label(
            [last + 4.0, at[1]],
            Anchor::Starting,
            StyledText::new(significant(option.asset(option.tree.steps, node), 5), role),
        );
        if at[1].abs() < 0.5 * f64::from(medium.rows) {
            picture.add_legend(role, Swatch::Dot(Marker::Disc), meaning);
        }
    }

    let delta = option.delta_n_at(strike) + 0.0;
    if (0.0..=option.tree.top_node(option.tree.steps) as f64).contains(&option.position(option.tree.steps, strike)) {
        let midway = STRIKE - 0.5 * delta * rows_per_node;
        panel.add(ColourRole::Exercise, Shape::Area(Fill::Solid, vec![[[last + 2.0, midway], [last + 3.0, STRIKE]]]));
        panel.add(
            ColourRole::Exercise,
            Shape::Line(Stroke::Guide, vec![Some([last - 1.0, midway]), Some([last + 1.9, midway])]),
        );
        // The row of the bar's middle, unless the strike's line is in it.
        let beside = STRIKE - delta.signum() * (0.25 * delta.abs() * rows_per_node).max(1.0);
        panel.label(
            [last + 4.0, beside],
            Anchor::Starting,
            StyledText::new(format!("Δn {delta:.3}"), ColourRole::Exercise).bold(),
        );
        picture.add_legend(
            ColourRole::Exercise,
            Swatch::Area(Fill::Solid),
            if problem.formula().is_some() { "Δn: midway to it" } else { "Δn: midway to strike" },
        );
    } else {
        picture.note(
            ColourRole::Text,
            format!("all of the last nodes lie on one side of the {}; Δn = {delta:.3}", mark.label),
        );
    }
    panel
}

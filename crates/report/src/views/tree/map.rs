//! A whole tree, coloured by what happens at its nodes.

use super::context::TreeContext;
use crate::arithmetic::dividends_after;
use crate::views::payoff::labelled_kinks;
use std::f64::consts::LN_10;
use treelab_engine::lattice::NodeStatus;
use treelab_engine::text::number;
use treelab_picture::{
    Axis, ColourRole, Fill, Marker, Medium, Panel, Pick, Picture, Point, Resolution, Shape, Snap, Stroke, Swatch,
};

/// The dots between two nodes of a layer at which they can be drawn singly, and at which their edges can.
const APART: f64 = 4.0;
const WITH_EDGES: f64 = 7.0;

pub(super) fn panel(context: TreeContext, medium: Medium, picture: &mut Picture) -> Panel {
    let diagram = context.diagram;
    let option = &context.diagram.option;
    let steps = option.tree.steps;
    let half = 0.5 * option.tree.step.spacing() / LN_10;
    let place = |layer: usize, node: usize| [layer as f64, option.asset(layer, node).max(f64::MIN_POSITIVE).log10()];
    let dots = medium.resolution.dots();
    let apart = (f64::from(medium.rows.saturating_sub(4)) * dots[1])
        .min(2.0 * f64::from(medium.columns.saturating_sub(6)) * dots[0])
        / (option.tree.top_node(steps) + 1) as f64;
    let singly =
        apart >= if medium.resolution == Resolution::Smooth { WITH_EDGES } else { APART.min(dots[1]).max(2.0) };

    let snap = |pitch: f64| if singly { Snap::Lattice { pitch: Some(pitch), edge: None } } else { Snap::Free };
    let corners = [place(0, 0), place(steps, 0), place(steps, option.tree.top_node(steps))].map(|corner| corner[1]);
    let x = Axis { counts: true, snap: snap(1.0), ..Axis::around("layer", [-0.5, steps as f64 + 0.5], 0.0) };
    let y = Axis::around_logs("", corners.into_iter().flat_map(|at| [at - half, at + half]), 0.0);
    let mut panel = Panel::new(x, Axis { snap: snap(option.tree.step.stride() / LN_10), ..y });

    if apart >= WITH_EDGES || (singly && usize::from(medium.columns) >= 5 * steps) {
        for (layer, node) in diagram.nodes().filter(|(layer, _)| *layer < steps) {
            for child in node..=node + option.tree.step.span() {
                panel.add(
                    ColourRole::Faint,
                    Shape::Line(Stroke::Thin, vec![Some(place(layer, node)), Some(place(layer + 1, child))]),
                );
            }
        }
    }
    let mut styles = context.styles();
    // A single layer, such as a date or the last one, must not fall between two columns, nor under its neighbours.
    let least_width = if medium.resolution == Resolution::Smooth { 0.4 } else { 1.5 } * steps as f64
        / f64::from(medium.columns.max(1));
    styles.sort_by_key(|style| [ColourRole::Exercise, ColourRole::Paying].iter().position(|role| *role == style.role));
    for style in styles {
        let runs = diagram.runs.iter().enumerate().flat_map(|(layer, runs)| runs.iter().map(move |run| (layer, run)));
        let own = runs.filter(|(layer, run)| context.style(*layer, run) == style);
        if singly {
            let nodes = own.flat_map(|(layer, run)| run.nodes.clone().map(move |node| place(layer, node)));
            panel.add(style.role, Shape::Dots(Marker::Node, nodes.collect()));
            picture.add_legend(style.role, Swatch::Dot(Marker::Node), style.meaning);
            continue;
        }
        let boxes = own.map(|(layer, run)| {
            let width = if matches!(run.status, NodeStatus::Exercised | NodeStatus::Expired) {
                least_width.max(1.0)
            } else {
                1.0
            };
            let [low, high] = [run.nodes.start, run.nodes.end - 1].map(|node| place(layer, node)[1]);
            [[layer as f64 + 0.5 - width, low - half], [layer as f64 + 0.5, high + half]]
        });
        let fill = match style.role {
            ColourRole::Exercise | ColourRole::Paying => Fill::Solid,
            ColourRole::Curve(3) => Fill::Tint,
            _ => Fill::Pale,
        };
        panel.add(style.role, Shape::Area(fill, boxes.collect::<Vec<[Point; 2]>>()));
        picture.add_legend(style.role, Swatch::Area(fill), style.meaning);
    }

    for mark in labelled_kinks(&option.problem) {
        panel.add(ColourRole::Text, Shape::Horizontal(mark.price.log10(), mark.label));
    }
    for barrier in &option.problem.terms().barriers {
        panel.add(
            ColourRole::Alarm,
            Shape::Horizontal(barrier.level.log10(), format!("{} {}", barrier.kind, number(barrier.level))),
        );
    }
    for layer in (0..steps).filter(|layer| dividends_after(option, *layer).next().is_some()) {
        panel.add(ColourRole::Text, Shape::Flag(layer as f64 + 0.5, '▼', String::new()));
        picture.add_legend(ColourRole::Text, Swatch::Sign('▼'), "dividend");
    }
    panel.add(ColourRole::Text, Shape::Dots(Marker::Ring, vec![place(context.selected[0], context.selected[1])]));
    let option = option.clone();
    panel.on_click(move |[x, y]| {
        let layer = (x.round() as usize).min(steps);
        Some(Pick::Node([
            layer,
            (option.position(layer, 10f64.powf(y)).round() as usize).min(option.tree.top_node(layer)),
        ]))
    });
    panel
}

//! A whole tree, coloured by what happens at its nodes.

use super::sight::Sight;
use crate::views::payoff::marks;
use crate::working::dividends_after;
use std::f64::consts::LN_10;
use treelab_engine::lattice::NodeStatus;
use treelab_engine::text::number;
use treelab_picture::{Axis, Fill, Grain, Ink, Medium, Panel, Pick, Picture, Pip, Point, Sample, Shape, Snap, Stroke};

/// The dots between two nodes of a layer at which they can be drawn singly, and at which their edges can.
const APART: f64 = 4.0;
const WITH_EDGES: f64 = 7.0;

pub(super) fn panel(sight: Sight, medium: Medium, picture: &mut Picture) -> Panel {
    let (diagram, option) = (sight.diagram, &sight.diagram.option);
    let (steps, half) = (option.tree.steps, 0.5 * option.tree.step.spacing() / LN_10);
    let place = |layer: usize, node: usize| [layer as f64, option.asset(layer, node).max(f64::MIN_POSITIVE).log10()];
    let dots = medium.grain.dots();
    let apart = (f64::from(medium.rows.saturating_sub(4)) * dots[1])
        .min(2.0 * f64::from(medium.columns.saturating_sub(6)) * dots[0])
        / (option.tree.top_node(steps) + 1) as f64;
    let singly = apart >= if medium.grain == Grain::Smooth { WITH_EDGES } else { APART.min(dots[1]).max(2.0) };

    let snap = |pitch: f64| if singly { Snap::Lattice { pitch: Some(pitch), edge: None } } else { Snap::Free };
    let corners = [place(0, 0), place(steps, 0), place(steps, option.tree.top_node(steps))].map(|corner| corner[1]);
    let x = Axis { counts: true, snap: snap(1.0), ..Axis::around("layer", [-0.5, steps as f64 + 0.5], 0.0) };
    let y = Axis::around_logs("", corners.into_iter().flat_map(|at| [at - half, at + half]), 0.0);
    let mut panel = Panel::new(x, Axis { snap: snap(option.tree.step.stride() / LN_10), ..y });

    if apart >= WITH_EDGES || (singly && usize::from(medium.columns) >= 5 * steps) {
        for (layer, node) in diagram.nodes().filter(|(layer, _)| *layer < steps) {
            for child in node..=node + option.tree.step.span() {
                panel.add(
                    Ink::Faint,
                    Shape::Line(Stroke::Thin, vec![Some(place(layer, node)), Some(place(layer + 1, child))]),
                );
            }
        }
    }
    let mut badges = sight.badges();
    // A single layer, such as a date or the last one, must not fall between two columns, nor under its neighbours.
    let least_width =
        if medium.grain == Grain::Smooth { 0.4 } else { 1.5 } * steps as f64 / f64::from(medium.columns.max(1));
    badges.sort_by_key(|badge| [Ink::Exercise, Ink::Paying].iter().position(|ink| *ink == badge.ink));
    for badge in badges {
        let runs = diagram.runs.iter().enumerate().flat_map(|(layer, runs)| runs.iter().map(move |run| (layer, run)));
        let own = runs.filter(|(layer, run)| sight.badge(*layer, run) == badge);
        if singly {
            let nodes = own.flat_map(|(layer, run)| run.nodes.clone().map(move |node| place(layer, node)));
            panel.add(badge.ink, Shape::Dots(Pip::Node, nodes.collect()));
            picture.key(badge.ink, Sample::Dot(Pip::Node), badge.meaning);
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
        let fill = match badge.ink {
            Ink::Exercise | Ink::Paying => Fill::Solid,
            Ink::Curve(3) => Fill::Tint,
            _ => Fill::Pale,
        };
        panel.add(badge.ink, Shape::Area(fill, boxes.collect::<Vec<[Point; 2]>>()));
        picture.key(badge.ink, Sample::Area(fill), badge.meaning);
    }

    for mark in marks(&option.problem) {
        panel.add(Ink::Text, Shape::Level(mark.price.log10(), mark.label));
    }
    for barrier in &option.problem.terms().barriers {
        panel.add(
            Ink::Alarm,
            Shape::Level(barrier.level.log10(), format!("{} {}", barrier.kind, number(barrier.level))),
        );
    }
    for layer in (0..steps).filter(|layer| dividends_after(option, *layer).next().is_some()) {
        panel.add(Ink::Text, Shape::Flag(layer as f64 + 0.5, '▼', String::new()));
        picture.key(Ink::Text, Sample::Sign('▼'), "dividend");
    }
    panel.add(Ink::Text, Shape::Dots(Pip::Ring, vec![place(sight.selected[0], sight.selected[1])]));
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

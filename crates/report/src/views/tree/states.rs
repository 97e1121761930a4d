//! A small tree whose payoff follows the path, with every state of every node: the asset, and under it a line for each
//! extreme or mean with which the node can be reached.

use super::numbers::cents;
use super::sight::{Badge, Sight};
use treelab_engine::lattice::path::State;
use treelab_engine::text::fixed;
use treelab_picture::{
    Axis, Emphasis, Ink, Medium, Panel, Pick, Picture, Place, Point, Sample, Shape, Stroke, Words, legend_rows,
};

const LEAST_GAP: usize = 2;
const MOST_GAP: usize = 12;

/// One node's lines.
struct Block {
    node: [usize; 2],
    /// The row of its asset, from the top.
    top: usize,
    asset: String,
    states: Vec<(String, Words)>,
}

impl Block {
    fn new(sight: Sight, [layer, node]: [usize; 2], badges: &mut Vec<Badge>) -> Self {
        let (diagram, option) = (sight.diagram, &sight.diagram.option);
        let mut line = |state: &State| {
            let badge = sight.badge_of(layer, state.status, state.value == 0.0);
            badges.extend(Some(badge).filter(|badge| !badges.contains(badge)));
            let figures: Vec<String> =
                option.problem.statistics().iter().map(|each| fixed(state.history.get(*each), 2)).collect();
            let value =
                if layer < sight.revealed { "?".into() } else { format!("{}{}", badge.sign, cents(state.value)) };
            (
                format!("{}{}:", figures.join("/"), if state.is_alive { "" } else { " not in" }),
                Words::new(value, badge.ink).bold(),
            )
        };
        let states = diagram.states(layer, node).iter().map(&mut line).collect();
        Self { node: [layer, node], top: 0, asset: fixed(option.asset(layer, node), 2), states }
    }

    fn rows(&self) -> usize {
        1 + self.states.len()
    }

    fn widths(&self) -> [usize; 2] {
        let each = || self.states.iter();
        let figure = each().map(|(figure, _)| figure.len()).max().unwrap_or(0).max(self.asset.len() + 1);
        [figure, 1 + each().map(|(_, value)| value.text.len()).max().unwrap_or(0)]
    }
}

/// Whether there is room for it.
pub(super) fn draw(sight: Sight, medium: Medium, picture: &mut Picture) -> bool {
    let (option, mut badges) = (&sight.diagram.option, Vec::new());
    let mut layers: Vec<Vec<Block>> = (0..=option.tree.steps)
        .map(|layer| {
            (0..=option.tree.top_node(layer)).rev().map(|node| Block::new(sight, [layer, node], &mut badges)).collect()
        })
        .collect();
    let nouns: Vec<&str> = option.problem.statistics().iter().map(|statistic| statistic.noun()).collect();
    picture.key(Ink::Text, Sample::Words(Emphasis::Bold), "asset");
    picture.key(Ink::Muted, Sample::Words(Emphasis::Plain), format!("{} so far:", nouns.join("/")));
    badges.iter().rev().for_each(|badge| badge.explain(picture));

    let widest =
        |blocks: &Vec<Block>| [0, 1].map(|part| blocks.iter().map(|block| block.widths()[part]).max().unwrap_or(0));
    let widths: Vec<[usize; 2]> = layers.iter().map(widest).collect();
    let (text, lines) =
        (widths.iter().flatten().sum::<usize>(), layers[option.tree.steps].iter().map(Block::rows).sum::<usize>());
    let (columns, rows) = (usize::from(medium.columns), usize::from(medium.rows - legend_rows(picture, medium)));
    if text + LEAST_GAP * option.tree.steps > columns || lines > rows {
        picture.legend.clear();
        return false;
    }
    let (gap, spare) = (
        ((columns - text) / option.tree.steps).min(MOST_GAP),
        ((rows - lines) / option.tree.top_node(option.tree.steps)).min(2),
    );
    let height = lines + spare * option.tree.top_node(option.tree.steps);
    // Each layer is a stack of its blocks, around the middle.
    for blocks in &mut layers {
        let mut top = height.saturating_sub(blocks.iter().map(|block| block.rows() + spare).sum::<usize>() - spare) / 2;
        for block in blocks {
            (block.top, top) = (top, top + block.rows() + spare);
        }
    }
    let start = |layer: usize| (widths[..layer].iter().flatten().sum::<usize>() + gap * layer) as f64;
    let level = |row: usize| height as f64 - row as f64 - 0.5;
    let mut panel = Panel::new(Axis::cells(text + gap * option.tree.steps), Axis::cells(height));
    let mut middles: Vec<(Point, [usize; 2])> = Vec::new();
    for block in layers.iter().flatten() {
        let ([layer, node], is_selected) = (block.node, block.node == sight.selected);
        let [colon, end] =
            [widths[layer][0], widths[layer][0] + widths[layer][1]].map(|width| start(layer) + width as f64);
        let emphasis = if is_selected { Emphasis::Selected } else { Emphasis::Bold };
        panel.label(
            [colon - 1.0, level(block.top)],
            Place::Ending,
            Words { emphasis, ..Words::new(&block.asset, Ink::Text) },
        );
        for (row, (figure, value)) in (block.top + 1..).zip(&block.states) {
            panel.label([colon, level(row)], Place::Ending, Words::new(figure, Ink::Muted));
            panel.label([end, level(row)], Place::Ending, value.clone());
        }
        let children = layers.get(layer + 1).into_iter().flatten();
        for child in children.filter(|child| (node..=node + option.tree.step.span()).contains(&child.node[1])) {
            let edge = vec![Some([end + 0.25, level(block.top)]), Some([start(layer + 1) - 0.25, level(child.top)])];
            panel.add(if is_selected { Ink::Curve(3) } else { Ink::Faint }, Shape::Line(Stroke::Thin, edge));
        }
        middles.push(([colon, level(block.top) - 0.5 * block.states.len() as f64], block.node));
    }
    panel.on_click(move |[x, y]| {
        let distance = |at: &Point| (at[0] - x).hypot(2.0 * (at[1] - y));
        middles.iter().min_by(|a, b| distance(&a.0).total_cmp(&distance(&b.0))).map(|(_, node)| Pick::Node(*node))
    });
    picture.panels.push(panel);
    true
}

//! A small tree whose payoff follows the path, with every state of every node: the asset, and under it a line for each
//! extreme or mean with which the node can be reached.

use super::context::{NodeStyle, TreeContext};
use super::numbers::cents;
use treelab_engine::lattice::path::State;
use treelab_engine::text::fixed;
use treelab_picture::{
    Anchor, Axis, ColourRole, Emphasis, Medium, Panel, Pick, Picture, Point, Shape, Stroke, StyledText, Swatch,
    legend_rows,
};

const LEAST_GAP: usize = 2;
const MOST_GAP: usize = 12;

/// One node's lines.
struct Block {
    node: [usize; 2],
    /// The row of its asset, from the top.
    top: usize,
    asset: String,
    states: Vec<(String, StyledText)>,
}

impl Block {
    fn new(context: TreeContext, [layer, node]: [usize; 2], styles: &mut Vec<NodeStyle>) -> Self {
        let diagram = context.diagram;
        let option = &context.diagram.option;
        let mut line = |state: &State| {
            let style = context.style_of(layer, state.status, state.value == 0.0);
            styles.extend(Some(style).filter(|style| !styles.contains(style)));
            let figures: Vec<String> =
                option.problem.statistics().iter().map(|each| fixed(state.history.get(*each), 2)).collect();
            let value =
                if layer < context.revealed { "?".into() } else { format!("{}{}", style.sign, cents(state.value)) };
            (
                format!("{}{}:", figures.join("/"), if state.is_alive { "" } else { " not in" }),
                StyledText::new(value, style.role).bold(),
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

/// Draws the tree if there is room for it, and returns whether there was.
pub(super) fn draw(context: TreeContext, medium: Medium, picture: &mut Picture) -> bool {
    let option = &context.diagram.option;
    let mut styles = Vec::new();
    let mut layers: Vec<Vec<Block>> = (0..=option.tree.steps)
        .map(|layer| {
            (0..=option.tree.top_node(layer))
                .rev()
                .map(|node| Block::new(context, [layer, node], &mut styles))
                .collect()
        })
        .collect();
    let nouns: Vec<&str> = option.problem.statistics().iter().map(|statistic| statistic.noun()).collect();
    picture.add_legend(ColourRole::Text, Swatch::Text(Emphasis::Bold), "asset");
    picture.add_legend(ColourRole::Muted, Swatch::Text(Emphasis::Plain), format!("{} so far:", nouns.join("/")));
    styles.iter().rev().for_each(|style| style.explain(picture));

    let widest =
        |blocks: &Vec<Block>| [0, 1].map(|part| blocks.iter().map(|block| block.widths()[part]).max().unwrap_or(0));
    let widths: Vec<[usize; 2]> = layers.iter().map(widest).collect();
    let text = widths.iter().flatten().sum::<usize>();
    let lines = layers[option.tree.steps].iter().map(Block::rows).sum::<usize>();
    let columns = usize::from(medium.columns);
    let rows = usize::from(medium.rows - legend_rows(picture, medium));
    if text + LEAST_GAP * option.tree.steps > columns || lines > rows {
        picture.legend.clear();
        return false;
    }
    let gap = ((columns - text) / option.tree.steps).min(MOST_GAP);
    let spare = ((rows - lines) / option.tree.top_node(option.tree.steps)).min(2);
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
        let [layer, node] = block.node;
        let is_selected = block.node == context.selected;
        let [colon, end] =
            [widths[layer][0], widths[layer][0] + widths[layer][1]].map(|width| start(layer) + width as f64);
        let emphasis = if is_selected { Emphasis::Selected } else { Emphasis::Bold };
        panel.label(
            [colon - 1.0, level(block.top)],
            Anchor::Ending,
            StyledText { emphasis, ..StyledText::new(&block.asset, ColourRole::Text) },
        );
        for (row, (figure, value)) in (block.top + 1..).zip(&block.states) {
            panel.label([colon, level(row)], Anchor::Ending, StyledText::new(figure, ColourRole::Muted));
            panel.label([end, level(row)], Anchor::Ending, value.clone());
        }
        let children = layers.get(layer + 1).into_iter().flatten();
        for child in children.filter(|child| (node..=node + option.tree.step.span()).contains(&child.node[1])) {
            let edge = vec![Some([end + 0.25, level(block.top)]), Some([start(layer + 1) - 0.25, level(child.top)])];
            panel.add(
                if is_selected { ColourRole::Curve(3) } else { ColourRole::Faint },
                Shape::Line(Stroke::Thin, edge),
            );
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

//! A tree or a part of one as a textbook draws it: the asset over the option at each node.

use super::context::{NodeKind, TreeContext};
use crate::arithmetic::{dividends_after, time_label};
use treelab_engine::scheme::Branch;
use treelab_engine::text::fixed;
use treelab_picture::{
    Anchor, Axis, ColourRole, Emphasis, Medium, Panel, Pick, Picture, Shape, Stroke, StyledText, Swatch,
};

/// The columns that the edges between two layers need, and the most that they are given.
const LEAST_GAP: usize = 2;
const MOST_GAP: usize = 14;
/// The colour of the selected node's branches, which no value has.
const BRANCHES: ColourRole = ColourRole::Curve(3);
const MOST_RISE: usize = 4;

/// Fills the legend, without the `dropped` kinds of node.
pub(super) fn explain(context: TreeContext, dropped: &[NodeKind], picture: &mut Picture) {
    picture.add_legend(ColourRole::Text, Swatch::Text(Emphasis::Plain), "asset above option:");
    context.styles().iter().filter(|style| !dropped.contains(&style.kind)).for_each(|style| style.explain(picture));
    if context.diagram.option.problem.has_dividends() {
        picture.add_legend(ColourRole::Exercise, Swatch::Sign('▼'), "dividend");
    }
}

/// An option value as a textbook prints it; the pane below has its digits.
pub(super) fn cents(value: f64) -> String {
    if value.abs() < 1.0 { format!("{value:.2}") } else { fixed(value, 2) }
}

/// The nodes that can be reached from `root` in `depth` steps.
pub(super) struct Excerpt<'a> {
    context: TreeContext<'a>,
    root: [usize; 2],
    depth: usize,
    /// The columns that each layer's numbers take.
    widths: Vec<usize>,
}

impl<'a> Excerpt<'a> {
    pub fn new(context: TreeContext<'a>, root: [usize; 2], depth: usize, medium: Medium) -> Self {
        let mut excerpt = Self { context, root, depth, widths: Vec::new() };
        let width = |step: usize| {
            let texts = (0..=context.diagram.option.tree.top_node(step))
                .flat_map(|ups| excerpt.numbers([root[0] + step, root[1] + ups]));
            texts.map(|words| medium.width(&words.text)).max().unwrap_or(0)
        };
        excerpt.widths = (0..=depth).map(width).collect();
        excerpt
    }

    /// Takes in the selected node's children, and its parent where the depth allows.
    pub fn around_selection(context: TreeContext<'a>, depth: usize, medium: Medium) -> Self {
        let [layer, node] = context.selected;
        let option = &context.diagram.option;
        let first = layer.saturating_sub(depth.saturating_sub(2)).min(option.tree.steps - depth);
        Self::new(
            context,
            [first, node.saturating_sub(option.tree.top_node(layer - first) / 2).min(option.tree.top_node(first))],
            depth,
            medium,
        )
    }

    fn numbers(&self, [layer, node]: [usize; 2]) -> [StyledText; 2] {
        let diagram = self.context.diagram;
        let is_selected = [layer, node] == self.context.selected;
        let style = self.context.style(layer, diagram.run(layer, node));
        let value = if layer < self.context.revealed {
            "?".into()
        } else if let states @ 2.. = diagram.states(layer, node).len() {
            format!("{states} states")
        } else {
            format!("{}{}", style.sign, cents(diagram.values[layer][node]))
        };
        let numbers = [
            StyledText::new(fixed(diagram.option.asset(layer, node), 2), ColourRole::Text),
            StyledText::new(value, style.role).bold(),
        ];
        let width = numbers[0].text.len().max(numbers[1].text.len());
        let selected = |words: StyledText| StyledText {
            text: format!("{:>width$}", words.text),
            emphasis: Emphasis::Selected,
            ..words
        };
        if is_selected { numbers.map(selected) } else { numbers }
    }

    /// Returns the columns and rows that are needed, with room for the branches' probabilities.
    pub fn least(&self) -> [usize; 2] {
        [
            self.widths.iter().sum::<usize>() + (LEAST_GAP + 1) * self.depth,
            2 * self.context.diagram.option.tree.top_node(self.depth) + 2,
        ]
    }

    pub fn fits(&self, [columns, rows]: [usize; 2]) -> bool {
        self.least()[0] - self.depth <= columns && self.least()[1] <= rows
    }

    pub fn panel(&self, [columns, rows]: [usize; 2]) -> Panel {
        let depth = self.depth;
        let [first, lowest] = self.root;
        let text = self.widths.iter().sum::<usize>();
        let gap = (columns.saturating_sub(text) / depth).clamp(LEAST_GAP, MOST_GAP);
        // The times take a spare row under the tree.
        let foot = usize::from(rows > self.least()[1]);
        let option = &self.context.diagram.option;
        let span = self.context.diagram.option.tree.step.span();
        // The rows of an up move. A trinomial layer has a node at each such height, which takes two.
        let rise = (rows.saturating_sub(2 + foot) / (2 * depth)).min(MOST_RISE).min(gap.div_ceil(2)).max(span);
        // Spare columns go to the selected node's branches, to part their probabilities from the numbers.
        let extra = columns.saturating_sub(text + gap * depth).min(5usize.saturating_sub(gap));
        let gap_after = |step: usize| gap + if first + step == self.context.selected[0] { extra } else { 0 };
        let mut panel = Panel::new(Axis::cells(text + gap * depth + extra), Axis::cells(2 * depth * rise + 2 + foot));
        let ends: Vec<f64> = (0..=depth)
            .map(|step| (self.widths[..=step].iter().sum::<usize>() + (0..step).map(gap_after).sum::<usize>()) as f64)
            .collect();
        // A node's height is that of the line between its two numbers.
        let height = move |step: usize, ups: usize| ((depth + 2 * ups / span - step) * rise + 1 + foot) as f64;
        let mut selected = Vec::new();
        for (step, ups) in (0..=depth).flat_map(|step| (0..=span * step).map(move |ups| (step, ups))) {
            let node = [first + step, lowest + ups];
            let end = ends[step];
            let y = height(step, ups);
            for (words, offset) in self.numbers(node).into_iter().zip([0.5, -0.5]) {
                panel.label([end, y + offset], Anchor::Ending, words);
            }
            let gap = gap_after(step);
            for Branch { rise: up, probability, .. } in option.tree.step.branches().filter(|_| step < depth) {
                let side = (2 * up / span) as f64 - 1.0;
                // The ends stay inside their rows, so that the two branches never share a cell.
                let from = [end + 0.25, y + 0.12 * side];
                let to = [end + gap as f64 - 0.25, height(step + 1, ups + up) - 0.12 * side];
                let edge = Shape::Line(Stroke::Thin, vec![Some(from), Some(to)]);
                if node != self.context.selected {
                    panel.add(ColourRole::Faint, edge);
                    continue;
                }
                selected.push((BRANCHES, edge));
                let away = if gap >= 10 { (rise / 2).max(1) } else { rise + 1 - span } as f64 + 0.5;
                let row = if side == 0.0 { y + 0.5 } else { y + side * away };
                let label = StyledText::new(
                    if self.context.hides_probabilities { "?".into() } else { chance(probability, gap) },
                    BRANCHES,
                )
                .bold();
                if side == 0.0 {
                    panel.label([end + gap as f64 - f64::from(gap > 4), row], Anchor::Ending, label);
                } else {
                    panel.label([end + f64::from(gap > 4), row], Anchor::Starting, label);
                }
            }
        }
        panel.marks.extend(selected);
        if foot > 0 {
            self.label_times(&mut panel, &ends);
        }
        panel.on_click(move |[x, y]| {
            let step = ends.iter().position(|end| x < end + 0.5 * gap as f64).unwrap_or(depth);
            let ups = (0..=span * step).find(|ups| (y - height(step, *ups)).abs() <= rise as f64 / span as f64)?;
            Some(Pick::Node([first + step, lowest + ups]))
        });
        panel
    }

    /// Writes each layer's time under its numbers, and each dividend between two layers, as far as they fit.
    fn label_times(&self, panel: &mut Panel, ends: &[f64]) {
        let option = &self.context.diagram.option;
        let mut free = 0.0;
        for (layer, end) in (self.root[0]..).zip(ends) {
            let time = match time_label(self.context.terms, option, layer) {
                _ if layer == 0 => "now".into(),
                time if layer == self.root[0] && time.len() + 2 <= self.widths[0] => format!("t {time}"),
                time => time,
            };
            let start = end - time.len() as f64;
            let paid = dividends_after(option, layer.saturating_sub(1)).filter(|_| layer > self.root[0]);
            let paid: String = paid.take(2).map(|dividend| format!("▼{}", dividend.payment())).collect();
            if !paid.is_empty() && free + (paid.chars().count() as f64) < start {
                panel.label([start - 1.0, 0.5], Anchor::Ending, StyledText::new(paid, ColourRole::Exercise).bold());
            }
            if start >= free {
                panel.label([*end, 0.5], Anchor::Ending, StyledText::new(time, ColourRole::Muted));
                free = end + 1.0;
            }
        }
    }
}

/// A branch's probability as a percentage, so that it is not taken for a price, in as many columns as there are.
fn chance(probability: f64, columns: usize) -> String {
    match probability {
        0.0 => "0%".into(),
        ..0.005 => "<1%".into(),
        0.995.. => ">99%".into(),
        _ => format!("{:.*}%", usize::from(columns >= 8), 100.0 * probability),
    }
}

//! The Tree view: every node in numbers where they fit, and otherwise a map with one neighbourhood in numbers.

mod context;
mod map;
mod numbers;
mod states;

use super::{Concealed, Content, Drawing, PaneLayout, ShowParameters, Source, TextPane, ViewDefinition};
use crate::rows::ExportTable;
use context::{NodeKind, TreeContext};
use numbers::Excerpt;
use treelab_picture::{Arrangement, ColourRole, Extent, Medium, Picture, StyledText, legend_rows};
use treelab_session::{ComputedValue, Experiment};
use treelab_worker::computations;

/// No screen has room to show a tree of more steps in numbers.
const MOST_NUMBERED: usize = 60;

/// The legend drops these entries, in this order, when the numbers need the room.
const OBVIOUS: [NodeKind; 3] = [NodeKind::Held, NodeKind::Payoff, NodeKind::Worthless];

pub(super) static VIEW: ViewDefinition = ViewDefinition {
    title: "Tree",
    short_title: "Tree",
    about: "every node's asset and option value, with the arithmetic",
    main: Content::Picture(TREE),
    side: None,
    readout: Some(TextPane::NodeArithmetic),
    concealed: Some(Concealed {
        as_asked: Drawing {
            draw: |source, medium, _| picture(source, medium, Concealment::of(source.experiment)),
            ..TREE
        },
        on_copy: Drawing { draw: |source, medium, _| picture(source, medium, Concealment::ALL), ..TREE },
    }),
    layout: PaneLayout {
        parameters: ShowParameters::BesideColumns(|experiment| room_for_numbers(experiment)[0]),
        ..PaneLayout::DEFAULT
    },
};

const TREE: Drawing = Drawing {
    queries: |source| vec![source.query(computation(source.experiment))],
    draw: |source, medium, _| picture(source, medium, Concealment::NONE),
    table: ExportTable::TREE,
    plots_sweeps: false,
};

pub(super) fn computation(experiment: &Experiment) -> computations::Diagram {
    computations::Diagram { scheme: experiment.selected().scheme, steps: experiment.view.cursor }
}

/// The columns and rows in which a tree of usual prices is shown whole in numbers, with its legend.
pub fn room_for_numbers(experiment: &Experiment) -> [usize; 2] {
    let steps = experiment.tree_steps().min(999);
    let rows = 2 * experiment.selected().scheme.top_node(steps) + 3;
    let has_path_payoff = experiment.terms.formula().is_some_and(|formula| !formula.statistics().is_empty());
    if has_path_payoff { [16 * steps + 13, 2 * rows - 2] } else { [9 * steps + 7, rows] }
}

/// The parts of a tree that are hidden while a question is open.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Concealment {
    /// The first layer whose values are shown.
    from: usize,
    hides_probabilities: bool,
}

impl Concealment {
    const NONE: Self = Self { from: 0, hides_probabilities: false };
    const ALL: Self = Self { from: usize::MAX, hides_probabilities: true };

    /// Leaves what a student needs in order to work out the page's answer.
    fn of(experiment: &Experiment) -> Self {
        let [layer, _] = experiment.node();
        let last = experiment.tree_steps();
        match experiment.question.computed_value() {
            Some(ComputedValue::Node | ComputedValue::Decision) => Self { from: layer + 1, hides_probabilities: false },
            Some(ComputedValue::Shares | ComputedValue::Probability) => {
                Self { from: layer + 1, hides_probabilities: true }
            }
            Some(ComputedValue::Price) => Self { from: last, hides_probabilities: false },
            // A number that is given could be any on the tree.
            None if experiment.question.choices.is_empty() => Self::ALL,
            _ => Self { from: last, hides_probabilities: true },
        }
    }
}

fn picture(source: Source, medium: Medium, concealment: Concealment) -> Picture {
    let experiment = source.experiment;
    let steps = experiment.tree_steps();
    let mut picture =
        Picture::new(format!("Tree: {}, n = {steps}", experiment.selected().scheme), Arrangement::Columns);
    let Some(diagram) = source.awaited(computation(experiment), &mut picture) else { return picture };
    let context = TreeContext {
        diagram,
        terms: &experiment.terms,
        selected: experiment.node(),
        revealed: experiment.view.reveal.min(steps).max(concealment.from.min(steps + 1)),
        hides_probabilities: concealment.hides_probabilities,
    };
    let room = |picture: &Picture| [medium.columns, medium.rows - legend_rows(picture, medium)].map(usize::from);

    if diagram.option.problem.has_path_payoff() && states::draw(context, medium, &mut picture) {
        return picture;
    }
    if steps <= MOST_NUMBERED {
        let whole = Excerpt::new(context, [0, 0], steps, medium);
        for dropped in 0..=OBVIOUS.len() {
            numbers::explain(context, &OBVIOUS[..dropped], &mut picture);
            if whole.fits(room(&picture)) {
                let panel = whole.panel(room(&picture));
                picture.panels.push(panel);
                return picture;
            }
            picture.legend.clear();
        }
    }
    let depth = steps.min(if medium.columns >= 90 && medium.rows >= 9 * diagram.option.tree.step.span() as u16 {
        3
    } else {
        2
    });
    let excerpt = Excerpt::around_selection(context, depth, medium);
    let width = excerpt.least()[0] + 2 * depth;
    let [layer, _] = context.selected;
    let beside = usize::from(medium.columns).saturating_sub(width + 2);
    // The map's colours and edges tell of every node's fate.
    let shows_map = beside >= 16 && concealment == Concealment::NONE;
    if shows_map {
        let panel = map::panel(context, Medium { columns: beside as u16, ..medium }, &mut picture);
        picture.panels.push(panel);
    }
    let mut panel = excerpt.panel([width, room(&picture)[1].saturating_sub(2)]);
    panel.heading.push(StyledText::new(format!("around layer {layer} of {steps}"), ColourRole::Text).bold());
    panel.footer.push(StyledText::new("asset above option", ColourRole::Muted));
    panel.extent = if shows_map { Extent::Cells(width as u16) } else { Extent::Shares(1) };
    picture.panels.push(panel);
    picture
}

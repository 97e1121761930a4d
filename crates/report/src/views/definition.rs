//! The types with which a view is declared. The lab, the handouts and the exports know a view only through them.

use super::{AxisRanges, Source};
use crate::rows::ExportTable;
use treelab_picture::{Medium, Picture};
use treelab_session::{Experiment, Pane};
use treelab_worker::Query;

/// Everything that sets one view apart from the others.
#[derive(Debug, Clone, Copy)]
pub struct ViewDefinition {
    /// The view's name in the header, and its name there on a narrow screen.
    pub title: &'static str,
    pub short_title: &'static str,
    /// The view's description in the palette.
    pub about: &'static str,
    pub main: Content,
    /// The picture in the Nodes pane, beside the main one.
    pub side: Option<Drawing>,
    /// What the lower pane holds.
    pub readout: Option<TextPane>,
    /// What the main pane shows while a question is open. With `None` it shows only where the nodes lie.
    pub concealed: Option<Concealed>,
    pub layout: PaneLayout,
}

impl ViewDefinition {
    /// Whether the main pane is made from the sweeps, which the lab keeps ready behind every view.
    pub fn shows_sweeps(&self) -> bool {
        match self.main {
            Content::Picture(drawing) => drawing.plots_sweeps,
            Content::Table { pane, .. } => pane == TextPane::League,
        }
    }
}

/// What a view's main pane holds, which is also what an export writes.
#[derive(Debug, Clone, Copy)]
pub enum Content {
    Picture(Drawing),
    Table { pane: TextPane, table: ExportTable },
}

impl Content {
    pub fn drawing(self) -> Option<Drawing> {
        if let Self::Picture(drawing) = self { Some(drawing) } else { None }
    }

    pub fn table(self) -> ExportTable {
        match self {
            Self::Picture(Drawing { table, .. }) | Self::Table { table, .. } => table,
        }
    }
}

/// How one picture is made.
#[derive(Debug, Clone, Copy)]
pub struct Drawing {
    /// Lists what the picture needs from the worker. It does not look at the source's answers.
    pub queries: fn(Source) -> Vec<Query>,
    /// Builds the picture, and writes the ranges of its axes over the held ones.
    pub draw: fn(Source, Medium, &mut AxisRanges) -> Picture,
    /// The numbers behind the picture.
    pub table: ExportTable,
    /// Whether the picture covers the whole range of steps, and so is refused when that range is too large.
    pub plots_sweeps: bool,
}

impl Drawing {
    pub fn picture(self, source: Source, medium: Medium) -> Picture {
        (self.draw)(source, medium, &mut source.retained.held.clone())
    }
}

/// The forms of a view's picture that do not give away the answer to an open question.
#[derive(Debug, Clone, Copy)]
pub struct Concealed {
    /// This is shown on the page as it was asked.
    pub as_asked: Drawing,
    /// This is shown on a student's own copy, where another node or tree could hold the answer.
    pub on_copy: Drawing,
}

/// The panes that hold text and not a picture. The lab's `ui/panes` draws them.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TextPane {
    /// The error budget, the coefficients or the audit, as the `readout` parameter chooses.
    ErrorAnalysis,
    Audit,
    NodeArithmetic,
    BinomialSums,
    League,
}

/// How a view shares the screen among its panes.
#[derive(Debug, Clone, Copy)]
pub struct PaneLayout {
    /// The pane that has the focus when the view opens.
    pub first_focus: Pane,
    pub parameters: ShowParameters,
    /// With fewer rows than this for the panes, the lower pane is shown only while it has the focus.
    pub least_rows_for_readout: u16,
    /// Whether the lower pane is held to a third of the rows while it lacks the focus.
    pub has_short_readout: bool,
}

impl PaneLayout {
    pub const DEFAULT: Self = Self {
        first_focus: Pane::Main,
        parameters: ShowParameters::OnWideScreens,
        least_rows_for_readout: 0,
        has_short_readout: false,
    };
}

/// When the Parameters pane is shown without having the focus.
#[derive(Debug, Clone, Copy)]
pub enum ShowParameters {
    Always,
    /// The pane is shown on wide screens, and wherever the main pane still gets the columns that the function returns.
    BesideColumns(fn(&Experiment) -> usize),
    OnWideScreens,
}

//! What a key binding is: where it applies, and what it does.

use crate::app::{Key, ListKind};
use treelab_engine::valuation::Refinement;
use treelab_session::Tab;
use treelab_session::parameters::Parameter;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    Everywhere,
    /// The key works everywhere and leads to all the others, so help shows it near the top.
    Finding,
    /// The Parameters pane has the focus.
    Parameters,
    /// The lower pane has the focus.
    Readout,
    /// Whichever pane of this view has the focus.
    View(Tab),
    /// The view's own pane has the focus.
    Main(Tab),
    /// The screen has a question, in this state.
    Question(QuestionState),
    /// The user is not a guest.
    Owner,
    Teacher,
    Guest,
    /// A guest who has a teacher and is not following.
    Explorer,
    List(ListKind),
}

/// The state of a question for the person at the keyboard, which decides what its keys are called.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum QuestionState {
    ToAnswer,
    ToClose,
    ToReveal,
    Revealed,
    /// The question is revealed, and this person may ask it again.
    Over,
}

/// Keys come in opposed pairs or runs: an action is told the position of the key among its binding's.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Action {
    Focus,
    Show,
    Experiment,
    History,
    Help,
    Quit,
    Command,
    Maximise,
    Restore,
    Save,
    Open(ListKind),
    Glyphs,
    Cursor,
    CursorFar,
    CursorEnd,
    Select,
    Refine(Refinement),
    AddSuggestion,
    Cycle(Parameter),
    Follow,
    Share,
    Row,
    Nudge,
    NudgeFar,
    Edit,
    Assets,
    SpareRows,
    Scroll,
    Zoom,
    Pan,
    Unzoom,
    Stack,
    Over,
    Parts,
    Pin,
    Power,
    Layer,
    Node,
    Play,
    Reveal,
    ProbeAcross,
    ProbeUp,
    Magnify,
    Pair,
    Versus,
    Answer,
    Advance,
    Unhide,
    InList(ListAction),
}

/// What a list's own keys do.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum ListAction {
    Add,
    Duplicate,
    Rename,
    Note,
    Delete,
    Move,
    CallBack,
    Lock,
    Hide,
    NewCode,
}

pub struct Binding {
    pub scope: Scope,
    pub keys: &'static [Key],
    pub action: Action,
    /// The key's label in the hint line, if it is shown there.
    pub hint: Option<&'static str>,
    pub help: &'static str,
}

//! The one table of keys. Input, the hint line, help and the manual are all made from it.

use super::Key::{
    self, BackTab, Char, Ctrl, Down, End, Enter, Esc, Home, Left, PageDown, PageUp, Right, ShiftLeft, ShiftRight, Up,
};
use super::{App, Asked, ListKind, Overlay, Part, Role};
use Action::InList;
use treelab_engine::valuation::Refinement;
use treelab_report::poll::Phase;
use treelab_session::parameters::Parameter;
use treelab_session::{Pane, Tab};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    Everywhere,
    /// Everywhere too, and the way to all the others, so help shows it near the top.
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
    Question(Moment),
    /// Anyone but a guest.
    Owner,
    Teacher,
    Guest,
    /// A guest who has a teacher and is not following.
    Explorer,
    List(ListKind),
}

/// Where a question stands for the person at the keyboard, which decides what its keys are called.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Moment {
    ToAnswer,
    ToClose,
    ToReveal,
    Revealed,
    /// Revealed, for someone who may ask it again.
    Over,
}

impl Moment {
    fn is_now(self, Asked { poll, part, .. }: Asked) -> bool {
        match self {
            Self::ToAnswer => part != Part::Teacher && (part == Part::Waiting || poll.phase != Phase::Revealed),
            Self::ToClose => (part, poll.phase) == (Part::Teacher, Phase::Open),
            Self::ToReveal => matches!((part, poll.phase), (Part::Teacher, Phase::Closed) | (Part::Alone, Phase::Open)),
            Self::Revealed => poll.phase == Phase::Revealed,
            Self::Over => poll.phase == Phase::Revealed && matches!(part, Part::Teacher | Part::Alone),
        }
    }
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
    /// Empty for a key that the hint line leaves out.
    pub hint: &'static str,
    pub help: &'static str,
}

const fn bind(scope: Scope, keys: &'static [Key], action: Action, hint: &'static str, help: &'static str) -> Binding {
    Binding { scope, keys, action, hint, help }
}

const ACROSS: &[Key] = &[Left, Right, Char('h'), Char('l')];
const UP_DOWN: &[Key] = &[Up, Down, Char('k'), Char('j')];
const FAR: &[Key] = &[ShiftLeft, ShiftRight, PageDown, PageUp];
const LESS_MORE: &[Key] = &[Char('-'), Char('+'), Char('_'), Char('=')];
const CONVERGE: Scope = Scope::View(Tab::Converge);
const EXPERIMENTS: Scope = Scope::List(ListKind::Experiments);
const SESSIONS: Scope = Scope::List(ListKind::Sessions);
const ROSTER: Scope = Scope::List(ListKind::Roster);

/// The first binding whose scope applies wins.
#[rustfmt::skip]
pub static BINDINGS: &[Binding] = &[
    bind(Scope::Question(Moment::ToAnswer), &[Char('y')], Action::Answer, "answer", "give your answer, or change it while the class's question is open"),
    bind(Scope::Question(Moment::ToClose), &[Char('r')], Action::Advance, "close", "teacher: take no more answers"),
    bind(Scope::Question(Moment::ToReveal), &[Char('r')], Action::Advance, "reveal", "reveal the answer"),
    bind(Scope::Question(Moment::Revealed), &[Char('y')], Action::Answer, "hide/show", "put the revealed answer away, or bring it back"),
    bind(Scope::Question(Moment::Over), &[Char('r')], Action::Advance, "", "ask it again, at the present terms"),
    bind(Scope::Owner, &[Char('Q')], Action::Open(ListKind::Question), "", "write this page's question"),

    bind(Scope::Explorer, &[Char('f')], Action::Follow, "follow", "student: return to the teacher's screen"),
    bind(Scope::Guest, &[Char('w')], Action::Share, "take home", "student: the command that reopens this at home"),
    bind(Scope::Teacher, &[Char('R')], Action::Open(ListKind::Roster), "roster", "teacher: the roster, and how to join"),

    bind(Scope::Parameters, UP_DOWN, Action::Row, "", "choose a parameter"),
    bind(Scope::Parameters, ACROSS, Action::Nudge, "nudge", "nudge it, or take the next choice"),
    bind(Scope::Parameters, FAR, Action::NudgeFar, "", "nudge it ten times as far"),
    bind(Scope::Parameters, &[Enter], Action::Edit, "edit", "type a value or pick from a list"),
    bind(Scope::Parameters, &[Char('D'), Char('A')], Action::Assets, "", "drop the asset of this row, or add an asset"),
    bind(Scope::Parameters, &[Char('M')], Action::SpareRows, "", "more rows, such as compounding, dates, up and down; or only those that matter"),
    bind(Scope::Readout, UP_DOWN, Action::Scroll, "scroll", "scroll"),

    bind(Scope::Main(Tab::Tree), ACROSS, Action::Layer, "layer", "an earlier or later layer"),
    bind(Scope::Main(Tab::Tree), UP_DOWN, Action::Node, "node", "a higher or lower node"),
    bind(Scope::View(Tab::Tree), &[Char(' ')], Action::Play, "play", "play or pause the backward induction"),
    bind(Scope::View(Tab::Tree), &[Char('b')], Action::Reveal, "roll back", "roll the backward induction one layer on"),
    bind(Scope::View(Tab::Distribution), &[Char('p')], Action::Cycle(Parameter::MEASURE), "measure", "under p or p-hat"),
    bind(Scope::Main(Tab::Nodes), ACROSS, Action::ProbeAcross, "probe", "move the probe across; a magnified view pans with it"),
    bind(Scope::Main(Tab::Nodes), UP_DOWN, Action::ProbeUp, "", "move the probe up or down"),
    bind(Scope::View(Tab::Nodes), LESS_MORE, Action::Magnify, "zoom", "zoom around the probe"),
    bind(Scope::View(Tab::Nodes), &[Char('c')], Action::Cycle(Parameter::AXES), "axes", "linear or log axes"),
    bind(Scope::View(Tab::Nodes), &[Char('v')], Action::Versus, "versus", "the next tree for the right-hand side"),
    bind(Scope::View(Tab::Nodes), &[Char('p')], Action::Pair, "", "the next pair of assets"),
    bind(Scope::Main(Tab::Compare), UP_DOWN, Action::Scroll, "scroll", "scroll"),
    bind(Scope::View(Tab::Compare), &[Char('C'), Char('c')], Action::Cycle(Parameter::SORT), "sort", "sort by the previous or next column"),
    bind(Scope::View(Tab::Compare), &[Char('a')], Action::Cycle(Parameter::COMPARE_ALL), "all", "all schemes, or the chosen ones"),

    bind(CONVERGE, &[Char('C'), Char('c')], Action::Cycle(Parameter::CHART), "chart",
        "price, error, log-log, scaled, residual, moments, boundary, budget, cost"),
    bind(CONVERGE, &[Char('b')], Action::Parts, "budget", "chart the parts of the error, or the error again"),
    bind(CONVERGE, &[Char('X')], Action::Over, "x-axis", "chart against the selected parameter, or the steps again"),
    bind(CONVERGE, &[Char('p')], Action::Cycle(Parameter::PREDICTION), "predict", "draw 1, 2, 3 or no terms of the prediction"),
    bind(CONVERGE, &[Char('O')], Action::Stack, "overlay", "a strip for each scheme, or one overlay"),
    bind(CONVERGE, &[Char('P')], Action::Pin, "pin", "pin the curves as a ghost to compare with, or drop it"),
    bind(CONVERGE, &[Char('v')], Action::Cycle(Parameter::ENVELOPE), "", "draw the envelope of the error"),
    bind(CONVERGE, &[Char('I'), Char('i')], Action::Cycle(Parameter::PARITY), "", "all, odd or even n"),
    bind(CONVERGE, &[Char('g')], Action::Cycle(Parameter::QUANTITY), "", "chart the price or a Greek"),
    bind(CONVERGE, &[Char('{'), Char('}')], Action::Power, "", "lower or raise the scaled chart's power of n, or the cost chart's error"),
    bind(CONVERGE, LESS_MORE, Action::Zoom, "", "zoom around the cursor"),
    bind(CONVERGE, &[Char('('), Char(')')], Action::Pan, "", "pan"),
    bind(CONVERGE, &[Char('a')], Action::Cycle(Parameter::READOUT), "", "budget, coefficients or audit in the lower pane"),

    bind(Scope::Everywhere, &[Char(','), Char('.')], Action::Cursor, "n", "move the cursor n"),
    bind(Scope::Everywhere, ACROSS, Action::Cursor, "", "move the cursor, where the pane has no other use for them"),
    bind(Scope::Everywhere, &[Char('<'), Char('>')], Action::CursorFar, "", "move it far"),
    bind(Scope::Everywhere, FAR, Action::CursorFar, "", "the same"),
    bind(Scope::Everywhere, &[Home, End], Action::CursorEnd, "", "move it to an end"),
    bind(Scope::Everywhere, &[Char('N'), Char('n'), Up, Down, Char('k'), Char('j')], Action::Select, "", "select the previous or next scheme"),
    bind(Scope::Everywhere, &[Char('m')], Action::Open(ListKind::Schemes), "schemes", "switch schemes on and off"),
    bind(Scope::Everywhere, &[Char('x')], Action::Refine(Refinement::Extrapolate), "", "add or drop the selected scheme, extrapolated"),
    bind(Scope::Everywhere, &[Char('s')], Action::Refine(Refinement::Smooth), "", "the same, smoothed"),
    bind(Scope::Everywhere, &[Char('d')], Action::Refine(Refinement::DermanKani), "", "the same, with the Derman-Kani correction"),
    bind(Scope::Everywhere, &[BackTab, Key::Tab], Action::Focus, "pane", "the previous or next pane"),
    bind(Scope::Everywhere, &[Char('1'), Char('2'), Char('3'), Char('4'), Char('5')], Action::Show, "", "the views"),
    bind(Scope::Everywhere, &[Char('['), Char(']')], Action::Experiment, "page", "the previous or next experiment: a page of a lesson"),
    bind(Scope::Everywhere, &[Char('0')], Action::Unzoom, "", "show the whole range, and refit the axes that a nudge held"),
    bind(Scope::Everywhere, &[Char('z')], Action::Maximise, "", "maximise the pane, or restore it"),
    bind(Scope::Everywhere, &[Char('H')], Action::Unhide, "", "show the panes and rows that this page hides"),
    bind(Scope::Everywhere, &[Esc], Action::Restore, "", "cancel, close or restore"),
    bind(Scope::Everywhere, &[Char('u'), Char('U')], Action::History, "", "undo or redo"),
    bind(Scope::Everywhere, &[Char('L')], Action::Open(ListKind::Lessons), "lessons", "the lessons"),
    bind(Scope::Everywhere, &[Char('e')], Action::Open(ListKind::Experiments), "", "the experiments, their titles and notes"),
    bind(Scope::Everywhere, &[Char('o')], Action::Open(ListKind::Sessions), "", "the saved sessions"),
    bind(Scope::Everywhere, &[Char('w')], Action::Save, "save", "save the session"),
    bind(Scope::Everywhere, &[Char('t')], Action::Open(ListKind::Themes), "", "the themes"),
    bind(Scope::Everywhere, &[Char('G')], Action::Glyphs, "", "braille, blocks or ASCII"),
    bind(Scope::Everywhere, &[Char(':')], Action::Command, "", "the command line; Tab completes"),
    bind(Scope::Finding, &[Char('/')], Action::Open(ListKind::Find), "find",
        "find any action, parameter, scheme, chart or lesson, or look up a term on the screen"),
    bind(Scope::Everywhere, &[Char('?')], Action::Help, "help", "help"),
    bind(Scope::Everywhere, &[Char('q'), Ctrl('c')], Action::Quit, "quit", "quit"),

    bind(EXPERIMENTS, &[Char('a')], InList(ListAction::Add), "add", "add an experiment"),
    bind(EXPERIMENTS, &[Char('c')], InList(ListAction::Duplicate), "copy", "duplicate it"),
    bind(EXPERIMENTS, &[Char('r')], InList(ListAction::Rename), "retitle", "retitle it"),
    bind(EXPERIMENTS, &[Char('n')], InList(ListAction::Note), "note", "edit its note"),
    bind(EXPERIMENTS, &[Char('K'), Char('J')], InList(ListAction::Move), "move", "move it up or down"),
    bind(EXPERIMENTS, &[Char('d')], InList(ListAction::Delete), "delete", "delete it; u undoes that"),
    bind(SESSIONS, &[Char('r')], InList(ListAction::Rename), "rename", "rename the session"),
    bind(SESSIONS, &[Char('c')], InList(ListAction::Duplicate), "copy", "duplicate it"),
    bind(SESSIONS, &[Char('d')], InList(ListAction::Delete), "delete", "delete it, after asking"),
    bind(ROSTER, &[Char('c')], InList(ListAction::CallBack), "call all back", "call everyone back"),
    bind(ROSTER, &[Char('d')], InList(ListAction::Delete), "remove", "remove the guest, after asking"),
    bind(ROSTER, &[Char('l')], InList(ListAction::Lock), "lock", "lock or unlock the class"),
    bind(ROSTER, &[Char('n')], InList(ListAction::NewCode), "new code", "change the join code; those who are in stay in"),
    bind(ROSTER, &[Char('h')], InList(ListAction::Hide), "hide code", "hide or show the lines on joining, at the foot of the screen"),
];

impl Scope {
    pub fn heading(self) -> String {
        match self {
            Self::Everywhere => "Everywhere".into(),
            Self::Finding => "Looking for something".into(),
            Self::Question(_) | Self::Owner => "Questions".into(),
            Self::Parameters => "Parameters pane".into(),
            Self::Readout => "Lower pane".into(),
            Self::View(Tab::Nodes) | Self::Main(Tab::Nodes) => "Nodes view, several assets".into(),
            Self::View(tab) | Self::Main(tab) => format!("{tab:?} view"),
            Self::Teacher | Self::Guest | Self::Explorer => "In class".into(),
            Self::List(kind) => format!("{kind:?} list"),
        }
    }

    fn applies(self, app: &App) -> bool {
        match app.overlays.last() {
            None => self.applies_in_panes(app),
            Some(Overlay::List(list)) => self == Self::List(list.kind),
            Some(_) => false,
        }
    }

    pub fn applies_in_panes(self, app: &App) -> bool {
        match self {
            Self::List(_) => false,
            Self::Everywhere | Self::Finding => true,
            Self::Parameters => app.focus == Pane::Parameters,
            Self::Readout => app.focus == Pane::Readout,
            // With one asset there is no scatter for these keys to act on.
            Self::View(Tab::Nodes) | Self::Main(Tab::Nodes) if app.problem().is_single_asset() => false,
            Self::View(tab) => app.view().tab == tab,
            Self::Main(tab) => app.view().tab == tab && app.focus == Pane::Main,
            Self::Question(moment) => app.asked().is_some_and(|asked| moment.is_now(asked)),
            Self::Owner => app.role.is_owner(),
            Self::Teacher => app.role.class().is_some(),
            Self::Guest => matches!(app.role, Role::Guest { .. }),
            Self::Explorer => matches!(app.role, Role::Guest { teacher: Some(_), following: false, .. }),
        }
    }
}

impl Binding {
    pub fn all_keys(&self) -> String {
        self.keys.iter().map(Key::to_string).collect::<Vec<_>>().join(" ")
    }

    /// The keys as briefly as the hint line needs them.
    pub fn main_keys(&self) -> String {
        match self.action {
            Action::Focus | Action::Cycle(_) => self.keys[self.keys.len() - 1].to_string(),
            Action::Quit => self.keys[0].to_string(),
            _ => self.keys.iter().take(2).map(Key::to_string).collect(),
        }
    }
}

/// The bindings that work now, the most specific first.
fn active(app: &App) -> impl Iterator<Item = &'static Binding> {
    BINDINGS.iter().filter(|binding| binding.scope.applies(app))
}

/// The bindings for the hint line: those with a hint, whose key no earlier binding takes.
pub fn hinted(app: &App) -> impl Iterator<Item = &'static Binding> {
    let wins = |binding: &Binding| lookup(app, binding.keys[0]).is_some_and(|pressed| pressed.action == binding.action);
    active(app).filter(move |binding| !binding.hint.is_empty() && wins(binding))
}

/// A binding's action, with which of its keys it was.
#[derive(Debug, Clone, Copy)]
pub(super) struct Pressed {
    pub action: Action,
    pub position: usize,
    /// -1 for the first of a pair, else 1.
    pub by: isize,
}

impl Binding {
    pub(super) fn pressed(&self, position: usize) -> Pressed {
        let is_first_of_pair = position.is_multiple_of(2) && self.keys.len() > 1;
        Pressed { action: self.action, position, by: if is_first_of_pair { -1 } else { 1 } }
    }
}

pub(super) fn lookup(app: &App, key: Key) -> Option<Pressed> {
    active(app).find_map(|binding| Some(binding.pressed(binding.keys.iter().position(|bound| *bound == key)?)))
}

/// The bindings under their headings, the general ones first.
pub fn sections() -> Vec<(String, Vec<&'static Binding>)> {
    let mut sections = vec![(Scope::Everywhere.heading(), Vec::new())];
    for binding in BINDINGS {
        match sections.iter_mut().find(|(heading, _)| *heading == binding.scope.heading()) {
            Some((_, bindings)) => bindings.push(binding),
            None => sections.push((binding.scope.heading(), vec![binding])),
        }
    }
    // Of the many general keys, the main ones go where help shows them without scrolling.
    sections[0].1.sort_by_key(|binding| binding.hint.is_empty());
    sections
}

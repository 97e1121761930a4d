//! The one table of keys. Input, the hint line, help and the manual are all made from it.

use super::binding::Action::InList;
use super::binding::{Action, Binding, ListAction, QuestionState, Scope};
use crate::app::Key::{
    BackTab, Char, Ctrl, Down, End, Enter, Esc, Home, Left, PageDown, PageUp, Right, ShiftLeft, ShiftRight, Up,
};
use crate::app::{Key, ListKind};
use std::sync::LazyLock;
use treelab_engine::text::Word;
use treelab_engine::valuation::Refinement;
use treelab_session::parameters::Parameter;
use treelab_session::{Chart, Tab};

const ACROSS: &[Key] = &[Left, Right, Char('h'), Char('l')];
const UP_DOWN: &[Key] = &[Up, Down, Char('k'), Char('j')];
const FAR: &[Key] = &[ShiftLeft, ShiftRight, PageDown, PageUp];
const LESS_MORE: &[Key] = &[Char('-'), Char('+'), Char('_'), Char('=')];
const CONVERGE: Scope = Scope::View(Tab::Converge);
const EXPERIMENTS: Scope = Scope::List(ListKind::Experiments);
const SESSIONS: Scope = Scope::List(ListKind::Sessions);
const ROSTER: Scope = Scope::List(ListKind::Roster);

/// Each view has the digit of its position among the views.
static DIGITS: [Key; 9] =
    [Char('1'), Char('2'), Char('3'), Char('4'), Char('5'), Char('6'), Char('7'), Char('8'), Char('9')];
static CHART_LABELS: LazyLock<String> =
    LazyLock::new(|| Chart::ALL.iter().map(|chart| chart.definition().label).collect::<Vec<_>>().join(", "));

/// The first binding whose scope applies wins.
pub static BINDINGS: LazyLock<Vec<Binding>> = LazyLock::new(|| {
    [question_keys(), class_keys(), pane_keys(), view_keys(), converge_keys(), global_keys(), list_keys()]
        .into_iter()
        .flatten()
        .collect()
});

fn question_keys() -> Vec<Binding> {
    vec![
        Binding {
            scope: Scope::Question(QuestionState::ToAnswer),
            keys: &[Char('y')],
            action: Action::Answer,
            hint: Some("answer"),
            help: "give your answer, or change it while the class's question is open",
        },
        Binding {
            scope: Scope::Question(QuestionState::ToClose),
            keys: &[Char('r')],
            action: Action::Advance,
            hint: Some("close"),
            help: "teacher: take no more answers",
        },
        Binding {
            scope: Scope::Question(QuestionState::ToReveal),
            keys: &[Char('r')],
            action: Action::Advance,
            hint: Some("reveal"),
            help: "reveal the answer",
        },
        Binding {
            scope: Scope::Question(QuestionState::Revealed),
            keys: &[Char('y')],
            action: Action::Answer,
            hint: Some("hide/show"),
            help: "put the revealed answer away, or bring it back",
        },
        Binding {
            scope: Scope::Question(QuestionState::Over),
            keys: &[Char('r')],
            action: Action::Advance,
            hint: None,
            help: "ask it again, at the present terms",
        },
        Binding {
            scope: Scope::Owner,
            keys: &[Char('Q')],
            action: Action::Open(ListKind::Question),
            hint: None,
            help: "write this page's question",
        },
    ]
}

fn class_keys() -> Vec<Binding> {
    vec![
        Binding {
            scope: Scope::Explorer,
            keys: &[Char('f')],
            action: Action::Follow,
            hint: Some("follow"),
            help: "student: return to the teacher's screen",
        },
        Binding {
            scope: Scope::Guest,
            keys: &[Char('w')],
            action: Action::Share,
            hint: Some("take home"),
            help: "student: the command that reopens this at home",
        },
        Binding {
            scope: Scope::Teacher,
            keys: &[Char('R')],
            action: Action::Open(ListKind::Roster),
            hint: Some("roster"),
            help: "teacher: the roster, and how to join",
        },
    ]
}

fn pane_keys() -> Vec<Binding> {
    vec![
        Binding {
            scope: Scope::Parameters,
            keys: UP_DOWN,
            action: Action::Row,
            hint: None,
            help: "choose a parameter",
        },
        Binding {
            scope: Scope::Parameters,
            keys: ACROSS,
            action: Action::Nudge,
            hint: Some("nudge"),
            help: "nudge it, or take the next choice",
        },
        Binding {
            scope: Scope::Parameters,
            keys: FAR,
            action: Action::NudgeFar,
            hint: None,
            help: "nudge it ten times as far",
        },
        Binding {
            scope: Scope::Parameters,
            keys: &[Enter],
            action: Action::Edit,
            hint: Some("edit"),
            help: "type a value or pick from a list",
        },
        Binding {
            scope: Scope::Parameters,
            keys: &[Char('D'), Char('A')],
            action: Action::Assets,
            hint: None,
            help: "drop the asset of this row, or add an asset",
        },
        Binding {
            scope: Scope::Parameters,
            keys: &[Char('M')],
            action: Action::SpareRows,
            hint: None,
            help: "more rows, such as compounding, dates, up and down; or only those that matter",
        },
        Binding { scope: Scope::Readout, keys: UP_DOWN, action: Action::Scroll, hint: Some("scroll"), help: "scroll" },
    ]
}

fn view_keys() -> Vec<Binding> {
    vec![
        Binding {
            scope: Scope::Main(Tab::Tree),
            keys: ACROSS,
            action: Action::Layer,
            hint: Some("layer"),
            help: "an earlier or later layer",
        },
        Binding {
            scope: Scope::Main(Tab::Tree),
            keys: UP_DOWN,
            action: Action::Node,
            hint: Some("node"),
            help: "a higher or lower node",
        },
        Binding {
            scope: Scope::View(Tab::Tree),
            keys: &[Char(' ')],
            action: Action::Play,
            hint: Some("play"),
            help: "play or pause the backward induction",
        },
        Binding {
            scope: Scope::View(Tab::Tree),
            keys: &[Char('b')],
            action: Action::Reveal,
            hint: Some("roll back"),
            help: "roll the backward induction one layer on",
        },
        Binding {
            scope: Scope::View(Tab::Distribution),
            keys: &[Char('p')],
            action: Action::Cycle(Parameter::MEASURE),
            hint: Some("measure"),
            help: "under p or p-hat",
        },
        Binding {
            scope: Scope::Main(Tab::Nodes),
            keys: ACROSS,
            action: Action::ProbeAcross,
            hint: Some("probe"),
            help: "move the probe across; a magnified view pans with it",
        },
        Binding {
            scope: Scope::Main(Tab::Nodes),
            keys: UP_DOWN,
            action: Action::ProbeUp,
            hint: None,
            help: "move the probe up or down",
        },
        Binding {
            scope: Scope::View(Tab::Nodes),
            keys: LESS_MORE,
            action: Action::Magnify,
            hint: Some("zoom"),
            help: "zoom around the probe",
        },
        Binding {
            scope: Scope::View(Tab::Nodes),
            keys: &[Char('c')],
            action: Action::Cycle(Parameter::AXES),
            hint: Some("axes"),
            help: "linear or log axes",
        },
        Binding {
            scope: Scope::View(Tab::Nodes),
            keys: &[Char('v')],
            action: Action::Versus,
            hint: Some("versus"),
            help: "the next tree for the right-hand side",
        },
        Binding {
            scope: Scope::View(Tab::Nodes),
            keys: &[Char('p')],
            action: Action::Pair,
            hint: None,
            help: "the next pair of assets",
        },
        Binding {
            scope: Scope::Main(Tab::Compare),
            keys: UP_DOWN,
            action: Action::Scroll,
            hint: Some("scroll"),
            help: "scroll",
        },
        Binding {
            scope: Scope::View(Tab::Compare),
            keys: &[Char('C'), Char('c')],
            action: Action::Cycle(Parameter::SORT),
            hint: Some("sort"),
            help: "sort by the previous or next column",
        },
        Binding {
            scope: Scope::View(Tab::Compare),
            keys: &[Char('a')],
            action: Action::Cycle(Parameter::COMPARE_ALL),
            hint: Some("all"),
            help: "all schemes, or the chosen ones",
        },
    ]
}

fn converge_keys() -> Vec<Binding> {
    vec![
        Binding {
            scope: CONVERGE,
            keys: &[Char('C'), Char('c')],
            action: Action::Cycle(Parameter::CHART),
            hint: Some("chart"),
            help: CHART_LABELS.as_str(),
        },
        Binding {
            scope: CONVERGE,
            keys: &[Char('b')],
            action: Action::Parts,
            hint: Some("budget"),
            help: "chart the parts of the error, or the error again",
        },
        Binding {
            scope: CONVERGE,
            keys: &[Char('X')],
            action: Action::Over,
            hint: Some("x-axis"),
            help: "chart against the selected parameter, or the steps again",
        },
        Binding {
            scope: CONVERGE,
            keys: &[Char('p')],
            action: Action::Cycle(Parameter::PREDICTION),
            hint: Some("predict"),
            help: "draw 1, 2, 3 or no terms of the prediction",
        },
        Binding {
            scope: CONVERGE,
            keys: &[Char('O')],
            action: Action::Stack,
            hint: Some("overlay"),
            help: "a strip for each scheme, or one overlay",
        },
        Binding {
            scope: CONVERGE,
            keys: &[Char('P')],
            action: Action::Pin,
            hint: Some("pin"),
            help: "pin the curves as a ghost to compare with, or drop it",
        },
        Binding {
            scope: CONVERGE,
            keys: &[Char('v')],
            action: Action::Cycle(Parameter::ENVELOPE),
            hint: None,
            help: "draw the envelope of the error",
        },
        Binding {
            scope: CONVERGE,
            keys: &[Char('I'), Char('i')],
            action: Action::Cycle(Parameter::PARITY),
            hint: None,
            help: "all, odd or even n",
        },
        Binding {
            scope: CONVERGE,
            keys: &[Char('g')],
            action: Action::Cycle(Parameter::QUANTITY),
            hint: None,
            help: "chart the price or a Greek",
        },
        Binding {
            scope: CONVERGE,
            keys: &[Char('{'), Char('}')],
            action: Action::Power,
            hint: None,
            help: "lower or raise the scaled chart's power of n, or the cost chart's error",
        },
        Binding { scope: CONVERGE, keys: LESS_MORE, action: Action::Zoom, hint: None, help: "zoom around the cursor" },
        Binding { scope: CONVERGE, keys: &[Char('('), Char(')')], action: Action::Pan, hint: None, help: "pan" },
        Binding {
            scope: CONVERGE,
            keys: &[Char('a')],
            action: Action::Cycle(Parameter::READOUT),
            hint: None,
            help: "budget, coefficients or audit in the lower pane",
        },
        Binding {
            scope: CONVERGE,
            keys: &[Char('S')],
            action: Action::AddSuggestion,
            hint: None,
            help: "add the method that the lower pane suggests",
        },
    ]
}

fn global_keys() -> Vec<Binding> {
    vec![
        Binding {
            scope: Scope::Everywhere,
            keys: &[Char(','), Char('.')],
            action: Action::Cursor,
            hint: Some("n"),
            help: "move the cursor n",
        },
        Binding {
            scope: Scope::Everywhere,
            keys: ACROSS,
            action: Action::Cursor,
            hint: None,
            help: "move the cursor, where the pane has no other use for them",
        },
        Binding {
            scope: Scope::Everywhere,
            keys: &[Char('<'), Char('>')],
            action: Action::CursorFar,
            hint: None,
            help: "move it far",
        },
        Binding { scope: Scope::Everywhere, keys: FAR, action: Action::CursorFar, hint: None, help: "the same" },
        Binding {
            scope: Scope::Everywhere,
            keys: &[Home, End],
            action: Action::CursorEnd,
            hint: None,
            help: "move it to an end",
        },
        Binding {
            scope: Scope::Everywhere,
            keys: &[Char('N'), Char('n'), Up, Down, Char('k'), Char('j')],
            action: Action::Select,
            hint: None,
            help: "select the previous or next scheme",
        },
        Binding {
            scope: Scope::Everywhere,
            keys: &[Char('m')],
            action: Action::Open(ListKind::Schemes),
            hint: Some("schemes"),
            help: "switch schemes on and off",
        },
        Binding {
            scope: Scope::Everywhere,
            keys: &[Char('x')],
            action: Action::Refine(Refinement::Extrapolate),
            hint: None,
            help: "add or drop the selected scheme, extrapolated",
        },
        Binding {
            scope: Scope::Everywhere,
            keys: &[Char('s')],
            action: Action::Refine(Refinement::Smooth),
            hint: None,
            help: "the same, smoothed",
        },
        Binding {
            scope: Scope::Everywhere,
            keys: &[Char('d')],
            action: Action::Refine(Refinement::DermanKani),
            hint: None,
            help: "the same, with the Derman-Kani correction",
        },
        Binding {
            scope: Scope::Everywhere,
            keys: &[BackTab, Key::Tab],
            action: Action::Focus,
            hint: Some("pane"),
            help: "the previous or next pane",
        },
        Binding {
            scope: Scope::Everywhere,
            keys: &DIGITS[..Tab::ALL.len()],
            action: Action::Show,
            hint: None,
            help: "the views",
        },
        Binding {
            scope: Scope::Everywhere,
            keys: &[Char('['), Char(']')],
            action: Action::Experiment,
            hint: Some("page"),
            help: "the previous or next experiment: a page of a lesson",
        },
        Binding {
            scope: Scope::Everywhere,
            keys: &[Char('0')],
            action: Action::Unzoom,
            hint: None,
            help: "show the whole range, and refit the axes that a nudge held",
        },
        Binding {
            scope: Scope::Everywhere,
            keys: &[Char('z')],
            action: Action::Maximise,
            hint: None,
            help: "maximise the pane, or restore it",
        },
        Binding {
            scope: Scope::Everywhere,
            keys: &[Char('H')],
            action: Action::Unhide,
            hint: None,
            help: "show the panes and rows that this page hides",
        },
        Binding {
            scope: Scope::Everywhere,
            keys: &[Esc],
            action: Action::Restore,
            hint: None,
            help: "cancel, close or restore",
        },
        Binding {
            scope: Scope::Everywhere,
            keys: &[Char('u'), Char('U')],
            action: Action::History,
            hint: None,
            help: "undo or redo",
        },
        Binding {
            scope: Scope::Everywhere,
            keys: &[Char('L')],
            action: Action::Open(ListKind::Lessons),
            hint: Some("lessons"),
            help: "the lessons",
        },
        Binding {
            scope: Scope::Everywhere,
            keys: &[Char('e')],
            action: Action::Open(ListKind::Experiments),
            hint: None,
            help: "the experiments, their titles and notes",
        },
        Binding {
            scope: Scope::Everywhere,
            keys: &[Char('o')],
            action: Action::Open(ListKind::Sessions),
            hint: None,
            help: "the saved sessions",
        },
        Binding {
            scope: Scope::Everywhere,
            keys: &[Char('w')],
            action: Action::Save,
            hint: Some("save"),
            help: "save the session",
        },
        Binding {
            scope: Scope::Everywhere,
            keys: &[Char('t')],
            action: Action::Open(ListKind::Themes),
            hint: None,
            help: "the themes",
        },
        Binding {
            scope: Scope::Everywhere,
            keys: &[Char('G')],
            action: Action::Glyphs,
            hint: None,
            help: "braille, blocks or ASCII",
        },
        Binding {
            scope: Scope::Everywhere,
            keys: &[Char(':')],
            action: Action::Command,
            hint: None,
            help: "the command line; Tab completes",
        },
        Binding {
            scope: Scope::Finding,
            keys: &[Char('/')],
            action: Action::Open(ListKind::Find),
            hint: Some("find"),
            help: "find any action, parameter, scheme, chart or lesson, or look up a term on the screen",
        },
        Binding {
            scope: Scope::Everywhere,
            keys: &[Char('?')],
            action: Action::Help,
            hint: Some("help"),
            help: "help",
        },
        Binding {
            scope: Scope::Everywhere,
            keys: &[Char('q'), Ctrl('c')],
            action: Action::Quit,
            hint: Some("quit"),
            help: "quit",
        },
    ]
}

fn list_keys() -> Vec<Binding> {
    vec![
        Binding {
            scope: EXPERIMENTS,
            keys: &[Char('a')],
            action: InList(ListAction::Add),
            hint: Some("add"),
            help: "add an experiment",
        },
        Binding {
            scope: EXPERIMENTS,
            keys: &[Char('c')],
            action: InList(ListAction::Duplicate),
            hint: Some("copy"),
            help: "duplicate it",
        },
        Binding {
            scope: EXPERIMENTS,
            keys: &[Char('r')],
            action: InList(ListAction::Rename),
            hint: Some("retitle"),
            help: "retitle it",
        },
        Binding {
            scope: EXPERIMENTS,
            keys: &[Char('n')],
            action: InList(ListAction::Note),
            hint: Some("note"),
            help: "edit its note",
        },
        Binding {
            scope: EXPERIMENTS,
            keys: &[Char('K'), Char('J')],
            action: InList(ListAction::Move),
            hint: Some("move"),
            help: "move it up or down",
        },
        Binding {
            scope: EXPERIMENTS,
            keys: &[Char('d')],
            action: InList(ListAction::Delete),
            hint: Some("delete"),
            help: "delete it; u undoes that",
        },
        Binding {
            scope: SESSIONS,
            keys: &[Char('r')],
            action: InList(ListAction::Rename),
            hint: Some("rename"),
            help: "rename the session",
        },
        Binding {
            scope: SESSIONS,
            keys: &[Char('c')],
            action: InList(ListAction::Duplicate),
            hint: Some("copy"),
            help: "duplicate it",
        },
        Binding {
            scope: SESSIONS,
            keys: &[Char('d')],
            action: InList(ListAction::Delete),
            hint: Some("delete"),
            help: "delete it, after asking",
        },
        Binding {
            scope: ROSTER,
            keys: &[Char('c')],
            action: InList(ListAction::CallBack),
            hint: Some("call all back"),
            help: "call everyone back",
        },
        Binding {
            scope: ROSTER,
            keys: &[Char('d')],
            action: InList(ListAction::Delete),
            hint: Some("remove"),
            help: "remove the guest, after asking",
        },
        Binding {
            scope: ROSTER,
            keys: &[Char('l')],
            action: InList(ListAction::Lock),
            hint: Some("lock"),
            help: "lock or unlock the class",
        },
        Binding {
            scope: ROSTER,
            keys: &[Char('n')],
            action: InList(ListAction::NewCode),
            hint: Some("new code"),
            help: "change the join code; those who are in stay in",
        },
        Binding {
            scope: ROSTER,
            keys: &[Char('h')],
            action: InList(ListAction::Hide),
            hint: Some("hide code"),
            help: "hide or show the lines on joining, at the foot of the screen",
        },
    ]
}

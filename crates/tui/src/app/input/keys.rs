//! Looks keys up in the key table, and lists the bindings for the hint line and for help.

pub use super::binding::{Action, Binding, ListAction, Scope};
pub use super::key_table::BINDINGS;

use super::binding::QuestionState;
use crate::app::{ActiveQuestion, App, Key, Overlay, Participant, Role};
use treelab_report::poll::Phase;
use treelab_report::views;
use treelab_session::{Pane, Tab};

impl QuestionState {
    fn is_now(self, ActiveQuestion { poll, participant, .. }: ActiveQuestion) -> bool {
        match self {
            Self::ToAnswer => {
                participant != Participant::Teacher
                    && (participant == Participant::Waiting || poll.phase != Phase::Revealed)
            }
            Self::ToClose => (participant, poll.phase) == (Participant::Teacher, Phase::Open),
            Self::ToReveal => matches!(
                (participant, poll.phase),
                (Participant::Teacher, Phase::Closed) | (Participant::Alone, Phase::Open)
            ),
            Self::Revealed => poll.phase == Phase::Revealed,
            Self::Over => {
                poll.phase == Phase::Revealed && matches!(participant, Participant::Teacher | Participant::Alone)
            }
        }
    }
}

impl Scope {
    pub fn heading(self) -> String {
        match self {
            Self::Everywhere => "Everywhere".into(),
            Self::Finding => "Looking for something".into(),
            Self::Question(_) | Self::Owner => "Questions".into(),
            Self::Parameters => "Parameters pane".into(),
            Self::Readout => "Lower pane".into(),
            Self::View(Tab::Nodes) | Self::Main(Tab::Nodes) => "Nodes view, several assets".into(),
            Self::View(tab) | Self::Main(tab) => format!("{} view", views::definition(tab).title),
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
            Self::Question(state) => app.asked().is_some_and(|asked| state.is_now(asked)),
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
    active(app).filter(move |binding| binding.hint.is_some() && wins(binding))
}

/// A binding's action, with which of its keys it was.
#[derive(Debug, Clone, Copy)]
pub(in crate::app) struct Pressed {
    pub action: Action,
    pub position: usize,
    /// The direction, which is -1 for the first key of a pair and otherwise 1.
    pub by: isize,
}

impl Binding {
    pub(in crate::app) fn pressed(&self, position: usize) -> Pressed {
        let is_first_of_pair = position.is_multiple_of(2) && self.keys.len() > 1;
        Pressed { action: self.action, position, by: if is_first_of_pair { -1 } else { 1 } }
    }
}

pub(in crate::app) fn lookup(app: &App, key: Key) -> Option<Pressed> {
    active(app).find_map(|binding| Some(binding.pressed(binding.keys.iter().position(|bound| *bound == key)?)))
}

/// The bindings under their headings, the general ones first.
pub fn sections() -> Vec<(String, Vec<&'static Binding>)> {
    let mut sections = vec![(Scope::Everywhere.heading(), Vec::new())];
    for binding in BINDINGS.iter() {
        match sections.iter_mut().find(|(heading, _)| *heading == binding.scope.heading()) {
            Some((_, bindings)) => bindings.push(binding),
            None => sections.push((binding.scope.heading(), vec![binding])),
        }
    }
    // Of the many general keys, the main ones go where help shows them without scrolling.
    sections[0].1.sort_by_key(|binding| binding.hint.is_none());
    sections
}

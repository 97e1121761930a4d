//! A pop-up list: its kind, its selection and filter, and the keys that every list has.

use crate::app::Key;
use treelab_engine::text::wrapped;
use treelab_session::parameters::Parameter;
use treelab_session::{LETTERS, SessionSummary};

const LONGEST_FILTER: usize = 40;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ListKind {
    Schemes,
    Choice(Parameter),
    Experiments,
    Sessions,
    Lessons,
    Themes,
    Roster,
    /// The options of the question on the screen.
    Answers,
    /// The parts of the page's question, for its author.
    Question,
    Find,
}

impl ListKind {
    pub fn title(self) -> String {
        match self {
            Self::Choice(parameter) => parameter.name[..1].to_uppercase() + &parameter.name[1..],
            Self::Answers => "Your answer".into(),
            _ => format!("{self:?}"),
        }
    }

    /// Whether letters narrow it. In other lists they are commands.
    pub fn is_filtered(self) -> bool {
        matches!(self, Self::Schemes | Self::Find)
    }
}

#[derive(Debug, Clone)]
pub struct List {
    pub kind: ListKind,
    pub index: usize,
    pub filter: String,
    pub(in crate::app) sessions: Vec<SessionSummary>,
}

/// What a key asks of a list's owner.
pub(in crate::app) enum ListEvent {
    None,
    Chosen,
    Closed,
    /// The key is not one that every list has.
    Passed,
}

impl List {
    pub(in crate::app) fn new(kind: ListKind, index: usize) -> Self {
        Self { kind, index, filter: String::new(), sessions: Vec::new() }
    }

    pub(in crate::app) fn narrow(&mut self, c: char) {
        if self.kind.is_filtered() && self.filter.len() < LONGEST_FILTER && !c.is_control() {
            self.filter.extend(c.to_lowercase());
            self.index = 0;
        }
    }

    pub(in crate::app) fn press(&mut self, key: Key, items: usize) -> ListEvent {
        self.index = self.index.min(items.saturating_sub(1));
        let lettered = LETTERS.iter().take(items).position(|letter| key == Key::Char(*letter));
        if let Some(index) = lettered.filter(|_| self.kind == ListKind::Answers) {
            self.index = index;
            return ListEvent::Chosen;
        }
        match key {
            Key::Char(' ') if self.kind == ListKind::Find => self.narrow(' '),
            Key::Enter | Key::Char(' ') if items > 0 => return ListEvent::Chosen,
            Key::Char(c) if self.kind.is_filtered() => self.narrow(c),
            Key::Backspace => drop(self.filter.pop()),
            Key::Up | Key::BackTab | Key::Char('k') => self.index = wrapped(self.index, -1, items),
            Key::Down | Key::Tab | Key::Char('j') => self.index = wrapped(self.index, 1, items),
            Key::PageUp | Key::Home => self.index = 0,
            Key::PageDown | Key::End => self.index = items.saturating_sub(1),
            Key::Char('q') => return ListEvent::Closed,
            _ => return ListEvent::Passed,
        }
        ListEvent::None
    }
}

/// A line of a list, or a word that could complete a command.
pub struct Item {
    pub name: String,
    pub about: String,
}

impl Item {
    pub(in crate::app) fn new(name: impl Into<String>, about: impl Into<String>) -> Self {
        Self { name: name.into(), about: about.into() }
    }

    pub(in crate::app) fn bare<T: ToString>(names: impl IntoIterator<Item = T>) -> Vec<Self> {
        names.into_iter().map(|name| Self::new(name.to_string(), "")).collect()
    }
}

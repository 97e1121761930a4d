//! The kinds of pop-up, and what the simple ones make of a key.

use crate::app::{Key, List, Prompt, Request};
use treelab_engine::text::wrapped;
use treelab_session::Session;

/// No pane or pop-up has more lines to scroll through than this.
const MOST_SCROLL: usize = 260;
const PAGE: isize = 15;

#[derive(Debug, Clone)]
pub enum Overlay {
    Prompt(Prompt),
    List(List),
    Confirm {
        question: String,
        action: PendingAction,
    },
    Matrix {
        cell: [usize; 2],
    },
    Help {
        scroll: usize,
    },
    /// A command, in the parts between which a line may break.
    Share(Vec<String>),
}

/// An action that waits for the user to confirm it.
#[derive(Debug, Clone, PartialEq)]
pub enum PendingAction {
    Quit,
    SaveAndQuit,
    Lesson(&'static str, Box<Session>),
    Request(Request),
}

/// The user's answer to a request for confirmation.
pub(in crate::app) enum Decision {
    Do(PendingAction),
    Leave,
}

impl PendingAction {
    /// `None` for a key that is no answer.
    pub(in crate::app) fn decided_by(&self, key: Key) -> Option<Decision> {
        Some(match (key, self) {
            (Key::Char('y' | 'Y'), action) => Decision::Do(action.clone()),
            (Key::Char('s' | 'S'), Self::Quit) => Decision::Do(Self::SaveAndQuit),
            (Key::Char('n' | 'N'), Self::Request(Request::Recover)) => {
                Decision::Do(Self::Request(Request::DiscardRecovery))
            }
            (Key::Char('n' | 'N'), _) => Decision::Leave,
            _ => return None,
        })
    }
}

pub(in crate::app) fn scrolled(scroll: usize, by: isize) -> usize {
    scroll.saturating_add_signed(by).min(MOST_SCROLL)
}

/// The lines by which a key scrolls help, if it does.
pub(in crate::app) fn help_scroll(key: Key) -> Option<isize> {
    match key {
        Key::Down | Key::Char('j') => Some(1),
        Key::Up | Key::Char('k') => Some(-1),
        Key::PageDown | Key::Char(' ') => Some(PAGE),
        Key::PageUp => Some(-PAGE),
        _ => None,
    }
}

/// The cell of the correlation matrix that is selected after a key.
pub(in crate::app) fn moved_cell([row, column]: [usize; 2], key: Key, assets: usize) -> [usize; 2] {
    let [down, right] = match key {
        Key::Up | Key::Char('k') => [-1, 0],
        Key::Down | Key::Char('j') => [1, 0],
        Key::Left | Key::Char('h') => [0, -1],
        Key::Right | Key::Char('l') => [0, 1],
        _ => [0, 0],
    };
    [wrapped(row.min(assets - 1), down, assets), wrapped(column.min(assets - 1), right, assets)]
}

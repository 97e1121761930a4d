//! A session's earlier and later states, and the one that is on disk.

use std::collections::VecDeque;
use treelab_session::Session;

pub struct History {
    earlier: VecDeque<Session>,
    later: Vec<Session>,
    /// The most earlier states that are kept.
    depth: usize,
    /// The session as last opened or saved; `None` if it has never been on disk as it is.
    saved: Option<Session>,
}

impl History {
    /// Starts the history of a session that has just been opened.
    pub fn new(opened: &Session, depth: usize) -> Self {
        Self { earlier: VecDeque::new(), later: Vec::new(), depth, saved: Some(opened.clone()) }
    }

    /// Records `session` as it is. Call this before changing it.
    pub fn remember(&mut self, session: &Session) {
        if self.earlier.len() == self.depth {
            self.earlier.pop_front();
        }
        self.earlier.push_back(session.clone());
        self.later.clear();
    }

    /// Returns whether there was anything to undo.
    pub fn undo(&mut self, session: &mut Session) -> bool {
        let Some(earlier) = self.earlier.pop_back() else { return false };
        self.later.push(std::mem::replace(session, earlier));
        true
    }

    pub fn redo(&mut self, session: &mut Session) -> bool {
        let Some(later) = self.later.pop() else { return false };
        self.earlier.push_back(std::mem::replace(session, later));
        true
    }

    pub fn previous(&self) -> Option<&Session> {
        self.earlier.back()
    }

    pub fn mark_saved(&mut self, session: &Session) {
        self.saved = Some(session.clone());
    }

    pub fn mark_unsaved(&mut self) {
        self.saved = None;
    }

    pub fn is_saved(&self, session: &Session) -> bool {
        self.saved.as_ref().is_some_and(|saved| saved.same_work(session))
    }
}

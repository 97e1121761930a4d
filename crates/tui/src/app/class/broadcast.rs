//! What a teacher's lab shows to its followers.

use crate::app::Polls;
use std::sync::Arc;
use treelab_report::poll::Poll;
use treelab_report::views::RetainedAxes;
use treelab_session::{Pane, Session};
use treelab_worker::Answers;

/// The pane, row and scroll position that the teacher is on.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::app) struct FocusState {
    pub focus: Pane,
    pub row: usize,
    pub scroll: usize,
}

/// The teacher's session and answers, as followers get them. With the answers, followers compute nothing.
#[derive(Debug, Clone)]
pub struct Broadcast {
    pub session: Arc<Session>,
    pub answers: Arc<Answers>,
    pub(in crate::app) retained: Arc<RetainedAxes>,
    pub(in crate::app) polls: Arc<Polls>,
    /// `None` until the teacher has a lab.
    pub(in crate::app) focus_state: Option<FocusState>,
}

impl Broadcast {
    /// Returns the poll of the page that the teacher is on.
    pub fn live_poll(&self) -> Option<&Poll> {
        self.polls.at(self.session.current)
    }

    /// Whether a follower would see any difference. Complete answers follow from the session.
    pub fn differs_from(&self, other: &Self) -> bool {
        let computing = self.answers.progress.is_some() || other.answers.progress.is_some();
        computing
            || self.polls != other.polls
            || self.focus_state != other.focus_state
            || self.session != other.session
            || self.retained != other.retained
    }
}

impl From<Session> for Broadcast {
    fn from(session: Session) -> Self {
        Self {
            session: Arc::new(session),
            answers: Arc::default(),
            retained: Arc::default(),
            polls: Arc::default(),
            focus_state: None,
        }
    }
}

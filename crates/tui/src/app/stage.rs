//! What a teacher's lab shows to its followers.

use super::Polls;
use std::sync::Arc;
use treelab_report::poll::Poll;
use treelab_report::views::Hindsight;
use treelab_session::{Pane, Session};
use treelab_worker::Answers;

/// Where the teacher is looking.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Place {
    pub focus: Pane,
    pub row: usize,
    pub scroll: usize,
}

/// What followers see: the teacher's session and the teacher's answers, so that they compute nothing.
#[derive(Debug, Clone)]
pub struct Stage {
    pub session: Arc<Session>,
    pub answers: Arc<Answers>,
    pub(super) hindsight: Arc<Hindsight>,
    pub(super) polls: Arc<Polls>,
    /// `None` until the teacher has a lab.
    pub(super) place: Option<Place>,
}

impl Stage {
    /// That of the teacher's page.
    pub fn live_poll(&self) -> Option<&Poll> {
        self.polls.at(self.session.current)
    }

    /// Whether a follower would see any difference. Complete answers follow from the session.
    pub fn differs_from(&self, other: &Self) -> bool {
        let computing = self.answers.progress.is_some() || other.answers.progress.is_some();
        computing
            || self.polls != other.polls
            || self.place != other.place
            || self.session != other.session
            || self.hindsight != other.hindsight
    }
}

impl From<Session> for Stage {
    fn from(session: Session) -> Self {
        Self {
            session: Arc::new(session),
            answers: Arc::default(),
            hindsight: Arc::default(),
            polls: Arc::default(),
            place: None,
        }
    }
}

//! Who is at the keyboard, and what they may keep.

use crate::app::{Broadcast, ClassInfo, HostRequests};
use treelab_report::poll::Ballot;
use treelab_session::MOST_EXPERIMENTS;

/// What one person may keep in the lab.
#[derive(Clone, Copy)]
pub(in crate::app) struct Quota {
    pub undos: usize,
    pub experiments: usize,
    pub counts: usize,
}

#[derive(Debug)]
pub enum Role {
    Owner(HostRequests),
    /// `teacher` is `None` in a class without one.
    Guest {
        teacher: Option<Broadcast>,
        following: bool,
        /// The code that tells this guest from a namesake when they come back.
        return_code: String,
    },
}

impl Role {
    pub(in crate::app) fn quota(&self) -> Quota {
        match self {
            Self::Owner(_) => Quota { undos: 500, experiments: MOST_EXPERIMENTS, counts: 10_000 },
            Self::Guest { .. } => Quota { undos: 20, experiments: 20, counts: 1_000 },
        }
    }

    pub fn host(&mut self) -> Option<&mut HostRequests> {
        if let Self::Owner(host) = self { Some(host) } else { None }
    }

    /// The class that this person teaches.
    pub fn class(&self) -> Option<&ClassInfo> {
        if let Self::Owner(host) = self { host.class.as_ref() } else { None }
    }

    /// Returns the answers of the class that this person teaches.
    pub fn ballots(&self) -> &[Ballot] {
        self.class().map_or(&[], |class| &class.ballots)
    }

    /// Returns the latest broadcast from this guest's teacher.
    pub fn teacher(&self) -> Option<&Broadcast> {
        if let Self::Guest { teacher, .. } = self { teacher.as_ref() } else { None }
    }

    pub fn is_owner(&self) -> bool {
        matches!(self, Self::Owner(_))
    }

    pub fn is_following(&self) -> bool {
        matches!(self, Self::Guest { following: true, .. })
    }

    pub(in crate::app) fn stop_following(&mut self) {
        if let Self::Guest { following, .. } = self {
            *following = false;
        }
    }
}

//! Who is at the keyboard. Requests to the host go through a [`Desk`], and a guest has none.

use super::{App, Appearance};
use crate::session::{Experiment, Origin, Session};
use crate::worker::Answers;
use std::path::PathBuf;
use std::sync::Arc;

/// Something for the host machine to do.
#[derive(Debug, Clone, PartialEq)]
pub enum Request {
    Save {
        target: Option<String>,
        force: bool,
        then_quit: bool,
    },
    Open(String),
    ListSessions,
    Copy {
        from: PathBuf,
        name: String,
        rename: bool,
    },
    Delete(PathBuf),
    Export {
        path: String,
        force: bool,
    },
    /// Whether to take back the work that an earlier lab left.
    Recover(bool),
    /// The user gave up the unsaved work.
    Abandon,
    Suspend,
    Class(ClassRequest),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ClassRequest {
    CallBack,
    Show(u64),
    Remove(u64),
    Lock(bool),
}

#[derive(Debug, Clone, PartialEq)]
pub struct GuestInfo {
    pub id: u64,
    pub name: String,
    pub following: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub struct ClassInfo {
    pub ssh_line: String,
    pub join_code: Option<String>,
    pub fingerprint: String,
    pub local_only: bool,
    pub locked: bool,
    pub guests: Vec<GuestInfo>,
}

/// What followers see: the teacher's session and the teacher's answers, so that they compute nothing.
#[derive(Debug, Clone)]
pub struct Stage {
    pub session: Arc<Session>,
    pub answers: Arc<Answers>,
}

#[derive(Debug, Default)]
pub struct Desk {
    pub requests: Vec<Request>,
    pub origin: Option<Origin>,
    pub class: Option<ClassInfo>,
}

#[derive(Debug)]
pub enum Role {
    Owner(Desk),
    /// `teacher` is `None` in a class without one.
    Guest {
        teacher: Option<Stage>,
        following: bool,
    },
}

impl App {
    pub fn guest(stage: Stage, has_teacher: bool, appearance: Appearance) -> Self {
        let role = Role::Guest { teacher: has_teacher.then(|| stage.clone()), following: false };
        let mut app =
            Self::new((*stage.session).clone(), "class".into(), role, Appearance { mouse: false, ..appearance });
        app.call_back();
        app
    }

    pub fn desk(&mut self) -> Option<&mut Desk> {
        if let Role::Owner(desk) = &mut self.role { Some(desk) } else { None }
    }

    pub fn class(&self) -> Option<&ClassInfo> {
        if let Role::Owner(desk) = &self.role { desk.class.as_ref() } else { None }
    }

    pub(super) fn request(&mut self, request: Request) {
        match self.desk() {
            Some(desk) => desk.requests.push(request),
            None => self.complain("a guest has no files here; :share gives a command that reopens this at home"),
        }
    }

    pub fn stage(&self) -> Stage {
        Stage { session: Arc::new(self.session.clone()), answers: self.answers.clone() }
    }

    pub fn is_following(&self) -> bool {
        matches!(self.role, Role::Guest { following: true, .. })
    }

    /// Takes the teacher's latest state, and shows it if this guest is following.
    pub fn follow(&mut self, stage: Stage) {
        let Role::Guest { teacher: Some(teacher), following } = &mut self.role else { return };
        *teacher = stage;
        if *following {
            self.session.clone_from(&teacher.session);
            self.answers = teacher.answers.clone();
            self.settle();
        }
    }

    /// Returns to following. The private copy stays one undo away.
    pub fn call_back(&mut self) {
        let Role::Guest { teacher: Some(teacher), following: following @ false } = &mut self.role else { return };
        *following = true;
        let stage = teacher.clone();
        if !self.session.same_work(&stage.session) {
            self.remember(self.session.clone());
        }
        (self.overlays, self.playing) = Default::default();
        self.follow(stage);
    }

    /// Gives a guest who was cut off their private copy back.
    pub fn resume(&mut self, session: Session) {
        self.stop_following();
        self.open(session, self.name.clone(), None);
        self.inform("welcome back; this is where you were");
    }

    pub(super) fn stop_following(&mut self) {
        if let Role::Guest { following, .. } = &mut self.role {
            *following = false;
        }
    }

    /// Puts a guest's experiment after the teacher's current one, and shows it.
    pub fn adopt(&mut self, experiment: Experiment) {
        self.insert_experiment(experiment);
        self.overlays.clear();
        self.settle();
    }
}

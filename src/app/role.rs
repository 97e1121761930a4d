//! Who is at the keyboard. Requests to the host go through a [`Desk`], and a guest has none.

use super::{App, Appearance, Graphics, Polls};
use crate::report::poll::{Ballot, Poll};
use crate::report::views::Hindsight;
use crate::session::{Experiment, Origin, Pane, Question, Session};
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
        what: Output,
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

/// What goes into an exported file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Output {
    View,
    /// The class's.
    Answers,
    Handout {
        with_answers: bool,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ClassRequest {
    CallBack,
    Remove(u64),
    Lock(bool),
    NewCode,
    /// The teacher means the class to be over, and has not just lost their lab.
    End,
}

#[derive(Debug, Clone, PartialEq)]
pub struct GuestInfo {
    pub id: u64,
    pub name: String,
    /// Their private copy; `None` while they follow.
    pub copy: Option<Arc<Session>>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct ClassInfo {
    pub ssh_line: String,
    pub join_code: Option<String>,
    pub fingerprint: String,
    /// The port, if only this machine can reach it.
    pub local_port: Option<u16>,
    pub locked: bool,
    pub guests: Vec<GuestInfo>,
    pub ballots: Vec<Ballot>,
    /// Whether the code is that of a class that was cut off.
    pub is_resumed: bool,
}

impl ClassInfo {
    /// What a student needs to join, as (label, text).
    pub fn invitation(&self) -> Vec<(&'static str, String)> {
        let entry = self.join_code.clone().map_or(("entry", "by authorized key".into()), |code| ("join code", code));
        let reach = |port| ("note", format!("only this machine can join; open it with --listen 0.0.0.0:{port}"));
        let always = [("join with", self.ssh_line.clone()), entry, ("host key", self.fingerprint.clone())];
        let resumed = ("note", "the code is kept from a class that was cut off; --new-code draws another".to_owned());
        always.into_iter().chain(self.is_resumed.then_some(resumed)).chain(self.local_port.map(reach)).collect()
    }

    /// The invitation, a line to each part.
    pub fn notice(&self) -> String {
        self.invitation().into_iter().map(|(label, text)| format!("{label:10} {text}\n")).collect()
    }
}

/// What followers see: the teacher's session and the teacher's answers, so that they compute nothing.
#[derive(Debug, Clone)]
pub struct Stage {
    pub session: Arc<Session>,
    pub answers: Arc<Answers>,
    hindsight: Arc<Hindsight>,
    pub(super) polls: Arc<Polls>,
    /// The teacher's focus, row and scroll, once they have a lab.
    place: Option<(Pane, usize, usize)>,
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

#[derive(Debug, Default)]
pub struct Desk {
    pub requests: Vec<Request>,
    pub origin: Option<Origin>,
    pub class: Option<ClassInfo>,
    pub hides_invitation: bool,
    /// Shown for as long as the autosave fails.
    pub autosave_fault: Option<String>,
    /// The class's answers as they were last exported.
    pub written_ballots: Vec<Ballot>,
}

#[derive(Debug)]
pub enum Role {
    Owner(Desk),
    /// `teacher` is `None` in a class without one.
    Guest {
        teacher: Option<Stage>,
        following: bool,
        /// What tells them from a namesake when they come back.
        return_code: String,
    },
}

impl App {
    pub fn guest(stage: Stage, has_teacher: bool, return_code: String, appearance: Appearance) -> Self {
        let role = Role::Guest { teacher: has_teacher.then(|| stage.clone()), following: false, return_code };
        let mut app = Self::new(
            (*stage.session).clone(),
            "class".into(),
            role,
            Appearance { mouse: false, graphics: Graphics::Off, ..appearance },
        );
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

    pub(super) fn suspend(&mut self) {
        match &self.role {
            Role::Owner(Desk { class: None, .. }) => self.request(Request::Suspend),
            Role::Owner(_) => self.complain("Ctrl-Z would freeze the class; use another terminal"),
            Role::Guest { .. } => {}
        }
    }

    pub fn stage(&self) -> Stage {
        let place = Some((self.focus, self.row, self.scroll));
        Stage {
            session: Arc::new(self.session.clone()),
            answers: self.answers.clone(),
            hindsight: Arc::new(self.hindsight.clone()),
            polls: self.polls.clone(),
            place,
        }
    }

    pub fn is_following(&self) -> bool {
        matches!(self.role, Role::Guest { following: true, .. })
    }

    /// Takes the teacher's latest state, and shows it if this guest is following.
    pub fn follow(&mut self, stage: Stage) {
        let Role::Guest { teacher: Some(teacher), following, .. } = &mut self.role else { return };
        let before = std::mem::replace(teacher, stage);
        if *following {
            // A follower may look around until the teacher next moves.
            if let Some(place) = teacher.place.filter(|place| before.place != Some(*place)) {
                (self.focus, self.row, self.scroll) = place;
            }
            if self.session != *teacher.session {
                self.session.clone_from(&teacher.session);
                self.message = None;
            }
            self.answers = teacher.answers.clone();
            self.hindsight.clone_from(&teacher.hindsight);
        }
        self.settle();
    }

    /// Returns to following. The private copy stays one undo away.
    pub(super) fn call_back(&mut self) {
        let Role::Guest { teacher: Some(teacher), following: following @ false, .. } = &mut self.role else { return };
        *following = true;
        let stage = Stage { place: teacher.place.take(), ..teacher.clone() };
        if !self.session.same_work(&stage.session) {
            self.remember(self.session.clone());
        }
        (self.overlays, self.playing) = Default::default();
        self.follow(stage);
    }

    /// The teacher has called everyone back.
    pub fn answer_call(&mut self) {
        let own = self.session.clone();
        self.call_back();
        if !own.same_work(&self.session) {
            self.inform("the teacher called everyone back; u returns to your copy");
        }
    }

    /// What this guest last made of their own, if anything.
    pub fn own_experiment(&self) -> Option<&Experiment> {
        if self.is_following() { self.undo.last().map(Session::experiment) } else { Some(self.experiment()) }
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

    /// Puts a guest's experiment after the teacher's current one, and calls everyone back to it.
    pub(super) fn show_to_all(&mut self, name: &str, copy: &Session) {
        self.inform("this is a new page of your session; u takes it out again");
        self.insert_experiment(Experiment {
            title: format!("From {name}"),
            question: Question::default(),
            ..copy.experiment().clone()
        });
        self.request(Request::Class(ClassRequest::CallBack));
    }
}

//! What the lab's owner can ask of the host machine, and what the host tells of a class. A guest has no desk.

use std::path::PathBuf;
use std::sync::Arc;
use treelab_report::poll::Ballot;
use treelab_session::{Origin, Original, Session};

/// Something for the host machine to do.
#[derive(Debug, Clone, PartialEq)]
pub enum Request {
    Save(Save),
    Open(String),
    ListSessions,
    Copy {
        from: PathBuf,
        name: String,
        original: Original,
    },
    Delete(PathBuf),
    Export {
        what: Output,
        path: String,
        force: bool,
    },
    /// Takes back the work that an earlier lab left, or throws it away.
    Recover,
    DiscardRecovery,
    /// The user gave up the unsaved work.
    Abandon,
    Suspend,
    Class(ClassRequest),
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Save {
    /// A name or a path; `None` for the session's own file.
    pub target: Option<String>,
    /// Whether another session's file may be replaced.
    pub force: bool,
    pub then: Then,
}

/// What follows a save.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Then {
    #[default]
    Stay,
    Quit,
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
    Lock,
    Unlock,
    NewCode,
    /// The teacher means the class to be over, and has not just lost their lab.
    End,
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

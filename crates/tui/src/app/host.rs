//! What the lab's owner can ask of the host machine, and what the host reports of a class. A guest can ask for none of
//! it.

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
        what: ExportKind,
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
    pub after: AfterSave,
}

/// What follows a save.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum AfterSave {
    #[default]
    Stay,
    Quit,
}

/// What goes into an exported file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ExportKind {
    View,
    /// The class's answers to the questions.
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
pub struct HostRequests {
    pub requests: Vec<Request>,
    pub origin: Option<Origin>,
    pub class: Option<ClassInfo>,
    pub hides_invitation: bool,
    /// The warning that is shown for as long as the autosave fails.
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

/// One thing that a student needs to know in order to join.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum InvitationPart<'a> {
    SshLine(&'a str),
    JoinCode(&'a str),
    AuthorizedKey,
    HostKey(&'a str),
    ResumedCode,
    LocalOnly { port: u16 },
}

impl InvitationPart<'_> {
    fn label(self) -> &'static str {
        match self {
            Self::SshLine(_) => "join with",
            Self::JoinCode(_) => "join code",
            Self::AuthorizedKey => "entry",
            Self::HostKey(_) => "host key",
            Self::ResumedCode | Self::LocalOnly { .. } => "note",
        }
    }

    fn text(self) -> String {
        match self {
            Self::SshLine(text) | Self::JoinCode(text) | Self::HostKey(text) => text.into(),
            Self::AuthorizedKey => "by authorized key".into(),
            Self::ResumedCode => "the code is kept from a class that was cut off; --new-code draws another".into(),
            Self::LocalOnly { port } => format!("only this machine can join; open it with --listen 0.0.0.0:{port}"),
        }
    }

    /// Returns the part as the foot of the teacher's screen shows it.
    pub fn brief(self) -> String {
        match self {
            Self::SshLine(_) | Self::ResumedCode | Self::LocalOnly { .. } => self.text(),
            Self::JoinCode(code) => format!("code {code}"),
            Self::AuthorizedKey | Self::HostKey(_) => format!("{} {}", self.label(), self.text()),
        }
    }
}

impl ClassInfo {
    pub fn invitation(&self) -> Vec<InvitationPart<'_>> {
        let mut parts = vec![
            InvitationPart::SshLine(&self.ssh_line),
            self.join_code.as_deref().map_or(InvitationPart::AuthorizedKey, InvitationPart::JoinCode),
            InvitationPart::HostKey(&self.fingerprint),
        ];
        parts.extend(self.is_resumed.then_some(InvitationPart::ResumedCode));
        parts.extend(self.local_port.map(|port| InvitationPart::LocalOnly { port }));
        parts
    }

    /// Returns the invitation with a labelled line for each part.
    pub fn notice(&self) -> String {
        self.invitation().into_iter().map(|part| format!("{:10} {}\n", part.label(), part.text())).collect()
    }
}

//! Everyone who has been in the class, and which of them a newcomer may be.

use crate::classroom::ssh::address::PLACEHOLDER;
use russh::server::Handle;
use std::collections::{BTreeMap, HashMap};
use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;
use tokio::sync::mpsc;
use tokio::time::Instant;
use treelab_session::{Session, clean};
use treelab_tui::app::GuestInfo;

const KEPT_FOR: Duration = Duration::from_secs(600);
const MOST_ABSENT: usize = 500;
pub const LONGEST_NAME: usize = 24;

#[derive(Debug, Clone, PartialEq)]
pub struct Identity {
    pub name: String,
    pub address: IpAddr,
}

impl Identity {
    pub fn new(user: &str, address: IpAddr) -> Self {
        let name: String = clean(user).trim().chars().take(LONGEST_NAME).collect();
        Self { name: if name.is_empty() { "guest".into() } else { name }, address }
    }

    /// Whether the `ssh` line was copied as it is shown.
    pub fn is_placeholder(&self) -> bool {
        self.name.eq_ignore_ascii_case(PLACEHOLDER)
    }
}

/// A guest's own session; `None` while they follow.
pub type PrivateCopy = Option<Arc<Session>>;

pub enum GuestCommand {
    Back,
    /// The same guest has come back on a new connection.
    Replaced,
}

pub struct ActiveConnection {
    pub connection: Handle,
    /// Dropping this removes the guest.
    pub commands: mpsc::Sender<GuestCommand>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Leaving {
    CutOff,
    /// The student left by their own wish or the teacher's.
    ForGood,
}

pub struct Student {
    pub identity: Identity,
    pub return_code: String,
    pub copy: PrivateCopy,
    /// This is `None` while the student is away.
    pub active: Option<ActiveConnection>,
    /// Counts their connections, so that an old one cannot act for a new one.
    pub visit: u64,
    left: Option<(Leaving, Instant)>,
}

impl Student {
    /// Whether their work and their place in a locked class are still theirs.
    pub fn is_expected(&self, now: Instant) -> bool {
        self.left.is_none_or(|(how, since)| how == Leaving::CutOff && now < since + KEPT_FOR)
    }

    pub fn arrive(&mut self, active: ActiveConnection) {
        if !self.is_expected(Instant::now()) {
            self.copy = None;
        }
        if let Some(old) = self.active.replace(active) {
            // If the channel is full, the old connection still ends, since its sender is dropped.
            let _ = old.commands.try_send(GuestCommand::Replaced);
        }
        (self.visit, self.left) = (self.visit + 1, None);
    }
}

/// The students by id. A student keeps one id for the whole class.
#[derive(Default)]
pub struct Roster {
    pub students: BTreeMap<u64, Student>,
    pub is_locked: bool,
    last_id: u64,
}

impl Roster {
    pub fn enrol(&mut self, identity: Identity, return_code: String) -> u64 {
        self.last_id += 1;
        self.students
            .insert(self.last_id, Student { identity, return_code, copy: None, active: None, visit: 0, left: None });
        self.last_id
    }

    pub fn namesakes<'a>(&'a self, identity: &'a Identity) -> impl Iterator<Item = (u64, &'a Student)> {
        self.students.iter().filter(move |(_, student)| student.identity == *identity).map(|(id, each)| (*id, each))
    }

    pub fn leave(&mut self, id: u64, how: Leaving) {
        let now = Instant::now();
        if let Some(student) = self.students.get_mut(&id) {
            (student.active, student.left) = (None, Some((how, now)));
        }
        self.students.values_mut().filter(|each| !each.is_expected(now)).for_each(|each| each.copy = None);
        let absent = || self.students.iter().filter_map(|(id, student)| Some((student.left?.1, *id)));
        if let Some((_, longest_gone)) = absent().min().filter(|_| absent().count() > MOST_ABSENT) {
            self.students.remove(&longest_gone);
        }
    }

    pub fn guests(&self) -> Vec<GuestInfo> {
        let mut namesakes = HashMap::new();
        let info = |(id, guest): (&u64, &Student)| {
            let name = &guest.identity.name;
            let name = match namesakes.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1) {
                1 => name.clone(),
                count => format!("{name} ({count})"),
            };
            GuestInfo { id: *id, name, copy: guest.copy.clone() }
        };
        self.students.iter().filter(|(_, student)| student.active.is_some()).map(info).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn from(name: &str, host: u8) -> Identity {
        Identity::new(name, [127, 0, 0, host].into())
    }

    #[test]
    fn names_are_short_printable_and_never_empty() {
        assert!(!from("a\x1b[2J\u{9b}\nda", 1).name.contains(char::is_control));
        assert_eq!(from(&"é".repeat(99), 1).name.chars().count(), LONGEST_NAME);
        assert_eq!(from("\x07 ", 1).name, "guest");
    }

    #[test]
    fn work_is_kept_ten_minutes_for_someone_who_was_cut_off() {
        let mut roster = Roster::default();
        let in_time = Instant::now() + Duration::from_secs(599);
        for (name, how) in [("ada", Leaving::CutOff), ("bob", Leaving::ForGood)] {
            let id = roster.enrol(from(name, 1), String::new());
            roster.students.get_mut(&id).unwrap().copy = Some(Arc::new(Session::starter()));
            roster.leave(id, how);
        }
        let ada = &roster.students[&1];
        let bob = &roster.students[&2];
        assert!(ada.copy.is_some() && ada.is_expected(in_time) && !ada.is_expected(Instant::now() + KEPT_FOR));
        assert!(bob.copy.is_none() && !bob.is_expected(in_time));
        assert_eq!([1, 2].map(|host| roster.namesakes(&from("ada", host)).count()), [1, 0]);
    }

    #[test]
    fn only_so_many_absent_students_are_remembered() {
        let mut roster = Roster::default();
        for _ in 0..2 * MOST_ABSENT {
            let id = roster.enrol(from("ada", 1), String::new());
            roster.leave(id, Leaving::ForGood);
        }
        assert_eq!(roster.students.len(), MOST_ABSENT);
    }
}

//! What the teacher and the guests share: the broadcast, the roster and the ballot box.

use super::ballot_box::BallotBox;
use super::roster::{ActiveConnection, GuestCommand, Identity, Leaving, PrivateCopy, Roster, Student};
use crate::classroom::auth::policy;
use crate::classroom::ssh::keepalive;
use russh::server::Handle;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;
use tokio::sync::{mpsc, watch};
use tokio::time::Instant;
use treelab_engine::control::Limits;
use treelab_report::poll::Ballot;
use treelab_session::Session;
use treelab_tui::app::{Broadcast, Vote};
use treelab_tui::ui::RasterWorker;
use treelab_worker::Priority;
use treelab_worker::Worker;

/// A running job is not interrupted for another guest's, so these bound the wait for a turn.
const GUEST_LIMITS: Limits =
    Limits { sum_steps: 1_000_000, rollback_steps: 20_000, diagram_steps: 300, memory: (32 << 20) as f64, work: 5e8 };
/// A guest's whole screen has at most this many pixels, when pictures are in pixels.
const GUEST_PIXELS: usize = 4_200_000;
/// A connection that is silent for this long when its namesake arrives may have dropped.
const PROBE_TIMEOUT: Duration = Duration::from_secs(2);
const RETURN_CODE_LENGTH: usize = 4;

#[derive(Clone, Copy, PartialEq)]
pub enum Ending {
    Over,
    /// The teacher's lab is gone, and may be back.
    CutOff,
}

/// Who a newcomer is, as far as their name and address tell.
#[derive(Clone, Copy, PartialEq)]
pub enum Identification {
    New,
    Student(u64),
    /// Only a return code can tell who the newcomer is.
    Unclear,
}

pub struct Room {
    pub has_teacher: bool,
    /// This worker is separate from the teacher's, so that no job of a guest is ever ahead of one of the teacher's.
    pub worker: Worker,
    /// One thread for all guests' pictures in pixels, which gives way to the frames.
    pub raster_worker: RasterWorker,
    broadcast: watch::Sender<Broadcast>,
    ending: watch::Sender<Option<Ending>>,
    roster: Mutex<Roster>,
    ballot_box: Mutex<BallotBox>,
    wake_teacher: OnceLock<Box<dyn Fn() + Send + Sync>>,
}

impl Room {
    pub fn new(broadcast: Broadcast, has_teacher: bool) -> Self {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        Self {
            has_teacher,
            worker: Worker::start(cores.min(4), GUEST_LIMITS, Priority::Guests),
            raster_worker: RasterWorker::start(GUEST_PIXELS, 15),
            broadcast: watch::Sender::new(broadcast),
            ending: watch::Sender::new(None),
            roster: Mutex::default(),
            ballot_box: Mutex::default(),
            wake_teacher: OnceLock::new(),
        }
    }

    pub fn roster(&self) -> MutexGuard<'_, Roster> {
        self.roster.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn ballot_box(&self) -> MutexGuard<'_, BallotBox> {
        self.ballot_box.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn tell_of_changes(&self, wake: Box<dyn Fn() + Send + Sync>) {
        self.wake_teacher.get_or_init(|| wake);
    }

    fn tell_teacher(&self) {
        if let Some(wake) = self.wake_teacher.get() {
            wake();
        }
    }

    /// Replaces the broadcast, so that a slow guest skips to the latest.
    pub fn publish(&self, broadcast: Broadcast) {
        self.broadcast.send_if_modified(|current| std::mem::replace(current, broadcast).differs_from(current));
    }

    pub fn broadcast(&self) -> watch::Receiver<Broadcast> {
        self.broadcast.subscribe()
    }

    pub fn call_back(&self) {
        for active in self.roster().students.values().filter_map(|student| student.active.as_ref()) {
            // If it is full, a call is already waiting.
            let _ = active.commands.try_send(GuestCommand::Back);
        }
    }

    pub fn remove(&self, id: u64) {
        self.roster().leave(id, Leaving::ForGood);
        self.tell_teacher();
    }

    pub fn close(&self, ending: Ending) {
        self.ending.send_replace(Some(ending));
    }

    pub async fn closed(&self) -> Ending {
        let mut ending = self.ending.subscribe();
        ending.wait_for(Option::is_some).await.ok().and_then(|ending| *ending).unwrap_or(Ending::Over)
    }

    /// Two students may share a name and an address, and one whose network failed is back before a keepalive is missed.
    pub async fn recognise(&self, identity: &Identity) -> Identification {
        let known = || -> Vec<(u64, Option<Handle>)> {
            let connection = |student: &Student| student.active.as_ref().map(|active| active.connection.clone());
            // Without a teacher nobody's answers are counted, so those who have left for good need not be told apart.
            let matters = |student: &Student| self.has_teacher || student.is_expected(Instant::now());
            let roster = self.roster();
            let namesakes = roster.namesakes(identity).filter(|(_, student)| matters(student));
            namesakes.map(|(id, student)| (id, connection(student))).collect()
        };
        let has_answered = match &known()[..] {
            [(_, Some(connection))] => keepalive::is_alive(connection, PROBE_TIMEOUT).await,
            _ => false,
        };
        match &known()[..] {
            [] => Identification::New,
            [(id, None)] => Identification::Student(*id),
            [_] if has_answered => Identification::New,
            _ => Identification::Unclear,
        }
    }

    pub fn holder_of(&self, identity: &Identity, return_code: &str) -> Option<u64> {
        let is_theirs =
            |student: &Student| student.return_code.eq_ignore_ascii_case(return_code.trim_start_matches('#'));
        self.roster().namesakes(identity).find(|(_, student)| is_theirs(student)).map(|(id, _)| id)
    }

    /// Admits a guest, or returns `None` if the class is locked. A guest who was cut off may return all the same.
    pub fn enter(
        self: &Arc<Self>,
        identity: Identity,
        identification: Identification,
        connection: Handle,
    ) -> Option<Membership> {
        let mut roster = self.roster();
        let known = if let Identification::Student(id) = identification {
            roster.students.get(&id).map(|each| (id, each))
        } else {
            None
        };
        if roster.is_locked && !known.is_some_and(|(_, student)| student.is_expected(Instant::now())) {
            return None;
        }
        let id = match known {
            Some((id, _)) => id,
            None => roster.enrol(identity, policy::random_text(RETURN_CODE_LENGTH).ok()?),
        };
        let student = roster.students.get_mut(&id)?;
        let (sender, commands) = mpsc::channel(1);
        student.arrive(ActiveConnection { connection, commands: sender });
        let visit = student.visit;
        let return_code = student.return_code.clone();
        let copy = student.copy.clone();
        drop(roster);
        self.tell_teacher();
        Some(Membership { room: self.clone(), id, visit, commands, return_code, copy })
    }
}

/// A place on the roster, given up when dropped.
pub struct Membership {
    room: Arc<Room>,
    id: u64,
    visit: u64,
    /// Closes when this guest is removed.
    pub commands: mpsc::Receiver<GuestCommand>,
    pub return_code: String,
    /// The work to resume.
    pub copy: PrivateCopy,
}

impl Membership {
    /// Returns `None` once the guest has been removed or replaced.
    fn student<'a>(&self, roster: &'a mut Roster) -> Option<&'a mut Student> {
        roster.students.get_mut(&self.id).filter(|student| student.visit == self.visit && student.active.is_some())
    }

    pub fn report(&self, session: Option<&Session>) {
        let copy = session.cloned().map(Arc::new);
        let mut roster = self.room.roster();
        let Some(student) = self.student(&mut roster) else { return };
        let changed = std::mem::replace(&mut student.copy, copy).as_deref() != session;
        drop(roster);
        if changed {
            self.room.tell_teacher();
        }
    }

    pub fn cast(&self, vote: Vote) -> Result<(), &'static str> {
        let name = self.student(&mut self.room.roster()).map(|student| student.identity.name.clone());
        let name = name.ok_or("you are no longer in the class")?;
        let ballot = Ballot { poll: vote.poll, student: self.id, name, response: vote.response };
        // The broadcast is held until the ballot is in, so that none arrives after the teacher has closed the question.
        let broadcast = self.room.broadcast.borrow();
        self.room.ballot_box().cast(ballot, broadcast.live_poll(), Instant::now())?;
        drop(broadcast);
        self.room.tell_teacher();
        Ok(())
    }

    pub fn votes(&self) -> Vec<Vote> {
        self.room.ballot_box().votes_of(self.id)
    }

    pub fn leave(&self, how: Leaving) {
        let mut roster = self.room.roster();
        if self.student(&mut roster).is_some() {
            roster.leave(self.id, how);
            drop(roster);
            self.room.tell_teacher();
        }
    }
}

impl Drop for Membership {
    fn drop(&mut self) {
        self.leave(Leaving::ForGood);
    }
}

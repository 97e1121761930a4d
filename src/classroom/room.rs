//! What the teacher and the guests share: the stage, the register and the ballot box.

use super::ballot_box::BallotBox;
use super::register::{Call, Identity, Leaving, Line, PrivateCopy, Register, Student};
use super::{door, pulse};
use russh::server::Handle;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;
use tokio::sync::{mpsc, watch};
use tokio::time::Instant;
use treelab_engine::control::Limits;
use treelab_report::poll::Ballot;
use treelab_session::Session;
use treelab_tui::app::{Stage, Vote};
use treelab_tui::ui::Press;
use treelab_worker::Priority;
use treelab_worker::Worker;

/// A running job is not interrupted for another guest's, so these bound the wait for a turn.
const GUEST_LIMITS: Limits =
    Limits { sum_steps: 1_000_000, rollback_steps: 20_000, diagram_steps: 300, memory: (32 << 20) as f64, work: 5e8 };
/// Of a guest's whole screen, when pictures are in pixels.
const GUEST_PIXELS: usize = 4_200_000;
/// A connection that is silent for this long when its namesake arrives may have dropped.
const ROLL_CALL: Duration = Duration::from_secs(2);
const RETURN_CODE_LENGTH: usize = 4;

#[derive(Clone, Copy, PartialEq)]
pub enum Ending {
    Over,
    /// The teacher's lab is gone, and may be back.
    CutOff,
}

/// Who a newcomer is, as far as their name and address tell.
#[derive(Clone, Copy, PartialEq)]
pub enum Claim {
    New,
    Student(u64),
    /// Only a return code can settle it.
    Unclear,
}

pub struct Room {
    pub has_teacher: bool,
    /// Apart from the teacher's, so that no job of a guest is ever ahead of one of theirs.
    pub worker: Worker,
    /// One thread for all guests' pictures in pixels, which gives way to the frames.
    pub press: Press,
    stage: watch::Sender<Stage>,
    ending: watch::Sender<Option<Ending>>,
    register: Mutex<Register>,
    ballot_box: Mutex<BallotBox>,
    wake_teacher: OnceLock<Box<dyn Fn() + Send + Sync>>,
}

impl Room {
    pub fn new(stage: Stage, has_teacher: bool) -> Self {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        Self {
            has_teacher,
            worker: Worker::start(cores.min(4), GUEST_LIMITS, Priority::Guests),
            press: Press::start(GUEST_PIXELS, 15),
            stage: watch::Sender::new(stage),
            ending: watch::Sender::new(None),
            register: Mutex::default(),
            ballot_box: Mutex::default(),
            wake_teacher: OnceLock::new(),
        }
    }

    pub fn register(&self) -> MutexGuard<'_, Register> {
        self.register.lock().unwrap_or_else(PoisonError::into_inner)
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

    /// Replaces the stage, so that a slow guest skips to the latest.
    pub fn publish(&self, stage: Stage) {
        self.stage.send_if_modified(|current| std::mem::replace(current, stage).differs_from(current));
    }

    pub fn stage(&self) -> watch::Receiver<Stage> {
        self.stage.subscribe()
    }

    pub fn call_back(&self) {
        for line in self.register().students.values().filter_map(|student| student.line.as_ref()) {
            // If it is full, a call is already waiting.
            let _ = line.caller.try_send(Call::Back);
        }
    }

    pub fn remove(&self, id: u64) {
        self.register().leave(id, Leaving::ForGood);
        self.tell_teacher();
    }

    pub fn close(&self, ending: Ending) {
        self.ending.send_replace(Some(ending));
    }

    pub async fn closed(&self) -> Ending {
        let mut ending = self.ending.subscribe();
        ending.wait_for(Option::is_some).await.ok().and_then(|ending| *ending).unwrap_or(Ending::Over)
    }

    /// Two students may share a name and an address, and one whose network failed is back before their pulse is missed.
    pub async fn recognise(&self, identity: &Identity) -> Claim {
        let known = || -> Vec<(u64, Option<Handle>)> {
            let connection = |student: &Student| student.line.as_ref().map(|line| line.connection.clone());
            // Without a teacher nobody's answers are counted, so those who have left for good need not be told apart.
            let matters = |student: &Student| self.has_teacher || student.is_expected(Instant::now());
            let register = self.register();
            let namesakes = register.namesakes(identity).filter(|(_, student)| matters(student));
            namesakes.map(|(id, student)| (id, connection(student))).collect()
        };
        let has_answered = match &known()[..] {
            [(_, Some(connection))] => pulse::answers(connection, ROLL_CALL).await,
            _ => false,
        };
        match &known()[..] {
            [] => Claim::New,
            [(id, None)] => Claim::Student(*id),
            [_] if has_answered => Claim::New,
            _ => Claim::Unclear,
        }
    }

    pub fn holder_of(&self, identity: &Identity, return_code: &str) -> Option<u64> {
        let is_theirs =
            |student: &Student| student.return_code.eq_ignore_ascii_case(return_code.trim_start_matches('#'));
        self.register().namesakes(identity).find(|(_, student)| is_theirs(student)).map(|(id, _)| id)
    }

    /// A seat, or `None` if the class is locked. Whoever was cut off may return all the same.
    pub fn enter(self: &Arc<Self>, identity: Identity, claim: Claim, connection: Handle) -> Option<Seat> {
        let mut register = self.register();
        let known =
            if let Claim::Student(id) = claim { register.students.get(&id).map(|each| (id, each)) } else { None };
        if register.is_locked && !known.is_some_and(|(_, student)| student.is_expected(Instant::now())) {
            return None;
        }
        let id = match known {
            Some((id, _)) => id,
            None => register.enrol(identity, door::random_text(RETURN_CODE_LENGTH).ok()?),
        };
        let (student, (caller, calls)) = (register.students.get_mut(&id)?, mpsc::channel(1));
        student.arrive(Line { connection, caller });
        let (visit, return_code, copy) = (student.visit, student.return_code.clone(), student.copy.clone());
        drop(register);
        self.tell_teacher();
        Some(Seat { room: self.clone(), id, visit, calls, return_code, copy })
    }
}

/// A place on the roster, given up when dropped.
pub struct Seat {
    room: Arc<Room>,
    id: u64,
    visit: u64,
    /// Closes when this guest is removed.
    pub calls: mpsc::Receiver<Call>,
    pub return_code: String,
    /// The work to resume.
    pub copy: PrivateCopy,
}

impl Seat {
    /// `None` once the seat has been taken away.
    fn student<'a>(&self, register: &'a mut Register) -> Option<&'a mut Student> {
        register.students.get_mut(&self.id).filter(|student| student.visit == self.visit && student.line.is_some())
    }

    pub fn report(&self, session: Option<&Session>) {
        let copy = session.cloned().map(Arc::new);
        let mut register = self.room.register();
        let Some(student) = self.student(&mut register) else { return };
        let changed = std::mem::replace(&mut student.copy, copy).as_deref() != session;
        drop(register);
        if changed {
            self.room.tell_teacher();
        }
    }

    pub fn cast(&self, vote: Vote) -> Result<(), &'static str> {
        let name = self.student(&mut self.room.register()).map(|student| student.identity.name.clone());
        let name = name.ok_or("you are no longer in the class")?;
        let ballot = Ballot { poll: vote.poll, student: self.id, name, response: vote.response };
        // The stage is held until the ballot is in, so that none arrives after the teacher has closed the question.
        let stage = self.room.stage.borrow();
        self.room.ballot_box().cast(ballot, stage.live_poll(), Instant::now())?;
        drop(stage);
        self.room.tell_teacher();
        Ok(())
    }

    pub fn votes(&self) -> Vec<Vote> {
        self.room.ballot_box().votes_of(self.id)
    }

    pub fn leave(&self, how: Leaving) {
        let mut register = self.room.register();
        if self.student(&mut register).is_some() {
            register.leave(self.id, how);
            drop(register);
            self.room.tell_teacher();
        }
    }
}

impl Drop for Seat {
    fn drop(&mut self) {
        self.leave(Leaving::ForGood);
    }
}

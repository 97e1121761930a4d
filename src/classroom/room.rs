//! What the teacher and the guests share: the stage, the roster, and the work of guests who were cut off.

use super::pulse;
use crate::app::{GuestInfo, Stage};
use crate::engine::control::Limits;
use crate::session::{Session, clean};
use crate::ui::Press;
use crate::worker::Worker;
use russh::server::Handle;
use std::collections::{BTreeMap, HashMap, VecDeque};
use std::net::IpAddr;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;
use tokio::sync::{mpsc, watch};
use tokio::time::Instant;

/// A running job is not interrupted for another guest's, so these bound the wait for a turn.
const GUEST_LIMITS: Limits =
    Limits { sum_steps: 1_000_000, rollback_steps: 20_000, diagram_steps: 300, memory: (32 << 20) as f64, work: 5e8 };
/// Of a guest's whole screen, when pictures are in pixels.
const GUEST_PIXELS: usize = 4_200_000;
const KEPT_FOR: Duration = Duration::from_secs(600);
const MOST_KEPT: usize = 500;
const LONGEST_NAME: usize = 24;
/// A connection that is silent for this long when its namesake arrives is taken to have dropped.
const ROLL_CALL: Duration = Duration::from_secs(2);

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
}

/// A guest's own session; `None` while they follow.
type PrivateCopy = Option<Arc<Session>>;

pub enum Call {
    Back,
    /// The same guest has come back on a new connection.
    Replaced,
}

struct Present {
    identity: Identity,
    copy: PrivateCopy,
    connection: Handle,
    /// Dropping this removes the guest.
    caller: mpsc::Sender<Call>,
}

/// Guests whose connections dropped, oldest first.
#[derive(Default)]
struct Absent(VecDeque<(Instant, Identity, PrivateCopy)>);

impl Absent {
    fn keep(&mut self, identity: Identity, copy: PrivateCopy) {
        if self.0.len() == MOST_KEPT {
            self.0.pop_front();
        }
        self.0.push_back((Instant::now(), identity, copy));
    }

    fn claim(&mut self, identity: &Identity, now: Instant) -> Option<PrivateCopy> {
        self.0.retain(|(since, ..)| now < *since + KEPT_FOR);
        let at = self.0.iter().rposition(|(_, absent, _)| absent == identity)?;
        self.0.remove(at).map(|(.., copy)| copy)
    }
}

#[derive(Default)]
struct Register {
    present: BTreeMap<u64, Present>,
    absent: Absent,
    last_id: u64,
    locked: bool,
}

pub struct Room {
    pub has_teacher: bool,
    /// Apart from the teacher's, so that no job of a guest is ever ahead of one of theirs.
    pub worker: Worker,
    /// One thread for all guests' pictures in pixels, which gives way to the frames.
    pub press: Press,
    stage: watch::Sender<Stage>,
    open: watch::Sender<bool>,
    register: Mutex<Register>,
    wake_teacher: OnceLock<Box<dyn Fn() + Send + Sync>>,
}

impl Room {
    pub fn new(stage: Stage, has_teacher: bool) -> Self {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        Self {
            has_teacher,
            worker: Worker::start(cores.min(4), GUEST_LIMITS, true),
            press: Press::start(GUEST_PIXELS, 15),
            stage: watch::Sender::new(stage),
            open: watch::Sender::new(true),
            register: Mutex::default(),
            wake_teacher: OnceLock::new(),
        }
    }

    fn register(&self) -> MutexGuard<'_, Register> {
        self.register.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn tell_of_changes(&self, wake: Box<dyn Fn() + Send + Sync>) {
        self.wake_teacher.get_or_init(|| wake);
    }

    fn roster_changed(&self) {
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

    pub fn roster(&self) -> Vec<GuestInfo> {
        let mut namesakes = HashMap::new();
        let info = |(id, guest): (&u64, &Present)| {
            let name = &guest.identity.name;
            let name = match namesakes.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1) {
                1 => name.clone(),
                count => format!("{name} ({count})"),
            };
            GuestInfo { id: *id, name, copy: guest.copy.clone() }
        };
        self.register().present.iter().map(info).collect()
    }

    pub fn call_back(&self) {
        for guest in self.register().present.values() {
            // If it is full, a call is already waiting.
            let _ = guest.caller.try_send(Call::Back);
        }
    }

    pub fn remove(&self, id: u64) {
        self.register().present.remove(&id);
        self.roster_changed();
    }

    pub fn is_locked(&self) -> bool {
        self.register().locked
    }

    pub fn set_locked(&self, locked: bool) {
        self.register().locked = locked;
    }

    pub fn close(&self) {
        self.open.send_replace(false);
    }

    pub async fn closed(&self) {
        let _ = self.open.subscribe().wait_for(|open| !open).await;
    }

    /// A seat and the work to resume in it, or `None` if the class is locked. Whoever was cut off may always return.
    pub async fn enter(self: &Arc<Self>, identity: Identity, connection: Handle) -> Option<(Seat, PrivateCopy)> {
        let silent = self.silent_namesake(&identity).await;
        let mut register = self.register();
        let replaced = silent.and_then(|id| register.present.remove(&id)).map(|guest| {
            let _ = guest.caller.try_send(Call::Replaced);
            guest.copy
        });
        let copy = match replaced.or_else(|| register.absent.claim(&identity, Instant::now())) {
            None if register.locked => return None,
            returning => returning.flatten(),
        };
        register.last_id += 1;
        let (id, (caller, calls)) = (register.last_id, mpsc::channel(1));
        register.present.insert(id, Present { identity, copy: copy.clone(), connection, caller });
        drop(register);
        self.roster_changed();
        Some((Seat { room: self.clone(), id, calls }, copy))
    }

    /// A student whose network failed is back before their pulse is missed. Two students may also share a name and
    /// an address, so the earlier connection is asked first.
    async fn silent_namesake(&self, identity: &Identity) -> Option<u64> {
        let (id, connection) = {
            let register = self.register();
            let (id, guest) = register
                .present
                .iter()
                .rfind(|(_, guest)| guest.identity == *identity && (guest.copy.is_some() || register.locked))?;
            (*id, guest.connection.clone())
        };
        (!pulse::answers(&connection, ROLL_CALL).await).then_some(id)
    }
}

/// A place on the roster, given up when dropped.
pub struct Seat {
    room: Arc<Room>,
    id: u64,
    /// Closes when this guest is removed.
    pub calls: mpsc::Receiver<Call>,
}

impl Seat {
    pub fn report(&self, session: Option<&Session>) {
        let copy = session.cloned().map(Arc::new);
        let mut register = self.room.register();
        let Some(guest) = register.present.get_mut(&self.id) else { return };
        let changed = std::mem::replace(&mut guest.copy, copy).as_deref() != session;
        drop(register);
        if changed {
            self.room.roster_changed();
        }
    }

    pub fn keep_for_return(&self) {
        let mut register = self.room.register();
        if let Some(guest) = register.present.remove(&self.id) {
            register.absent.keep(guest.identity, guest.copy);
        }
    }
}

impl Drop for Seat {
    fn drop(&mut self) {
        self.room.remove(self.id);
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
    fn work_is_kept_ten_minutes_for_the_same_name_and_address() {
        let (mut absent, copy) = (Absent::default(), Some(Arc::new(Session::starter())));
        let in_time = Instant::now() + Duration::from_secs(599);
        absent.keep(from("ada", 1), copy.clone());
        absent.keep(from("bob", 1), copy.clone());
        assert_eq!(absent.claim(&from("ada", 2), in_time), None);
        assert_eq!(absent.claim(&from("ada", 1), in_time), Some(copy));
        assert_eq!(absent.claim(&from("ada", 1), in_time), None);
        assert_eq!(absent.claim(&from("bob", 1), Instant::now() + Duration::from_secs(600)), None);
    }
}

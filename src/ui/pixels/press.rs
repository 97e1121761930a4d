//! The thread that rasterises and encodes pictures. Each screen has at most one waiting for each of its panes, so a
//! held key skips pictures and never queues them.

use super::Plate;
use std::collections::{BTreeMap, VecDeque};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

/// Followers with like terminals want the same pictures, and a closed pop-up wants the one from before it.
const REMEMBERED: usize = 12;
const REMEMBERED_BYTES: usize = 4 << 20;

#[derive(Clone)]
pub struct Print {
    pub plate: Arc<Plate>,
    pub bytes: Arc<[u8]>,
}

struct Customer {
    waiting: Vec<Arc<Plate>>,
    done: Vec<Print>,
    wake: Box<dyn Fn() + Send>,
}

#[derive(Default)]
struct State {
    customers: BTreeMap<u64, Customer>,
    last_id: u64,
    last_served: u64,
    closed: bool,
}

#[derive(Default)]
struct Shared {
    state: Mutex<State>,
    work: Condvar,
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The customers take turns.
    fn next_plate(&self) -> Option<(u64, Arc<Plate>)> {
        let mut state = self.lock();
        while !state.closed {
            let in_turn = state.customers.range(state.last_served + 1..).chain(&state.customers);
            if let Some(id) = in_turn.filter(|(_, customer)| !customer.waiting.is_empty()).map(|(id, _)| *id).next() {
                state.last_served = id;
                return state.customers.get_mut(&id).map(|customer| (id, customer.waiting.remove(0)));
            }
            state = self.work.wait(state).unwrap_or_else(PoisonError::into_inner);
        }
        None
    }

    fn serve(&self) {
        let mut recent: VecDeque<Print> = VecDeque::new();
        while let Some((id, plate)) = self.next_plate() {
            let known = recent.iter().position(|print| print.plate == plate).and_then(|at| recent.remove(at));
            // A bug in one picture must not end the pictures of a whole class.
            let printed = || catch_unwind(AssertUnwindSafe(|| plate.print())).ok().map(Arc::from);
            let Some(bytes) = known.map(|print| print.bytes).or_else(printed) else { continue };
            let print = Print { plate, bytes };
            recent.push_front(print.clone());
            while recent.len() > REMEMBERED
                || recent.iter().map(|print| print.bytes.len()).sum::<usize>() > REMEMBERED_BYTES
            {
                recent.pop_back();
            }
            if let Some(customer) = self.lock().customers.get_mut(&id) {
                customer.done.retain(|old| old.plate.area != print.plate.area);
                customer.done.push(print);
                (customer.wake)();
            }
        }
    }
}

/// Ends the thread when the press and its last tray are gone.
struct Running(Arc<Shared>);

impl Drop for Running {
    fn drop(&mut self) {
        self.0.lock().closed = true;
        self.0.work.notify_all();
    }
}

#[derive(Clone)]
pub struct Press {
    running: Arc<Running>,
    most_pixels: usize,
}

impl Press {
    /// No screen is drawn with more than `most_pixels`. The thread gives way to others by its `niceness`.
    pub fn start(most_pixels: usize, niceness: i32) -> Self {
        let shared = Arc::new(Shared::default());
        let own = shared.clone();
        let thread = std::thread::Builder::new().name("pictures".into()).spawn(move || {
            crate::worker::yield_core(niceness);
            own.serve();
        });
        thread.expect("the system can start a thread");
        Self { running: Arc::new(Running(shared)), most_pixels }
    }

    /// `wake` is called when a picture is ready. It must not block.
    pub fn tray(&self, wake: impl Fn() + Send + 'static) -> Tray {
        let mut state = self.running.0.lock();
        state.last_id += 1;
        let id = state.last_id;
        state.customers.insert(id, Customer { waiting: Vec::new(), done: Vec::new(), wake: Box::new(wake) });
        Tray { press: self.clone(), id }
    }
}

/// One screen's place at the press.
pub struct Tray {
    press: Press,
    id: u64,
}

impl Tray {
    pub(in crate::ui) fn most_pixels(&self) -> usize {
        self.press.most_pixels
    }

    /// Adds the new plates, and keeps of those that wait only the ones still `wanted`.
    pub(super) fn order(&self, new: Vec<Arc<Plate>>, wanted: impl Fn(&Arc<Plate>) -> bool) {
        let shared = &self.press.running.0;
        if let Some(customer) = shared.lock().customers.get_mut(&self.id) {
            customer.waiting.retain(wanted);
            customer.waiting.extend(new);
            if !customer.waiting.is_empty() {
                shared.work.notify_all();
            }
        }
    }

    pub(super) fn collect(&self) -> Vec<Print> {
        let mut state = self.press.running.0.lock();
        state.customers.get_mut(&self.id).map(|customer| std::mem::take(&mut customer.done)).unwrap_or_default()
    }
}

impl Drop for Tray {
    fn drop(&mut self) {
        self.press.running.0.lock().customers.remove(&self.id);
    }
}

//! The thread that rasterises and encodes pictures. Each screen has at most one waiting for each of its panes, so a
//! held key skips pictures and never queues them.

use super::Plate;
use std::collections::{BTreeMap, VecDeque};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use treelab_worker::crew::{Crew, Shared};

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
}

impl State {
    /// The customers take turns.
    fn next_plate(&mut self) -> Option<(u64, Arc<Plate>)> {
        let mut in_turn = self.customers.range(self.last_served + 1..).chain(&self.customers);
        let id = *in_turn.find(|(_, customer)| !customer.waiting.is_empty())?.0;
        self.last_served = id;
        Some((id, self.customers.get_mut(&id)?.waiting.remove(0)))
    }
}

fn serve(shared: &Shared<State>) {
    let mut recent: VecDeque<Print> = VecDeque::new();
    while let Some((id, plate)) = shared.next_job(State::next_plate) {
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
        if let Some(customer) = shared.lock().customers.get_mut(&id) {
            customer.done.retain(|old| old.plate.area != print.plate.area);
            customer.done.push(print);
            (customer.wake)();
        }
    }
}

#[derive(Clone)]
pub struct Press {
    crew: Arc<Crew<State>>,
    most_pixels: usize,
}

impl Press {
    /// No screen is drawn with more than `most_pixels`. The thread gives way to others by its `niceness`.
    pub fn start(most_pixels: usize, niceness: i32) -> Self {
        Self { crew: Arc::new(Crew::start("pictures", 1, niceness, serve)), most_pixels }
    }

    /// `wake` is called when a picture is ready. It must not block.
    pub fn tray(&self, wake: impl Fn() + Send + 'static) -> Tray {
        let mut state = self.crew.lock();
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
        if let Some(customer) = self.press.crew.lock().customers.get_mut(&self.id) {
            customer.waiting.retain(wanted);
            customer.waiting.extend(new);
            if !customer.waiting.is_empty() {
                self.press.crew.wake_threads();
            }
        }
    }

    pub(super) fn collect(&self) -> Vec<Print> {
        let mut state = self.press.crew.lock();
        state.customers.get_mut(&self.id).map(|customer| std::mem::take(&mut customer.done)).unwrap_or_default()
    }
}

impl Drop for Tray {
    fn drop(&mut self) {
        self.press.crew.lock().customers.remove(&self.id);
    }
}

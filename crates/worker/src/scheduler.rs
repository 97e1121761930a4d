//! Threads that answer what clients want now, cancel what nobody wants any more, and remember a bounded past.

use super::answers::Outcome;
use super::query::{Answer, ENTRY_BYTES};
use super::thread_pool::{Shared, ThreadPool};
use super::{Answers, Query, Sweep, computations};
use std::collections::{HashMap, HashSet, VecDeque};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};
use treelab_engine::Error;
use treelab_engine::control::{Control, Limits};
use treelab_session::parameters::Parameter;

const CACHE_BYTES: usize = 48 << 20;
/// A thread takes about this much of a sweep at a time.
const TIME_SLICE: Duration = Duration::from_millis(1);

struct Entry {
    outcome: Option<Outcome>,
    /// The parts that no thread has taken: a sweep's indices, or one part for any other query.
    todo: VecDeque<usize>,
    parts: usize,
    finished: usize,
    parts_per_batch: usize,
    spent: Duration,
    cancel: Arc<AtomicBool>,
    last_used: u64,
}

impl Entry {
    fn new(query: &Query) -> Self {
        let sweep = query.downcast::<computations::Sweep>().map(|sweep| Sweep::new(sweep.kind, &sweep.axis));
        let todo: VecDeque<usize> = sweep.as_ref().map_or(vec![0], Sweep::coarse_to_fine).into();
        let outcome = sweep.map(|sweep| Arc::new(Ok(Answer::new::<computations::Sweep>(sweep))));
        Self {
            outcome,
            parts: todo.len(),
            todo,
            finished: 0,
            parts_per_batch: 2,
            spent: Duration::ZERO,
            cancel: Arc::default(),
            last_used: 0,
        }
    }

    fn bytes(&self) -> usize {
        self.outcome.as_deref().and_then(|outcome| outcome.as_ref().ok()).map_or(ENTRY_BYTES, |answer| answer.bytes)
    }
}

struct ClientState {
    queries: Vec<Query>,
    /// The client that has used the least time goes next.
    used: Duration,
    wake: Arc<dyn Fn() + Send + Sync>,
    /// This is set from a wake until the client reads its answers, so that wakes do not pile up.
    woken: bool,
}

#[derive(Default)]
struct State {
    entries: HashMap<Query, Entry>,
    clients: HashMap<u64, ClientState>,
    clock: u64,
    /// The time used by the client served last; a client that was idle starts from here.
    fair_time: Duration,
}

struct Batch {
    client: u64,
    query: Query,
    parts: Vec<usize>,
    outcome: Option<Outcome>,
    cancel: Arc<AtomicBool>,
}

impl State {
    fn next_batch(&mut self) -> Option<Batch> {
        let open = |client: &ClientState| {
            let waiting = client.queries.iter().filter_map(|query| Some((query, self.entries.get(query)?)));
            waiting
                .filter(|(_, entry)| !entry.todo.is_empty())
                .min_by_key(|(_, entry)| entry.spent)
                .map(|(query, _)| query.clone())
        };
        let mut clients: Vec<_> = self.clients.iter().filter(|(_, client)| !client.queries.is_empty()).collect();
        clients.sort_by_key(|(_, client)| client.used);
        let (client, used, query) =
            clients.into_iter().find_map(|(id, client)| Some((*id, client.used, open(client)?)))?;
        self.fair_time = used;
        let entry = self.entries.get_mut(&query)?;
        let parts = entry.todo.drain(..entry.parts_per_batch.min(entry.todo.len())).collect();
        Some(Batch { client, query, parts, outcome: entry.outcome.clone(), cancel: entry.cancel.clone() })
    }

    /// Cancels what no client wants, and forgets the oldest of it while the cache is too large.
    fn cancel_and_evict(&mut self) {
        let queries: HashSet<&Query> = self.clients.values().flat_map(|client| &client.queries).collect();
        let mut spare = Vec::new();
        for (query, entry) in self.entries.iter_mut().filter(|(query, _)| !queries.contains(query)) {
            if entry.finished < entry.parts {
                entry.cancel.store(true, Ordering::Relaxed);
            }
            spare.push((entry.last_used, entry.bytes(), query));
        }
        spare.sort_by_key(|(last_used, ..)| std::cmp::Reverse(*last_used));
        let mut bytes = 0;
        let overflow = spare.into_iter().enumerate().skip_while(|(count, (_, size, _))| {
            bytes += size;
            bytes <= CACHE_BYTES && *count < 1000
        });
        for query in overflow.map(|(_, (.., query))| query.clone()).collect::<Vec<_>>() {
            self.entries.remove(&query);
        }
    }
}

fn serve(shared: &Shared<State>, limits: Limits) {
    while let Some(batch) = shared.next_job(State::next_batch) {
        let start = Instant::now();
        let (done, outcome) = batch.run(&Control { limits, cancel: Some(&batch.cancel), progress: None }, start);
        let spent = start.elapsed();

        let mut state = shared.lock();
        if let Some(client) = state.clients.get_mut(&batch.client) {
            client.used += spent;
        }
        // An entry that was forgotten and made again has another sweep, and owes nothing to this turn.
        let own = |entry: &&mut Entry| match (&entry.outcome, &batch.outcome) {
            (Some(now), Some(then)) => Arc::ptr_eq(now, then),
            _ => entry.outcome.is_none(),
        };
        if let Some(entry) = state.entries.get_mut(&batch.query).filter(own) {
            batch.parts[done..].iter().rev().for_each(|part| entry.todo.push_front(*part));
            entry.outcome = outcome.or(entry.outcome.take());
            entry.finished += done;
            entry.spent += spent;
            entry.parts_per_batch = if spent < TIME_SLICE { 2 * done.max(1) } else { done.max(1) };
            shared.wake_threads();
        }
        let waiting =
            state.clients.values_mut().filter(|client| !client.woken && client.queries.contains(&batch.query));
        for client in waiting {
            client.woken = true;
            (client.wake)();
        }
    }
}

/// A bug in one job must not end the lab.
fn catch_panic<T>(job: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    let failed = |_| {
        Err(Error::refused(
            Parameter::MODEL.name,
            "this computation failed, which is a bug in treelab; change a parameter to go on",
        ))
    };
    catch_unwind(AssertUnwindSafe(job)).unwrap_or_else(failed)
}

impl Batch {
    /// Returns the number of parts that were finished, and the outcome of a query that is not a sweep.
    fn run(&self, control: &Control, start: Instant) -> (usize, Option<Outcome>) {
        let answer = self.outcome.as_deref().and_then(|outcome| outcome.as_ref().ok());
        let Some(sweep) = answer.and_then(Answer::downcast::<computations::Sweep>) else {
            return match catch_panic(|| self.query.run(control)) {
                Err(Error::Cancelled) => (0, None),
                outcome => (1, Some(Arc::new(outcome))),
            };
        };
        for (done, index) in self.parts.iter().enumerate() {
            if done > 0 && start.elapsed() > 2 * TIME_SLICE {
                return (done, None);
            }
            match catch_panic(|| sweep.compute_at(&self.query.problem, *index, control)) {
                Err(Error::Cancelled) => return (done, None),
                point => sweep.fill(*index, point),
            }
        }
        (self.parts.len(), None)
    }
}

/// How readily a worker's threads give way, as their niceness.
#[derive(Debug, Clone, Copy)]
pub enum Priority {
    /// Even the owner's pricing gives way to the thread that answers keys.
    Owner = 5,
    /// Runs only when nothing else wants the core.
    Guests = 19,
}

#[derive(Clone)]
pub struct Worker(Arc<ThreadPool<State>>);

impl Worker {
    pub fn start(threads: usize, limits: Limits, priority: Priority) -> Self {
        Self(Arc::new(ThreadPool::start("engine", threads, priority as i32, move |shared| serve(shared, limits))))
    }

    /// `wake` is called when there is news, once until [`Client::answers`] is called. It must not block.
    pub fn client(&self, wake: impl Fn() + Send + Sync + 'static) -> Client {
        let mut state = self.0.lock();
        state.clock += 1;
        let id = state.clock;
        state
            .clients
            .insert(id, ClientState { queries: Vec::new(), used: Duration::ZERO, wake: Arc::new(wake), woken: false });
        Client { threads: self.0.clone(), id }
    }
}

pub struct Client {
    threads: Arc<ThreadPool<State>>,
    id: u64,
}

impl Client {
    /// Replaces what this client wants. Earlier queries start first.
    pub fn set_queries(&self, queries: Vec<Query>) {
        let state = &mut *self.threads.lock();
        let Some(client) = state.clients.get_mut(&self.id).filter(|client| client.queries != queries) else { return };
        state.clock += 1;
        for query in &queries {
            let entry = state.entries.entry(query.clone()).or_insert_with(|| Entry::new(query));
            entry.last_used = state.clock;
            if entry.cancel.load(Ordering::Relaxed) {
                entry.cancel = Arc::default();
            }
        }
        (client.queries, client.used) = (queries, client.used.max(state.fair_time));
        state.cancel_and_evict();
        self.threads.wake_threads();
    }

    pub fn answers(&self) -> Arc<Answers> {
        let state = &mut *self.threads.lock();
        let mut answers = Answers::default();
        let mut finished = 0;
        let mut parts = 0;
        if let Some(client) = state.clients.get_mut(&self.id) {
            client.woken = false;
            for (query, entry) in client.queries.iter().filter_map(|query| Some((query, state.entries.get(query)?))) {
                answers.known.extend(entry.outcome.clone().map(|outcome| (query.clone(), outcome)));
                (finished, parts) = (finished + entry.finished, parts + entry.parts);
            }
        }
        answers.progress = (finished < parts).then(|| finished as f64 / parts as f64);
        Arc::new(answers)
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let mut state = self.threads.lock();
        state.clients.remove(&self.id);
        state.cancel_and_evict();
    }
}

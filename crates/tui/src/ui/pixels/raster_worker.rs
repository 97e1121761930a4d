//! The thread that rasterises and encodes pictures. Each screen has at most one waiting for each of its panes, so a
//! held key skips pictures and never queues them.

use super::RasterJob;
use std::collections::{BTreeMap, VecDeque};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use treelab_worker::thread_pool::{Shared, ThreadPool};

/// Followers with like terminals want the same pictures, and a closed pop-up wants the one from before it.
const REMEMBERED: usize = 12;
const REMEMBERED_BYTES: usize = 4 << 20;

#[derive(Clone)]
pub struct EncodedImage {
    pub job: Arc<RasterJob>,
    pub bytes: Arc<[u8]>,
}

struct ClientQueue {
    waiting: Vec<Arc<RasterJob>>,
    done: Vec<EncodedImage>,
    wake: Box<dyn Fn() + Send>,
}

#[derive(Default)]
struct State {
    queues: BTreeMap<u64, ClientQueue>,
    last_id: u64,
    last_served: u64,
}

impl State {
    /// Returns the next job, taking the clients in turn.
    fn next_in_turn(&mut self) -> Option<(u64, Arc<RasterJob>)> {
        let mut in_turn = self.queues.range(self.last_served + 1..).chain(&self.queues);
        let id = *in_turn.find(|(_, queue)| !queue.waiting.is_empty())?.0;
        self.last_served = id;
        Some((id, self.queues.get_mut(&id)?.waiting.remove(0)))
    }
}

fn serve(shared: &Shared<State>) {
    let mut recent: VecDeque<EncodedImage> = VecDeque::new();
    while let Some((id, job)) = shared.next_job(State::next_in_turn) {
        let known = recent.iter().position(|encoded| encoded.job == job).and_then(|at| recent.remove(at));
        // A bug in one picture must not end the pictures of a whole class.
        let encode = || catch_unwind(AssertUnwindSafe(|| job.encode())).ok().map(Arc::from);
        let Some(bytes) = known.map(|encoded| encoded.bytes).or_else(encode) else { continue };
        let encoded = EncodedImage { job, bytes };
        recent.push_front(encoded.clone());
        while recent.len() > REMEMBERED
            || recent.iter().map(|encoded| encoded.bytes.len()).sum::<usize>() > REMEMBERED_BYTES
        {
            recent.pop_back();
        }
        if let Some(queue) = shared.lock().queues.get_mut(&id) {
            queue.done.retain(|old| old.job.area != encoded.job.area);
            queue.done.push(encoded);
            (queue.wake)();
        }
    }
}

#[derive(Clone)]
pub struct RasterWorker {
    threads: Arc<ThreadPool<State>>,
    most_pixels: usize,
}

impl RasterWorker {
    /// No screen is drawn with more than `most_pixels`. The thread gives way to others by its `niceness`.
    pub fn start(most_pixels: usize, niceness: i32) -> Self {
        Self { threads: Arc::new(ThreadPool::start("pictures", 1, niceness, serve)), most_pixels }
    }

    /// `wake` is called when a picture is ready. It must not block.
    pub fn client(&self, wake: impl Fn() + Send + 'static) -> RasterClient {
        let mut state = self.threads.lock();
        state.last_id += 1;
        let id = state.last_id;
        state.queues.insert(id, ClientQueue { waiting: Vec::new(), done: Vec::new(), wake: Box::new(wake) });
        RasterClient { worker: self.clone(), id }
    }
}

/// One screen's queue at the raster worker.
pub struct RasterClient {
    worker: RasterWorker,
    id: u64,
}

impl RasterClient {
    pub(in crate::ui) fn most_pixels(&self) -> usize {
        self.worker.most_pixels
    }

    /// Adds the new jobs, and drops the waiting ones that are no longer `wanted`.
    pub(super) fn submit(&self, new: Vec<Arc<RasterJob>>, wanted: impl Fn(&Arc<RasterJob>) -> bool) {
        if let Some(queue) = self.worker.threads.lock().queues.get_mut(&self.id) {
            queue.waiting.retain(wanted);
            queue.waiting.extend(new);
            if !queue.waiting.is_empty() {
                self.worker.threads.wake_threads();
            }
        }
    }

    pub(super) fn collect(&self) -> Vec<EncodedImage> {
        let mut state = self.worker.threads.lock();
        state.queues.get_mut(&self.id).map(|queue| std::mem::take(&mut queue.done)).unwrap_or_default()
    }
}

impl Drop for RasterClient {
    fn drop(&mut self) {
        self.worker.threads.lock().queues.remove(&self.id);
    }
}

//! Background threads around one locked state, which sleep until there is work and end with their last user.

use std::ops::Deref;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

#[derive(Default)]
pub struct Shared<S> {
    state: Mutex<S>,
    work: Condvar,
    is_closed: AtomicBool,
}

impl<S> Shared<S> {
    pub fn lock(&self) -> MutexGuard<'_, S> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn wake_threads(&self) {
        self.work.notify_all();
    }

    /// Waits until `take` finds a job in the state. Returns `None` once the pool has been dropped.
    pub fn next_job<J>(&self, mut take: impl FnMut(&mut S) -> Option<J>) -> Option<J> {
        let mut state = self.lock();
        while !self.is_closed.load(Ordering::Relaxed) {
            if let Some(job) = take(&mut state) {
                return Some(job);
            }
            state = self.work.wait(state).unwrap_or_else(PoisonError::into_inner);
        }
        None
    }
}

pub struct ThreadPool<S>(Arc<Shared<S>>);

impl<S: Default + Send + 'static> ThreadPool<S> {
    /// Each thread runs `serve`, and gives way to others by its `niceness`.
    pub fn start(
        name: &str,
        threads: usize,
        niceness: i32,
        serve: impl Fn(&Shared<S>) + Copy + Send + 'static,
    ) -> Self {
        let shared = Arc::new(Shared::default());
        for _ in 0..threads.max(1) {
            let shared = shared.clone();
            let thread = std::thread::Builder::new().name(name.into()).spawn(move || {
                set_niceness(niceness);
                serve(&shared);
            });
            thread.expect("the system can start a thread");
        }
        Self(shared)
    }
}

impl<S> Deref for ThreadPool<S> {
    type Target = Shared<S>;

    fn deref(&self) -> &Shared<S> {
        &self.0
    }
}

impl<S> Drop for ThreadPool<S> {
    fn drop(&mut self) {
        // Under the lock, so that no thread is between its look at the flag and its wait.
        let _state = self.lock();
        self.is_closed.store(true, Ordering::Relaxed);
        self.wake_threads();
    }
}

/// Lowers this thread's priority, where threads have their own. A failure costs only responsiveness.
fn set_niceness(niceness: i32) {
    #[cfg(target_os = "linux")]
    let _ = rustix::process::setpriority_process(Some(rustix::thread::gettid()), niceness);
    #[cfg(not(target_os = "linux"))]
    let _ = niceness;
}

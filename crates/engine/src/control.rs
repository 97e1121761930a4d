//! What a caller can impose on running work: limits, cancellation and a progress report.

use super::error::{Error, Result};
use std::sync::atomic::{AtomicBool, Ordering};

/// The largest jobs that are accepted. Anything larger is refused before it starts.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Limits {
    /// Steps of a price that needs no rollback.
    pub sum_steps: usize,
    /// Steps of a one-asset rollback.
    pub rollback_steps: usize,
    /// Steps of a tree whose every node is kept, to be drawn.
    pub diagram_steps: usize,
    /// Bytes held by a tree on several assets.
    pub memory: f64,
    /// Branches and asset prices evaluated by a tree on several assets.
    pub work: f64,
}

impl Limits {
    pub const DEFAULT: Self = Self {
        sum_steps: 20_000_000,
        rollback_steps: 2_000_000,
        diagram_steps: 1000,
        memory: (1u64 << 30) as f64,
        work: 2e11,
    };
}

#[derive(Clone, Copy)]
pub struct Control<'a> {
    pub limits: Limits,
    pub cancel: Option<&'a AtomicBool>,
    /// Told the finished share of the rollback or sum that is running.
    pub progress: Option<&'a (dyn Fn(f64) + Sync)>,
}

impl Default for Control<'_> {
    fn default() -> Self {
        Self { limits: Limits::DEFAULT, cancel: None, progress: None }
    }
}

impl Control<'_> {
    pub fn check(&self) -> Result<()> {
        match self.cancel {
            Some(flag) if flag.load(Ordering::Relaxed) => Err(Error::Cancelled),
            _ => Ok(()),
        }
    }

    pub fn report(&self, done: impl FnOnce() -> f64) -> Result<()> {
        if let Some(progress) = self.progress {
            progress(done());
        }
        self.check()
    }
}

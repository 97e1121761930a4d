//! When to draw: at once for a key, about 30 times a second at most, and not at all when idle.

use std::time::{Duration, Instant};

/// Frames are at least this far apart, except for a burst of two.
const SPACING: Duration = Duration::from_millis(33);
/// How long a key's frame waits for its results, so that a quick edit is one frame and does not flicker.
const GRACE: Duration = Duration::from_millis(8);

pub struct FramePacer {
    /// The time from which the next frame is within the frame rate.
    next_slot: Instant,
    input_since: Option<Instant>,
    has_update: bool,
}

impl FramePacer {
    pub fn new() -> Self {
        Self { next_slot: Instant::now(), input_since: None, has_update: false }
    }

    pub fn note_update(&mut self) {
        self.has_update = true;
    }

    pub fn note_input(&mut self) {
        self.input_since.get_or_insert_with(Instant::now);
    }

    /// News of unfinished work waits until the pace is rested, which leaves one frame in hand for a key or for the finish.
    pub fn due(&self, is_busy: bool) -> Option<Instant> {
        let soonest = self.next_slot.checked_sub(SPACING).unwrap_or(self.next_slot);
        match self.input_since {
            Some(since) if is_busy => Some(soonest.max(since + GRACE)),
            Some(since) => Some(soonest.max(since)),
            None if self.has_update => Some(if is_busy { self.next_slot } else { soonest }),
            None => None,
        }
    }

    pub fn take_frame(&mut self, is_busy: bool) -> bool {
        let now = Instant::now();
        let due = self.due(is_busy).is_some_and(|due| due <= now);
        if due {
            *self = Self { next_slot: self.next_slot.max(now) + SPACING, input_since: None, has_update: false };
        }
        due
    }
}

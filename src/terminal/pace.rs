//! When to draw: at once for a key, about 30 times a second at most, and not at all when idle.

use std::time::{Duration, Instant};

/// Between frames, but for a burst of two.
const SPACING: Duration = Duration::from_millis(33);
/// How long a key's frame waits for its results, so that a quick edit is one frame and does not flicker.
const GRACE: Duration = Duration::from_millis(8);

pub struct Pace {
    /// When the frames drawn so far are paid off.
    rested: Instant,
    input_since: Option<Instant>,
    news: bool,
}

impl Pace {
    pub fn new() -> Self {
        Self { rested: Instant::now(), input_since: None, news: false }
    }

    pub fn note(&mut self, is_news: bool) {
        if is_news { self.news = true } else { self.input_since = self.input_since.or(Some(Instant::now())) }
    }

    /// News waits until the pace is rested, which always leaves one frame in hand for a key.
    pub fn due(&self, busy: bool) -> Option<Instant> {
        match self.input_since {
            Some(since) => Some(
                (since + if busy { GRACE } else { Duration::ZERO })
                    .max(self.rested.checked_sub(SPACING).unwrap_or(since)),
            ),
            None => self.news.then_some(self.rested),
        }
    }

    pub fn take_frame(&mut self, busy: bool) -> bool {
        let now = Instant::now();
        let due = self.due(busy).is_some_and(|due| due <= now);
        if due {
            *self = Self { rested: self.rested.max(now) + SPACING, input_since: None, news: false };
        }
        due
    }
}

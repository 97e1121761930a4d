//! Reports progress, and notices a cancellation, at even intervals of work.

use crate::control::Control;
use crate::error::Result;

/// The work between two reports, which takes about a millisecond at worst.
const WORK_PER_REPORT: usize = 1 << 19;
/// Finding a row costs about as much as this many of its nodes.
pub const ROW_OVERHEAD: usize = 16;

pub struct Progress<'a> {
    control: &'a Control<'a>,
    expected: f64,
    reported: f64,
    pending: usize,
}

impl<'a> Progress<'a> {
    pub fn new(control: &'a Control, expected: f64) -> Self {
        // The first row reports, so that even a small tree can be cancelled.
        Self { control, expected, reported: -(WORK_PER_REPORT as f64), pending: WORK_PER_REPORT }
    }

    #[inline]
    pub fn row(&mut self, nodes: usize, work_per_node: usize) -> Result<()> {
        self.pending += (nodes + ROW_OVERHEAD) * work_per_node;
        if self.pending < WORK_PER_REPORT {
            return Ok(());
        }
        self.reported += std::mem::take(&mut self.pending) as f64;
        self.control.report(|| (self.reported / self.expected).min(1.0))
    }
}

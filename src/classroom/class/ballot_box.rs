//! The class's answers: one for each student and poll.

use std::collections::BTreeMap;
use std::time::Duration;
use tokio::time::Instant;
use treelab_report::poll::{Ballot, Poll};
use treelab_tui::app::Vote;

/// A student may change an answer this often at once, and after that once in each interval.
const BURST: u32 = 10;
const INTERVAL: Duration = Duration::from_secs(1);
/// Names prove nothing, so one person could otherwise fill the box by joining again and again.
const MOST_PER_POLL: usize = 1000;

struct Entry {
    ballot: Ballot,
    /// The time at which the student's allowance of changes is whole again.
    refilled_at: Instant,
}

/// The ballots, keyed by poll and student.
#[derive(Default)]
pub struct BallotBox(BTreeMap<(u64, u64), Entry>);

impl BallotBox {
    /// `live` is the poll that the teacher is asking. The error is for the student.
    pub fn cast(&mut self, ballot: Ballot, live: Option<&Poll>, now: Instant) -> Result<(), &'static str> {
        if !live.is_some_and(|poll| poll.id == ballot.poll && poll.accepts(ballot.response)) {
            return Err("the question closed before this answer arrived, so it does not count");
        }
        let key = (ballot.poll, ballot.student);
        let refilled_at = match self.0.get(&key) {
            Some(entry) => entry.refilled_at.max(now),
            None if self.0.range((key.0, 0)..=(key.0, u64::MAX)).count() < MOST_PER_POLL => now,
            None => return Err("this question has all the answers that it can take; tell the teacher"),
        };
        if refilled_at >= now + BURST * INTERVAL {
            return Err(
                "that was too many changes at once, so the answer before stands; wait a second and give it again",
            );
        }
        self.0.insert(key, Entry { ballot, refilled_at: refilled_at + INTERVAL });
        Ok(())
    }

    pub fn ballots(&self) -> Vec<Ballot> {
        self.0.values().map(|entry| entry.ballot.clone()).collect()
    }

    pub fn votes_of(&self, student: u64) -> Vec<Vote> {
        let own = self.0.values().map(|entry| &entry.ballot).filter(|ballot| ballot.student == student);
        own.map(|ballot| Vote { poll: ballot.poll, response: ballot.response }).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use treelab_report::poll::Phase;
    use treelab_session::{Experiment, Response};

    fn ballot(student: u64, number: u32) -> Ballot {
        Ballot { poll: 1, student, name: "ada".into(), response: Response::Number(number.into()) }
    }

    #[test]
    fn an_answer_counts_once_and_changes_only_so_fast() {
        let mut ballot_box = BallotBox::default();
        let mut poll = Poll::new(1, &Experiment::default());
        let now = Instant::now();
        let taken = (0..50).filter(|number| ballot_box.cast(ballot(7, *number), Some(&poll), now).is_ok()).count();
        assert_eq!((taken, ballot_box.ballots()), (10, vec![ballot(7, 9)]));
        assert!(ballot_box.cast(ballot(7, 50), Some(&poll), now + INTERVAL).is_ok());
        let taken =
            (100..2000).filter(|student| ballot_box.cast(ballot(*student, 1), Some(&poll), now).is_ok()).count();
        assert_eq!(taken, MOST_PER_POLL - 1);
        poll.phase = Phase::Closed;
        assert!(ballot_box.cast(ballot(7, 51), Some(&poll), now + 99 * INTERVAL).is_err());
        assert_eq!(ballot_box.votes_of(7), [Vote { poll: 1, response: Response::Number(50.0) }]);
    }
}

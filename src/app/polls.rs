//! The questions that a lab has asked, and which of them each page is asking now.

use crate::report::Truth;
use crate::report::poll::{Ballot, Phase, Poll};
use crate::session::{Experiment, Response};
use std::collections::{BTreeMap, HashMap};

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Polls {
    /// By id. One that no page asks any more stays if a class answered it.
    all: BTreeMap<u64, Poll>,
    /// The poll of each page, by the page's index.
    asking: HashMap<usize, u64>,
    last_id: u64,
}

impl Polls {
    pub fn at(&self, page: usize) -> Option<&Poll> {
        self.all.get(self.asking.get(&page)?)
    }

    pub fn at_mut(&mut self, page: usize) -> Option<&mut Poll> {
        self.all.get_mut(self.asking.get(&page)?)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Poll> {
        self.all.values()
    }

    /// Whether the page's poll is of the question that the page has now. Its answer and explanation may have been mended.
    fn is_of(poll: &Poll, experiment: &Experiment) -> bool {
        let (asked, now) = (&poll.question, &experiment.question);
        let has_same_options = (poll.phase == Phase::Revealed && asked == now) || poll.options == experiment.options();
        asked.text == now.text && has_same_options
    }

    pub fn is_up_to_date(&self, page: usize, experiment: &Experiment) -> bool {
        match self.at(page) {
            Some(poll) => poll.question == experiment.question && Self::is_of(poll, experiment),
            None => !experiment.question.is_asked(),
        }
    }

    pub fn update(&mut self, page: usize, experiment: &Experiment, ballots: &[Ballot]) {
        match self.at_mut(page).filter(|poll| Self::is_of(poll, experiment)) {
            Some(poll) => (poll.question, poll.truth) = (experiment.question.clone(), Truth::Pending),
            None => self.ask(page, experiment, ballots),
        }
    }

    /// Opens a new poll on the page, in place of any other.
    pub fn ask(&mut self, page: usize, experiment: &Experiment, ballots: &[Ballot]) {
        if let Some(old) = self.asking.remove(&page).filter(|old| ballots.iter().all(|ballot| ballot.poll != *old)) {
            self.all.remove(&old);
        }
        if experiment.question.is_asked() {
            self.last_id += 1;
            self.all.insert(self.last_id, Poll::new(self.last_id, experiment));
            self.asking.insert(page, self.last_id);
        }
    }

    /// For another session, whose pages have asked nothing yet.
    pub fn forget_pages(&mut self, ballots: &[Ballot]) {
        self.asking.clear();
        self.all.retain(|id, _| ballots.iter().any(|ballot| ballot.poll == *id));
    }

    /// The class's answers to this page's poll, if it is closed and does not have them yet.
    pub fn uncounted(&self, page: usize, ballots: &[Ballot]) -> Option<Vec<Response>> {
        let poll = self.at(page).filter(|poll| poll.phase != Phase::Open)?;
        let own = ballots.iter().filter(|ballot| ballot.poll == poll.id);
        Some(own.map(|ballot| ballot.response).collect()).filter(|responses| *responses != poll.responses)
    }
}

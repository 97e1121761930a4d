//! The questions that a lab has asked, and which of them each page is asking now.

use std::collections::BTreeMap;
use treelab_report::CorrectAnswer;
use treelab_report::poll::{Ballot, Phase, Poll};
use treelab_session::{Experiment, Response, Session};

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Polls {
    /// The polls by id. A poll that no page asks any more is kept if a class answered it.
    all: BTreeMap<u64, Poll>,
    /// The poll of each page, by the page's index.
    asking: BTreeMap<usize, u64>,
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
        let asked = &poll.question;
        let now = &experiment.question;
        let has_same_options = (poll.phase == Phase::Revealed && asked == now) || poll.options == experiment.options();
        asked.text == now.text && has_same_options
    }

    pub fn is_up_to_date(&self, page: usize, experiment: &Experiment) -> bool {
        match self.at(page) {
            Some(poll) => poll.question == experiment.question && Self::is_of(poll, experiment),
            None => !experiment.question.is_asked(),
        }
    }

    /// Brings the current page's poll up to date.
    pub fn update(&mut self, session: &Session, ballots: &[Ballot]) {
        self.follow_pages(session, ballots);
        let page = session.current;
        let experiment = session.experiment();
        match self.at_mut(page).filter(|poll| Self::is_of(poll, experiment)) {
            Some(poll) => {
                if poll.question.solution != experiment.question.solution {
                    poll.correct_answer = CorrectAnswer::Pending;
                }
                poll.question = experiment.question.clone();
            }
            None => self.ask(page, experiment, ballots),
        }
    }

    /// After pages were added, moved or deleted, gives each poll to the page that has its question now.
    fn follow_pages(&mut self, session: &Session, ballots: &[Ballot]) {
        let fits =
            |id: u64, page: usize| session.experiments.get(page).is_some_and(|own| Self::is_of(&self.all[&id], own));
        let strays: Vec<u64> = self.asking.extract_if(.., |page, id| !fits(*id, *page)).map(|(_, id)| id).collect();
        for id in strays {
            if let Some(page) =
                (0..session.experiments.len()).find(|page| !self.asking.contains_key(page) && fits(id, *page))
            {
                self.asking.insert(page, id);
            }
        }
        self.drop_unused(ballots);
    }

    fn drop_unused(&mut self, ballots: &[Ballot]) {
        let is_asked = |id: &u64| self.asking.values().any(|asked| asked == id);
        self.all.retain(|id, _| is_asked(id) || ballots.iter().any(|ballot| ballot.poll == *id));
    }

    /// Opens a new poll on the page, in place of any other.
    pub fn ask(&mut self, page: usize, experiment: &Experiment, ballots: &[Ballot]) {
        self.asking.remove(&page);
        self.drop_unused(ballots);
        if experiment.question.is_asked() {
            self.last_id += 1;
            self.all.insert(self.last_id, Poll::new(self.last_id, experiment));
            self.asking.insert(page, self.last_id);
        }
    }

    /// Detaches the polls from their pages, because another session has been opened.
    pub fn forget_pages(&mut self, ballots: &[Ballot]) {
        self.asking.clear();
        self.drop_unused(ballots);
    }

    /// The class's answers to this page's poll, if it is closed and does not have them yet.
    pub fn uncounted(&self, page: usize, ballots: &[Ballot]) -> Option<Vec<Response>> {
        let poll = self.at(page).filter(|poll| poll.phase != Phase::Open)?;
        let own = ballots.iter().filter(|ballot| ballot.poll == poll.id);
        Some(own.map(|ballot| ballot.response).collect()).filter(|responses| *responses != poll.responses)
    }
}

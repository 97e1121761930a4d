//! Asking, answering and revealing, alone and in class.

use crate::app::{Polls, Role};
use std::collections::HashMap;
use std::sync::Arc;
use treelab_engine::refusal::Refusal;
use treelab_report::CorrectAnswer;
use treelab_report::poll::{Ballot, Phase, Poll};
use treelab_session::parameters::Parameter;
use treelab_session::{Response, Session, values};

const LONGEST_ANSWER: usize = 40;

/// A person's part in a question.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Participant {
    /// There is no class, so answering reveals the question.
    Alone,
    Teacher,
    Student,
    /// A student on a page that the teacher is not asking.
    Waiting,
}

/// The question on the screen.
#[derive(Clone, Copy)]
pub struct ActiveQuestion<'a> {
    pub poll: &'a Poll,
    pub participant: Participant,
    pub own: Option<Response>,
}

impl ActiveQuestion<'_> {
    /// Whether results are kept back for it.
    pub fn conceals_results(&self) -> bool {
        self.participant == Participant::Waiting || self.poll.phase != Phase::Revealed
    }
}

/// An answer on its way to the class's count.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Vote {
    pub poll: u64,
    pub response: Response,
}

/// The questions that this lab has asked, and what this person has answered.
#[derive(Debug, Default)]
pub struct Questions {
    polls: Arc<Polls>,
    /// This person's responses to the lab's own polls, and to the teacher's. The two kinds have separate ids.
    alone: HashMap<u64, Response>,
    in_class: HashMap<u64, Response>,
    unsent: Option<Vote>,
    /// The revealed poll whose pane has given way to the readout.
    put_away: Option<(Participant, u64)>,
}

impl Questions {
    pub fn polls(&self) -> &Arc<Polls> {
        &self.polls
    }

    pub(in crate::app) fn asked<'a>(&'a self, page: usize, role: &'a Role) -> Option<ActiveQuestion<'a>> {
        let own = self.polls.at(page);
        let alone = |poll, participant| ActiveQuestion { poll, participant, own: self.alone.get(&poll.id).copied() };
        let Some(teacher) = role.teacher() else {
            return Some(alone(own?, if role.class().is_some() { Participant::Teacher } else { Participant::Alone }));
        };
        let in_class =
            |poll, participant| ActiveQuestion { poll, participant, own: self.in_class.get(&poll.id).copied() };
        let on_page = own.map(|own| {
            let is_same = |text: &String| *text == own.question.text;
            match teacher.polls.at(page).filter(|poll| is_same(&poll.question.text)) {
                Some(poll) if poll.phase == Phase::Revealed => in_class(poll, Participant::Student),
                _ if teacher.session.experiments.iter().any(|each| is_same(&each.question.text)) => {
                    ActiveQuestion { poll: own, participant: Participant::Waiting, own: None }
                }
                _ => alone(own, Participant::Alone),
            }
        });
        // The teacher's question reaches every copy, whatever page it is on. Its answer gives way to that page's question.
        match teacher.live_poll().map(|live| in_class(live, Participant::Student)) {
            Some(live) if live.poll.phase != Phase::Revealed => Some(live),
            live => on_page.or(live),
        }
    }

    pub(in crate::app) fn is_put_away(&self, asked: ActiveQuestion) -> bool {
        self.put_away == Some((asked.participant, asked.poll.id))
    }

    /// Swaps the revealed answer's pane for the readout, or back.
    pub(in crate::app) fn toggle_put_away(&mut self, page: usize, role: &Role) {
        let shown = self.asked(page, role).filter(|asked| !self.is_put_away(*asked));
        self.put_away = shown.map(|asked| (asked.participant, asked.poll.id));
    }

    /// Keeps the page's poll in step with its question, its correct answer and the class's responses.
    pub(in crate::app) fn sync(
        &mut self,
        session: &Session,
        ballots: &[Ballot],
        correct_answer: impl FnOnce() -> CorrectAnswer,
    ) {
        let page = session.current;
        if !self.polls.is_up_to_date(page, session.experiment()) {
            Arc::make_mut(&mut self.polls).update(session, ballots);
        }
        if self
            .polls
            .at(page)
            .is_some_and(|poll| poll.phase == Phase::Revealed && poll.correct_answer == CorrectAnswer::Pending)
        {
            self.change_poll(page, |poll| poll.correct_answer = correct_answer());
        }
        if let Some(responses) = self.polls.uncounted(page, ballots) {
            self.change_poll(page, |poll| poll.responses = responses);
        }
    }

    /// Detaches the polls from their pages, because another session has been opened.
    pub(in crate::app) fn forget_pages(&mut self, ballots: &[Ballot]) {
        Arc::make_mut(&mut self.polls).forget_pages(ballots);
    }

    fn change_poll(&mut self, page: usize, change: impl FnOnce(&mut Poll)) {
        if let Some(poll) = Arc::make_mut(&mut self.polls).at_mut(page) {
            change(poll);
        }
    }

    pub(in crate::app) fn reveal(&mut self, page: usize) {
        self.change_poll(page, |poll| poll.phase = Phase::Revealed);
    }

    pub(in crate::app) fn respond(&mut self, page: usize, role: &Role, response: Response) -> Result<(), Refusal> {
        let asked = self.asked(page, role).filter(|asked| asked.poll.accepts(response));
        match asked.map(|asked| (asked.participant, asked.poll.id)) {
            Some((Participant::Alone, id)) => {
                self.alone.retain(|id, _| self.polls.iter().any(|poll| poll.id == *id));
                self.alone.insert(id, response);
                self.reveal(page);
            }
            Some((Participant::Student, poll)) => self.unsent = Some(Vote { poll, response }),
            _ => return Err(Refusal::new("this question takes no more answers", "press Esc")),
        }
        Ok(())
    }

    /// Closes the question, reveals it, or asks it again. Returns whether this person may.
    pub(in crate::app) fn advance(&mut self, session: &Session, role: &Role) -> bool {
        let page = session.current;
        match self.asked(page, role).map(|asked| (asked.participant, asked.poll.phase)) {
            Some((Participant::Teacher, Phase::Open)) => self.change_poll(page, |poll| poll.phase = Phase::Closed),
            Some((Participant::Teacher | Participant::Alone, Phase::Revealed)) => {
                Arc::make_mut(&mut self.polls).ask(page, session.experiment(), role.ballots());
            }
            Some((Participant::Teacher | Participant::Alone, _)) => self.reveal(page),
            _ => return false,
        }
        true
    }

    pub fn take_vote(&mut self) -> Option<Vote> {
        self.unsent.take()
    }

    /// The class has counted this student's vote.
    pub fn record_vote(&mut self, vote: Vote) {
        self.in_class.insert(vote.poll, vote.response);
    }
}

/// An answer that was typed: a number, a percentage or a fraction.
pub(in crate::app) fn typed_response(text: &str) -> Result<Response, Refusal> {
    if text.len() > LONGEST_ANSWER {
        return Err(Refusal::new(
            "the answer is too long",
            format!("give one number of at most {LONGEST_ANSWER} characters"),
        ));
    }
    let number = |text: &str| values::rate(text).map_err(|why| why.of(Parameter::ANSWER.name, text.trim()));
    let value = match text.split_once('/') {
        Some((above, below)) => number(above)? / number(below)?,
        None => number(text)?,
    };
    if !value.is_finite() {
        return Err(
            Refusal::new("is not a finite number", "write it like 0.25 or 1/4").of(Parameter::ANSWER.name, text)
        );
    }
    Ok(Response::Number(value))
}

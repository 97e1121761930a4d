//! Asking, answering and revealing, alone and in class.

use super::{App, ListKind, Purpose};
use crate::engine::refusal::Refusal;
use crate::report::Truth;
use crate::report::poll::{Phase, Poll};
use crate::report::views::{Blind, Drawing};
use crate::session::{Response, Tab, values};
use std::collections::HashMap;
use std::sync::Arc;

const LONGEST_ANSWER: usize = 40;

/// What someone is to a question.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Part {
    /// Answering reveals it.
    Alone,
    Teacher,
    Student,
    /// A student on a page that the teacher is not asking.
    Waiting,
}

/// The question on the screen.
#[derive(Clone, Copy)]
pub struct Asked<'a> {
    pub poll: &'a Poll,
    pub part: Part,
    pub own: Option<Response>,
}

/// An answer on its way to the class's count.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Vote {
    pub poll: u64,
    pub response: Response,
}

/// What this person has answered.
#[derive(Debug, Default)]
pub struct Votes {
    /// To the lab's own polls, and to the teacher's, which have ids of their own.
    alone: HashMap<u64, Response>,
    in_class: HashMap<u64, Response>,
    unsent: Option<Vote>,
    /// The revealed poll whose pane has given way to the readout.
    put_away: Option<(Part, u64)>,
}

impl App {
    pub fn asked(&self) -> Option<Asked<'_>> {
        let own = self.polls.at(self.session.current);
        let alone = |poll, part| Asked { poll, part, own: self.votes.alone.get(&poll.id).copied() };
        let Some(teacher) = self.role.teacher() else {
            return Some(alone(own?, if self.role.class().is_some() { Part::Teacher } else { Part::Alone }));
        };
        let in_class = |poll, part| Asked { poll, part, own: self.votes.in_class.get(&poll.id).copied() };
        let on_page = own.map(|own| {
            let is_same = |text: &String| *text == own.question.text;
            match teacher.polls.at(self.session.current).filter(|poll| is_same(&poll.question.text)) {
                Some(poll) if poll.phase == Phase::Revealed => in_class(poll, Part::Student),
                _ if teacher.session.experiments.iter().any(|page| is_same(&page.question.text)) => {
                    Asked { poll: own, part: Part::Waiting, own: None }
                }
                _ => alone(own, Part::Alone),
            }
        });
        // The teacher's question reaches every copy, whatever page it is on. Its answer gives way to that page's question.
        match teacher.live_poll().map(|live| in_class(live, Part::Student)) {
            Some(live) if live.poll.phase != Phase::Revealed => Some(live),
            live => on_page.or(live),
        }
    }

    /// Whether results are kept back for a question.
    pub fn is_veiled(&self) -> bool {
        self.asked().is_some_and(|asked| asked.part == Part::Waiting || asked.poll.phase != Phase::Revealed)
    }

    /// The question, if the lower pane holds it.
    pub fn shown_question(&self) -> Option<Asked<'_>> {
        self.asked().filter(|asked| self.is_veiled() || self.votes.put_away != Some((asked.part, asked.poll.id)))
    }

    /// What stands in for the view's picture while results are kept back.
    pub(super) fn veiled_drawing(&self) -> Drawing {
        // On a student's own copy another node or tree could have the answer in it.
        let is_as_asked = self.role.teacher().is_none() || self.role.is_following();
        match self.view().tab {
            _ if !self.problem.is_single() => Drawing::Setting,
            Tab::Tree if is_as_asked => Drawing::Blind(Blind::of(self.experiment())),
            Tab::Tree => Drawing::Blind(Blind::ALL),
            _ => Drawing::Setting,
        }
    }

    /// Keeps the page's poll in step with its question, its truth and the class's answers.
    pub fn settle_poll(&mut self) {
        let page = self.session.current;
        if !self.polls.is_up_to_date(page, self.experiment()) {
            Arc::make_mut(&mut self.polls).update(page, self.session.experiment(), self.role.ballots());
        }
        let is_due = |poll: &Poll| poll.phase == Phase::Revealed && poll.truth == Truth::Pending;
        if self.polls.at(page).is_some_and(is_due) {
            let truth = Truth::of(self.source());
            self.change_poll(|poll| poll.truth = truth);
        }
        if let Some(responses) = self.polls.uncounted(page, self.role.ballots()) {
            self.change_poll(|poll| poll.responses = responses);
        }
    }

    fn change_poll(&mut self, change: impl FnOnce(&mut Poll)) {
        if let Some(poll) = Arc::make_mut(&mut self.polls).at_mut(self.session.current) {
            change(poll);
        }
    }

    /// Opens the field or the list for an answer. After the reveal, swaps the answer's pane for the readout, or back.
    pub(super) fn begin_answer(&mut self) {
        let Some(Asked { poll, part, .. }) = self.asked() else { return };
        match (part, poll.phase) {
            (Part::Waiting, _) => self.inform("the teacher is not asking this now; f returns to the class"),
            (_, Phase::Revealed) => {
                self.votes.put_away = Some((part, poll.id)).filter(|shown| self.votes.put_away != Some(*shown));
            }
            (Part::Teacher, _) => {
                self.inform("students answer on their own screens; r closes the question, then reveals")
            }
            (_, Phase::Closed) => self.inform("the question is closed"),
            _ if poll.options.is_empty() => self.prompt(Purpose::Answer, ""),
            _ => self.open_list(ListKind::Answers),
        }
    }

    pub(super) fn answer_with_number(&mut self, text: &str) -> Result<(), Refusal> {
        if text.len() > LONGEST_ANSWER {
            return Err(Refusal::new(
                "the answer is too long",
                format!("give one number of at most {LONGEST_ANSWER} characters"),
            ));
        }
        let number = |text: &str| values::rate(text).map_err(|why| why.of("answer", text.trim()));
        let value = match text.split_once('/') {
            Some((above, below)) => number(above)? / number(below)?,
            None => number(text)?,
        };
        if !value.is_finite() {
            return Err(Refusal::new("is not a finite number", "write it like 0.25 or 1/4").of("answer", text));
        }
        self.respond(Response::Number(value))
    }

    pub(super) fn respond(&mut self, response: Response) -> Result<(), Refusal> {
        let asked = self.asked().filter(|asked| asked.poll.accepts(response));
        match asked.map(|asked| (asked.part, asked.poll.id)) {
            Some((Part::Alone, id)) => {
                self.votes.alone.retain(|id, _| self.polls.iter().any(|poll| poll.id == *id));
                self.votes.alone.insert(id, response);
                self.change_poll(|poll| poll.phase = Phase::Revealed);
            }
            Some((Part::Student, poll)) => self.votes.unsent = Some(Vote { poll, response }),
            _ => return Err(Refusal::new("this question takes no more answers", "press Esc")),
        }
        Ok(())
    }

    /// Closes the question, reveals it, or asks it again.
    pub(super) fn advance_poll(&mut self) {
        match self.asked().map(|asked| (asked.part, asked.poll.phase)) {
            Some((Part::Teacher, Phase::Open)) => self.change_poll(|poll| poll.phase = Phase::Closed),
            Some((Part::Teacher | Part::Alone, Phase::Revealed)) => {
                Arc::make_mut(&mut self.polls).ask(
                    self.session.current,
                    self.session.experiment(),
                    self.role.ballots(),
                );
            }
            Some((Part::Teacher | Part::Alone, _)) => self.change_poll(|poll| poll.phase = Phase::Revealed),
            _ => self.inform("only the teacher reveals this"),
        }
    }

    /// Reveals the page's question and leaves the lower pane to the readout.
    pub fn unveil(&mut self) {
        self.change_poll(|poll| poll.phase = Phase::Revealed);
        self.votes.put_away = self.asked().map(|asked| (asked.part, asked.poll.id));
        self.settle();
    }

    pub fn take_vote(&mut self) -> Option<Vote> {
        self.votes.unsent.take()
    }

    /// The class has counted this student's vote.
    pub fn record_vote(&mut self, vote: Vote) {
        self.votes.in_class.insert(vote.poll, vote.response);
    }
}

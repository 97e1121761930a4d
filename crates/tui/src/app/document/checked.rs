//! The document, which is the session that is open. It holds only checked terms, and each change to them can be undone.

use super::history::History;
use super::term_range;
use super::view_editor::ViewEditor;
use crate::app::class::role::Quota;
use treelab_engine::refusal::Refusal;
use treelab_engine::{Error, Problem};
use treelab_session::{Experiment, Session, Steps, View, clean};

pub struct Document {
    session: Session,
    /// The current experiment's terms, checked at this cursor.
    problem: Problem,
    checked_cursor: usize,
    history: History,
    quota: Quota,
}

impl Document {
    pub(in crate::app) fn new(session: Session, quota: Quota) -> Self {
        Self {
            problem: session.experiment().problem().expect("a session holds only checked terms"),
            checked_cursor: session.experiment().view.cursor,
            history: History::new(&session, quota.undos),
            session,
            quota,
        }
    }

    pub fn session(&self) -> &Session {
        &self.session
    }

    pub fn experiment(&self) -> &Experiment {
        self.session.experiment()
    }

    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    pub(in crate::app) fn view_mut(&mut self) -> &mut View {
        &mut self.session.experiment_mut().view
    }

    pub(in crate::app) fn view_editor(&mut self) -> ViewEditor<'_> {
        ViewEditor::of(self.session.experiment_mut())
    }

    /// Brings the problem up to date. With a rate per period each step count is another problem, and the cursor comes
    /// back from one that is refused.
    pub(in crate::app) fn revalidate(&mut self) -> Result<(), Error> {
        let cursor = self.experiment().view.cursor;
        if self.experiment().terms.terms(cursor).as_ref() != Ok(self.problem.terms()) {
            match self.experiment().problem() {
                Ok(problem) => self.problem = problem,
                Err(error) => {
                    self.view_mut().cursor = self.checked_cursor;
                    return Err(error);
                }
            }
        }
        self.checked_cursor = cursor;
        Ok(())
    }

    /// Refuses a range that is too large for the lab to sweep.
    pub(in crate::app) fn check_size(&self) -> Result<(), Refusal> {
        let most = self.quota.counts;
        if let Some(over) = self.experiment().view.over.filter(|over| over.len() > most) {
            let cause = format!("over {over} has {} values and the lab charts at most {most}", over.len());
            return Err(Refusal::new(cause, "use a longer stride"));
        }
        self.check_counts(&self.experiment().steps)
    }

    fn check_counts(&self, steps: &Steps) -> Result<(), Refusal> {
        let counts = steps.len();
        let most = self.quota.counts;
        if counts <= most {
            return Ok(());
        }
        let thinned = Steps::Range { from: steps.first(), by: steps.last().div_ceil(most) | 1, to: steps.last() };
        Err(Refusal::new(
            format!("steps has {counts} counts and the lab charts at most {most}"),
            format!("thin them, as in {thinned}"),
        ))
    }

    /// Makes the change to a copy, and keeps it only if the experiment is still valid. Returns whether it differs.
    pub(in crate::app) fn change(
        &mut self,
        change: impl FnOnce(&mut Experiment) -> Result<(), Refusal>,
    ) -> Result<bool, Refusal> {
        let old = self.experiment();
        let mut changed = self.experiment().clone();
        change(&mut changed)?;
        if changed.steps != old.steps {
            changed.keep_cursor_in_range();
            self.check_counts(&changed.steps)?;
        }
        let problem = changed.problem()?;
        // What a mark says was true of the page as it was written.
        if changed.terms != old.terms || changed.selected() != old.selected() {
            changed.view.mark = None;
        }
        if changed == *old {
            return Ok(false);
        }
        if problem != self.problem {
            term_range::keep_in_range(&mut changed, &problem);
        }
        self.history.remember(&self.session);
        (*self.session.experiment_mut(), self.problem) = (changed, problem);
        Ok(true)
    }

    pub(in crate::app) fn retitle(&mut self, title: &str) {
        self.history.remember(&self.session);
        self.session.title = clean(title);
    }

    pub(in crate::app) fn turn_to(&mut self, page: usize) {
        self.session.current = page;
    }

    /// Inserts a page after the current one, and turns to it.
    pub(in crate::app) fn insert_page(&mut self, experiment: Experiment) -> Result<(), Refusal> {
        let most = self.quota.experiments;
        if self.session.experiments.len() >= most {
            return Err(Refusal::new(format!("a session holds at most {most} experiments"), "delete one first"));
        }
        self.history.remember(&self.session);
        self.session.current += 1;
        self.session.experiments.insert(self.session.current, experiment);
        Ok(())
    }

    pub(in crate::app) fn delete_page(&mut self) -> Result<(), Refusal> {
        if self.session.experiments.len() == 1 {
            return Err(Refusal::new("a session keeps at least one experiment", "add another first"));
        }
        self.history.remember(&self.session);
        self.session.experiments.remove(self.session.current);
        self.session.current = self.session.current.min(self.session.experiments.len() - 1);
        Ok(())
    }

    pub(in crate::app) fn move_page(&mut self, by: isize) {
        let from = self.session.current;
        if let Some(to) = from.checked_add_signed(by).filter(|to| *to < self.session.experiments.len()) {
            self.history.remember(&self.session);
            self.session.experiments.swap(from, to);
            self.session.current = to;
        }
    }

    /// Returns whether there was a change to undo.
    pub(in crate::app) fn undo(&mut self) -> bool {
        self.history.undo(&mut self.session)
    }

    pub(in crate::app) fn redo(&mut self) -> bool {
        self.history.redo(&mut self.session)
    }

    /// Keeps any work of the guest's one undo away, before the teacher's session takes its place.
    pub(in crate::app) fn set_aside_for(&mut self, teachers: &Session) {
        if !self.session.same_work(teachers) {
            self.history.remember(&self.session);
        }
    }

    pub(in crate::app) fn last_set_aside(&self) -> Option<&Session> {
        self.history.previous()
    }

    /// Returns whether the teacher's session differed.
    pub(in crate::app) fn follow(&mut self, teachers: &Session) -> bool {
        let differs = self.session != *teachers;
        if differs {
            self.session.clone_from(teachers);
        }
        differs
    }

    pub(in crate::app) fn is_saved(&self) -> bool {
        self.history.is_saved(&self.session)
    }

    pub(in crate::app) fn mark_saved(&mut self) {
        self.history.mark_saved(&self.session);
    }

    pub fn mark_unsaved(&mut self) {
        self.history.mark_unsaved();
    }
}

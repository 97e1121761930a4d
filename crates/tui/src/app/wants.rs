//! What the current screen needs from the engine.

use super::App;
use std::sync::Arc;
use treelab_engine::Error;
use treelab_engine::refusal::Refusal;
use treelab_engine::valuation::Quantity;
use treelab_report::views::{Blind, Drawing, Source};
use treelab_report::{Course, Ranking, truth};
use treelab_session::{Pane, Readout, Tab};
use treelab_worker::{Answers, Ask, Asks, Query, ask};

impl App {
    /// What the pictures are made from.
    pub fn source(&self) -> Source<'_> {
        Source {
            experiment: self.experiment(),
            problem: self.problem(),
            answers: &self.answers,
            hindsight: &self.hindsight,
        }
    }

    /// The picture that a pane holds, if it holds one.
    pub fn drawing_in(&self, pane: Pane) -> Option<Drawing> {
        match pane {
            Pane::Main if self.is_veiled() => Some(self.veiled_drawing()),
            Pane::Main => Drawing::of(self.view().tab),
            Pane::Nodes => Some(Drawing::Causes),
            Pane::Parameters | Pane::Readout => None,
        }
    }

    /// What stands in for the view's picture while results are kept back.
    fn veiled_drawing(&self) -> Drawing {
        // On a student's own copy another node or tree could have the answer in it.
        let is_as_asked = self.role.teacher().is_none() || self.role.is_following();
        match self.view().tab {
            _ if !self.problem().is_single_asset() => Drawing::Setting,
            Tab::Tree if is_as_asked => Drawing::Blind(Blind::of(self.experiment())),
            Tab::Tree => Drawing::Blind(Blind::ALL),
            _ => Drawing::Setting,
        }
    }

    /// Why the lab does not sweep the current range, if it does not. A follower has the teacher's sweeps.
    pub fn oversized(&self) -> Option<Refusal> {
        self.work.check_size().err().filter(|_| !self.role.is_following())
    }

    pub(super) fn drawings(&self) -> Vec<Drawing> {
        self.panes().iter().filter_map(|pane| self.drawing_in(*pane)).collect()
    }

    /// The sweeps are wanted in every view, so that looking elsewhere never cancels them.
    pub fn wanted(&self) -> Vec<Query> {
        if self.role.is_following() {
            return Vec::new();
        }
        let (experiment, view) = (self.experiment(), self.view());
        let (scheme, cursor) = (experiment.selected().scheme, view.cursor);
        let mut asks: Vec<Ask> = experiment
            .methods()
            .into_iter()
            .map(|method| ask::Point { method, quantity: view.quantity, steps: cursor }.into())
            .collect();
        if matches!(view.tab, Tab::Converge | Tab::Nodes) {
            asks.push(if self.problem().is_single_asset() {
                ask::Audit { scheme, steps: cursor }.into()
            } else {
                ask::Factors { scheme, steps: cursor }.into()
            });
        }
        let readout = Some(view.shown_readout()).filter(|_| view.tab == Tab::Converge);
        if readout.is_some_and(|readout| readout != Readout::Audit) && view.quantity == Quantity::Price {
            asks.push(ask::Budget { method: experiment.selected(), steps: cursor }.into());
        }
        let mut queries: Vec<Query> = asks.into_iter().map(|ask| Query::new(self.problem(), ask)).collect();
        let others = self.drawings().into_iter().filter(|drawing| *drawing != Drawing::Chart);
        let pictured = others.chain([Drawing::Chart]).flat_map(|drawing| drawing.queries(self.source()));
        let ordered = experiment.methods().into_iter().filter(|_| readout == Some(Readout::Coefficients));
        let courses = ordered.map(|method| Course::along_steps(experiment, self.problem(), method, view.quantity));
        let for_truth = truth::asks(experiment).into_iter().map(|ask| Query::new(self.problem(), ask));
        for query in for_truth.chain(pictured).chain(courses.flat_map(|course| [course.values(), course.sequence()])) {
            if !queries.contains(&query) {
                queries.push(query);
            }
        }
        if view.tab == Tab::Compare {
            queries.extend(Ranking::queries(experiment, self.problem()));
        }
        if self.oversized().is_some() {
            queries.retain(|query| !matches!(query.ask, Ask::Sweep(..)));
        }
        queries
    }

    pub fn receive(&mut self, answers: Arc<Answers>) {
        if !self.role.is_following() {
            self.answers = answers;
            self.settle_poll();
        }
    }

    /// `None` while the answer is still to come.
    pub fn answer<A: Asks>(&self, ask: A) -> Option<Result<&A::Answer, &Error>> {
        self.answers.get(self.problem(), ask)
    }
}

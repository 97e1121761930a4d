//! What the current screen needs from the engine.

use super::App;
use crate::engine::Error;
use crate::report::{Figure, League};
use crate::session::{Measure, Tab};
use crate::worker::{Answer, Answers, Ask, Query};
use std::sync::Arc;

impl App {
    /// The sweeps are wanted in every view, so that looking elsewhere never cancels them.
    pub fn wanted(&self) -> Vec<Query> {
        if self.is_following() {
            return Vec::new();
        }
        let (experiment, view, single) = (self.experiment(), self.view(), self.problem.is_single());
        let (methods, scheme, cursor) = (experiment.methods(), experiment.selected().scheme, view.cursor);
        let mut asks: Vec<Ask> = methods.iter().map(|method| Ask::Point(*method, view.quantity, cursor)).collect();
        let cloud = |at: usize| Ask::Cloud(methods[at].scheme, cursor, experiment.pair());
        match view.tab {
            Tab::Converge | Tab::Nodes if single => asks.push(Ask::Audit(scheme, cursor)),
            Tab::Converge => asks.extend([cloud(experiment.selected_index()), Ask::Factors(scheme, cursor)]),
            Tab::Nodes => {
                asks.extend([cloud(experiment.selected_index()), cloud(self.versus())]);
                asks.extend([Ask::Factors(scheme, cursor), Ask::PayingProbability]);
            }
            Tab::Tree => asks.push(Ask::Diagram(scheme, cursor)),
            Tab::Distribution => asks.push(Ask::Distribution(scheme, cursor, view.measure == Measure::Share)),
            Tab::Compare => {}
        }
        let mut queries: Vec<Query> =
            asks.into_iter().map(|ask| Query { problem: self.problem.clone(), ask }).collect();
        queries.extend(Figure::queries(experiment, &self.problem));
        if view.tab == Tab::Compare {
            queries.extend(League::queries(experiment, &self.problem));
        }
        if self.oversized().is_some() {
            queries.retain(|query| !matches!(query.ask, Ask::Sweep(..)));
        }
        queries
    }

    pub fn receive(&mut self, answers: Arc<Answers>) {
        if !self.is_following() {
            self.answers = answers;
        }
    }

    /// `None` while the answer is still to come.
    pub fn answer(&self, ask: Ask) -> Option<&Result<Answer, Error>> {
        self.answers.get(&self.problem, ask)
    }
}

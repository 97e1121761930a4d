//! What the current screen needs from the engine.

use super::App;
use std::sync::Arc;
use treelab_engine::refusal::Refusal;
use treelab_engine::{Error, Suggestion};
use treelab_report::correct_answer;
use treelab_report::export::Export;
use treelab_report::views::{CHART, Content, Drawing, NODES_UNPRICED, Source, TextPane};
use treelab_session::Pane;
use treelab_worker::{Answers, Computation, Query, computations};

impl App {
    /// Returns what the pictures are made from.
    pub fn source(&self) -> Source<'_> {
        Source {
            experiment: self.experiment(),
            problem: self.problem(),
            answers: &self.answers,
            retained: &self.retained,
        }
    }

    /// The picture that a pane holds, if it holds one.
    pub fn drawing_in(&self, pane: Pane) -> Option<Drawing> {
        match pane {
            Pane::Main if self.is_concealed() => Some(self.concealed_drawing()),
            Pane::Main => self.view_definition().main.drawing(),
            Pane::Nodes => self.view_definition().side,
            Pane::Parameters | Pane::Readout => None,
        }
    }

    /// Returns the picture that stands in for the view's own while results are concealed.
    fn concealed_drawing(&self) -> Drawing {
        let is_as_asked = self.role.teacher().is_none() || self.role.is_following();
        match self.view_definition().concealed.filter(|_| self.problem().is_single_asset()) {
            Some(concealed) if is_as_asked => concealed.as_asked,
            Some(concealed) => concealed.on_copy,
            None => NODES_UNPRICED,
        }
    }

    /// Returns the view's text for a pane, if it has any there.
    pub fn text_in(&self, pane: Pane) -> Option<TextPane> {
        match (pane, self.view_definition().main) {
            (Pane::Main, Content::Table { pane, .. }) => Some(pane),
            (Pane::Readout, _) => self.view_definition().readout,
            _ => None,
        }
    }

    /// Returns what `:export` writes: the Nodes pane if it has the focus, and otherwise the main pane.
    pub fn export(&self) -> Export {
        let pane = if self.focus == Pane::Nodes { Pane::Nodes } else { Pane::Main };
        let content = self.drawing_in(pane).map_or(self.view_definition().main, Content::Picture);
        Export { experiment: self.experiment().clone(), retained: self.retained.clone(), content }
    }

    /// Returns the reason if the current range is too large to sweep. A follower has the teacher's sweeps, and so has
    /// no limit.
    pub fn oversized(&self) -> Option<Refusal> {
        self.document.check_size().err().filter(|_| !self.role.is_following())
    }

    pub(super) fn drawings(&self) -> Vec<Drawing> {
        self.panes().iter().filter_map(|pane| self.drawing_in(*pane)).collect()
    }

    /// The sweeps are wanted in every view, so that looking elsewhere never cancels them.
    pub fn queries(&self) -> Vec<Query> {
        if self.role.is_following() {
            return Vec::new();
        }
        let source = self.source();
        let view = self.view();
        let at_cursor =
            |method| source.query(computations::Point { method, quantity: view.quantity, steps: view.cursor });
        let mut all: Vec<Query> = self.experiment().methods().into_iter().map(at_cursor).collect();
        let texts = [Pane::Readout, Pane::Main].into_iter().filter_map(|pane| self.text_in(pane));
        all.extend(texts.flat_map(|text| text.queries(source)));
        all.extend(correct_answer::queries(source));
        let mut drawings = self.drawings();
        if !drawings.iter().any(|drawing| drawing.plots_sweeps) {
            drawings.push(CHART);
        }
        // Earlier queries start first, and sweeps take the longest.
        drawings.sort_by_key(|drawing| drawing.plots_sweeps);
        all.extend(drawings.into_iter().flat_map(|drawing| (drawing.queries)(source)));

        let is_oversized = self.oversized().is_some();
        let mut queries = Vec::new();
        for query in all {
            let is_refused = is_oversized && query.is::<computations::Sweep>();
            if !is_refused && !queries.contains(&query) {
                queries.push(query);
            }
        }
        // The search for a remedy must not hold up a picture.
        queries.sort_by_key(Query::is::<computations::Suggestion>);
        queries
    }

    /// The remedy for the selected scheme's error at the cursor. The outer `None` means that it is not known yet.
    pub fn suggestion(&self) -> Option<Option<Suggestion>> {
        let search = computations::Suggestion { method: self.experiment().selected(), steps: self.view().cursor };
        Some(self.answer(search)?.ok().copied().flatten())
    }

    pub fn receive(&mut self, answers: Arc<Answers>) {
        if !self.role.is_following() {
            self.answers = answers;
            self.sync_poll();
        }
    }

    /// `None` while the answer is still to come.
    pub fn answer<C: Computation>(&self, computation: C) -> Option<Result<&C::Answer, &Error>> {
        self.answers.get(self.problem(), computation)
    }
}

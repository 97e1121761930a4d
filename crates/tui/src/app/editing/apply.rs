//! Applies edits to the document, and updates the selection, the held axes and the message to match.

use super::setters;
use crate::app::document::term_range;
use crate::app::{App, Row};
use treelab_engine::Problem;
use treelab_engine::refusal::Refusal;
use treelab_picture::Slide;
use treelab_report::views::AxisRanges;
use treelab_session::parameters::{Group, Parameter};
use treelab_session::{Chart, Experiment};

impl App {
    pub(in crate::app) fn change(
        &mut self,
        change: impl FnOnce(&mut Experiment) -> Result<(), Refusal>,
    ) -> Result<(), Refusal> {
        let before = self.problem().clone();
        let row = self.rows.selected(self.experiment());
        if self.document.change(change)? {
            self.retained.held = AxisRanges::default();
            self.rows.return_to(self.document.experiment(), row);
        }
        if let Some(note) = self.problem().notes().iter().find(|note| !before.notes().contains(note)).cloned() {
            self.show_message(note);
        }
        Ok(())
    }

    /// Makes a small change, through which the pictures keep the axes that they have now.
    pub(in crate::app) fn with_axes_held(
        &mut self,
        change: impl FnOnce(&mut Self) -> Result<(), Refusal>,
    ) -> Result<(), Refusal> {
        let mut held = self.retained.held.clone();
        for drawing in self.drawings() {
            // An axis's range does not depend on the medium, so any medium will do.
            (drawing.draw)(self.source(), Slide::MEDIUM, &mut held);
        }
        let result = change(self);
        self.retained.held = held;
        result
    }

    pub(in crate::app) fn set(&mut self, parameter: Parameter, text: &str) -> Result<(), Refusal> {
        if parameter.group == Group::Question && !self.role.is_owner() {
            let cause = format!("a guest cannot set {}", parameter.name);
            return Err(Refusal::new(cause, "write questions in a lab of your own"));
        }
        self.change(|experiment| setters::set(experiment, parameter, text))
    }

    pub(in crate::app) fn set_row(&mut self, row: Row, text: &str) -> Result<(), Refusal> {
        self.set(row.parameter(), &setters::with_item(self.experiment(), row, text)?)
    }

    /// The problem as it would be with this payoff.
    pub fn with_payoff(&self, text: &str) -> Result<Problem, Refusal> {
        let mut experiment = self.experiment().clone();
        setters::set(&mut experiment, Parameter::PAYOFF, text)?;
        Ok(experiment.problem()?)
    }

    pub(in crate::app) fn nudge(&mut self, by: isize) -> Result<(), Refusal> {
        let row = self.rows.selected(self.experiment());
        if let Some(terms) = row.term().and_then(|term| term.nudged(&self.experiment().terms, by)) {
            return self.with_axes_held(|app| {
                app.change(|experiment| {
                    experiment.terms = terms;
                    Ok(())
                })
            });
        }
        match row.nudged(self.experiment(), by) {
            Some(moved) if row.is_gradual(self.experiment()) => self.with_axes_held(|app| app.set_row(row, &moved))?,
            Some(moved) => self.set_row(row, &moved)?,
            None => self.show_message("nothing to nudge here; Enter edits this row"),
        }
        Ok(())
    }

    /// Charts against the selected row's term, or against the steps again.
    pub(in crate::app) fn toggle_over(&mut self) -> Result<(), Refusal> {
        let charted = self.view().over.map(|over| over.term);
        let term = self.rows.selected(self.experiment()).term().filter(|term| Some(*term) != charted);
        match term.map(|term| term_range::around(self.experiment(), self.problem(), term)) {
            Some(Ok(over)) => {
                let view = self.document.view_mut();
                view.over = Some(over);
                view.chart = if view.chart.definition().takes_a_term { view.chart } else { Chart::Error };
                self.show_message(format!(
                    "against {}; , and . change n, and X on this row returns to the steps",
                    over.term
                ));
            }
            _ if charted.is_some() => self.document.view_mut().over = None,
            Some(Err(why)) => return Err(why),
            None => self.show_message("choose a number among the parameters first, such as the strike"),
        }
        Ok(())
    }

    pub(in crate::app) fn turn_to(&mut self, page: usize) {
        self.document.turn_to(page);
        self.start_page();
    }

    pub(in crate::app) fn insert_page(&mut self, experiment: Experiment) -> Result<(), Refusal> {
        self.document.insert_page(experiment)?;
        self.start_page();
        Ok(())
    }

    pub(in crate::app) fn delete_page(&mut self) -> Result<(), Refusal> {
        self.document.delete_page()?;
        self.start_page();
        self.show_message("experiment deleted; Esc and then u brings it back");
        Ok(())
    }
}

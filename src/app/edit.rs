//! Changes to the work itself. Each is checked before it is made, and can be undone.

use super::App;
use crate::engine::Problem;
use crate::engine::refusal::Refusal;
use crate::engine::valuation::{Method, Refinement};
use crate::session::parameters::{self, Group};
use crate::session::{Experiment, Steps, adapt_to_assets};

impl App {
    /// Why the lab does not sweep the current range, if it does not. A follower has the teacher's sweeps.
    pub fn oversized(&self) -> Option<String> {
        let most = self.role.allowance().counts;
        let over = self.view().over.filter(|over| over.len() > most);
        let why = over.map(|over| {
            format!("over {over} has {} values and the lab charts at most {most}; use a longer stride", over.len())
        });
        why.or(self.check_counts(&self.experiment().steps).err().map(String::from))
            .filter(|_| !self.role.is_following())
    }

    fn check_counts(&self, steps: &Steps) -> Result<(), Refusal> {
        let (counts, most) = (steps.len(), self.role.allowance().counts);
        if counts <= most {
            return Ok(());
        }
        let thinned = Steps::Range { from: steps.first(), by: steps.last().div_ceil(most) | 1, to: steps.last() };
        Err(Refusal::new(
            format!("steps has {counts} counts and the lab charts at most {most}"),
            format!("thin them, as in {thinned}"),
        ))
    }

    /// Makes the change to a copy, and keeps it only if the experiment is still valid.
    pub(super) fn change(
        &mut self,
        change: impl FnOnce(&mut Experiment) -> Result<(), Refusal>,
    ) -> Result<(), Refusal> {
        let mut changed = self.experiment().clone();
        change(&mut changed)?;
        if changed.steps != self.experiment().steps {
            changed.keep_cursor_in_range();
            self.check_counts(&changed.steps)?;
        }
        let problem = changed.problem()?;
        if let Some(note) = problem.notes().iter().find(|note| !self.problem.notes().contains(note)) {
            self.inform(note);
        }
        // What a mark says was true of the page as it was written.
        if changed.terms != self.experiment().terms || changed.selected() != self.experiment().selected() {
            changed.view.mark = None;
        }
        if changed != *self.experiment() {
            self.release_axes();
            self.history.remember(&self.session);
            self.keeping_row(|app| *app.session.experiment_mut() = changed);
            if std::mem::replace(&mut self.problem, problem) != self.problem {
                self.keep_term_in_range();
            }
        }
        Ok(())
    }

    pub(super) fn set(&mut self, name: &str, text: &str) -> Result<(), Refusal> {
        let parameter = parameters::find(name)?;
        if parameter.group == Group::Question && self.role.desk().is_none() {
            return Err(Refusal::new(
                format!("a guest cannot set {}", parameter.name),
                "write questions in a lab of your own",
            ));
        }
        self.change(|experiment| {
            let old = experiment.terms.clone();
            parameter.set(experiment, text)?;
            adapt_to_assets(experiment, &old);
            if parameter.name == "payoff" && !experiment.terms.payoff.is_digital() {
                experiment.terms.strike.truncate(1);
            }
            Ok(())
        })
    }

    /// The problem as it would be with this payoff.
    pub fn with_payoff(&self, text: &str) -> Result<Problem, Refusal> {
        let mut experiment = self.experiment().clone();
        parameters::named("payoff").set(&mut experiment, text)?;
        experiment.terms.strike.truncate(1);
        experiment.problem().map_err(Refusal::because)
    }

    pub(super) fn set_models(&mut self, models: &[Method], selected: usize) -> Result<(), Refusal> {
        if models.is_empty() {
            return Err(Refusal::new("at least one scheme stays on", "switch another on first"));
        }
        self.set("model", &models.iter().map(Method::to_string).collect::<Vec<_>>().join(","))?;
        self.view_mut().selected = selected.min(self.experiment().models.len() - 1);
        Ok(())
    }

    /// Adds the selected scheme with this refinement as a curve of its own, or drops that curve.
    pub(super) fn toggle_refined(&mut self, refinement: Refinement) {
        let (mut models, selected) = (self.experiment().chosen(), self.experiment().selected_index());
        let refined = models[selected].with(refinement, true);
        let next = match models.iter().position(|model| *model == refined) {
            Some(at) => {
                models.remove(at);
                at.saturating_sub(1)
            }
            None => {
                models.insert(selected + 1, refined);
                selected + 1
            }
        };
        let result = self.set_models(&models, next);
        self.report(result);
    }

    pub(super) fn insert_experiment(&mut self, experiment: Experiment) {
        let most = self.role.allowance().experiments;
        if self.session.experiments.len() >= most {
            return self.complain(format!("a session holds at most {most} experiments; delete one first"));
        }
        self.history.remember(&self.session);
        self.session.experiments.insert(self.session.current + 1, experiment);
        self.go_to_experiment(self.session.current + 1);
    }

    pub(super) fn delete_experiment(&mut self) {
        if self.session.experiments.len() == 1 {
            return self.complain("a session keeps at least one experiment; add another first");
        }
        self.history.remember(&self.session);
        self.session.experiments.remove(self.session.current);
        self.go_to_experiment(self.session.current.min(self.session.experiments.len() - 1));
        self.inform("experiment deleted; Esc and then u brings it back");
    }

    pub(super) fn move_experiment(&mut self, by: isize) {
        let from = self.session.current;
        if let Some(to) = from.checked_add_signed(by).filter(|to| *to < self.session.experiments.len()) {
            self.history.remember(&self.session);
            self.session.experiments.swap(from, to);
            self.session.current = to;
        }
    }
}

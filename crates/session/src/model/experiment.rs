//! An experiment, which is one page of the lab, and a session, which is a list of experiments.

use crate::parameters::Parameter;
use crate::{Question, StatedTerms, Steps, View};
use std::cell::RefCell;
use treelab_engine::control::Control;
use treelab_engine::error::refuse;
use treelab_engine::text::Word;
use treelab_engine::valuation::{Method, Refinement};
use treelab_engine::{Error, Exercise, Pricer, Problem, Scheme};

pub const MOST_EXPERIMENTS: usize = 500;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Experiment {
    pub title: String,
    pub note: String,
    pub question: Question,
    pub terms: StatedTerms,
    /// The chosen models. An empty list selects the default scheme.
    pub models: Vec<Method>,
    /// The refinements that apply to every model, indexed by [`Refinement`].
    pub refinements: [bool; 3],
    pub steps: Steps,
    pub view: View,
}

impl Experiment {
    /// Checks the experiment, and returns the pricing problem for the step count at the cursor.
    pub fn problem(&self) -> Result<Problem, Error> {
        self.models.iter().try_for_each(|method| method.scheme.check_factors())?;
        self.question.check(self.models.len())?;
        if self.terms.is_per_period() {
            if let Some(other) = self.chosen().iter().find(|method| method.scheme.has_limit()) {
                refuse!(
                    Parameter::COMPOUNDING.name,
                    "compounding period is for a tree with its own moves, which {other} is not; give up and down alone, or use annual"
                );
            }
            if self.methods().iter().any(|method| method.has(Refinement::Extrapolate)) {
                refuse!(
                    Parameter::COMPOUNDING.name,
                    "with compounding period half the steps are another problem; leave extrapolate out"
                );
            }
        }
        self.terms.problem(self.view.cursor)
    }

    /// Returns the answers that the experiment's question offers.
    pub fn options(&self) -> Vec<String> {
        self.question.options(self.methods().iter().map(Method::to_string).collect())
    }

    /// Returns the up and down factors of the first custom model.
    pub fn factors(&self) -> Option<[f64; 2]> {
        self.models.iter().find_map(|method| method.scheme.factors())
    }

    /// Whether every model is a custom one.
    pub fn has_only_factors(&self) -> bool {
        self.chosen().iter().all(|method| !method.scheme.has_limit())
    }

    pub fn assets(&self) -> usize {
        self.terms.spot.len()
    }

    /// Returns the chosen models without the refinements that apply to all. The list is never empty.
    pub fn chosen(&self) -> Vec<Method> {
        if self.models.is_empty() { vec![self.default_scheme().into()] } else { self.models.clone() }
    }

    /// Why the scheme is not the usual default, where no model was chosen and it is not.
    pub fn default_note(&self, problem: &Problem) -> Option<String> {
        self.models.is_empty().then(|| Scheme::default_note(problem))?
    }

    fn default_scheme(&self) -> Scheme {
        let terms = &self.terms;
        // A batch has many plain European rows, whose default never depends on their numbers.
        if terms.barriers.is_empty() && terms.formula().is_none() && terms.exercise == Exercise::European {
            return Scheme::usual_for(self.assets(), None);
        }
        thread_local! {
            // Checking a typed payoff takes a search for its kinks, and one frame asks for the scheme many times.
            static LAST: RefCell<Option<(StatedTerms, Scheme)>> = const { RefCell::new(None) };
        }
        LAST.with_borrow_mut(|last| match last {
            Some((terms, scheme)) if *terms == self.terms => *scheme,
            _ => {
                let usual = |_| Scheme::usual_for(self.assets(), self.terms.formula());
                let scheme =
                    self.terms.problem(self.view.cursor).map_or_else(usual, |problem| Scheme::default_for(&problem));
                last.insert((self.terms.clone(), scheme)).1
            }
        })
    }

    pub fn refined(&self, method: Method) -> Method {
        let on = Refinement::ALL.iter().filter(|each| self.refinements[**each as usize]);
        on.fold(method, |method, each| method.with(*each, true))
    }

    /// Returns one method for each curve, with all refinements applied. The list is never empty.
    pub fn methods(&self) -> Vec<Method> {
        self.chosen().into_iter().map(|method| self.refined(method)).collect()
    }

    pub fn selected_index(&self) -> usize {
        self.view.selected.min(self.models.len().saturating_sub(1))
    }

    pub fn selected(&self) -> Method {
        self.methods()[self.selected_index()]
    }

    /// The selected method at the cursor.
    pub fn pricer<'a>(&self, control: &Control<'a>) -> Pricer<'a> {
        Pricer::under(control).method(self.selected()).steps(self.view.cursor)
    }

    /// The index of the model drawn beside the selected one.
    pub fn versus(&self) -> usize {
        let models = self.chosen().len();
        self.view.versus.filter(|at| *at < models).unwrap_or((self.selected_index() + 1) % models)
    }

    /// Returns the number of steps that the selected scheme uses at the cursor.
    pub fn tree_steps(&self) -> usize {
        self.selected().scheme.steps_used(self.view.cursor)
    }

    /// Returns the selected time step and node, limited to the selected scheme's tree.
    pub fn node(&self) -> [usize; 2] {
        let layer = self.view.node[0].min(self.tree_steps());
        [layer, self.view.node[1].min(self.selected().scheme.top_node(layer))]
    }

    /// Returns the first and last step counts that the chart shows.
    pub fn window(&self) -> [usize; 2] {
        let first = self.steps.first();
        let last = self.steps.last();
        let zoom = self.view.zoom.map(|[from, to]| [from.max(first), to.min(last)]);
        zoom.filter(|[from, to]| from < to).unwrap_or([first, last])
    }

    /// Returns the indices of the two assets that the scatter plot shows.
    pub fn pair(&self) -> [usize; 2] {
        let pair = self.view.pair;
        if pair[0] != pair[1] && pair.iter().all(|asset| *asset < self.assets()) { pair } else { [0, 1] }
    }

    /// Brings the cursor back into the range after the range changed.
    pub fn keep_cursor_in_range(&mut self) {
        let cursor = self.view.cursor;
        if !(self.steps.first()..=self.steps.last()).contains(&cursor) {
            self.view.cursor = if cursor < self.steps.first() { self.steps.first() } else { self.steps.last() };
        }
    }
}

/// An ordered list of experiments. The list is never empty, and `current` is always an index into it.
#[derive(Debug, Clone, PartialEq)]
pub struct Session {
    pub title: String,
    pub experiments: Vec<Experiment>,
    pub current: usize,
}

impl From<Experiment> for Session {
    fn from(experiment: Experiment) -> Self {
        Self { title: String::new(), experiments: vec![experiment], current: 0 }
    }
}

impl Session {
    pub fn experiment(&self) -> &Experiment {
        &self.experiments[self.current]
    }

    pub fn experiment_mut(&mut self) -> &mut Experiment {
        &mut self.experiments[self.current]
    }

    /// Whether the two sessions are equal apart from how they are being viewed.
    pub fn same_work(&self, other: &Self) -> bool {
        let same = |(a, b): (&Experiment, &Experiment)| *a == Experiment { view: a.view.clone(), ..b.clone() };
        self.title == other.title
            && self.experiments.len() == other.experiments.len()
            && self.experiments.iter().zip(&other.experiments).all(same)
    }
}

//! Many answers of one kind, along the steps or along a term.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};
use treelab_engine::analysis::budget::{Budget, Effort};
use treelab_engine::analysis::expansion::Expansion;
use treelab_engine::control::Control;
use treelab_engine::valuation::{Method, Quantity, Reference, limit, measure, work};
use treelab_engine::{Error, Problem};
use treelab_session::parameters::Parameter;
use treelab_session::{StatedTerms, Steps, TermRange};

/// One tree's price or Greek, with the predicted error where there is one.
#[derive(Debug, Clone, Copy)]
pub struct Point {
    pub value: f64,
    pub expansion: Option<Expansion>,
    /// Of the price.
    pub work: f64,
    pub time: Duration,
}

impl Point {
    pub fn new(
        problem: &Problem,
        method: &Method,
        quantity: Quantity,
        steps: usize,
        control: &Control,
    ) -> Result<Self, Error> {
        let start = Instant::now();
        let (value, time) = (measure(problem, method, quantity, steps, control)?, start.elapsed());
        let expansion = if quantity == Quantity::Price { Expansion::new(problem, method, steps) } else { None };
        Ok(Self { value, expansion, work: work(problem, method, steps), time })
    }
}

/// What a sweep finds at each place.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Sought {
    Value(Method, Quantity),
    Budget(Method),
    Limit(Quantity),
}

#[derive(Debug, Clone, Copy)]
pub enum Found {
    Value(Point),
    Budget(Option<Budget>),
    Limit(Option<Reference>),
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Along {
    Steps(Steps),
    /// For terms that are stated per step, and so differ at each count.
    Periods(Steps, Arc<StatedTerms>),
    Term {
        over: TermRange,
        steps: usize,
        terms: Arc<StatedTerms>,
    },
}

/// Threads fill it while the screen reads it, with no lock and no copy.
#[derive(Debug)]
pub struct Sweep {
    sought: Sought,
    along: Along,
    /// Each place's step count.
    counts: Vec<usize>,
    found: Vec<OnceLock<Result<Found, Error>>>,
    filled: AtomicUsize,
}

/// The problem with the swept term at its value of this index.
pub fn problem_at(terms: &StatedTerms, over: &TermRange, index: usize, steps: usize) -> Result<Problem, Error> {
    over.term.set(terms, over.value(index)).map_err(|why| Error::refused(Parameter::OVER.name, why))?.problem(steps)
}

impl Sweep {
    pub(super) fn new(sought: Sought, along: &Along) -> Self {
        let counts: Vec<usize> = match (along, sought) {
            (Along::Term { over, steps, .. }, _) => vec![*steps; over.len()],
            (Along::Steps(steps) | Along::Periods(steps, _), Sought::Limit(_)) => steps.counts().collect(),
            (Along::Steps(steps) | Along::Periods(steps, _), Sought::Value(method, _) | Sought::Budget(method)) => {
                steps.counts_for(&method.scheme)
            }
        };
        Self {
            sought,
            along: along.clone(),
            found: counts.iter().map(|_| OnceLock::new()).collect(),
            counts,
            filled: AtomicUsize::new(0),
        }
    }

    pub fn counts(&self) -> &[usize] {
        &self.counts
    }

    pub(super) fn seek(&self, problem: &Problem, index: usize, control: &Control) -> Result<Found, Error> {
        let steps = self.counts[index];
        let problem = &match &self.along {
            Along::Steps(_) => problem.clone(),
            Along::Periods(_, terms) => terms.problem(steps)?,
            Along::Term { over, terms, .. } => problem_at(terms, over, index, steps)?,
        };
        control.check()?;
        Ok(match self.sought {
            Sought::Value(method, quantity) => Found::Value(Point::new(problem, &method, quantity, steps, control)?),
            Sought::Budget(method) => Found::Budget(Budget::new(problem, &method, steps, Effort::Formulas, control)?),
            Sought::Limit(quantity) => Found::Limit(limit(problem, quantity, control)?),
        })
    }

    pub(super) fn fill(&self, index: usize, found: Result<Found, Error>) {
        if self.found[index].set(found).is_ok() {
            self.filled.fetch_add(1, Ordering::Release);
        }
    }

    pub fn is_complete(&self) -> bool {
        self.filled.load(Ordering::Acquire) == self.counts.len()
    }

    /// `None` while it is still to come. A refusal is a gap.
    pub fn get(&self, index: usize) -> Option<&Result<Found, Error>> {
        self.found.get(index)?.get()
    }

    /// Every index, ordered so that each pass doubles the detail of the whole curve.
    pub(super) fn coarse_to_fine(&self) -> Vec<usize> {
        let mut indices: Vec<usize> = (0..self.counts.len()).collect();
        // Neighbours go together, so that an odd-even wobble shows from the first pass.
        indices.sort_by_key(|index| std::cmp::Reverse((index / 2).trailing_zeros().min(5)));
        indices
    }
}

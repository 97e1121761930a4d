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
    /// The arithmetic that the price takes, even if the value is a Greek.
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
        let value = measure(problem, method, quantity, steps, control)?;
        let time = start.elapsed();
        let expansion = if quantity == Quantity::Price { Expansion::new(problem, method, steps) } else { None };
        Ok(Self { value, expansion, work: work(problem, method, steps), time })
    }
}

/// The kind of result that a sweep computes at each point.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum SweepKind {
    Value(Method, Quantity),
    Budget(Method),
    Limit(Quantity),
}

#[derive(Debug, Clone, Copy)]
pub enum SweepValue {
    Value(Point),
    Budget(Option<Budget>),
    Limit(Option<Reference>),
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum SweepAxis {
    Steps(Steps),
    /// The steps, for terms that are stated per step and so differ at each count.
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
    kind: SweepKind,
    axis: SweepAxis,
    /// The step count at each point.
    counts: Vec<usize>,
    values: Vec<OnceLock<Result<SweepValue, Error>>>,
    filled: AtomicUsize,
}

/// The problem with the swept term at its value of this index.
pub fn problem_at(terms: &StatedTerms, over: &TermRange, index: usize, steps: usize) -> Result<Problem, Error> {
    over.term.set(terms, over.value(index)).map_err(|why| Error::refused(Parameter::OVER.name, why))?.problem(steps)
}

impl Sweep {
    pub(super) fn new(kind: SweepKind, axis: &SweepAxis) -> Self {
        let counts: Vec<usize> = match (axis, kind) {
            (SweepAxis::Term { over, steps, .. }, _) => vec![*steps; over.len()],
            (SweepAxis::Steps(steps) | SweepAxis::Periods(steps, _), SweepKind::Limit(_)) => steps.counts().collect(),
            (
                SweepAxis::Steps(steps) | SweepAxis::Periods(steps, _),
                SweepKind::Value(method, _) | SweepKind::Budget(method),
            ) => steps.counts_for(&method.scheme),
        };
        Self {
            kind,
            axis: axis.clone(),
            values: counts.iter().map(|_| OnceLock::new()).collect(),
            counts,
            filled: AtomicUsize::new(0),
        }
    }

    pub fn counts(&self) -> &[usize] {
        &self.counts
    }

    pub(super) fn compute_at(&self, problem: &Problem, index: usize, control: &Control) -> Result<SweepValue, Error> {
        let steps = self.counts[index];
        let problem = &match &self.axis {
            SweepAxis::Steps(_) => problem.clone(),
            SweepAxis::Periods(_, terms) => terms.problem(steps)?,
            SweepAxis::Term { over, terms, .. } => problem_at(terms, over, index, steps)?,
        };
        control.check()?;
        Ok(match self.kind {
            SweepKind::Value(method, quantity) => {
                SweepValue::Value(Point::new(problem, &method, quantity, steps, control)?)
            }
            SweepKind::Budget(method) => {
                SweepValue::Budget(Budget::new(problem, &method, steps, Effort::Formulas, control)?)
            }
            SweepKind::Limit(quantity) => SweepValue::Limit(limit(problem, quantity, control)?),
        })
    }

    pub(super) fn fill(&self, index: usize, value: Result<SweepValue, Error>) {
        if self.values[index].set(value).is_ok() {
            self.filled.fetch_add(1, Ordering::Release);
        }
    }

    pub fn is_complete(&self) -> bool {
        self.filled.load(Ordering::Acquire) == self.counts.len()
    }

    /// `None` while it is still to come. A refusal is a gap.
    pub fn get(&self, index: usize) -> Option<&Result<SweepValue, Error>> {
        self.values.get(index)?.get()
    }

    /// Every index, ordered so that each pass doubles the detail of the whole curve.
    pub(super) fn coarse_to_fine(&self) -> Vec<usize> {
        let mut indices: Vec<usize> = (0..self.counts.len()).collect();
        // Neighbours go together, so that an odd-even wobble shows from the first pass.
        indices.sort_by_key(|index| std::cmp::Reverse((index / 2).trailing_zeros().min(5)));
        indices
    }
}

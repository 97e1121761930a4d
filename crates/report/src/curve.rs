//! One method's sweep as the view selects it, and what it shows about convergence.

use treelab_engine::Problem;
use treelab_engine::analysis::budget::Budget;
use treelab_engine::analysis::order;
use treelab_engine::analysis::ranking::steps_within;
use treelab_engine::results::comparison::Convergence;
use treelab_engine::valuation::{Method, Quantity, Reference};
use treelab_session::{Experiment, TermRange};
use treelab_worker::{Answers, Point, Query, Sweep, SweepAxis, SweepKind, SweepValue, computations};

/// The inputs that identify one curve of a chart.
#[derive(Clone, Copy)]
pub struct CurveSpec<'a> {
    pub experiment: &'a Experiment,
    pub problem: &'a Problem,
    pub method: Method,
    pub quantity: Quantity,
    /// The term on the horizontal axis, or `None` for the steps.
    pub over: Option<TermRange>,
}

/// One place on a curve. What is invalid there, or still to come, is `None`.
#[derive(Clone, Copy)]
pub struct Sample<'a> {
    /// The step count, or the swept term's value.
    pub at: f64,
    pub steps: usize,
    pub point: Option<&'a Point>,
    pub limit: Option<Reference>,
    pub budget: Option<&'a Budget>,
}

impl Sample<'_> {
    pub fn error(&self) -> Option<f64> {
        Some(self.point?.value - self.limit?.value)
    }
}

pub struct Curve<'a> {
    pub spec: CurveSpec<'a>,
    answers: &'a Answers,
    /// The samples that are within the zoom and have the chosen parity.
    pub samples: Vec<Sample<'a>>,
    /// The reason for the first sample that has no value.
    pub gap: Option<String>,
    pub complete: bool,
}

impl<'a> CurveSpec<'a> {
    pub fn along_steps(experiment: &'a Experiment, problem: &'a Problem, method: Method, quantity: Quantity) -> Self {
        Self { experiment, problem, method, quantity, over: None }
    }

    fn sweep(&self, kind: SweepKind) -> Query {
        let Experiment { terms, steps: range, view, .. } = self.experiment;
        let Some(over) = self.over else {
            let axis = if terms.is_per_period() {
                SweepAxis::Periods(range.clone(), terms.clone().into())
            } else {
                SweepAxis::Steps(range.clone())
            };
            return Query::new(self.problem, computations::Sweep { kind, axis });
        };
        // A limit is the same at every step count.
        let steps = if matches!(kind, SweepKind::Limit(_)) { 1 } else { self.method.scheme.steps_used(view.cursor) };
        // The term's own value is left out, so that nudging it moves the cursor and computes nothing.
        let terms = over.term.set(terms, over.value(over.len() / 2)).unwrap_or_else(|_| terms.clone());
        let problem = terms.problem(steps).unwrap_or_else(|_| self.problem.clone());
        Query::new(&problem, computations::Sweep { kind, axis: SweepAxis::Term { over, steps, terms: terms.into() } })
    }

    pub fn values(&self) -> Query {
        self.sweep(SweepKind::Value(self.method, self.quantity))
    }

    pub fn limits(&self) -> Query {
        match self.over {
            Some(_) => self.sweep(SweepKind::Limit(self.quantity)),
            None => Query::new(self.problem, computations::Limit { quantity: self.quantity }),
        }
    }

    pub fn budgets(&self) -> Query {
        self.sweep(SweepKind::Budget(self.method))
    }

    pub fn sequence(&self) -> Query {
        Query::new(self.problem, computations::StepSequence { method: self.method, quantity: self.quantity })
    }

    pub fn curve(self, answers: &'a Answers) -> Curve<'a> {
        let experiment = self.experiment;
        let scheme = self.method.scheme;
        let [values, limits, budgets] =
            [self.values(), self.limits(), self.budgets()].map(|query| answers.sweep(&query));
        let found = |sweep: Option<&'a Sweep>, index: usize| sweep?.get(index)?.as_ref().ok();
        let limit = answers.limit(self.problem, self.quantity).filter(|_| self.over.is_none());
        let [from, to] = experiment.window();
        let is_shown = |steps: usize| {
            let is_admitted = scheme.definition().odd_only || experiment.view.parity.admits(steps);
            self.over.is_some() || ((from..=scheme.steps_used(to)).contains(&steps) && is_admitted)
        };
        let has_limits = limits.map_or(answers.has(&self.limits()), Sweep::is_complete);
        let complete = values.is_some_and(Sweep::is_complete) && has_limits && budgets.is_none_or(Sweep::is_complete);
        let mut curve = Curve { spec: self, answers, samples: Vec::new(), gap: None, complete };
        for (index, steps) in
            values.iter().flat_map(|sweep| sweep.counts()).copied().enumerate().filter(|(_, steps)| is_shown(*steps))
        {
            let Some(value) = values.and_then(|sweep| sweep.get(index)) else { continue };
            if let (Err(error), None) = (value, &curve.gap) {
                curve.gap = Some(error.to_string());
            }
            let own_limit = if let Some(SweepValue::Limit(own)) = found(limits, index) { *own } else { limit };
            curve.samples.push(Sample {
                at: self.over.map_or(steps as f64, |over| over.value(index)),
                steps,
                point: if let Ok(SweepValue::Value(point)) = value { Some(point) } else { None },
                limit: own_limit.filter(|_| scheme.has_limit()),
                budget: if let Some(SweepValue::Budget(budget)) = found(budgets, index) {
                    budget.as_ref()
                } else {
                    None
                },
            });
        }
        curve
    }
}

impl Curve<'_> {
    /// Returns the limit at the problem's own terms, whatever is on the horizontal axis.
    pub fn limit(&self) -> Option<Reference> {
        let CurveSpec { problem, method, quantity, .. } = self.spec;
        self.answers.limit(problem, quantity).filter(|_| method.scheme.has_limit())
    }

    /// Returns (steps, error) for each sample. The list is empty if no limit is known.
    pub fn errors(&self) -> Vec<(usize, f64)> {
        self.samples.iter().filter_map(|sample| Some((sample.steps, sample.error()?))).collect()
    }

    /// The place from which the error stays within the tolerance, once the whole curve is in.
    pub fn first_within(&self, tolerance: f64) -> Option<&Sample<'_>> {
        let steps = steps_within(&self.errors(), tolerance).filter(|_| self.complete)?;
        self.samples.iter().find(|sample| sample.steps == steps)
    }

    /// The error below which nothing can be read there.
    pub fn floor(&self, sample: &Sample) -> f64 {
        order::noise_floor(self.spec.problem, sample.steps, sample.limit.map_or(0.0, |limit| limit.uncertainty))
    }

    pub fn convergence(&self) -> Convergence<'_> {
        let CurveSpec { problem, method, quantity, .. } = self.spec;
        Convergence {
            problem,
            method,
            reference: self.answers.limit(problem, quantity),
            errors: self.errors(),
            is_complete: self.complete,
            sequence: self.answers.to::<computations::StepSequence>(&self.spec.sequence()).and_then(Result::ok),
        }
    }
}

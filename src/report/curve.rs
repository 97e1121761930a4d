//! One method's sweep as the view selects it, and what it shows about convergence.

use crate::engine::Problem;
use crate::engine::analysis::order::{self, Order};
use crate::engine::analysis::pattern::{self, Pattern};
use crate::engine::valuation::{Method, Quantity, Reference};
use crate::session::Experiment;
use crate::worker::{Answers, Point};

/// Errors this many times the floor are clear of its noise.
const CLEAR_OF_FLOOR: f64 = 10.0;

pub struct Curve<'a> {
    problem: &'a Problem,
    pub limit: Option<Reference>,
    /// Within the zoom and of the chosen parity; `None` where the tree is invalid.
    pub points: Vec<(usize, Option<&'a Point>)>,
    /// Why the first gap is there.
    pub gap: Option<String>,
    pub complete: bool,
}

impl<'a> Curve<'a> {
    pub fn new(
        experiment: &Experiment,
        problem: &'a Problem,
        method: Method,
        quantity: Quantity,
        answers: &'a Answers,
    ) -> Self {
        let sweep = answers.sweep(problem, method, quantity, &experiment.steps);
        let ([from, to], odd_only) = (experiment.window(), method.scheme.definition().odd_only);
        let shown = |steps: usize| {
            (from..=method.scheme.steps_used(to)).contains(&steps) && (odd_only || experiment.view.parity.admits(steps))
        };
        let points = || sweep.into_iter().flat_map(|sweep| sweep.points()).filter(|(steps, _)| shown(*steps));
        Self {
            problem,
            limit: answers.limit(problem, quantity).filter(|_| method.scheme.has_limit()),
            complete: sweep.is_some_and(|sweep| sweep.is_complete()),
            gap: points().find_map(|(_, point)| point.as_ref().err().map(ToString::to_string)),
            points: points().map(|(steps, point)| (steps, point.as_ref().ok())).collect(),
        }
    }

    /// (steps, error); empty without a limit.
    pub fn errors(&self) -> Vec<(usize, f64)> {
        self.points.iter().filter_map(|(steps, point)| Some((*steps, (*point)?.value - self.limit?.value))).collect()
    }

    /// The error below which nothing can be read at this step count.
    pub fn floor(&self, steps: usize) -> f64 {
        order::floor(self.problem, steps, self.limit.map_or(0.0, |limit| limit.uncertainty))
    }

    /// The fitted order and the pattern, once the whole sweep is in. Errors at the floor are left out.
    pub fn behaviour(&self) -> (Option<Order>, Option<Pattern>) {
        let mut errors = if self.complete { self.errors() } else { Vec::new() };
        // The tail in which even the peaks are near the floor would flatten the fit and blur the pattern.
        let readable = errors.iter().rposition(|(steps, error)| error.abs() > CLEAR_OF_FLOOR * self.floor(*steps));
        errors.truncate(readable.map_or(0, |last| last + 1));
        let above: Vec<_> = errors.iter().copied().filter(|(steps, error)| error.abs() > self.floor(*steps)).collect();
        let order = order::fit(&above);
        (order, order.and_then(|order| pattern::classify(&errors, order.value)))
    }
}

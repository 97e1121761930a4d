//! The computations that the lab's views share. Each is declared once, with its inputs, its answer and its size.

use super::{Computation, ExerciseRegion, SweepAxis, SweepKind};
use rayon::prelude::*;
use treelab_engine::analysis::{audit, budget, distribution, order, ranking, suggestion};
use treelab_engine::control::Control;
use treelab_engine::lattice::{DiscretizedOption, diagram};
use treelab_engine::valuation::{Method, Quantity, Reference, limit};
use treelab_engine::{Error, Problem, Scheme, multi, reference};
use treelab_session::Measure;

/// The continuous-time value of the price or of a Greek, if one is known.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Limit {
    pub quantity: Quantity,
}

impl Computation for Limit {
    type Answer = Option<Reference>;

    fn compute(&self, problem: &Problem, control: &Control) -> Result<Self::Answer, Error> {
        limit(problem, self.quantity, control)
    }
}

/// One result at each point of an axis. The worker fills it in batches, so that it can be drawn before it is complete.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Sweep {
    pub kind: SweepKind,
    pub axis: SweepAxis,
}

impl Computation for Sweep {
    type Answer = super::Sweep;

    fn compute(&self, problem: &Problem, control: &Control) -> Result<Self::Answer, Error> {
        let sweep = super::Sweep::new(self.kind, &self.axis);
        let indices = (0..sweep.counts().len()).into_par_iter();
        indices.for_each(|index| sweep.fill(index, sweep.compute_at(problem, index, control)));
        Ok(sweep)
    }

    fn heap_bytes(sweep: &Self::Answer) -> usize {
        160 * sweep.counts().len()
    }
}

/// The values from which a method's order of convergence is measured.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct StepSequence {
    pub method: Method,
    pub quantity: Quantity,
}

impl Computation for StepSequence {
    type Answer = order::StepSequence;

    fn compute(&self, problem: &Problem, control: &Control) -> Result<Self::Answer, Error> {
        order::StepSequence::compute(problem, &self.method, self.quantity, control)
    }

    fn heap_bytes(sequence: &Self::Answer) -> usize {
        size_of_val(&sequence.samples[..])
    }
}

/// One tree's error, split into its causes, if a formula splits it.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Budget {
    pub method: Method,
    pub steps: usize,
}

impl Computation for Budget {
    type Answer = Option<budget::Budget>;

    fn compute(&self, problem: &Problem, control: &Control) -> Result<Self::Answer, Error> {
        budget::Budget::new(problem, &self.method, self.steps, budget::Effort::Full, control)
    }
}

/// A method and a step count that at least halve one tree's error, if a search finds them.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Suggestion {
    pub method: Method,
    pub steps: usize,
}

impl Computation for Suggestion {
    type Answer = Option<suggestion::Suggestion>;

    fn compute(&self, problem: &Problem, control: &Control) -> Result<Self::Answer, Error> {
        let reference = if self.method.scheme.has_limit() { limit(problem, Quantity::Price, control)? } else { None };
        let Some(reference) = reference else { return Ok(None) };
        suggestion::suggest(problem, &self.method, self.method.scheme.steps_used(self.steps), &reference, control)
    }
}

/// One tree's price or Greek.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Point {
    pub method: Method,
    pub quantity: Quantity,
    pub steps: usize,
}

impl Computation for Point {
    type Answer = super::Point;

    fn compute(&self, problem: &Problem, control: &Control) -> Result<Self::Answer, Error> {
        super::Point::new(problem, &self.method, self.quantity, self.steps, control)
    }
}

/// The moves and moments of one step on one asset.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Audit {
    pub scheme: Scheme,
    pub steps: usize,
}

impl Computation for Audit {
    type Answer = Option<audit::Audit>;

    fn compute(&self, problem: &Problem, _: &Control) -> Result<Self::Answer, Error> {
        Ok(audit::Audit::new(problem, &self.scheme, self.steps))
    }
}

/// The factor loadings and covariances of one step on several assets.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Factors {
    pub scheme: Scheme,
    pub steps: usize,
}

impl Computation for Factors {
    type Answer = multi::Readout;

    fn compute(&self, problem: &Problem, _: &Control) -> Result<Self::Answer, Error> {
        self.scheme.check_has_nodes(problem)?;
        multi::Readout::new(problem, &self.scheme, self.steps)
    }

    fn heap_bytes(readout: &Self::Answer) -> usize {
        24 * readout.loadings.len().pow(2)
    }
}

/// The value and status of every node of a tree.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Diagram {
    pub scheme: Scheme,
    pub steps: usize,
}

impl Computation for Diagram {
    type Answer = diagram::Diagram;

    fn compute(&self, problem: &Problem, control: &Control) -> Result<Self::Answer, Error> {
        diagram::Diagram::new(DiscretizedOption::for_view(problem, &self.scheme, self.steps)?, control)
    }

    fn heap_bytes(diagram: &Self::Answer) -> usize {
        diagram.bytes()
    }
}

/// The probabilities of a tree's terminal nodes.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Distribution {
    pub scheme: Scheme,
    pub steps: usize,
    pub measure: Measure,
}

impl Computation for Distribution {
    type Answer = distribution::Distribution;

    fn compute(&self, problem: &Problem, control: &Control) -> Result<Self::Answer, Error> {
        let option = DiscretizedOption::for_view(problem, &self.scheme, self.steps)?;
        distribution::Distribution::new(option, self.measure == Measure::Share, control)
    }

    fn heap_bytes(distribution: &Self::Answer) -> usize {
        16 * distribution.weights.values.len()
    }
}

/// The terminal nodes in the plane of two assets.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Cloud {
    pub scheme: Scheme,
    pub steps: usize,
    pub pair: [usize; 2],
}

impl Computation for Cloud {
    type Answer = multi::Cloud;

    fn compute(&self, problem: &Problem, control: &Control) -> Result<Self::Answer, Error> {
        self.scheme.check_has_nodes(problem)?;
        multi::Cloud::new(problem, &self.scheme, self.steps, self.pair, control)
    }

    fn heap_bytes(cloud: &Self::Answer) -> usize {
        size_of_val(&cloud.nodes[..])
    }
}

/// The continuous-time probability that the option ends in the money, if one is known.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct PayingProbability;

impl Computation for PayingProbability {
    type Answer = Option<f64>;

    fn compute(&self, problem: &Problem, _: &Control) -> Result<Self::Answer, Error> {
        Ok(if problem.is_deterministic() { None } else { reference::paying_probability(problem) })
    }
}

/// The nodes at which a tree exercises early.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Boundary {
    pub scheme: Scheme,
    pub steps: usize,
}

impl Computation for Boundary {
    type Answer = ExerciseRegion;

    fn compute(&self, problem: &Problem, control: &Control) -> Result<Self::Answer, Error> {
        ExerciseRegion::new(problem, &self.scheme, self.steps, control)
    }

    fn heap_bytes(region: &Self::Answer) -> usize {
        size_of_val(&region.ranges[..])
    }
}

/// The continuous-time exercise boundary.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct TrueBoundary;

impl Computation for TrueBoundary {
    type Answer = super::TrueBoundary;

    fn compute(&self, problem: &Problem, control: &Control) -> Result<Self::Answer, Error> {
        super::TrueBoundary::new(problem, control)
    }

    fn heap_bytes(boundary: &Self::Answer) -> usize {
        size_of_val(&boundary.line[..])
    }
}

/// For each method, the step count from which its price stays near the limit (Chance 2008).
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Settling {
    pub methods: Vec<Method>,
}

impl Computation for Settling {
    type Answer = Vec<Option<usize>>;

    fn compute(&self, problem: &Problem, control: &Control) -> Result<Self::Answer, Error> {
        ranking::settling_steps(problem, &self.methods, control)
    }
}

//! An ask with its problem, and how it is answered. A query holds all of its inputs, so an answer can never be a stale one.

use super::ask::{self, Answer};
use super::{Ask, Exercised, Point, Sweep, TrueBoundary};
use rayon::prelude::*;
use std::sync::Arc;
use treelab_engine::analysis::budget::{Budget, Effort};
use treelab_engine::analysis::order::StepSequence;
use treelab_engine::analysis::{audit::Audit, distribution::Distribution, ranking};
use treelab_engine::control::Control;
use treelab_engine::lattice::DiscretizedOption;
use treelab_engine::lattice::diagram::Diagram;
use treelab_engine::valuation::limit;
use treelab_engine::{Error, Problem, multi, reference};
use treelab_session::Measure;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Query {
    pub problem: Problem,
    pub ask: Ask,
}

impl Answer {
    /// Roughly the memory held.
    pub(super) fn bytes(&self) -> usize {
        2048 + match self {
            Self::Sweep(sweep) => 160 * sweep.counts().len(),
            Self::StepSequence(sequence) => size_of_val(&sequence.samples[..]),
            Self::Factors(readout) => 24 * readout.loadings.len().pow(2),
            Self::Diagram(diagram) => diagram.bytes(),
            Self::Distribution(distribution) => 16 * distribution.weights.values.len(),
            Self::Cloud(cloud) => size_of_val(&cloud.nodes[..]),
            Self::Boundary(exercised) => size_of_val(&exercised.ranges[..]),
            Self::TrueBoundary(truth) => size_of_val(&truth.line[..]),
            _ => 0,
        }
    }
}

impl Query {
    pub fn new(problem: &Problem, ask: impl Into<Ask>) -> Self {
        Self { problem: problem.clone(), ask: ask.into() }
    }

    /// Computes the whole answer before it returns.
    pub fn run(&self, control: &Control) -> Result<Answer, Error> {
        let problem = &self.problem;
        Ok(match &self.ask {
            Ask::Limit(ask::Limit { quantity }) => Answer::Limit(limit(problem, *quantity, control)?),
            Ask::Sweep(ask::Sweep { sought, along }) => {
                let sweep = Sweep::new(*sought, along);
                (0..sweep.counts().len())
                    .into_par_iter()
                    .for_each(|index| sweep.fill(index, sweep.seek(problem, index, control)));
                Answer::Sweep(Arc::new(sweep))
            }
            Ask::StepSequence(ask::StepSequence { method, quantity }) => {
                Answer::StepSequence(StepSequence::compute(problem, method, *quantity, control)?)
            }
            Ask::Budget(ask::Budget { method, steps }) => {
                Answer::Budget(Budget::new(problem, method, *steps, Effort::Full, control)?)
            }
            Ask::Point(ask::Point { method, quantity, steps }) => {
                Answer::Point(Point::new(problem, method, *quantity, *steps, control)?)
            }
            Ask::Audit(ask::Audit { scheme, steps }) => Answer::Audit(Audit::new(problem, scheme, *steps)),
            Ask::Factors(ask::Factors { scheme, steps }) => {
                scheme.check_has_nodes(problem)?;
                Answer::Factors(multi::Readout::new(problem, scheme, *steps)?)
            }
            Ask::Diagram(ask::Diagram { scheme, steps }) => {
                Answer::Diagram(Diagram::new(DiscretizedOption::for_view(problem, scheme, *steps)?, control)?)
            }
            Ask::Distribution(ask::Distribution { scheme, steps, measure }) => Answer::Distribution(Distribution::new(
                DiscretizedOption::for_view(problem, scheme, *steps)?,
                *measure == Measure::Share,
                control,
            )?),
            Ask::Cloud(ask::Cloud { scheme, steps, pair }) => {
                scheme.check_has_nodes(problem)?;
                Answer::Cloud(multi::Cloud::new(problem, scheme, *steps, *pair, control)?)
            }
            Ask::PayingProbability(ask::PayingProbability {}) => {
                Answer::PayingProbability(if problem.is_deterministic() {
                    None
                } else {
                    reference::paying_probability(problem)
                })
            }
            Ask::Boundary(ask::Boundary { scheme, steps }) => {
                Answer::Boundary(Exercised::new(problem, scheme, *steps, control)?)
            }
            Ask::TrueBoundary(ask::TrueBoundary {}) => Answer::TrueBoundary(TrueBoundary::new(problem, control)?),
            Ask::Settling(ask::Settling { methods }) => {
                Answer::Settling(ranking::settling_steps(problem, methods, control)?)
            }
        })
    }
}

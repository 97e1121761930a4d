//! A snapshot of the answers to one client's queries.

use super::query::Answer;
use super::{Computation, Query, Sweep, computations};
use rayon::prelude::*;
use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use treelab_engine::analysis::audit::Audit;
use treelab_engine::control::Control;
use treelab_engine::valuation::{Quantity, Reference};
use treelab_engine::{Error, Problem, Scheme};

pub(super) type Outcome = Arc<Result<Answer, Error>>;

/// What is known so far of the queries that one client wants.
#[derive(Debug, Default)]
pub struct Answers {
    pub(super) known: HashMap<Query, Outcome>,
    /// The finished share of the work, while any remains.
    pub progress: Option<f64>,
}

impl Answers {
    /// Answers every query before it returns, with no worker.
    pub fn computed(queries: Vec<Query>, control: &Control) -> Self {
        let done = AtomicUsize::new(0);
        let total = queries.len() as f64;
        let quiet = Control { progress: None, ..*control };
        let answer = |query: Query| {
            let started = control.report(|| done.fetch_add(1, Ordering::Relaxed) as f64 / total);
            (query.clone(), Arc::new(started.and_then(|()| query.run(&quiet))))
        };
        Self { known: queries.into_par_iter().map(answer).collect(), progress: None }
    }

    /// `None` while the answer is still to come.
    pub fn get<C: Computation>(&self, problem: &Problem, computation: C) -> Option<Result<&C::Answer, &Error>> {
        self.to::<C>(&Query::new(problem, computation))
    }

    /// Looks up a query that was made from a computation of this type.
    pub fn to<C: Computation>(&self, query: &Query) -> Option<Result<&C::Answer, &Error>> {
        self.known.get(query)?.as_ref().as_ref().map(Answer::downcast::<C>).transpose()
    }

    /// Whether the query has been answered or refused.
    pub fn has(&self, query: &Query) -> bool {
        self.known.contains_key(query)
    }

    pub fn limit(&self, problem: &Problem, quantity: Quantity) -> Option<Reference> {
        *self.get(problem, computations::Limit { quantity })?.ok()?
    }

    pub fn audit(&self, problem: &Problem, scheme: Scheme, steps: usize) -> Option<&Audit> {
        self.get(problem, computations::Audit { scheme, steps })?.ok()?.as_ref()
    }

    pub fn sweep(&self, query: &Query) -> Option<&Sweep> {
        self.to::<computations::Sweep>(query)?.ok()
    }
}

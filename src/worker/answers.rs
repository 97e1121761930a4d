use super::{Answer, Ask, Query, Sweep};
use crate::engine::analysis::audit::Audit;
use crate::engine::control::Control;
use crate::engine::valuation::{Quantity, Reference};
use crate::engine::{Error, Problem, Scheme};
use rayon::prelude::*;
use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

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
        let (done, total, quiet) = (AtomicUsize::new(0), queries.len() as f64, Control { progress: None, ..*control });
        let answer = |query: Query| {
            let started = control.report(|| done.fetch_add(1, Ordering::Relaxed) as f64 / total);
            (query.clone(), Arc::new(started.and_then(|()| query.run(&quiet))))
        };
        Self { known: queries.into_par_iter().map(answer).collect(), progress: None }
    }

    /// `None` while the answer is still to come.
    pub fn get(&self, problem: &Problem, ask: Ask) -> Option<&Result<Answer, Error>> {
        self.to(&Query { problem: problem.clone(), ask })
    }

    pub fn to(&self, query: &Query) -> Option<&Result<Answer, Error>> {
        self.known.get(query).map(Arc::as_ref)
    }

    pub fn limit(&self, problem: &Problem, quantity: Quantity) -> Option<Reference> {
        if let Some(Ok(Answer::Limit(limit))) = self.get(problem, Ask::Limit(quantity)) { *limit } else { None }
    }

    pub fn audit(&self, problem: &Problem, scheme: Scheme, steps: usize) -> Option<&Audit> {
        if let Some(Ok(Answer::Audit(audit))) = self.get(problem, Ask::Audit(scheme, steps)) {
            audit.as_ref()
        } else {
            None
        }
    }

    pub fn sweep(&self, query: &Query) -> Option<&Sweep> {
        if let Some(Ok(Answer::Sweep(sweep))) = self.to(query) { Some(sweep) } else { None }
    }
}

//! Many prices with their errors, computed on all cores.

use crate::analysis::expansion::Expansion;
use crate::contract::Problem;
use crate::control::Control;
use crate::error::{Result, unless_refused};
use crate::text::significant;
use crate::valuation::{self, Method, PriceCheck, Quantity, Reference, ReferenceKind};
use rayon::prelude::*;
use serde::Serialize;
use std::sync::atomic::{AtomicUsize, Ordering};

/// One tree of a sweep. A tree that cannot be built has a note and no price.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SweepRow {
    /// The method.
    pub model: Method,
    /// The steps that were used.
    pub steps: usize,
    /// The price on the tree.
    pub price: Option<f64>,
    /// The price less the true price.
    pub error: Option<f64>,
    /// The true price plus the three predicted terms of the error.
    pub predicted: Option<f64>,
    /// Why there is no price, what is wrong with it, or how uncertain the true price is.
    pub note: Option<String>,
}

/// One tree to price.
#[derive(Debug, Clone, Copy)]
pub struct Job {
    /// An index into the sweep's problems.
    pub problem: usize,
    pub method: Method,
    pub steps: usize,
}

/// The note on errors that are measured against a mere estimate of the true price.
pub(super) fn estimate_note(reference: &Reference) -> Option<String> {
    (reference.kind == ReferenceKind::Estimate)
        .then(|| format!("the error is against an estimate, uncertain by {}", significant(reference.uncertainty, 2)))
}

/// A row for each job. A problem that was refused gives its reason to the rows that name it.
pub fn run(problems: &[Result<Problem>], jobs: &[Job], control: &Control) -> Result<Vec<SweepRow>> {
    let done = AtomicUsize::new(0);
    let quiet = Control { progress: None, ..*control };
    let price = |job: &Job| -> Result<_> {
        control.report(|| done.fetch_add(1, Ordering::Relaxed) as f64 / jobs.len() as f64)?;
        let problem = problems[job.problem].as_ref().map_err(Clone::clone)?;
        let price = valuation::price(problem, &job.method, job.steps, &quiet)?;
        Ok((price, Expansion::new(problem, &job.method, job.steps).map(|expansion| expansion.error(3))))
    };
    let has_limit = jobs.iter().any(|job| job.method.scheme.has_limit());
    let reference = |problem: &Result<Problem>| match problem {
        Ok(problem) if has_limit => Ok(unless_refused(valuation::limit(problem, Quantity::Price, &quiet))?.flatten()),
        _ => Ok(None),
    };
    let (references, prices): (Result<Vec<_>>, Vec<_>) = rayon::join(
        || problems.par_iter().map(reference).collect(),
        || jobs.par_iter().with_max_len(16).map(price).collect(),
    );
    let references = references?;
    control.check()?;
    let check = |(problem, reference): (&Result<Problem>, &Option<Reference>)| {
        problem.as_ref().ok().map(|problem| PriceCheck::new(problem, *reference))
    };
    let checks: Vec<Option<PriceCheck>> = problems.iter().zip(&references).map(check).collect();
    let note = |job: &Job, steps: usize, price: f64, reference: Option<Reference>| {
        let warnings = checks[job.problem].iter().flat_map(|check| check.warnings(&job.method, steps, price));
        let warnings = warnings.map(|warning| warning.to_string());
        reference
            .as_ref()
            .and_then(estimate_note)
            .into_iter()
            .chain(warnings)
            .reduce(|all, next| format!("{all}; {next}"))
    };
    let row = |(job, priced): (&Job, Result<(f64, Option<f64>)>)| {
        let reference = references[job.problem].filter(|_| job.method.scheme.has_limit());
        let steps = job.method.scheme.steps_used(job.steps);
        let empty = SweepRow { model: job.method, steps, price: None, error: None, predicted: None, note: None };
        match priced {
            Ok((price, predicted_error)) => SweepRow {
                price: Some(price),
                error: reference.map(|reference| price - reference.value),
                predicted: reference.zip(predicted_error).map(|(reference, error)| reference.value + error),
                note: note(job, steps, price, reference),
                ..empty
            },
            Err(error) => SweepRow { note: Some(error.to_string()), ..empty },
        }
    };
    Ok(jobs.iter().zip(prices).map(row).collect())
}

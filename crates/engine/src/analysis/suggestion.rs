//! A remedy for a tree's error, which is priced before it is offered.
//!
//! Each candidate is a method and a step count. They are tried in order of work. An error can be small by luck at one count, so
//! a candidate must halve it at the counts around its own too.

use super::order::noise_floor;
use crate::contract::Problem;
use crate::control::Control;
use crate::error::{Result, unless_refused};
use crate::scheme::Scheme;
use crate::valuation::{Method, Reference, Refinement, check_size, price, work};
use serde::Serialize;

/// A candidate has the given steps times one of these.
const MULTIPLES: [usize; 7] = [1, 2, 4, 8, 16, 32, 64];
/// The neighbours of a count are all those within this many, and those that differ from it by these shares.
const NEAREST: usize = 6;
const FURTHER: [f64; 4] = [-0.1, -0.05, 0.05, 0.1];
/// The most work of one candidate's tree, and of the whole search.
const MOST_TREE_WORK: f64 = 3e8;
const MOST_WORK: f64 = 4e9;
/// A smaller error than this many times the reference's uncertainty cannot be shown to be halved.
const MEASURABLE: f64 = 4.0;

/// A method and a step count that were found to at least halve an error.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Suggestion {
    /// The method, with its refinements.
    pub model: Method,
    /// The step count.
    pub steps: usize,
    /// The price by that method and count, less the true price.
    pub error: f64,
}

/// The cheapest candidate that at least halves the error of `method` at `steps`, or `None` if none does within the limits.
pub fn suggest(
    problem: &Problem,
    method: &Method,
    steps: usize,
    reference: &Reference,
    control: &Control,
) -> Result<Option<Suggestion>> {
    if !method.scheme.has_limit() || work(problem, method, steps) > MOST_TREE_WORK {
        return Ok(None);
    }
    let mut search =
        Search { problem, reference: reference.value, control: Control { progress: None, ..*control }, spent: 0.0 };
    let noise = noise_floor(problem, steps, reference.uncertainty).max(1e-12 * problem.scale());
    let Some(error) = search.error(method, steps)?.map(f64::abs).filter(|error| *error > MEASURABLE * noise) else {
        return Ok(None);
    };
    let candidates = candidates(problem, method, steps, control);
    let target = 0.5 * error - noise;
    if let Some(found) = search.first_within(&candidates, target, target)? {
        return Ok(Some(found));
    }
    // The error may itself be small by luck. Then a candidate's neighbours need only halve the largest among its neighbours.
    search.spent = 0.0;
    let mut largest = error;
    for neighbour in neighbours(method, steps) {
        largest = largest.max(search.error(method, neighbour)?.map_or(0.0, f64::abs));
    }
    search.first_within(&candidates, target, 0.5 * largest - noise)
}

struct Search<'a> {
    problem: &'a Problem,
    reference: f64,
    control: Control<'a>,
    spent: f64,
}

impl Search<'_> {
    /// `None` where the method has no valid tree.
    fn error(&mut self, method: &Method, steps: usize) -> Result<Option<f64>> {
        self.spent += work(self.problem, method, steps);
        Ok(unless_refused(price(self.problem, method, steps, &self.control))?.map(|price| price - self.reference))
    }

    /// The first candidate whose error is within `own` at its count, and within `around` at that count's neighbours.
    fn first_within(&mut self, candidates: &[(Method, usize)], own: f64, around: f64) -> Result<Option<Suggestion>> {
        'candidates: for (model, steps) in candidates.iter().copied() {
            if self.spent > MOST_WORK.min(self.control.limits.work) {
                break;
            }
            let Some(error) = self.error(&model, steps)?.filter(|error| error.abs() <= own) else { continue };
            for neighbour in neighbours(&model, steps) {
                if !self.error(&model, neighbour)?.is_some_and(|error| error.abs() <= around) {
                    continue 'candidates;
                }
            }
            return Ok(Some(Suggestion { model, steps, error }));
        }
        Ok(None)
    }
}

/// In rising order, since the smallest counts are the likeliest to fail.
fn neighbours(method: &Method, steps: usize) -> Vec<usize> {
    let near = (steps - NEAREST.min(steps / 3)).max(1)..=steps + NEAREST;
    let further = FURTHER.map(|share| (steps as f64 * (1.0 + share)).round() as usize);
    let mut counts: Vec<usize> = near.chain(further).map(|count| method.scheme.steps_used(count)).collect();
    counts.retain(|count| *count != steps);
    counts.sort_unstable();
    counts.dedup();
    counts
}

/// In order of work. Of two that are equal, the one that changes less comes first.
fn candidates(problem: &Problem, given: &Method, steps: usize, control: &Control) -> Vec<(Method, usize)> {
    let others: &[&str] = if !problem.is_single_asset() {
        &["orthogonal", "cholesky"]
    } else if problem.has_path_payoff() {
        &["crr", "ritchken"]
    } else if problem.has_barriers() || (problem.has_jump() && !problem.is_european()) {
        &["crr", "ritchken", "chriss"]
    } else {
        &["leisen-reimer", "chriss", "joshi4"]
    };
    let mut methods = vec![*given];
    for scheme in std::iter::once(given.scheme).chain(others.iter().map(|name| Scheme::named(name))) {
        let mut refined = vec![Method::from(scheme)];
        for refinement in [Refinement::DermanKani, Refinement::Smooth, Refinement::Extrapolate] {
            let is_useful = |method: &&Method| match refinement {
                Refinement::DermanKani => !scheme.fits_barriers(problem),
                Refinement::Smooth => true,
                Refinement::Extrapolate => method.converges_smoothly(problem) || !problem.is_single_asset(),
            };
            let more: Vec<Method> =
                refined.iter().filter(is_useful).map(|method| method.with(refinement, true)).collect();
            refined.extend(more);
        }
        refined.retain(|method| !methods.contains(method) && scheme.far_strike(problem).is_none());
        methods.extend(refined);
    }
    let mut candidates = Vec::new();
    for method in methods {
        let counts = MULTIPLES.map(|multiple| method.scheme.steps_used(multiple * steps));
        let costed =
            counts.into_iter().take_while(|count| check_size(problem, &method, *count, &control.limits).is_ok());
        let costed = costed.map(|count| (work(problem, &method, count), method, count));
        candidates.extend(costed.take_while(|(work, ..)| *work <= MOST_TREE_WORK));
    }
    candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
    candidates.into_iter().map(|(_, method, count)| (method, count)).collect()
}

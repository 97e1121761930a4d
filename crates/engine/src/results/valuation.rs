//! One price, with its reference and the tree that gave it.

use super::analysis::{ErrorAnalysis, ErrorBudget};
use super::greeks::Greeks;
use crate::analysis::boyle_lau::suited_steps;
use crate::analysis::budget::{Budget, Effort};
use crate::analysis::expansion;
use crate::analysis::suggestion::{Suggestion, suggest};
use crate::contract::{Barrier, Problem};
use crate::control::Control;
use crate::error::{Result, unless_refused};
use crate::lattice::DiscretizedOption;
use crate::multi;
use crate::reference::ReferenceMethod;
use crate::text::significant;
use crate::valuation::refine::ToleranceSolver;
use crate::valuation::{self, Method, PriceCheck, Quantity, Reference, ReferenceKind};
use serde::Serialize;

const MOST_SUITED_STEPS: usize = 12;

/// A price, its distance from the true price, and the tree that gave it. What does not apply is `None` or empty.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Valuation {
    /// The method that was asked for.
    pub model: Method,
    /// The method that was used, with every refinement.
    pub method: Method,
    /// The steps that were used. A scheme for odd counts raises an even one.
    pub steps: usize,
    /// The price on the tree.
    pub price: f64,
    /// The true price, which the trees converge to.
    pub reference: Option<f64>,
    /// How the true price was found.
    pub reference_kind: Option<ReferenceKind>,
    /// The uncertainty of the true price; `None` for a closed form.
    pub reference_uncertainty: Option<f64>,
    /// The price less the true price.
    pub error: Option<f64>,
    /// The estimated size of the error, when pricing to a tolerance.
    pub estimated_error: Option<f64>,
    /// The up factor of a step, on one asset.
    pub up: Option<f64>,
    /// The down factor.
    pub down: Option<f64>,
    /// The probability of the up move.
    pub probability: Option<f64>,
    /// The levels of the barriers that have not been touched.
    pub barriers: Vec<f64>,
    /// For each barrier, the row of nodes at which the tree stops paths; at maturity if the rows drift.
    pub effective_barriers: Vec<Option<f64>>,
    /// The eigenvalues of the covariance matrix of several assets, largest first.
    pub eigenvalues: Option<Vec<f64>>,
    /// The share of the assets' total variance that the tree carries.
    pub variance_kept: Option<f64>,
    /// Empty unless [`Pricer::with_greeks`](crate::Pricer::with_greeks) asked for them.
    pub greeks: Greeks,
    /// The coefficients of the error, from [`Pricer::explain`](crate::Pricer::explain).
    #[serde(flatten)]
    pub analysis: Option<ErrorAnalysis>,
    /// What was ignored or assumed, and what limits the result.
    pub notes: Vec<String>,
    /// Step counts near `steps` that put a row just beyond every barrier (Boyle and Lau 1994).
    pub suited_steps: Option<Vec<usize>>,
    /// The method that found the true price.
    pub reference_method: Option<ReferenceMethod>,
    /// The causes of the error, from [`Pricer::explain`](crate::Pricer::explain).
    #[serde(skip_serializing_if = "Option::is_none")]
    pub budget: Option<ErrorBudget>,
    /// The middle factor of a trinomial step.
    pub middle: Option<f64>,
    /// The probability of the middle move of a trinomial step.
    pub middle_probability: Option<f64>,
    /// The probability of the down move of a trinomial step.
    pub down_probability: Option<f64>,
    /// The prices at which a typed payoff bends.
    pub kinks: Option<Vec<f64>>,
    /// The prices at which a typed payoff jumps.
    pub jumps: Option<Vec<f64>>,
    /// The Greeks of the true price, where [`Pricer::with_greeks`](crate::Pricer::with_greeks) asked for Greeks and they are
    /// affordable.
    pub reference_greeks: Greeks,
    /// The search for a remedy, from [`Pricer::explain`](crate::Pricer::explain).
    #[serde(flatten)]
    remedy: Option<Remedy>,
}

/// The field is null where a search found nothing, and absent where there was no search.
#[derive(Debug, Clone, PartialEq, Serialize)]
struct Remedy {
    suggestion: Option<Suggestion>,
}

/// What a valuation includes beyond the price and its reference.
#[derive(Clone, Copy)]
pub(crate) struct Extras {
    pub greeks: bool,
    pub explanation: bool,
    pub suggestion: bool,
}

impl Valuation {
    /// The cheapest method and step count that [`Pricer::explain`](crate::Pricer::explain) found to at least halve the error,
    /// both there and at the neighbouring counts.
    pub fn suggestion(&self) -> Option<Suggestion> {
        self.remedy.as_ref()?.suggestion
    }

    pub(crate) fn at_steps(
        problem: &Problem,
        method: Method,
        steps: usize,
        extras: Extras,
        control: &Control,
    ) -> Result<Self> {
        let price = valuation::price(problem, &method, steps, control)?;
        let reference =
            if method.scheme.has_limit() { valuation::limit(problem, Quantity::Price, control)? } else { None };
        let mut notes = Vec::from_iter(method.scheme.raised_note(steps));
        notes.extend(problem.misplaced_date(method.scheme.steps_used(steps)).map(|time| {
            let time = significant(time, 4);
            format!("the exercise date {time} lies between two dividends of one step, so the tree misplaces it; use more steps")
        }));
        notes.extend(valuation::notes(problem, &method).iter().map(ToString::to_string));
        let mut valuation = Self::new(problem, method, method.scheme.steps_used(steps), price, reference, notes);
        valuation.add(extras, problem, problem, control)?;
        if extras.suggestion {
            let search = |reference| suggest(problem, &method, valuation.steps, &reference, control);
            valuation.remedy = Some(Remedy { suggestion: reference.map(search).transpose()?.flatten() });
        }
        Ok(valuation)
    }

    /// Without a method, the one that converges best is chosen.
    pub(crate) fn to_tolerance(
        problem: &Problem,
        method: Option<Method>,
        tolerance: f64,
        extras: Extras,
        control: &Control,
    ) -> Result<Self> {
        let solver = ToleranceSolver::new(problem, method, tolerance, &control.limits)?;
        let reference = valuation::limit(problem, Quantity::Price, control)?;
        let (method, estimate) = solver.solve(reference.and_then(Reference::exact), control)?;
        let note = format!("refined by {method} to an estimated error of {}", significant(estimate.uncertainty, 2));
        let reference = reference.filter(|_| method.scheme.has_limit());
        let mut valuation = Self {
            model: method.scheme.into(),
            estimated_error: Some(estimate.uncertainty),
            ..Self::new(problem, method, estimate.steps, estimate.value, reference, vec![note])
        };
        valuation.add(extras, problem, &solver.problem, control)?;
        Ok(valuation)
    }

    fn new(
        problem: &Problem,
        method: Method,
        steps: usize,
        price: f64,
        reference: Option<Reference>,
        method_notes: Vec<String>,
    ) -> Self {
        let scheme = &method.scheme;
        let mut notes = [problem.notes(), &method_notes].concat();
        if let Some(estimate) = reference.filter(|reference| reference.kind == ReferenceKind::Estimate) {
            notes.push(format!("the reference is an estimate, uncertain by {}", significant(estimate.uncertainty, 2)));
        }
        notes.extend(
            PriceCheck::new(problem, reference).warnings(&method, steps, price).map(|warning| warning.to_string()),
        );
        let step = DiscretizedOption::for_view(problem, scheme, steps).ok().map(|option| option.tree.step);
        let trinomial = step.filter(|step| step.middle.is_some());
        let has_nodes = step.is_some() || !problem.is_single_asset();
        let effective = |barrier: &Barrier| {
            DiscretizedOption::of_asset(problem, scheme, steps, barrier.asset)?.effective_barrier(barrier)
        };
        let factors = multi::Readout::of_several(problem, scheme, steps);
        let kinks = |jumps: bool| {
            let own = problem.profile()?.kinks.iter().filter(|kink| kink.jumps == jumps);
            Some(own.map(|kink| kink.price).collect())
        };
        Self {
            model: method,
            method,
            steps,
            price,
            reference: reference.map(|reference| reference.value),
            reference_kind: reference.map(|reference| reference.kind),
            reference_uncertainty: reference
                .filter(|own| own.kind != ReferenceKind::ClosedForm)
                .map(|own| own.uncertainty),
            error: reference.map(|reference| price - reference.value),
            estimated_error: None,
            up: step.map(|step| step.ln_up.exp()),
            down: step.map(|step| step.ln_down.exp()),
            probability: step.map(|step| step.p),
            barriers: problem.barriers().iter().map(|barrier| barrier.level).collect(),
            effective_barriers: problem.barriers().iter().filter(|_| has_nodes).map(effective).collect(),
            variance_kept: factors.as_ref().map(|factors| factors.variance_kept),
            eigenvalues: factors.map(|factors| factors.eigenvalues),
            greeks: Greeks::default(),
            analysis: None,
            notes,
            suited_steps: suited_steps(problem, scheme, 4 * steps.max(500)).map(|counts| nearest(counts, steps)),
            reference_method: reference.map(|reference| reference.method),
            budget: None,
            middle: trinomial.map(|step| step.ln_centre().exp()),
            middle_probability: trinomial.and_then(|step| step.middle),
            down_probability: trinomial.map(|step| step.q),
            kinks: kinks(false),
            jumps: kinks(true),
            reference_greeks: Greeks::default(),
            remedy: None,
        }
    }

    /// `priced` is the problem whose tree gave the price, which for a tolerance can be an equivalent of `problem`.
    fn add(&mut self, extras: Extras, problem: &Problem, priced: &Problem, control: &Control) -> Result<()> {
        let Self { method, steps, reference, error, .. } = *self;
        if extras.greeks {
            (self.greeks, self.reference_greeks) = Greeks::checked(priced, &method, steps, true, control)?;
            self.notes.append(&mut self.greeks.notes);
        }
        if extras.explanation {
            let budget = unless_refused(Budget::new(problem, &method, steps, Effort::Full, control))?.flatten();
            if let Some(why) = expansion::caveat(problem, &method).map(|caveat| caveat.sentence("prediction")) {
                self.notes.push(if budget.is_some() { format!("coefficients: {why}; see the budget") } else { why });
            }
            self.notes.extend(budget.and_then(|budget| budget.caveat()).map(|caveat| format!("budget: {caveat}")));
            self.analysis = Some(ErrorAnalysis::new(problem, &method, steps, reference, error));
            self.budget = Some(ErrorBudget::new(budget, problem, &method, steps, reference, error));
        }
        Ok(())
    }
}

/// The counts nearest to `steps`, in rising order.
fn nearest(mut counts: Vec<usize>, steps: usize) -> Vec<usize> {
    counts.sort_by_key(|count| count.abs_diff(steps));
    counts.truncate(MOST_SUITED_STEPS);
    counts.sort_unstable();
    counts
}

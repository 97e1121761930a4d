//! The library's entry point.

use crate::analysis::audit::Audit;
use crate::analysis::order::StepSequence;
use crate::analysis::ranking::settling_steps;
use crate::contract::Problem;
use crate::control::Control;
use crate::error::{Error, refuse};
use crate::results::comparison::{Comparison, Convergence};
use crate::results::greeks::Greeks;
use crate::results::implied::ImpliedVol;
use crate::results::nodes::{TerminalNodes, TreeNode};
use crate::results::sweep::{self, Job, SweepRow};
use crate::results::valuation::{Extras, Valuation};
use crate::scheme::Scheme;
use crate::valuation::{self, Method, Quantity, Reference};
use std::fmt;
use std::sync::atomic::AtomicBool;

const DEFAULT_STEPS: usize = 101;
const MOST_COUNTS: usize = 1_000_000;

/// A method and a step count, with which to price any number of problems.
///
/// Without a method it uses `leisen-reimer`, or `crr` for a payoff of the path, or `orthogonal` for several assets. Where
/// the strike is far away and something near the spot matters, such as a barrier, it uses `chriss`. Without a step count it
/// uses 101.
///
/// # Errors
/// Every function that returns a `Result` gives [`Error::Refused`] if the method has no valid tree for the problem or the
/// work is past the limits, and [`Error::Cancelled`] once the flag of [`Pricer::cancel_on`] is set.
#[derive(Clone, Copy, Default)]
#[must_use]
pub struct Pricer<'a> {
    method: Option<Method>,
    steps: Option<usize>,
    has_greeks: bool,
    control: Control<'a>,
}

impl fmt::Debug for Pricer<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let method = self.method.map(|method| method.to_string());
        f.debug_struct("Pricer").field("method", &method).field("steps", &self.steps).finish_non_exhaustive()
    }
}

/// The settings.
impl<'a> Pricer<'a> {
    /// A pricer with the default method and step count.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the scheme and its refinements, as in `.method("crr+smooth".parse()?)`.
    pub fn method(self, method: Method) -> Self {
        Self { method: Some(method), ..self }
    }

    /// Sets the number of steps. A scheme for odd counts raises an even one by one.
    pub fn steps(self, steps: usize) -> Self {
        Self { steps: Some(steps), ..self }
    }

    /// Includes the Greeks in each [`Valuation`].
    pub fn with_greeks(self) -> Self {
        Self { has_greeks: true, ..self }
    }

    /// Stops any work with [`Error::Cancelled`] soon after another thread sets this flag.
    pub fn cancel_on(mut self, flag: &'a AtomicBool) -> Self {
        self.control.cancel = Some(flag);
        self
    }

    /// Reports the finished share, from 0 to 1, of the tree or the sweep that is running. It can be called from any thread.
    pub fn on_progress(mut self, report: &'a (dyn Fn(f64) + Sync)) -> Self {
        self.control.progress = Some(report);
        self
    }

    /// Sets the memory that a tree on several assets, or a grid of path states, may take. The default is 1 GiB.
    pub fn max_memory(mut self, bytes: u64) -> Self {
        self.control.limits.memory = bytes as f64;
        self
    }

    #[doc(hidden)]
    pub fn under(control: &Control<'a>) -> Self {
        Self { control: *control, ..Self::default() }
    }

    fn method_for(&self, problem: &Problem) -> Method {
        self.method.unwrap_or_else(|| Scheme::default_for(problem).into())
    }

    fn step_count(&self) -> usize {
        self.steps.unwrap_or(DEFAULT_STEPS)
    }

    fn check_size(&self, problem: &Problem, steps: usize) -> Result<(), Error> {
        valuation::check_size(problem, &self.method_for(problem), steps, &self.control.limits)
    }
}

/// The results.
impl Pricer<'_> {
    /// The price alone, which is the quickest result.
    pub fn price(&self, problem: &Problem) -> Result<f64, Error> {
        valuation::price(problem, &self.method_for(problem), self.step_count(), &self.control)
    }

    /// The true price, or `None` where not even an estimate is within reach. The method and the steps play no part.
    pub fn reference(&self, problem: &Problem) -> Result<Option<Reference>, Error> {
        valuation::limit(problem, Quantity::Price, &self.control)
    }

    /// Delta, gamma, theta, vega and rho on the tree.
    pub fn greeks(&self, problem: &Problem) -> Result<Greeks, Error> {
        Ok(self.greeks_with_reference(problem, false)?.0)
    }

    /// The true Greeks are computed once, where the tree's notes need them too.
    #[doc(hidden)]
    pub fn greeks_with_reference(&self, problem: &Problem, wants_reference: bool) -> Result<(Greeks, Greeks), Error> {
        self.check_size(problem, self.step_count())?;
        Greeks::checked(problem, &self.method_for(problem), self.step_count(), wants_reference, &self.control)
    }

    /// The Greeks of the true price, for one asset. One is `None`, with no note, unless it can be had without trees and to
    /// about one per cent.
    pub fn reference_greeks(&self, problem: &Problem) -> Result<Greeks, Error> {
        Greeks::of_reference(problem, &self.control)
    }

    /// The price with the true price, the error and the tree's parameters.
    pub fn value(&self, problem: &Problem) -> Result<Valuation, Error> {
        self.valuation(problem, Extras { greeks: self.has_greeks, explanation: false, suggestion: false })
    }

    /// The same with the error's coefficients, its budget of causes, and a [suggestion](Valuation::suggestion) that reduces it.
    pub fn explain(&self, problem: &Problem) -> Result<Valuation, Error> {
        self.valuation(problem, Extras { greeks: self.has_greeks, explanation: true, suggestion: true })
    }

    #[doc(hidden)]
    pub fn explain_without_suggestion(&self, problem: &Problem) -> Result<Valuation, Error> {
        self.valuation(problem, Extras { greeks: self.has_greeks, explanation: true, suggestion: false })
    }

    fn valuation(&self, problem: &Problem, extras: Extras) -> Result<Valuation, Error> {
        let mut valuation =
            Valuation::at_steps(problem, self.method_for(problem), self.step_count(), extras, &self.control)?;
        if self.method.is_none() {
            valuation.notes.extend(Scheme::default_note(problem));
        }
        Ok(valuation)
    }

    /// Doubles the steps and extrapolates until the estimated error is below the tolerance. Without a method, it chooses the
    /// one that converges best on this problem.
    pub fn value_to_tolerance(&self, problem: &Problem, tolerance: f64) -> Result<Valuation, Error> {
        let extras = Extras { greeks: self.has_greeks, explanation: false, suggestion: false };
        Valuation::to_tolerance(problem, self.method, tolerance, extras, &self.control)
    }

    /// The volatility at which the tree gives this price. The problem needs a volatility, but it is not read.
    ///
    /// A tree's price of a barrier option or an American digital is a sawtooth in the volatility. For those the true price is
    /// inverted, unless a method or a step count was set.
    pub fn implied_vol(&self, problem: &Problem, price: f64) -> Result<ImpliedVol, Error> {
        if !price.is_finite() {
            refuse!("price", "price {price} is not a finite number; give the option's market price");
        }
        let prefers_truth = self.method.is_none() && self.steps.is_none();
        ImpliedVol::new(problem, self.method_for(problem), self.step_count(), prefers_truth, price, &self.control)
    }

    /// The price and its error at each step count, in rising order. A scheme for odd counts gives each odd count once.
    pub fn sweep(&self, problem: &Problem, counts: impl IntoIterator<Item = usize>) -> Result<Vec<SweepRow>, Error> {
        let method = self.method_for(problem);
        let mut counts: Vec<usize> = counts.into_iter().take(MOST_COUNTS + 1).collect();
        if counts.len() > MOST_COUNTS {
            refuse!("steps", "steps has more than {MOST_COUNTS} counts; use a longer stride");
        }
        counts.sort_unstable();
        counts.first().into_iter().chain(counts.last()).try_for_each(|steps| self.check_size(problem, *steps))?;
        counts.dedup_by_key(|steps| method.scheme.steps_used(*steps));
        let jobs: Vec<Job> = counts.into_iter().map(|steps| Job { problem: 0, method, steps }).collect();
        sweep::run(&[Ok(problem.clone())], &jobs, &self.control)
    }

    /// The price and its error for each problem, in their order: for instance along a range of strikes.
    pub fn sweep_problems(&self, problems: &[Problem]) -> Result<Vec<SweepRow>, Error> {
        let job = |(index, problem)| Job { problem: index, method: self.method_for(problem), steps: self.step_count() };
        let jobs: Vec<Job> = problems.iter().enumerate().map(job).collect();
        sweep::run(&problems.iter().cloned().map(Ok).collect::<Vec<_>>(), &jobs, &self.control)
    }

    /// The order, the pattern and the cost of the method's convergence, for comparing it with others. The pattern, and the
    /// steps from which the error stays within `tolerance`, are read over `counts`.
    pub fn compare(
        &self,
        problem: &Problem,
        counts: impl IntoIterator<Item = usize>,
        tolerance: f64,
    ) -> Result<Comparison, Error> {
        if !(0.0..f64::INFINITY).contains(&tolerance) {
            refuse!("tolerance", "tolerance {tolerance} is negative or not finite; use a value such as 0.01");
        }
        let method = self.method_for(problem);
        let errors = self.sweep(problem, counts)?.into_iter().filter_map(|row| Some((row.steps, row.error?))).collect();
        let sequence = StepSequence::compute(problem, &method, Quantity::Price, &self.control)?;
        let reference = self.reference(problem)?;
        let convergence =
            Convergence { problem, method, reference, errors, is_complete: true, sequence: Some(&sequence) };
        let steps = self.step_count();
        let price = self.price(problem);
        let audit = Audit::new(problem, &method.scheme, steps);
        let settling_step = settling_steps(problem, &[method], &self.control)?[0];
        self.control.check()?;
        Ok(convergence.comparison(steps, Some(price), audit.as_ref(), settling_step, tolerance))
    }

    /// The nodes at maturity, with their probabilities and payoffs. Refinements move no node.
    pub fn terminal_nodes(&self, problem: &Problem) -> Result<TerminalNodes, Error> {
        TerminalNodes::new(problem, &self.method_for(problem).scheme, self.node_steps()?, &self.control)
    }

    /// Every node of a tree on one asset, of up to 1,000 steps, from the root on. Refinements are not applied.
    pub fn tree(&self, problem: &Problem) -> Result<Vec<TreeNode>, Error> {
        let assets = problem.assets().len();
        if assets > 1 {
            refuse!(
                "spot",
                "a whole tree is listed for one asset, not {assets}; terminal_nodes lists the last nodes of several"
            );
        }
        let most = self.control.limits.diagram_steps;
        if self.step_count() == 0 || self.step_count() > self.control.limits.sum_steps {
            refuse!("steps", "steps {} is out of range for a whole tree; use 1 to {most}", self.step_count());
        }
        TreeNode::all(problem, &self.method_for(problem).scheme, self.node_steps()?, &self.control)
    }

    fn node_steps(&self) -> Result<usize, Error> {
        let steps = self.step_count();
        let most = self.control.limits.sum_steps;
        if !(1..=most).contains(&steps) {
            refuse!("steps", "steps {steps} is out of range for a list of nodes; use 1 to {most}");
        }
        self.control.check()?;
        Ok(steps)
    }
}

//! Values that owe nothing to a tree: closed forms and integrals.

mod american;
mod barrier;
pub mod black_scholes;
mod two_assets;
mod wedge;

use super::contract::{Exercise, Figure, Lognormal, Problem, Shape};
use super::control::Control;
use super::error::Result;
use american::EarlyExercise;

/// A true value, and how it was found.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Exact {
    ClosedForm(f64),
    Integral(f64),
}

impl Exact {
    pub fn value(self) -> f64 {
        let (Self::ClosedForm(value) | Self::Integral(value)) = self;
        value
    }
}

/// The true value of a problem that is neither certain nor knocked out, where a formula or a converged integral
/// gives it.
pub fn exact(problem: &Problem, control: &Control) -> Result<Option<Exact>> {
    let found = if problem.is_path_free() {
        path_free(problem)
    } else if problem.is_european() {
        with_barriers(problem)
    } else if let Some((market, sign)) = plain_american(problem) {
        match american::early_exercise(&market, sign) {
            EarlyExercise::Never => Some(Exact::ClosedForm(black_scholes::vanilla(&market, sign))),
            EarlyExercise::OneBoundary => american::solve(&market, sign, control)?.map(|it| Exact::Integral(it.value)),
            EarlyExercise::TwoBoundaries => None,
        }
    } else {
        None
    };
    control.check()?;
    Ok(found.filter(|exact| exact.value().is_finite()))
}

/// The exercise boundary of a plain American call or put, as times from today and asset prices.
pub fn american_boundary(problem: &Problem, control: &Control) -> Result<Option<Vec<(f64, f64)>>> {
    match plain_american(problem) {
        Some((market, sign)) if american::early_exercise(&market, sign) == EarlyExercise::OneBoundary => {
            Ok(american::solve(&market, sign, control)?.map(|solution| solution.boundary))
        }
        _ => Ok(None),
    }
}

/// The true probability of reaching maturity alive and with a payoff above 0, early exercise aside.
pub fn paying_probability(problem: &Problem) -> Option<f64> {
    if problem.knocked_out() {
        return Some(0.0);
    }
    let undiscounted = |strike_shift: f64| {
        let shifted = problem.with(|terms| {
            (terms.cash, terms.rebate) = (1.0, 0.0);
            terms.strike.iter_mut().for_each(|strike| *strike += strike_shift);
        });
        let shifted = shifted.ok()?;
        let value = if shifted.is_watched() { with_barriers(&shifted) } else { path_free(&shifted) };
        Some(value?.value() / problem.lognormal().discount())
    };
    let probability = match problem.shape() {
        Shape::Digital { .. } | Shape::Cash if problem.terms().cash == 0.0 => 0.0,
        // Breeden and Litzenberger 1978.
        Shape::Vanilla { sign, .. } => {
            let shift = 1e-6 * problem.scale();
            sign * (undiscounted(-shift)? - undiscounted(shift)?) / (2.0 * shift)
        }
        Shape::Digital { .. } | Shape::Cash => undiscounted(0.0)?,
    };
    // The difference of two values can stray past 0 or 1 by rounding.
    probability.is_finite().then(|| probability.clamp(0.0, 1.0))
}

fn path_free(problem: &Problem) -> Option<Exact> {
    match one_lognormal(problem) {
        Some(market) => Some(Exact::ClosedForm(black_scholes::value(&market, problem.shape(), problem.terms().cash))),
        None => two_assets::value(problem).map(Exact::Integral),
    }
}

fn with_barriers(problem: &Problem) -> Option<Exact> {
    let (terms, is_cash) = (problem.terms(), problem.shape() == Shape::Cash);
    if problem.has_dividends() || problem.barriers().iter().any(|barrier| problem.assets()[barrier.asset].vol == 0.0) {
        return None;
    }
    match problem.barriers() {
        [only] if problem.is_single() || is_cash => {
            barrier::Watched::new(problem, only).value(problem.shape(), terms.cash, terms.rebate)
        }
        [first, second] if is_cash && first.asset != second.asset => {
            wedge::cash_value(problem, [first, second]).map(Exact::Integral)
        }
        _ => None,
    }
}

fn plain_american(problem: &Problem) -> Option<(Lognormal, f64)> {
    let Shape::Vanilla { sign, .. } = problem.shape() else { return None };
    let plain = problem.barriers().is_empty() && !problem.knocked_out() && !problem.has_dividends();
    let market = one_lognormal(problem).filter(|market| market.deviation() > 0.0)?;
    (plain && problem.terms().exercise == Exercise::American).then_some((market, sign))
}

/// The one lognormal quantity that the payoff depends on, if there is one.
fn one_lognormal(problem: &Problem) -> Option<Lognormal> {
    match problem.shape() {
        _ if problem.is_single() => Some(problem.lognormal()),
        Shape::Cash => Some(problem.lognormal()),
        Shape::Vanilla { figure: Figure::Geometric, .. } => Some(geometric_mean(problem)),
        _ => None,
    }
}

fn geometric_mean(problem: &Problem) -> Lognormal {
    let (assets, count) = (problem.assets(), problem.assets().len());
    let mean = |of: &dyn Fn(usize) -> f64| (0..count).map(of).sum::<f64>() / count as f64;
    let covariance = |a: usize, b: usize| assets[a].vol * assets[b].vol * problem.terms().correlation_of(a, b);
    let variance = mean(&|a| mean(&|b| covariance(a, b))).max(0.0);
    Lognormal {
        spot: mean(&|at| assets[at].spot.ln()).exp(),
        carry: mean(&|at| assets[at].log_drift()) + 0.5 * variance,
        vol: variance.sqrt(),
        ..problem.lognormal()
    }
}

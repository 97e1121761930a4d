//! Values that owe nothing to a tree: closed forms, integrals and finite differences.

mod american;
mod asian;
mod barrier;
mod basket;
mod bermudan;
pub mod black_scholes;
mod dates;
mod exact;
mod extremes;
mod ladder;
mod levels;
mod line;
pub mod lookback;
mod mesh;
mod plane;
mod reduce;
mod two_assets;
pub mod typed;
mod wedge;

pub use exact::{Effort, ReferenceMethod, ReferenceValue};
pub use reduce::{as_one_touch, simplest};

use super::contract::{Aggregate, Exercise, Lognormal, Problem, Shape, Statistic};
use super::control::Control;
use super::error::Result;
use american::EarlyExercise;

/// The true value, where a method without a tree reaches it. The problem is [`simplest`], and neither certain nor knocked out.
pub fn exact(problem: &Problem, effort: Effort, control: &Control) -> Result<Option<ReferenceValue>> {
    let found = if problem.profile().is_some_and(|profile| profile.singularity.is_some()) {
        None
    } else if problem.statistics() == [Statistic::Mean] {
        asian::value(problem, effort, control)?
    } else if problem.has_path_payoff() {
        lookback::value(problem, 0.0, effort, control)?
    } else {
        match by_formula(problem, effort, control)? {
            None if effort != Effort::Formulas && !problem.is_deterministic() => by_numbers(problem, effort, control)?,
            found => found,
        }
    };
    control.check()?;
    Ok(found.filter(|exact| (exact.value + exact.uncertainty).is_finite()))
}

fn by_formula(problem: &Problem, effort: Effort, control: &Control) -> Result<Option<ReferenceValue>> {
    if problem.is_european() {
        let is_nested = problem.formula().is_some() && !problem.is_single_asset();
        return Ok(if is_nested && effort == Effort::Formulas { None } else { european(problem) });
    }
    let terms = problem.terms();
    if let Some((market, sign)) = plain_american(problem) {
        return Ok(match american::early_exercise(&market, sign) {
            EarlyExercise::Never => {
                Some(ReferenceValue::closed(black_scholes::vanilla(&market, sign), ReferenceMethod::BlackScholes))
            }
            EarlyExercise::OneBoundary => american::solve(&market, sign, control)?.map(|solution| ReferenceValue {
                value: solution.value,
                uncertainty: 5e-9 * problem.scale(),
                route: ReferenceMethod::IntegralEquation,
            }),
            EarlyExercise::TwoBoundaries => None,
        });
    }
    // Cash that can be had now is taken now, unless a rebate or a negative rate could bring more.
    let is_best_now = terms.payoff.pays_cash() && terms.rate >= 0.0 && problem.payoff(&terms.spot) >= problem.scale();
    let may_exercise = terms.exercise == Exercise::American && problem.knock_ins().next().is_none();
    Ok((is_best_now && may_exercise).then(|| ReferenceValue::closed(terms.cash, ReferenceMethod::DeterministicPath)))
}

pub(super) fn by_numbers(problem: &Problem, effort: Effort, control: &Control) -> Result<Option<ReferenceValue>> {
    match (problem.assets().len(), problem.shape()) {
        (1, _) => match bermudan::value(problem, control)? {
            Some(value) => Ok(Some(ReferenceValue::integral(value, problem))),
            None => line::value(problem, effort, control),
        },
        (2, _) => plane::value(problem, effort, control),
        _ if !problem.is_terminal_sum() => Ok(None),
        (_, Shape::Vanilla { figure: Aggregate::WeightedSum, sign }) => basket::value(problem, sign, control),
        (_, Shape::Formula) => typed::by_sobol(problem, control),
        _ => extremes::value(problem, control),
    }
}

/// The exercise boundary of a plain American call or put, as times from today and asset prices. It is empty for one that is
/// never exercised early.
pub fn american_boundary(problem: &Problem, control: &Control) -> Result<Option<Vec<(f64, f64)>>> {
    let single = reduce::one_asset(problem).unwrap_or_else(|| problem.clone());
    let Some((market, sign)) = plain_american(&single) else { return Ok(None) };
    Ok(match american::early_exercise(&market, sign) {
        EarlyExercise::Never => Some(Vec::new()),
        EarlyExercise::OneBoundary => american::solve(&market, sign, control)?.map(|solution| solution.boundary),
        EarlyExercise::TwoBoundaries => None,
    })
}

/// The true probability of reaching maturity alive and with a payoff above 0, early exercise aside.
pub fn paying_probability(problem: &Problem) -> Option<f64> {
    if problem.is_knocked_out() {
        return Some(0.0);
    }
    let undiscounted = |strike_shift: f64| {
        let shifted = problem.with(|terms| {
            (terms.cash, terms.rebate, terms.exercise) = (1.0, 0.0, Exercise::European);
            terms.strike.iter_mut().for_each(|strike| *strike += strike_shift);
        });
        Some(european(&simplest(&shifted.ok()?))?.value / problem.lognormal().discount())
    };
    let probability = match problem.shape() {
        Shape::Digital { .. } | Shape::Cash if problem.terms().cash == 0.0 => 0.0,
        // Breeden and Litzenberger 1978.
        Shape::Vanilla { sign, .. } => {
            let shift = 1e-6 * problem.scale();
            sign * (undiscounted(-shift)? - undiscounted(shift)?) / (2.0 * shift)
        }
        Shape::Digital { .. } | Shape::Cash => undiscounted(0.0)?,
        Shape::Formula => return None,
    };
    // The difference of two values can stray past 0 or 1 by rounding.
    probability.is_finite().then(|| probability.clamp(0.0, 1.0))
}

/// For a problem that is as simple as it can be made.
fn european(problem: &Problem) -> Option<ReferenceValue> {
    let (terms, barriers) = (problem.terms(), problem.barriers());
    if let Some(profile) = problem.profile() {
        let is_lognormal = !problem.has_dividends() || (barriers.is_empty() && !problem.dividends().has_drops());
        return is_lognormal.then(|| typed::value(problem, profile))?;
    }
    if barriers.is_empty() && problem.is_single_asset() && !problem.dividends().has_drops() {
        let value = black_scholes::value(&problem.lognormal(), problem.shape(), terms.cash);
        return Some(ReferenceValue::closed(value, ReferenceMethod::BlackScholes));
    }
    if problem.has_dividends() || barriers.iter().any(|barrier| problem.assets()[barrier.asset].vol == 0.0) {
        return None;
    }
    let is_all_on = |asset: usize| barriers.iter().all(|barrier| barrier.asset == asset);
    let value = match barriers {
        _ if problem.is_single_asset() => {
            return barrier::Watched::new(problem, 0).value(problem.shape(), terms.cash, terms.rebate);
        }
        [first, second] if problem.shape() == Shape::Cash => wedge::cash_value(problem, [first, second]),
        _ if problem.assets().len() > 2 => None,
        _ if is_all_on(0) => two_assets::value(problem),
        _ if is_all_on(1) => two_assets::value(&reduce::swapped(problem)?),
        _ => None,
    };
    value.map(|value| ReferenceValue::integral(value, problem))
}

fn plain_american(problem: &Problem) -> Option<(Lognormal, f64)> {
    let Shape::Vanilla { sign, .. } = problem.shape() else { return None };
    let plain =
        problem.is_single_asset() && !problem.has_barriers() && !problem.has_dividends() && !problem.is_deterministic();
    (plain && problem.terms().exercise == Exercise::American).then(|| (problem.lognormal(), sign))
}

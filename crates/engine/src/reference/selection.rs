//! The choice of a reference: the first method that supports the problem and reaches a value.

use super::american::{self, EarlyExercise};
use super::reduce::{self, simplest};
use super::{Effort, ReferenceMethod, ReferenceValue};
use super::{
    asian, barrier, basket, bermudan, black_scholes, lookback, pde_1d, pde_2d, rainbow, two_assets, typed, wedge,
};
use crate::contract::bounds::Bounds;
use crate::contract::support::{self, Support};
use crate::contract::{Aggregate, Exercise, History, Lognormal, Problem, Shape};
use crate::control::Control;
use crate::error::Result;

/// Gives `None` where the numbers are beyond the method, or its cost is beyond the effort.
type Solver = fn(&Problem, Effort, &Control) -> Result<Option<ReferenceValue>>;

/// Closed forms and one-dimensional integrals, in the order in which they are tried.
const FORMULAS: [(&Support, Solver); 9] = [
    (&support::BLACK_SCHOLES, by_black_scholes),
    (&support::BARRIER_IMAGES, by_images),
    (&support::TYPED_QUADRATURE, by_typed_quadrature),
    (&support::TYPED_BARRIER_QUADRATURE, by_typed_quadrature),
    (&support::WEDGE, in_wedge),
    (&support::TWO_ASSET_QUADRATURE, by_two_asset_quadrature),
    (&support::AMERICAN_INTEGRAL, by_integral_equation),
    (&support::IMMEDIATE_EXERCISE, by_immediate_exercise),
    (&support::LOOKBACK_INTEGRAL, |problem, effort, control| lookback::value(problem, 0.0, effort, control)),
];

/// Grids and samples, which are tried after the formulas.
const NUMERICAL_METHODS: [(&Support, Solver); 5] = [
    (&support::ASIAN_PDE, asian::value),
    (&support::BERMUDAN_QUADRATURE, by_bermudan_quadrature),
    (&support::PDE_1D, pde_1d::value),
    (&support::PDE_2D, pde_2d::value),
    (&support::MULTI_ASSET_INTEGRAL, by_multi_asset_integral),
];
/// The uncertainty of an American value as a fraction of the problem's scale, a little above the agreement that its
/// solver demands.
const INTEGRAL_EQUATION_UNCERTAINTY: f64 = 5e-9;

/// The true value, where a method without a tree reaches it. The problem must be [`simplest`], and neither deterministic nor
/// knocked out.
pub fn true_value(problem: &Problem, effort: Effort, control: &Control) -> Result<Option<ReferenceValue>> {
    let is_unbounded = problem.profile().is_some_and(|profile| profile.singularity.is_some());
    let mut found = if is_unbounded { None } else { first_value(&FORMULAS, problem, effort, control)? };
    if found.is_none() && !is_unbounded && effort != Effort::Formulas {
        found = numerical_value(problem, effort, control)?;
    }
    control.check()?;
    Ok(found.filter(|found| (found.value + found.uncertainty).is_finite()))
}

/// The true value by a grid or a sample, even where a formula gives it too.
pub fn numerical_value(problem: &Problem, effort: Effort, control: &Control) -> Result<Option<ReferenceValue>> {
    first_value(&NUMERICAL_METHODS, problem, effort, control)
}

fn first_value(
    methods: &[(&Support, Solver)],
    problem: &Problem,
    effort: Effort,
    control: &Control,
) -> Result<Option<ReferenceValue>> {
    let supporting = methods.iter().filter(|(support, _)| problem.fits(support));
    supporting.map(|(_, solve)| solve(problem, effort, control)).find_map(Result::transpose).transpose()
}

fn by_black_scholes(problem: &Problem, _: Effort, _: &Control) -> Result<Option<ReferenceValue>> {
    let value = black_scholes::value(&problem.lognormal(), problem.shape(), problem.terms().cash);
    Ok(Some(ReferenceValue::closed(value, ReferenceMethod::BlackScholes)))
}

/// The formulas for barriers divide by the volatility of the assets that have them.
fn barriers_have_volatility(problem: &Problem) -> bool {
    problem.barriers().iter().all(|barrier| problem.assets()[barrier.asset].vol > 0.0)
}

fn by_images(problem: &Problem, _: Effort, _: &Control) -> Result<Option<ReferenceValue>> {
    if !barriers_have_volatility(problem) {
        return Ok(None);
    }
    let terms = problem.terms();
    Ok(barrier::BarrierAsset::new(problem, 0).value(problem.shape(), terms.cash, terms.rebate))
}

fn by_typed_quadrature(problem: &Problem, _: Effort, _: &Control) -> Result<Option<ReferenceValue>> {
    Ok(problem.profile().and_then(|profile| typed::value(problem, profile)))
}

fn in_wedge(problem: &Problem, _: Effort, _: &Control) -> Result<Option<ReferenceValue>> {
    let value = match problem.barriers() {
        [first, second] if barriers_have_volatility(problem) => wedge::cash_value(problem, [first, second]),
        _ => None,
    };
    Ok(value.map(|value| ReferenceValue::integral(value, problem)))
}

fn by_two_asset_quadrature(problem: &Problem, effort: Effort, _: &Control) -> Result<Option<ReferenceValue>> {
    // A typed payoff has no Black-Scholes value, so it needs a nested integral.
    let is_too_slow = problem.formula().is_some() && effort == Effort::Formulas;
    let is_all_on = |asset: usize| problem.barriers().iter().all(|barrier| barrier.asset == asset);
    let value = if is_too_slow || !barriers_have_volatility(problem) {
        None
    } else if is_all_on(0) {
        two_assets::value(problem)
    } else if is_all_on(1) {
        reduce::swapped(problem).and_then(|swapped| two_assets::value(&swapped))
    } else {
        None
    };
    Ok(value.map(|value| ReferenceValue::integral(value, problem)))
}

/// The market of a plain American option, with 1 for a call and −1 for a put.
fn plain_american(problem: &Problem) -> Option<(Lognormal, f64)> {
    let Shape::Vanilla { sign, .. } = problem.shape() else { return None };
    (problem.fits(&support::AMERICAN_INTEGRAL) && !problem.is_deterministic()).then(|| (problem.lognormal(), sign))
}

fn by_integral_equation(problem: &Problem, _: Effort, control: &Control) -> Result<Option<ReferenceValue>> {
    let Some((market, sign)) = plain_american(problem) else { return Ok(None) };
    Ok(match american::early_exercise(&market, sign) {
        EarlyExercise::Never => {
            Some(ReferenceValue::closed(black_scholes::vanilla(&market, sign), ReferenceMethod::BlackScholes))
        }
        EarlyExercise::OneBoundary => american::solve(&market, sign, control)?.map(|solution| ReferenceValue {
            value: solution.value,
            uncertainty: INTEGRAL_EQUATION_UNCERTAINTY * problem.scale(),
            method: ReferenceMethod::IntegralEquation,
        }),
        EarlyExercise::TwoBoundaries => None,
    })
}

/// The most that the contract can ever pay is taken today if it can be had. One asset moves both ways at once, so what it
/// would pay just beside the spot can be had too.
fn by_immediate_exercise(problem: &Problem, _: Effort, _: &Control) -> Result<Option<ReferenceValue>> {
    const BESIDE: f64 = 1e-9;
    let spots = &problem.terms().spot;
    let beside = |by: f64| {
        let price = spots[0] * (1.0 + by);
        problem.intrinsic(&[price], History::starting(spots[0]).then(price), 0).ok()
    };
    let moves = [-BESIDE, BESIDE].into_iter().filter(|_| problem.is_single_asset() && problem.has_jump());
    let best = moves.filter_map(beside).fold(problem.payoff(spots), f64::max);
    let most = Bounds::of(problem).upper.value;
    Ok((best >= most).then(|| ReferenceValue::closed(most, ReferenceMethod::DeterministicPath)))
}

fn by_bermudan_quadrature(problem: &Problem, _: Effort, control: &Control) -> Result<Option<ReferenceValue>> {
    Ok(bermudan::value(problem, control)?.map(|value| ReferenceValue::integral(value, problem)))
}

fn by_multi_asset_integral(problem: &Problem, _: Effort, control: &Control) -> Result<Option<ReferenceValue>> {
    match problem.shape() {
        Shape::Vanilla { aggregate: Aggregate::WeightedSum, sign } => basket::value(problem, sign, control),
        Shape::Formula => typed::by_sobol(problem, control),
        Shape::Vanilla { .. } | Shape::Digital { .. } | Shape::Cash => rainbow::value(problem, control),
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
            terms.cash = 1.0;
            terms.rebate = 0.0;
            terms.exercise = Exercise::European;
            terms.strike.iter_mut().for_each(|strike| *strike += strike_shift);
        });
        let found = first_value(&FORMULAS, &simplest(&shifted.ok()?), Effort::Full, &Control::default());
        Some(found.ok()??.value / problem.lognormal().discount())
    };
    let probability = match problem.shape() {
        Shape::Digital { .. } | Shape::Cash if problem.terms().cash == 0.0 => 0.0,
        // The probability is the undiscounted price's derivative in the strike (Breeden and Litzenberger 1978), here by
        // a central difference.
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

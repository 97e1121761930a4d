//! European options on the dearest or cheapest of any number of assets, and digitals on all of them.

use super::{ReferenceMethod, ReferenceValue};
use crate::contract::{Aggregate, Problem, Shape};
use crate::control::Control;
use crate::error::Result;
use crate::numeric::normal::{cdf, pdf};
use crate::numeric::orthant::Orthant;
use crate::numeric::quadrature::integrate;
use crate::numeric::sobol;
use nalgebra::{DMatrix, DVector};

/// The uncertainty that is aimed at, as a share of the problem's scale.
const TARGET: f64 = 1.5e-6;
/// Points times conditions.
const MOST_WORK: usize = 45_000_000;
/// Standard deviations that hold all of a normal distribution.
const REACH: f64 = 8.5;

/// The logarithms of the assets at maturity.
struct Law {
    means: DVector<f64>,
    covariance: DMatrix<f64>,
}

pub fn value(problem: &Problem, control: &Control) -> Result<Option<ReferenceValue>> {
    let (terms, assets, count) = (problem.terms(), problem.assets(), problem.assets().len());
    let law = Law {
        means: DVector::from_fn(count, |at, _| assets[at].spot.ln() + assets[at].log_drift() * terms.maturity),
        covariance: DMatrix::from_fn(count, count, |a, b| problem.covariance(a, b) * terms.maturity),
    };
    let discount = problem.lognormal().discount();
    if let Some(value) = by_common_factor(problem, &law) {
        return Ok(Some(ReferenceValue::integral(discount * value, problem)));
    }
    let found = by_orthants(problem, &law, TARGET * problem.scale() / discount, control)?;
    let exact = |(value, spread): (f64, f64)| ReferenceValue {
        value: discount * value.max(0.0),
        uncertainty: discount * spread + 1e-7 * problem.scale(),
        method: ReferenceMethod::Sobol,
    };
    Ok(found.map(exact))
}

/// The mean payoff of independent assets: the integral over prices of the chance that the figure passes each.
fn of_independent(problem: &Problem, means: &DVector<f64>, deviations: &DVector<f64>) -> Option<f64> {
    let all_beyond = |side: f64, level: &dyn Fn(usize) -> f64| {
        let margins = (0..means.len()).map(|at| side * (means[at] - level(at)) / deviations[at]);
        margins.filter(|margin| *margin < REACH).map(cdf).product::<f64>()
    };
    let (figure, sign) = match problem.shape() {
        Shape::Vanilla { figure, sign } => (figure, sign),
        Shape::Digital { sign } => return Some(problem.terms().cash * all_beyond(sign, &|at| problem.strike(at).ln())),
        Shape::Cash | Shape::Formula => return None,
    };
    let needs_all = (figure == Aggregate::Min) == (sign > 0.0);
    let passes =
        |level: f64| if needs_all { all_beyond(sign, &|_| level) } else { 1.0 - all_beyond(-sign, &|_| level) };
    // Outside these the figure surely passes, or surely does not.
    let [low, high] = [-1.0, 1.0].map(|side| {
        let ends = means.iter().zip(deviations).map(|(mean, deviation)| mean + side * (REACH + deviation) * deviation);
        ends.reduce(if figure == Aggregate::Max { f64::max } else { f64::min }).unwrap_or(0.0)
    });
    let edge = problem.strike(0).ln().max(low).min(high);
    let sure = (sign * (edge.exp() - problem.strike(0))).max(0.0);
    let breaks = if sign > 0.0 { grid(edge, high) } else { grid(low, edge) };
    Some(
        sure + integrate(
            |level| level.exp() * passes(level),
            &breaks,
            (1e-13 * problem.scale()).max(1e-14 * high.exp()),
        )?,
    )
}

fn grid(from: f64, to: f64) -> [f64; 7] {
    std::array::from_fn(|at| from + (to - from) * at as f64 / 6.0)
}

/// With one correlation for all, the assets are independent given their common shock (Curnow and Dunnett 1962).
fn by_common_factor(problem: &Problem, law: &Law) -> Option<f64> {
    let (correlations, deviations) = (&problem.terms().correlation, law.covariance.diagonal().map(f64::sqrt));
    let is_common = |first: &f64| (0.0..0.999).contains(first) && correlations.iter().all(|each| each == first);
    let shared = Some(correlations[0]).filter(|first| is_common(first) && deviations.min() > 0.0)?;
    let (common, own) = (deviations.scale(shared.sqrt()), deviations.scale((1.0 - shared).sqrt()));
    let given = |shock: f64| {
        pdf(shock) * of_independent(problem, &(&law.means + common.scale(shock)), &own).unwrap_or(f64::NAN)
    };
    // Prices far out in a wide law leave no digits for the chances that they multiply.
    (deviations.max() < 3.0).then(|| integrate(given, &grid(-REACH, REACH + common.max()), 1e-11 * problem.scale()))?
}

fn by_orthants(problem: &Problem, law: &Law, target: f64, control: &Control) -> Result<Option<(f64, f64)>> {
    let (Some((constant, orthants)), count) = (orthants(problem, law), law.means.len()) else { return Ok(None) };
    let mut shocks = vec![0.0; count];
    let add = |point: &[f64], sums: &mut [f64]| {
        sums[0] += orthants.iter().map(|(weight, orthant)| weight * orthant.chance(point, &mut shocks)).sum::<f64>();
        control.check()
    };
    sobol::mean([count - 1, 1, MOST_WORK / (count * orthants.len())], target, add, |means| means[0] + constant)
        .map(Some)
}

/// The payoff's mean as a constant and weighted chances: for each asset, that it is the figure and pays, under its own
/// measure, and that the strike is paid (Johnson 1987).
fn orthants(problem: &Problem, law: &Law) -> Option<(f64, Vec<(f64, Orthant)>)> {
    let count = law.means.len();
    let strikes = DVector::from_fn(count, |at, _| problem.strike(at).ln());
    let all_beyond = |side: f64| Orthant::new((&law.means - &strikes).scale(side), law.covariance.clone());
    let (figure, sign) = match problem.shape() {
        Shape::Vanilla { figure, sign } => (if figure == Aggregate::Max { 1.0 } else { -1.0 }, sign),
        Shape::Digital { sign } => return Some((0.0, vec![(problem.terms().cash, all_beyond(sign))])),
        Shape::Cash | Shape::Formula => return None,
    };
    let share = |own: usize| {
        let conditions = DMatrix::from_fn(count, count, |row, asset| match (row == own, asset == own) {
            (true, is_own) => sign * f64::from(is_own),
            (false, is_own) => figure * (f64::from(is_own) - f64::from(asset == row)),
        });
        let margins = &conditions * (&law.means + law.covariance.column(own) - &strikes);
        let forward = (law.means[own] + 0.5 * law.covariance[(own, own)]).exp();
        // Of assets that are the same, the first counts.
        let ties = DVector::from_fn(count, |other, _| 1e-13 * (other as f64 - own as f64));
        (sign * forward, Orthant::new(margins + ties, &conditions * &law.covariance * conditions.transpose()))
    };
    let (mut orthants, paid) = ((0..count).map(share).collect::<Vec<_>>(), -sign * problem.strike(0));
    let needs_one = figure == sign;
    orthants.push(if needs_one { (-paid, all_beyond(-sign)) } else { (paid, all_beyond(sign)) });
    Some((if needs_one { paid } else { 0.0 }, orthants))
}

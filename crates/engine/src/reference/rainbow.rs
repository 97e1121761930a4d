//! European rainbow options, on the maximum or minimum of any number of assets, and digitals on all of them.
//!
//! With one common correlation the value is a double integral. Otherwise it is a sum of orthant probabilities, taken
//! over Sobol points.

use super::{ReferenceMethod, ReferenceValue};
use crate::contract::{Aggregate, Problem, Shape};
use crate::control::Control;
use crate::error::Result;
use crate::numeric::normal::{cdf, pdf};
use crate::numeric::orthant::Orthant;
use crate::numeric::quadrature::integrate;
use crate::numeric::sobol;
use nalgebra::{DMatrix, DVector};

/// The target uncertainty, as a fraction of the problem's scale.
const RELATIVE_TARGET: f64 = 1.5e-6;
/// The most Sobol points, times the conditions that each tests.
const MAX_WORK: usize = 45_000_000;
/// The normal density is truncated at this many standard deviations.
const REACH: f64 = 8.5;
/// Nearer to 1, the integrand over the common factor is too close to a step.
const MAX_COMMON_CORRELATION: f64 = 0.999;
/// The largest σ√T at which the common factor is used.
const MAX_COMMON_DEVIATION: f64 = 3.0;

/// The joint normal distribution of the log prices at maturity.
struct LogPrices {
    means: DVector<f64>,
    covariance: DMatrix<f64>,
}

pub fn value(problem: &Problem, control: &Control) -> Result<Option<ReferenceValue>> {
    let terms = problem.terms();
    let assets = problem.assets();
    let count = problem.assets().len();
    let logs = LogPrices {
        means: DVector::from_fn(count, |i, _| assets[i].spot.ln() + assets[i].log_drift() * terms.maturity),
        covariance: DMatrix::from_fn(count, count, |a, b| problem.covariance(a, b) * terms.maturity),
    };
    let discount = problem.lognormal().discount();
    if let Some(value) = by_common_factor(problem, &logs) {
        return Ok(Some(ReferenceValue::integral(discount * value, problem)));
    }
    let found = by_orthants(problem, &logs, RELATIVE_TARGET * problem.scale() / discount, control)?;
    let reference = |(value, uncertainty): (f64, f64)| ReferenceValue {
        value: discount * value.max(0.0),
        uncertainty: discount * uncertainty + 1e-7 * problem.scale(),
        method: ReferenceMethod::Sobol,
    };
    Ok(found.map(reference))
}

/// The expected payoff of independent assets. For a call on the aggregate A it is the integral of P(A > x) over x above
/// the strike, and for a put that of P(A < x) below it. The variable of integration is ln x.
fn of_independent(problem: &Problem, means: &DVector<f64>, deviations: &DVector<f64>) -> Option<f64> {
    let all_beyond = |side: f64, level: &dyn Fn(usize) -> f64| {
        let margins = (0..means.len()).map(|i| side * (means[i] - level(i)) / deviations[i]);
        margins.filter(|margin| *margin < REACH).map(cdf).product::<f64>()
    };
    let (aggregate, sign) = match problem.shape() {
        Shape::Vanilla { aggregate, sign } => (aggregate, sign),
        Shape::Digital { sign } => return Some(problem.terms().cash * all_beyond(sign, &|i| problem.strike(i).ln())),
        Shape::Cash | Shape::Formula => return None,
    };
    let needs_all = (aggregate == Aggregate::Min) == (sign > 0.0);
    let exceedance =
        |level: f64| if needs_all { all_beyond(sign, &|_| level) } else { 1.0 - all_beyond(-sign, &|_| level) };
    // Outside this range the aggregate is certain to be on one side of the level.
    let [low, high] = [-1.0, 1.0].map(|side| {
        let ends = means.iter().zip(deviations).map(|(mean, deviation)| mean + side * (REACH + deviation) * deviation);
        ends.reduce(if aggregate == Aggregate::Max { f64::max } else { f64::min }).unwrap_or(0.0)
    });
    let edge = problem.strike(0).ln().max(low).min(high);
    let certain_part = (sign * (edge.exp() - problem.strike(0))).max(0.0);
    let breaks = if sign > 0.0 { panel_edges(edge, high) } else { panel_edges(low, edge) };
    Some(
        certain_part
            + integrate(
                |level| level.exp() * exceedance(level),
                &breaks,
                (1e-13 * problem.scale()).max(1e-14 * high.exp()),
            )?,
    )
}

/// The edges of six equal panels.
fn panel_edges(from: f64, to: f64) -> [f64; 7] {
    std::array::from_fn(|i| from + (to - from) * i as f64 / 6.0)
}

/// With one correlation ρ ≥ 0 for all pairs, each shock is √ρ·Z + √(1 − ρ)·εᵢ. The assets are independent given Z,
/// which is integrated out (Curnow and Dunnett 1962).
fn by_common_factor(problem: &Problem, logs: &LogPrices) -> Option<f64> {
    let correlations = &problem.terms().correlation;
    let deviations = logs.covariance.diagonal().map(f64::sqrt);
    let is_common =
        |first: &f64| (0.0..MAX_COMMON_CORRELATION).contains(first) && correlations.iter().all(|each| each == first);
    let rho = Some(correlations[0]).filter(|first| is_common(first) && deviations.min() > 0.0)?;
    let common = deviations.scale(rho.sqrt());
    let idiosyncratic = deviations.scale((1.0 - rho).sqrt());
    let conditional = |shock: f64| {
        pdf(shock) * of_independent(problem, &(&logs.means + common.scale(shock)), &idiosyncratic).unwrap_or(f64::NAN)
    };
    // In a wide distribution, large prices multiply probabilities that have lost their digits.
    (deviations.max() < MAX_COMMON_DEVIATION)
        .then(|| integrate(conditional, &panel_edges(-REACH, REACH + common.max()), 1e-11 * problem.scale()))?
}

/// The expected payoff and its uncertainty.
fn by_orthants(problem: &Problem, logs: &LogPrices, target: f64, control: &Control) -> Result<Option<(f64, f64)>> {
    let Some((constant, orthants)) = orthants(problem, logs) else { return Ok(None) };
    let count = logs.means.len();
    let mut shocks = vec![0.0; count];
    let add = |point: &[f64], sums: &mut [f64]| {
        sums[0] += orthants.iter().map(|(weight, orthant)| weight * orthant.integrand(point, &mut shocks)).sum::<f64>();
        control.check()
    };
    let size = sobol::Size { dimensions: count - 1, terms: 1, max_evaluations: MAX_WORK / (count * orthants.len()) };
    sobol::mean(size, target, add, |means| means[0] + constant).map(Some)
}

/// The expected payoff as a constant plus weighted orthant probabilities (Johnson 1987). Each asset contributes its
/// forward times the probability, with that asset as numeraire, that it is the extreme one and in the money. The last
/// term is the strike's.
fn orthants(problem: &Problem, logs: &LogPrices) -> Option<(f64, Vec<(f64, Orthant)>)> {
    let count = logs.means.len();
    let strikes = DVector::from_fn(count, |i, _| problem.strike(i).ln());
    let all_beyond = |side: f64| Orthant::new((&logs.means - &strikes).scale(side), logs.covariance.clone());
    let (direction, sign) = match problem.shape() {
        Shape::Vanilla { aggregate, sign } => (if aggregate == Aggregate::Max { 1.0 } else { -1.0 }, sign),
        Shape::Digital { sign } => return Some((0.0, vec![(problem.terms().cash, all_beyond(sign))])),
        Shape::Cash | Shape::Formula => return None,
    };
    let asset_term = |numeraire: usize| {
        let conditions = DMatrix::from_fn(count, count, |row, asset| match (row == numeraire, asset == numeraire) {
            (true, is_numeraire) => sign * f64::from(is_numeraire),
            (false, is_numeraire) => direction * (f64::from(is_numeraire) - f64::from(asset == row)),
        });
        let margins = &conditions * (&logs.means + logs.covariance.column(numeraire) - &strikes);
        let forward = (logs.means[numeraire] + 0.5 * logs.covariance[(numeraire, numeraire)]).exp();
        // Of identical assets, only the first counts as the extreme.
        let ties = DVector::from_fn(count, |other, _| 1e-13 * (other as f64 - numeraire as f64));
        (sign * forward, Orthant::new(margins + ties, &conditions * &logs.covariance * conditions.transpose()))
    };
    let mut orthants = (0..count).map(asset_term).collect::<Vec<_>>();
    let strike_leg = -sign * problem.strike(0);
    let needs_one = direction == sign;
    orthants.push(if needs_one { (-strike_leg, all_beyond(-sign)) } else { (strike_leg, all_beyond(sign)) });
    Some((if needs_one { strike_leg } else { 0.0 }, orthants))
}

//! European options on the dearest or cheapest of any number of assets, and digitals on all of them.

use super::{Exact, Route};
use crate::engine::contract::{Figure, Problem, Shape};
use crate::engine::control::Control;
use crate::engine::error::Result;
use crate::engine::numeric::normal::{cdf, pdf, quantile};
use crate::engine::numeric::quadrature::integrate;
use crate::engine::numeric::sobol;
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

pub fn value(problem: &Problem, control: &Control) -> Result<Option<Exact>> {
    let (terms, assets, count) = (problem.terms(), problem.assets(), problem.assets().len());
    let law = Law {
        means: DVector::from_fn(count, |at, _| assets[at].spot.ln() + assets[at].log_drift() * terms.maturity),
        covariance: DMatrix::from_fn(count, count, |a, b| {
            assets[a].vol * assets[b].vol * terms.correlation_of(a, b) * terms.maturity
        }),
    };
    let discount = problem.lognormal().discount();
    if let Some(value) = by_common_factor(problem, &law) {
        return Ok(Some(Exact::integral(discount * value, problem)));
    }
    let Some((constant, orthants)) = orthants(problem, &law) else { return Ok(None) };
    let mut shocks = vec![0.0; count];
    let add = |point: &[f64], sums: &mut [f64]| {
        sums[0] += orthants.iter().map(|(weight, orthant)| weight * orthant.chance(point, &mut shocks)).sum::<f64>();
        control.check()
    };
    let most = MOST_WORK / (count * orthants.len());
    let (value, spread) =
        sobol::mean([count - 1, 1, most], TARGET * problem.scale() / discount, add, |means| means[0] + constant)?;
    Ok(Some(Exact {
        value: discount * value.max(0.0),
        uncertainty: discount * spread + 1e-8 * problem.scale(),
        route: Route::Sobol,
    }))
}

/// With one correlation for all, the assets are independent given their common shock (Curnow and Dunnett 1962), and a
/// payoff is the integral over prices of the chance that the figure passes each.
fn by_common_factor(problem: &Problem, law: &Law) -> Option<f64> {
    let (correlations, deviations) = (&problem.terms().correlation, law.covariance.diagonal().map(f64::sqrt));
    let shared = Some(correlations[0])
        .filter(|first| (0.0..0.999).contains(first) && correlations.iter().all(|each| each == first))?;
    if deviations.min() == 0.0 {
        return None;
    }
    let (common, own) = (deviations.scale(shared.sqrt()), deviations.scale((1.0 - shared).sqrt()));
    let grid = |from: f64, to: f64| (0..=6).map(|at| from + (to - from) * f64::from(at) / 6.0).collect::<Vec<_>>();
    let tolerance = 1e-13 * problem.scale();
    let given = |shock: f64| {
        let means = &law.means + common.scale(shock);
        let all_beyond = |side: f64, level: &dyn Fn(usize) -> f64| {
            (0..means.len()).map(|at| cdf(side * (means[at] - level(at)) / own[at])).product::<f64>()
        };
        let (figure, sign) = match problem.shape() {
            Shape::Vanilla { figure, sign } => (figure, sign),
            Shape::Digital { sign } => {
                return Some(problem.terms().cash * all_beyond(sign, &|at| problem.strike(at).ln()));
            }
            Shape::Cash => return None,
        };
        let needs_all = (figure == Figure::Min) == (sign > 0.0);
        let passes =
            |level: f64| if needs_all { all_beyond(sign, &|_| level) } else { 1.0 - all_beyond(-sign, &|_| level) };
        let (strike, reach) = (problem.strike(0).ln(), own.map(|own| (REACH + own) * own));
        let (low, high) = ((&means - &reach).min(), (&means + &reach).max());
        // Outside these the figure surely passes, or surely does not.
        let edge = strike.clamp(low, high);
        let (sure, breaks) = (
            (sign * (edge.exp() - strike.exp())).max(0.0),
            if sign > 0.0 { grid(edge, high) } else { grid(low, edge) },
        );
        Some(sure + integrate(|level| level.exp() * passes(level), &breaks, tolerance.max(1e-14 * high.exp()))?)
    };
    integrate(
        |shock| pdf(shock) * given(shock).unwrap_or(f64::NAN),
        &grid(-REACH, REACH + common.max()),
        100.0 * tolerance,
    )
}

/// The payoff's mean as a constant and weighted chances: for each asset, that it is the figure and pays, under its own
/// measure, and that the strike is paid (Johnson 1987).
fn orthants(problem: &Problem, law: &Law) -> Option<(f64, Vec<(f64, Orthant)>)> {
    let count = law.means.len();
    let strikes = DVector::from_fn(count, |at, _| problem.strike(at).ln());
    let all_beyond = |side: f64| Orthant::new((&law.means - &strikes).scale(side), law.covariance.clone());
    let (figure, sign) = match problem.shape() {
        Shape::Vanilla { figure, sign } => (if figure == Figure::Max { 1.0 } else { -1.0 }, sign),
        Shape::Digital { sign } => return Some((0.0, vec![(problem.terms().cash, all_beyond(sign)?)])),
        Shape::Cash => return None,
    };
    let share = |own: usize| {
        let conditions = DMatrix::from_fn(count, count, |row, asset| match (row == own, asset == own) {
            (true, is_own) => sign * f64::from(is_own),
            (false, is_own) => figure * (f64::from(is_own) - f64::from(asset == row)),
        });
        let margins = &conditions * (&law.means + law.covariance.column(own) - &strikes);
        let forward = (law.means[own] + 0.5 * law.covariance[(own, own)]).exp();
        Some((sign * forward, Orthant::new(margins, &conditions * &law.covariance * conditions.transpose())?))
    };
    let (mut orthants, paid) = ((0..count).map(share).collect::<Option<Vec<_>>>()?, -sign * problem.strike(0));
    let needs_one = figure == sign;
    orthants.push(if needs_one { (-paid, all_beyond(-sign)?) } else { (paid, all_beyond(sign)?) });
    Some((if needs_one { paid } else { 0.0 }, orthants))
}

/// The chance that correlated normal variables are all positive, one condition at a time (Genz 1992).
struct Orthant {
    /// Each condition's mean and its loadings on the earlier shocks, in units of its own shock.
    rows: Vec<(f64, Vec<f64>)>,
}

impl Orthant {
    /// `None` if one variable is fixed by the others.
    fn new(means: DVector<f64>, covariance: DMatrix<f64>) -> Option<Self> {
        let mut order: Vec<usize> = (0..means.len()).collect();
        // The hardest condition comes first, which leaves the least to vary.
        let ease = |at: usize| means[at] / covariance[(at, at)].sqrt();
        order.sort_by(|a, b| ease(*a).total_cmp(&ease(*b)));
        let factor = covariance.select_rows(&order).select_columns(&order).cholesky()?.l();
        let row = |at: usize| {
            let own = Some(factor[(at, at)]).filter(|own| own * own > 1e-12 * covariance.trace())?;
            Some((means[order[at]] / own, (0..at).map(|earlier| factor[(at, earlier)] / own).collect()))
        };
        Some(Self { rows: (0..order.len()).map(row).collect::<Option<_>>()? })
    }

    fn chance(&self, point: &[f64], shocks: &mut [f64]) -> f64 {
        let mut chance = 1.0;
        for (at, (mean, loadings)) in self.rows.iter().enumerate() {
            let own = cdf(mean + loadings.iter().zip(&*shocks).map(|(loading, shock)| loading * shock).sum::<f64>());
            chance *= own;
            match point.get(at) {
                Some(share) if chance > 1e-14 => shocks[at] = -quantile(share * own),
                Some(_) => return 0.0,
                None => {}
            }
        }
        chance
    }
}

//! European typed payoffs, by quadrature between their kinks and jumps.

use super::barrier::Watched;
use super::levels::Levels;
use super::{ReferenceMethod, ReferenceValue};
use crate::contract::formula::{Evaluated, Profile, breaks};
use crate::contract::{History, Lognormal, Problem, Shape};
use crate::control::Control;
use crate::error::Result;
use crate::numeric::normal::pdf;
use crate::numeric::quadrature::{integrate, panels};
use crate::numeric::sobol;
use nalgebra::{DMatrix, DVector};

/// Standard deviations to a panel, and to each sample of a search for kinks.
const PANEL: f64 = 2.0;
const SAMPLE: f64 = 0.25;
/// For three assets or more: the uncertainty that is aimed at, as a share of the scale, and the most operations.
const TARGET: f64 = 1e-5;
const MOST_WORK: usize = 20_000_000;

/// The ends, points no more than `width` apart between them, and those of `inner` that lie between, in rising order.
fn edges([low, high]: [f64; 2], width: f64, inner: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let count = ((high - low) / width).ceil().max(1.0) as u32;
    let even = (0..=count).map(|at| low + (high - low) * f64::from(at) / f64::from(count));
    let mut edges: Vec<f64> = even.chain(inner.into_iter().filter(|edge| (low..high).contains(edge))).collect();
    edges.sort_by(f64::total_cmp);
    edges
}

/// Where a formula turns between these ends, which are in standard deviations.
pub(super) fn turns(ends: [f64; 2], at: &dyn Fn(f64) -> Option<Evaluated>) -> Vec<f64> {
    // Halving ends at a share of the place itself, so the places are kept clear of 0.
    let offset = 1.0 - ends[0];
    let shifted = |place: f64| at(place - offset).unwrap_or(Evaluated::NONE);
    breaks(edges(ends, SAMPLE, []).into_iter().map(|edge| edge + offset), &shifted)
        .into_iter()
        .map(|place| place - offset)
        .collect()
}

/// The integral of a formula times a density, wherever the formula turns. NaN if it does not settle.
pub(super) fn integral(
    ends: [f64; 2],
    at: &dyn Fn(f64) -> Option<Evaluated>,
    density: &dyn Fn(f64) -> f64,
    tolerance: f64,
) -> f64 {
    let weighted = |place: f64| at(place).map_or(f64::NAN, |found| found.value) * density(place);
    integrate(weighted, &edges(ends, 2.0 * PANEL, turns(ends, at)), tolerance).unwrap_or(f64::NAN)
}

/// One asset's shocks, in standard deviations.
struct Shocks<'a> {
    market: &'a Lognormal,
    profile: &'a Profile,
}

impl Shocks<'_> {
    fn log_return(&self, shock: f64) -> f64 {
        self.market.log_drift() * self.market.maturity + self.market.deviation() * shock
    }

    fn paid(&self, problem: &Problem, shock: f64) -> f64 {
        problem.payoff(&[self.market.spot * self.log_return(shock).exp()])
    }

    /// With one at each kink, and at each of these prices.
    fn edges(&self, reach: [f64; 2], width: f64, levels: impl Iterator<Item = f64>) -> Vec<f64> {
        let shock = |price: f64| ((price / self.market.spot).ln() - self.log_return(0.0)) / self.market.deviation();
        edges([-reach[0], reach[1]], width, self.profile.kinks.iter().map(|kink| kink.price).chain(levels).map(shock))
    }
}

/// On one asset, with any barriers.
pub(super) fn value(problem: &Problem, profile: &Profile) -> Option<ReferenceValue> {
    let (market, watched, rebate) = (&problem.lognormal(), Watched::new(problem, 0), problem.terms().rebate);
    let (shocks, alive) = (Shocks { market, profile }, watched.alive_given());
    let paid = |shock: f64| {
        let alive = if problem.has_barriers() { alive(shocks.log_return(shock)) } else { 1.0 };
        shocks.paid(problem, shock) * alive * pdf(shock)
    };
    let edges = shocks.edges(profile.reach, PANEL, Levels::on(problem, 0).all());
    let mean = integrate(paid, &edges, 1e-14 * problem.scale())?;
    let rebates = if problem.has_barriers() { watched.value(Shape::Cash, 0.0, rebate)?.value } else { 0.0 };
    let value = market.discount() * mean + rebates;
    Some(ReferenceValue {
        value,
        uncertainty: 1e-11 * problem.scale().max(value.abs()),
        method: ReferenceMethod::Quadrature,
    })
}

/// The model's value over a tree's last step, which is short enough for a fixed rule.
pub fn over_one_step(problem: &Problem, profile: &Profile, market: &Lognormal) -> f64 {
    let shocks = Shocks { market, profile };
    let edges = shocks.edges([8.0, 8.0 + 2.0 * market.deviation()], 6.0, std::iter::empty());
    let points = edges.windows(2).flat_map(|ends| panels(ends[0], ends[1], 1));
    market.discount() * points.map(|(shock, weight)| weight * pdf(shock) * shocks.paid(problem, shock)).sum::<f64>()
}

/// Log returns, each with the payoff there times its weight in an integral over them.
pub fn weighted_payoffs(problem: &Problem, profile: &Profile, market: &Lognormal) -> Vec<(f64, f64)> {
    let shocks = Shocks { market, profile };
    let edges = shocks.edges(profile.reach.map(|reach| reach + 1.0), 1.5 * PANEL, std::iter::empty());
    let points = edges.windows(2).flat_map(|ends| panels(ends[0], ends[1], 1));
    points
        .map(|(shock, weight)| (shocks.log_return(shock), weight * market.deviation() * shocks.paid(problem, shock)))
        .collect()
}

/// On any number of assets, without barriers.
pub(super) fn by_sobol(problem: &Problem, control: &Control) -> Result<Option<ReferenceValue>> {
    let (assets, maturity, discount) = (problem.assets(), problem.terms().maturity, problem.lognormal().discount());
    let covariance = DMatrix::from_fn(assets.len(), assets.len(), |a, b| problem.covariance(a, b) * maturity);
    let loadings = sobol::principal(covariance.clone(), 1e-13 * covariance.trace());
    let means = DVector::from_fn(assets.len(), |at, _| assets[at].spot.ln() + assets[at].log_drift() * maturity);
    let (mut drawn, mut prices) = (sobol::Widened::new(&loadings), means.clone());
    let add = |point: &[f64], sums: &mut [f64]| {
        let weight = drawn.draw(point);
        prices.copy_from(&means);
        prices.gemv(1.0, &loadings, &drawn.shocks, 1.0);
        prices.apply(|price| *price = price.exp());
        let paid =
            problem.evaluated(prices.as_slice(), History::starting(prices[0])).map_or(f64::NAN, |found| found.value);
        (sums[0], sums[1]) = (sums[0] + weight * paid, sums[1] + weight);
        control.check()
    };
    let most = MOST_WORK / (assets.len() + problem.formula().map_or(0, |formula| formula.size()));
    let (mean, spread) =
        sobol::mean([loadings.ncols(), 2, most], TARGET * problem.scale(), add, |means| means[0] / means[1])?;
    Ok(Some(ReferenceValue {
        value: discount * mean,
        uncertainty: discount * spread + 1e-8 * problem.scale(),
        method: ReferenceMethod::Sobol,
    }))
}

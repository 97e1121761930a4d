//! European payoffs that are typed as formulas: the discounted integral exp(−rT)·∫ payoff(S_T(z))·φ(z) dz.
//!
//! On one asset the integral is Gauss-Legendre quadrature, with a panel's edge on every kink and jump. On several it is
//! taken over Sobol points. A shock z is in standard deviations, so ln(S_T/S) = μT + σ√T·z.

use super::barrier::BarrierAsset;
use super::barrier_levels::BarrierLevels;
use super::{ReferenceMethod, ReferenceValue};
use crate::contract::formula::{Evaluated, Profile, breaks};
use crate::contract::{History, Lognormal, Problem, Shape};
use crate::control::Control;
use crate::error::Result;
use crate::numeric::normal::pdf;
use crate::numeric::quadrature::{integrate, panels};
use crate::numeric::sobol;
use nalgebra::{DMatrix, DVector};

/// The width of a panel, in standard deviations.
const PANEL: f64 = 2.0;
/// The spacing of the samples in a search for kinks, in standard deviations.
const SAMPLE_SPACING: f64 = 0.25;
/// The uncertainty that Sobol integration aims at, as a fraction of the problem's scale.
const RELATIVE_TARGET: f64 = 1e-5;
/// The most Sobol points, times the operations for one.
const MAX_WORK: usize = 20_000_000;

/// The ends, points no more than `width` apart between them, and those of `inner` that lie between, in rising order.
fn edges([low, high]: [f64; 2], width: f64, inner: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let count = ((high - low) / width).ceil().max(1.0) as u32;
    let even = (0..=count).map(|i| low + (high - low) * f64::from(i) / f64::from(count));
    let mut edges: Vec<f64> = even.chain(inner.into_iter().filter(|edge| (low..high).contains(edge))).collect();
    edges.sort_by(f64::total_cmp);
    edges
}

/// The kinks and jumps of a formula between these ends, in standard deviations.
pub(super) fn breakpoints(ends: [f64; 2], evaluate: &dyn Fn(f64) -> Option<Evaluated>) -> Vec<f64> {
    // Bisection stops at a relative width, so the interval is shifted clear of 0.
    let offset = 1.0 - ends[0];
    let shifted = |z: f64| evaluate(z - offset).unwrap_or(Evaluated::NONE);
    breaks(edges(ends, SAMPLE_SPACING, []).into_iter().map(|edge| edge + offset), &shifted)
        .into_iter()
        .map(|z| z - offset)
        .collect()
}

/// The integral of a formula times a density, split at the formula's kinks and jumps. NaN if it does not converge.
pub(super) fn integral(
    ends: [f64; 2],
    evaluate: &dyn Fn(f64) -> Option<Evaluated>,
    density: &dyn Fn(f64) -> f64,
    tolerance: f64,
) -> f64 {
    let weighted = |z: f64| evaluate(z).map_or(f64::NAN, |found| found.value) * density(z);
    integrate(weighted, &edges(ends, 2.0 * PANEL, breakpoints(ends, evaluate)), tolerance).unwrap_or(f64::NAN)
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

    fn payoff(&self, problem: &Problem, shock: f64) -> f64 {
        problem.payoff(&[self.market.spot * self.log_return(shock).exp()])
    }

    /// The edges of panels, with one at each kink and at each of these price levels.
    fn edges(&self, reach: [f64; 2], width: f64, levels: impl Iterator<Item = f64>) -> Vec<f64> {
        let shock = |price: f64| ((price / self.market.spot).ln() - self.log_return(0.0)) / self.market.deviation();
        edges([-reach[0], reach[1]], width, self.profile.kinks.iter().map(|kink| kink.price).chain(levels).map(shock))
    }
}

/// The value on one asset. Barriers weight the payoff by the probability of survival given the terminal price.
pub(super) fn value(problem: &Problem, profile: &Profile) -> Option<ReferenceValue> {
    let market = &problem.lognormal();
    let barriers = BarrierAsset::new(problem, 0);
    let rebate = problem.terms().rebate;
    let shocks = Shocks { market, profile };
    let alive = barriers.conditional_survival();
    let integrand = |shock: f64| {
        let alive = if problem.has_barriers() { alive(shocks.log_return(shock)) } else { 1.0 };
        shocks.payoff(problem, shock) * alive * pdf(shock)
    };
    let edges = shocks.edges(profile.reach, PANEL, BarrierLevels::on(problem, 0).all());
    let mean = integrate(integrand, &edges, 1e-14 * problem.scale())?;
    let rebates = if problem.has_barriers() { barriers.value(Shape::Cash, 0.0, rebate)?.value } else { 0.0 };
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
    market.discount() * points.map(|(shock, weight)| weight * pdf(shock) * shocks.payoff(problem, shock)).sum::<f64>()
}

/// A quadrature rule in the log return: each node, with its weight times the payoff there. Multiply by a density and
/// sum to integrate.
pub fn weighted_payoffs(problem: &Problem, profile: &Profile, market: &Lognormal) -> Vec<(f64, f64)> {
    let shocks = Shocks { market, profile };
    let edges = shocks.edges(profile.reach.map(|reach| reach + 1.0), 1.5 * PANEL, std::iter::empty());
    let points = edges.windows(2).flat_map(|ends| panels(ends[0], ends[1], 1));
    points
        .map(|(shock, weight)| (shocks.log_return(shock), weight * market.deviation() * shocks.payoff(problem, shock)))
        .collect()
}

/// The value on any number of assets, without barriers. The sum is divided by that of the likelihood ratios, so a
/// constant payoff is exact.
pub(super) fn by_sobol(problem: &Problem, control: &Control) -> Result<Option<ReferenceValue>> {
    let assets = problem.assets();
    let maturity = problem.terms().maturity;
    let discount = problem.lognormal().discount();
    let covariance = DMatrix::from_fn(assets.len(), assets.len(), |a, b| problem.covariance(a, b) * maturity);
    let loadings = sobol::principal_components(covariance.clone(), 1e-13 * covariance.trace());
    let means = DVector::from_fn(assets.len(), |i, _| assets[i].spot.ln() + assets[i].log_drift() * maturity);
    let mut sampler = sobol::ImportanceSampler::new(&loadings);
    let mut prices = means.clone();
    let add = |point: &[f64], sums: &mut [f64]| {
        let weight = sampler.draw(point);
        prices.copy_from(&means);
        prices.gemv(1.0, &loadings, &sampler.shocks, 1.0);
        prices.apply(|price| *price = price.exp());
        let payoff =
            problem.evaluated(prices.as_slice(), History::starting(prices[0])).map_or(f64::NAN, |found| found.value);
        sums[0] += weight * payoff;
        sums[1] += weight;
        control.check()
    };
    let max_evaluations = MAX_WORK / (assets.len() + problem.formula().map_or(0, |formula| formula.size()));
    let (mean, uncertainty) = sobol::mean(
        sobol::Size { dimensions: loadings.ncols(), terms: 2, max_evaluations },
        RELATIVE_TARGET * problem.scale(),
        add,
        |means| means[0] / means[1],
    )?;
    Ok(Some(ReferenceValue {
        value: discount * mean,
        uncertainty: discount * uncertainty + 1e-8 * problem.scale(),
        method: ReferenceMethod::Sobol,
    }))
}

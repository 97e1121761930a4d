//! A European option on a weighted sum of any number of assets, by conditioning (Choi 2018).
//!
//! Given the other factors, the sum is Σ Fᵢ·gᵢ·exp(aᵢz − aᵢ²/2) in the shock z of the first factor. Here Fᵢ is a
//! weighted forward, aᵢ a loading, and gᵢ the growth from the other factors, which has mean 1. If the sum exceeds K for
//! z > z*, the call's conditional value is Σ Fᵢ·gᵢ·N(aᵢ − z*) − K·N(−z*). That is smooth in the other factors, which
//! are integrated over Sobol points. The put follows by parity.

use super::{ReferenceMethod, ReferenceValue};
use crate::contract::Problem;
use crate::control::Control;
use crate::error::Result;
use crate::numeric::normal::cdf;
use crate::numeric::{bisect, sobol};
use nalgebra::{DMatrix, DVector};

/// The target uncertainty, as a fraction of the problem's scale.
const RELATIVE_TARGET: f64 = 1.2e-6;
/// The most Sobol points, times the assets.
const MAX_WORK: usize = 14_000_000;
/// The normal density is truncated at this many standard deviations.
const REACH: f64 = 9.0;
/// The smallest loading on the first factor that an asset is aimed at, as a fraction of its standard deviation.
const MIN_LOADING: f64 = 0.15;
/// A sum that is not monotone is scanned in this many cells on each side of 0.
const SCAN_CELLS: i32 = 50;
/// A scan costs about this many times as much as Newton's method.
const SCAN_COST: usize = 30;

struct Basket {
    /// Each asset's weight times its forward.
    forwards: DVector<f64>,
    /// Each asset's loading on the first factor, which is integrated exactly, and on each of the others.
    first_loadings: DVector<f64>,
    other_loadings: DMatrix<f64>,
    /// Whether the sum rises with the first factor, whatever the others, so that it crosses the strike once.
    is_monotone: bool,
}

impl Basket {
    fn new(problem: &Problem) -> Option<Self> {
        let terms = problem.terms();
        let assets = problem.assets();
        let weights = problem.weights();
        let kept: Vec<usize> = (0..assets.len()).filter(|i| weights[*i] != 0.0).collect();
        let count = Some(kept.len()).filter(|count| *count > 0)?;
        let maturity = terms.maturity;
        let forwards = DVector::from_fn(count, |i, _| {
            weights[kept[i]] * assets[kept[i]].spot * (assets[kept[i]].carry * maturity).exp()
        });
        let covariance = DMatrix::from_fn(count, count, |a, b| problem.covariance(kept[a], kept[b]) * maturity);
        let along = |mix: &DVector<f64>| {
            Some(&covariance * mix / mix.dot(&(&covariance * mix)).sqrt()).filter(|moves| moves.sum().is_finite())
        };
        // The first factor is the direction in which the sum moves most, adjusted until every term moves the same way.
        let mut wanted = along(&forwards).unwrap_or_else(|| DVector::zeros(count));
        for i in 0..count {
            let sign = forwards[i].signum();
            wanted[i] = sign * (sign * wanted[i]).max(MIN_LOADING * covariance[(i, i)].sqrt());
        }
        let inverse = covariance.clone().pseudo_inverse(1e-12 * covariance.trace()).ok()?;
        let first_loadings = along(&(inverse * wanted))
            .or_else(|| along(&DVector::from_fn(count, |i, _| f64::from(i == covariance.diagonal().imax()))))?;
        let is_monotone = (0..count).all(|i| first_loadings[i] * forwards[i] >= 0.0);

        // The other directions are ranked by how much they move the sum.
        let sizes = DMatrix::from_diagonal(&forwards.abs());
        let min_variance = 1e-13 * (&sizes * &covariance * &sizes).trace();
        let mut other_loadings = sobol::principal_components(
            &sizes * (&covariance - &first_loadings * first_loadings.transpose()) * &sizes,
            min_variance,
        );
        other_loadings.row_iter_mut().zip(&forwards).for_each(|(mut row, forward)| row /= forward.abs());
        Some(Self { forwards, first_loadings, other_loadings, is_monotone })
    }

    /// Fills `intervals` with the ranges of z on which the sum is above the strike. `parts` are its terms at z = 0.
    ///
    /// A monotone sum has one root, found by Newton's method within a bracket. Otherwise a scan brackets each root for
    /// bisection.
    fn in_the_money_intervals(&self, parts: &DVector<f64>, strike: f64, intervals: &mut Vec<(f64, f64)>) {
        let reach = REACH + self.first_loadings.amax();
        // The logarithm of the positive terms over the negative ones, and its slope: nearly a straight line.
        let log_ratio = |shock: f64| {
            let mut sides = [[(-strike).max(0.0), 0.0], [strike.max(0.0), 0.0]];
            for (part, loading) in parts.iter().zip(&self.first_loadings) {
                let term = part.abs() * (loading * shock).exp();
                let side = &mut sides[usize::from(*part < 0.0)];
                *side = [side[0] + term, side[1] + loading * term];
            }
            ((sides[0][0] / sides[1][0]).ln(), sides[0][1] / sides[0][0] - sides[1][1] / sides[1][0])
        };
        intervals.clear();
        if self.is_monotone {
            let mut low = -reach;
            let mut high = reach;
            let mut shock = 0.0;
            while high - low > 1e-9 {
                let (gap, slope) = log_ratio(shock);
                *(if gap > 0.0 { &mut high } else { &mut low }) = shock;
                let newton = shock - gap / slope;
                let last = shock;
                shock = if (low..=high).contains(&newton) { newton } else { low.midpoint(high) };
                // The value is stationary at the root, so the root needs few digits.
                if (shock - last).abs() < 1e-3 && shock == newton {
                    break;
                }
            }
            return intervals.push((shock, f64::INFINITY));
        }
        let is_above = |shock: f64| log_ratio(shock).0 > 0.0;
        let mut start = is_above(-reach).then_some(f64::NEG_INFINITY);
        for [from, to] in (-SCAN_CELLS..SCAN_CELLS)
            .map(|cell| [cell, cell + 1].map(|edge| reach * f64::from(edge) / f64::from(SCAN_CELLS)))
        {
            if is_above(to) != start.is_some() {
                let edge = bisect(from, to, is_above);
                intervals.extend(start.map(|start| (start, edge)));
                start = start.xor(Some(edge));
            }
        }
        intervals.extend(start.map(|start| (start, f64::INFINITY)));
    }
}

pub fn value(problem: &Problem, sign: f64, control: &Control) -> Result<Option<ReferenceValue>> {
    let Some(basket) = Basket::new(problem) else { return Ok(None) };
    let Basket { forwards, first_loadings, other_loadings, .. } = &basket;
    let strike = problem.strike(0);
    let count = forwards.len();
    let convexity = other_loadings.map(|loading| 0.5 * loading * loading).column_sum();
    let mut sampler = sobol::ImportanceSampler::new(other_loadings);
    let mut growths = DVector::zeros(count);
    let mut intervals = Vec::new();
    let mut parts = growths.clone();
    let at_zero = forwards.zip_map(first_loadings, |forward, loading| forward * (-0.5 * loading * loading).exp());
    // The first sum is the call's. Then each asset, and last the strike, has two: its growth where the call is in the
    // money, and its whole growth.
    let add = |point: &[f64], sums: &mut [f64]| {
        let weight = sampler.draw(point);
        growths.copy_from(&convexity);
        growths.gemv(1.0, other_loadings, &sampler.shocks, if other_loadings.ncols() > 0 { -1.0 } else { 0.0 });
        growths.apply(|growth| *growth = growth.exp());
        parts.copy_from(&growths);
        parts.component_mul_assign(&at_zero);
        basket.in_the_money_intervals(&parts, strike, &mut intervals);
        let probability =
            |shift: f64| intervals.iter().map(|(from, to)| cdf(shift - from) - cdf(shift - to)).sum::<f64>();
        let legs = (0..count).map(|i| (forwards[i], growths[i], first_loadings[i])).chain([(-strike, 1.0, 0.0)]);
        let (call, leg_sums) = sums.split_at_mut(1);
        for ((forward, growth, loading), sums) in legs.zip(leg_sums.chunks_mut(2)) {
            let in_the_money = weight * growth * probability(loading);
            call[0] += forward * in_the_money;
            sums[0] += in_the_money;
            sums[1] += weight * growth;
        }
        control.check()
    };
    // Control variates: each whole growth has the known mean 1, so its sampling error is taken out.
    let with_control_variates = |means: &[f64]| {
        let legs = forwards.iter().copied().chain([-strike]).zip(means[1..].chunks(2));
        means[0] - legs.map(|(forward, means)| forward * means[0] * (1.0 - 1.0 / means[1])).sum::<f64>()
    };
    let discount = problem.lognormal().discount();
    let max_evaluations = MAX_WORK / count / if basket.is_monotone { 1 } else { SCAN_COST };
    let (call, uncertainty) = sobol::mean(
        sobol::Size { dimensions: other_loadings.ncols(), terms: 3 + 2 * count, max_evaluations },
        RELATIVE_TARGET * problem.scale() / discount,
        add,
        with_control_variates,
    )?;
    let value = if sign > 0.0 { call } else { call - forwards.sum() + strike };
    Ok(Some(ReferenceValue {
        value: discount * value.max(0.0),
        uncertainty: discount * uncertainty + 1e-8 * problem.scale(),
        method: ReferenceMethod::Sobol,
    }))
}

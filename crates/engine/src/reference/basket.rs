//! A European option on a weighted sum of any number of assets. One direction is integrated exactly, which leaves a
//! smooth function of the others for Sobol points (Choi 2018).

use super::{ReferenceMethod, ReferenceValue};
use crate::contract::Problem;
use crate::control::Control;
use crate::error::Result;
use crate::numeric::normal::cdf;
use crate::numeric::{crossing, sobol};
use nalgebra::{DMatrix, DVector};

/// The uncertainty that is aimed at, as a share of the problem's scale.
const TARGET: f64 = 1.2e-6;
/// Points times assets.
const MOST_WORK: usize = 14_000_000;
/// Standard deviations that hold all of a normal distribution.
const REACH: f64 = 9.0;
/// The least share of its own deviation that an asset is given along the exact direction.
const LEAST_LOADING: f64 = 0.15;

struct Basket {
    /// Each asset's weight times its forward.
    forwards: DVector<f64>,
    /// Each asset's log move for a unit shock in the exact direction, and in each of the others.
    exact: DVector<f64>,
    others: DMatrix<f64>,
    /// Whether the sum rises along the exact direction, whatever the others.
    is_rising: bool,
}

impl Basket {
    fn new(problem: &Problem) -> Option<Self> {
        let (terms, assets, weights) = (problem.terms(), problem.assets(), problem.weights());
        let kept: Vec<usize> = (0..assets.len()).filter(|at| weights[*at] != 0.0).collect();
        let (count, maturity) = (Some(kept.len()).filter(|count| *count > 0)?, terms.maturity);
        let forwards = DVector::from_fn(count, |at, _| {
            weights[kept[at]] * assets[kept[at]].spot * (assets[kept[at]].carry * maturity).exp()
        });
        let covariance = DMatrix::from_fn(count, count, |a, b| problem.covariance(kept[a], kept[b]) * maturity);
        let along = |mix: &DVector<f64>| {
            Some(&covariance * mix / mix.dot(&(&covariance * mix)).sqrt()).filter(|moves| moves.sum().is_finite())
        };
        // The direction in which the sum moves most, turned until every asset pulls the same way.
        let mut wanted = along(&forwards).unwrap_or_else(|| DVector::zeros(count));
        for at in 0..count {
            let sign = forwards[at].signum();
            wanted[at] = sign * (sign * wanted[at]).max(LEAST_LOADING * covariance[(at, at)].sqrt());
        }
        let inverse = covariance.clone().pseudo_inverse(1e-12 * covariance.trace()).ok()?;
        let exact = along(&(inverse * wanted))
            .or_else(|| along(&DVector::from_fn(count, |at, _| f64::from(at == covariance.diagonal().imax()))))?;
        let is_rising = (0..count).all(|at| exact[at] * forwards[at] >= 0.0);

        // The other directions are ranked by how much they move the sum.
        let sizes = DMatrix::from_diagonal(&forwards.abs());
        let least = 1e-13 * (&sizes * &covariance * &sizes).trace();
        let mut others = sobol::principal(&sizes * (&covariance - &exact * exact.transpose()) * &sizes, least);
        others.row_iter_mut().zip(&forwards).for_each(|(mut row, forward)| row /= forward.abs());
        Some(Self { forwards, exact, others, is_rising })
    }

    /// The stretches of the exact direction's shock on which the sum is above the strike. `parts` are its terms at 0.
    fn above(&self, parts: &DVector<f64>, strike: f64, stretches: &mut Vec<(f64, f64)>) {
        let reach = REACH + self.exact.amax();
        // The logarithm of the positive terms over the negative ones, and its slope: nearly a straight line.
        let balance = |shock: f64| {
            let mut sides = [[(-strike).max(0.0), 0.0], [strike.max(0.0), 0.0]];
            for (part, loading) in parts.iter().zip(&self.exact) {
                let (term, side) = (part.abs() * (loading * shock).exp(), &mut sides[usize::from(*part < 0.0)]);
                *side = [side[0] + term, side[1] + loading * term];
            }
            ((sides[0][0] / sides[1][0]).ln(), sides[0][1] / sides[0][0] - sides[1][1] / sides[1][0])
        };
        stretches.clear();
        if self.is_rising {
            let (mut low, mut high, mut shock) = (-reach, reach, 0.0);
            while high - low > 1e-9 {
                let (gap, slope) = balance(shock);
                *(if gap > 0.0 { &mut high } else { &mut low }) = shock;
                let (newton, last) = (shock - gap / slope, shock);
                shock = if (low..=high).contains(&newton) { newton } else { low.midpoint(high) };
                // The value is level at the root, so the root needs few digits.
                if (shock - last).abs() < 1e-3 && shock == newton {
                    break;
                }
            }
            return stretches.push((shock, f64::INFINITY));
        }
        let is_above = |shock: f64| balance(shock).0 > 0.0;
        let mut start = is_above(-reach).then_some(f64::NEG_INFINITY);
        for [from, to] in (-50..50).map(|cell| [cell, cell + 1].map(|edge| reach * f64::from(edge) / 50.0)) {
            if is_above(to) != start.is_some() {
                let edge = crossing(from, to, is_above);
                stretches.extend(start.map(|start| (start, edge)));
                start = start.xor(Some(edge));
            }
        }
        stretches.extend(start.map(|start| (start, f64::INFINITY)));
    }
}

pub fn value(problem: &Problem, sign: f64, control: &Control) -> Result<Option<ReferenceValue>> {
    let Some(basket) = Basket::new(problem) else { return Ok(None) };
    let (Basket { forwards, exact, others, .. }, strike) = (&basket, problem.strike(0));
    let (count, convexity) = (forwards.len(), others.map(|loading| 0.5 * loading * loading).column_sum());
    let (mut drawn, mut growths, mut stretches) = (sobol::Widened::new(others), DVector::zeros(count), Vec::new());
    let (mut parts, at_zero) =
        (growths.clone(), forwards.zip_map(exact, |forward, loading| forward * (-0.5 * loading * loading).exp()));
    // The first sum is the call's. Then each asset, and last the strike, has that of its paid share and of its whole.
    let add = |point: &[f64], sums: &mut [f64]| {
        let weight = drawn.draw(point);
        growths.copy_from(&convexity);
        growths.gemv(1.0, others, &drawn.shocks, if others.ncols() > 0 { -1.0 } else { 0.0 });
        growths.apply(|growth| *growth = growth.exp());
        parts.copy_from(&growths);
        parts.component_mul_assign(&at_zero);
        basket.above(&parts, strike, &mut stretches);
        let chance = |shift: f64| stretches.iter().map(|(from, to)| cdf(shift - from) - cdf(shift - to)).sum::<f64>();
        let legs = (0..count).map(|at| (forwards[at], growths[at], exact[at])).chain([(-strike, 1.0, 0.0)]);
        let (call, shares) = sums.split_at_mut(1);
        for ((forward, growth, loading), sums) in legs.zip(shares.chunks_mut(2)) {
            let paid = weight * growth * chance(loading);
            (call[0], sums[0], sums[1]) = (call[0] + forward * paid, sums[0] + paid, sums[1] + weight * growth);
        }
        control.check()
    };
    // Each whole is known to be 1, so what the points get wrong in it is hedged away.
    let hedged = |means: &[f64]| {
        let legs = forwards.iter().copied().chain([-strike]).zip(means[1..].chunks(2));
        means[0] - legs.map(|(forward, means)| forward * means[0] * (1.0 - 1.0 / means[1])).sum::<f64>()
    };
    let (discount, most) = (problem.lognormal().discount(), MOST_WORK / count / if basket.is_rising { 1 } else { 30 });
    let (call, spread) =
        sobol::mean([others.ncols(), 3 + 2 * count, most], TARGET * problem.scale() / discount, add, hedged)?;
    let value = if sign > 0.0 { call } else { call - forwards.sum() + strike };
    Ok(Some(ReferenceValue {
        value: discount * value.max(0.0),
        uncertainty: discount * spread + 1e-8 * problem.scale(),
        method: ReferenceMethod::Sobol,
    }))
}

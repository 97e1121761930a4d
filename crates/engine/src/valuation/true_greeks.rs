//! The Greeks of the true price, by five-point differences.

use super::Quantity;
use super::tree_greeks::pde_theta;
use crate::contract::formula::Kink;
use crate::contract::{Exercise, Problem};
use crate::error::Result;
use crate::reference::{ReferenceMethod, ReferenceValue};

/// The summed absolute weights of the five-point stencils for the first and the second derivative, which multiply the
/// prices' own uncertainty. The second is 16/3, rounded up.
const FIRST_STENCIL_WEIGHT: f64 = 1.5;
const SECOND_STENCIL_WEIGHT: f64 = 5.4;

/// A Greek of a true price, by differences of fourth order. Their gap from those of second order, and the prices' own
/// uncertainties, give its uncertainty.
pub(super) fn by_differences(
    problem: &Problem,
    greek: Quantity,
    price: ReferenceValue,
    value: impl Fn(&Problem) -> Result<ReferenceValue>,
) -> Result<ReferenceValue> {
    if problem.is_knocked_out() {
        return Ok(ReferenceValue { value: 0.0, ..price });
    }
    let problem = &problem.after_knock_ins()?;
    let market = problem.lognormal();
    let spot = problem.terms().spot[0];
    // In standard deviations. A grid's price is too rough for a short step.
    let stride = match price.method {
        ReferenceMethod::FiniteDifferences => 0.04,
        ReferenceMethod::IntegralEquation => 0.01,
        _ => 0.003,
    };
    let is_american = problem.terms().exercise == Exercise::American;
    let is_touched = |kink: &Kink| is_american && (kink.jumps || problem.formula().is_some());
    let touch = problem.kinks().into_iter().filter(is_touched).map(|kink| kink.price);
    let kinks = problem.barriers().iter().map(|barrier| barrier.level).chain(touch).filter(|level| *level != spot);
    let room = kinks.map(|level| (level - spot).abs() / 3.0);
    // Near the exercise boundary the PDE gives theta as a small difference of large terms, so there time itself is moved.
    let soonest = problem.dividends().iter().map(|dividend| dividend.time).fold(market.maturity, f64::min);
    let moves_time = greek == Quantity::Theta && is_american && soonest > 0.0;
    let bump = match greek {
        Quantity::Theta if moves_time => (stride * market.maturity).min(soonest / 3.0),
        Quantity::Vega => 0.5 * stride * market.vol,
        Quantity::Rho => 0.25 * stride * market.deviation().min(1.0) / market.maturity,
        _ => room.fold(stride * market.spot * market.deviation().min(1.0), f64::min),
    };
    let at = |by: f64| {
        value(&problem.with(|terms| match greek {
            Quantity::Theta if moves_time => {
                terms.maturity -= by * bump;
                terms.dividends.iter_mut().for_each(|dividend| dividend.time = (dividend.time - by * bump).max(0.0));
            }
            Quantity::Vega => terms.vol[0] += by * bump,
            Quantity::Rho => terms.rate += by * bump,
            _ => terms.spot[0] += by * bump,
        })?)
    };
    let prices = [at(-2.0)?, at(-1.0)?, price, at(1.0)?, at(2.0)?];
    let noise = prices.iter().map(|price| price.uncertainty).fold(4.0 * f64::EPSILON * problem.scale(), f64::max);
    let [far_low, low, middle, high, far_high] = prices.map(|price| price.value);
    let slope = (high - low) / (2.0 * bump);
    let curvature = (high + low - 2.0 * middle) / (bump * bump);
    let first = (4.0 * slope - (far_high - far_low) / (4.0 * bump)) / 3.0;
    let second = (4.0 * curvature - (far_high + far_low - 2.0 * middle) / (4.0 * bump * bump)) / 3.0;
    // Without early exercise the price is smooth, and the next order takes off nearly all of that gap.
    let share = if problem.is_european() { stride } else { 2.0 };
    let uncertainties = [
        share * (first - slope).abs() + FIRST_STENCIL_WEIGHT * noise / bump,
        share * (second - curvature).abs() + SECOND_STENCIL_WEIGHT * noise / (bump * bump),
    ];
    let variance = market.vol.powi(2);
    let (value, uncertainty) = match greek {
        Quantity::Gamma => (second, uncertainties[1]),
        Quantity::Theta if !moves_time => {
            let risky = problem.risky_spot();
            let growth = market.carry.abs() * risky + market.rate.abs() * (spot - risky);
            (
                pde_theta(problem, variance, middle, first, second),
                growth * uncertainties[0] + 0.5 * variance * risky.powi(2) * uncertainties[1],
            )
        }
        _ => (first, uncertainties[0]),
    };
    Ok(ReferenceValue { value, uncertainty, ..price })
}

//! Sensitivities, read off the top of a tree or taken by central differences.
//!
//! Delta is the slope across layer 1, and gamma the change of slope across layer 2 over half its width (Hull 2018, chapter 21).

use super::single::{Wanted, needs_no_tree, root_layers, unextrapolated};
use super::{Method, Quantity};
use crate::contract::formula::Kink;
use crate::contract::{Exercise, Problem};
use crate::control::Control;
use crate::error::{Result, refuse};
use crate::lattice::{DiscretizedOption, Lattice};
use crate::reference::{ReferenceMethod, ReferenceValue};
use crate::scheme::valid_from;

/// The relative change of the volatility for a tree's vega. Its rho moves the rate by a tenth of this.
const BUMP: f64 = 1e-4;
/// The summed absolute weights of the five-point stencils for the first and the second derivative, which multiply the
/// prices' own uncertainty. The second is 16/3, rounded up.
const FIRST_STENCIL_WEIGHT: f64 = 1.5;
const SECOND_STENCIL_WEIGHT: f64 = 5.4;

/// A refusal says why this tree has no such Greek.
pub(super) fn on_tree(
    problem: &Problem,
    method: &Method,
    greek: Quantity,
    steps: usize,
    control: &Control,
) -> Result<f64> {
    if problem.is_knocked_out() {
        return Ok(0.0);
    }
    if !problem.is_single_asset() || needs_no_tree(problem, method) {
        refuse!("greeks", "Greeks need one asset, with a vol and a maturity above 0");
    }
    if greek == Quantity::Vega && !method.scheme.has_limit() {
        refuse!("greeks", "{method} has no vega: its factors ignore the vol");
    }
    if matches!(greek, Quantity::Vega | Quantity::Rho) {
        return slope(problem, greek, |bumped| unextrapolated(bumped, method, steps, control));
    }
    if problem.has_path_payoff() {
        return delta_along_paths(problem, method, greek, steps, control);
    }
    if steps < 2 && greek != Quantity::Delta {
        refuse!("steps", "{greek} needs two layers; use 2 steps or more");
    }
    let option = DiscretizedOption::new(problem, &method.scheme, steps)?;
    // The value has a kink at a barrier, so a difference taken across one is no derivative.
    let layers = if greek == Quantity::Delta { 1 } else { 2 };
    let clear = |option: &DiscretizedOption| {
        problem.barriers().iter().all(|barrier| (1..=layers).all(|layer| option.touching(layer, barrier).is_empty()))
    };
    if !clear(&option) {
        let enough = valid_from(steps, |count| {
            DiscretizedOption::new(problem, &method.scheme, count).is_ok_and(|option| clear(&option))
        });
        let way_out = enough.map_or("no step count is enough".into(), |count| format!("use {count} steps or more"));
        refuse!("steps", "the nodes that give {greek} at {steps} steps reach the barrier; {way_out}");
    }
    let top = root_layers(&option, method, Wanted::Greeks, control)?.layers;
    // The change of today's spot that would part two nodes so far.
    let apart = |layer: usize, low: usize, high: usize| {
        let scale = option.unpaid(0).scale / problem.dividends().stretch(0.0, option.paid_before(layer));
        scale
            * (option.tree.price(layer, high * option.tree.step.span())
                - option.tree.price(layer, low * option.tree.step.span()))
    };
    let slope_at = |layer: usize, node: usize| (top[layer][node + 1] - top[layer][node]) / apart(layer, node, node + 1);
    let gamma = || (slope_at(2, 1) - slope_at(2, 0)) / (0.5 * apart(2, 0, 2));
    let own_variance = option.tree.step.log_variance() / option.tree.step_length();
    let variance = if method.scheme.has_limit() { option.market.vol.powi(2) } else { own_variance };
    Ok(match greek {
        Quantity::Delta => slope_at(1, 0),
        Quantity::Gamma => gamma(),
        _ => {
            theta_in_time(&option, &top).unwrap_or_else(|| theta(problem, variance, top[0][0], slope_at(1, 0), gamma()))
        }
    })
}

/// Delta of a payoff of the path. A node's children differ in their past too, so this moves the spot itself, and the start of the path with it.
fn delta_along_paths(
    problem: &Problem,
    method: &Method,
    greek: Quantity,
    steps: usize,
    control: &Control,
) -> Result<f64> {
    if greek != Quantity::Delta {
        let name = problem.payoff_name();
        refuse!("greeks", "{name} has no one gamma or theta: they depend on what is held fixed of the path so far");
    }
    let spot = problem.terms().spot[0];
    let stride = DiscretizedOption::new(problem, &method.scheme, steps)?.tree.step.stride();
    let spots = [-stride, stride].map(|by| spot + problem.risky_spot() * by.exp_m1());
    if problem.barriers().iter().any(|barrier| spots.iter().any(|spot| barrier.touched_by(*spot))) {
        refuse!("steps", "the spots that give delta at {steps} steps reach the barrier; use more steps");
    }
    let at = |spot: f64| unextrapolated(&problem.with(|terms| terms.spot[0] = spot)?, method, steps, control);
    Ok((at(spots[1])? - at(spots[0])?) / (spots[1] - spots[0]))
}

/// Theta as the change over two steps at an unchanged spot, read from the parabola through layer 2. Where the value is
/// smooth and the layer spans the spot, this escapes the bias that delta and gamma have from lying ahead in time.
fn theta_in_time(option: &DiscretizedOption, top: &[[f64; 3]; 3]) -> Option<f64> {
    let elapsed = 2.0 * option.tree.step_length();
    let accrued = option.unpaid(0).escrow * (option.market.rate * elapsed).exp_m1();
    let offset = ((-accrued / option.problem.risky_spot()).ln_1p() - 2.0 * option.tree.step.ln_centre())
        / (2.0 * option.tree.step.stride());
    let [low, middle, high] = top[2];
    let later = middle + 0.5 * offset * (high - low + offset * (high - 2.0 * middle + low));
    (option.problem.is_terminal_sum() && offset.abs() <= 1.0).then_some((later - top[0][0]) / elapsed)
}

/// Θ = rV − bSΔ − ½σ²S²Γ, from the Black-Scholes PDE, since the middle node of layer 2 is at the spot only if ud = 1.
fn theta(problem: &Problem, variance: f64, value: f64, delta: f64, gamma: f64) -> f64 {
    let market = problem.lognormal();
    let terms = problem.terms();
    let may_exercise = terms.exercise == Exercise::American && problem.knock_ins().next().is_none();
    let payoff = problem.payoff(&terms.spot);
    if may_exercise && payoff > problem.lower_bound() && value <= payoff + 1e-12 * problem.scale() {
        return 0.0;
    }
    let risky = problem.risky_spot();
    let growth = market.carry * risky + market.rate * problem.dividends().unpaid(0.0).escrow;
    market.rate * value - growth * delta - 0.5 * variance * risky.powi(2) * gamma
}

/// Vega or rho of a tree, by a central difference.
fn slope(problem: &Problem, greek: Quantity, value: impl Fn(&Problem) -> Result<f64>) -> Result<f64> {
    let vega = greek == Quantity::Vega;
    let bump = if vega { BUMP * problem.assets()[0].vol } else { 0.1 * BUMP };
    let at = |by: f64| value(&problem.with(|terms| *(if vega { &mut terms.vol[0] } else { &mut terms.rate }) += by)?);
    Ok((at(bump)? - at(-bump)?) / (2.0 * bump))
}

/// A Greek of a true price, by differences of fourth order. Their gap from those of second order, and the prices' own
/// uncertainties, give its uncertainty.
pub(super) fn by_differences(
    problem: &Problem,
    greek: Quantity,
    price: ReferenceValue,
    value: impl Fn(&Problem) -> Result<ReferenceValue>,
) -> Result<ReferenceValue> {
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
    let bump = match greek {
        Quantity::Vega => 0.5 * stride * market.vol,
        Quantity::Rho => 0.25 * stride * market.deviation().min(1.0) / market.maturity,
        _ => room.fold(stride * market.spot * market.deviation().min(1.0), f64::min),
    };
    let at = |by: f64| {
        value(&problem.with(|terms| match greek {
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
        Quantity::Theta => {
            let risky = problem.risky_spot();
            let growth = market.carry.abs() * risky + market.rate.abs() * (spot - risky);
            (
                theta(problem, variance, middle, first, second),
                growth * uncertainties[0] + 0.5 * variance * risky.powi(2) * uncertainties[1],
            )
        }
        _ => (first, uncertainties[0]),
    };
    Ok(ReferenceValue { value, uncertainty, ..price })
}

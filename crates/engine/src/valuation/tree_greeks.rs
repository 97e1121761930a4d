//! A tree's Greeks, read off the top of a tree or taken by central differences.
//!
//! Delta is the slope across layer 1, and gamma the change of slope across layer 2 over half its width (Hull 2018, chapter 21).

use super::single::{Wanted, needs_no_tree, root_layers, unextrapolated};
use super::{Method, Quantity};
use crate::contract::{Exercise, Problem, Shape, Terms};
use crate::control::Control;
use crate::error::{Result, refuse};
use crate::lattice::{DiscretizedOption, Lattice};
use crate::scheme::valid_from;

/// The relative change of the volatility for a tree's vega. Its rho moves the rate by a tenth of this.
const BUMP: f64 = 1e-4;
/// A theta smaller than this share of the PDE's diffusion term has lost most of its digits to cancellation.
const ILL_CONDITIONED: f64 = 0.2;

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
    let problem = &problem.after_knock_ins()?;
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
    let is_exercised = |(layer, node): (usize, usize)| {
        let intrinsic = option.payoff(layer, node * option.tree.step.span());
        let is_allowed = layer < option.tree.steps && problem.allows_exercise(layer, option.tree.steps);
        is_allowed && intrinsic > problem.lower_bound() && top[layer][node] <= intrinsic + 1e-12 * problem.scale()
    };
    // The layers after a dividend do not show the exercise that came before it.
    let has_dividend = pays_dividend_before(&option, 2);
    if has_dividend && may_exercise_today(problem) && is_exercised((0, 0)) {
        return Ok(of_payoff(problem, greek));
    }
    let is_hidden = has_dividend && !pays_dividend_before(&option, 1) && [(1, 0), (1, 1)].into_iter().any(is_exercised);
    let (delta, gamma) = match greek {
        Quantity::Delta => return Ok(slope_at(1, 0)),
        _ if is_hidden => at_todays_spots(&option, method, top[0][0], control)?,
        _ => (slope_at(1, 0), gamma()),
    };
    if greek == Quantity::Gamma {
        return Ok(gamma);
    }
    if let Some(theta) = theta_in_time(&option, &top) {
        return Ok(theta);
    }
    let theta = pde_theta(problem, variance, top[0][0], delta, gamma);
    // Towards the exercise boundary theta falls to 0 as the difference of large terms, which gamma's own error swamps.
    let diffusion = 0.5 * variance * problem.risky_spot().powi(2) * gamma.abs();
    let is_near_boundary =
        theta > -ILL_CONDITIONED * diffusion || [(1, 0), (1, 1), (2, 0), (2, 2)].into_iter().any(is_exercised);
    if may_exercise_today(problem) && !is_exercised((0, 0)) && is_near_boundary && !has_dividend {
        return theta_by_maturity(&option, method, top[0][0], control);
    }
    Ok(theta)
}

/// The delta, gamma or theta of an option that is exercised today.
fn of_payoff(problem: &Problem, greek: Quantity) -> f64 {
    let spot = problem.terms().spot[0];
    let bump = BUMP * spot;
    let [low, middle, high] = [-bump, 0.0, bump].map(|by| problem.payoff(&[spot + by]));
    match (greek, problem.shape()) {
        (Quantity::Delta, Shape::Vanilla { sign, .. }) => sign,
        (Quantity::Delta, Shape::Formula) => (high - low) / (2.0 * bump),
        (Quantity::Gamma, Shape::Formula) => (high + low - 2.0 * middle) / (bump * bump),
        _ => 0.0,
    }
}

fn may_exercise_today(problem: &Problem) -> bool {
    problem.terms().exercise == Exercise::American && problem.knock_ins().next().is_none()
}

fn pays_dividend_before(option: &DiscretizedOption, layer: usize) -> bool {
    option.problem.dividends().iter().any(|dividend| !dividend.is_unpaid(option.paid_before(layer)))
}

/// The price of changed terms on a tree with the same step, which keeps the nodes where they are against the strike.
fn with_same_step(
    option: &DiscretizedOption,
    steps: usize,
    change: impl FnOnce(&mut Terms),
    method: &Method,
    control: &Control,
) -> Result<f64> {
    let changed = DiscretizedOption::with_step(&option.problem.with(change)?, option.tree.step, steps);
    Ok(root_layers(&changed, method, Wanted::Price, control)?.price())
}

/// Delta and gamma from the trees that start today one node above and below the spot (Pelsser and Vorst 1994).
fn at_todays_spots(option: &DiscretizedOption, method: &Method, value: f64, control: &Control) -> Result<(f64, f64)> {
    let DiscretizedOption { problem, tree, .. } = option;
    let spot = problem.terms().spot[0];
    let [below, above] = [-1.0, 1.0].map(|side| problem.risky_spot() * (side * tree.step.spacing()).exp_m1());
    if problem.barriers().iter().any(|barrier| barrier.touched_by(spot + below) || barrier.touched_by(spot + above)) {
        refuse!(
            "steps",
            "the spots that give delta and gamma at {} steps reach the barrier; use more steps",
            tree.steps
        );
    }
    let slope = |by: f64| -> Result<f64> {
        Ok((with_same_step(option, tree.steps, |terms| terms.spot[0] += by, method, control)? - value) / by)
    };
    let lower = slope(below)?;
    let upper = slope(above)?;
    Ok(((above * lower - below * upper) / (above - below), 2.0 * (upper - lower) / (above - below)))
}

/// Theta from the trees that start two steps earlier and later at the same spot. An American option on such a tree only gains
/// from more steps, so without dividends this is never positive.
fn theta_by_maturity(option: &DiscretizedOption, method: &Method, value: f64, control: &Control) -> Result<f64> {
    let shift = 2.0 * option.tree.step_length();
    let starting = |earlier: f64, steps: usize| {
        let change = |terms: &mut Terms| {
            terms.dividends.retain(|dividend| dividend.amount > 0.0);
            terms.maturity += earlier;
            terms.dividends.iter_mut().for_each(|dividend| dividend.time = (dividend.time + earlier).max(0.0));
        };
        with_same_step(option, steps, change, method, control)
    };
    let earlier = starting(shift, option.tree.steps + 2)?;
    if option.tree.steps <= 2 {
        return Ok((value - earlier) / shift);
    }
    Ok((starting(-shift, option.tree.steps - 2)? - earlier) / (2.0 * shift))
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
    // A tree that is centred on a far strike reads the parabola too far from its nodes, at any count.
    let is_centred_nearby =
        option.tree.total_drift().abs() <= 3.0 * (option.tree.step.log_variance() * option.tree.steps as f64).sqrt();
    (option.problem.is_terminal_sum() && offset.abs() <= 1.0 && is_centred_nearby)
        .then_some((later - top[0][0]) / elapsed)
}

/// Θ = rV − bSΔ − ½σ²S²Γ, from the Black-Scholes PDE, since the middle node of layer 2 is at the spot only if ud = 1.
pub(super) fn pde_theta(problem: &Problem, variance: f64, value: f64, delta: f64, gamma: f64) -> f64 {
    let market = problem.lognormal();
    let terms = problem.terms();
    let payoff = problem.payoff(&terms.spot);
    if may_exercise_today(problem) && payoff > problem.lower_bound() && value <= payoff + 1e-12 * problem.scale() {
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

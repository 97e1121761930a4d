//! The five causes of a European error, from one step and with no tree.
//!
//! Four come from replacing the model's law by the tree's, a cumulant at a time. The fifth is the difference between a
//! sum over nodes and an integral, at the payoff's kink or jump (Euler 1738; Maclaurin 1742).

use super::law::{Cumulants, DERIVATIVES, HIGHEST_CUMULANT, Law};
use super::{Basis, Budget, Cause};
use crate::engine::contract::Shape;
use crate::engine::lattice::Tree;
use crate::engine::numeric::snapped;
use crate::engine::scheme::Step;
use std::f64::consts::{FRAC_PI_2, PI, TAU};

/// The Bernoulli numbers, each over its index's factorial.
const BERNOULLI: [f64; DERIVATIVES + 1] =
    [1.0, -0.5, 1.0 / 12.0, 0.0, -1.0 / 720.0, 0.0, 1.0 / 30_240.0, 0.0, -1.0 / 1_209_600.0, 0.0, 1.0 / 47_900_160.0];
/// With a smaller variance of the number of up moves, as below ten even-handed steps, the series is only a guide.
const LEAST_VARIANCE: f64 = 2.4;

/// Of one log move.
fn cumulants(step: &Step) -> Cumulants {
    let moment = |order: usize| step.p * step.q.powi(order as i32) + step.q * (-step.p).powi(order as i32);
    let (moments, mut cumulants): (Cumulants, Cumulants) = (std::array::from_fn(moment), Default::default());
    for order in 2..=HIGHEST_CUMULANT {
        let (mut choose, mut cumulant) = (1.0, moments[order]);
        for lower in 2..order - 1 {
            choose *= (order + 1 - lower) as f64 / (lower - 1) as f64;
            cumulant -= choose * cumulants[lower] * moments[order - lower];
        }
        cumulants[order] = cumulant;
    }
    std::array::from_fn(|order| cumulants[order] * step.spacing().powi(order as i32))
}

/// The Bernoulli polynomial of this degree, over the degree's factorial.
fn bernoulli(degree: usize, at: f64) -> f64 {
    (0..=degree).fold(0.0, |sum, index| sum * at / (degree + 1 - index) as f64 + BERNOULLI[index])
}

/// Its mean over a normal shift of this variance, which damps each term of its Fourier series.
fn blurred_bernoulli(degree: usize, at: f64, variance: f64) -> f64 {
    let term = |wave: f64| {
        (-2.0 * (PI * wave).powi(2) * variance).exp() * (TAU * wave * at - FRAC_PI_2 * degree as f64).cos()
            / (TAU * wave).powi(degree as i32)
    };
    -2.0 * (1..=8).map(f64::from).map(term).sum::<f64>()
}

/// `is_smoothed` makes the last step the model's own.
pub(super) fn budget(tree: &Tree, is_smoothed: bool) -> Budget {
    let (market, step, shape, cash) = (&tree.market, &tree.step, tree.problem.shape(), tree.problem.terms().cash);
    let (layers, length) = (tree.steps - usize::from(is_smoothed), tree.step_length());
    let last_step = if is_smoothed { length } else { 0.0 };
    let mut own = cumulants(step).map(|cumulant| layers as f64 * cumulant);
    own[2] += market.vol.powi(2) * last_step;
    let mut model = Cumulants::default();
    model[2] = market.deviation().powi(2);
    // What is exact by construction must come out as 0, and not as rounding.
    if (own[2] / model[2] - 1.0).abs() < 1e-13 {
        own[2] = model[2];
    }
    let forward = market.carry * market.maturity;
    let growth = if step.grows_at(market.carry * length) {
        forward
    } else {
        layers as f64 * step.ln_growth() + market.carry * last_step
    };

    let laws = [
        (forward, &model, 2),
        (growth, &model, 2),
        (growth, &own, 2),
        (growth, &own, 3),
        (growth, &own, HIGHEST_CUMULANT),
    ]
    .map(|(log_forward, cumulants, highest)| Law::new(market, log_forward, cumulants, highest));
    let values = laws.each_ref().map(|law| law.value(market, shape, cash));
    let is_guide = tree.steps as f64 * step.p * step.q < LEAST_VARIANCE;
    let mut budget = Budget::empty(if is_guide { Basis::FewSteps } else { Basis::Series });
    for (cause, pair) in
        [Cause::Forward, Cause::Variance, Cause::Skewness, Cause::Kurtosis].into_iter().zip(values.windows(2))
    {
        budget.set(cause, pair[1] - pair[0]);
    }

    let strike = (market.strike / market.spot).ln() - market.log_drift() * last_step;
    // A path that ends on the strike was, before a smoothed step, this share of the way there from the mean.
    let share = 1.0 - market.vol.powi(2) * last_step / own[2];
    let strike = strike + (1.0 - share) * (tree.log_move(layers, step.p * layers as f64) - strike);
    let position =
        snapped((strike - tree.log_move(layers, 0.5 * layers as f64)) / step.spacing() + 0.5 * layers as f64);
    let (gap, blur) = (position.ceil() - position, share * market.vol.powi(2) * last_step / step.spacing().powi(2));
    let density = laws[4].at_strike();
    // The derivatives of the payoff times the density, on the paying side and with the sum's sign.
    let derivative = |order: usize| match shape {
        Shape::Vanilla { .. } => {
            let mut choose = 1.0;
            let terms = (1..=order).map(|taken| {
                choose *= (order + 1 - taken) as f64 / taken as f64;
                choose * density[order - taken]
            });
            -market.strike * terms.sum::<f64>()
        }
        Shape::Digital { sign } => -sign * cash * density[order],
        Shape::Cash => 0.0,
    };
    let term = |degree: usize| {
        let polynomial = if is_smoothed { blurred_bernoulli(degree, gap, blur) } else { bernoulli(degree, gap) };
        (step.spacing() / share).powi(degree as i32) * polynomial * derivative(degree - 1)
    };
    budget.set(Cause::Strike, market.discount() * (1..=DERIVATIVES).map(term).sum::<f64>());
    budget
}

//! The five causes of a European error, from one step and with no tree.
//!
//! Four come from replacing the model's law by the tree's, a cumulant at a time. The fifth is the difference between a
//! sum over nodes and an integral, at the payoff's kink or jump (Euler 1738; Maclaurin 1742).

use super::law::{Cumulants, DERIVATIVES, HIGHEST_CUMULANT, Law};
use super::{Basis, Budget, Cause};
use crate::contract::Shape;
use crate::contract::formula::Kink;
use crate::lattice::DiscretizedOption;
use crate::numeric::snapped;
use crate::reference::typed;
use crate::scheme::{Branch, Step};
use std::f64::consts::{FRAC_PI_2, PI, TAU};

/// The Bernoulli numbers, each over its index's factorial.
const BERNOULLI: [f64; DERIVATIVES + 1] =
    [1.0, -0.5, 1.0 / 12.0, 0.0, -1.0 / 720.0, 0.0, 1.0 / 30_240.0, 0.0, -1.0 / 1_209_600.0, 0.0, 1.0 / 47_900_160.0];
/// With a smaller variance of the number of up moves, as below ten even-handed steps, the series is only a guide.
const LEAST_VARIANCE: f64 = 2.4;

/// Of one log move.
fn cumulants(step: &Step) -> Cumulants {
    // A branch's distance from the mean, as a sum in which nothing cancels for two branches.
    let offset = |own: Branch| {
        step.branches().map(|other| other.probability * (own.rise as f64 - other.rise as f64)).sum::<f64>()
    };
    let moment =
        |order: usize| step.branches().map(|own| own.probability * offset(own).powi(order as i32)).sum::<f64>();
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
pub(super) fn budget(option: &DiscretizedOption, is_smoothed: bool) -> Budget {
    let (market, step, shape, cash) =
        (&option.market, &option.tree.step, option.problem.shape(), option.problem.terms().cash);
    let (layers, length) = (option.tree.steps - usize::from(is_smoothed), option.tree.step_length());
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
    let values = match option.problem.profile() {
        Some(profile) => {
            let paid = typed::weighted_payoffs(&option.problem, profile, market);
            let value =
                |law: &Law| paid.iter().map(|(log_return, paid)| paid * law.density::<1>(*log_return)[0]).sum::<f64>();
            laws.each_ref().map(|law| market.discount() * value(law))
        }
        None => laws.each_ref().map(|law| law.value(market, shape, cash)),
    };
    let is_guide = option.tree.steps as f64 * step.rise_variance() / (step.span() as f64).powi(2) < LEAST_VARIANCE;
    let mut budget = Budget::empty(if is_guide { Basis::FewSteps } else { Basis::Series });
    for (cause, pair) in
        [Cause::Forward, Cause::Variance, Cause::Skewness, Cause::Kurtosis].into_iter().zip(values.windows(2))
    {
        budget.set(cause, pair[1] - pair[0]);
    }

    let sampling = Sampling { option, law: &laws[4], layers, last_step, variance: own[2] };
    let strike: f64 = option.problem.kinks().into_iter().map(|kink| sampling.error(kink)).sum();
    budget.set(Cause::Strike, market.discount() * strike);
    budget
}

/// How the nodes sample a smooth law.
#[derive(Clone, Copy)]
struct Sampling<'a> {
    option: &'a DiscretizedOption,
    law: &'a Law,
    /// The steps that are the tree's own, and the years that are the model's.
    layers: usize,
    last_step: f64,
    variance: f64,
}

impl Sampling<'_> {
    fn error(&self, kink: Kink) -> f64 {
        let step = &self.option.tree.step;
        // Without middle moves only every other node is reached. A few of them leave this much of that pattern.
        let alternating = step.middle.map_or(0.0, |middle| (1.0 - 2.0 * middle).max(0.0).powf(self.layers as f64));
        let all = self.among_nodes(kink, 1.0);
        if alternating < 1e-16 { all } else { all + alternating * (self.among_nodes(kink, 2.0) - all) }
    }

    /// The sum over every `stride`-th node less the integral, as far as this kink makes it.
    fn among_nodes(&self, kink: Kink, stride: f64) -> f64 {
        let (Self { option, layers, last_step, .. }, market) = (*self, &self.option.market);
        let (spacing, log_kink) = (stride * option.tree.step.spacing(), (kink.price / market.spot).ln());
        // A path that ends on the kink was, before a smoothed step, this share of the way there from the mean.
        let share = 1.0 - market.vol.powi(2) * last_step / self.variance;
        let before = log_kink - market.log_drift() * last_step;
        let before = before
            + (1.0 - share) * (option.tree.log_move(layers, option.tree.step.mean_rise() * layers as f64) - before);
        let position = snapped(
            (before - layers as f64 * option.tree.step.ln_centre()) / spacing
                + 0.5 * option.tree.top_node(layers) as f64 / stride,
        );
        let gap = if position.fract() == 0.0 && self.pays_as_below(kink) { 1.0 } else { position.ceil() - position };
        let blur = share * market.vol.powi(2) * last_step / spacing.powi(2);

        let (density, changes) = (self.law.density::<DERIVATIVES>(log_kink), self.changes(kink));
        // Of the change in the payoff times the density (Leibniz 1710).
        let derivative = |order: usize| {
            let mut choose = 1.0;
            let terms = (0..=order).map(|taken| {
                choose *= if taken == 0 { 1.0 } else { (order + 1 - taken) as f64 / taken as f64 };
                choose * changes[taken] * density[order - taken]
            });
            terms.sum::<f64>()
        };
        let term = |degree: usize| {
            let polynomial =
                if last_step > 0.0 { blurred_bernoulli(degree, gap, blur) } else { bernoulli(degree, gap) };
            (spacing / share).powi(degree as i32) * polynomial * derivative(degree - 1)
        };
        -(1..=DERIVATIVES).map(term).sum::<f64>()
    }

    /// The derivatives in the log price of the payoff above the kink, less those below.
    fn changes(&self, kink: Kink) -> [f64; DERIVATIVES] {
        let problem = &self.option.problem;
        match (problem.formula(), problem.shape()) {
            (Some(formula), _) => kink.changes(formula, problem.stated_strike(0)),
            (_, Shape::Digital { sign }) => {
                std::array::from_fn(|order| if order == 0 { sign * problem.terms().cash } else { 0.0 })
            }
            _ => std::array::from_fn(|order| if order == 0 { 0.0 } else { kink.price }),
        }
    }

    /// Whether a node on a jump belongs to the piece below it, as with S > K.
    fn pays_as_below(&self, kink: Kink) -> bool {
        let paid = |price: f64| self.option.problem.payoff(&[price]);
        let [below, above] = kink.sides().map(|side| (paid(side) - paid(kink.price)).abs());
        kink.jumps && below < above
    }
}

//! The five causes of a European option's error, found from one step and without a tree.
//!
//! Four come from replacing the model's distribution by the tree's, one cumulant at a time, in an Edgeworth expansion.
//! The fifth is the difference between a sum over nodes and an integral at each kink or jump of the payoff, by the
//! Euler-Maclaurin formula (Euler 1738; Maclaurin 1742).

use super::edgeworth::{Cumulants, DERIVATIVES, Edgeworth, HIGHEST_CUMULANT};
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
/// The series is only a guide if the number of up moves has a smaller variance, as it has below ten steps with p = ½.
const MIN_VARIANCE: f64 = 2.4;
/// The terms of a Bernoulli polynomial's Fourier series that are kept after smoothing.
const FOURIER_TERMS: u8 = 8;

/// The cumulants of one log move, from its central moments mₖ by κₙ = mₙ − Σ C(n − 1, k − 1)·κₖ·mₙ₋ₖ. They are found in
/// units of the node spacing, and scaled at the end.
fn cumulants(step: &Step) -> Cumulants {
    // A branch's distance from the mean, as a sum in which nothing cancels for two branches.
    let offset = |branch: Branch| {
        step.branches().map(|other| other.probability * (branch.rise as f64 - other.rise as f64)).sum::<f64>()
    };
    let moment = |order: usize| {
        step.branches().map(|branch| branch.probability * offset(branch).powi(order as i32)).sum::<f64>()
    };
    let moments: Cumulants = std::array::from_fn(moment);
    let mut cumulants: Cumulants = Default::default();
    for order in 2..=HIGHEST_CUMULANT {
        let mut choose = 1.0;
        let mut cumulant = moments[order];
        for lower in 2..order - 1 {
            choose *= (order + 1 - lower) as f64 / (lower - 1) as f64;
            cumulant -= choose * cumulants[lower] * moments[order - lower];
        }
        cumulants[order] = cumulant;
    }
    std::array::from_fn(|order| cumulants[order] * step.spacing().powi(order as i32))
}

/// The Bernoulli polynomial of this degree, over the degree's factorial.
fn bernoulli(degree: usize, x: f64) -> f64 {
    (0..=degree).fold(0.0, |sum, index| sum * x / (degree + 1 - index) as f64 + BERNOULLI[index])
}

/// The mean of the periodic [`bernoulli`] over a normal shift of this variance. The shift damps term k of its Fourier
/// series by exp(−2π²k²·variance), so a few terms suffice.
fn smoothed_bernoulli(degree: usize, x: f64, variance: f64) -> f64 {
    let term = |k: f64| {
        (-2.0 * (PI * k).powi(2) * variance).exp() * (TAU * k * x - FRAC_PI_2 * degree as f64).cos()
            / (TAU * k).powi(degree as i32)
    };
    -2.0 * (1..=FOURIER_TERMS).map(f64::from).map(term).sum::<f64>()
}

/// The budget of a European price. With `is_smoothed`, the last step follows the model's distribution instead of the
/// tree's.
pub(super) fn budget(option: &DiscretizedOption, is_smoothed: bool) -> Budget {
    let market = &option.market;
    let step = &option.tree.step;
    let shape = option.problem.shape();
    let cash = option.problem.terms().cash;
    let layers = option.tree.steps - usize::from(is_smoothed);
    let length = option.tree.step_length();
    let last_step = if is_smoothed { length } else { 0.0 };
    let mut tree = cumulants(step).map(|cumulant| layers as f64 * cumulant);
    tree[2] += market.vol.powi(2) * last_step;
    let mut model = Cumulants::default();
    model[2] = market.deviation().powi(2);
    // What is exact by construction must come out as 0, and not as rounding.
    if (tree[2] / model[2] - 1.0).abs() < 1e-13 {
        tree[2] = model[2];
    }
    let forward = market.carry * market.maturity;
    let growth = if step.grows_at(market.carry * length) {
        forward
    } else {
        layers as f64 * step.ln_growth() + market.carry * last_step
    };

    let distributions = [
        (forward, &model, 2),
        (growth, &model, 2),
        (growth, &tree, 2),
        (growth, &tree, 3),
        (growth, &tree, HIGHEST_CUMULANT),
    ]
    .map(|(log_forward, cumulants, highest)| Edgeworth::new(market, log_forward, cumulants, highest));
    let values = match option.problem.profile() {
        Some(profile) => {
            let weighted = typed::weighted_payoffs(&option.problem, profile, market);
            let value = |distribution: &Edgeworth| {
                weighted
                    .iter()
                    .map(|(log_return, payoff)| payoff * distribution.density::<1>(*log_return)[0])
                    .sum::<f64>()
            };
            distributions.each_ref().map(|distribution| market.discount() * value(distribution))
        }
        None => distributions.each_ref().map(|distribution| distribution.value(market, shape, cash)),
    };
    let is_guide = option.tree.steps as f64 * step.rise_variance() / (step.span() as f64).powi(2) < MIN_VARIANCE;
    let mut budget = Budget::empty(if is_guide { Basis::FewSteps } else { Basis::Series });
    for (cause, pair) in
        [Cause::Forward, Cause::Variance, Cause::Skewness, Cause::Kurtosis].into_iter().zip(values.windows(2))
    {
        budget.set(cause, pair[1] - pair[0]);
    }

    let sampling = Sampling { option, distribution: &distributions[4], layers, last_step, variance: tree[2] };
    let strike: f64 = option.problem.kinks().into_iter().map(|kink| sampling.error(kink)).sum();
    budget.set(Cause::Strike, market.discount() * strike);
    budget
}

/// What the Euler-Maclaurin term needs: the nodes, and the smooth distribution that they sample.
#[derive(Clone, Copy)]
struct Sampling<'a> {
    option: &'a DiscretizedOption,
    distribution: &'a Edgeworth,
    /// The number of steps that follow the tree's distribution.
    layers: usize,
    /// The length in years of a smoothed last step, or 0.
    last_step: f64,
    variance: f64,
}

impl Sampling<'_> {
    /// The undiscounted error from sampling one kink.
    fn error(&self, kink: Kink) -> f64 {
        let step = &self.option.tree.step;
        // Without middle moves only every other node is reached. A few of them leave this much of that pattern.
        let alternating = step.middle.map_or(0.0, |middle| (1.0 - 2.0 * middle).max(0.0).powf(self.layers as f64));
        let all = self.among_nodes(kink, 1.0);
        if alternating < 1e-16 { all } else { all + alternating * (self.among_nodes(kink, 2.0) - all) }
    }

    /// The sum over every `stride`-th node less the integral, as far as this kink causes it.
    ///
    /// It is −Σ ℓᵏ·Bₖ(θ)/k! · (Fψ)⁽ᵏ⁻¹⁾ at the kink. Here ℓ is the spacing, θ the distance up to the next node in units
    /// of ℓ, F the change in the payoff across the kink, and ψ the density.
    fn among_nodes(&self, kink: Kink, stride: f64) -> f64 {
        let Self { option, layers, last_step, .. } = *self;
        let market = &self.option.market;
        let spacing = stride * option.tree.step.spacing();
        let log_kink = (kink.price / market.spot).ln();
        // A path that ends on the kink was, before a smoothed step, this fraction of the way there from the mean.
        let fraction = 1.0 - market.vol.powi(2) * last_step / self.variance;
        let before = log_kink - market.log_drift() * last_step;
        let before = before
            + (1.0 - fraction) * (option.tree.log_move(layers, option.tree.step.mean_rise() * layers as f64) - before);
        let position = snapped(
            (before - layers as f64 * option.tree.step.ln_centre()) / spacing
                + 0.5 * option.tree.top_node(layers) as f64 / stride,
        );
        let gap = if position.fract() == 0.0 && self.pays_as_below(kink) { 1.0 } else { position.ceil() - position };
        let smoothing_variance = fraction * market.vol.powi(2) * last_step / spacing.powi(2);

        let density = self.distribution.density::<DERIVATIVES>(log_kink);
        let changes = self.changes(kink);
        // A derivative of Fψ, by the product rule (Leibniz 1710).
        let derivative = |order: usize| {
            let mut choose = 1.0;
            let terms = (0..=order).map(|taken| {
                choose *= if taken == 0 { 1.0 } else { (order + 1 - taken) as f64 / taken as f64 };
                choose * changes[taken] * density[order - taken]
            });
            terms.sum::<f64>()
        };
        let term = |degree: usize| {
            let polynomial = if last_step > 0.0 {
                smoothed_bernoulli(degree, gap, smoothing_variance)
            } else {
                bernoulli(degree, gap)
            };
            (spacing / fraction).powi(degree as i32) * polynomial * derivative(degree - 1)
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
        let payoff = |price: f64| self.option.problem.payoff(&[price]);
        let [below, above] = kink.sides().map(|side| (payoff(side) - payoff(kink.price)).abs());
        kink.jumps && below < above
    }
}

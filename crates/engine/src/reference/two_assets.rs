//! Any European payoff of two assets, as one integral over the first asset's shock z (Pearson 1995).
//!
//! Given z, the second asset is lognormal with the deviation σ₂√(T(1 − ρ²)), so the conditional payoff is a sum of
//! Black-Scholes terms. Barriers on the first asset weight it by the probability of survival given z.

use super::barrier::BarrierAsset;
use super::barrier_levels::BarrierLevels;
use super::black_scholes;
use super::typed;
use crate::contract::formula::Evaluated;
use crate::contract::{Aggregate, History, Lognormal, Problem, Shape};
use crate::numeric::bisect;
use crate::numeric::normal::pdf;
use crate::numeric::quadrature::integrate;

/// The normal density is truncated at this many standard deviations.
const REACH: f64 = 9.0;
/// Beyond this σ√T the prices in the tail overflow.
const MAX_DEVIATION: f64 = 15.0;
/// The equal panels that the integral starts from.
const PANELS: u32 = 12;
/// The cells of the scan that brackets each kink.
const SCAN_CELLS: u32 = 200;

/// The first asset's terminal price and the second's lognormal distribution, conditional on the first shock.
struct Conditional {
    first: f64,
    second_mean: f64,
    second_deviation: f64,
}

/// `None` if σ√T is too large or the integral does not converge. Any barriers must be on the first asset.
pub fn value(problem: &Problem) -> Option<f64> {
    let [first, second] = problem.assets() else { return None };
    let maturity = problem.terms().maturity;
    let correlation = problem.terms().pairs().correlation(0, 1);
    let first_deviation = first.vol * maturity.sqrt();
    let second_unconditional = second.vol * maturity.sqrt();
    if first_deviation.max(second_unconditional) > MAX_DEVIATION {
        return None;
    }
    let second_loading = correlation * second_unconditional;
    let conditional = |shock: f64| Conditional {
        first: first.spot * (first.log_drift() * maturity + first_deviation * shock).exp(),
        second_mean: second.spot * (second.carry * maturity + second_loading * (shock - 0.5 * second_loading)).exp(),
        second_deviation: second_unconditional * (1.0 - correlation * correlation).sqrt(),
    };

    // A formula may grow like a power.
    let reach = REACH + if problem.formula().is_some() { 2.0 * first_deviation } else { 0.0 };
    let low = second_loading.min(0.0) - reach;
    let high = first_deviation.max(second_loading) + reach;
    let grid = |cells: u32| (0..=cells).map(move |i| low + (high - low) * f64::from(i) / f64::from(cells));
    let mut breaks: Vec<f64> = grid(PANELS).collect();
    if problem.formula().is_some() {
        breaks.extend(typed::breakpoints([low, high], &|shock| conditional(shock).typed(problem, 0.0)));
    }
    for kink in (0..Conditional::KINKS).filter(|_| problem.formula().is_none()) {
        let side = |shock: f64| conditional(shock).kink_gaps(problem)[kink] > 0.0;
        for (from, to) in grid(SCAN_CELLS).zip(grid(SCAN_CELLS).skip(1)).filter(|(from, to)| side(*from) != side(*to)) {
            // Near a correlation of ±1 the kink is rounded off over a tiny width, which a wide panel would miss.
            let root = bisect(from, to, side);
            breaks.extend([-1e-2, -1e-4, 0.0, 1e-4, 1e-2].map(|offset| root + offset));
        }
    }
    let log_move = |shock: f64| first.log_drift() * maturity + first_deviation * shock;
    let edges =
        BarrierLevels::on(problem, 0).all().map(|level| ((level / first.spot).ln() - log_move(0.0)) / first_deviation);
    breaks.extend(edges.filter(|edge| (low..high).contains(edge)));
    breaks.sort_by(f64::total_cmp);
    let barriers = BarrierAsset::new(problem, 0);
    let alive = barriers.conditional_survival();
    let rebates =
        if problem.has_barriers() { barriers.value(Shape::Cash, 0.0, problem.terms().rebate)?.value } else { 0.0 };
    let alive = |shock: f64| if problem.has_barriers() { alive(log_move(shock)) } else { 1.0 };
    let discount = problem.lognormal().discount();
    let integrand = |shock: f64| discount * pdf(shock) * alive(shock) * conditional(shock).expected_payoff(problem);
    // A formula's inner integral has a tolerance of its own.
    let tolerance = if problem.formula().is_some() { 1e-12 } else { 1e-14 };
    integrate(integrand, &breaks, tolerance * problem.scale()).map(|value| value.max(problem.lower_bound()) + rebates)
}

impl Conditional {
    const KINKS: usize = 6;

    /// Quantities that change sign wherever some payoff bends or jumps.
    fn kink_gaps(&self, problem: &Problem) -> [f64; Self::KINKS] {
        let shortfall = problem.strike(0) - problem.weights()[0] * self.first;
        [
            self.first - problem.strike(0),
            self.second_mean - problem.strike(1),
            self.second_mean - self.first,
            self.first * self.second_mean - problem.strike(0).powi(2),
            shortfall,
            shortfall - problem.weights()[1] * self.second_mean,
        ]
    }

    fn second_market(&self, strike: f64) -> Lognormal {
        Lognormal { spot: self.second_mean, strike, rate: 0.0, carry: 0.0, vol: self.second_deviation, maturity: 1.0 }
    }

    /// The conditional expected payoff of a call or put on the second asset.
    fn option(&self, sign: f64, strike: f64) -> f64 {
        if strike <= 0.0 || self.second_deviation == 0.0 {
            return (sign * (self.second_mean - strike)).max(0.0);
        }
        black_scholes::vanilla(&self.second_market(strike), sign)
    }

    /// The formula after this shock to the second asset.
    fn typed(&self, problem: &Problem, shock: f64) -> Option<Evaluated> {
        let second = self.second_mean * (self.second_deviation * (shock - 0.5 * self.second_deviation)).exp();
        problem.evaluated(&[self.first, second], History::starting(self.first))
    }

    fn expected_payoff(&self, problem: &Problem) -> f64 {
        let strike = problem.strike(0);
        match problem.shape() {
            Shape::Vanilla { aggregate: Aggregate::WeightedSum, sign } if problem.weights()[1] != 0.0 => {
                let shortfall = strike - problem.weights()[0] * self.first;
                let weight = problem.weights()[1];
                weight.abs() * self.option(sign * weight.signum(), shortfall / weight)
            }
            Shape::Vanilla { aggregate: aggregate @ (Aggregate::Max | Aggregate::Min), sign } => {
                let gain = sign * (self.first - strike);
                let takes_the_better = (aggregate == Aggregate::Max) == (sign > 0.0);
                match (takes_the_better, gain > 0.0) {
                    (true, true) => gain + self.option(sign, self.first),
                    (true, false) => self.option(sign, strike),
                    (false, true) => self.option(sign, strike) - self.option(sign, self.first),
                    (false, false) => 0.0,
                }
            }
            shape @ Shape::Digital { sign } if self.second_deviation > 0.0 => {
                let if_second_pays = problem.payoff(&[self.first, if sign > 0.0 { f64::INFINITY } else { 0.0 }]);
                black_scholes::value(&self.second_market(problem.strike(1)), shape, if_second_pays)
            }
            Shape::Vanilla { aggregate: Aggregate::Geometric, sign } => {
                let spot = (self.first * self.second_mean).sqrt() * (-0.125 * self.second_deviation.powi(2)).exp();
                Self { second_mean: spot, second_deviation: 0.5 * self.second_deviation, ..*self }.option(sign, strike)
            }
            Shape::Formula if self.second_deviation > 0.0 => {
                let reach = REACH + 2.0 * self.second_deviation;
                typed::integral([-reach, reach], &|shock| self.typed(problem, shock), &pdf, 1e-14 * problem.scale())
            }
            // What remains does not depend on the second asset's own shock.
            _ => problem.payoff(&[self.first, self.second_mean]),
        }
    }
}

//! One step of a one-asset tree, and the symbols that define it.

use crate::contract::{Lognormal, Problem};
use crate::numeric::walk::Walk;

/// The notation of the papers, for one market and step count.
#[derive(Debug, Clone, Copy)]
pub struct Symbols {
    pub n: f64,
    /// The maturity T, and the length h = T/n of a step.
    pub t: f64,
    pub h: f64,
    /// The carry b = r − q, and the log drift μ = b − σ²/2.
    pub b: f64,
    pub mu: f64,
    /// σ, x = σ√h and s = σ√T.
    pub sigma: f64,
    pub x: f64,
    pub s: f64,
    pub d1: f64,
    pub d2: f64,
    /// ln(K/S).
    pub log_strike: f64,
    /// ln(B/S) for the first barrier, or else the strike.
    pub log_barrier: f64,
    /// Whether the payoff is continuous: it may have kinks, but no jumps.
    pub vanilla: bool,
    /// The numbers after the scheme's name.
    pub arguments: [f64; 2],
}

impl Symbols {
    pub fn new(problem: &Problem, market: &Lognormal, steps: usize, arguments: [f64; 2]) -> Self {
        let n = steps as f64;
        let (d1, d2) = market.d1_d2();
        let h = market.maturity / n;
        Self {
            n,
            t: market.maturity,
            h,
            b: market.carry,
            mu: market.log_drift(),
            sigma: market.vol,
            x: market.vol * h.sqrt(),
            s: market.deviation(),
            d1,
            d2,
            log_strike: (market.strike / market.spot).ln(),
            log_barrier: (problem.barriers().first().map_or(market.strike, |barrier| barrier.level) / market.spot).ln(),
            vanilla: problem.is_continuous(),
            arguments,
        }
    }

    /// ln M, the log growth of the forward over one step.
    pub fn bh(&self) -> f64 {
        self.b * self.h
    }

    /// V − 1, where V = exp(σ²h).
    pub fn excess_variance(&self) -> f64 {
        (self.x * self.x).exp_m1()
    }
}

/// The moves and probabilities of one step. It keeps logarithms, and stores each probability separately, because every
/// rounding error here is multiplied by n.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Step {
    pub ln_up: f64,
    pub ln_down: f64,
    /// The probabilities of the up and the down move.
    pub p: f64,
    pub q: f64,
    /// The probability of a third move, whose logarithm lies midway between the other two.
    pub middle: Option<f64>,
}

/// One move of a step.
#[derive(Debug, Clone, Copy)]
pub struct Branch {
    /// What it adds to a node's index.
    pub rise: usize,
    pub ln_factor: f64,
    pub probability: f64,
}

impl Step {
    /// The step with p = ½ + `excess`.
    pub fn around_half(ln_up: f64, ln_down: f64, excess: f64) -> Self {
        Self { ln_up, ln_down, p: 0.5 + excess, q: 0.5 - excess, middle: None }
    }

    /// The step with the risk-neutral probability p = (M − d)/(u − d), where ln M is `bh`.
    pub fn risk_neutral(ln_up: f64, ln_down: f64, bh: f64) -> Self {
        let p = (bh - ln_down).exp_m1() / (ln_up - ln_down).exp_m1();
        let q = (bh - ln_up).exp_m1() / (ln_down - ln_up).exp_m1();
        Self { ln_up, ln_down, p, q, middle: None }
    }

    /// How many more nodes a layer has than the one before.
    pub fn span(&self) -> usize {
        if self.middle.is_some() { 2 } else { 1 }
    }

    /// From the down move to the up move.
    pub fn branches(&self) -> impl DoubleEndedIterator<Item = Branch> + use<> {
        let middle = self.middle.map(|probability| Branch { rise: 1, ln_factor: self.ln_centre(), probability });
        let down = Branch { rise: 0, ln_factor: self.ln_down, probability: self.q };
        [Some(down), middle, Some(Branch { rise: self.span(), ln_factor: self.ln_up, probability: self.p })]
            .into_iter()
            .flatten()
    }

    /// The mean of a function of the log move.
    pub fn mean(&self, of: impl Fn(f64) -> f64) -> f64 {
        self.branches().map(|branch| branch.probability * of(branch.ln_factor)).sum()
    }

    /// How far the middle of a layer moves.
    pub fn ln_centre(&self) -> f64 {
        0.5 * (self.ln_up + self.ln_down)
    }

    /// How far an up or a down move goes from there, and so the distance between level rows.
    pub fn stride(&self) -> f64 {
        0.5 * (self.ln_up - self.ln_down)
    }

    /// The distance between neighbouring nodes of a layer.
    pub fn spacing(&self) -> f64 {
        if self.middle.is_some() { self.stride() } else { self.ln_up - self.ln_down }
    }

    /// The mean of what a step adds to a node's index.
    pub fn mean_rise(&self) -> f64 {
        self.middle.map_or(self.p, |middle| middle + 2.0 * self.p)
    }

    /// The variance of what a step adds to a node's index.
    pub fn rise_variance(&self) -> f64 {
        self.middle.map_or(self.p * self.q, |middle| middle * (self.p + self.q) + 4.0 * self.p * self.q)
    }

    pub fn log_variance(&self) -> f64 {
        self.rise_variance() * self.spacing().powi(2)
    }

    /// The mean of the factor's k-th power, less 1.
    pub fn excess_moment(&self, k: f64) -> f64 {
        self.mean(|ln_factor| (k * ln_factor).exp_m1())
    }

    /// ln g, where g is the mean factor.
    pub fn ln_growth(&self) -> f64 {
        match self.excess_moment(1.0) {
            excess if excess > -0.5 => excess.ln_1p(),
            _ => self.mean(f64::exp).ln(),
        }
    }

    /// Whether g is exp(`ln_growth`), rounding aside.
    pub fn grows_at(&self, ln_growth: f64) -> bool {
        (self.excess_moment(1.0) - ln_growth.exp_m1()).abs() <= 32.0 * f64::EPSILON * self.stride()
    }

    /// The same moves with the asset as numeraire, where p becomes p̂ = pu/g.
    pub fn in_shares(&self) -> Self {
        let ln_growth = self.ln_growth();
        let weighted = |probability: f64, ln_factor: f64| probability * (ln_factor - ln_growth).exp();
        let middle = self.middle.map(|middle| weighted(middle, self.ln_centre()));
        Self { p: weighted(self.p, self.ln_up), q: weighted(self.q, self.ln_down), middle, ..*self }
    }

    /// The distribution of a node's index after this many steps.
    pub fn walk(&self, steps: usize) -> Walk {
        Walk { steps, down: self.q, middle: self.middle, up: self.p }
    }

    pub fn has_probabilities(&self) -> bool {
        self.p > 0.0 && self.q > 0.0 && self.middle.is_none_or(|middle| middle >= 0.0)
    }

    pub fn is_valid(&self) -> bool {
        self.has_probabilities() && self.spacing() > 0.0 && self.spacing().is_finite()
    }
}

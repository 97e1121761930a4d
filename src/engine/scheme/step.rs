//! One step of a one-asset tree, and the symbols that define it.

use crate::engine::contract::Lognormal;

/// The notation of the papers, for one market and step count.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Symbols {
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
    /// Whether the payoff is a call or put, rather than one that jumps.
    pub vanilla: bool,
    /// The numbers after the scheme's name.
    pub arguments: [f64; 2],
}

impl Symbols {
    pub fn new(market: &Lognormal, vanilla: bool, steps: usize, arguments: [f64; 2]) -> Self {
        let (n, (d1, d2)) = (steps as f64, market.d1_d2());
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
            vanilla,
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

/// Logarithms are kept, and p apart from q = 1 − p, because every rounding error here is multiplied by n.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Step {
    pub ln_up: f64,
    pub ln_down: f64,
    pub p: f64,
    pub q: f64,
}

impl Step {
    /// The step with probability ½ + `tilt`.
    pub fn tilted(ln_up: f64, ln_down: f64, tilt: f64) -> Self {
        Self { ln_up, ln_down, p: 0.5 + tilt, q: 0.5 - tilt }
    }

    /// The step with p = (M − d)/(u − d).
    pub fn risk_neutral(ln_up: f64, ln_down: f64, bh: f64) -> Self {
        let p = (bh - ln_down).exp_m1() / (ln_up - ln_down).exp_m1();
        let q = (bh - ln_up).exp_m1() / (ln_down - ln_up).exp_m1();
        Self { ln_up, ln_down, p, q }
    }

    /// ln(u/d), the distance between neighbouring nodes of a layer.
    pub fn spacing(&self) -> f64 {
        self.ln_up - self.ln_down
    }

    /// pu^k + qd^k − 1.
    pub fn excess_moment(&self, k: f64) -> f64 {
        self.p * (k * self.ln_up).exp_m1() + self.q * (k * self.ln_down).exp_m1()
    }

    /// ln g, where g = pu + qd.
    pub fn ln_growth(&self) -> f64 {
        match self.excess_moment(1.0) {
            excess if excess > -0.5 => excess.ln_1p(),
            _ => (self.p * self.ln_up.exp() + self.q * self.ln_down.exp()).ln(),
        }
    }

    /// Whether g is exp(`ln_growth`), rounding aside.
    pub fn grows_at(&self, ln_growth: f64) -> bool {
        (self.excess_moment(1.0) - ln_growth.exp_m1()).abs() <= 16.0 * f64::EPSILON * self.spacing()
    }

    /// p̂ = pu/g and its complement: the probabilities with the asset as numeraire.
    pub fn share_probabilities(&self) -> (f64, f64) {
        let ln_growth = self.ln_growth();
        (self.p * (self.ln_up - ln_growth).exp(), self.q * (self.ln_down - ln_growth).exp())
    }

    pub fn is_valid(&self) -> bool {
        self.p > 0.0 && self.q > 0.0 && self.spacing() > 0.0 && self.spacing().is_finite()
    }
}

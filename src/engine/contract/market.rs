use crate::engine::text::exact;
use std::fmt;

/// A cash dividend. Dividends are escrowed: the tree is built on the spot less their present value.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Dividend {
    pub(crate) time: f64,
    pub(crate) amount: f64,
}

impl Dividend {
    /// `amount` paid `time` years from now.
    pub fn new(time: f64, amount: f64) -> Self {
        Self { time, amount }
    }
}

impl fmt::Display for Dividend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", exact(self.time), exact(self.amount))
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Asset {
    pub spot: f64,
    pub vol: f64,
    /// The rate less the yield.
    pub carry: f64,
}

impl Asset {
    /// The drift of the logarithm.
    pub fn log_drift(&self) -> f64 {
        self.carry - 0.5 * self.vol * self.vol
    }
}

/// The six numbers of the Black-Scholes model.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Lognormal {
    pub spot: f64,
    pub strike: f64,
    pub rate: f64,
    pub carry: f64,
    pub vol: f64,
    pub maturity: f64,
}

impl Lognormal {
    /// σ√T.
    pub fn deviation(&self) -> f64 {
        self.vol * self.maturity.sqrt()
    }

    pub fn log_drift(&self) -> f64 {
        self.carry - 0.5 * self.vol * self.vol
    }

    pub fn d1_d2(&self) -> (f64, f64) {
        let deviation = self.deviation();
        let middle = ((self.spot / self.strike).ln() + self.carry * self.maturity) / deviation;
        (middle + 0.5 * deviation, middle - 0.5 * deviation)
    }

    pub fn discount(&self) -> f64 {
        (-self.rate * self.maturity).exp()
    }

    /// Today's value of the asset delivered at maturity.
    pub fn prepaid_forward(&self) -> f64 {
        self.spot * ((self.carry - self.rate) * self.maturity).exp()
    }
}

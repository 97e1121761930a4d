//! The Black-Scholes market of one asset.

use crate::text::words;

words! {
    /// What the spot is the price of.
    #[non_exhaustive]
    pub enum Underlying {
        /// Anything that is bought and held: a share, an index, a currency.
        Stock = "stock",
        /// A futures contract, which costs nothing to hold, so that its yield is the rate (Black 1976).
        Futures = "futures",
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Asset {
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
pub struct Lognormal {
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

//! What a payoff may know of the path so far, which includes today's price and the present one.

use crate::text::words;

words! {
    pub enum Statistic { Highest = "Smax", Lowest = "Smin", Mean = "Savg" }
}

impl Statistic {
    /// 1 for the highest price and −1 for the lowest.
    pub fn side(self) -> Option<f64> {
        match self {
            Self::Highest => Some(1.0),
            Self::Lowest => Some(-1.0),
            Self::Mean => None,
        }
    }

    /// Its name in a sentence or a heading.
    pub fn noun(self) -> &'static str {
        match self {
            Self::Highest => "max",
            Self::Lowest => "min",
            Self::Mean => "mean",
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct History {
    highest: f64,
    lowest: f64,
    sum: f64,
    prices: f64,
}

impl History {
    /// The history of a path that has only this price.
    pub fn starting(price: f64) -> Self {
        Self { highest: price, lowest: price, sum: price, prices: 1.0 }
    }

    pub fn then(self, price: f64) -> Self {
        Self {
            highest: self.highest.max(price),
            lowest: self.lowest.min(price),
            sum: self.sum + price,
            prices: self.prices + 1.0,
        }
    }

    pub fn get(&self, statistic: Statistic) -> f64 {
        match statistic {
            Statistic::Highest => self.highest,
            Statistic::Lowest => self.lowest,
            Statistic::Mean => self.sum / self.prices,
        }
    }
}

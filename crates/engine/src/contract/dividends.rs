//! Dividends on dates.

use super::TOUCH;
use crate::text::{exact, exact_percent, words};
use std::fmt;

/// A dividend on a date: an amount of cash, or a share of the asset's price.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Dividend<Date = f64> {
    /// When it is paid, in years from now.
    pub time: Date,
    /// The cash, or the fraction of the price.
    pub amount: f64,
    /// Whether the amount is a fraction of the price.
    pub is_proportional: bool,
}

#[doc(hidden)]
impl<Date> Dividend<Date> {
    pub fn on(time: Date, amount: f64, is_proportional: bool) -> Self {
        Self { time, amount, is_proportional }
    }

    /// The amount as it is typed: `1.5` or `3%`.
    pub fn payment(&self) -> String {
        if self.is_proportional { exact_percent(self.amount) } else { exact(self.amount) }
    }
}

impl Dividend {
    /// `amount` paid `time` years from now.
    pub fn new(time: f64, amount: f64) -> Self {
        Self { time, amount, is_proportional: false }
    }

    /// This fraction of the asset's price, paid just after `time` years from now.
    pub fn proportional(time: f64, share: f64) -> Self {
        Self { time, amount: share, is_proportional: true }
    }

    /// On its date a dividend is still to come.
    #[doc(hidden)]
    pub fn is_unpaid(&self, time: f64) -> bool {
        self.time >= time * (1.0 - TOUCH)
    }

    /// Cash that is due at maturity is paid before the payoff, and a share after it.
    pub(super) fn is_paid_by(&self, maturity: f64) -> bool {
        if self.is_proportional { !self.is_unpaid(maturity) } else { self.time <= maturity * (1.0 + TOUCH) }
    }
}

impl fmt::Display for Dividend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", exact(self.time), self.payment())
    }
}

words! {
    /// What is lognormal when dividends are paid in cash.
    #[non_exhaustive]
    pub enum DividendModel {
        /// The asset less the present value of its dividends.
        Escrowed = "escrowed",
        /// The asset itself, which falls by the amount on each date.
        Drop = "drop",
    }
}

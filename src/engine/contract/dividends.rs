//! Dividends on dates.

use super::TOUCH;
use crate::engine::text::{exact, exact_percent, words};
use std::fmt;

/// A dividend on a date: an amount of cash, or a share of the asset's price.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Dividend {
    pub(crate) time: f64,
    pub(crate) amount: f64,
    pub(crate) is_share: bool,
}

impl Dividend {
    /// `amount` paid `time` years from now.
    pub fn new(time: f64, amount: f64) -> Self {
        Self { time, amount, is_share: false }
    }

    /// This fraction of the asset's price, paid just after `time` years from now.
    pub fn proportional(time: f64, share: f64) -> Self {
        Self { time, amount: share, is_share: true }
    }

    /// What it pays, as that is typed.
    pub(crate) fn payment(&self) -> String {
        if self.is_share { exact_percent(self.amount) } else { exact(self.amount) }
    }

    /// On its date a dividend is still to come.
    pub(crate) fn is_unpaid(&self, time: f64) -> bool {
        self.time >= time * (1.0 - TOUCH)
    }

    /// Cash that is due at maturity is paid before the payoff, and a share after it.
    pub(super) fn is_paid_by(&self, maturity: f64) -> bool {
        if self.is_share { !self.is_unpaid(maturity) } else { self.time <= maturity * (1.0 + TOUCH) }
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

//! The market and the contract in the units in which the user stated them, and their conversion to the engine's terms.

use crate::parameters::Parameter;
use crate::terms::dates::{self, Timestamp};
use crate::terms::time::{Time, TimeUnit, dividend_text};
use std::hash::{Hash, Hasher};
use std::ops::{Deref, DerefMut};
use treelab_engine::contract::unit_warnings;
use treelab_engine::error::refuse;
use treelab_engine::text::{exact, words};
use treelab_engine::{Error, Formula, Payoff, Problem, Terms};

pub const CALENDAR_DAYS: usize = 365;

words! {
    /// How often the rate and the yield are added to the capital. A period is a step of the tree.
    pub enum Compounding { Continuous = "continuous", Annual = "annual", Period = "period" }
}

/// The engine's terms as they were stated, with the conventions that turn them into years and continuous rates.
/// It dereferences to those terms.
#[derive(Debug, Clone, PartialEq)]
pub struct StatedTerms {
    /// The rate and the yield follow `compounding`. The maturity is `None` for as many periods as the tree has steps.
    stated: Terms<Option<Time>, Time>,
    pub compounding: Compounding,
    pub valuation_date: Option<Timestamp>,
    /// The days of a year, for times that are stated in days.
    pub year_days: usize,
}

impl Default for StatedTerms {
    fn default() -> Self {
        let call = Terms::new(Payoff::Call, 100.0, 100.0, 0.05, 0.2, 1.0);
        Self {
            stated: call.with_times(Some(Time::Plain(call.maturity)), Time::Plain),
            compounding: Compounding::Continuous,
            valuation_date: None,
            year_days: CALENDAR_DAYS,
        }
    }
}

impl Deref for StatedTerms {
    type Target = Terms<Option<Time>, Time>;

    fn deref(&self) -> &Self::Target {
        &self.stated
    }
}

impl DerefMut for StatedTerms {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.stated
    }
}

impl StatedTerms {
    /// Returns the payoff's name or formula, as a user types it.
    pub fn payoff_text(&self) -> String {
        self.formula.as_ref().map_or_else(|| self.payoff.to_string(), Formula::to_string)
    }

    fn times(&self) -> impl Iterator<Item = Time> {
        self.maturity.into_iter().chain(self.dividends.iter().map(|dividend| dividend.time))
    }

    pub fn has_dates(&self) -> bool {
        self.times().any(|time| matches!(time, Time::On(_)))
    }

    pub fn has_days(&self) -> bool {
        self.times().any(|time| matches!(time, Time::In(_, TimeUnit::Days)))
    }

    /// Whether rates compound once a step, in which case each step count is a different pricing problem.
    pub fn is_per_period(&self) -> bool {
        self.compounding == Compounding::Period
    }

    /// Records today as the valuation date if dates need one, so that a saved session keeps its prices on later days.
    pub(crate) fn pin_valuation_date(&mut self) {
        if self.has_dates() {
            self.valuation_date.get_or_insert_with(dates::today);
        }
    }

    pub fn years(&self, time: Time) -> f64 {
        match time {
            Time::Plain(years) | Time::In(years, TimeUnit::Years) => years,
            Time::In(months, TimeUnit::Months) => months / 12.0,
            Time::In(weeks, TimeUnit::Weeks) => weeks * 7.0 / CALENDAR_DAYS as f64,
            Time::In(days, TimeUnit::Days) => days / self.year_days as f64,
            Time::On(date) => {
                dates::days_between(self.valuation_date.unwrap_or_else(dates::today), date) / CALENDAR_DAYS as f64
            }
        }
    }

    fn is_past(&self, time: Time) -> bool {
        matches!(time, Time::On(_)) && self.years(time) < 0.0
    }

    fn maturity_in_years(&self, steps: usize) -> Result<f64, Error> {
        match (self.maturity, self.valuation_date) {
            (Some(Time::On(expiry)), Some(today)) if expiry.differs_in_zone(today) => refuse!(
                Parameter::MATURITY.name,
                "only one of maturity {expiry} and the valuation date {today} has a time zone; give a zone to both or to neither"
            ),
            (Some(time), Some(today)) if self.is_past(time) => refuse!(
                Parameter::MATURITY.name,
                "maturity {time} is before the valuation date {today}; give a later maturity, or an earlier valuation-date"
            ),
            (Some(time), _) if self.is_per_period() && self.years(time) == 0.0 => {
                refuse!(
                    Parameter::MATURITY.name,
                    "maturity {time} leaves no periods to compound over; use a value above 0, or none"
                )
            }
            (Some(time), _) => Ok(self.years(time)),
            (None, _) if !self.is_per_period() => {
                refuse!(
                    Parameter::MATURITY.name,
                    "maturity none is for compounding period; give a maturity first, such as 1 or 6m"
                )
            }
            (None, _) if self.times().any(|time| !matches!(time, Time::Plain(_))) => refuse!(
                Parameter::DIVIDEND.name,
                "dividend times count periods where there is no maturity; write them like 1:2.5, or give a maturity"
            ),
            (None, _) => Ok(steps as f64),
        }
    }

    /// Converts to years and continuous rates for a tree of this many steps. The result is not checked.
    pub fn terms(&self, steps: usize) -> Result<Terms, Error> {
        let maturity = self.maturity_in_years(steps)?;
        let continuous = |parameter: Parameter, value: f64| match self.compounding {
            Compounding::Continuous => Ok(value),
            _ if value <= -1.0 => {
                refuse!(parameter.name, "{parameter} {} would lose all and more; use a value above -100%", exact(value))
            }
            Compounding::Annual => Ok(value.ln_1p()),
            Compounding::Period => Ok(value.ln_1p() * (steps as f64 / maturity)),
        };
        let mut terms = self.with_times(maturity, |time| self.years(time));
        terms.rate = continuous(Parameter::RATE, self.rate)?;
        for dividend_yield in &mut terms.dividend_yield {
            *dividend_yield = continuous(Parameter::YIELD, *dividend_yield)?;
        }
        let mut is_past = self.dividends.iter().map(|dividend| self.is_past(dividend.time));
        terms.dividends.retain(|_| is_past.next() == Some(false));
        Ok(terms)
    }

    pub fn problem(&self, steps: usize) -> Result<Problem, Error> {
        let terms = self.terms(steps)?;
        let remarks = self.remarks(&terms);
        Problem::with_notes(terms, remarks).map_err(|error| match Parameter::refused_in(&error) {
            Some(Parameter::RATE | Parameter::YIELD | Parameter::MATURITY) if self.is_per_period() => Error::refused(
                Parameter::STEPS.name,
                format!(
                    "at rate {} a period, {steps} periods are out of range ({error}); use fewer steps or a lower rate",
                    exact(self.rate)
                ),
            ),
            Some(Parameter::PAYOFF) if self.spot.len() > 1 && matches!(self.payoff, Payoff::Call | Payoff::Put) => {
                Error::refused(Parameter::PAYOFF.name, format!("{error}; `treelab batch` prices a ladder of spots"))
            }
            _ => error,
        })
    }

    fn remarks(&self, terms: &Terms) -> Vec<String> {
        let plain_maturity = if let Some(Time::Plain(years)) = self.maturity { years } else { 0.0 };
        let mut remarks = unit_warnings(&terms.vol, self.rate, &self.dividend_yield, plain_maturity);
        let paid = self.dividends.iter().filter(|dividend| self.is_past(dividend.time));
        remarks.extend(paid.map(|dividend| {
            format!("dividend {} was paid before the valuation date and is ignored", dividend_text(dividend))
        }));
        if self.year_days != CALENDAR_DAYS && !self.has_days() {
            remarks.push("year-days is ignored: it is for times like 30d, and dates count 365 days to a year".into());
        }
        remarks
    }
}

// Equality is total, because the parsers accept only finite numbers.
impl Eq for StatedTerms {}

impl Hash for StatedTerms {
    /// Hashes only the compounding. These terms are always keyed together with their problem, which hashes the numbers.
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.compounding.hash(state);
    }
}

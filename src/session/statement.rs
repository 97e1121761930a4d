//! A market and a contract in the units in which a problem states them, and the engine's terms made from that.

use super::dates::{self, Date};
use super::time::{Payment, Span, Time};
use crate::engine::contract::{Pairs, slips};
use crate::engine::error::refuse;
use crate::engine::text::{exact, words};
use crate::engine::{Barrier, Dividend, DividendModel, Error, Exercise, Formula, Payoff, Problem, Terms, Underlying};
use std::hash::{Hash, Hasher};

pub const CALENDAR_DAYS: usize = 365;

words! {
    /// How often the rate and the yield are added to the capital. A period is a step of the tree.
    pub enum Compounding { Continuous = "continuous", Annual = "annual", Period = "period" }
}

/// The fields that [`Terms`] has too mean the same, but that the rate and the yield follow `compounding`.
#[derive(Debug, Clone, PartialEq)]
pub struct Statement {
    pub spot: Vec<f64>,
    pub strike: Vec<f64>,
    pub rate: f64,
    pub vol: Vec<f64>,
    pub dividend_yield: Vec<f64>,
    /// `None` for as many periods as the tree has steps.
    pub maturity: Option<Time>,
    pub payoff: Payoff,
    pub formula: Option<Formula>,
    pub exercise: Exercise,
    pub cash: f64,
    pub weights: Vec<f64>,
    pub correlation: Vec<f64>,
    pub dividends: Vec<Payment>,
    pub barriers: Vec<Barrier>,
    pub rebate: f64,
    pub dividend_model: DividendModel,
    pub underlying: Underlying,
    pub compounding: Compounding,
    pub valuation_date: Option<Date>,
    /// The days of a year, for times that are stated in days.
    pub year_days: usize,
}

impl Default for Statement {
    fn default() -> Self {
        Self {
            spot: vec![100.0],
            strike: vec![100.0],
            rate: 0.05,
            vol: vec![0.2],
            dividend_yield: vec![0.0],
            maturity: Some(Time::Plain(1.0)),
            payoff: Payoff::Call,
            formula: None,
            exercise: Exercise::European,
            cash: 1.0,
            weights: Vec::new(),
            correlation: Vec::new(),
            dividends: Vec::new(),
            barriers: Vec::new(),
            rebate: 0.0,
            dividend_model: DividendModel::Escrowed,
            underlying: Underlying::Stock,
            compounding: Compounding::Continuous,
            valuation_date: None,
            year_days: CALENDAR_DAYS,
        }
    }
}

impl Statement {
    pub fn pairs(&self) -> Pairs<'_> {
        Pairs { assets: self.spot.len(), correlations: &self.correlation }
    }

    /// That of a typed payoff, a lookback or an Asian.
    pub fn formula(&self) -> Option<&Formula> {
        self.payoff.formula(self.formula.as_ref())
    }

    pub fn has_strike(&self) -> bool {
        self.payoff.has_strike(self.formula.as_ref())
    }

    /// As it is typed.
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
        self.times().any(|time| matches!(time, Time::In(_, Span::Days)))
    }

    /// Whether each step count makes another problem.
    pub fn is_per_period(&self) -> bool {
        self.compounding == Compounding::Period
    }

    /// Dates count from today unless another day is given, and a saved session must not age.
    pub(super) fn fix_today(&mut self) {
        if self.has_dates() {
            self.valuation_date.get_or_insert_with(dates::today);
        }
    }

    pub fn years(&self, time: Time) -> f64 {
        match time {
            Time::Plain(years) | Time::In(years, Span::Years) => years,
            Time::In(months, Span::Months) => months / 12.0,
            Time::In(weeks, Span::Weeks) => weeks * 7.0 / CALENDAR_DAYS as f64,
            Time::In(days, Span::Days) => days / self.year_days as f64,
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
            (Some(time), Some(today)) if self.is_past(time) => refuse!(
                "maturity",
                "maturity {time} is before the valuation date {today}; give a later maturity, or an earlier valuation-date"
            ),
            (Some(time), _) if self.is_per_period() && self.years(time) == 0.0 => {
                refuse!("maturity", "maturity {time} leaves no periods to compound over; use a value above 0, or none")
            }
            (Some(time), _) => Ok(self.years(time)),
            (None, _) if !self.is_per_period() => {
                refuse!("maturity", "maturity none is for compounding period; give a maturity first, such as 1 or 6m")
            }
            (None, _) if self.times().any(|time| !matches!(time, Time::Plain(_))) => refuse!(
                "dividend",
                "dividend times count periods where there is no maturity; write them like 1:2.5, or give a maturity"
            ),
            (None, _) => Ok(steps as f64),
        }
    }

    /// For a tree of this many steps. They are not checked.
    pub fn terms(&self, steps: usize) -> Result<Terms, Error> {
        let maturity = self.maturity_in_years(steps)?;
        let continuous = |name: &'static str, value: f64| match self.compounding {
            Compounding::Continuous => Ok(value),
            _ if value <= -1.0 => {
                refuse!(name, "{name} {} would lose all and more; use a value above -100%", exact(value))
            }
            Compounding::Annual => Ok(value.ln_1p()),
            Compounding::Period => Ok(value.ln_1p() * (steps as f64 / maturity)),
        };
        let dividend = |stated: &Payment| match self.years(stated.time) {
            time if stated.is_share => Dividend::proportional(time, stated.amount),
            time => Dividend::new(time, stated.amount),
        };
        Ok(Terms {
            spot: self.spot.clone(),
            strike: self.strike.clone(),
            rate: continuous("rate", self.rate)?,
            vol: self.vol.clone(),
            dividend_yield: self
                .dividend_yield
                .iter()
                .map(|each| continuous("yield", *each))
                .collect::<Result<_, _>>()?,
            maturity,
            payoff: self.payoff,
            formula: self.formula.clone(),
            exercise: self.exercise,
            cash: self.cash,
            weights: self.weights.clone(),
            correlation: self.correlation.clone(),
            dividends: self.dividends.iter().filter(|each| !self.is_past(each.time)).map(dividend).collect(),
            barriers: self.barriers.clone(),
            rebate: self.rebate,
            dividend_model: self.dividend_model,
            underlying: self.underlying,
        })
    }

    pub fn problem(&self, steps: usize) -> Result<Problem, Error> {
        let terms = self.terms(steps)?;
        let remarks = self.remarks(&terms);
        Problem::remarked(terms, remarks).map_err(|error| match error {
            Error::Refused { parameter: "rate" | "yield" | "maturity", .. } if self.is_per_period() => Error::refused(
                "steps",
                format!(
                    "at rate {} a period, {steps} periods are out of range ({error}); use fewer steps or a lower rate",
                    exact(self.rate)
                ),
            ),
            error => error,
        })
    }

    fn remarks(&self, terms: &Terms) -> Vec<String> {
        let plain_maturity = if let Some(Time::Plain(years)) = self.maturity { years } else { 0.0 };
        let mut remarks = slips(&terms.vol, self.rate, &self.dividend_yield, plain_maturity);
        let paid = self.dividends.iter().filter(|dividend| self.is_past(dividend.time));
        remarks.extend(
            paid.map(|dividend| format!("dividend {dividend} was paid before the valuation date and is ignored")),
        );
        if self.year_days != CALENDAR_DAYS && !self.has_days() {
            remarks.push("year-days is ignored: it is for times like 30d, and dates count 365 days to a year".into());
        }
        remarks
    }
}

// Its numbers are finite.
impl Eq for Statement {}

impl Hash for Statement {
    /// It is a key only beside its problem, which has the numbers.
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.compounding.hash(state);
    }
}

//! Several columns that give one term. They are no conflict where they agree, and refuse the case where they do not.

use super::{CaseReader, Entry};
use crate::cells::cell::shortened;
use crate::cells::symbol::Symbol;
use crate::headings::heading::{Quote, Role, Scale};
use treelab_engine::refusal::Refusal;
use treelab_session::dates::{self, Timestamp};
use treelab_session::parameters::{Parameter, Unit};
use treelab_session::{Time, TimeUnit, values};

/// Prices and rates agree if they differ by at most this share.
const RELATIVE_TOLERANCE: f64 = 1e-3;
/// A time in years may count any of these days to a year.
const YEAR_LENGTHS: [f64; 3] = [365.0, 365.25, 360.0];

fn are_close(a: f64, b: f64) -> bool {
    (a - b).abs() <= RELATIVE_TOLERANCE * a.abs().max(b.abs())
}

/// A time to maturity, and by how many days the way it is written may be off.
struct Span {
    days: f64,
    slack: f64,
    is_in_years: bool,
}

impl Span {
    fn agrees_with(&self, other: &Self) -> bool {
        let days = |span: &Self, year: f64| if span.is_in_years { span.days * year / 365.0 } else { span.days };
        // Sheets differ in whether they count the last day.
        let tolerance = 1.001 + self.slack + other.slack;
        (self.days == 0.0) == (other.days == 0.0)
            && YEAR_LENGTHS.iter().any(|year| (days(self, *year) - days(other, *year)).abs() <= tolerance)
    }
}

impl CaseReader<'_> {
    pub(super) fn check_rivals(&self) -> Result<(), Refusal> {
        if !self.case.table.resolution.has_rivals {
            return Ok(());
        }
        let own = &self.entries[..self.own_entries];
        for (at, second) in own.iter().enumerate() {
            let role = second.column.role();
            let first = own[..at].iter().find(|first| {
                first.column.role().target() == role.target() && !matches!(first.column.role(), Role::Kind(_))
            });
            if let Some(first) =
                first.filter(|first| self.bears_on_price(role) && self.agree(**first, *second) == Some(false))
            {
                let name = if role == Role::Quote(Quote::Last) { "price" } else { role.name() };
                let ways = [first, second].map(|entry| entry.column.flag(name));
                return Err(conflict(name, *first, *second, format!("choose with {} or {}", ways[0], ways[1])));
            }
            if let Some(symbol) = Some(second.text).filter(|_| role == Role::Symbol).and_then(Symbol::parse) {
                self.check_symbol(*second, symbol)?;
            }
        }
        Ok(())
    }

    fn check_symbol(&self, entry: Entry, symbol: Symbol) -> Result<(), Refusal> {
        for other in &self.entries[..self.own_entries] {
            let agrees = match other.column.role() {
                Role::Term(Parameter::STRIKE) => self.number(*other).map(|strike| are_close(strike, symbol.strike)),
                // Older symbols name the Saturday after the last day of trading.
                Role::Term(Parameter::MATURITY) => self
                    .date(*other)
                    .and_then(Result::ok)
                    .map(|date| dates::days_between(date, symbol.expiry).abs() <= 1.0),
                _ => None,
            };
            if agrees == Some(false) {
                let way_out = format!("give {} or {}", other.column.flag("none"), entry.column.flag("none"));
                return Err(conflict(other.column.role().name(), entry, *other, way_out));
            }
        }
        Ok(())
    }

    fn bears_on_price(&self, role: Role) -> bool {
        let has = |quote: Quote| self.quote(quote).is_ok_and(|price| price.is_some());
        match role {
            Role::Kind(_) => false,
            Role::Quote(Quote::Bid | Quote::Ask) => !has(Quote::Price),
            Role::Quote(Quote::Last) => !(has(Quote::Price) || (has(Quote::Bid) && has(Quote::Ask))),
            Role::Term(Parameter::VALUATION_DATE) => match self.entry(Parameter::MATURITY) {
                Some(maturity) => self.date(maturity).is_some(),
                None => self.entry_with_role(Role::Symbol).is_some() || self.options.base.terms.has_dates(),
            },
            _ => true,
        }
    }

    /// Returns `None` if the entries cannot be compared, as when one of them holds no value.
    fn agree(&self, first: Entry, second: Entry) -> Option<bool> {
        let role = first.column.role();
        match role.unit() {
            _ if role == Role::Symbol => Some(Symbol::parse(first.text)? == Symbol::parse(second.text)?),
            Unit::Date => Some(self.date(first)?.ok()?.date == self.date(second)?.ok()?.date),
            Unit::Time => {
                let [first_time, second_time] = [first, second].map(|entry| Time::parse(&self.time(entry).ok()?).ok());
                // A date is no check on a count of days unless something says from when they count.
                let today = self.stated_valuation_date().or(matches!(first_time?, Time::On(_)).then(dates::today));
                match (first_time?, second_time?) {
                    (Time::On(a), Time::On(b)) => Some(a.date == b.date),
                    (a, b) => Some(self.span(first, a, today)?.agrees_with(&self.span(second, b, today)?)),
                }
            }
            _ if first.text == second.text && first.column.meaning.scale == second.column.meaning.scale => Some(true),
            _ => match (self.number(first), self.number(second)) {
                // Feeds write 0 where they have no quote.
                (Some(a), Some(b)) => Some(are_close(a, b) || (matches!(role, Role::Quote(_)) && a * b == 0.0)),
                _ => [first, second]
                    .iter()
                    .all(|entry| entry.column.fits(entry.text) && entry.check_has_value().is_ok())
                    .then_some(false),
            },
        }
    }

    fn number(&self, entry: Entry) -> Option<f64> {
        let parameter = entry.column.role().parameter().unwrap_or(Parameter::CASH);
        values::rate(&self.typed(parameter, entry).ok()?).ok()
    }

    fn stated_valuation_date(&self) -> Option<Timestamp> {
        let flagged =
            self.options.base.terms.valuation_date.filter(|_| self.options.given.has(Parameter::VALUATION_DATE));
        self.entry(Parameter::VALUATION_DATE).and_then(|entry| self.date(entry)?.ok()).or(flagged)
    }

    fn span(&self, entry: Entry, time: Time, today: Option<Timestamp>) -> Option<Span> {
        let exactly = |days: f64| Span { days, slack: 0.0, is_in_years: false };
        Some(match time {
            Time::On(date) => exactly(dates::days_between(today?, date)),
            // Weekends and holidays make trading days an uneven share of the calendar.
            Time::In(days, TimeUnit::Days) if entry.column.meaning.scale == Some(Scale::TradingDays) => {
                Span { slack: 3.0 + 0.03 * days, ..exactly(days * 365.0 / 252.0) }
            }
            Time::Plain(years) | Time::In(years, TimeUnit::Years) => {
                // Years that are rounded to two decimals are off by up to 0.005.
                let is_rounded = (100.0 * years - (100.0 * years).round()).abs() < 1e-9;
                Span { days: 365.0 * years, slack: if is_rounded { 0.005 * 365.0 } else { 0.0 }, is_in_years: true }
            }
            other => exactly(365.0 * self.options.base.terms.years(other)),
        })
    }
}

fn conflict(name: &str, first: Entry, second: Entry, way_out: String) -> Refusal {
    let [first, second] = [first, second].map(|entry| format!("{} has {}", entry.column.name(), shortened(entry.text)));
    Refusal::new(format!("two columns give {name} differently: {first}, and {second}"), way_out)
}

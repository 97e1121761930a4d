//! A case's numbers and dates.

use super::{CaseReader, Entry};
use crate::Options;
use crate::cells::cell::{is_numeric, shortened};
use crate::cells::notation::{Magnitude, without_currency};
use crate::cells::symbol::Symbol;
use crate::headings::heading::{Confidence, Role, Scale};
use treelab_engine::refusal::Refusal;
use treelab_engine::text::{exact, number, percent, shifted};
use treelab_engine::{BarrierKind, Payoff};
use treelab_session::parameters::{Kind, Parameter, Unit};
use treelab_session::values::{self, Parsed};
use treelab_session::{Term, Time, TimeUnit};

/// Bare numbers in these ranges were probably meant in another unit. Above them the engine says so itself.
const UNUSUAL_RATES: [(Parameter, f64); 2] = [(Parameter::RATE, 0.5), (Parameter::YIELD, 0.3)];
const UNUSUAL_YEARS: std::ops::Range<f64> = 21.0..60.0;
/// A percentage below these was probably a fraction.
const SMALL_PERCENTAGES: [(Parameter, f64); 2] = [(Parameter::VOL, 0.01), (Parameter::RATE, 0.001)];
/// A spot and a strike that are further apart than this factor may have a misread mark.
const FAR_APART: f64 = 50.0;

impl CaseReader<'_> {
    pub(super) fn read_terms(&mut self, barrier: Option<BarrierKind>, options: &Options) -> Result<(), Refusal> {
        if let Some(symbol) = self
            .entries
            .iter()
            .filter(|entry| entry.column.role() == Role::Symbol)
            .find_map(|entry| Symbol::parse(entry.text))
        {
            self.set(Parameter::STRIKE, &exact(symbol.strike))?;
            self.set(Parameter::MATURITY, &symbol.expiry.to_string())?;
        }
        for parameter in Parameter::all() {
            let Some(entry) = self.entry(parameter).filter(|entry| self.is_wanted(*entry, options)) else {
                continue;
            };
            let refused = |why: Refusal| parameter.refusal(entry.text, why);
            match parameter {
                Parameter::DIVIDEND if is_numeric(entry.text) => self.read_bare_dividend(entry)?,
                Parameter::BARRIER if is_numeric(entry.text) => self.read_level(entry, barrier)?,
                Parameter::UP if self.entry(Parameter::MODEL).is_none() => {
                    self.reading.experiment.models.clear();
                    self.set(Parameter::UP, &self.typed(parameter, entry).map_err(refused)?)?;
                }
                _ => self.set(parameter, &self.typed(parameter, entry).map_err(refused)?)?,
            }
            self.follow_heading(entry, options)?;
            self.doubt(parameter, entry);
        }
        if let Some(kind) =
            barrier.filter(|kind| self.reading.experiment.terms.barriers.iter().all(|each| each.kind != *kind))
        {
            return Err(Refusal::new(
                format!("the option is {kind}, and nothing gives that barrier's level"),
                "add a column barrier",
            ));
        }
        Ok(())
    }

    fn is_wanted(&mut self, entry: Entry, options: &Options) -> bool {
        match entry.column.role().unit() {
            Unit::Date => self.reading.experiment.terms.has_dates(),
            // Beside a vol, u and d are what someone worked out from it.
            Unit::Factor(_)
                if self.entry(Parameter::VOL).is_some() && entry.column.meaning.confidence < Confidence::Explicit =>
            {
                self.reading.warnings.push(format!(
                    "column {} is not read, since a vol gives the moves",
                    shortened(&entry.column.heading)
                ));
                false
            }
            _ => !(options.wants_quotes && entry.column.role().gives(Parameter::VOL)),
        }
    }

    /// What a heading says beyond its own term.
    fn follow_heading(&mut self, Entry { column, text }: Entry, options: &Options) -> Result<(), Refusal> {
        if column.role() == Role::Futures {
            self.set(Parameter::UNDERLYING, "futures")?;
        }
        if let Some(compounding) = column.meaning.compounding.filter(|_| column.role().gives(Parameter::RATE)) {
            self.set(Parameter::COMPOUNDING, &compounding.to_string())?;
        }
        if column.meaning.scale == Some(Scale::TradingDays)
            && column.role().gives(Parameter::MATURITY)
            && is_numeric(text)
            && !options.given.has(Parameter::YEAR_DAYS)
        {
            self.set(Parameter::YEAR_DAYS, "252")?;
        }
        Ok(())
    }

    fn has_several_assets(&self) -> bool {
        let payoff = self.reading.experiment.terms.payoff;
        let names_several = self.reading.experiment.terms.formula().is_some_and(|formula| formula.assets() > 1);
        let is_correlated = self.reading.given.has(Parameter::CORR) || self.entry(Parameter::CORR).is_some();
        !matches!(payoff, Payoff::Call | Payoff::Put) && (payoff.is_vanilla() || is_correlated || names_several)
    }

    /// The cell as it would be typed after its flag.
    fn typed(&self, parameter: Parameter, entry: Entry) -> Parsed<String> {
        let (Entry { column, text }, notation) = (entry, self.notation);
        let has_one_strike = parameter == Parameter::STRIKE && !self.reading.experiment.terms.payoff.is_digital();
        let is_list = parameter == Parameter::CORR || (parameter.is_per_asset && !has_one_strike);
        let numbers = match parameter.unit {
            Unit::None => return Ok(text.into()),
            Unit::Date => return notation.date(text).unwrap_or(Ok(text.into())),
            Unit::Time => return self.time(entry),
            _ if parameter.kind == Kind::List => return self.dated_list(text),
            _ if !is_numeric(text) => return Ok(text.into()),
            _ if is_list && self.has_several_assets() => notation.several(text, column.size())?,
            _ => notation.one(text, column.size())?,
        };
        if parameter.unit == Unit::Money && column.meaning.scale == Some(Scale::Percent) {
            return Err(Refusal::new("is a percentage by its heading, and an amount is needed", "give it as a price"));
        }
        let scaled = |item: &str| match (item.trim_end_matches('s').strip_suffix("bp"), column.meaning.scale) {
            (Some(points), _) => in_basis_points(points),
            (None, Some(Scale::BasisPoints)) => in_basis_points(item),
            (None, Some(Scale::Percent)) if !item.ends_with('%') && parameter.unit != Unit::Steps => format!("{item}%"),
            _ => item.into(),
        };
        Ok(numbers.split(',').map(scaled).collect::<Vec<_>>().join(","))
    }

    fn time(&self, Entry { column, text }: Entry) -> Parsed<String> {
        if let Some(date) = self.notation.date(text) {
            return date;
        }
        let has_days = text.to_lowercase().contains('d');
        let typed = self.notation.with_points(text, if has_days { Magnitude::Any } else { column.size() })?;
        let span = match column.meaning.scale {
            _ if typed.ends_with(char::is_alphabetic) => None,
            Some(Scale::TimeUnit(TimeUnit::Years)) => None,
            Some(Scale::TimeUnit(span)) => Some(span),
            Some(Scale::TradingDays) => Some(TimeUnit::Days),
            _ => None,
        };
        Ok(typed + span.map_or("", TimeUnit::letter))
    }

    /// Dividends or barriers. Each has one colon, so a comma beside only one cannot be parting two of them.
    fn dated_list(&self, cell: &str) -> Parsed<String> {
        let cell = without_currency(cell).replace(" %", "%");
        let is_one_term = |item: &str| item.matches(':').count() == 1 && !item.ends_with([',', ';']);
        let is_spaced = cell.split_whitespace().all(is_one_term);
        let items: Vec<&str> =
            if is_spaced { cell.split_whitespace().collect() } else { cell.split([',', ';']).collect() };
        let typed = |item: &str| {
            let Some((time, amount)) = item.split_once(':') else { return Ok(item.into()) };
            let time = self.notation.date(time).unwrap_or_else(|| self.notation.with_points(time, Magnitude::Small))?;
            Ok(format!("{time}:{}", self.notation.with_points(amount, Magnitude::Any)?))
        };
        Ok(items.into_iter().map(typed).collect::<Parsed<Vec<_>>>()?.join(","))
    }

    /// A number with no time is a dividend on the date beside it, or else a yield if it is a percentage.
    fn read_bare_dividend(&mut self, entry: Entry) -> Result<(), Refusal> {
        let refused = |why: Refusal| Parameter::DIVIDEND.refusal(entry.text, why);
        let mut amount = self.notation.one(entry.text, Magnitude::Small).map_err(refused)?;
        if entry.column.meaning.scale == Some(Scale::Percent) && !amount.ends_with('%') {
            amount.push('%');
        }
        match self.entry_with_role(Role::DividendDate) {
            _ if values::rate(&amount) == Ok(0.0) => self.set(Parameter::DIVIDEND, "none"),
            Some(date) => {
                let time = self.time(date).map_err(|why| Parameter::DIVIDEND.refusal(date.text, why))?;
                self.set(Parameter::DIVIDEND, &format!("{time}:{amount}"))
            }
            None if amount.ends_with('%') && self.entry(Parameter::YIELD).is_none() => {
                self.reading.warnings.push(format!(
                    "column {} is a percentage with no date, and is read as the yield",
                    shortened(&entry.column.heading)
                ));
                self.set(Parameter::YIELD, &amount)
            }
            None => Err(refused(Refusal::new(
                "has no time",
                format!(
                    "write it like 6m:{amount}, add a column dividend-date, or give --column yield=HEADING if it is a yield"
                ),
            ))),
        }
    }

    fn read_level(&mut self, entry: Entry, kind: Option<BarrierKind>) -> Result<(), Refusal> {
        let refused = |why: Refusal| Parameter::BARRIER.refusal(entry.text, why);
        match (self.notation.one(entry.text, Magnitude::Any).map_err(refused)?, kind) {
            (level, Some(kind)) => self.set(Parameter::BARRIER, &format!("{kind}:{level}")),
            (level, None) if values::number(&level) == Ok(0.0) => self.set(Parameter::BARRIER, "none"),
            (level, None) => Err(refused(Refusal::new(
                "has no kind",
                format!("write it like up-out:{level}, or add a column barrier-type"),
            ))),
        }
    }

    /// Notes a number that is legal, but more likely a slip in a sheet, whose units are often left unsaid.
    fn doubt(&mut self, parameter: Parameter, Entry { column, text }: Entry) {
        let terms = &self.reading.experiment.terms;
        let limit =
            |limits: &[(Parameter, f64)]| limits.iter().find(|(own, _)| *own == parameter).map(|(_, limit)| *limit);
        let is_bare = !text.ends_with(|c: char| c == '%' || c.is_alphabetic());
        let value = Term::new(parameter, None).and_then(|term| term.value(terms).ok()).unwrap_or(0.0);
        let note = match (column.meaning.scale, terms.maturity) {
            _ if !is_bare => None,
            (None, _) if limit(&UNUSUAL_RATES).is_some_and(|limit| (limit..1.0).contains(&value)) => Some(format!(
                "{parameter} {0} is {1}; for {0}% write {0}%, or put % in the heading",
                number(value),
                percent(value)
            )),
            (Some(Scale::Percent), _)
                if limit(&SMALL_PERCENTAGES).is_some_and(|limit| value > 0.0 && value < limit) =>
            {
                Some(format!(
                    "{parameter} is {} by its heading; if {} is meant, take the % out of it",
                    percent(value),
                    percent(100.0 * value)
                ))
            }
            (None, Some(Time::Plain(years))) if parameter == Parameter::MATURITY && UNUSUAL_YEARS.contains(&years) => {
                Some(format!(
                    "maturity {0} is in years; for days write {0}d, or put days in the heading",
                    number(years)
                ))
            }
            _ => None,
        };
        self.reading.notes.extend(note);
        if let (Parameter::STRIKE, &[spot], &[strike]) = (parameter, &terms.spot[..], &terms.strike[..]) {
            let is_marked = |entry: Entry| {
                entry.text.contains([',', ' ']) || entry.text.split('.').nth(1).is_some_and(|rest| rest.len() == 3)
            };
            let has_mark =
                [Parameter::SPOT, Parameter::STRIKE].into_iter().filter_map(|each| self.entry(each)).any(is_marked);
            if has_mark && strike > 0.0 && (spot / strike).max(strike / spot) > FAR_APART {
                self.reading.notes.push(format!(
                    "spot {} and strike {} are far apart; check their marks",
                    exact(spot),
                    exact(strike)
                ));
            }
        }
    }
}

fn in_basis_points(count: &str) -> String {
    values::number(count).map_or(count.into(), |points| exact(shifted(points, -4)))
}

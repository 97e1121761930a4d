//! A case's numbers and dates.

use super::{CaseReader, Entry};
use crate::cells::cell::{is_numeric, shortened};
use crate::cells::notation::{Magnitude, without_currency};
use crate::cells::symbol::Symbol;
use crate::headings::heading::{Confidence, Role, Scale};
use crate::headings::units;
use crate::source::kind::SourceKind;
use treelab_engine::refusal::Refusal;
use treelab_engine::text::{exact, shifted};
use treelab_engine::{BarrierKind, Payoff};
use treelab_session::TimeUnit;
use treelab_session::dates::{TimeOfDay, Timestamp};
use treelab_session::parameters::{Kind, Parameter, Unit};
use treelab_session::values::{self, Parsed};

impl CaseReader<'_> {
    pub(super) fn read_terms(&mut self, barrier: Option<BarrierKind>) -> Result<(), Refusal> {
        if let Some(symbol) = self
            .entries
            .iter()
            .filter(|entry| entry.column.role() == Role::Symbol)
            .find_map(|entry| Symbol::parse(entry.text))
        {
            self.set(Parameter::STRIKE, &exact(symbol.strike))?;
            self.set(Parameter::MATURITY, &symbol.expiry.to_string())?;
        } else if let Some(entry) = self.entry_with_role(Role::Symbol)
            && self.entry(Parameter::STRIKE).is_none()
            && !self.options.given.has(Parameter::STRIKE)
        {
            let remedy = "write it like XYZ280317P00045000, or add columns for the strike and the expiry";
            return Err(
                Refusal::new("is not an option symbol", remedy).of_value(entry.column.name(), shortened(entry.text))
            );
        }
        for parameter in Parameter::all() {
            let Some(entry) = self.entry(parameter).filter(|entry| self.is_wanted(*entry)) else {
                continue;
            };
            entry.check_has_value()?;
            units::check(entry.column, entry.text)?;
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
            self.follow_heading(entry)?;
        }
        self.check_not_from_today()
    }

    /// Refuses a case whose dates would count from today, although its sheet has dates of its own.
    fn check_not_from_today(&self) -> Result<(), Refusal> {
        if !self.reading.experiment.terms.has_dates() || self.reading.given.has(Parameter::VALUATION_DATE) {
            return Ok(());
        }
        let flag = "give --valuation-date with a date or with today";
        let Some(column) = self.case.table.date_column() else {
            let cause = |line: u64| format!("line {line} has a date, which may or may not be the valuation date");
            return self.case.context.dated_line.map_or(Ok(()), |line| Err(Refusal::new(cause(line), flag)));
        };
        Err(if column.has_past_dates && !column.is_read() {
            let cause = format!("column {} may or may not give the valuation date", column.name());
            Refusal::new(cause, format!("{flag}, or give {}", column.flag(Parameter::VALUATION_DATE.name)))
        } else {
            Refusal::new(format!("column {} has no date here from which to count", column.name()), flag)
        })
    }

    fn is_wanted(&mut self, entry: Entry) -> bool {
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
            _ => !(self.options.wants_quotes && entry.column.role().gives(Parameter::VOL)),
        }
    }

    /// Applies what a heading says beyond its own term.
    fn follow_heading(&mut self, Entry { column, text }: Entry) -> Result<(), Refusal> {
        if column.role() == Role::Futures {
            self.set(Parameter::UNDERLYING, "futures")?;
        }
        if let Some(compounding) = column.meaning.compounding.filter(|_| column.role().gives(Parameter::RATE)) {
            self.set(Parameter::COMPOUNDING, &compounding.to_string())?;
        }
        if column.meaning.scale == Some(Scale::TradingDays)
            && column.role().gives(Parameter::MATURITY)
            && is_numeric(text)
            && !self.options.given.has(Parameter::YEAR_DAYS)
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

    /// Returns the cell as it would be typed after its flag.
    pub(super) fn typed(&self, parameter: Parameter, entry: Entry) -> Parsed<String> {
        let Entry { column, text } = entry;
        let notation = self.notation;
        let has_one_strike = parameter == Parameter::STRIKE && !self.reading.experiment.terms.payoff.is_digital();
        let is_list = parameter == Parameter::CORR || (parameter.is_per_asset && !has_one_strike);
        let numbers = match parameter.unit {
            Unit::None => return Ok(text.into()),
            Unit::Date => return self.date(entry).map_or(Ok(text.into()), |date| Ok(date?.to_string())),
            Unit::Time => return self.time(entry),
            _ if parameter.kind == Kind::List => return self.dated_list(text),
            _ if !is_numeric(text) => return Ok(text.into()),
            _ if is_list && self.has_several_assets() => notation.several(text, column.magnitude())?,
            _ => notation.one(text, column.magnitude())?,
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

    /// Returns `None` if the cell is not a date.
    pub(super) fn date(&self, Entry { column, text }: Entry) -> Option<Parsed<Timestamp>> {
        let with_time = |date: Timestamp| {
            let beside = column.time_column.and_then(|at| TimeOfDay::parse(self.case.row.cell(at)));
            // Programs write a date that has no time as midnight. It is a time only among other times at which quotes were taken.
            let is_quote_time = column.has_times && column.role().unit() == Unit::Date;
            let implied =
                (is_quote_time && self.notation.origin == SourceKind::Workbook).then_some(TimeOfDay::MIDNIGHT);
            let own = date.time.filter(|time| is_quote_time || !time.is_midnight());
            Timestamp { time: own.or(beside).or(implied), ..date }
        };
        Some(self.notation.date(text)?.map(with_time))
    }

    pub(super) fn time(&self, entry: Entry) -> Parsed<String> {
        let Entry { column, text } = entry;
        if let Some(date) = self.date(entry) {
            return Ok(date?.to_string());
        }
        let has_days = text.to_lowercase().contains('d');
        let typed = self.notation.with_points(text, if has_days { Magnitude::Any } else { column.magnitude() })?;
        let span = match column.meaning.scale {
            _ if typed.ends_with(char::is_alphabetic) => None,
            Some(Scale::TimeUnit(TimeUnit::Years)) => None,
            Some(Scale::TimeUnit(span)) => Some(span),
            Some(Scale::TradingDays) => Some(TimeUnit::Days),
            _ => None,
        };
        Ok(typed + span.map_or("", TimeUnit::letter))
    }

    /// Reads a list of dividends or barriers. Each has one colon, so a comma beside only one cannot be parting two of them.
    fn dated_list(&self, cell: &str) -> Parsed<String> {
        let cell = without_currency(cell).replace(" %", "%");
        let is_one_term = |item: &str| item.matches(':').count() == 1 && !item.ends_with([',', ';']);
        let is_spaced = cell.split_whitespace().all(is_one_term);
        let items: Vec<&str> =
            if is_spaced { cell.split_whitespace().collect() } else { cell.split([',', ';']).collect() };
        let typed = |item: &str| {
            let Some((time, amount)) = item.rsplit_once(':') else { return Ok(item.into()) };
            let time = match self.notation.date(time) {
                Some(date) => date?.to_string(),
                None => self.notation.with_points(time, Magnitude::Small)?,
            };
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
                    "write it like 6m:{amount}, add a column dividend-date, or give {} if it is a yield",
                    entry.column.flag("yield")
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
}

fn in_basis_points(count: &str) -> String {
    values::number(count).map_or(count.into(), |points| exact(shifted(points, -4)))
}

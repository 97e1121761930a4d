//! A numeric term of the market or the contract, and a range of it to chart in place of the steps.

use super::parameters::{self, Group, Kind, PARAMETERS, Parameter, Unit};
use super::values::{self, Parsed};
use super::{Experiment, Statement, Time};
use crate::engine::refusal::Refusal;
use crate::engine::text::{exact, rounded};
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Range;

const USUAL_STRIDES: f64 = 200.0;
const MOST_VALUES: f64 = 1e6;

/// A parameter, or one item of its list.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Term {
    pub name: &'static str,
    pub item: Option<usize>,
}

/// Where the number stands in an item: after its last colon, as a barrier's level and a dividend's amount do.
pub fn number_in(item: &str) -> Range<usize> {
    let start = item.rfind(':').map_or(0, |colon| colon + 1);
    start..item[start..].find(['@', '+', '%']).map_or(item.len(), |mark| start + mark)
}

fn is_numeric(parameter: &Parameter) -> bool {
    parameter.group == Group::Terms && matches!(parameter.kind, Kind::Numbers | Kind::List)
}

impl Term {
    /// `None` for a parameter that is not a numeric term.
    pub fn new(name: &str, item: Option<usize>) -> Option<Self> {
        parameters::find(name)
            .ok()
            .filter(|parameter| is_numeric(parameter))
            .map(|parameter| Self { name: parameter.name, item })
    }

    pub fn parameter(&self) -> &'static Parameter {
        parameters::named(self.name)
    }

    /// The parameter's items, and this term's place among them. One value for all assets becomes one for each.
    fn items(&self, experiment: &Experiment) -> Result<(Vec<String>, usize), Refusal> {
        let (name, terms) = (self.name, &experiment.terms);
        let mut items: Vec<String> =
            (self.parameter().get)(experiment).split_terminator(',').map(String::from).collect();
        match (name, items.len(), self.item) {
            ("weights", 0, _) => items = vec![exact(1.0 / terms.spot.len() as f64); terms.spot.len()],
            ("corr", 1, Some(_)) => items.resize(terms.pairs().count().max(1), items[0].clone()),
            (_, 1, Some(_)) if self.parameter().is_per_asset => items.resize(terms.spot.len(), items[0].clone()),
            _ => {}
        }
        match (items.len(), self.item) {
            (0, _) => Err(Refusal::new(format!("over {self} needs a {name} to vary"), "give one first")),
            (1, None) => Ok((items, 0)),
            (count, None) => Err(Refusal::new(
                format!("over {name} could be any of {count}"),
                format!("write {name}@1 to {name}@{count}"),
            )),
            (count, Some(at)) if at >= count => {
                Err(Refusal::new(format!("over {self} is past the last {name}"), format!("use 1 to {count}")))
            }
            (_, Some(at)) => Ok((items, at)),
        }
    }

    /// A time is in years.
    pub fn value(&self, terms: &Statement) -> Result<f64, Refusal> {
        if self.parameter().unit == Unit::Time {
            let why = Refusal::new("over maturity needs a maturity to vary", "give one first");
            return terms.maturity.map(|time| terms.years(time)).ok_or(why);
        }
        let (items, at) = self.items(&Experiment { terms: terms.clone(), ..Experiment::default() })?;
        values::number(&items[at][number_in(&items[at])])
    }

    /// The terms with this one changed. They are not checked.
    pub fn set(&self, terms: &Statement, value: f64) -> Result<Statement, Refusal> {
        let mut experiment = Experiment { terms: terms.clone(), ..Experiment::default() };
        let (mut items, at) = self.items(&experiment)?;
        let place = number_in(&items[at]);
        items[at].replace_range(place, &exact(value));
        self.parameter().set(&mut experiment, &items.join(","))?;
        Ok(experiment.terms)
    }

    /// A value as the parameter's own flag takes it, such as 20% or 6m.
    fn parse_value(&self, text: &str, terms: &Statement) -> Parsed<f64> {
        if self.parameter().kind == Kind::List {
            return values::number(text.trim_end_matches('%'));
        }
        if self.parameter().unit == Unit::Time {
            return Time::parse(text).map(|time| terms.years(time));
        }
        let mut scratch = Experiment::default();
        self.parameter().set(&mut scratch, text).map_err(|why| Refusal::because(format!("has a bad value: {why}")))?;
        values::number(&(self.parameter().get)(&scratch))
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)?;
        self.item.map_or(Ok(()), |at| write!(f, "@{}", at + 1))
    }
}

/// Values of a term, from `from` up to `to`, both included.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Over {
    pub term: Term,
    pub from: f64,
    /// `None` for 200 even strides.
    pub by: Option<f64>,
    pub to: f64,
}

impl Over {
    pub fn parse(text: &str, terms: &Statement) -> Parsed<Self> {
        let usage = || Refusal::new("is not NAME=FROM:TO or NAME=FROM:BY:TO", "write it like strike=80:120");
        let (name, range) = text.split_once('=').ok_or_else(usage)?;
        let (name, item) = name.split_once('@').map_or((name, None), |(name, item)| (name, Some(item)));
        let name = parameters::known_as(&name.trim().to_lowercase()).map_or(name, |parameter| parameter.name);
        let term = Term::new(name, item.map(values::ordinal).transpose()?).ok_or_else(|| {
            let names: Vec<&str> = PARAMETERS.iter().filter(|each| is_numeric(each)).map(|each| each.name).collect();
            Refusal::new("does not name a numeric term", format!("use one of {}", names.join(", ")))
        })?;
        let numbers: Vec<f64> = range.split(':').map(|text| term.parse_value(text, terms)).collect::<Parsed<_>>()?;
        let over = match numbers[..] {
            [from, to] => Self { term, from, by: None, to },
            [from, by, to] => Self { term, from, by: Some(by), to },
            _ => return Err(usage()),
        };
        let span = over.to - over.from;
        if span <= 1e-9 * over.to.abs() || !span.is_finite() {
            return Err(Refusal::new("does not rise", "put the lower value first"));
        }
        if !(over.stride() > 0.0 && over.stride() <= span * (1.0 + 1e-9)) {
            return Err(Refusal::new("has a stride that is not between 0 and its length", "the order is FROM:BY:TO"));
        }
        if span / over.stride() > MOST_VALUES {
            return Err(Refusal::new(format!("is more than {MOST_VALUES} values"), "use a longer stride"));
        }
        Ok(over)
    }

    fn stride(&self) -> f64 {
        self.by.unwrap_or((self.to - self.from) / USUAL_STRIDES)
    }

    pub fn len(&self) -> usize {
        ((self.to - self.from) / self.stride() - 1e-9).ceil() as usize + 1
    }

    /// Without the rounding error of adding strides, so that 0.1 + 0.2 is 0.3.
    pub fn value(&self, index: usize) -> f64 {
        match self.from + index as f64 * self.stride() {
            _ if index + 1 >= self.len() => self.to,
            _ if index == 0 => self.from,
            value if value.abs() < 1e-9 * self.stride() => 0.0,
            value => rounded(value, 13),
        }
    }
}

// Its numbers are finite.
impl Eq for Over {}

impl Hash for Over {
    fn hash<H: Hasher>(&self, state: &mut H) {
        // Adding zero makes -0 hash as 0, which it equals.
        (self.term, [self.from, self.to].map(|end| (end + 0.0).to_bits())).hash(state);
    }
}

impl fmt::Display for Over {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let by = self.by.map(|by| format!("{}:", exact(by))).unwrap_or_default();
        write!(f, "{}={}:{by}{}", self.term, exact(self.from), exact(self.to))
    }
}

//! The parser of a term's range, such as `strike=80:120`.

use super::definition::{Kind, Unit};
use super::id::Parameter;
use crate::values::{self, Parsed};
use crate::{Experiment, StatedTerms, Term, TermRange, Time};
use treelab_engine::refusal::Refusal;
use treelab_engine::text::canonical;

const MOST_VALUES: f64 = 1e6;

/// Parses `NAME=FROM:TO` or `NAME=FROM:BY:TO`. The name may be any name or synonym of a numeric term.
pub fn parse(text: &str, terms: &StatedTerms) -> Parsed<TermRange> {
    let usage = || Refusal::new("is not NAME=FROM:TO or NAME=FROM:BY:TO", "write it like strike=80:120");
    let (name, range) = text.split_once('=').ok_or_else(usage)?;
    let (name, item) = name.split_once('@').map_or((name, None), |(name, item)| (name, Some(item)));
    let name = canonical(name);
    let item = item.map(values::ordinal).transpose()?;
    let numeric = || Parameter::all().filter(|each| each.numeric.is_some());
    let parameter = numeric().find(|each| each.all_names().any(|own| own == name)).ok_or_else(|| {
        let names: Vec<&str> = numeric().map(|each| each.name).collect();
        Refusal::new("does not name a numeric term", format!("use one of {}", names.join(", ")))
    })?;
    let term = Term { parameter, item };
    let numbers: Vec<f64> = range.split(':').map(|text| parse_value(parameter, text, terms)).collect::<Parsed<_>>()?;
    let over = match numbers[..] {
        [from, to] => TermRange { term, from, by: None, to },
        [from, by, to] => TermRange { term, from, by: Some(by), to },
        _ => return Err(usage()),
    };
    let span = over.to - over.from;
    if span <= 1e-9 * over.to.abs() || !span.is_finite() {
        let way_out = if over.by.is_some() { "the order is FROM:BY:TO" } else { "put the lower value first" };
        return Err(Refusal::new("does not rise", way_out));
    }
    if !(over.stride() > 0.0 && over.stride() <= span * (1.0 + 1e-9)) {
        return Err(Refusal::new("has a stride that is not between 0 and its length", "the order is FROM:BY:TO"));
    }
    if span / over.stride() > MOST_VALUES {
        return Err(Refusal::new(format!("is more than {MOST_VALUES} values"), "use a longer stride"));
    }
    Ok(over)
}

/// Parses one value as the parameter's own flag does, such as 20% or 6m.
fn parse_value(parameter: Parameter, text: &str, terms: &StatedTerms) -> Parsed<f64> {
    if parameter.kind == Kind::List {
        return values::number(text.trim_end_matches('%'));
    }
    if parameter.unit == Unit::Time {
        return Time::parse(text).map(|time| terms.years(time));
    }
    let mut scratch = Experiment::default();
    parameter.set(&mut scratch, text).map_err(|why| Refusal::because(format!("has a bad value: {why}")))?;
    match parameter.numeric.map(|numeric| (numeric.get)(&scratch.terms)).as_deref() {
        Some([value]) => Ok(value + 0.0),
        Some([_, _, ..]) => Err(values::not_one_number()),
        _ => Err(values::not_a_number()),
    }
}

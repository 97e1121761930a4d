//! The session file format. It is written as plain TOML, and the reader also accepts common hand edits.

use crate::parameters::{self, Given, Group, Kind, Parameter};
use crate::{Experiment, MOST_EXPERIMENTS, Session, clean, line_at, values};
use serde::Serialize;
use std::collections::HashSet;
use toml::de::{DeTable, DeValue};
use toml::{Spanned, Value};
use treelab_engine::refusal::Refusal;
use treelab_engine::text::{canonical, guess};

const VERSION: usize = 1;

#[derive(Serialize)]
struct File<'a> {
    version: usize,
    #[serde(skip_serializing_if = "str::is_empty")]
    title: &'a str,
    current: usize,
    experiment: Vec<toml::Table>,
}

fn to_value(parameter: Parameter, text: String) -> Value {
    let number = |text: &str| {
        let whole = text.parse().ok().map(Value::Integer);
        whole.or_else(|| text.parse().ok().map(Value::Float)).unwrap_or_else(|| text.into())
    };
    match parameter.kind {
        Kind::Numbers if text.contains(',') => Value::Array(text.split(',').map(number).collect()),
        Kind::Numbers => number(&text),
        Kind::List => Value::Array(text.split(',').map(Value::from).collect()),
        Kind::Phrases => Value::Array(text.split('|').map(|phrase| phrase.trim().into()).collect()),
        Kind::Switch => Value::Boolean(text == "true"),
        Kind::Word => Value::String(text),
    }
}

pub fn write(session: &Session) -> String {
    let table = |experiment: &Experiment| {
        let mut table = toml::Table::new();
        let mut view = toml::Table::new();
        for (parameter, text) in parameters::stated(experiment) {
            let into = if parameter.group == Group::View { &mut view } else { &mut table };
            into.insert(parameter.name.into(), to_value(parameter, text));
        }
        if !view.is_empty() {
            table.insert("view".into(), view.into());
        }
        table
    };
    let experiment = session.experiments.iter().map(table).collect();
    let file = File { version: VERSION, title: &session.title, current: session.current + 1, experiment };
    toml::to_string(&file).expect("tables of numbers and strings are valid TOML")
}

/// A refusal, with the byte offset at which its cause was found.
type LocatedError = (usize, Refusal);

/// Parses a session file. An error starts with its line number.
pub fn parse(text: &str) -> Result<Session, Refusal> {
    read(text).map_err(|(at, why)| Refusal::because(clean(&why.to_string())).at(format!("line {}", line_at(text, at))))
}

/// Returns a TOML value as the text that a user would type after a flag.
fn flag_text(value: &Spanned<DeValue>) -> Result<String, LocatedError> {
    match value.get_ref() {
        DeValue::String(text) => Ok(text.to_string()),
        DeValue::Integer(whole) if whole.radix() == 10 => Ok(whole.as_str().to_owned()),
        DeValue::Float(number) => Ok(number.as_str().to_owned()),
        DeValue::Datetime(date) => Ok(date.to_string()),
        DeValue::Boolean(on) => Ok(on.to_string()),
        DeValue::Array(items) => Ok(items.iter().map(flag_text).collect::<Result<Vec<_>, _>>()?.join(",")),
        _ => Err((
            value.span().start,
            Refusal::new("this value is not a decimal number, a date, a quoted text or a list", "write one of those"),
        )),
    }
}

fn read(text: &str) -> Result<Session, LocatedError> {
    let broken = |error: toml::de::Error| {
        let at = error.span().map_or(0, |span| span.start);
        let line = text.lines().nth(line_at(text, at) - 1).unwrap_or_default();
        let why = match line.chars().find(|c| matches!(c, '\u{a0}' | '\u{202f}' | '“' | '”' | '‘' | '’')) {
            Some(c) => format!("it has U+{:04X}, as word processors write; use plain spaces and quotes", c as u32),
            None => error.message().into(),
        };
        (at, Refusal::because(format!("not valid TOML: {why}")))
    };
    let top = DeTable::parse(text).map_err(broken)?.into_inner();
    // The version comes first: a newer file's other keys mean nothing to this release.
    let version = top.iter().find(|(key, _)| canonical(key.get_ref()) == "version");
    let (_, version) = version
        .ok_or((0, Refusal::new("there is no version", format!("a session file starts with version = {VERSION}"))))?;
    match values::count(&flag_text(version)?) {
        Ok(VERSION) => {}
        Ok(newer) if newer > VERSION => {
            return Err((
                version.span().start,
                Refusal::new(format!("is newer than this treelab reads ({VERSION})"), "upgrade treelab")
                    .of_value("version", newer),
            ));
        }
        _ => {
            return Err((
                version.span().start,
                Refusal::new("the version is not known", format!("write version = {VERSION}")),
            ));
        }
    }

    let mut session = Session { title: String::new(), experiments: Vec::new(), current: 0 };
    let mut current_at = 0;
    let mut placed = Vec::new();
    let mut seen = HashSet::new();
    for (key, value) in &top {
        let at = key.span().start;
        let name = canonical(key.get_ref());
        // TOML itself catches a repeated key only when the letter case is the same.
        if name != "experiment" && !seen.insert(name.clone()) {
            return Err((at, Refusal::new(format!("{name} is given twice"), "remove one")));
        }
        match (name.as_str(), value.get_ref()) {
            ("version", _) => {}
            ("title", _) => session.title = clean(&flag_text(value)?),
            ("current", _) => {
                (current_at, session.current) = (
                    at,
                    values::ordinal(&flag_text(value)?)
                        .map_err(|why| (at, why.of("current", flag_text(value).unwrap_or_default())))?,
                );
            }
            ("experiment", DeValue::Array(tables)) => placed.extend(tables.iter()),
            ("experiment", _) => placed.push(value),
            (other, _) => {
                let keys = ["version", "title", "current", "experiment"];
                let way_out = guess(other, keys, "parameters go under [[experiment]]");
                return Err((at, Refusal::new(format!("\"{other}\" is not a key here"), way_out)));
            }
        }
    }
    if !(1..=MOST_EXPERIMENTS).contains(&placed.len()) {
        return Err((
            0,
            Refusal::new(
                format!("there are {} [[experiment]] tables", placed.len()),
                format!("give 1 to {MOST_EXPERIMENTS}"),
            ),
        ));
    }
    // Headers in different letter cases arrive as separate lists, so the file's order has to be restored.
    placed.sort_by_key(|table| table.span().start);
    session.experiments = placed.into_iter().map(experiment).collect::<Result<_, _>>()?;
    if session.current >= session.experiments.len() {
        return Err((
            current_at,
            Refusal::new("is past the last experiment", format!("use 1 to {}", session.experiments.len()))
                .of_value("current", session.current + 1),
        ));
    }
    Ok(session)
}

/// A key of an experiment, with its value and its byte offset in the file.
struct Entry {
    parameter: Parameter,
    text: String,
    at: usize,
}

fn experiment(table: &Spanned<DeValue>) -> Result<Experiment, LocatedError> {
    let mut experiment = Experiment::default();
    let mut given = Given::default();
    let mut entries = Vec::new();
    gather(table, &mut entries)?;
    // Parameters are set in table order, as flags are, so that the order of the lines never matters.
    entries.sort_by_key(|entry| entry.parameter);
    for Entry { parameter, text, at } in &entries {
        given.set(*parameter, &mut experiment, text).map_err(|why| (*at, why))?;
    }
    let start = table.span().start;
    given.check_moves(&experiment, "").map_err(|why| (start, why))?;
    if let Some(missing) = given.complete(&mut experiment).first() {
        return Err((
            start,
            Refusal::new(format!("this experiment has no {missing}"), format!("add a line {missing} = ...")),
        ));
    }
    if !given.has(Parameter::CURSOR) {
        experiment.keep_cursor_in_range();
    }
    let Err(error) = experiment.problem() else { return Ok(experiment) };
    let refused = Parameter::refused_in(&error);
    let at = entries.iter().find(|entry| Some(entry.parameter) == refused).map_or(start, |entry| entry.at);
    Err((at, error.into()))
}

fn gather(table: &Spanned<DeValue>, entries: &mut Vec<Entry>) -> Result<(), LocatedError> {
    let DeValue::Table(keys) = table.get_ref() else {
        return Err((
            table.span().start,
            Refusal::new("this is not a table", "write [[experiment]] or [experiment.view] above its keys"),
        ));
    };
    for (key, value) in keys {
        let at = key.span().start;
        if canonical(key.get_ref()) == "view" {
            gather(value, entries)?;
            continue;
        }
        let parameter = parameters::find(key.get_ref()).map_err(|why| (at, why))?;
        if entries.iter().any(|entry| entry.parameter == parameter) {
            return Err((at, Refusal::new(format!("{} is given twice", parameter.name), "remove one")));
        }
        let text = match value.get_ref() {
            DeValue::Array(items) if parameter.kind == Kind::Phrases => {
                let phrases = items.iter().map(flag_text).collect::<Result<Vec<_>, _>>()?;
                if let Some(barred) = phrases.iter().find(|phrase| phrase.contains('|')) {
                    return Err((
                        at,
                        parameter.refusal(barred, Refusal::new("has a bar, which parts two choices", "reword it")),
                    ));
                }
                phrases.join("|")
            }
            _ => flag_text(value)?,
        };
        entries.push(Entry { parameter, text, at });
    }
    Ok(())
}

impl Session {
    /// Returns the session that the lab opens until the user saves a starter session of their own.
    pub fn starter() -> Self {
        parse(include_str!("starter.toml")).expect("the starter session is valid")
    }
}

//! Flags made from the parameter table, and the experiment made from them.

use super::outcome::{Failure, Outcome, warn};
use clap::{Arg, ArgAction, ArgMatches, ValueHint};
use treelab_engine::control::Limits;
use treelab_engine::refusal::Refusal;
use treelab_engine::text::Word;
use treelab_engine::{Error, Problem};
use treelab_session::dates::{DateOrder, ParsedDate};
use treelab_session::parameters::{self, Given, Group, Kind, Parameter, Unit};
use treelab_session::{Experiment, SaveError, Session, Store, values};

/// Help lists these first.
const COMMON: [Parameter; 9] = [
    Parameter::SPOT,
    Parameter::STRIKE,
    Parameter::RATE,
    Parameter::VOL,
    Parameter::MATURITY,
    Parameter::PAYOFF,
    Parameter::EXERCISE,
    Parameter::MODEL,
    Parameter::STEPS,
];

pub fn option(name: &'static str, value: &'static str, help: &'static str) -> Arg {
    let hint = if value == "FILE" { ValueHint::FilePath } else { ValueHint::Other };
    Arg::new(name).long(name).value_name(value).value_hint(hint).help(help).allow_hyphen_values(true)
}

pub fn switch(name: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).help(help).action(ArgAction::Set).num_args(0).default_missing_value("true")
}

pub fn of(parameter: Parameter) -> Arg {
    let flag = match parameter.kind {
        Kind::Switch => switch(parameter.name, parameter.help),
        Kind::List => option(parameter.name, "LIST", parameter.help).action(ArgAction::Append),
        Kind::Numbers | Kind::Phrases | Kind::Word => option(parameter.name, "VALUE", parameter.help),
    };
    let heading = if COMMON.contains(&parameter) { "Common".into() } else { format!("{:?}", parameter.group) };
    flag.visible_aliases(parameter.aliases).help_heading(heading)
}

pub fn in_groups(groups: &[Group]) -> Vec<Arg> {
    let own = Parameter::all().filter(|parameter| groups.contains(&parameter.group)).map(of);
    let date_order = option("date-order", "ORDER", "dmy or mdy, for dates such as 03/04/2028 and 03.04.2028");
    own.chain(groups.contains(&Group::Terms).then(|| date_order.help_heading("Terms"))).collect()
}

pub fn format() -> Arg {
    option("format", "FORMAT", "how results are written")
        .value_parser(["table", "csv", "json"])
        .ignore_case(true)
        .default_value("table")
}

pub fn output() -> Arg {
    option("output", "FILE", "write a .csv, .json, .tex, .svg or .png file instead")
}

/// The flags that shape a picture written by `--output`.
pub fn for_picture(parameters: &[Parameter]) -> Vec<Arg> {
    parameters.iter().map(|parameter| of(*parameter).help_heading("Picture, for --output")).collect()
}

pub fn greeks() -> Arg {
    switch("greeks", "add delta, gamma, theta per year, and vega and rho per 1.00")
}

pub fn saving() -> [Arg; 2] {
    [
        option("save", "FILE", "save the experiment as a session, under a name or a .toml path"),
        switch("force", "let --save replace another session").requires("save"),
    ]
}

pub fn for_pricing() -> Vec<Arg> {
    let session = option("session", "FILE", "start from a session's current experiment; flags override it");
    let memory = option("max-memory", "MIB", "the memory that a tree on several assets may take (default 1024)");
    let files =
        [session, format(), memory].into_iter().chain(saving()).map(|flag| flag.help_heading("Input and output"));
    in_groups(&[Group::Terms, Group::Method]).into_iter().chain(files).collect()
}

/// A flag's value, with repeats joined by commas; `None` also where the command has no such flag.
pub fn text(matches: &ArgMatches, name: &str) -> Option<String> {
    let values = matches.try_get_many::<String>(name).ok()??;
    Some(values.map(String::as_str).collect::<Vec<_>>().join(","))
}

pub fn is_set(matches: &ArgMatches, name: &str) -> bool {
    text(matches, name).is_some()
}

pub fn number(matches: &ArgMatches, name: &str) -> Result<Option<f64>, Failure> {
    Ok(text(matches, name).map(|text| values::number(&text).map_err(|why| why.of(name, text))).transpose()?)
}

pub fn word<T: Word>(matches: &ArgMatches, name: &str) -> Result<Option<T>, Refusal> {
    text(matches, name).map(|text| T::from_word(&text).map_err(|why| why.of(name, text))).transpose()
}

pub fn limits(matches: &ArgMatches) -> Result<Limits, Failure> {
    match number(matches, "max-memory")? {
        Some(mebibytes) if mebibytes < 1.0 => {
            Err(Refusal::new("is too small", "give 1 MiB or more").of_value("max-memory", mebibytes).into())
        }
        given => Ok(Limits {
            memory: given.map_or(Limits::DEFAULT.memory, |mebibytes| mebibytes * 1_048_576.0),
            ..Limits::DEFAULT
        }),
    }
}

/// Rewrites the dates in a parameter's value with their year first, as `order` reads them.
fn with_ordered_dates(parameter: Parameter, value: String, order: Option<DateOrder>) -> Result<String, Refusal> {
    let ordered = |text: &str| match ParsedDate::parse(text).filter(|date| order.is_some() || !date.is_dotted) {
        Some(date) => match date.in_order(order) {
            Ok(date) => Ok(date.to_string()),
            Err(why) => Err(parameter.refusal(text, why.or_else("give --date-order dmy or mdy"))),
        },
        None => Ok(text.to_owned()),
    };
    let dividend = |item: &str| match item.rsplit_once(':') {
        Some((time, amount)) => Ok(format!("{}:{amount}", ordered(time)?)),
        None => Ok(item.to_owned()),
    };
    match parameter.unit {
        Unit::Time | Unit::Date => ordered(&value),
        _ if parameter == Parameter::DIVIDEND => {
            Ok(value.split(',').map(dividend).collect::<Result<Vec<_>, Refusal>>()?.join(","))
        }
        _ => Ok(value),
    }
}

/// Sets every parameter that has a flag, and adds it to `given`.
pub fn apply(matches: &ArgMatches, experiment: &mut Experiment, given: &mut Given) -> Outcome {
    let date_order = word(matches, "date-order")?;
    for parameter in Parameter::all() {
        if let Some(value) = text(matches, parameter.name) {
            given.set(parameter, experiment, &with_ordered_dates(parameter, value, date_order)?)?;
        }
    }
    if is_set(matches, Parameter::STEPS.name) && !is_set(matches, Parameter::CURSOR.name) {
        experiment.keep_cursor_in_range();
    }
    Ok(())
}

/// Checks the terms, and that nothing without a default was left out.
pub fn complete(experiment: &mut Experiment, given: &Given, or_else: &str) -> Result<Problem, Refusal> {
    given.check_moves(experiment, "--")?;
    let missing = given.complete(experiment);
    let names: Vec<&str> = missing.iter().map(|parameter| parameter.name).collect();
    let is_other_fault =
        |error: &Error| missing == [Parameter::CORR] && Parameter::refused_in(error) != Some(Parameter::CORR);
    match experiment.problem() {
        // A decimal comma in the spot looks like two assets; that is the thing to say, not that corr is missing.
        Err(error) if missing.is_empty() || is_other_fault(&error) => Err(error.into()),
        Ok(problem) if missing.is_empty() => Ok(problem.plus_notes(given.assumed(experiment))),
        _ => Err(Refusal::new(
            format!("no value for {}", names.join(", ")),
            format!("give --{}{or_else}", names.join(", --")),
        )),
    }
}

/// How many step counts and models a command takes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Takes {
    One,
    OneCount,
    Ranges,
}

/// The experiment of `--session` and the flags. Where there is one step count, it is the cursor.
pub fn experiment(matches: &ArgMatches, takes: Takes) -> Result<(Experiment, Problem), Failure> {
    let opened = text(matches, "session").map(|name| Store::locate().open(&name)).transpose()?;
    let mut experiment = opened.as_ref().map_or_else(Experiment::default, |(session, _)| session.experiment().clone());
    let mut given = Given::default();
    if opened.is_some() {
        parameters::stated(&experiment).iter().for_each(|(parameter, _)| given.add(*parameter));
    }
    let range = experiment.steps.clone();
    apply(matches, &mut experiment, &mut given)?;
    // A term that is swept needs no value of its own.
    if let Some(over) = experiment.view.over.filter(|over| !given.has(over.term.parameter) && over.term.item.is_none())
    {
        let parameter = over.term.parameter;
        if parameters::required(&experiment).contains(&parameter) {
            parameter.set_number(&mut experiment.terms, over.value(over.len() / 2));
            given.add(parameter);
        }
    }
    if is_set(matches, "price") {
        given.add(Parameter::VOL);
    }
    if let Some(steps) = text(matches, Parameter::STEPS.name).filter(|_| takes != Takes::Ranges) {
        if experiment.steps.len() > 1 && is_set(matches, Parameter::OVER.name) {
            return Err(Refusal::new("is a range, and --over charts one tree", "give one count")
                .of_value(Parameter::STEPS.name, steps)
                .into());
        }
        if experiment.steps.len() > 1 {
            return Err(Refusal::new("is a range, and this command takes one count", "give one, or use sweep")
                .of_value(Parameter::STEPS.name, steps)
                .into());
        }
        // A saved session keeps a range to chart, if its own holds the count.
        experiment.view.cursor = experiment.steps.first();
        if (range.first()..=range.last()).contains(&experiment.view.cursor) {
            experiment.steps = range;
        }
    }
    if let Some(models) =
        text(matches, Parameter::MODEL.name).filter(|_| takes == Takes::One && experiment.models.len() > 1)
    {
        if given.has_moves() {
            return Err(Refusal::new(
                format!("up and down make a tree of their own, so model {models} cannot apply"),
                "leave one of them out",
            )
            .into());
        }
        return Err(Refusal::new("is a list, and this command takes one", "give one, or use sweep or compare")
            .of_value(Parameter::MODEL.name, models)
            .into());
    }
    let problem = complete(&mut experiment, &given, "")?;
    Ok((experiment, problem))
}

/// Writes the session that `--save` asks for, if it does.
pub fn save(matches: &ArgMatches, session: &Session) -> Outcome {
    let (Some(name), store) = (text(matches, "save"), Store::locate()) else { return Ok(()) };
    let path = store.resolve(&name);
    // Saving the same thing again loses nothing.
    let same = Store::load(&path).is_ok_and(|(old, _)| old == *session);
    match store.save(session, &path, None, same || is_set(matches, "force")) {
        Ok(_) => {
            warn(&format!("saved the session {}", path.display()));
            Ok(())
        }
        Err(SaveError::Conflict(why)) => {
            Err(Refusal::new(format!("save: {why}"), "choose another name, or add --force").into())
        }
        Err(SaveError::Failed(why)) => Err(Failure::Failed(why)),
    }
}

//! The one table of parameters. Flags, the lab, session files and CSV columns all name and parse them here.

mod definition;
mod given;
mod id;
mod nudge;
mod range;
mod table;
mod term;

pub use definition::{Definition, Kind, Relevance, Unit};
pub use given::Given;
pub use id::{Group, Parameter};

use crate::{Experiment, clean};
use std::collections::HashMap;
use std::sync::LazyLock;
use treelab_engine::refusal::Refusal;
use treelab_engine::text::{canonical, guess, packed};

/// Looks up a canonical name among the parameters' own names, textbook symbols and spreadsheet headings.
pub fn find_by_synonym(name: &str) -> Option<Parameter> {
    static BY_NAME: LazyLock<HashMap<&str, Parameter>> = LazyLock::new(|| {
        let names = |each: Parameter| each.all_names().map(move |name| (name, each));
        // If two parameters claim a name, the earlier one keeps it.
        Parameter::all().rev().flat_map(names).collect()
    });
    BY_NAME.get(name).copied()
}

/// Looks up a name that a user typed, in any letter case. Code uses the constants of [`Parameter`] instead.
pub fn find(name: &str) -> Result<Parameter, Refusal> {
    let wanted = canonical(name);
    Parameter::all().find(|each| each.is_called(&wanted)).ok_or_else(|| {
        let names = Parameter::all().map(|parameter| parameter.name);
        let way_out =
            guess(find_by_synonym(&wanted).map_or(&wanted, |each| each.name), names, "`treelab --help` lists them");
        Refusal::new(format!("\"{}\" is not a parameter", clean(name)), way_out)
    })
}

/// Returns the parameters that have no default and that this experiment needs.
pub fn required(experiment: &Experiment) -> Vec<Parameter> {
    Parameter::all().filter(|each| each.relevance(experiment) == Relevance::Required).collect()
}

/// Returns the parameters that are required or differ from their defaults, with their values.
pub fn stated(experiment: &Experiment) -> Vec<(Parameter, String)> {
    let mut default = Experiment::default();
    let required = required(experiment);
    // A cursor that is left out moves into the range of steps, so its default depends on that range.
    let mut in_range = Experiment { steps: experiment.steps.clone(), ..default.clone() };
    in_range.keep_cursor_in_range();
    default.view.cursor = in_range.view.cursor;
    let all = Parameter::all().filter(|each| each.is_stored()).map(|parameter| (parameter, parameter.get(experiment)));
    all.filter(|(parameter, value)| required.contains(parameter) || *value != parameter.get(&default)).collect()
}

/// Lists the parameters of these groups in which `other` differs from `base`, with the values of `other`.
pub fn differences(base: &Experiment, other: &Experiment, groups: &[Group]) -> String {
    let own = Parameter::all().filter(|each| each.is_stored() && groups.contains(&each.group));
    let own = own.filter(|each| each.get(other) != each.get(base));
    let stated = |each: Parameter| {
        let text = each.get(other);
        format!("{each} {}", if text.is_empty() { "none" } else { &text })
    };
    own.map(stated).collect::<Vec<_>>().join(", ")
}

/// Wraps a command into lines of at most `width` columns, with backslashes that make a shell join them again.
pub fn wrap_command(parts: &[String], width: usize) -> String {
    packed(parts, " ", width.saturating_sub(4)).join(" \\\n  ")
}

/// Returns the shell command that reopens the experiment: the program's name, then each flag with its value.
pub fn command_parts(experiment: &Experiment) -> Vec<String> {
    let flag = |(parameter, value): (Parameter, String)| {
        let plain = !value.is_empty() && value.chars().all(|c| c.is_ascii_alphanumeric() || ",.:+-@%".contains(c));
        match parameter.kind {
            Kind::Switch => format!("--{}", parameter.name),
            _ if plain => format!("--{} {value}", parameter.name),
            _ => format!("--{} {}", parameter.name, shlex::try_quote(&value).unwrap_or_default()),
        }
    };
    // The question is left out because it would reveal its answer. So are the parameters that only lay out a page.
    let is_for_the_page = |parameter: &Parameter| {
        parameter.group == Group::Question
            || [Parameter::NOTE, Parameter::HIDE, Parameter::ROWS, Parameter::ROW, Parameter::MARK].contains(parameter)
    };
    let flags = stated(experiment).into_iter().filter(|(parameter, _)| !is_for_the_page(parameter)).map(flag);
    std::iter::once("treelab".into()).chain(flags).collect()
}

//! The one table of parameters. Flags, the lab, session files and CSV columns all name and parse them here.

mod given;
mod nudge;
mod range;
mod row;
mod table;
mod term;

pub use given::Given;
pub use row::{Group, Kind, Parameter, Relevance, Unit};
pub use table::PARAMETERS;

use super::{Experiment, clean};
use std::collections::HashMap;
use std::sync::LazyLock;
use treelab_engine::refusal::Refusal;
use treelab_engine::text::{canonical, guess, packed};

/// The parameter that textbooks and spreadsheets call by this canonical name, or by its own.
pub fn known_as(name: &str) -> Option<&'static Parameter> {
    static BY_NAME: LazyLock<HashMap<&str, &Parameter>> = LazyLock::new(|| {
        let names = |each: &'static Parameter| each.all_names().map(move |name| (name, each));
        // Of two rows that claim a name, the earlier one keeps it.
        PARAMETERS.iter().rev().flat_map(names).collect()
    });
    BY_NAME.get(name).copied()
}

/// The parameter of this name, in any letter case.
pub fn find(name: &str) -> Result<&'static Parameter, Refusal> {
    let wanted = canonical(name);
    PARAMETERS.iter().find(|each| each.is_called(&wanted)).ok_or_else(|| {
        let names = PARAMETERS.iter().map(|parameter| parameter.name);
        let way_out = guess(known_as(&wanted).map_or(&wanted, |each| each.name), names, "`treelab --help` lists them");
        Refusal::new(format!("\"{}\" is not a parameter", clean(name)), way_out)
    })
}

/// A parameter that the code itself names.
pub fn named(name: &str) -> &'static Parameter {
    PARAMETERS.iter().find(|parameter| parameter.name == name).expect("the parameter is in the table")
}

/// The parameters that have no default and matter to this experiment.
pub fn required(experiment: &Experiment) -> Vec<&'static str> {
    let is_required = |each: &&Parameter| (each.relevance)(experiment) == Relevance::Required;
    PARAMETERS.iter().filter(is_required).map(|parameter| parameter.name).collect()
}

/// The parameters that are required or differ from their defaults, with their values.
pub fn stated(experiment: &Experiment) -> Vec<(&'static Parameter, String)> {
    let (mut default, required) = (Experiment::default(), required(experiment));
    // A cursor that is left out moves into the range, so there its default depends on the range.
    let mut in_range = Experiment { steps: experiment.steps.clone(), ..default.clone() };
    in_range.keep_cursor_in_range();
    default.view.cursor = in_range.view.cursor;
    let all =
        PARAMETERS.iter().filter(|each| each.is_stored()).map(|parameter| (parameter, (parameter.get)(experiment)));
    all.filter(|(parameter, value)| required.contains(&parameter.name) || *value != (parameter.get)(&default)).collect()
}

/// The parameters of these groups that `other` has set otherwise, with its values.
pub fn differences(base: &Experiment, other: &Experiment, groups: &[Group]) -> String {
    let own = PARAMETERS.iter().filter(|each| each.is_stored() && groups.contains(&each.group));
    let own = own.filter(|each| (each.get)(other) != (each.get)(base));
    let stated = |each: &Parameter| {
        format!("{} {}", each.name, table::or_none(Some((each.get)(other)).filter(|text| !text.is_empty())))
    };
    own.map(stated).collect::<Vec<_>>().join(", ")
}

/// A command in lines of at most `width` that a shell joins again.
pub fn continued(parts: &[String], width: usize) -> String {
    packed(parts, " ", width.saturating_sub(4)).join(" \\\n  ")
}

/// The shell command that reopens the experiment: the program's name, then each flag with its value.
pub fn command_parts(experiment: &Experiment) -> Vec<String> {
    let flag = |(parameter, value): (&Parameter, String)| {
        let plain = !value.is_empty() && value.chars().all(|c| c.is_ascii_alphanumeric() || ",.:+-@%".contains(c));
        match parameter.kind {
            Kind::Switch => format!("--{}", parameter.name),
            _ if plain => format!("--{} {value}", parameter.name),
            _ => format!("--{} {}", parameter.name, shlex::try_quote(&value).unwrap_or_default()),
        }
    };
    // The question stays behind, since its answer would come with it, and so does what only stages a page.
    let is_for_the_page = |parameter: &Parameter| {
        parameter.group == Group::Question || ["note", "hide", "rows", "row", "mark"].contains(&parameter.name)
    };
    let flags = stated(experiment).into_iter().filter(|(parameter, _)| !is_for_the_page(parameter)).map(flag);
    std::iter::once("treelab".into()).chain(flags).collect()
}

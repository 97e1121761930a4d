//! Advice for command lines that do not parse, where clap's own would point at the wrong word.

use super::commands::{SUBCOMMANDS, command};
use clap::error::{ContextKind, ErrorKind};
use treelab_engine::text::{Word, canonical, nearest};
use treelab_session::parameters::Parameter;
use treelab_session::{Store, Tab, parameters};

/// For a word that stands where a command could, and is no session.
pub fn as_command(word: &str) -> Option<String> {
    let is_session = word.contains(['.', '/']) || Store::locate().resolve(word).exists();
    if let Some(view) =
        Tab::from_word(word).ok().filter(|view| !is_session && matches!(view, Tab::Tree | Tab::Distribution))
    {
        return Some(format!(
            "{view} is a view and not a command; write treelab --show {view}, or treelab nodes --show {view}"
        ));
    }
    let like = nearest(word, SUBCOMMANDS.iter().map(|each| each.name)).filter(|_| !is_session)?;
    Some(if like == word {
        format!("the command comes first: treelab {like} and then its flags")
    } else {
        format!("{word} is neither a command nor a saved session; did you mean treelab {like}?")
    })
}

/// `words` are the arguments after the program's name.
pub fn advice(words: &[String], error: &clap::Error) -> Option<String> {
    if !matches!(error.kind(), ErrorKind::UnknownArgument | ErrorKind::ArgumentConflict) {
        return None;
    }
    let root = command();
    let own = words.first().and_then(|first| root.find_subcommand(first));
    if own.is_none() {
        let misplaced = words.iter().filter(|word| root.find_subcommand(word).is_some());
        if let Some(advice) = words.first().into_iter().chain(misplaced).find_map(|word| as_command(word)) {
            return Some(advice);
        }
    }
    let flag = |word: &str| {
        let name = word.strip_prefix("--")?;
        own.unwrap_or(&root).get_arguments().find(|flag| flag.get_long() == Some(name))
    };
    // A value may start with a hyphen, so a flag without one swallows the next flag.
    let takes_value =
        |word: &str| flag(word).is_some_and(|flag| flag.get_num_args().is_none_or(|count| count.takes_values()));
    if let Some(pair) = words.windows(2).find(|pair| takes_value(&pair[0]) && flag(&pair[1]).is_some()) {
        return Some(format!("{} has no value; put one before {}", pair[0], pair[1]));
    }
    if let (None, Some(extra)) = (own, error.get(ContextKind::InvalidSubcommand)) {
        return Some(format!("{extra} is one word too many: the lab opens one session; quote a name that has spaces"));
    }
    let unknown = error.get(ContextKind::InvalidArg)?.to_string();
    let name = canonical(unknown.strip_prefix('-')?.trim_start_matches('-'));
    let has_it = |each: &&clap::Command| each.get_arguments().any(|flag| flag.get_long() == Some(&name));
    let mut elsewhere: Vec<&str> = root.get_subcommands().filter(has_it).map(clap::Command::get_name).collect();
    // A class is a lab, and has the lab's flags only for that reason.
    if has_it(&&root) {
        elsewhere.retain(|name| !["serve", "lessons"].contains(name));
        elsewhere.push("the lab");
    }
    let way_out = match spelled_otherwise(&name) {
        _ if error.kind() != ErrorKind::UnknownArgument => return None,
        _ if flag(&format!("--{name}")).is_some() => format!("write --{name}"),
        Some(other) if flag(other.split(' ').next()?).is_some() => format!("write {other}"),
        _ if name == "output" && flag("--format").is_some() => "end the line with > FILE to keep its output".into(),
        _ if !elsewhere.is_empty() => format!("it belongs to {}", elsewhere.join(", ")),
        _ => return None,
    };
    Some(format!("{unknown} is not a flag of {}; {way_out}", own.map_or("the lab", clap::Command::get_name)))
}

/// The flag, and perhaps the value, that someone who typed `--name` is after.
fn spelled_otherwise(name: &str) -> Option<String> {
    let offers = |parameter: &Parameter| parameter.choices().iter().any(|choice| choice == name);
    if matches!(name, "csv" | "json") {
        return Some(format!("--format {name}"));
    }
    let as_value = || {
        [Parameter::PAYOFF, Parameter::EXERCISE, Parameter::MODEL, Parameter::UNDERLYING, Parameter::COMPOUNDING]
            .into_iter()
            .find(offers)
            .map(|flag| format!("--{flag} {name}"))
    };
    parameters::find_by_synonym(name).map(|parameter| format!("--{}", parameter.name)).or_else(as_value)
}

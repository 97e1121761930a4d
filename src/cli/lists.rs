//! The commands that list things.

use super::{Outcome, output, warn};
use crate::app::{Depth, Glyphs, Graphics};
use crate::engine::scheme::REGISTRY;
use crate::engine::text::Word;
use crate::picture::Themes;
use crate::report::Table;
use crate::session::parameters::{self, Kind, Parameter};
use crate::session::{Store, lessons};
use clap::{Arg, ArgMatches};
use serde_json::json;

pub fn models(matches: &ArgMatches) -> Outcome {
    let rows = REGISTRY.iter().map(|each| {
        json!([
            each.name,
            each.usage(),
            if each.is_multi() { "several" } else { "one" },
            each.odd_only,
            each.summary,
            each.source,
            each.also_known_as
        ])
    });
    let mut table = Table::new(&["name", "usage", "assets", "odd_only", "summary", "source", "also_known_as"], rows);
    if output::format(matches) == "table" {
        table = Table::new(
            &["model", "assets", "summary", "source"],
            table.rows.iter().map(|row| json!([row[1], row[2], row[4], row[5]])),
        );
    }
    output::table(matches, &table)
}

pub fn sessions(matches: &ArgMatches) -> Outcome {
    let rows = Store::locate()
        .list()
        .into_iter()
        .map(|each| json!([each.name, each.title, each.modified, each.path.to_string_lossy()]));
    output::table(matches, &Table::new(&["name", "title", "modified", "path"], rows))
}

pub fn themes(matches: &ArgMatches) -> Outcome {
    let themes = Themes::load(Store::locate().config_dir());
    themes.faults.iter().for_each(|fault| warn(fault));
    output::table(matches, &Table::new(&["name"], themes.names().into_iter().map(Into::into)))
}

/// The parser leaves values to the parameter table, so only the completion script is told of them.
fn with_choices(flag: Arg) -> Arg {
    let choices = match flag.get_id().as_str() {
        "NAME" => lessons::names().map(String::from).collect(),
        "theme" => Themes::built_in_names(),
        "color" => Depth::ALL.iter().map(Depth::to_string).collect(),
        "glyphs" => Glyphs::ALL.iter().map(Glyphs::to_string).collect(),
        "graphics" => Graphics::ALL.iter().map(Graphics::to_string).collect(),
        name => parameters::find(name)
            .ok()
            .filter(|each| each.kind != Kind::Switch)
            .map(Parameter::choices)
            .unwrap_or_default(),
    };
    if choices.is_empty() { flag } else { flag.value_parser(choices) }
}

pub fn completions(matches: &ArgMatches) -> Outcome {
    let mut command = super::command().mut_args(with_choices).mut_subcommands(|each| each.mut_args(with_choices));
    let (shell, mut script) = (matches.get_one::<clap_complete::Shell>("SHELL").expect("it is required"), Vec::new());
    clap_complete::generate(*shell, &mut command, "treelab", &mut script);
    output::print(&String::from_utf8_lossy(&script))
}

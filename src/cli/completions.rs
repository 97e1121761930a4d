//! The shell completion script.

use super::outcome::Outcome;
use super::output;
use clap::{Arg, ArgMatches, Command};
use treelab_engine::text::Word;
use treelab_picture::Themes;
use treelab_session::lessons;
use treelab_session::parameters::{self, Kind};
use treelab_tui::app::{Depth, Glyphs, Graphics};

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
            .map(|each| each.choices())
            .unwrap_or_default(),
    };
    if choices.is_empty() { flag } else { flag.value_parser(choices) }
}

pub fn print(matches: &ArgMatches, command: Command) -> Outcome {
    let mut command = command.mut_args(with_choices).mut_subcommands(|each| each.mut_args(with_choices));
    let shell = matches.get_one::<clap_complete::Shell>("SHELL").expect("it is required");
    let mut script = Vec::new();
    clap_complete::generate(*shell, &mut command, "treelab", &mut script);
    output::print(&String::from_utf8_lossy(&script))
}

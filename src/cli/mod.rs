//! The command line: running a command, and how its outcome becomes an exit status.

mod batch;
mod commands;
mod compare;
mod completions;
mod flags;
mod handout;
mod lab;
mod lists;
mod mistakes;
mod outcome;
mod output;
mod price;
mod progress;
mod reproduce;
mod serve;
mod tables;

use commands::{SUBCOMMANDS, command};
use outcome::{Failure, Outcome, warn};
use std::process::ExitCode;
use treelab_engine::refusal::Refusal;

fn run() -> Outcome {
    let matches = command().try_get_matches().map_err(|error| {
        let words: Vec<String> = std::env::args_os().skip(1).map(|word| word.to_string_lossy().into()).collect();
        Refusal::because(mistakes::advice(&words, &error).unwrap_or_else(|| error.exit()))
    })?;
    let chosen =
        matches.subcommand().and_then(|(name, own)| Some((SUBCOMMANDS.iter().find(|each| each.name == name)?, own)));
    if let Some((subcommand, own)) = chosen {
        return (subcommand.run)(own);
    }
    match flags::text(&matches, "SESSION").and_then(|word| mistakes::as_command(&word)) {
        Some(advice) => Err(Refusal::because(advice).into()),
        None => lab::run(&matches),
    }
}

/// The program.
pub fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(Failure::Io(error)) if error.kind() == std::io::ErrorKind::BrokenPipe => ExitCode::SUCCESS,
        Err(failure) => {
            warn(&failure.to_string());
            ExitCode::from(if matches!(failure, Failure::Refused(_)) { 2 } else { 1 })
        }
    }
}

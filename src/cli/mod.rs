//! The command line: running a command, and how its outcome becomes an exit status.

mod batch;
mod commands;
mod compare;
mod flags;
mod handout;
mod lab;
mod lists;
mod mistakes;
mod output;
mod price;
mod progress;
mod reproduce;
mod serve;
mod tables;

use crate::engine::Error;
use crate::engine::refusal::Refusal;
use crate::report::export::ExportError;
use crate::session::clean;
use commands::{SUBCOMMANDS, command};
use std::process::ExitCode;

#[derive(Debug, thiserror::Error)]
enum Failure {
    /// The input is wrong: exit status 2.
    #[error("{0}")]
    Refused(#[from] Refusal),
    #[error("{0}")]
    Failed(Refusal),
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Refused(error.into())
    }
}

impl From<ExportError> for Failure {
    fn from(error: ExportError) -> Self {
        match error {
            ExportError::Refused(why) => Self::Refused(Refusal::because(why)),
            ExportError::Unwritable(..) => Self::Failed(Refusal::because(error)),
        }
    }
}

type Outcome = Result<(), Failure>;

/// A warning or a note, on standard error.
fn warn(text: &str) {
    use std::io::Write;
    let _ = writeln!(std::io::stderr(), "treelab: {}", clean(text));
}

fn run() -> Outcome {
    let matches = command().try_get_matches().map_err(|error| {
        let words: Vec<String> = std::env::args_os().skip(1).map(|word| word.to_string_lossy().into()).collect();
        Refusal::because(mistakes::advice(&words, &error).unwrap_or_else(|| error.exit()))
    })?;
    let chosen =
        matches.subcommand().and_then(|(name, own)| Some((SUBCOMMANDS.iter().find(|each| each.name == name)?, own)));
    chosen.map_or_else(|| lab::run(&matches), |(subcommand, own)| (subcommand.run)(own))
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

//! The command line: one table of commands, and how their outcome becomes an exit status.

mod batch;
mod compare;
mod flags;
mod lab;
mod lists;
mod output;
mod price;
mod progress;
mod reproduce;
mod serve;
mod tables;

use crate::engine::Error;
use crate::session::clean;
use clap::{Arg, ArgMatches, Command};
use flags::{option, switch};
use std::process::ExitCode;

#[derive(Debug, thiserror::Error)]
enum Failure {
    /// The input is wrong: exit status 2.
    #[error("{0}")]
    Refused(String),
    #[error("{0}")]
    Failed(String),
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Refused(error.to_string())
    }
}

impl From<String> for Failure {
    fn from(why: String) -> Self {
        Self::Refused(why)
    }
}

type Outcome = Result<(), Failure>;

struct Subcommand {
    name: &'static str,
    about: &'static str,
    /// `TERMS` stands for a market and a contract.
    example: &'static str,
    arguments: fn() -> Vec<Arg>,
    run: fn(&ArgMatches) -> Outcome,
}

const TERMS: &str = "--spot 100 --strike 95 --rate 6% --vol 20% --maturity 1";

fn pricing(own: impl IntoIterator<Item = Arg>) -> Vec<Arg> {
    flags::for_pricing().into_iter().chain(own).collect()
}

static SUBCOMMANDS: &[Subcommand] = &[
    Subcommand {
        name: "price",
        about: "One price, with its reference and error",
        example: "TERMS --payoff put --exercise american --greeks",
        arguments: || {
            pricing([
                flags::greeks(),
                option("tolerance", "E", "refine until the estimated error is below E").conflicts_with("steps"),
            ])
        },
        run: |matches| price::run(matches, false),
    },
    Subcommand {
        name: "sweep",
        about: "Prices over a range of steps, for one or more schemes",
        example: "TERMS --model crr,tian --steps 10:200 --format csv",
        arguments: || pricing([flags::output()]),
        run: tables::sweep,
    },
    Subcommand {
        name: "explain",
        about: "Error coefficients and the scheme's audit at one step count",
        example: "TERMS --model crr --steps 100",
        arguments: || pricing([flags::greeks()]),
        run: |matches| price::run(matches, true),
    },
    Subcommand {
        name: "compare",
        about: "A league table of schemes; all of them unless --model names some",
        example: "TERMS --sort order",
        arguments: || {
            pricing(
                ["cursor", "sort", "within"]
                    .map(flags::named)
                    .into_iter()
                    .chain([switch("grid", "average settling steps over Chance's 27 calls")]),
            )
        },
        run: compare::run,
    },
    Subcommand {
        name: "nodes",
        about: "Terminal nodes with probability and payoff",
        example: "TERMS --model crr --steps 10",
        arguments: || pricing([flags::output()]),
        run: tables::nodes,
    },
    Subcommand {
        name: "implied-vol",
        about: "The volatility at which the tree gives a price",
        example: "--price 14 --spot 100 --strike 95 --rate 6% --maturity 1",
        arguments: || pricing([option("price", "P", "the price to match").required(true)]),
        run: price::implied_vol,
    },
    Subcommand {
        name: "batch",
        about: "Price every row of a CSV file",
        example: "sheet.csv --model crr --steps 500",
        arguments: batch::arguments,
        run: batch::run,
    },
    Subcommand {
        name: "reproduce",
        about: "Recompute the published tables beside the printed figures",
        example: "\"huang table 1\"",
        arguments: || {
            vec![
                Arg::new("TABLE").num_args(0..).help("words from a table's name (default: all tables)"),
                flags::format(),
            ]
        },
        run: reproduce::run,
    },
    Subcommand {
        name: "serve",
        about: "Teach a class that students join with ssh",
        example: "--listen 0.0.0.0:2222",
        arguments: serve::arguments,
        run: serve::run,
    },
    Subcommand {
        name: "models",
        about: "List the schemes",
        example: "--format csv",
        arguments: || vec![flags::format()],
        run: lists::models,
    },
    Subcommand {
        name: "sessions",
        about: "List the saved sessions",
        example: "",
        arguments: || vec![flags::format()],
        run: lists::sessions,
    },
    Subcommand {
        name: "lessons",
        about: "List the lessons, or open one in the lab",
        example: "wobble",
        arguments: || {
            lab::appearance()
                .into_iter()
                .chain([Arg::new("NAME").help("a lesson's name or number"), flags::format()])
                .chain(flags::saving())
                .collect()
        },
        run: lab::lessons,
    },
    Subcommand {
        name: "themes",
        about: "List the themes",
        example: "",
        arguments: || vec![flags::format()],
        run: lists::themes,
    },
    Subcommand {
        name: "completions",
        about: "Print a shell completion script",
        example: "bash",
        arguments: || vec![Arg::new("SHELL").required(true).value_parser(clap::value_parser!(clap_complete::Shell))],
        run: lists::completions,
    },
];

fn command() -> Command {
    let subcommands = SUBCOMMANDS.iter().map(|each| {
        let example = format!("Example:\n  treelab {} {}", each.name, each.example.replace("TERMS", TERMS));
        Command::new(each.name).about(each.about).after_help(example).args((each.arguments)()).args_override_self(true)
    });
    Command::new("treelab")
        .version(env!("CARGO_PKG_VERSION"))
        .about(env!("CARGO_PKG_DESCRIPTION"))
        .after_help(format!("Examples:\n  treelab\n  treelab {TERMS} --model crr,tian\n  treelab price {TERMS}"))
        .args(lab::arguments())
        .args_conflicts_with_subcommands(true)
        .subcommands(subcommands)
}

/// A warning or a note, on standard error.
fn warn(text: &str) {
    use std::io::Write;
    let _ = writeln!(std::io::stderr(), "treelab: {}", clean(text));
}

pub fn main() -> ExitCode {
    let matches = command().get_matches();
    let chosen =
        matches.subcommand().and_then(|(name, own)| Some((SUBCOMMANDS.iter().find(|each| each.name == name)?, own)));
    match chosen.map_or_else(|| lab::run(&matches), |(subcommand, own)| (subcommand.run)(own)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(Failure::Io(error)) if error.kind() == std::io::ErrorKind::BrokenPipe => ExitCode::SUCCESS,
        Err(failure) => {
            warn(&failure.to_string());
            ExitCode::from(if matches!(failure, Failure::Refused(_)) { 2 } else { 1 })
        }
    }
}

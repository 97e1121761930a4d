//! The one table of commands, and the parser and help made from it.

use super::flags::{self, option, switch};
use super::outcome::Outcome;
use super::{batch, compare, completions, handout, lab, lists, price, reproduce, serve, tables};
use clap::{Arg, ArgMatches, Command};
use treelab_session::parameters::{self, Group, Parameter};

/// Help is wrapped to the terminal, and an example that it wraps can no longer be pasted.
const EXAMPLE_WIDTH: usize = 76;

/// The examples come first, since they show the common flags at work.
const HELP: &str = "{before-help}{usage-heading} {usage}\n\n{all-args}{after-help}";

pub struct Subcommand {
    pub name: &'static str,
    about: &'static str,
    /// What follows the command's name. `TERMS` stands for a market and a contract.
    examples: &'static [&'static str],
    /// What the flags alone do not tell.
    more: &'static str,
    arguments: fn() -> Vec<Arg>,
    pub run: fn(&ArgMatches) -> Outcome,
}

const TERMS: &str = "--spot 100 --strike 95 --rate 6% --vol 20% --maturity 1";

fn pricing(own: impl IntoIterator<Item = Arg>) -> Vec<Arg> {
    flags::for_pricing().into_iter().chain(own).collect()
}

pub static SUBCOMMANDS: &[Subcommand] = &[
    Subcommand {
        name: "price",
        about: "One price, with its reference and error",
        examples: &[
            "TERMS --payoff put --exercise american --greeks",
            "TERMS --barrier down-out:90 --tolerance 1e-3",
            "--spot 40 --strike 42 --rate 2% --compounding period --up 23% --down -4% --steps 2",
        ],
        more: "Takes one model and one step count. `treelab models` lists the schemes.",
        arguments: || {
            pricing([
                flags::greeks(),
                option("tolerance", "E", "refine until the estimated error is below E")
                    .conflicts_with(Parameter::STEPS.name),
            ])
        },
        run: price::run,
    },
    Subcommand {
        name: "sweep",
        about: "Prices over a range of steps or of any term, for one or more schemes",
        examples: &[
            "TERMS --model crr,tian --steps 10:200 --format csv",
            "TERMS --model crr --steps 50 --over strike=80:120",
            "TERMS --model crr,tian --chart log --output wobble.svg",
        ],
        more: "",
        arguments: || {
            pricing(
                [flags::output(), flags::of(Parameter::OVER).help_heading("Method")]
                    .into_iter()
                    .chain(flags::for_picture(tables::CHART_FLAGS)),
            )
        },
        run: tables::sweep,
    },
    Subcommand {
        name: "explain",
        about: "The error's causes, its coefficients and the scheme's audit at one step count",
        examples: &["TERMS --model crr --steps 100"],
        more: "budget splits the error into its causes, and budget.rest is what they leave. By the coefficients, \
            the error is half/√n + one/n + three_halves/n^1.5. delta_n is 0 with the strike midway between two \
            terminal nodes, and 1 or -1 on a node.",
        arguments: || pricing([flags::greeks()]),
        run: price::explain,
    },
    Subcommand {
        name: "compare",
        about: "A league table of schemes; all of them unless --model names some",
        examples: &["TERMS --sort order", "--grid --model crr,wilmott2"],
        more: "order is measured on step counts of its own, and the true one is within order_margin of it about 19 \
            times in 20. settling_step is the n from which the mean of two neighbouring prices stays within \
            0.01; 100 also stands for later. steps_within is the n from which the error stays below --within, if \
            that covers a quarter of the range.",
        arguments: || {
            pricing([Parameter::CURSOR, Parameter::SORT, Parameter::WITHIN].map(flags::of).into_iter().chain([
                switch("grid", "average settling steps over Chance's 27 calls, and tally the ranks"),
                flags::output().help("write a .csv, .json or .tex file instead"),
            ]))
        },
        run: compare::run,
    },
    Subcommand {
        name: "nodes",
        about: "Terminal nodes with probability and payoff",
        examples: &["TERMS --model crr --steps 10", "TERMS --model crr --steps 10 --show tree --output tree.svg"],
        more: "A picture shows one asset's distribution, unless --show asks for its nodes or tree. For several \
            assets it is a scatter, of two trees if --model names two.",
        arguments: || pricing([flags::output()].into_iter().chain(flags::for_picture(tables::NODE_FLAGS))),
        run: tables::nodes,
    },
    Subcommand {
        name: "implied-vol",
        about: "The volatility at which the tree gives a price",
        examples: &["--price 14 --spot 100 --strike 95 --rate 6% --maturity 1"],
        more: "",
        arguments: || pricing([option("price", "P", "the price to match").required(true)]),
        run: price::implied_vol,
    },
    Subcommand {
        name: "batch",
        about: "Price every row of a CSV file or a workbook, or solve an option chain for its vols",
        examples: &[
            "sheet.csv --model crr --steps 500 --greeks",
            "book.xlsx --sheet Options --column none=Name",
            "chain.csv --implied-vol --rate 4%",
        ],
        more: "Headings may be flag names, symbols or words with units, such as Days to Expiry; \
            standard error says how each was read. What could be read in two ways is refused, \
            with the flag that settles it. Flags fill what the sheet lacks; \
            other columns pass through. A sheet.csv:\n  name,S,K,r,sigma,T,payoff\n  first,100,95,6%,20%,6m,put",
        arguments: batch::arguments,
        run: batch::run,
    },
    Subcommand {
        name: "reproduce",
        about: "Recompute the published tables beside the printed figures",
        examples: &["huang table 1"],
        more: "",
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
        examples: &["", "week3 --listen 0.0.0.0:2222", "week3 --headless --authorized-keys class.pub"],
        more: "Students type the join code as their password. It is random unless TREELAB_JOIN_CODE sets it.",
        arguments: serve::arguments,
        run: serve::run,
    },
    Subcommand {
        name: "handout",
        about: "A lesson or a session as one HTML or LaTeX document",
        examples: &["one-step --output one-step.html", "one-step --answers --output one-step.tex"],
        more: "The .html file needs nothing else, and the .tex file compiles with pdflatex.",
        arguments: handout::arguments,
        run: handout::run,
    },
    Subcommand {
        name: "models",
        about: "List the schemes",
        examples: &["--format csv"],
        more: "",
        arguments: || vec![flags::format()],
        run: lists::models,
    },
    Subcommand {
        name: "sessions",
        about: "List the saved sessions",
        examples: &[""],
        more: "",
        arguments: || vec![flags::format()],
        run: lists::sessions,
    },
    Subcommand {
        name: "lessons",
        about: "List the lessons, or open one in the lab",
        examples: &["", "wobble", "wobble --save mine"],
        more: "",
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
        examples: &[""],
        more: "",
        arguments: || vec![flags::format()],
        run: lists::themes,
    },
    Subcommand {
        name: "completions",
        about: "Print a shell completion script",
        examples: &[
            "bash > ~/.local/share/bash-completion/completions/treelab",
            "fish > ~/.config/fish/completions/treelab.fish",
        ],
        more: "",
        arguments: || vec![Arg::new("SHELL").required(true).value_parser(clap::value_parser!(clap_complete::Shell))],
        run: |matches| completions::print(matches, command()),
    },
];

/// Each example as lines that a shell joins again.
fn examples(command: &str, examples: &[&str]) -> String {
    let lines = |example: &&str| {
        let line = format!("{command} {}", example.replace("TERMS", TERMS));
        let parts: Vec<String> = line.trim_end().replace(" --", "\n--").lines().map(String::from).collect();
        format!("\n{}", parameters::wrap_command(&parts, EXAMPLE_WIDTH)).replace('\n', "\n  ")
    };
    format!("Examples:{}", examples.iter().map(lines).collect::<String>())
}

pub fn command() -> Command {
    let subcommands = SUBCOMMANDS.iter().map(|each| {
        let lead = format!("{}\n\n{}", each.about, examples(&format!("treelab {}", each.name), each.examples));
        let mut command = Command::new(each.name).about(each.about).before_help(lead).help_template(HELP);
        if !each.more.is_empty() {
            command = command.after_help(each.more);
        }
        command.args((each.arguments)()).args_override_self(true)
    });
    let view: Vec<&str> = Parameter::all()
        .filter(|each| matches!(each.group, Group::View | Group::Question))
        .map(|each| each.name)
        .collect();
    let examples = examples("treelab", &["", "TERMS --model crr,tian", "lessons wobble", "price TERMS"]);
    Command::new("treelab")
        .version(env!("CARGO_PKG_VERSION"))
        .about(env!("CARGO_PKG_DESCRIPTION"))
        .before_help(format!("{}\n\n{examples}", env!("CARGO_PKG_DESCRIPTION")))
        .help_template(HELP)
        .after_help(format!("The question and the view have flags too: {}.", view.join(", ")))
        .args(lab::arguments())
        .args_override_self(true)
        .args_conflicts_with_subcommands(true)
        .subcommands(subcommands)
}

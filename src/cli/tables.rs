//! The `sweep` and `nodes` commands, which print tables or write pictures.

use super::flags::Takes;
use super::outcome::{Outcome, warn};
use super::progress::with_bar;
use super::{flags, output};
use clap::ArgMatches;
use clap::parser::ValueSource;
use treelab_engine::Problem;
use treelab_engine::refusal::Refusal;
use treelab_engine::text::Word;
use treelab_engine::valuation;
use treelab_report::export::{Export, is_picture};
use treelab_report::rows;
use treelab_report::views::{self, Content, Drawing, RetainedAxes};
use treelab_session::parameters::Parameter;
use treelab_session::{Experiment, Tab, values};

pub const CHART_FLAGS: &[Parameter] = &[
    Parameter::TITLE,
    Parameter::CHART,
    Parameter::LAYOUT,
    Parameter::QUANTITY,
    Parameter::POWER,
    Parameter::PREDICTION,
    Parameter::ENVELOPE,
    Parameter::PARITY,
    Parameter::ZOOM,
    Parameter::CURSOR,
    Parameter::SELECTED,
    Parameter::WITHIN,
];
pub const NODE_FLAGS: &[Parameter] = &[
    Parameter::TITLE,
    Parameter::SHOW,
    Parameter::SELECTED,
    Parameter::VERSUS,
    Parameter::MEASURE,
    Parameter::NODE,
    Parameter::REVEAL,
    Parameter::AXES,
    Parameter::PAIR,
    Parameter::MAGNIFY,
    Parameter::PROBE,
];

/// Whether `--output` names a picture. If not, says which of the flags for one are ignored.
fn wants_picture(matches: &ArgMatches, picture_flags: &[Parameter]) -> bool {
    let wanted = flags::text(matches, "output").is_some_and(|path| is_picture(path.as_ref()));
    // These two are also the experiment's, which --save keeps.
    let shaping = picture_flags.iter().filter(|flag| ![Parameter::TITLE, Parameter::SELECTED].contains(flag));
    for flag in shaping.filter(|flag| !wanted && flags::is_set(matches, flag.name)) {
        warn(&format!("--{flag} shapes a picture and not this table; add --output with a .svg or .png file"));
    }
    wanted
}

pub fn sweep(matches: &ArgMatches) -> Outcome {
    let is_over = flags::text(matches, Parameter::OVER.name).is_some_and(|text| !values::is_none(&text));
    let takes = if is_over { Takes::OneCount } else { Takes::Ranges };
    let (experiment, problem) = flags::experiment(matches, takes)?;
    wants_picture(matches, CHART_FLAGS);
    let mut notes = problem.notes().to_vec();
    notes.extend(experiment.default_note(&problem).filter(|_| experiment.view.over.is_none()));
    for method in experiment.methods() {
        notes.extend(valuation::notes(&problem, &method).into_iter().map(|note| format!("{method}: {note}")));
        if experiment.view.over.is_some() {
            notes.extend(method.scheme.raised_note(experiment.view.cursor));
        } else if flags::is_set(matches, Parameter::STEPS.name)
            && !experiment.steps.counts().eq(experiment.steps.counts_for(&method.scheme))
        {
            notes.push(format!("{} takes odd counts only", method.scheme));
        }
    }
    notes.iter().for_each(|note| warn(note));
    if let Some(path) = flags::text(matches, "output") {
        return write(matches, &path, experiment, Content::Picture(views::CHART));
    }
    let table = with_bar(flags::limits(matches)?, |control| rows::sweep(&experiment, control))?;
    flags::save(matches, &experiment.into())?;
    output::table(matches, &table)
}

pub fn nodes(matches: &ArgMatches) -> Outcome {
    // The whole tree is a table too.
    let is_tree = flags::word(matches, Parameter::SHOW.name)? == Some(Tab::Tree);
    let picture_flags: Vec<Parameter> =
        NODE_FLAGS.iter().copied().filter(|flag| !(is_tree && *flag == Parameter::SHOW)).collect();
    let pictured = wants_picture(matches, &picture_flags);
    let (experiment, problem) = flags::experiment(matches, if pictured { Takes::OneCount } else { Takes::One })?;
    let caveats = if pictured || is_tree { Vec::new() } else { terminal_caveats(&problem) };
    node_notes(&experiment, &problem).iter().chain(&caveats).for_each(|note| warn(note));
    if let Some(path) = flags::text(matches, "output") {
        let drawing = if pictured || is_tree { node_drawing(matches, &experiment)? } else { views::NODES };
        return write(matches, &path, experiment, Content::Picture(drawing));
    }
    let table = if is_tree {
        with_bar(flags::limits(matches)?, |control| rows::tree(&experiment, control))?
    } else {
        let (table, complete) = with_bar(flags::limits(matches)?, |control| rows::nodes(&experiment, control))?;
        if !complete {
            warn("nodes of negligible probability are left out");
        }
        table
    };
    flags::save(matches, &experiment.into())?;
    output::table(matches, &table)
}

/// Returns the view's picture if it shows a single tree.
fn picture_of_one_tree(tab: Tab) -> Option<Drawing> {
    views::definition(tab).main.drawing().filter(|drawing| !drawing.plots_sweeps)
}

fn not_a_picture_of_nodes(tab: Tab) -> Refusal {
    let suited = Tab::ALL.iter().filter(|tab| picture_of_one_tree(**tab).is_some());
    let mut words: Vec<&str> = suited.map(|tab| tab.word()).collect();
    words.sort_unstable();
    let last = words.pop().unwrap_or_default();
    let way_out = format!("use {} or {last}", words.join(", "));
    Refusal::new("is not a picture of nodes", way_out).of_value(Parameter::SHOW.name, tab)
}

fn node_drawing(matches: &ArgMatches, experiment: &Experiment) -> Result<Drawing, Refusal> {
    let tab = experiment.view.tab;
    let is_single_asset = experiment.assets() == 1;
    let drawing = if flags::is_set(matches, Parameter::SHOW.name) {
        picture_of_one_tree(tab).ok_or_else(|| not_a_picture_of_nodes(tab))?
    } else if is_single_asset {
        views::DISTRIBUTION
    } else {
        views::NODES
    };
    let models = experiment.models.len();
    let drawn = if is_single_asset { 1 } else { 2 };
    if flags::is_set(matches, Parameter::MODEL.name) && models > drawn {
        warn(&format!("the picture shows {drawn} of the {models} models; --selected chooses"));
    }
    Ok(drawing)
}

fn node_notes(experiment: &Experiment, problem: &Problem) -> Vec<String> {
    let method = experiment.selected();
    let mut notes = problem.notes().to_vec();
    notes.extend(experiment.default_note(problem));
    notes.extend(method.scheme.raised_note(experiment.view.cursor));
    if !method.is_plain() {
        notes.push(format!("a refinement moves no node, so these are the nodes of {}", method.scheme));
    }
    notes
}

/// Says what a table of the terminal nodes leaves out.
fn terminal_caveats(problem: &Problem) -> Vec<String> {
    let mut notes = Vec::new();
    if problem.has_barriers() || !problem.is_european() {
        let alive =
            if problem.has_barriers() { "; alive is the probability of arriving with the option alive" } else { "" };
        notes.push(format!(
            "probabilities and payoffs are those at maturity, before barriers and early exercise{alive}"
        ));
    }
    if problem.has_path_payoff() {
        notes.push(format!("the payoff is left empty: {} depends on the path to a node", problem.payoff_name()));
    }
    notes
}

/// Carries out `--output`.
pub fn write(matches: &ArgMatches, path: &str, experiment: Experiment, content: Content) -> Outcome {
    let limits = flags::limits(matches)?;
    let format = output::format(matches);
    if matches.value_source("format") == Some(ValueSource::CommandLine) && !path.to_lowercase().ends_with(&format) {
        warn(&format!("format {format} is ignored: the ending of {path} decides"));
    }
    let export = Export { experiment, retained: RetainedAxes::default(), content };
    with_bar(limits, |control| export.write(path.as_ref(), control))?;
    warn(&format!("wrote {path}"));
    flags::save(matches, &export.experiment.into())
}

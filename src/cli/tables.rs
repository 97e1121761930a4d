//! `sweep` and `nodes`.

use super::progress::with_bar;
use super::{Failure, Outcome, flags, output, warn};
use crate::engine::Problem;
use crate::engine::valuation;
use crate::report::export::{ExportError, Subject, export};
use crate::report::rows;
use crate::session::Experiment;
use clap::ArgMatches;
use clap::parser::ValueSource;

pub fn sweep(matches: &ArgMatches) -> Outcome {
    let (experiment, problem) = flags::experiment(matches, false)?;
    let mut notes = problem.notes().to_vec();
    for method in experiment.methods() {
        notes.extend(valuation::notes(&problem, &method).into_iter().map(|note| format!("{method}: {note}")));
        if flags::is_set(matches, "steps") && !experiment.steps.counts().eq(experiment.steps.counts_for(&method.scheme))
        {
            notes.push(format!("{} takes odd counts only", method.scheme));
        }
    }
    notes.iter().for_each(|note| warn(note));
    if let Some(path) = flags::text(matches, "output") {
        return write(matches, &path, experiment, Subject::Sweep);
    }
    let table = with_bar(flags::limits(matches)?, |control| rows::sweep(&experiment, control))?;
    flags::save(matches, &experiment.into())?;
    output::table(matches, &table)
}

pub fn nodes(matches: &ArgMatches) -> Outcome {
    let (experiment, problem) = flags::experiment(matches, true)?;
    node_notes(&experiment, &problem).iter().for_each(|note| warn(note));
    if let Some(path) = flags::text(matches, "output") {
        return write(matches, &path, experiment, Subject::Nodes);
    }
    let (table, complete) = with_bar(flags::limits(matches)?, |control| rows::nodes(&experiment, control))?;
    if !complete {
        warn("nodes of negligible probability are left out");
    }
    flags::save(matches, &experiment.into())?;
    output::table(matches, &table)
}

fn node_notes(experiment: &Experiment, problem: &Problem) -> Vec<String> {
    let method = experiment.selected();
    let mut notes = problem.notes().to_vec();
    notes.extend(method.scheme.raised_note(experiment.view.cursor));
    if !problem.is_path_free() {
        notes.push("probabilities and payoffs are those at maturity, before barriers and early exercise".into());
    }
    if !method.is_plain() {
        notes.push(format!("a refinement moves no node, so these are the nodes of {}", method.scheme));
    }
    notes
}

/// Carries out `--output`.
pub fn write(matches: &ArgMatches, path: &str, experiment: Experiment, subject: Subject) -> Outcome {
    let (limits, format) = (flags::limits(matches)?, output::format(matches));
    if matches.value_source("format") == Some(ValueSource::CommandLine) && !path.to_lowercase().ends_with(&format) {
        warn(&format!("format {format} is ignored: the ending of {path} decides"));
    }
    with_bar(limits, |control| export(path.as_ref(), &experiment, subject, control)).map_err(|error| match error {
        ExportError::Refused(why) => Failure::Refused(why),
        unwritable => Failure::Failed(unwritable.to_string()),
    })?;
    warn(&format!("wrote {path}"));
    flags::save(matches, &experiment.into())
}

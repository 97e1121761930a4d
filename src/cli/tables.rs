//! `sweep` and `nodes`.

use super::progress::with_bar;
use super::{Failure, Outcome, flags, output, warn};
use crate::engine::valuation;
use crate::report::export::{Subject, export};
use crate::report::rows;
use clap::ArgMatches;

fn run(matches: &ArgMatches, subject: Subject) -> Outcome {
    let (experiment, problem) = flags::experiment(matches, subject == Subject::Nodes)?;
    let of_methods = experiment.methods().into_iter().flat_map(|method| valuation::notes(&problem, &method));
    problem.notes().iter().cloned().chain(of_methods).for_each(|note| warn(&note));
    let table = with_bar(flags::limits(matches)?, |control| match (flags::text(matches, "output"), subject) {
        (Some(path), _) => match export(path.as_ref(), &experiment, subject, control) {
            Err(why) if why.starts_with("cannot write") => Err(Failure::Failed(why)),
            done => Ok(done.map(|()| None)?),
        },
        (None, Subject::Sweep) => Ok(Some(rows::sweep(&experiment, control)?)),
        (None, Subject::Nodes) => {
            let (table, complete) = rows::nodes(&experiment, control)?;
            if !complete {
                warn("nodes of negligible probability are left out");
            }
            Ok(Some(table))
        }
    })?;
    flags::save(matches, &experiment.into())?;
    table.map_or(Ok(()), |table| output::table(matches, &table))
}

pub fn sweep(matches: &ArgMatches) -> Outcome {
    run(matches, Subject::Sweep)
}

pub fn nodes(matches: &ArgMatches) -> Outcome {
    run(matches, Subject::Nodes)
}

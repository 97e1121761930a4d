//! Files for use elsewhere, in the format that their ending names.

use super::{Figure, rows, svg};
use crate::engine::control::Control;
use crate::engine::valuation::check_size;
use crate::session::{Experiment, write_atomically};
use crate::worker::Answers;
use std::error::Error;
use std::path::{Path, PathBuf};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Subject {
    Sweep,
    Nodes,
}

#[derive(Debug, thiserror::Error)]
pub enum ExportError {
    #[error("{0}")]
    Refused(String),
    #[error("cannot write {}: {}; try another path", .0.display(), .1)]
    Unwritable(PathBuf, std::io::Error),
}

pub fn export(path: &Path, experiment: &Experiment, subject: Subject, control: &Control) -> Result<(), ExportError> {
    let text = render(path, experiment, subject, control).map_err(|why| ExportError::Refused(why.to_string()))?;
    write_atomically(path, text.as_bytes()).map_err(|why| ExportError::Unwritable(path.into(), why))
}

fn render(path: &Path, experiment: &Experiment, subject: Subject, control: &Control) -> Result<String, Box<dyn Error>> {
    let table = || match subject {
        Subject::Sweep => rows::sweep(experiment, control),
        Subject::Nodes => rows::nodes(experiment, control).map(|(table, _)| table),
    };
    let problem = &experiment.problem()?;
    Ok(match (path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str(), subject) {
        ("csv", _) => table()?.csv(),
        ("json", _) => table()?.json(),
        ("tex", _) => table()?.latex(),
        ("svg", Subject::Nodes) => svg::nodes(experiment, problem, control)?,
        ("svg", Subject::Sweep) => {
            experiment
                .methods()
                .iter()
                .try_for_each(|method| check_size(problem, method, experiment.steps.last(), &control.limits))?;
            let answers = Answers::computed(Figure::queries(experiment, problem), control);
            svg::chart(&experiment.title, &Figure::new(experiment, problem, &answers))?
        }
        _ => return Err(format!("output {} has no known ending; use .csv, .json, .tex or .svg", path.display()).into()),
    })
}

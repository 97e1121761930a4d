//! Files for use elsewhere, in the format that their ending names.

use super::{Figure, League, rows, svg};
use crate::engine::control::Control;
use crate::engine::lattice::diagram::Diagram;
use crate::engine::text::words;
use crate::session::{Experiment, Tab, write_atomically};
use crate::worker::Query;
use std::error::Error;
use std::path::{Path, PathBuf};

words! {
    pub enum Subject { Sweep = "sweep", Tree = "tree", Nodes = "nodes", League = "league" }
}

impl From<Tab> for Subject {
    fn from(tab: Tab) -> Self {
        match tab {
            Tab::Converge => Self::Sweep,
            Tab::Tree => Self::Tree,
            Tab::Distribution | Tab::Nodes => Self::Nodes,
            Tab::Compare => Self::League,
        }
    }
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
    let problem = &experiment.problem()?;
    let diagram =
        || Diagram::new(Query::tree(problem, &experiment.selected().scheme, experiment.view.cursor)?, control);
    let table = || match subject {
        Subject::Sweep => rows::sweep(experiment, control),
        Subject::Tree => diagram().map(|diagram| rows::tree(&diagram)),
        Subject::Nodes => rows::nodes(experiment, control).map(|(table, _)| table),
        Subject::League => {
            let answers = rows::answers(experiment, problem, League::queries(experiment, problem), control)?;
            Ok(rows::league(League::new(experiment, problem, &answers)))
        }
    };
    Ok(match (path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str(), subject) {
        ("csv", _) => table()?.csv(),
        ("json", _) => table()?.json(),
        ("tex", _) => table()?.latex(),
        ("svg", Subject::Sweep) => {
            let answers = rows::answers(experiment, problem, Figure::queries(experiment, problem), control)?;
            svg::chart(experiment, &Figure::new(experiment, problem, &answers))?
        }
        ("svg", Subject::Tree) => svg::tree(experiment, &diagram()?)?,
        ("svg", Subject::Nodes) => svg::nodes(experiment, problem, control)?,
        ("svg", Subject::League) => return Err("the league is a table, not a picture; use .csv, .json or .tex".into()),
        _ => return Err(format!("output {} has no known ending; use .csv, .json, .tex or .svg", path.display()).into()),
    })
}

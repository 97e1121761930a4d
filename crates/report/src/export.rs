//! Files for use elsewhere, in the format that their ending names.

use super::rows;
use super::views::{Content, RetainedAxes, Source};
use std::path::{Path, PathBuf};
use treelab_engine::Problem;
use treelab_engine::control::Control;
use treelab_engine::refusal::Refusal;
use treelab_engine::text::{number, percent};
use treelab_picture::{ColourRole, Slide};
use treelab_session::parameters::Parameter;
use treelab_session::{Experiment, parameters, write_atomically};
use treelab_worker::Answers;

/// What is to be written: a picture, or the table behind it.
#[derive(Debug, Clone)]
pub struct Export {
    pub experiment: Experiment,
    pub retained: RetainedAxes,
    pub content: Content,
}

#[derive(Debug, thiserror::Error)]
pub enum ExportError {
    #[error("{0}")]
    Refused(#[from] Refusal),
    #[error("cannot write {}: {}; try another path", .0.display(), .1)]
    Unwritable(PathBuf, std::io::Error),
}

pub fn ending(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

pub fn is_picture(path: &Path) -> bool {
    matches!(ending(path).as_str(), "svg" | "png")
}

impl Export {
    pub fn write(&self, path: &Path, control: &Control) -> Result<(), ExportError> {
        let bytes = self.render(path, control)?;
        write_atomically(path, &bytes).map_err(|why| ExportError::Unwritable(path.into(), why))
    }

    fn render(&self, path: &Path, control: &Control) -> Result<Vec<u8>, Refusal> {
        let experiment = &self.experiment;
        let problem = &self.experiment.problem()?;
        let table = || (self.content.table().build)(experiment, control);
        Ok(match ending(path).as_str() {
            "csv" => table()?.csv().into(),
            "json" => table()?.json().into(),
            "tex" => table()?.latex().into(),
            "svg" => self.slide(problem, control)?.svg().into(),
            "png" => self.slide(problem, control)?.png(),
            _ => {
                let refusal = Refusal::new("has no known ending", "use .csv, .json, .tex, .svg or .png");
                return Err(refusal.of_value("output", path.display()));
            }
        })
    }

    fn slide(&self, problem: &Problem, control: &Control) -> Result<Slide, Refusal> {
        let Some(drawing) = self.content.drawing() else {
            let cause = format!("the {} is a table, not a picture", self.content.table().subject);
            return Err(Refusal::new(cause, "use .csv, .json or .tex"));
        };
        let experiment = &self.experiment;
        let unanswered = Source { experiment, problem, answers: &Answers::default(), retained: &self.retained };
        let queries = (drawing.queries)(unanswered);
        let answers = if drawing.plots_sweeps {
            rows::answers(experiment, problem, queries, control)?
        } else {
            Answers::computed(queries, control)
        };
        let picture = drawing.picture(Source { answers: &answers, ..unanswered }, Slide::MEDIUM);
        match picture.notes.iter().find(|note| note.role == ColourRole::Alarm) {
            Some(refusal) if picture.panels.is_empty() => Err(Refusal::because(&refusal.text)),
            _ => Ok(Slide { title: experiment.title.clone(), terms: terms(experiment), picture }),
        }
    }
}

/// The contract and the market, in a line.
pub fn terms(experiment: &Experiment) -> String {
    let terms = &experiment.terms;
    let each =
        |values: &[f64], show: fn(f64) -> String| values.iter().map(|value| show(*value)).collect::<Vec<_>>().join("/");
    let required = parameters::required(experiment);
    let shown = |parameter: Parameter| parameter.shown(&parameter.get(experiment));
    let parts = [
        (true, format!("{} {}", terms.exercise, terms.payoff_text())),
        (true, format!("spot {}", each(&terms.spot, number))),
        (required.contains(&Parameter::STRIKE), format!("strike {}", each(&terms.strike, number))),
        (true, format!("rate {}", percent(terms.rate))),
        (required.contains(&Parameter::VOL), format!("vol {}", each(&terms.vol, percent))),
        (
            terms.dividend_yield.iter().any(|each| *each != 0.0),
            format!("yield {}", each(&terms.dividend_yield, percent)),
        ),
        (required.contains(&Parameter::CORR), format!("corr {}", each(&terms.correlation, number))),
        (terms.maturity.is_some(), format!("maturity {}", shown(Parameter::MATURITY))),
    ];
    let parts = parts.into_iter().filter_map(|(matters, part)| matters.then_some(part));
    let barriers = terms.barriers.iter().map(ToString::to_string);
    let dividends =
        terms.dividends.iter().map(|dividend| format!("dividend {}", treelab_session::dividend_text(dividend)));
    let conventions = [
        Parameter::DIVIDEND_MODEL,
        Parameter::UNDERLYING,
        Parameter::COMPOUNDING,
        Parameter::VALUATION_DATE,
        Parameter::YEAR_DAYS,
    ];
    let stated = parameters::stated(experiment).into_iter().filter(|(each, _)| conventions.contains(each));
    let stated = stated.map(|(parameter, value)| format!("{} {value}", parameter.name));
    parts.chain(barriers).chain(dividends).chain(stated).collect::<Vec<_>>().join(", ")
}

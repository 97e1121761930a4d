//! Experiments and sessions: the one data model, its parameter table, its file format and where files live.

pub mod lessons;
mod model;
pub mod parameters;
mod storage;
mod terms;
pub mod values;

pub use model::assets::{adapt_to_assets, remove_asset};
pub use model::experiment::{Experiment, MOST_EXPERIMENTS, Session};
pub use model::moves::Move;
pub use model::question::{AnswerTolerance, ComputedValue, LETTERS, Question, Response, Solution};
pub use model::steps::Steps;
pub use model::view::{Axes, Chart, Column, Mark, Measure, Pane, Parity, Readout, Stacking, Tab, View};
pub use storage::disk::{line_at, read_text, unmarked_utf16, with_home, write_atomically};
pub use storage::store::{Origin, Original, SaveError, SessionSummary, Store};
pub use storage::{file, recovery};
pub use terms::dates;
pub use terms::payoff::payoff_sign;
pub use terms::range::{Term, TermRange};
pub use terms::stated::{Compounding, StatedTerms};
pub use terms::time::{Time, TimeUnit, dividend_text, parse_dividend};
pub use values::{clean, clean_lines};

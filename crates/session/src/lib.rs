//! Experiments and sessions: the one data model, its parameter table, its file format and where files live.

mod adapt;
pub mod dates;
mod disk;
mod experiment;
pub mod file;
pub mod lessons;
mod moves;
mod over;
pub mod parameters;
mod question;
pub mod recovery;
mod statement;
mod steps;
mod store;
mod time;
pub mod values;
mod view;

pub use adapt::{adapt_to_assets, remove_asset};
pub use disk::{line_at, read_text, unmarked_utf16, with_home, write_atomically};
pub use experiment::{Experiment, MOST_EXPERIMENTS, Session};
pub use moves::Move;
pub use over::{Over, Term, number_in};
pub use question::{Fact, LETTERS, Margin, Question, Response, Solution};
pub use statement::{Compounding, Statement};
pub use steps::Steps;
pub use store::{Listed, Origin, Original, SaveError, Store};
pub use time::{Span, Time, dividend_text, parse_dividend};
pub use values::{clean, clean_lines};
pub use view::{Axes, Chart, Column, Mark, Measure, Pane, Parity, Readout, Stacking, Tab, View};

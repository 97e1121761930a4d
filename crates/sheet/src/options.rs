//! The flags that say how a sheet is to be read.

use crate::DecimalMark;
use crate::headings::heading::{Confidence, Meaning, Role};
use crate::source::encoding;
use encoding_rs::Encoding;
use treelab_engine::refusal::Refusal;
use treelab_session::Experiment;
use treelab_session::dates::DateOrder;
use treelab_session::parameters::{Given, Parameter};

#[derive(Debug, Default)]
pub struct Options {
    /// What the flags give, for each case to start from.
    pub base: Experiment,
    pub given: Given,
    /// Whether vols are sought from quotes.
    pub wants_quotes: bool,
    pub sheet: Option<String>,
    pub decimal_mark: Option<DecimalMark>,
    pub date_order: Option<DateOrder>,
    /// Whether titles and the worksheet's name are taken to say nothing of the options.
    pub ignores_titles: bool,
    pub(crate) encoding: Option<&'static Encoding>,
    pub(crate) overrides: Vec<ColumnOverride>,
}

/// One `--column`.
#[derive(Debug)]
pub struct ColumnOverride {
    pub heading: String,
    pub meaning: Meaning,
}

/// Returns a key that is equal for headings that differ only in letter case and spacing.
fn key(heading: &str) -> String {
    heading.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase()
}

impl ColumnOverride {
    pub fn names(&self, heading: &str) -> bool {
        self.position().is_none() && heading.len() < 4 * self.heading.len() + 40 && key(heading) == key(&self.heading)
    }

    /// Returns the position that was given in place of a heading, counted from 0.
    pub fn position(&self) -> Option<usize> {
        self.heading.parse::<usize>().ok()?.checked_sub(1)
    }
}

impl Options {
    pub fn set_encoding(&mut self, name: &str) -> Result<(), Refusal> {
        self.encoding = Some(encoding::named(name)?);
        Ok(())
    }

    /// Takes `NAME=HEADING`.
    pub fn add_column_override(&mut self, column: &str) -> Result<(), Refusal> {
        let parts = column.split_once('=').filter(|(_, heading)| !heading.trim().is_empty());
        let (name, heading) = parts.ok_or(
            Refusal::new("is not NAME=HEADING", "write it like spot=Close, or spot=2 for the second")
                .of_value("column", column),
        )?;
        let meaning = Meaning::of(name);
        let meaning = match name.trim() {
            "none" => Meaning::UNREAD,
            _ if meaning.confidence == Confidence::Guessed => {
                return Err(Refusal::new(
                    "names no parameter",
                    "use one such as spot, vol% or days, or price, bid, ask, symbol or none",
                )
                .of_value("column", column));
            }
            _ if matches!(meaning.role, Role::Quote(_)) && !self.wants_quotes => {
                return Err(Refusal::new("is a quote, which only --implied-vol reads", "add that flag")
                    .of_value("column", column));
            }
            _ => meaning,
        };
        self.overrides.push(ColumnOverride {
            heading: heading.trim().into(),
            meaning: Meaning { confidence: Confidence::Explicit, ..meaning },
        });
        Ok(())
    }

    pub(crate) fn meaning(&self, heading: &str) -> Meaning {
        let own = Meaning::of(heading);
        let Some(wanted) = self.overrides.iter().rfind(|wanted| wanted.names(heading)) else { return own };
        // A column Put Bid is the put's, whichever quote it is read as.
        let is_by_side = matches!(wanted.meaning.role, Role::Quote(_)) || wanted.meaning.role.gives(Parameter::VOL);
        let side = wanted.meaning.side.or(own.side.filter(|_| is_by_side));
        Meaning { side, ..wanted.meaning.with_units(Meaning::units(heading)) }
    }

    pub(crate) fn at_position(&self, at: usize) -> Option<Meaning> {
        self.overrides.iter().rfind(|wanted| wanted.position() == Some(at)).map(|wanted| wanted.meaning)
    }
}

//! What the user says of a sheet.

use super::Mark;
use super::heading::{Meaning, Role, Sureness};
use treelab_engine::refusal::Refusal;
use treelab_session::Experiment;
use treelab_session::dates::DateOrder;
use treelab_session::parameters::Given;

#[derive(Debug, Default)]
pub struct Options {
    /// What the flags give, for each case to start from.
    pub base: Experiment,
    pub given: Given,
    /// Whether vols are sought from quotes.
    pub wants_quotes: bool,
    pub sheet: Option<String>,
    pub decimal_mark: Option<Mark>,
    pub date_order: Option<DateOrder>,
    pub(super) told: Vec<Told>,
}

/// One `--column`.
#[derive(Debug)]
pub struct Told {
    pub heading: String,
    pub meaning: Meaning,
}

/// For headings that differ only in letter case and spacing.
fn key(heading: &str) -> String {
    heading.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase()
}

impl Told {
    pub fn names(&self, heading: &str) -> bool {
        self.position().is_none() && heading.len() < 4 * self.heading.len() + 40 && key(heading) == key(&self.heading)
    }

    /// Counted from 0.
    pub fn position(&self) -> Option<usize> {
        self.heading.parse::<usize>().ok()?.checked_sub(1)
    }
}

impl Options {
    /// Takes `NAME=HEADING`.
    pub fn tell(&mut self, column: &str) -> Result<(), Refusal> {
        let parts = column.split_once('=').filter(|(_, heading)| !heading.trim().is_empty());
        let (name, heading) = parts.ok_or(
            Refusal::new("is not NAME=HEADING", "write it like spot=Close, or spot=2 for the second")
                .of_value("column", column),
        )?;
        let meaning = Meaning::of(name);
        let meaning = match name.trim() {
            "none" => Meaning::UNREAD,
            _ if meaning.sureness == Sureness::Guessed => {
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
        self.told
            .push(Told { heading: heading.trim().into(), meaning: Meaning { sureness: Sureness::Told, ..meaning } });
        Ok(())
    }

    pub(super) fn meaning(&self, heading: &str) -> Meaning {
        let told = self.told.iter().rfind(|told| told.names(heading));
        told.map_or_else(|| Meaning::of(heading), |told| told.meaning.with_units(Meaning::units(heading)))
    }

    pub(super) fn at_position(&self, at: usize) -> Option<Meaning> {
        self.told.iter().rfind(|told| told.position() == Some(at)).map(|told| told.meaning)
    }
}

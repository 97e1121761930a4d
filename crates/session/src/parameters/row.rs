//! What the table says of one parameter.

use crate::values::Parsed;
use crate::{Experiment, Move, clean};
use treelab_engine::refusal::Refusal;
use treelab_engine::text::{percent, significant};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Group {
    /// The market and the contract.
    Terms,
    /// How they are priced.
    Method,
    /// The title and the note.
    Text,
    Question,
    View,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// A number, or a comma list of them.
    Numbers,
    /// A comma list of words; its flag can be repeated.
    List,
    /// Texts between bars, since they may hold commas.
    Phrases,
    Switch,
    Word,
}

/// What a parameter's numbers measure, which says how they are shown, nudged and read from a sheet.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Unit {
    None,
    Money,
    /// Of a year; shown as a percentage.
    Rate,
    /// Shown as it is, though it may be typed as a percentage.
    Fraction,
    Time,
    Date,
    Steps,
    /// It stands for a part of the model, and is stored as that.
    Factor(Move),
}

/// How much a parameter matters to an experiment.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Relevance {
    /// The lab has no row for it.
    Never,
    /// It plays no part or has its usual value, so the lab shows its row only on request.
    Spare,
    Shown,
    /// It has no default.
    Required,
}

#[derive(Debug)]
pub struct Parameter {
    pub name: &'static str,
    pub group: Group,
    pub kind: Kind,
    pub help: &'static str,
    /// The value as text that `set` reads back to the last bit.
    pub get: fn(&Experiment) -> String,
    pub(super) parse: fn(&mut Experiment, &str) -> Parsed<()>,
    pub(super) words: fn() -> Vec<String>,
    /// Whether the lab offers one of those words here.
    pub(super) suits: fn(&Experiment, &str) -> bool,
    pub unit: Unit,
    /// How far a nudge moves it; `None` for about a hundredth of its value.
    pub(super) notch: Option<f64>,
    /// Whether it may be a list with a value for each asset.
    pub is_per_asset: bool,
    /// What an empty list means.
    pub(super) when_empty: &'static str,
    /// Names that are as good as its own.
    pub aliases: &'static [&'static str],
    /// Its symbols in textbooks, and what else sheets call it, between spaces.
    pub(super) symbols: &'static str,
    pub(super) phrases: &'static str,
    pub relevance: fn(&Experiment) -> Relevance,
}

/// Two rows of the table are the same only if they are one.
impl PartialEq for Parameter {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for Parameter {}

impl Parameter {
    /// The values to complete and to cycle through; empty where there is no such list.
    pub fn choices(&self) -> Vec<String> {
        if self.kind == Kind::Switch { vec!["false".into(), "true".into()] } else { (self.words)() }
    }

    /// Those that suit the experiment, with its own number where one takes a number.
    pub fn choices_for(&self, experiment: &Experiment) -> Vec<String> {
        let own = (self.get)(experiment);
        let is_own = |choice: &str| choice.split(':').next() == own.split(':').next();
        let suited = self.choices().into_iter().filter(|choice| is_own(choice) || (self.suits)(experiment, choice));
        suited.map(|choice| if is_own(&choice) { own.clone() } else { choice }).collect()
    }

    /// Parses and stores the value. Whether it fits the other terms is for [`Experiment::problem`] to say.
    pub fn set(&self, experiment: &mut Experiment, text: &str) -> Result<(), Refusal> {
        (self.parse)(experiment, text).map_err(|why| self.refusal(text, why))?;
        if let Some(custom) = experiment.models.iter().position(|method| !method.scheme.has_limit())
            && !self.is_stored()
        {
            experiment.view.selected = custom;
        }
        experiment.terms.fix_today();
        Ok(())
    }

    /// A whole sentence, from the end of one.
    pub fn refusal(&self, text: &str, why: Refusal) -> Refusal {
        let shown: String = clean(text.trim()).chars().take(60).collect();
        // The engine's own refusals are whole sentences.
        if why.cause().starts_with(self.name) {
            Refusal::because(clean(&why.to_string()))
        } else {
            why.of(self.name, shown)
        }
    }

    pub fn is_stored(&self) -> bool {
        !matches!(self.unit, Unit::Factor(_))
    }

    pub fn symbols(&self) -> impl Iterator<Item = &'static str> {
        self.symbols.split_whitespace()
    }

    /// Whether this canonical name is its own or as good.
    pub fn is_called(&self, name: &str) -> bool {
        self.name == name || self.aliases.contains(&name)
    }

    /// Its own, and those of textbooks and spreadsheets.
    pub(super) fn all_names(&self) -> impl Iterator<Item = &'static str> {
        let own = [self.name].into_iter().chain(self.aliases.iter().copied());
        own.chain(self.symbols()).chain(self.phrases.split_whitespace())
    }

    pub(super) fn is_numeric_term(&self) -> bool {
        self.group == Group::Terms && matches!(self.kind, Kind::Numbers | Kind::List)
    }

    /// The value, or one item of it, for people.
    pub fn shown(&self, text: &str) -> String {
        match text.parse::<f64>() {
            Ok(value) if self.unit == Unit::Rate => percent(value),
            Ok(value) => significant(value, 8),
            Err(_) if text.is_empty() => self.when_empty.into(),
            Err(_) => text.into(),
        }
    }

    pub(super) const fn new(
        name: &'static str,
        group: Group,
        kind: Kind,
        help: &'static str,
        get: fn(&Experiment) -> String,
        parse: fn(&mut Experiment, &str) -> Parsed<()>,
    ) -> Self {
        Self {
            name,
            group,
            kind,
            help,
            get,
            parse,
            words: Vec::new,
            suits: |_, _| true,
            unit: Unit::None,
            notch: None,
            is_per_asset: false,
            when_empty: "none",
            aliases: &[],
            symbols: "",
            phrases: "",
            relevance: |_| Relevance::Never,
        }
    }
}

//! The definition of one parameter: its names, and how its value is read, parsed and shown.

use crate::values::ParseError;
use crate::{Experiment, Move, StatedTerms, clean};
use treelab_engine::refusal::Refusal;
use treelab_engine::text::{percent, significant};

/// The syntax of a parameter's value.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// A number, or a comma list of them.
    Numbers,
    /// A comma list of words; its flag can be repeated.
    List,
    /// A list of texts that are separated by bars, because they may contain commas.
    Phrases,
    Switch,
    Word,
}

/// What a parameter's numbers measure. The unit decides how they are shown, nudged and read from a sheet.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Unit {
    None,
    Money,
    /// An annual rate, which is shown as a percentage.
    Rate,
    /// A number that is shown as a decimal, although it may be typed as a percentage.
    Fraction,
    Time,
    Date,
    Steps,
    /// A move of a custom tree, which is stored as an argument of the model.
    Factor(Move),
}

/// How much a parameter matters to an experiment.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Relevance {
    /// The lab has no row for the parameter.
    Never,
    /// The parameter has no effect or has its usual value, so the lab shows its row only on request.
    OnRequest,
    Shown,
    /// The parameter has no default.
    Required,
}

/// Typed access to the numbers of a term, in the units in which a range states them.
#[derive(Debug, Clone, Copy)]
pub(super) struct Numeric {
    pub get: fn(&StatedTerms) -> Vec<f64>,
    /// Stores one number for each item of the term. The slice is never empty.
    pub set: fn(&mut StatedTerms, &[f64]),
}

#[derive(Debug)]
pub struct Definition {
    /// The name of the flag, of the session key and of the CSV column.
    pub name: &'static str,
    pub kind: Kind,
    pub help: &'static str,
    pub(super) get: fn(&Experiment) -> String,
    pub(super) parse: fn(&mut Experiment, &str) -> Result<(), ParseError>,
    /// This is `Some` for the terms that a chart can vary.
    pub(super) numeric: Option<Numeric>,
    pub(super) choices: fn() -> Vec<String>,
    /// Whether the lab offers one of the `choices` for this experiment.
    pub(super) offers: fn(&Experiment, &str) -> bool,
    pub unit: Unit,
    /// How far one nudge moves the value. `None` means about a hundredth of the value.
    pub(super) nudge_step: Option<f64>,
    /// Whether the value may be a list with one item for each asset.
    pub is_per_asset: bool,
    /// The text that is shown for an empty list.
    pub(super) when_empty: &'static str,
    /// Other names that are accepted wherever `name` is.
    pub aliases: &'static [&'static str],
    /// The parameter's symbols in textbooks, separated by spaces.
    pub(super) symbols: &'static str,
    /// The headings that spreadsheets use for the parameter, separated by spaces.
    pub(super) synonyms: &'static str,
    pub(super) relevance: fn(&Experiment) -> Relevance,
}

impl Definition {
    /// Returns the value as text that [`Self::set`] reads back exactly.
    pub fn get(&self, experiment: &Experiment) -> String {
        (self.get)(experiment)
    }

    pub fn relevance(&self, experiment: &Experiment) -> Relevance {
        (self.relevance)(experiment)
    }

    /// Replaces a numeric term by a single value, without checking it. Other parameters are left unchanged.
    pub fn set_number(&self, terms: &mut StatedTerms, value: f64) {
        if let Some(numeric) = self.numeric {
            (numeric.set)(terms, &[value]);
        }
    }

    /// Returns the values that are offered for completion and cycling. The list is empty for a free-form value.
    pub fn choices(&self) -> Vec<String> {
        if self.kind == Kind::Switch { vec!["false".into(), "true".into()] } else { (self.choices)() }
    }

    /// Returns the choices that suit the experiment. A choice with an argument, such as `bermudan:4`, keeps the current
    /// one.
    pub fn choices_for(&self, experiment: &Experiment) -> Vec<String> {
        let own = (self.get)(experiment);
        let is_own = |choice: &str| choice.split(':').next() == own.split(':').next();
        let suited = self.choices().into_iter().filter(|choice| is_own(choice) || (self.offers)(experiment, choice));
        suited.map(|choice| if is_own(&choice) { own.clone() } else { choice }).collect()
    }

    /// Parses and stores the value. Whether it fits the other terms is for [`Experiment::problem`] to say.
    pub fn set(&self, experiment: &mut Experiment, text: &str) -> Result<(), Refusal> {
        (self.parse)(experiment, text).map_err(|error| match error {
            ParseError::Predicate(why) => self.refusal(text, why),
            ParseError::Sentence(sentence) => Refusal::because(clean(&sentence)),
        })?;
        if let Some(custom) = experiment.models.iter().position(|method| !method.scheme.has_limit())
            && !self.is_stored()
        {
            experiment.view.selected = custom;
        }
        experiment.terms.pin_valuation_date();
        Ok(())
    }

    /// Completes a refusal such as "is not known" by putting the parameter's name and the refused text before it.
    pub fn refusal(&self, text: &str, why: Refusal) -> Refusal {
        let shown: String = clean(text.trim()).chars().take(60).collect();
        why.of(self.name, shown)
    }

    /// Whether the parameter has a key of its own in a session file. The up and down moves are stored in `model`.
    pub fn is_stored(&self) -> bool {
        !matches!(self.unit, Unit::Factor(_))
    }

    pub fn symbols(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.symbols.split_whitespace()
    }

    /// Whether this canonical name is the parameter's name or one of its aliases.
    pub fn is_called(&self, name: &str) -> bool {
        self.name == name || self.aliases.contains(&name)
    }

    /// Returns the parameter's name, aliases, symbols and synonyms.
    pub(super) fn all_names(&self) -> impl Iterator<Item = &'static str> + use<> {
        let own = [self.name].into_iter().chain(self.aliases.iter().copied());
        own.chain(self.symbols()).chain(self.synonyms.split_whitespace())
    }

    /// Formats the value, or one item of it, for display.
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
        kind: Kind,
        help: &'static str,
        get: fn(&Experiment) -> String,
        parse: fn(&mut Experiment, &str) -> Result<(), ParseError>,
    ) -> Self {
        Self {
            name,
            kind,
            help,
            get,
            parse,
            numeric: None,
            choices: Vec::new,
            offers: |_, _| true,
            unit: Unit::None,
            nudge_step: None,
            is_per_asset: false,
            when_empty: "none",
            aliases: &[],
            symbols: "",
            synonyms: "",
            relevance: |_| Relevance::Never,
        }
    }
}

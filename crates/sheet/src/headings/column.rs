//! One column: its heading proposes a meaning, and its cells confirm it or show another.

use crate::cells::cell;
use crate::cells::free_text;
use crate::cells::notation::Magnitude;
use crate::cells::option_type::{self, OptionType};
use crate::cells::symbol::Symbol;
use crate::cells::vocabulary::Family;
use crate::headings::heading::{self, Confidence, Meaning, Role, Scale};
use treelab_engine::refusal::Refusal;
use treelab_session::dates::{DateOrder, ParsedDate};
use treelab_session::parameters::{Kind, Parameter, Unit};
use treelab_session::{Experiment, TimeUnit, clean};

/// Under a heading with one of these words, a C or a P is a name or a ticker.
const NAME_WORDS: [&str; 20] = [
    "id",
    "name",
    "case",
    "label",
    "problem",
    "part",
    "grade",
    "symbol",
    "sym",
    "ticker",
    "root",
    "underlying",
    "stock",
    "asset",
    "company",
    "security",
    "share",
    "issuer",
    "description",
    "rating",
];
/// Dates under a heading with one of these words say when the quotes were taken.
const QUOTE_TIME_WORDS: [&str; 10] =
    ["quote", "trade", "snapshot", "timestamp", "datetime", "asof", "updated", "update", "observation", "price"];
/// Dates under a heading with a word that starts like one of these lie ahead, so they cannot be the valuation date.
const EVENT_WORDS: [&str; 9] = ["expir", "expd", "matur", "exerc", "settle", "deliver", "div", "earn", "pay"];

pub fn names_an_event(words: &[impl AsRef<str>]) -> bool {
    words.iter().any(|word| word.as_ref() == "exp" || EVENT_WORDS.iter().any(|start| word.as_ref().starts_with(start)))
}

#[derive(Debug, Clone)]
pub struct Column {
    pub heading: String,
    pub meaning: Meaning,
    /// What `--column` calls the column: its heading, or its position where the heading would not single it out.
    pub selector: String,
    /// What standard error says of the column beyond its meaning, such as why it is not read.
    pub remark: Option<String>,
    /// The term that the heading names, if the cells do not bear it out.
    pub unconfirmed: Option<Parameter>,
    /// Whether the unit was inferred from the cells.
    pub is_unit_inferred: bool,
    /// Whether its cells are there to say call or put.
    pub names_sides: bool,
    /// Whether its cells are dates that could be the valuation date.
    pub has_past_dates: bool,
    /// Whether some of its dates have a time of day other than midnight.
    pub has_times: bool,
    /// The position of the column that holds the times of day of its dates.
    pub time_column: Option<usize>,
}

impl Column {
    pub fn new(heading: &str, meaning: Meaning) -> Self {
        Self {
            heading: heading.trim().into(),
            meaning,
            selector: heading.trim().into(),
            remark: None,
            unconfirmed: None,
            is_unit_inferred: false,
            names_sides: false,
            has_past_dates: false,
            has_times: false,
            time_column: None,
        }
    }

    pub fn role(&self) -> Role {
        self.meaning.role
    }

    pub fn is_read(&self) -> bool {
        self.role() != Role::Unread
    }

    /// Returns the column's name for a message.
    pub fn name(&self) -> String {
        cell::shortened(if self.heading.is_empty() { &self.selector } else { &self.heading })
    }

    /// Returns the flag that reads the column as `name`, quoted for a shell.
    pub fn flag(&self, name: &str) -> String {
        format!("--column {}", shlex::try_quote(&format!("{name}={}", clean(&self.selector))).unwrap_or_default())
    }

    pub fn has_word(&self, words: &[&str]) -> bool {
        self.heading.len() <= crate::limits::LONGEST_PHRASE
            && heading::split(&self.heading).iter().any(|word| words.contains(&word.as_str()))
    }

    pub fn magnitude(&self) -> Magnitude {
        match (self.role().unit(), self.meaning.scale) {
            (_, Some(Scale::BasisPoints | Scale::TradingDays | Scale::TimeUnit(TimeUnit::Days))) => Magnitude::Any,
            (Unit::Rate | Unit::Fraction | Unit::Factor(_) | Unit::Time, _) => Magnitude::Small,
            _ => Magnitude::Any,
        }
    }

    /// Reads a cell of a column of option types.
    pub fn option_type(&self, cell: &str) -> Option<OptionType> {
        OptionType::whole(cell).or_else(|| option_type::decoded(&self.heading, cell))
    }

    /// Sets the parameter from a cell. Under a heading such as Type, a lone S is a code for something and not a formula.
    pub fn set(&self, parameter: Parameter, experiment: &mut Experiment, cell: &str) -> Result<(), Refusal> {
        parameter.set(experiment, cell)?;
        let is_code = experiment.terms.formula.is_some() && cell.chars().all(char::is_alphanumeric);
        if is_code && self.meaning.confidence < Confidence::Exact {
            Err(parameter.refusal(cell, Refusal::because("is not known")))
        } else {
            Ok(())
        }
    }

    /// Whether the cell is of the sort that the column is for. An error value fits, so that it is refused and not lost.
    pub fn fits(&self, cell: &str) -> bool {
        let is_taken = |parameter: Parameter| self.set(parameter, &mut Experiment::default(), cell).is_ok();
        match (self.role(), self.role().unit()) {
            _ if cell.is_empty() => false,
            (Role::Unread, _) => false,
            _ if cell::is_error(cell) => true,
            (Role::Symbol, _) => Symbol::parse(cell).is_some(),
            (Role::Kind(parameter), _) => self.option_type(cell).is_some() || is_taken(parameter),
            (_, Unit::Date) => ParsedDate::parse(cell).is_some(),
            (_, Unit::Time) => cell::is_numeric(cell) || ParsedDate::parse(cell).is_some(),
            (Role::Term(parameter), Unit::None) => is_taken(parameter),
            (Role::Term(parameter), _) if parameter.kind == Kind::List && cell.contains(':') => {
                cell.contains(char::is_numeric) && ParsedDate::parse(cell).is_none()
            }
            _ => cell::is_numeric(cell) && ParsedDate::parse(cell).is_none(),
        }
    }

    pub fn leave_unread(&mut self, remark: Option<String>) {
        self.meaning.role = Role::Unread;
        self.remark = remark;
    }

    fn is_borne_out(&self, cells: &[&str]) -> bool {
        let fitting = cells.iter().filter(|cell| self.fits(cell)).count();
        // A change in a price or a vol can be negative or a percentage, which the term itself cannot.
        let is_change = |cell: &&str| {
            cell.starts_with(['-', '−', '+']) || (self.role().unit() == Unit::Money && cell.ends_with('%'))
        };
        match self.role() {
            // A, B, C are not American, nothing and a call.
            Role::Kind(_) => fitting == cells.len() || cells.iter().any(|cell| cell.len() > 2 && self.fits(cell)),
            Role::Symbol => fitting > 0 && 2 * fitting >= cells.len(),
            Role::Term(Parameter::SPOT | Parameter::STRIKE | Parameter::VOL)
                if self.meaning.confidence == Confidence::Guessed && cells.iter().any(is_change) =>
            {
                false
            }
            _ => 2 * fitting >= cells.len(),
        }
    }

    /// Takes the meaning that a sample of the cells bears out. The sample has no empty cells and no error values.
    pub fn confirm(&mut self, cells: &[&str]) {
        let dates: Vec<ParsedDate> = cells.iter().filter_map(|cell| ParsedDate::parse(cell)).collect();
        self.has_times = dates.iter().any(|date| date.time().is_some_and(|time| !time.is_midnight()));
        if self.meaning.confidence < Confidence::Exact {
            if self.role().unit() == Unit::Time && !dates.is_empty() && self.meaning.confidence == Confidence::Known {
                self.meaning.scale = None;
            }
            let is_guessed_kind =
                matches!(self.role(), Role::Kind(_)) && self.meaning.confidence == Confidence::Guessed;
            if !self.is_read() || is_guessed_kind || !self.is_borne_out(cells) {
                self.reconsider(cells, &dates);
            }
        }
        let names_side = |cell: &&str| self.option_type(cell).is_some_and(|option_type| option_type.side.is_some());
        let is_unfilled = cells.is_empty()
            && self.role().gives(Parameter::PAYOFF)
            && option_type::asked_word(&self.heading).is_none();
        self.names_sides = matches!(self.role(), Role::Kind(_)) && (is_unfilled || cells.iter().any(names_side));
    }

    /// Finds the meaning of a column whose heading has none, or one that its cells contradict.
    fn reconsider(&mut self, cells: &[&str], dates: &[ParsedDate]) {
        let is_named =
            self.heading.is_empty() || (self.has_word(&NAME_WORDS) && !self.has_word(&["type", "cp", "right"]));
        let says_kind = |cell: &&str| {
            OptionType::whole(cell).is_some_and(|kind| {
                let is_definite = kind.side.is_some()
                    || kind.style.is_some()
                    || kind.barrier.is_some()
                    || kind.family == Some(Family::Digital);
                is_definite
                    && if is_named {
                        kind == free_text::read(cell) && kind.family != Some(Family::Lookback)
                    } else {
                        cell.len() > 2 || kind.side.is_some()
                    }
            })
        };
        let words = if dates.is_empty() { Vec::new() } else { heading::split(&cell::shortened(&self.heading)) };
        self.has_past_dates = !dates.is_empty() && 2 * dates.len() >= cells.len() && !names_an_event(&words);
        // Last trades on several days are not the day of the quotes beside them.
        let day = |date: &ParsedDate| date.in_order(Some(DateOrder::DayFirst)).ok().map(|stamp| stamp.date);
        let is_stale = self.has_word(&["last"]) && dates.iter().any(|date| day(date) != day(&dates[0]));
        let is_quote_time = self.has_past_dates && self.has_word(&QUOTE_TIME_WORDS) && !is_stale;
        let candidates = [
            (Role::Symbol, Confidence::Known, true),
            (Role::of(Parameter::PAYOFF), Confidence::Known, !cells.is_empty() && cells.iter().all(says_kind)),
            (Role::of(Parameter::SPOT), Confidence::Known, self.role() == Role::of(Parameter::UNDERLYING)),
            (Role::of(Parameter::VALUATION_DATE), Confidence::Likely, is_quote_time),
        ];
        for (role, confidence, _) in candidates.into_iter().filter(|(.., is_possible)| *is_possible) {
            let meaning = Meaning { role, confidence, ..self.meaning };
            if Self::new(&self.heading, meaning).is_borne_out(cells) {
                self.meaning = meaning;
                return;
            }
        }
        let is_known = self.meaning.confidence == Confidence::Known;
        // Codes that nothing explains stay to be refused, or a put could be priced as a call.
        let asks_side = ["call", "put"].iter().all(|side| self.heading.to_lowercase().contains(side));
        if self.role() == Role::of(Parameter::PAYOFF)
            && is_known
            && (asks_side || cells.iter().all(|cell| cell::is_numeric(cell)))
        {
            return;
        }
        // Stock and Underlying are everyday headings for a ticker.
        let is_term = |parameter: &Parameter| match *parameter {
            Parameter::SPOT | Parameter::UNDERLYING => false,
            Parameter::VALUATION_DATE => true,
            _ => is_known,
        };
        self.unconfirmed = self.role().parameter().filter(is_term);
        self.leave_unread(
            self.unconfirmed.filter(|_| is_known).map(|term| format!("looks like {term}, but its cells do not")),
        );
    }
}

//! What a heading or a label means, from its words, symbols and units.

use crate::cells::option_type;
use crate::cells::vocabulary::Side;
use crate::limits::LONGEST_PHRASE;
use std::fmt;
use treelab_engine::text::{Word, canonical, nearest, words};
use treelab_session::parameters::{self, Given, Group, Parameter, Unit};
use treelab_session::{Compounding, TimeUnit};

words! {
    /// A price from the market, the most trusted first.
    pub enum Quote { Price = "price", Bid = "bid", Ask = "ask", Last = "last" }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Term(Parameter),
    /// The payoff, the exercise or a barrier's kind, in words. Several columns may say these.
    Kind(Parameter),
    /// The spot, which is that of futures.
    Futures,
    DividendDate,
    Quote(Quote),
    Symbol,
    Unread,
}

/// What a bare number in the column counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scale {
    /// A rate of 0.2 is 20%.
    Decimal,
    Percent,
    BasisPoints,
    TimeUnit(TimeUnit),
    TradingDays,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Confidence {
    /// The heading only has a word of a term in it.
    Guessed,
    /// The heading often means the term, but gives way to a flag.
    Likely,
    Known,
    /// The heading is the parameter's own name or symbol.
    Exact,
    /// The meaning was given by `--column`.
    Explicit,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Meaning {
    pub role: Role,
    pub confidence: Confidence,
    pub scale: Option<Scale>,
    /// The compounding that a rate's heading states.
    pub compounding: Option<Compounding>,
    /// The side that the column is for, in a chain with calls and puts side by side.
    pub side: Option<Side>,
}

/// These words change no meaning.
const IDLE: &str = "the of to in until till per pa current initial annual annualized annualised continuous continuously compounded \
    compounding annually effective usd eur gbp inr jpy chf input s calendar";

/// What sheets call the things that are no parameters.
const OTHER_NAMES: [(Role, &str); 7] = [
    (
        Role::Quote(Quote::Price),
        "price mid mid-price midpoint mark mark-price market market-price option-price premium option-premium quote",
    ),
    (Role::Quote(Quote::Bid), "bid bid-price best-bid"),
    (Role::Quote(Quote::Ask), "ask ask-price best-ask offer best-offer"),
    (
        Role::Quote(Quote::Last),
        "last last-price last-sale last-trade last-trade-price ltp close close-price closing-price settle settle-price settlement-price",
    ),
    (Role::Futures, "f f0 futures futures-price future-price forward forward-price"),
    (
        Role::DividendDate,
        "ex-date ex-div-date ex-dividend-date dividend-date div-date dividend-time div-time time-dividend",
    ),
    (Role::Symbol, "symbol contract contract-symbol contract-name option-symbol"),
];
/// These headings give the valuation date unless a flag gives one.
const LIKELY_DATES: &str = "date trade-date data-date timestamp time-stamp datetime date-time quote-time quote-datetime \
    quote-date-time quote-timestamp snapshot-date snapshot-time asof-time as-time cob cob-date report-date position-date";
/// A heading with one of these words in it looks like the term.
const KEYWORDS: [(Parameter, &str); 7] = [
    (Parameter::VOL, "vol volatility sigma σ iv"),
    (Parameter::YIELD, "yield dividend dividends div"),
    (Parameter::STRIKE, "strike"),
    (Parameter::MATURITY, "maturity expiry expiration"),
    (Parameter::RATE, "rate"),
    (Parameter::BARRIER, "barrier"),
    (Parameter::SPOT, "spot stock underlying"),
];

impl Role {
    pub fn of(parameter: Parameter) -> Self {
        if matches!(parameter, Parameter::PAYOFF | Parameter::EXERCISE) {
            Self::Kind(parameter)
        } else {
            Self::Term(parameter)
        }
    }

    /// Returns the parameter that a column with this role sets, if it sets one.
    pub fn parameter(self) -> Option<Parameter> {
        match self {
            Self::Term(parameter) | Self::Kind(parameter) => Some(parameter),
            Self::Futures => Some(Parameter::SPOT),
            Self::DividendDate | Self::Quote(_) | Self::Symbol | Self::Unread => None,
        }
    }

    pub fn gives(self, parameter: Parameter) -> bool {
        self.parameter() == Some(parameter)
    }

    /// Whether `given` has the parameter that this role sets.
    pub fn is_in(self, given: &Given) -> bool {
        self.parameter().is_some_and(|parameter| given.has(parameter))
    }

    /// Returns a value that is equal for roles that give the same thing, as a spot and a futures price do.
    pub fn target(self) -> Self {
        self.parameter().map_or(self, Self::Term)
    }

    /// Returns the name of what the role gives, as `--column` takes it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Term(parameter) | Self::Kind(parameter) => parameter.name,
            Self::Futures => Parameter::SPOT.name,
            Self::DividendDate => "dividend-date",
            Self::Quote(quote) => quote.word(),
            Self::Symbol => "symbol",
            Self::Unread => "none",
        }
    }

    pub fn unit(self) -> Unit {
        match self {
            Self::Term(parameter) => parameter.unit,
            Self::Futures | Self::Quote(_) => Unit::Money,
            Self::DividendDate => Unit::Time,
            Self::Kind(_) | Self::Symbol | Self::Unread => Unit::None,
        }
    }
}

fn in_sheets(parameter: &Parameter) -> bool {
    matches!(parameter.group, Group::Terms | Group::Method)
}

fn has(list: &str, word: &str) -> bool {
    // Most words are not in most lists, which a search for the text shows soonest.
    list.contains(word) && list.split_ascii_whitespace().any(|each| each == word)
}

/// Splits a heading into words in lower case, with camelCase taken apart and % as a word.
pub fn split(text: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut before = ' ';
    for c in text.replace("p.a", " ").replace("'s", "").chars() {
        match c {
            '%' => spaced.push_str(" % "),
            '₀' => spaced.push('0'),
            '𝜎' => spaced.push('σ'),
            // This is the Greek, and not the yield that its small letter stands for.
            'Δ' => spaced.push_str("delta "),
            _ if c.is_uppercase() && before.is_lowercase() => spaced.extend([' ', c]),
            _ => spaced.push(if c.is_alphanumeric() { c } else { ' ' }),
        }
        before = c;
    }
    spaced.split_whitespace().map(str::to_lowercase).collect()
}

fn scale_named(word: &str) -> Option<Scale> {
    match word {
        "%" | "percent" | "pct" | "percentage" => Some(Scale::Percent),
        "decimal" => Some(Scale::Decimal),
        "bp" | "bps" => Some(Scale::BasisPoints),
        "dte" | "dtm" => Some(Scale::TimeUnit(TimeUnit::Days)),
        _ if word.len() > 1 => TimeUnit::named(word).map(Scale::TimeUnit),
        _ => None,
    }
}

/// Returns the words that are neither units nor idle.
fn essence(text: &str) -> Vec<String> {
    let mut words = split(text);
    if let Some(at) = words.windows(2).position(|pair| pair[0] == "per" && has("period step", &pair[1])) {
        words.remove(at + 1);
    }
    let is_unit = |word: &str| scale_named(word).is_some() || has("trading business", word);
    // S is the spot where it stands first.
    let kept = words
        .iter()
        .enumerate()
        .filter(|(at, word)| !is_unit(word) && (!has(IDLE, word) || (*at == 0 && *word == "s")));
    kept.map(|(_, word)| word.clone()).collect()
}

/// Whether the text has nothing but a unit.
pub fn is_unit(text: &str) -> bool {
    text.len() <= LONGEST_PHRASE && !text.trim().is_empty() && essence(text).is_empty()
}

fn looked_up(words: &[String]) -> Option<(Role, Confidence)> {
    let phrase = words.join("-");
    let known = parameters::find_by_synonym(&phrase).filter(in_sheets).map(Role::of);
    let other = || OTHER_NAMES.iter().find(|(_, names)| has(names, &phrase)).map(|(role, _)| *role);
    let barrier_kind = || has("barrier-type barrier-kind", &phrase).then_some(Role::Kind(Parameter::BARRIER));
    let likely = || has(LIKELY_DATES, &phrase).then(|| Role::of(Parameter::VALUATION_DATE));
    match known.or_else(other).or_else(barrier_kind) {
        // A forward is often worked out beside the spot.
        Some(Role::Futures) => Some((Role::Futures, Confidence::Likely)),
        Some(role) => Some((role, Confidence::Known)),
        None => likely().map(|role| (role, Confidence::Likely)),
    }
}

/// Looks the words up, also with a word like "price" or "option" left out, or a symbol that follows the words.
fn recognised(words: &[String]) -> Option<(Role, Confidence)> {
    let without = |idle: &str| words.iter().filter(|word| !has(idle, word)).cloned().collect::<Vec<_>>();
    let as_money =
        || looked_up(&without("price value level px 0 option")).filter(|(role, _)| role.unit() == Unit::Money);
    let before_symbol = || {
        let (last, rest) = words.split_last().filter(|(_, rest)| rest.concat().len() > 2)?;
        let found = recognised(rest)?;
        let is_letter = last.chars().count() == 1 && !last.contains(|c: char| c.is_ascii_digit());
        // Tools number a heading that is repeated.
        let is_repeat = last == "1" && matches!(found.0, Role::Quote(_));
        (is_letter || is_repeat || looked_up(std::slice::from_ref(last)).is_some_and(|own| own.0 == found.0))
            .then_some(found)
    };
    looked_up(words).or_else(|| looked_up(&without("option options"))).or_else(as_money).or_else(before_symbol)
}

/// Reads a heading in parts, such as "Volatility (σ)" and "K = strike".
fn by_parts(text: &str) -> Option<(Role, Confidence)> {
    let mut parts: Vec<Vec<String>> = text.split(['(', ')', '[', ']', ',', ':', '=', '–', '—']).map(essence).collect();
    parts.retain(|part| !part.is_empty());
    parts.sort_by_key(|part| std::cmp::Reverse(part.concat().chars().count()));
    let (main, rest) = parts.split_first().filter(|(main, _)| main.concat().chars().count() > 2)?;
    let agrees = |role: Role| {
        move |part: &Vec<String>| {
            part.concat().chars().count() <= 2 || recognised(part).is_some_and(|own| own.0 == role)
        }
    };
    match recognised(main) {
        Some((role, confidence)) if rest.iter().all(agrees(role)) => Some((role, confidence)),
        // The heading's other parts explain its codes.
        _ if text.contains(['=', '/'])
            && parts.iter().any(|part| recognised(part).is_some_and(|own| matches!(own.0, Role::Kind(_)))) =>
        {
            Some((Role::of(Parameter::PAYOFF), Confidence::Known))
        }
        _ => parts.iter().find_map(|part| recognised(part)).map(|(role, _)| (role, Confidence::Guessed)),
    }
}

/// Reads a quote or a vol of one side of a chain: "Call Bid", "PUTS_LTP", "Calls".
fn sided(words: &[String]) -> Option<(Role, Side)> {
    let ends = [words.split_first()?, words.split_last()?];
    let (side, rest) = ends.into_iter().find_map(|(word, rest)| Some((Side::named(word)?, rest)))?;
    let is_price = words.concat().len() > 2 && rest.iter().all(|word| has("option value bs black scholes", word));
    let role = if is_price { Role::Quote(Quote::Price) } else { recognised(rest)?.0 };
    (matches!(role, Role::Quote(_) | Role::Symbol) || role == Role::of(Parameter::VOL)).then_some((role, side))
}

fn guessed(words: &[String]) -> Option<Role> {
    let by_keyword = KEYWORDS
        .iter()
        .find(|(_, keywords)| words.iter().any(|word| has(keywords, word)))
        .map(|(parameter, _)| *parameter);
    let names = Parameter::all().filter(in_sheets).map(|each| each.name).chain(["volatility", "sigma"]);
    let misspelt =
        || nearest(Some(&words.join("-")).filter(|phrase| phrase.len() > 3)?, names.filter(|name| name.len() > 3));
    by_keyword.or_else(|| misspelt().and_then(parameters::find_by_synonym)).map(Role::of)
}

impl Meaning {
    pub const UNREAD: Self =
        Self { role: Role::Unread, confidence: Confidence::Guessed, scale: None, compounding: None, side: None };

    pub fn of(text: &str) -> Self {
        let text = text.trim().trim_start_matches("--");
        if text.len() > LONGEST_PHRASE || !text.contains(|c: char| c.is_alphabetic() || c == '%') {
            return Self::UNREAD;
        }
        let units = Self::units(text);
        let name = canonical(text);
        let words = essence(text);
        let is_it = |each: &Parameter| each.is_called(&name) || each.symbols().any(|symbol| symbol == name);
        if let Some(parameter) = Parameter::all().filter(in_sheets).find(is_it) {
            // These names are also everyday headings, for a ticker or a move that was worked out.
            let confidence = if matches!(parameter, Parameter::UNDERLYING | Parameter::UP | Parameter::DOWN) {
                Confidence::Known
            } else {
                Confidence::Exact
            };
            return Self { role: Role::of(parameter), confidence, ..Self::UNREAD };
        }
        let is_length = matches!(units.scale, Some(Scale::TimeUnit(_) | Scale::TradingDays));
        let is_bare_length = is_length
            && words.iter().all(|word| has("left remaining number no", word))
            && !has("day month week year", &name);
        let found = match recognised(&words) {
            _ if is_bare_length => Some((Role::of(Parameter::MATURITY), Confidence::Known)),
            _ if option_type::asked_word(text).is_some() => Some((Role::of(Parameter::PAYOFF), Confidence::Known)),
            Some(found) => Some(found),
            None => {
                if let Some((role, side)) = sided(&words) {
                    return Self { role, confidence: Confidence::Known, side: Some(side), ..units };
                }
                by_parts(text).or_else(|| guessed(&words).map(|role| (role, Confidence::Guessed)))
            }
        };
        let Some((role, confidence)) = found else { return units };
        let is_other_span =
            role.unit() != Unit::Time && is_length && units.scale != Some(Scale::TimeUnit(TimeUnit::Years));
        // In "Vol per year (decimal)" the year is not the unit of the numbers.
        let is_decimal =
            role.unit() == Unit::Rate && is_length && !is_other_span && text.to_lowercase().contains("decimal");
        let scale = if is_decimal { Some(Scale::Decimal) } else { units.scale };
        Self { role, confidence: if is_other_span { Confidence::Guessed } else { confidence }, scale, ..units }
    }

    /// Returns what the text says of units, whatever it names.
    pub fn units(text: &str) -> Self {
        let words = if text.len() <= LONGEST_PHRASE { split(text) } else { Vec::new() };
        let says = |list: &str| words.iter().any(|word| has(list, word));
        let scales = || words.iter().filter_map(|word| scale_named(word));
        let scale = match scales()
            .find(|scale| matches!(scale, Scale::Percent | Scale::BasisPoints))
            .or(scales().find(|scale| *scale != Scale::Decimal))
            .or(scales().next())
        {
            Some(Scale::TimeUnit(TimeUnit::Days)) if says("trading business") => Some(Scale::TradingDays),
            None => words
                .last()
                .filter(|_| text.trim_end().ends_with(')') && words.len() > 1)
                .and_then(|last| TimeUnit::named(last))
                .map(Scale::TimeUnit),
            scale => scale,
        };
        let compounding = if says("per") && says("period step") {
            Some(Compounding::Period)
        } else {
            (says("effective annually") || (says("annual") && says("compounding"))).then_some(Compounding::Annual)
        };
        Self { scale, compounding: compounding.filter(|_| !says("continuous continuously")), ..Self::UNREAD }
    }

    /// Takes the units that this lacks from `other`.
    pub fn with_units(self, other: Self) -> Self {
        Self { scale: self.scale.or(other.scale), compounding: self.compounding.or(other.compounding), ..self }
    }

    pub fn names_a_term(self) -> bool {
        self.confidence >= Confidence::Likely && matches!(self.role, Role::Term(_) | Role::Kind(_) | Role::Futures)
    }
}

impl fmt::Display for Meaning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.side.map_or(Ok(()), |side| write!(f, "the {side}'s "))?;
        f.write_str(match self.role {
            Role::Futures => "spot, of futures",
            Role::Kind(parameter) if self.confidence < Confidence::Exact && parameter != Parameter::EXERCISE => {
                "the option's kind"
            }
            role => role.name(),
        })?;
        f.write_str(match (self.scale, self.role.unit()) {
            (Some(Scale::TimeUnit(TimeUnit::Months)), Unit::Time) => " in months",
            (Some(Scale::TimeUnit(TimeUnit::Weeks)), Unit::Time) => " in weeks",
            (Some(Scale::TimeUnit(TimeUnit::Days)), Unit::Time) => " in days",
            (Some(Scale::TradingDays), Unit::Time) => " in trading days, 252 to a year",
            (Some(Scale::Decimal), Unit::Rate) => " as a decimal",
            (Some(Scale::Percent), _) => " in percent",
            (Some(Scale::BasisPoints), _) => " in basis points",
            _ => "",
        })?;
        self.compounding
            .filter(|_| self.role.gives(Parameter::RATE))
            .map_or(Ok(()), |word| write!(f, " with compounding {word}"))
    }
}

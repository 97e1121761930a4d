//! Parsers for values as users type them. An error is the end of a sentence that starts with the parameter and its
//! value.

use treelab_engine::refusal::Refusal;
use treelab_engine::text::{Word, canonical};
use treelab_engine::{Barrier, BarrierKind, Exercise, Formula, Payoff, Underlying};

pub type Parsed<T> = Result<T, Refusal>;

/// Why the text of a parameter was refused.
#[derive(Debug)]
pub(crate) enum ParseError {
    /// The end of a sentence, such as "is not known". The parameter and its text still have to be put before it.
    Predicate(Refusal),
    /// A whole sentence from one of the engine's parsers, which already names the parameter and its text.
    Sentence(String),
}

impl From<Refusal> for ParseError {
    fn from(why: Refusal) -> Self {
        Self::Predicate(why)
    }
}

/// Removes the control characters that a terminal would obey, and the characters that reorder a line.
pub fn clean(text: &str) -> String {
    let reorders = |c: char| matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{2028}' | '\u{2029}');
    let spaced = text.chars().map(|c| if matches!(c, '\t' | '\n') { ' ' } else { c });
    spaced.filter(|c| !c.is_control() && !reorders(*c)).collect()
}

/// Does what [`clean`] does, but keeps line breaks.
pub fn clean_lines(text: &str) -> String {
    text.split('\n').map(clean).collect::<Vec<_>>().join("\n")
}

pub(crate) fn not_one_number() -> Refusal {
    Refusal::new("is not one number", "write decimals with a point, as in 0.3")
}

pub(crate) fn not_a_number() -> Refusal {
    Refusal::new("is not a finite number", "write it like 100 or 0.25")
}

pub fn number(text: &str) -> Parsed<f64> {
    match text.trim().replace('−', "-").parse::<f64>() {
        Ok(value) if value.is_finite() => Ok(value),
        _ if text.contains(',') => Err(not_one_number()),
        _ => Err(not_a_number()),
    }
}

/// Parses a decimal or a percentage. `7%` gives exactly the number `0.07`, which dividing by 100 would not.
pub fn rate(text: &str) -> Parsed<f64> {
    let read = match text.trim().strip_suffix('%') {
        Some(percentage) => number(percentage).and_then(|value| number(&format!("{value}e-2"))),
        None => number(text),
    };
    read.map_err(|why| {
        if text.contains(',') { why } else { Refusal::new("is not a finite number", "write it like 0.25 or 25%") }
    })
}

pub fn count(text: &str) -> Parsed<usize> {
    match number(&text.replace('_', "")) {
        Ok(value) if value >= 0.0 && value.fract() == 0.0 && value < 1e15 => Ok(value as usize),
        _ => Err(Refusal::new("is not a whole number in range", "write it like 100")),
    }
}

/// Parses a position counted from 1, and returns it as an index counted from 0.
pub fn ordinal(text: &str) -> Parsed<usize> {
    count(text)?.checked_sub(1).ok_or_else(|| Refusal::new("is not a position", "count from 1"))
}

pub fn switch(text: &str) -> Parsed<bool> {
    match canonical(text).as_str() {
        "true" | "on" | "yes" | "1" => Ok(true),
        "false" | "off" | "no" | "0" => Ok(false),
        _ => Err(Refusal::new("is not a switch", "use on or off")),
    }
}

pub fn is_none(text: &str) -> bool {
    matches!(canonical(text).as_str(), "" | "none")
}

pub fn list<T, E>(text: &str, item: impl Fn(&str) -> Result<T, E>) -> Result<Vec<T>, E> {
    if is_none(text) { Ok(Vec::new()) } else { text.split(',').map(|each| item(each.trim())).collect() }
}

/// Whether an item after the first looks like 000 or 050, which is a group of digits and not a number of its own.
pub fn splits_a_number(text: &str, separator: char) -> bool {
    text.split(separator).skip(1).any(|item| matches!(item.as_bytes(), [b'0', b'0'..=b'9', ..]))
}

/// Parses a comma list of numbers, and refuses commas that seem to be decimal or thousands marks.
pub fn numbers<T>(text: &str, item: impl Fn(&str) -> Parsed<T>) -> Parsed<Vec<T>> {
    if splits_a_number(text, ',') {
        return Err(Refusal::new(
            "has a comma inside a number",
            "write it with a point for decimals and nothing between thousands",
        ));
    }
    list(text, item)
}

/// Parses exactly `N` values that are separated by colons.
pub fn parts<T, const N: usize>(text: &str, item: impl Fn(&str) -> Parsed<T>) -> Parsed<[T; N]> {
    let values: Vec<T> = text.split(':').map(item).collect::<Parsed<_>>()?;
    values.try_into().map_err(|_| Refusal::new(format!("is not {N} values"), "put colons between them"))
}

pub fn exercise(text: &str) -> Parsed<Exercise> {
    let word = canonical(text);
    match (word.as_str(), word.strip_prefix("bermudan:").map(count)) {
        ("european", _) => Ok(Exercise::European),
        ("american", _) => Ok(Exercise::American),
        (_, Some(Ok(dates))) => Ok(Exercise::Bermudan(dates)),
        _ => Err(Refusal::new("is not known", "use european, american, or bermudan:K for K dates")),
    }
}

/// Parses a payoff's name or a formula.
pub(crate) fn payoff(text: &str) -> Result<(Payoff, Option<Formula>), ParseError> {
    let text = text.trim();
    let names = || Payoff::words().into_iter().filter(|word| *word != Payoff::Formula.word());
    match (Payoff::from_word(text), Formula::parse(text)) {
        (Ok(payoff), _) if payoff != Payoff::Formula => Ok((payoff, None)),
        (_, Ok(formula)) => Ok((Payoff::Formula, Some(formula))),
        (_, Err(mistake)) if text.contains(['(', ')', '*', '+', '/', '^', '<', '>', '=']) || mistake.at > 0 => {
            Err(ParseError::Sentence(mistake.message(text)))
        }
        _ => Err(Refusal::new(
            "is not known",
            format!("use one of {}, or a formula such as max(S-K,0)", names().collect::<Vec<_>>().join(", ")),
        )
        .into()),
    }
}

pub fn underlying(text: &str) -> Parsed<Underlying> {
    match canonical(text).as_str() {
        "future" | "forward" => Ok(Underlying::Futures),
        "share" | "equity" | "index" | "currency" => Ok(Underlying::Stock),
        _ => Underlying::from_word(text),
    }
}

pub fn barrier(text: &str) -> Parsed<Barrier> {
    let (kind, rest) = text
        .split_once(':')
        .ok_or(Refusal::new("is not KIND:LEVEL or KIND:LEVEL@ASSET", "write it like up-out:120"))?;
    let (level, asset) = rest.split_once('@').unwrap_or((rest, "1"));
    Ok(Barrier::new(BarrierKind::from_word(kind)?, number(level)?, ordinal(asset)?))
}

//! What words say of an option's kind: "C", "American Put", "down-and-out call".

use crate::limits::LONGEST_PHRASE;
use treelab_engine::text::{Word, words};
use treelab_engine::{BarrierKind, Exercise, Payoff};
use treelab_session::payoff_sign;

words! {
    pub enum Side { Call = "call", Put = "put" }
}

impl Side {
    pub fn of(payoff: Payoff) -> Option<Self> {
        payoff_sign(payoff).map(|sign| if sign > 0.0 { Self::Call } else { Self::Put })
    }

    pub fn named(word: &str) -> Option<Self> {
        match word {
            "call" | "calls" | "c" | "ce" => Some(Self::Call),
            "put" | "puts" | "p" | "pe" => Some(Self::Put),
            _ => None,
        }
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct ParsedOptionType {
    pub side: Option<Side>,
    pub is_digital: bool,
    pub exercise: Option<Exercise>,
    pub barrier: Option<BarrierKind>,
}

/// Words that add nothing beside those of a kind.
const IDLE: [&str; 11] =
    ["option", "options", "style", "vanilla", "plain", "and", "or", "knock", "barrier", "cash", "nothing"];

fn split(text: &str) -> Vec<String> {
    text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).map(str::to_lowercase).collect()
}

fn exercise_named(word: &str) -> Option<Exercise> {
    match word {
        "american" | "amer" | "am" | "a" => Some(Exercise::American),
        "european" | "euro" | "eu" | "e" => Some(Exercise::European),
        _ => None,
    }
}

/// The one value among them; an error if they differ.
fn agreed<T: PartialEq>(mut values: impl Iterator<Item = T>) -> Result<Option<T>, ()> {
    let first = values.next();
    if values.all(|other| Some(other) == first) { Ok(first) } else { Err(()) }
}

impl ParsedOptionType {
    pub fn is_empty(self) -> bool {
        self == Self::default()
    }

    /// A cell that has nothing but such words.
    pub fn whole(cell: &str) -> Option<Self> {
        let words = split(Some(cell).filter(|cell| cell.len() <= LONGEST_PHRASE)?);
        let mut option_type = Self::of(&words)?;
        let is_one_of = |names: &[&str]| words.iter().find(|word| names.contains(&word.as_str()));
        if let (Some(way), Some(effect)) = (is_one_of(&["up", "down"]), is_one_of(&["in", "out"])) {
            option_type.barrier = BarrierKind::from_word(&format!("{way}-{effect}")).ok();
        }
        let is_known = |word: &String| {
            let is_barrier = option_type.barrier.is_some() && ["up", "down", "in", "out"].contains(&word.as_str());
            is_barrier
                || IDLE.contains(&word.as_str())
                || Self::of(std::slice::from_ref(word)).is_some_and(|own| !own.is_empty())
        };
        let has_loose_barrier = option_type.barrier.is_none() && is_one_of(&["barrier", "knock"]).is_some();
        (!option_type.is_empty() && !has_loose_barrier && words.iter().all(is_known)).then_some(option_type)
    }

    /// What a name or a title says among its other words. Letters do not count there, nor does American Airlines.
    pub fn within(text: &str) -> Self {
        let words = if text.len() <= LONGEST_PHRASE { split(text) } else { Vec::new() };
        let is_noun = |word: &String| {
            ["call", "calls", "put", "puts", "option", "options", "style", "exercise"].contains(&word.as_str())
        };
        let counts = |(at, word): &(usize, &String)| {
            let mut beside = words[at.saturating_sub(1)..words.len().min(at + 2)].iter();
            word.len() > 2 && word.as_str() != "euro" && beside.any(is_noun)
        };
        let telling: Vec<String> = words.iter().enumerate().filter(counts).map(|(_, word)| word.clone()).collect();
        Self::of(&telling).unwrap_or_default()
    }

    /// `None` if they contradict each other.
    fn of(words: &[String]) -> Option<Self> {
        Some(Self {
            side: agreed(words.iter().filter_map(|word| Side::named(word))).ok()?,
            is_digital: words.iter().any(|word| ["digital", "binary", "nothing"].contains(&word.as_str())),
            exercise: agreed(words.iter().filter_map(|word| exercise_named(word))).ok()?,
            barrier: None,
        })
    }

    /// With what it leaves open taken from `other`.
    pub fn or(self, other: Self) -> Self {
        Self {
            side: self.side.or(other.side),
            is_digital: self.is_digital || (other.is_digital && (self.side.is_none() || other.side.is_none())),
            exercise: self.exercise.or(other.exercise),
            barrier: self.barrier.or(other.barrier),
        }
    }

    pub fn contradicts(self, other: Self) -> bool {
        fn differ<T: PartialEq>(a: Option<T>, b: Option<T>) -> bool {
            a.zip(b).is_some_and(|(a, b)| a != b)
        }
        differ(self.side, other.side) || differ(self.exercise, other.exercise) || differ(self.barrier, other.barrier)
    }
}

/// The word that a heading gives to a code, as "Type (1 = call, -1 = put)" and "Is call" do.
pub fn decoded(heading: &str, cell: &str) -> Option<ParsedOptionType> {
    let entries = heading.split(['(', ')', '[', ']', ',', ';', '/']).filter_map(|entry| entry.split_once(['=', ':']));
    let mut either_way = entries.flat_map(|(left, right)| [(left, right), (right, left)]);
    if let Some((_, word)) = either_way.find(|(code, _)| code.trim().trim_start_matches('+') == cell) {
        return ParsedOptionType::whole(word);
    }
    let asked = ParsedOptionType::whole(&asked_word(heading)?)?;
    let is_true = match cell.to_lowercase().as_str() {
        "true" | "yes" | "y" | "1" => true,
        "false" | "no" | "n" | "0" => false,
        _ => return None,
    };
    let other_exercise =
        |exercise| if exercise == Exercise::American { Exercise::European } else { Exercise::American };
    let denied = ParsedOptionType {
        side: asked.side.map(|side| side.cycled(1)),
        exercise: asked.exercise.map(other_exercise),
        ..asked
    };
    Some(if is_true { asked } else { denied })
}

/// The word of a heading that asks a question: "is_call", "Put?", "American".
pub fn asked_word(heading: &str) -> Option<String> {
    let letters: String = heading.chars().filter(|c| c.is_alphanumeric()).collect::<String>().to_lowercase();
    let word = letters.strip_prefix("is").unwrap_or(&letters);
    let is_asked = word != letters || heading.ends_with('?');
    (matches!(word, "american" | "european") || (is_asked && matches!(word, "call" | "put"))).then(|| word.to_owned())
}

//! Numbers and names as messages show them.

use crate::refusal::Refusal;
use unicode_width::UnicodeWidthStr;

/// `value` to at most `digits` significant digits, without trailing zeros.
pub fn significant(value: f64, digits: usize) -> String {
    exact(rounded(value, digits))
}

pub fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits.max(1) - 1).parse().unwrap_or(value)
}

/// The shortest text that reads back as the same number.
pub fn exact(value: f64) -> String {
    if value == 0.0 {
        "0".into()
    } else if (1e-4..1e15).contains(&value.abs()) {
        format!("{value}")
    } else {
        format!("{value:e}")
    }
}

/// `value` with `decimals` decimals, or in exponent form where that would hide or sprawl it.
pub fn fixed(value: f64, decimals: usize) -> String {
    match value.abs() {
        size if !size.is_finite() => "-".into(),
        0.0 => "0".into(),
        size if size < 10f64.powi(1 - decimals.max(2) as i32) || size >= 1e6 => {
            format!("{value:.*e}", if decimals > 3 { 2 } else { 1 })
        }
        _ => format!("{value:.decimals$}"),
    }
}

pub fn number(value: f64) -> String {
    significant(value, 6)
}

pub fn percent(value: f64) -> String {
    format!("{}%", number(value * 100.0))
}

/// The shortest percentage that reads back as the same number, which multiplying by 100 would not give.
pub fn exact_percent(value: f64) -> String {
    format!("{}%", exact(shifted(value, 2)))
}

/// `value` with its decimal point moved this many places to the right.
pub fn shifted(value: f64, places: i32) -> f64 {
    let text = format!("{value:e}");
    let moved =
        |(digits, power): (&str, &str)| format!("{digits}e{}", power.parse::<i32>().ok()? + places).parse().ok();
    text.split_once('e').and_then(moved).unwrap_or(value)
}

/// Joins the parts into as few lines as fit, and never breaks a part.
pub fn packed(parts: &[String], separator: &str, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for part in parts {
        match lines.last_mut() {
            Some(line) if line.width() + separator.width() + part.width() <= width => line.extend([separator, part]),
            _ => lines.push(part.clone()),
        }
    }
    lines
}

/// "1 step" or "2 steps".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The candidate that `word` abbreviates or misspells, if there is one.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word: String = word.to_lowercase().chars().take(64).collect();
    let length = word.chars().count();
    let likeness = |name: &str| {
        let initials: String = name.split('-').filter_map(|part| part.chars().next()).collect();
        let extends = word.len().min(name.len()) >= 3 && (name.starts_with(&word) || word.starts_with(name));
        // Words of very different lengths cannot be alike, and need not be compared.
        let is_comparable = extends || 3 * length.abs_diff(name.len()) <= length.max(name.len()) + 3;
        let spelling = if is_comparable { strsim::normalized_damerau_levenshtein(&word, name) } else { 0.0 };
        if word.len() > 1 && word == initials {
            1.0
        } else if extends {
            spelling.midpoint(1.0)
        } else {
            spelling
        }
    };
    let scored = candidates.into_iter().map(|name| (likeness(name), name)).filter(|(score, _)| *score >= 0.65);
    scored.reduce(|best, next| if next.0 > best.0 { next } else { best }).map(|(_, name)| name)
}

/// The way out of an unknown name: a guess if one is near, then where the names are listed.
pub fn guess<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>, listing: &str) -> String {
    nearest(word, candidates).map_or(listing.into(), |like| format!("did you mean {like}? {listing}"))
}

/// A name in its canonical spelling: lower case, with hyphens between words.
pub fn canonical(word: &str) -> String {
    word.trim().to_lowercase().replace(['_', ' '], "-")
}

/// An enum whose values users name by a word.
pub trait Word: Copy + PartialEq + 'static {
    const ALL: &'static [Self];

    fn word(self) -> &'static str;

    fn words() -> Vec<&'static str> {
        Self::ALL.iter().map(|value| value.word()).collect()
    }

    /// The error is the end of a sentence that starts with the parameter and its value.
    fn from_word(text: &str) -> Result<Self, Refusal> {
        let wanted = canonical(text);
        let found = Self::ALL.iter().copied().find(|value| value.word() == wanted);
        found.ok_or_else(|| Refusal::new("is not known", format!("use one of {}", Self::words().join(", "))))
    }

    fn cycled(self, by: isize) -> Self {
        Self::ALL[wrapped(Self::ALL.iter().position(|value| *value == self).unwrap_or(0), by, Self::ALL.len())]
    }
}

/// `index` moved by `by` around a ring of `len` places.
pub fn wrapped(index: usize, by: isize, len: usize) -> usize {
    (index as isize + by).rem_euclid(len.max(1) as isize) as usize
}

/// Declares an enum together with the word for each value.
#[doc(hidden)]
#[macro_export]
macro_rules! words {
    ($(#[$meta:meta])* $vis:vis enum $name:ident { $($(#[$doc:meta])* $variant:ident = $word:literal),+ $(,)? }) => {
        $(#[$meta])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        $vis enum $name { $($(#[$doc])* $variant),+ }

        impl $crate::text::Word for $name {
            const ALL: &'static [Self] = &[$(Self::$variant),+];

            fn word(self) -> &'static str {
                match self { $(Self::$variant => $word),+ }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad($crate::text::Word::word(*self))
            }
        }
    };
}
pub use words;

//! What a cell's number format says about the number's unit.

use treelab_engine::text::{exact, exact_percent, rounded};
use treelab_session::TimeUnit;

/// Beside units of time, these words change what a number means. A currency or any other text does not.
/// Times in other languages are kept so that they are refused, and not read as years.
const UNITS: [&str; 27] = [
    "bp", "bps", "‰", "k", "mn", "bn", "thousand", "million", "h", "hrs", "hours", "min", "trading", "business",
    "quarters", "cents", "¢", "monate", "wochen", "tage", "mois", "semaines", "jours", "meses", "días", "mesi",
    "giorni",
];

#[derive(Debug, Clone, Default, PartialEq)]
pub enum NumberFormat {
    #[default]
    Plain,
    /// The number is shown multiplied by 100, with a percent sign.
    Percentage,
    /// The number is shown as it is, and this text follows it.
    Unit(String),
}

impl NumberFormat {
    /// Reads the first section of an Excel format code (ECMA-376 part 1, section 18.8.31).
    pub fn from_code(code: &str) -> Self {
        let mut chars = code.chars();
        let mut literal = String::new();
        let mut is_in_thousands = false;
        while let Some(c) = chars.next() {
            match c {
                ';' => break,
                '%' => return Self::Percentage,
                '"' => literal.extend(chars.by_ref().take_while(|c| *c != '"')),
                '\\' => literal.extend(chars.next()),
                // The next character only gives the width of a space, or fills the cell.
                '_' | '*' => _ = chars.next(),
                '[' => _ = chars.find(|c| *c == ']'),
                // A comma after the last digit divides what is shown by 1,000, which a literal such as "k" then undoes.
                ',' => is_in_thousands = true,
                '0' | '#' | '?' => is_in_thousands = false,
                ' ' | '‰' | '¢' => literal.push(c),
                _ => {}
            }
        }
        if is_in_thousands { Self::Plain } else { Self::from_literal(&literal) }
    }

    /// Reads the text that a format shows beside the number.
    pub fn from_literal(literal: &str) -> Self {
        let text = literal.trim_matches(|c: char| c.is_whitespace() || "()-.".contains(c)).to_lowercase();
        let is_unit = |word: &str| TimeUnit::named(word).is_some() || UNITS.contains(&word);
        let mut words = text.split([' ', '(', '.']).filter(|word| *word != "calendar");
        match words.next() {
            _ if text.contains('%') || text.starts_with("percent") => Self::Unit("%".into()),
            Some("basis") => Self::Unit(" bp".into()),
            Some(word) if is_unit(word) && !text.contains('=') => Self::Unit(format!(" {word}")),
            _ => Self::Plain,
        }
    }

    /// Writes the number as a CSV file would have it, at the 15 digits that spreadsheets keep.
    pub fn written(&self, value: f64) -> String {
        let value = rounded(value, 15);
        match self {
            Self::Plain => exact(value),
            Self::Percentage => exact_percent(value),
            Self::Unit(unit) => exact(value) + unit,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_means_what_its_format_shows() {
        for (code, expected) in [
            ("General", "6"),
            ("0.00%", "600%"),
            ("0.00\"%\"", "6%"),
            ("0.0\\%", "6%"),
            ("0.0_%", "6"),
            ("#,##0.00_%_);\\(#,##0.00%\\)", "6"),
            ("0 \"months\"", "6 months"),
            ("[=1]0\" day\";0\" days\"", "6 day"),
            ("0\\ \\b\\p", "6 bp"),
            ("#,##0.0,,\"M\"", "6"),
            ("[$€-407] 0.00 \"per year\"", "6"),
        ] {
            assert_eq!(NumberFormat::from_code(code).written(6.0), expected, "{code}");
        }
    }
}

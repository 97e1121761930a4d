//! Rows of cells, and what a cell looks like before its column's meaning is known.

use crate::cells::notation::without_currency;
use crate::cells::symbol::Symbol;
use treelab_session::dates::ParsedDate;
use treelab_session::{TimeUnit, clean};
const MOST_LISTED: usize = 40;

#[derive(Debug, Clone, Default)]
pub struct Row {
    pub line: u64,
    pub cells: Vec<String>,
    /// Whether an empty line stands before it.
    pub follows_gap: bool,
    /// Whether it was not UTF-8.
    pub is_guessed: bool,
}

impl Row {
    /// Trimmed, and empty past the row's end.
    pub fn cell(&self, at: usize) -> &str {
        self.cells.get(at).map_or("", |cell| cell.trim())
    }

    pub fn filled(&self) -> impl Iterator<Item = (usize, &str)> {
        self.cells.iter().map(|cell| cell.trim()).enumerate().filter(|(_, cell)| !cell.is_empty())
    }

    pub fn values(&self) -> usize {
        self.filled().filter(|(_, cell)| is_value(cell)).count()
    }

    /// About the memory that it takes.
    pub fn weight(&self) -> usize {
        self.cells.iter().map(|cell| cell.len() + size_of::<String>()).sum()
    }

    pub fn text(&self) -> String {
        self.filled().take(MOST_LISTED).map(|(_, cell)| shortened(cell)).collect::<Vec<_>>().join(", ")
    }
}

/// One number or several, in any notation, with any currency, percent sign or unit of time.
pub fn is_numeric(cell: &str) -> bool {
    let text = without_currency(cell);
    let digits = text.trim_end_matches(['.', ' ']).trim_end_matches(char::is_alphabetic);
    let unit = text[digits.len()..].trim_end_matches(['.', ' ']).to_lowercase();
    let is_part = |c: char| c.is_ascii_digit() || c.is_whitespace() || ".,'’%+-−()/eE_".contains(c);
    (matches!(unit.as_str(), "" | "bp" | "bps") || TimeUnit::named(&unit).is_some())
        && digits.contains(|c: char| c.is_ascii_digit())
        && !digits.starts_with(['e', 'E'])
        && digits.chars().all(is_part)
}

/// Whether it is data, and so no heading.
pub fn is_value(cell: &str) -> bool {
    cell.contains(|c: char| c.is_ascii_digit())
        && (is_numeric(cell) || ParsedDate::parse(cell).is_some() || Symbol::parse(cell).is_some())
}

/// What sheets put where there is nothing.
pub fn is_dash(cell: &str) -> bool {
    cell.chars().all(|c| matches!(c, '-' | '–' | '—'))
}

/// For a message.
pub fn shortened(text: &str) -> String {
    let start: String = text.trim().chars().take(60).collect();
    clean(&start) + if start.len() < text.trim().len() { "…" } else { "" }
}

pub fn listed(items: &[String]) -> String {
    let more =
        if items.len() > MOST_LISTED { format!(" and {} more", items.len() - MOST_LISTED) } else { String::new() };
    items[..items.len().min(MOST_LISTED)].join(", ") + &more
}

/// A, B, … Z, AA, as spreadsheets name their columns.
pub fn column_letters(index: usize) -> String {
    let before = if index < 26 { String::new() } else { column_letters(index / 26 - 1) };
    format!("{before}{}", char::from(b'A' + (index % 26) as u8))
}

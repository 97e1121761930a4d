//! Rows of cells, and what a cell looks like before its column's meaning is known.

use crate::cells::notation::without_currency;
use crate::cells::symbol::Symbol;
use treelab_session::dates::ParsedDate;
use treelab_session::{TimeUnit, clean};

const MOST_LISTED: usize = 40;
/// This text stands in for a formula whose value the workbook does not hold.
pub const UNCALCULATED: &str = "a formula with no saved value";

#[derive(Debug, Clone, Default)]
pub struct Row {
    pub line: u64,
    pub cells: Vec<String>,
    /// Whether an empty line stands before it.
    pub follows_gap: bool,
}

impl Row {
    /// Returns the cell trimmed, or empty text past the row's end.
    pub fn cell(&self, at: usize) -> &str {
        self.cells.get(at).map_or("", |cell| cell.trim())
    }

    pub fn filled(&self) -> impl Iterator<Item = (usize, &str)> {
        self.cells.iter().map(|cell| cell.trim()).enumerate().filter(|(_, cell)| !cell.is_empty())
    }

    /// Counts the cells that are data or error values, and so no headings.
    pub fn values(&self) -> usize {
        self.filled().filter(|(_, cell)| is_value(cell) || is_error(cell)).count()
    }

    /// Returns about how many bytes the row takes.
    pub fn weight(&self) -> usize {
        self.cells.iter().map(|cell| cell.len() + size_of::<String>()).sum()
    }

    pub fn text(&self) -> String {
        self.filled().take(MOST_LISTED).map(|(_, cell)| shortened(cell)).collect::<Vec<_>>().join(", ")
    }
}

/// Whether the cell is one number or several, in any notation, with any currency, percent sign or unit of time.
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

/// Whether the cell is data, and so no heading.
pub fn is_value(cell: &str) -> bool {
    cell.contains(|c: char| c.is_ascii_digit())
        && (is_numeric(cell) || ParsedDate::parse(cell).is_some() || Symbol::parse(cell).is_some())
}

/// Whether the cell is a spreadsheet's error value in any language, or a formula that was never calculated.
pub fn is_error(cell: &str) -> bool {
    match cell.strip_prefix('#') {
        Some(name) => {
            ["N/A", "NV", "N/D", "N/B", "Н/Д"].contains(&name)
                || name.starts_with("N/A ")
                || (name.ends_with(['!', '?']) && !name.contains(|c: char| c.is_lowercase() || c == ' '))
        }
        None => cell == UNCALCULATED || cell.starts_with("Err:"),
    }
}

/// Returns the size of the cell's first number, unless it has a unit of its own or is a date. The file's decimal mark
/// is not known yet, so the result serves only to judge what a column holds.
pub fn bare_number(cell: &str) -> Option<f64> {
    if cell.ends_with(|c: char| c == '%' || c.is_alphabetic()) || ParsedDate::parse(cell).is_some() {
        return None;
    }
    let text = without_currency(cell);
    let first = text.split_whitespace().next()?;
    let readings =
        || [first.replacen(',', ".", 1), first.replace(',', ""), first.chars().take_while(|c| *c != ',').collect()];
    first
        .parse()
        .ok()
        .or_else(|| readings().iter().find_map(|text| text.parse().ok()))
        .filter(|value: &f64| value.is_finite())
}

/// Whether the cell is empty, or has the dash that sheets put where there is nothing.
pub fn is_dash(cell: &str) -> bool {
    cell.chars().all(|c| matches!(c, '-' | '–' | '—'))
}

/// Returns the start of a text, made safe for a message.
pub fn shortened(text: &str) -> String {
    let start: String = text.trim().chars().take(60).collect();
    clean(&start) + if start.len() < text.trim().len() { "…" } else { "" }
}

pub fn listed(items: &[String]) -> String {
    let more =
        if items.len() > MOST_LISTED { format!(" and {} more", items.len() - MOST_LISTED) } else { String::new() };
    items[..items.len().min(MOST_LISTED)].join(", ") + &more
}

/// Returns A, B, … Z, AA and so on, as spreadsheets name their columns.
pub fn column_letters(index: usize) -> String {
    let before = if index < 26 { String::new() } else { column_letters(index / 26 - 1) };
    format!("{before}{}", char::from(b'A' + (index % 26) as u8))
}

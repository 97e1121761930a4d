//! The uncalculated formulas, merged cells and hidden rows of an .xlsx worksheet (ECMA-376 part 1, section 18.3).

use super::scan::{Area, Bytes, Position, WorksheetScan, attribute, broken, visit_xml};
use quick_xml::events::{BytesStart, Event};
use std::collections::HashMap;
use treelab_engine::refusal::Refusal;
use zip::ZipArchive;

/// At most this many array formulas are followed across one row, which bounds the work for each cell.
const MOST_ARRAYS: usize = 256;

pub struct Scanner {
    archive: ZipArchive<Bytes>,
    /// The path of each worksheet's part, by the worksheet's name.
    paths: HashMap<String, String>,
    /// Libraries that cannot calculate store 0 for each formula, and set `fullCalcOnLoad`.
    has_placeholders: bool,
}

/// Parses a reference such as `B12`.
fn position(reference: &str) -> Option<Position> {
    let (letters, digits) = reference.split_at(reference.find(|c: char| c.is_ascii_digit())?);
    let add_letter =
        |column: u32, letter: char| column.checked_mul(26)?.checked_add(letter.to_digit(36)?.checked_sub(9)?);
    let column = letters.chars().try_fold(0, add_letter)?;
    Some((digits.parse::<u32>().ok()?.checked_sub(1)?, column.checked_sub(1)?))
}

fn area(tag: &BytesStart) -> Option<Area> {
    let reference = attribute(tag, "ref")?;
    let (first, last) = reference.split_once(':')?;
    let (top, left) = position(first)?;
    let (bottom, right) = position(last)?;
    Some(Area { rows: top..bottom + 1, columns: left..right + 1 })
}

fn is_set(tag: &BytesStart, name: &str) -> bool {
    matches!(attribute(tag, name).as_deref(), Some("1" | "true"))
}

/// Finds a part by the end of its path in any letter case, since programs differ in the folders that they use.
fn visit_part(archive: &mut ZipArchive<Bytes>, path: &str, mut visit: impl FnMut(&Event)) -> Result<(), Refusal> {
    let ending = path.trim_start_matches(['/', '.']).to_lowercase();
    let count = archive.len();
    let is_it = |index: &usize| {
        let name = archive.by_index_raw(*index).map(|part| String::from_utf8_lossy(part.name_raw()).to_lowercase());
        name.is_ok_and(|name| name.replace('\\', "/").ends_with(&ending))
    };
    let index = (0..count).find(is_it).ok_or_else(|| broken(format!("{path} is missing")))?;
    visit_xml(archive.by_index(index).map_err(broken)?, |event| {
        visit(event);
        Ok(())
    })
}

/// The cell that the scan is in.
#[derive(Default)]
struct CellState {
    position: Position,
    has_formula: bool,
    is_text: bool,
    is_in_value: bool,
    has_value: bool,
    is_zero: bool,
}

impl Scanner {
    pub fn new(mut archive: ZipArchive<Bytes>) -> Result<Self, Refusal> {
        let mut targets = HashMap::new();
        visit_part(&mut archive, "workbook.xml.rels", |event| {
            if let Event::Start(tag) = event {
                targets.extend(attribute(tag, "Id").zip(attribute(tag, "Target")));
            }
        })?;
        let mut paths = HashMap::new();
        let mut has_placeholders = false;
        visit_part(&mut archive, "workbook.xml", |event| match event {
            Event::Start(tag) if tag.local_name().as_ref() == "sheet" => {
                let id = tag.attributes().flatten().find(|each| each.key.local_name().as_ref() == "id");
                let path = id.and_then(|id| targets.get(&*id.value).cloned());
                paths.extend(attribute(tag, "name").zip(path));
            }
            Event::Start(tag) if tag.local_name().as_ref() == "calcPr" => {
                has_placeholders = is_set(tag, "fullCalcOnLoad")
            }
            _ => {}
        })?;
        Ok(Self { archive, paths, has_placeholders })
    }

    pub fn scan(&mut self, name: &str) -> Result<WorksheetScan, Refusal> {
        let path = self.paths.get(name).ok_or_else(|| broken("a worksheet is missing"))?;
        let mut scan = WorksheetScan::default();
        let mut cell = CellState::default();
        let mut next: Position = (0, 0);
        // Only the first cell of an array formula holds the formula.
        let mut arrays: Vec<Area> = Vec::new();
        visit_part(&mut self.archive, path, |event| match event {
            Event::Start(tag) => match tag.local_name().as_ref() {
                "row" => {
                    let row = attribute(tag, "r").and_then(|row| row.parse::<u32>().ok()?.checked_sub(1));
                    next = (row.unwrap_or(next.0), 0);
                    let is_hidden = tag.attributes_raw().contains("hidden") && is_set(tag, "hidden");
                    scan.hidden_rows.extend(is_hidden.then_some(next.0..next.0.saturating_add(1)));
                    arrays.retain(|array| array.rows.end > next.0);
                }
                "c" => {
                    cell = CellState { position: next, ..CellState::default() };
                    // A cell's attributes have no spaces or escapes, and splitting them is much quicker than parsing them.
                    for each in tag.attributes_raw().split_ascii_whitespace() {
                        match each.as_bytes() {
                            [b'r', b'=', ..] => {
                                cell.position = each.get(3..each.len() - 1).and_then(position).unwrap_or(next)
                            }
                            [b't', b'=', _, kind @ .., _] => cell.is_text = kind == b"str" || kind == b"inlineStr",
                            _ => {}
                        }
                    }
                    next.1 = cell.position.1.saturating_add(1);
                    cell.has_formula = arrays.iter().any(|array| array.columns.contains(&cell.position.1));
                }
                "f" => {
                    cell.has_formula = true;
                    if self.has_placeholders
                        && arrays.len() < MOST_ARRAYS
                        && attribute(tag, "t").as_deref() == Some("array")
                    {
                        arrays.extend(area(tag));
                    }
                }
                "v" | "t" if cell.has_formula => {
                    cell.is_in_value = true;
                    // A formula can give empty text, but a placeholder looks the same.
                    cell.has_value = cell.is_text && !self.has_placeholders;
                }
                "mergeCell" => scan.merged.extend(area(tag)),
                _ => {}
            },
            Event::Text(text) if cell.is_in_value => {
                cell.has_value = true;
                cell.is_zero = text.trim().parse() == Ok(0.0);
            }
            Event::End(tag) => match tag.local_name().as_ref() {
                "row" => next.0 = next.0.saturating_add(1),
                "c" if cell.has_formula && (!cell.has_value || (cell.is_zero && self.has_placeholders)) => {
                    scan.uncalculated.push(cell.position);
                }
                _ => cell.is_in_value = false,
            },
            _ => {}
        })?;
        Ok(scan)
    }
}

//! The scan of an .xls workbook, from its records (Microsoft's [MS-XLS], section 2.4).

use super::number_format::NumberFormat;
use super::scan::{Area, Bytes, WorksheetScan, broken};
use crate::limits;
use std::collections::HashMap;
use std::io::Read;
use std::rc::Rc;
use treelab_engine::refusal::Refusal;

const BEGIN: u16 = 0x0809;
const END: u16 = 0x000A;
const SHEET: u16 = 0x0085;
const NUMBER_FORMAT: u16 = 0x041E;
const STYLE: u16 = 0x00E0;
const SHARED_TEXTS: u16 = 0x00FC;
const CONTINUE: u16 = 0x003C;
const SHARED_TEXT_CELL: u16 = 0x00FD;
const RUN_OF_NUMBERS: u16 = 0x00BD;
const FORMULA: u16 = 0x0006;
const ROW: u16 = 0x0208;
const MERGED_CELLS: u16 = 0x00E5;
/// This record names the program that last calculated the workbook.
const RECALC_ID: u16 = 0x01C1;
const BIFF8: u16 = 0x0600;
const HIDDEN_ROW: u16 = 0x0020;
/// These records start with a row, a column and a style: a formula, two kinds of number, three of text, and a truth value.
const CELLS: [u16; 7] = [FORMULA, 0x0203, 0x027E, 0x0204, 0x00D6, SHARED_TEXT_CELL, 0x0205];
/// The built-in formats 0% and 0.00%.
const PERCENT_FORMATS: [u16; 2] = [9, 10];

fn word(bytes: &[u8], at: usize) -> u16 {
    bytes.get(at..at + 2).map_or(0, |pair| u16::from_le_bytes([pair[0], pair[1]]))
}

fn long(bytes: &[u8], at: usize) -> usize {
    usize::from(word(bytes, at)) | usize::from(word(bytes, at + 2)) << 16
}

/// Returns the kind and the data of each record of the part that starts here, without any chart inside it.
fn records(mut bytes: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    let mut depth = 0;
    std::iter::from_fn(move || {
        loop {
            let kind = word(bytes, 0);
            let (data, rest) = bytes.get(4..)?.split_at_checked(word(bytes, 2).into())?;
            (bytes, depth) = (rest, depth + i32::from(kind == BEGIN) - i32::from(kind == END));
            match depth {
                ..=0 => return None,
                1 => return Some((kind, data)),
                _ => {}
            }
        }
    })
}

/// Returns the code in a number format's record. Before BIFF8 it has one byte to a character, and no flags.
fn format_code(data: &[u8], is_biff8: bool) -> String {
    let text = data.get(if is_biff8 { 5 } else { 3 }..).unwrap_or_default();
    if is_biff8 && word(data, 4) & 1 == 1 {
        String::from_utf16_lossy(&text.chunks(2).map(|pair| word(pair, 0)).collect::<Vec<_>>())
    } else {
        text.iter().map(|byte| char::from(*byte)).collect()
    }
}

/// Whether a formula's result is empty text or 0, which libraries that cannot calculate store for every formula.
fn has_blank_result(formula: &[u8]) -> bool {
    matches!(formula.get(6..14), Some([3, .., 0xFF, 0xFF] | [0, 0, 0, 0, 0, 0, 0, 0]))
}

/// Returns the scan of each worksheet in order, and refuses a workbook that would unpack to more than the limits.
pub fn scan(bytes: Bytes) -> Result<Vec<WorksheetScan>, Refusal> {
    let mut file = cfb::CompoundFile::open(bytes).map_err(broken)?;
    let mut stream = Vec::new();
    let name = if file.exists("Workbook") { "Workbook" } else { "Book" };
    file.open_stream(name)
        .and_then(|part| part.take(limits::UNPACKED_BYTES).read_to_end(&mut stream))
        .map_err(broken)?;
    let mut formats = HashMap::from(PERCENT_FORMATS.map(|id| (id, Rc::new(NumberFormat::Percentage))));
    let mut styles = Vec::new();
    let mut starts = Vec::new();
    let mut texts = 1;
    let mut text_bytes = 0;
    let mut is_calculated = false;
    for (kind, data) in records(&stream) {
        match kind {
            SHEET => starts.push(long(data, 0)),
            STYLE => styles.push(word(data, 2)),
            SHARED_TEXTS => (texts, text_bytes) = (long(data, 4).max(1), data.len()),
            CONTINUE => text_bytes += data.len(),
            NUMBER_FORMAT => {
                formats.insert(
                    word(data, 0),
                    NumberFormat::from_code(&format_code(data, word(&stream, 4) == BIFF8)).into(),
                );
            }
            RECALC_ID => is_calculated = true,
            _ => {}
        }
    }
    formats.retain(|_, format| **format != NumberFormat::Plain);
    let mut scans = Vec::new();
    let mut area = 0;
    let mut unpacked = 0;
    for start in starts {
        let mut scan = WorksheetScan::default();
        let mut extent = [0u64; 2];
        for (kind, data) in records(stream.get(start..).unwrap_or_default()) {
            let row = u32::from(word(data, 0));
            let first_column = u32::from(word(data, 2));
            match kind {
                FORMULA if has_blank_result(data) => scan.uncalculated.push((row, first_column)),
                FORMULA => is_calculated = true,
                ROW if word(data, 12) & HIDDEN_ROW != 0 => scan.hidden_rows.push(row..row + 1),
                MERGED_CELLS => scan.merged.extend(data.get(2..).unwrap_or_default().chunks_exact(8).map(|bounds| {
                    let [top, bottom, left, right] = [0, 2, 4, 6].map(|at| u32::from(word(bounds, at)));
                    Area { rows: top..bottom + 1, columns: left..right + 1 }
                })),
                _ => {}
            }
            let count = if kind == RUN_OF_NUMBERS {
                data.len().saturating_sub(6) / 6
            } else {
                usize::from(CELLS.contains(&kind))
            };
            for at in 0..count {
                let column = first_column + at as u32;
                extent = [extent[0].max(u64::from(row) + 1), extent[1].max(u64::from(column) + 1)];
                let format = styles.get(usize::from(word(data, 4 + 6 * at))).and_then(|id| formats.get(id));
                scan.formats.extend(format.map(|format| ((row, column), format.clone())));
            }
            unpacked += (data.len() + if kind == SHARED_TEXT_CELL { 2 * text_bytes / texts } else { 0 }) as u64;
            if area + extent[0] * extent[1] > limits::HELD_CELLS {
                return Err(limits::wide_workbook());
            }
        }
        if unpacked > limits::UNPACKED_BYTES {
            return Err(limits::large_workbook());
        }
        area += extent[0] * extent[1];
        scans.push(scan);
    }
    if is_calculated {
        scans.iter_mut().for_each(|scan| scan.uncalculated.clear());
    }
    Ok(scans)
}

//! The size and the percentages of an .xls workbook, from its records (Microsoft's [MS-XLS], section 2.4).

use super::scan::{Bytes, Percentages, broken, is_percentage};
use crate::limits;
use std::collections::HashSet;
use std::io::Read;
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
/// Those that start with a row, a column and a style: a formula, two kinds of number, three of text, and a truth value.
const CELLS: [u16; 7] = [0x0006, 0x0203, 0x027E, 0x0204, 0x00D6, SHARED_TEXT_CELL, 0x0205];
/// The built-in formats 0% and 0.00%.
const PERCENT_FORMATS: [u16; 2] = [9, 10];

fn word(bytes: &[u8], at: usize) -> u16 {
    bytes.get(at..at + 2).map_or(0, |pair| u16::from_le_bytes([pair[0], pair[1]]))
}

fn long(bytes: &[u8], at: usize) -> usize {
    usize::from(word(bytes, at)) | usize::from(word(bytes, at + 2)) << 16
}

/// The kind and the data of each record of the part that starts here, without any chart inside it.
fn records(mut bytes: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    let mut depth = 0;
    std::iter::from_fn(move || {
        loop {
            let (kind, (data, rest)) = (word(bytes, 0), bytes.get(4..)?.split_at_checked(word(bytes, 2).into())?);
            (bytes, depth) = (rest, depth + i32::from(kind == BEGIN) - i32::from(kind == END));
            match depth {
                ..=0 => return None,
                1 => return Some((kind, data)),
                _ => {}
            }
        }
    })
}

pub fn scan(bytes: &mut Bytes) -> Result<Percentages, Refusal> {
    let (mut file, mut stream) = (cfb::CompoundFile::open(bytes).map_err(broken)?, Vec::new());
    let name = if file.exists("Workbook") { "Workbook" } else { "Book" };
    file.open_stream(name)
        .and_then(|part| part.take(limits::UNPACKED_BYTES).read_to_end(&mut stream))
        .map_err(broken)?;
    let (mut formats, mut styles, mut starts) = (HashSet::from(PERCENT_FORMATS), Vec::new(), Vec::new());
    let (mut texts, mut text_bytes) = (1, 0);
    for (kind, data) in records(&stream) {
        match kind {
            SHEET => starts.push(long(data, 0)),
            STYLE => styles.push(word(data, 2)),
            SHARED_TEXTS => (texts, text_bytes) = (long(data, 4).max(1), data.len()),
            CONTINUE => text_bytes += data.len(),
            // The zeros of wide characters do not matter here.
            NUMBER_FORMAT
                if is_percentage(&String::from_utf8_lossy(data.get(5..).unwrap_or_default()).replace('\0', "")) =>
            {
                formats.insert(word(data, 0));
            }
            _ => {}
        }
    }
    let (mut sheets, mut area, mut unpacked) = (Percentages::new(), 0, 0);
    for start in starts {
        let (mut percentages, mut extent) = (HashSet::new(), [0u64; 2]);
        for (kind, data) in records(stream.get(start..).unwrap_or_default()) {
            let count = if kind == RUN_OF_NUMBERS {
                data.len().saturating_sub(6) / 6
            } else {
                usize::from(CELLS.contains(&kind))
            };
            for at in 0..count {
                let (row, column) = (u32::from(word(data, 0)), u32::from(word(data, 2)) + at as u32);
                extent = [extent[0].max(u64::from(row) + 1), extent[1].max(u64::from(column) + 1)];
                if styles.get(usize::from(word(data, 4 + 6 * at))).is_some_and(|format| formats.contains(format)) {
                    percentages.insert((row, column));
                }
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
        sheets.push(percentages);
    }
    Ok(sheets)
}

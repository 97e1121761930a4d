//! What a sheet may hold. Each limit is far above real files, and keeps the reader within 1 GiB.

use treelab_engine::refusal::Refusal;

pub const ROW_BYTES: usize = 4 << 20;
/// A row may have as many cells as a spreadsheet has columns.
pub const ROW_CELLS: usize = 16_384;
/// No heading, label or word for an option is longer.
pub const LONGEST_PHRASE: usize = 200;
pub const UNPACKED_BYTES: u64 = 256 << 20;
/// An .xls or .ods workbook is held whole, so the rows times the columns of its worksheets are limited.
pub const HELD_CELLS: u64 = 4_000_000;

pub fn long_row(line: u64) -> Refusal {
    Refusal::new(
        format!("line {line} is longer than {} MiB, the limit for a row", ROW_BYTES >> 20),
        "shorten it, or close a quote that opens there",
    )
}

pub fn wide_row(line: u64) -> Refusal {
    Refusal::new(format!("line {line} has more than {ROW_CELLS} cells, the limit for a row"), "remove columns")
}

pub fn large_workbook() -> Refusal {
    Refusal::new(
        format!("the workbook unpacks to more than {} MiB, the limit", UNPACKED_BYTES >> 20),
        "save the sheet as CSV",
    )
}

pub fn wide_workbook() -> Refusal {
    Refusal::new(
        format!("the workbook's sheets span more than {HELD_CELLS} cells, the limit for its format"),
        "save the sheet as .xlsx or CSV",
    )
}

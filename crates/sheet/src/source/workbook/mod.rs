//! Workbooks, through calamine. It holds some formats whole and drops the number formats of two, so each file is first
//! scanned for its size and its percentages.

mod archive;
mod ods;
mod scan;
mod xls;

use crate::limits;
use crate::source::delimited::{Text, unreadable};
use crate::source::kind::SourceKind;
use crate::source::rewindable::RewindableInput;
use calamine::{Data, DataRef, Ods, Reader, SheetType, SheetVisible, Sheets, Xls, Xlsx};
use scan::{Bytes, Percentages, broken, is_percentage};
use std::cell::Cell;
use std::collections::{HashMap, HashSet};
use std::io::{self, BufReader, Read, Seek};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;
use treelab_engine::refusal::Refusal;
use treelab_engine::text::{exact, exact_percent, rounded};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    /// .xlsx and .ods.
    Zip,
    /// .xls.
    Compound,
}

impl Format {
    pub fn of(bytes: &mut RewindableInput) -> Result<Option<Self>, Refusal> {
        let mut start = Vec::new();
        bytes.take(4).read_to_end(&mut start).map_err(unreadable)?;
        Ok(match &start[..] {
            b"PK\x03\x04" => Some(Self::Zip),
            b"\xd0\xcf\x11\xe0" => Some(Self::Compound),
            _ => None,
        })
    }
}

/// calamine panics on some damaged files.
fn guarded<T>(read: impl FnOnce() -> Result<T, Refusal>) -> Result<T, Refusal> {
    static QUIETENED: Once = Once::new();
    thread_local!(static IS_READING: Cell<bool> = const { Cell::new(false) });
    QUIETENED.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !IS_READING.get() {
                report(panic);
            }
        }));
    });
    IS_READING.set(true);
    let result = panic::catch_unwind(AssertUnwindSafe(read));
    IS_READING.set(false);
    result.unwrap_or_else(|_| Err(broken("it is damaged")))
}

/// The cell as a CSV file would have it, at the 15 digits that spreadsheets keep.
fn written(cell: &Data, is_percentage: bool) -> String {
    let number = |value: f64| if is_percentage { exact_percent(rounded(value, 15)) } else { exact(rounded(value, 15)) };
    match cell {
        Data::Int(value) => number(*value as f64),
        Data::Float(value) => number(*value),
        Data::DateTime(date) if date.is_datetime() && (1.0..3e6).contains(&date.as_f64()) => {
            let (year, month, day, ..) = date.to_ymd_hms_milli();
            format!("{year}-{month:02}-{day:02}")
        }
        // A time of day must not pass for a number of years.
        Data::DateTime(time) => format!("{} days as a time", exact(time.as_f64())),
        other => other.to_string(),
    }
}

/// Writes cells, which come row by row, as the text of one sheet.
struct Rows {
    writer: csv::Writer<RewindableInput>,
    row: u32,
    cells: Vec<String>,
    row_bytes: usize,
    bytes: u64,
}

impl Rows {
    fn new() -> Self {
        let writer = csv::WriterBuilder::new().flexible(true).from_writer(RewindableInput::empty());
        Self { writer, row: 0, cells: Vec::new(), row_bytes: 0, bytes: 0 }
    }

    fn add(&mut self, (row, column): (u32, u32), text: String) -> Result<(), Refusal> {
        if row != self.row {
            self.end_row()?;
        }
        let (line, column) = (u64::from(row) + 1, column as usize);
        (self.row, self.row_bytes) = (row, self.row_bytes + text.len());
        if column >= limits::ROW_CELLS {
            return Err(limits::wide_row(line));
        }
        if self.row_bytes > limits::ROW_BYTES {
            return Err(limits::long_row(line));
        }
        if !text.is_empty() {
            self.cells.resize(self.cells.len().max(column + 1), String::new());
            self.cells[column] = text;
        }
        Ok(())
    }

    fn end_row(&mut self) -> Result<(), Refusal> {
        // Shared text, and the gaps between far cells, unpack only now.
        self.bytes += (std::mem::take(&mut self.row_bytes) + self.cells.len()) as u64;
        if self.bytes > limits::UNPACKED_BYTES {
            return Err(limits::large_workbook());
        }
        let number = (u64::from(self.row) + 1).to_string();
        self.writer.write_record(std::iter::once(number).chain(self.cells.drain(..))).map_err(unreadable)
    }

    fn finish(mut self) -> Result<Text, Refusal> {
        self.end_row()?;
        Ok(Text { bytes: self.writer.into_inner().map_err(unreadable)?, origin: SourceKind::Workbook })
    }
}

pub struct Workbook {
    sheets: Sheets<Bytes>,
    percentages: Percentages,
}

impl Workbook {
    pub fn open(mut bytes: RewindableInput, format: Format) -> Result<Self, Refusal> {
        let size =
            io::copy(&mut bytes.by_ref().take(limits::UNPACKED_BYTES + 1), &mut io::sink()).map_err(unreadable)?;
        if size > limits::UNPACKED_BYTES {
            return Err(limits::large_workbook());
        }
        let mut bytes = BufReader::new(bytes);
        let (is_ods, percentages) = match format {
            Format::Compound => (false, xls::scan(&mut bytes)?),
            Format::Zip => {
                let mut archive = archive::checked(&mut bytes)?;
                let content = archive.by_name("content.xml").ok();
                (content.is_some(), content.map(ods::scan).transpose()?.unwrap_or_default())
            }
        };
        bytes.rewind().map_err(unreadable)?;
        let sheets = guarded(|| {
            Ok(match format {
                Format::Compound => Sheets::Xls(Xls::new(bytes).map_err(broken)?),
                Format::Zip if is_ods => Sheets::Ods(Ods::new(bytes).map_err(broken)?),
                Format::Zip => Sheets::Xlsx(Xlsx::new(bytes).map_err(broken)?),
            })
        })?;
        Ok(Self { sheets, percentages })
    }

    /// That of the sheet which is asked for by name or position, or else those of the visible ones.
    pub fn names(&self, asked: Option<&str>) -> Result<Vec<String>, Refusal> {
        let sheets = self.sheets.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
        let Some(asked) = asked else {
            return Ok(sheets
                .filter(|sheet| sheet.visible == SheetVisible::Visible)
                .map(|sheet| sheet.name.clone())
                .collect());
        };
        let names: Vec<String> = sheets.map(|sheet| sheet.name.clone()).collect();
        let by_name = names.iter().find(|name| name.trim().to_lowercase() == asked.trim().to_lowercase());
        let by_position = || names.get(asked.parse::<usize>().ok()?.checked_sub(1)?);
        let missing = || {
            Refusal::new("is not in the workbook", format!("use one of {}", crate::cells::cell::listed(&names)))
                .of_value("sheet", asked)
        };
        by_name.or_else(by_position).map(|name| vec![name.clone()]).ok_or_else(missing)
    }

    pub fn text_of(&mut self, name: &str) -> Result<Text, Refusal> {
        let mut rows = Rows::new();
        if let Sheets::Xlsx(workbook) = &mut self.sheets {
            guarded(|| stream(workbook, name, &mut rows))?;
            return rows.finish();
        }
        let at = self.sheets.sheets_metadata().iter().position(|sheet| sheet.name == name);
        let (range, percentages) =
            (self.sheets.worksheet_range(name).map_err(broken)?, at.and_then(|at| self.percentages.get(at)));
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, cell) in range.used_cells() {
            let place = (top + row as u32, left + column as u32);
            rows.add(place, written(cell, percentages.is_some_and(|places| places.contains(&place))))?;
        }
        rows.finish()
    }
}

fn stream(workbook: &mut Xlsx<Bytes>, name: &str, rows: &mut Rows) -> Result<(), Refusal> {
    // Programs write formulas without their values. Such a cell must be refused, and not taken as empty.
    let (mut reader, mut unsolved) = (workbook.worksheet_cells_reader(name).map_err(broken)?, HashSet::new());
    while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(broken)? {
        if cell.formula.is_some() && cell.value == DataRef::Empty {
            unsolved.insert(cell.pos);
        }
    }
    drop(reader);
    let (mut reader, mut is_shown_so) = (workbook.worksheet_cells_reader(name).map_err(broken)?, HashMap::new());
    while let Some((cell, style)) = reader.next_cell_with_style_id().map_err(broken)? {
        let format = || reader.styles().get(style).and_then(|style| style.number_format.as_ref());
        let is_percentage = *is_shown_so
            .entry(style)
            .or_insert_with(|| format().is_some_and(|format| is_percentage(&format.format_code)));
        let text = match cell.get_position() {
            place if unsolved.contains(&place) => "a formula with no saved value".into(),
            _ => written(&cell.get_value().clone().into(), is_percentage),
        };
        rows.add(cell.get_position(), text)?;
    }
    Ok(())
}

//! Workbooks, read through calamine. It holds two formats whole and leaves out some of what a cell means, so each file
//! is also scanned for its size, number formats, uncalculated formulas, merged cells and hidden rows.

mod archive;
mod number_format;
mod ods;
mod scan;
mod writer;
mod xls;
mod xlsx;

use crate::limits;
use crate::source::delimited::{Text, unreadable};
use crate::source::rewindable::RewindableInput;
use calamine::{Ods, Reader, SheetType, SheetVisible, Sheets, Xls, Xlsx};
use number_format::NumberFormat;
use scan::{Bytes, SharedBytes, WorksheetScan, broken};
use std::cell::Cell;
use std::collections::HashMap;
use std::io::{self, Read};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;
use treelab_engine::refusal::Refusal;
use writer::{RowWriter, written};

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

/// Turns the panics with which calamine meets some damaged files into refusals.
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

enum Scans {
    /// An .xlsx worksheet is scanned when it is read.
    OnDemand(xlsx::Scanner),
    /// The other formats are scanned whole before calamine loads them, which also checks their size.
    Done(Vec<WorksheetScan>),
}

pub struct Workbook {
    sheets: Sheets<Bytes>,
    scans: Scans,
}

impl Workbook {
    pub fn open(mut bytes: RewindableInput, format: Format) -> Result<Self, Refusal> {
        let size =
            io::copy(&mut bytes.by_ref().take(limits::UNPACKED_BYTES + 1), &mut io::sink()).map_err(unreadable)?;
        if size > limits::UNPACKED_BYTES {
            return Err(limits::large_workbook());
        }
        let bytes = SharedBytes::new(bytes);
        guarded(|| {
            if format == Format::Compound {
                let scans = Scans::Done(xls::scan(bytes.reader())?);
                return Ok(Self { sheets: Sheets::Xls(Xls::new(bytes.reader()).map_err(broken)?), scans });
            }
            let mut archive = archive::checked(bytes.reader())?;
            if archive.by_name("content.xml").is_ok() {
                let scans = Scans::Done(ods::scan(&mut archive)?);
                return Ok(Self { sheets: Sheets::Ods(Ods::new(bytes.reader()).map_err(broken)?), scans });
            }
            let sheets = Sheets::Xlsx(Xlsx::new(bytes.reader()).map_err(broken)?);
            Ok(Self { sheets, scans: Scans::OnDemand(xlsx::Scanner::new(archive)?) })
        })
    }

    /// Returns the name of the worksheet that is asked for by name or position, or else those of the visible ones.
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

    /// Returns a worksheet as text, and the number of its rows that are hidden.
    pub fn text_of(&mut self, name: &str) -> Result<(Text, usize), Refusal> {
        let index = self.sheets.sheets_metadata().iter().position(|sheet| sheet.name == name);
        let mut scan = match &mut self.scans {
            Scans::OnDemand(scanner) => scanner.scan(name)?,
            Scans::Done(scans) => index.and_then(|index| scans.get_mut(index)).map(std::mem::take).unwrap_or_default(),
        };
        let formats = std::mem::take(&mut scan.formats);
        let mut rows = RowWriter::new(scan);
        if let Sheets::Xlsx(workbook) = &mut self.sheets {
            guarded(|| stream(workbook, name, &mut rows))?;
            return rows.finish();
        }
        let range = self.sheets.worksheet_range(name).map_err(broken)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, cell) in range.used_cells() {
            let position = (top + row as u32, left + column as u32);
            rows.add(position, written(cell, formats.get(&position).map_or(&NumberFormat::Plain, |format| format)))?;
        }
        rows.finish()
    }
}

fn stream(workbook: &mut Xlsx<Bytes>, name: &str, rows: &mut RowWriter) -> Result<(), Refusal> {
    let mut reader = workbook.worksheet_cells_reader(name).map_err(broken)?;
    let mut formats = HashMap::new();
    while let Some((cell, style)) = reader.next_cell_with_style_id().map_err(broken)? {
        let format = formats.entry(style).or_insert_with(|| {
            let format = reader.styles().get(style).and_then(|style| style.number_format.as_ref());
            format.map(|format| NumberFormat::from_code(&format.format_code)).unwrap_or_default()
        });
        rows.add(cell.get_position(), written(&cell.get_value().clone().into(), format))?;
    }
    Ok(())
}

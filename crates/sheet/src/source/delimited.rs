//! CSV as spreadsheets really save it: the encoding, the line ends and the separator.

use crate::cells::cell::Row;
use crate::layout::labelled;
use crate::source::encoding::LegacyCells;
use crate::source::kind::SourceKind;
use crate::source::rewindable::RewindableInput;
use crate::{Options, limits};
use encoding_rs::{Encoding, WINDOWS_1252};
use std::io::{self, Read, Seek, Take};
use treelab_engine::refusal::Refusal;
use treelab_session::unmarked_utf16;

/// The separator is detected from at most this many bytes and rows.
const SNIFFED_BYTES: u64 = 1 << 16;
const SNIFFED_ROWS: usize = 60;
/// The CSV reader buffers this many bytes beyond the row that it is in.
const READ_AHEAD: usize = 1 << 13;

/// Delimited text, which is a file's own or was written from a worksheet.
pub struct Text {
    pub bytes: RewindableInput,
    pub origin: SourceKind,
    /// Without an encoding, each cell is UTF-8 or else Windows-1252.
    encoding: Option<&'static Encoding>,
    /// The cells read so far that were not UTF-8.
    pub legacy_cells: LegacyCells,
}

pub fn unreadable(error: impl std::fmt::Display) -> Refusal {
    Refusal::because(format!("cannot read the batch file: {error}"))
}

/// Decodes a cell, and removes the apostrophe with which treelab's own output stops a spreadsheet from running it.
fn decoded(cell: &[u8]) -> String {
    let is_defused = |rest: &&[u8]| rest.trim_ascii_start().first().is_some_and(|first| b"=+-@".contains(first));
    let cell = cell.strip_prefix(b"'").filter(is_defused).unwrap_or(cell);
    str::from_utf8(cell).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(cell).0.into(), String::from)
}

/// Turns CRLF and a lone CR into LF, so that line numbers are right whichever a file uses.
struct UnixLines<R> {
    inner: R,
    after_return: bool,
}

impl<R: Read> Read for UnixLines<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let read = self.inner.read(buffer)?;
            let mut kept = 0;
            for at in 0..read {
                let byte = buffer[at];
                if !(std::mem::replace(&mut self.after_return, byte == b'\r') && byte == b'\n') {
                    buffer[kept] = if byte == b'\r' { b'\n' } else { byte };
                    kept += 1;
                }
            }
            if kept > 0 || read == 0 {
                return Ok(kept);
            }
        }
    }
}

fn from_start<'a>(bytes: &'a mut RewindableInput, encoding: Option<&'static Encoding>) -> io::Result<impl Read + 'a> {
    let mut start = Vec::new();
    bytes.rewind()?;
    bytes.take(2).read_to_end(&mut start)?;
    bytes.rewind()?;
    let mut decoder = encoding_rs_io::DecodeReaderBytesBuilder::new();
    let inner = decoder
        .encoding(encoding.or(unmarked_utf16(&start)))
        .bom_override(true)
        .utf8_passthru(true)
        .strip_bom(true)
        .build(bytes);
    Ok(UnixLines { inner, after_return: false })
}

impl Text {
    pub fn of_worksheet(bytes: RewindableInput) -> Self {
        Self { bytes, origin: SourceKind::Workbook, encoding: None, legacy_cells: LegacyCells::default() }
    }

    /// Chooses the separator under which the most parameters are named, or else the most rows are split.
    pub fn sniffed(
        mut bytes: RewindableInput,
        encoding: Option<&'static Encoding>,
        options: &Options,
    ) -> Result<Self, Refusal> {
        let mut start = Vec::new();
        from_start(&mut bytes, encoding)
            .and_then(|text| text.take(SNIFFED_BYTES).read_to_end(&mut start))
            .map_err(unreadable)?;
        let merit = |separator: &u8| {
            let mut legacy_cells = LegacyCells::default();
            let rows =
                Rows::new(&start[..], SourceKind::Separated(*separator), None, &mut legacy_cells).map_while(Result::ok);
            let rows: Vec<Row> = rows.take(SNIFFED_ROWS).collect();
            let named = |row: &Row| row.cells.iter().filter(|cell| options.meaning(cell).names_a_term()).count();
            let inputs =
                rows.iter().filter(|row| row.cells.len() > 1 && !labelled::in_row(row, options).is_empty()).count();
            let split = rows.iter().filter(|row| row.cells.len() > 1).count();
            (rows.iter().map(named).max().unwrap_or(0).max(inputs), split)
        };
        // The last of equals wins. Commas are also decimal marks, so they win only where nothing is split at all.
        let best = b",|\t;".iter().map(|separator| (merit(separator), *separator)).max_by_key(|(merit, _)| *merit);
        let separator = best.filter(|((_, split), _)| *split > 0).map_or(b',', |(_, separator)| separator);
        Ok(Self { bytes, origin: SourceKind::Separated(separator), encoding, legacy_cells: LegacyCells::default() })
    }

    pub fn rows(&mut self) -> Result<impl Iterator<Item = Result<Row, Refusal>> + '_, Refusal> {
        let text = from_start(&mut self.bytes, self.encoding).map_err(unreadable)?;
        Ok(Rows::new(text, self.origin, self.encoding, &mut self.legacy_cells))
    }
}

/// An iterator over the rows that hold anything.
struct Rows<'a, R> {
    encoding: Option<&'static Encoding>,
    legacy_cells: &'a mut LegacyCells,
    reader: csv::Reader<Take<R>>,
    origin: SourceKind,
    record: csv::ByteRecord,
    /// The line after the last row that was handed out.
    next_line: u64,
}

impl<'a, R: Read> Rows<'a, R> {
    fn new(
        text: R,
        origin: SourceKind,
        encoding: Option<&'static Encoding>,
        legacy_cells: &'a mut LegacyCells,
    ) -> Self {
        let mut builder = csv::ReaderBuilder::new();
        builder.delimiter(origin.separator()).has_headers(false).flexible(true).buffer_capacity(READ_AHEAD);
        Self {
            encoding,
            legacy_cells,
            reader: builder.from_reader(text.take(0)),
            origin,
            record: csv::ByteRecord::new(),
            next_line: 1,
        }
    }

    fn check_encoding(&mut self, line: u64) -> Result<(), Refusal> {
        for cell in &self.record {
            match (self.encoding, str::from_utf8(cell)) {
                (None, Err(_)) => self.legacy_cells.add(line, cell),
                (Some(encoding), text)
                    if text.is_err() || text.is_ok_and(|text| text.contains(char::REPLACEMENT_CHARACTER)) =>
                {
                    let cause = format!("line {line} is not valid {}", encoding.name());
                    return Err(Refusal::new(cause, "name the file's encoding with --encoding"));
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn read(&mut self) -> Result<Option<Row>, Refusal> {
        loop {
            let first = self.reader.position().line();
            self.reader.get_mut().set_limit((limits::ROW_BYTES + 2 * READ_AHEAD) as u64);
            let has_row = self.reader.read_byte_record(&mut self.record).map_err(unreadable)?;
            // The line is counted back from the row's end, since its start includes the blank lines before it.
            let breaks = self.record.as_slice().iter().filter(|byte| **byte == b'\n').count() as u64;
            let mut line = (self.reader.position().line() - 1).saturating_sub(breaks).max(first);
            let mut cells = self.record.iter().map(decoded);
            if self.origin == SourceKind::Workbook {
                line = cells.next().and_then(|number| number.parse().ok()).unwrap_or(line);
            }
            if self.reader.get_ref().limit() == 0 || self.record.as_slice().len() > limits::ROW_BYTES {
                return Err(limits::long_row(line));
            }
            if !has_row {
                return Ok(None);
            }
            if cells.len() > limits::ROW_CELLS {
                return Err(limits::wide_row(line));
            }
            let row = Row { line, cells: cells.collect(), follows_gap: line > self.next_line };
            if !self.record.as_slice().is_ascii() {
                self.check_encoding(line)?;
            }
            if row.filled().next().is_some() {
                self.next_line = line + 1 + if self.origin == SourceKind::Workbook { 0 } else { breaks };
                return Ok(Some(row));
            }
        }
    }
}

impl<R: Read> Iterator for Rows<'_, R> {
    type Item = Result<Row, Refusal>;

    fn next(&mut self) -> Option<Self::Item> {
        self.read().transpose()
    }
}

//! CSV as spreadsheets really save it: the encoding, the separator, the header's place and the decimal mark.

use crate::engine::text::canonical;
use crate::session::parameters::{self, Group, Kind, Parameter};
use crate::session::{unmarked_utf16, values};
use encoding_rs::WINDOWS_1252;
use std::io::{self, BufRead, BufReader, Cursor, Read};

/// The header must start within this many bytes.
const SNIFFED: u64 = 1 << 16;
/// The first bytes of .xlsx and .ods files, and of .xls files.
const WORKBOOKS: [&[u8]; 2] = [b"PK\x03\x04", b"\xd0\xcf\x11\xe0"];

pub struct Sheet {
    pub reader: csv::Reader<Box<dyn Read>>,
    pub header: Vec<String>,
    /// The parameter that each column sets, if any.
    pub columns: Vec<Option<&'static Parameter>>,
    pub separator: u8,
    /// The lines above the header.
    pub skipped: u64,
}

/// A cell in UTF-8, or else in Windows-1252.
pub fn decoded(cell: &[u8]) -> String {
    str::from_utf8(cell).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(cell).0.into(), String::from)
}

fn parameter(heading: &str) -> Option<&'static Parameter> {
    let name = canonical(heading.trim().trim_start_matches("--"));
    let found = parameters::find(parameters::known_as(&name).unwrap_or(&name));
    found.ok().filter(|parameter| matches!(parameter.group, Group::Terms | Group::Method))
}

fn reader<R: Read>(input: R, separator: u8) -> csv::Reader<R> {
    csv::ReaderBuilder::new().delimiter(separator).has_headers(false).flexible(true).from_reader(input)
}

/// Turns CRLF and a lone CR into LF, so that line numbers are right whichever a file uses.
struct UnixLines<R> {
    inner: R,
    after_return: bool,
}

impl<R: Read> Read for UnixLines<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let (read, mut kept) = (self.inner.read(buffer)?, 0);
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

pub fn open(input: impl Read + 'static) -> Result<Sheet, String> {
    let unreadable = |error: io::Error| format!("cannot read the batch file: {error}");
    let mut input = BufReader::new(input);
    let first = input.fill_buf().map_err(unreadable)?;
    if WORKBOOKS.iter().any(|signature| first.starts_with(signature)) {
        return Err("the batch file is a workbook, not text; save the sheet as CSV".into());
    }
    let wide = unmarked_utf16(first);
    let inner = encoding_rs_io::DecodeReaderBytesBuilder::new()
        .encoding(wide)
        .bom_override(true)
        .utf8_passthru(true)
        .strip_bom(true)
        .build(input);
    let (mut text, mut start) = (UnixLines { inner, after_return: false }, Vec::new());
    text.by_ref().take(SNIFFED).read_to_end(&mut start).map_err(unreadable)?;

    // The header is the first line that names the most parameters, under the separator that finds them.
    let (mut best, mut offset) = (None::<(usize, usize, u64, u8)>, 0);
    for (line, skipped) in start.split_inclusive(|byte| *byte == b'\n').take(50).zip(0..) {
        for separator in *b",;\t|" {
            let cells = reader(line, separator).into_byte_records().next().and_then(Result::ok).unwrap_or_default();
            let named = cells.iter().filter(|cell| parameter(&decoded(cell)).is_some()).count();
            if named > best.map_or(0, |best| best.0) {
                best = Some((named, offset, skipped, separator));
            }
        }
        offset += line.len();
    }
    let (_, offset, skipped, separator) = best.ok_or(
        "the batch file has no header; name its columns as the flags, or as S, K, r, q, sigma, T, n".to_owned(),
    )?;
    let mut reader = reader(Box::new(Cursor::new(start.split_off(offset)).chain(text)) as Box<dyn Read>, separator);
    let mut record = csv::ByteRecord::new();
    reader.read_byte_record(&mut record).map_err(|error| error.to_string())?;
    let mut header: Vec<String> = record.iter().map(|cell| decoded(cell).trim().to_owned()).collect();
    header.truncate(header.iter().rposition(|heading| !heading.is_empty()).map_or(0, |last| last + 1));
    let columns: Vec<_> = header.iter().map(|heading| parameter(heading)).collect();
    let names: Vec<&str> = columns.iter().flatten().map(|parameter| parameter.name).collect();
    if let Some((_, twice)) = names.iter().enumerate().find(|(at, name)| names[..*at].contains(name)) {
        return Err(format!("line {}: two columns give {twice}; remove or rename one", skipped + 1));
    }
    Ok(Sheet { reader, header, columns, separator, skipped })
}

/// Whether a cell holds what look like whole rows, as it does after a quote that is never closed.
pub fn swallows_rows(cell: &str, columns: usize, separator: u8) -> bool {
    let is_row = |line: &str| line.matches(char::from(separator)).count() + 1 >= columns;
    cell.lines().skip(1).any(is_row)
}

/// Whether the text could be a whole number with one thousands mark, like 1,234.
fn could_be_thousands(text: &str, mark: char) -> bool {
    let digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    text.split_once(mark).is_some_and(|(high, low)| {
        (1..=3).contains(&high.len()) && !high.starts_with('0') && low.len() == 3 && digits(high) && digits(low)
    })
}

/// The cell as it would be typed after a flag. Lists are split by spaces wherever a comma can be a decimal mark.
pub fn as_typed(parameter: &Parameter, cell: &str, separator: u8) -> Result<String, String> {
    let cell = cell.replace(['\u{a0}', '\u{202f}'], " ").replace(" %", "%");
    let (name, cell) = (parameter.name, cell.trim());
    let ambiguous = |item: &str| {
        format!(
            "{name} \"{item}\" is ambiguous: the mark may group thousands or start decimals; write it without grouping, with more or fewer than three decimals"
        )
    };
    let with_points = || {
        let doubtful = |number: &&str| {
            could_be_thousands(number, if separator == b';' { '.' } else { ',' })
                || (number.contains('.') && number.contains(','))
        };
        match cell.split([' ', ':', '@']).find(doubtful) {
            Some(number) => Err(ambiguous(number)),
            None => Ok(cell.split_whitespace().map(|item| item.replace(',', ".")).collect::<Vec<_>>().join(",")),
        }
    };
    // A dividend or a barrier has one colon, so the commas around only one cannot be separating two of them.
    let is_one_term = |item: &str| item.matches(':').count() == 1 && !item.ends_with(',');
    if matches!(name, "dividend" | "barrier") && separator != b',' && cell.split_whitespace().all(is_one_term) {
        return with_points();
    }
    if parameter.kind != Kind::Numbers && name != "steps" {
        return Ok(cell.into());
    }
    if values::splits_a_number(cell, ' ') {
        return Err(ambiguous(cell));
    }
    if separator == b',' {
        return if could_be_thousands(cell, ',') {
            Err(ambiguous(cell))
        } else {
            Ok(cell.split([' ', ',']).filter(|item| !item.is_empty()).collect::<Vec<_>>().join(","))
        };
    }
    with_points()
}

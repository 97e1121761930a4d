//! What the scans of the three workbook formats have in common. A scan finds what calamine does not report.

use super::number_format::NumberFormat;
use crate::source::rewindable::RewindableInput;
use quick_xml::events::{BytesStart, Event};
use std::cell::RefCell;
use std::collections::HashMap;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::ops::Range;
use std::rc::Rc;
use treelab_engine::refusal::Refusal;

/// A cell's row and column, counted from 0.
pub type Position = (u32, u32);

#[derive(Debug, Clone)]
pub struct Area {
    pub rows: Range<u32>,
    pub columns: Range<u32>,
}

#[derive(Default)]
pub struct WorksheetScan {
    /// The formats that are not plain. An .xlsx file has none here, since calamine reports them.
    pub formats: HashMap<Position, Rc<NumberFormat>>,
    /// The formulas that have no calculated value, in the order of their cells.
    pub uncalculated: Vec<Position>,
    pub merged: Vec<Area>,
    /// The hidden rows, in ascending order.
    pub hidden_rows: Vec<Range<u32>>,
}

/// A workbook's bytes. Each clone has a position of its own, so that a scan can read the file while calamine holds it.
#[derive(Clone)]
pub struct SharedBytes {
    input: Rc<RefCell<RewindableInput>>,
    position: u64,
}

impl SharedBytes {
    pub fn new(input: RewindableInput) -> Self {
        Self { input: Rc::new(input.into()), position: 0 }
    }

    pub fn reader(&self) -> Bytes {
        BufReader::new(self.clone())
    }
}

impl Read for SharedBytes {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut input = self.input.borrow_mut();
        input.seek(SeekFrom::Start(self.position))?;
        let count = input.read(buffer)?;
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for SharedBytes {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let mut input = self.input.borrow_mut();
        input.seek(SeekFrom::Start(self.position))?;
        self.position = input.seek(to)?;
        Ok(self.position)
    }
}

pub type Bytes = BufReader<SharedBytes>;

pub fn broken(error: impl std::fmt::Display) -> Refusal {
    Refusal::new(
        format!("the workbook cannot be read ({error})"),
        "save it again as .xlsx without a password, or save the sheet as CSV",
    )
}

pub fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    Some(quick_xml::escape::unescape(&tag.try_get_attribute(name).ok()??.value).ok()?.into())
}

/// Visits the events of an XML part. An empty element comes as a start and an end.
pub fn visit_xml(part: impl Read, mut visit: impl FnMut(&Event) -> Result<(), Refusal>) -> Result<(), Refusal> {
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(part));
    reader.config_mut().expand_empty_elements = true;
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer).map_err(broken)? {
            Event::Eof => return Ok(()),
            event => visit(&event)?,
        }
    }
}

//! A worksheet's cells written out as delimited text, with what its scan found filled in.

use super::number_format::NumberFormat;
use super::scan::{Area, Position, WorksheetScan};
use crate::cells::cell::{self, UNCALCULATED};
use crate::cells::option_type::OptionType;
use crate::limits;
use crate::source::delimited::{Text, unreadable};
use crate::source::rewindable::RewindableInput;
use calamine::Data;
use std::cmp::Reverse;
use std::collections::BTreeMap;
use treelab_engine::refusal::Refusal;
use treelab_engine::text::exact;

/// Writes a cell as a CSV file would have it.
pub fn written(cell: &Data, format: &NumberFormat) -> String {
    match cell {
        Data::Int(value) => format.written(*value as f64),
        Data::Float(value) => format.written(*value),
        Data::DateTime(serial) if serial.is_datetime() && (0.0..3e6).contains(&serial.as_f64()) => {
            let (year, month, day, hour, minute, second, millisecond) = serial.to_ymd_hms_milli();
            // A serial number is a little off, so that 16:00 can come as 15:59:59.999.
            let seconds =
                3600 * u32::from(hour) + 60 * u32::from(minute) + u32::from(second) + u32::from(millisecond >= 500);
            let time = format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
            match seconds {
                _ if serial.as_f64() < 1.0 => time,
                0 => format!("{year}-{month:02}-{day:02}"),
                _ => format!("{year}-{month:02}-{day:02} {time}"),
            }
        }
        // A duration must not pass for a number of years.
        Data::DateTime(duration) => format!("{} days as a time", exact(duration.as_f64())),
        // OpenDocument stores the time of day 09:30 as PT09H30M00S.
        Data::DurationIso(time) if time.starts_with("PT") => time[2..].trim_end_matches('S').replace(['H', 'M'], ":"),
        other => other.to_string(),
    }
}

/// Takes cells row by row, and writes each row that has any with its number first.
pub struct RowWriter {
    writer: csv::Writer<RewindableInput>,
    /// The uncalculated cells and the merged areas that are still to come, with the next one last.
    uncalculated: Vec<Position>,
    merged: Vec<Area>,
    hidden_rows: Vec<std::ops::Range<u32>>,
    /// The merged areas that have started, with their values, by their first column.
    open_areas: BTreeMap<u32, (Area, String)>,
    /// For each column, whether a row since the last empty one has a cell of its own there.
    used_columns: Vec<bool>,
    next_row: u32,
    row: u32,
    cells: Vec<String>,
    row_bytes: usize,
    bytes: u64,
    hidden_count: usize,
}

impl RowWriter {
    pub fn new(scan: WorksheetScan) -> Self {
        let WorksheetScan { mut uncalculated, mut merged, hidden_rows, .. } = scan;
        uncalculated.sort_unstable_by_key(|position| Reverse(*position));
        merged.sort_unstable_by_key(|area| Reverse(area.rows.start));
        Self {
            writer: csv::WriterBuilder::new().flexible(true).from_writer(RewindableInput::empty()),
            uncalculated,
            merged,
            hidden_rows,
            open_areas: BTreeMap::new(),
            used_columns: Vec::new(),
            next_row: 0,
            row: 0,
            cells: Vec::new(),
            row_bytes: 0,
            bytes: 0,
            hidden_count: 0,
        }
    }

    pub fn add(&mut self, position: Position, text: String) -> Result<(), Refusal> {
        if self.add_uncalculated(position)? != Some(position) {
            self.set(position, text)?;
        }
        Ok(())
    }

    /// Adds the uncalculated cells up to this position, some of which calamine skips as empty. Returns the last of them.
    fn add_uncalculated(&mut self, until: Position) -> Result<Option<Position>, Refusal> {
        let mut last = None;
        while let Some(position) = self.uncalculated.pop_if(|next| *next <= until) {
            self.set(position, UNCALCULATED.into())?;
            last = Some(position);
        }
        Ok(last)
    }

    fn set(&mut self, (row, column): Position, text: String) -> Result<(), Refusal> {
        if row != self.row {
            self.end_row()?;
        }
        self.row = row;
        self.row_bytes += text.len();
        let line = u64::from(row) + 1;
        let column = column as usize;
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

    /// Gives a merged cell's value to each of its rows. A value that follows a label also goes to each of its columns
    /// that the rows above use, as where cases stand side by side. A title is not repeated across its columns.
    fn fill_merged(&mut self) -> Result<(), Refusal> {
        let row = self.row;
        while let Some(area) = self.merged.pop_if(|area| area.rows.start <= row) {
            let value =
                self.cells.get(area.columns.start as usize).filter(|value| area.rows.start == row && !value.is_empty());
            self.open_areas.extend(value.map(|value| (area.columns.start, (area, value.clone()))));
        }
        self.open_areas.retain(|_, (area, _)| area.rows.contains(&row));
        if row != self.next_row {
            self.used_columns.clear();
        }
        self.next_row = row.saturating_add(1);
        self.used_columns.resize(self.used_columns.len().max(self.cells.len()), false);
        self.used_columns.iter_mut().zip(&self.cells).for_each(|(is_used, cell)| *is_used |= !cell.is_empty());
        let first_filled = self.cells.iter().position(|cell| !cell.is_empty()).unwrap_or(0);
        let open_areas = std::mem::take(&mut self.open_areas);
        for (area, value) in open_areas.values() {
            self.set((row, area.columns.start), value.clone())?;
            let is_term = || cell::is_value(value) || OptionType::whole(value).is_some();
            if area.columns.len() > 1 && first_filled < area.columns.start as usize && is_term() {
                let columns = area.columns.start + 1..area.columns.end.min(self.used_columns.len() as u32);
                self.bytes += columns.len() as u64;
                for column in columns {
                    if self.used_columns[column as usize] {
                        self.set((row, column), value.clone())?;
                    }
                }
            }
        }
        self.open_areas = open_areas;
        Ok(())
    }

    fn end_row(&mut self) -> Result<(), Refusal> {
        if self.cells.is_empty() {
            return Ok(());
        }
        if !self.merged.is_empty() || !self.open_areas.is_empty() {
            self.fill_merged()?;
        }
        let hidden = self.hidden_rows.get(self.hidden_rows.partition_point(|rows| rows.end <= self.row));
        self.hidden_count += usize::from(hidden.is_some_and(|rows| rows.contains(&self.row)));
        // Shared text, merged cells and the gaps between far cells unpack only now.
        self.bytes += (std::mem::take(&mut self.row_bytes) + self.cells.len()) as u64;
        if self.bytes > limits::UNPACKED_BYTES {
            return Err(limits::large_workbook());
        }
        let number = (u64::from(self.row) + 1).to_string();
        self.writer.write_record(std::iter::once(number).chain(self.cells.drain(..))).map_err(unreadable)
    }

    /// Returns the text, and the number of its rows that the worksheet hides.
    pub fn finish(mut self) -> Result<(Text, usize), Refusal> {
        self.add_uncalculated((u32::MAX, u32::MAX))?;
        self.end_row()?;
        Ok((Text::of_worksheet(self.writer.into_inner().map_err(unreadable)?), self.hidden_count))
    }
}

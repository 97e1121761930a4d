//! The size and the percentages of an OpenDocument workbook, in which a row or a cell can stand for millions.

use super::scan::{Percentages, broken};
use crate::limits;
use quick_xml::events::{BytesStart, Event};
use std::io::{BufReader, Read};
use treelab_engine::refusal::Refusal;

fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    Some(tag.try_get_attribute(name).ok()??.value.into())
}

fn count(tag: &BytesStart, name: &str) -> u64 {
    attribute(tag, name).and_then(|count| count.parse::<u32>().ok()).unwrap_or(1).into()
}

/// Where the scan is in a sheet, and how far the sheet's values reach.
#[derive(Default)]
struct Place {
    rows: std::ops::Range<u64>,
    columns: std::ops::Range<u64>,
    extent: [u64; 2],
}

impl Place {
    fn copies(&self) -> u64 {
        (self.rows.end - self.rows.start).saturating_mul(self.columns.end - self.columns.start)
    }

    fn area(&self) -> u64 {
        self.extent[0].saturating_mul(self.extent[1])
    }
}

pub fn scan(content: impl Read) -> Result<Percentages, Refusal> {
    let (mut reader, mut buffer) = (quick_xml::Reader::from_reader(BufReader::new(content)), Vec::new());
    let (mut sheets, mut place, mut earlier_cells, mut bytes) = (Percentages::new(), Place::default(), 0u64, 0u64);
    loop {
        buffer.clear();
        let length = match reader.read_event_into(&mut buffer).map_err(broken)? {
            Event::Eof => return Ok(sheets),
            Event::Text(text) => text.trim().len() as u64,
            Event::Start(tag) | Event::Empty(tag) => match tag.name().as_ref() {
                "table:table" => {
                    earlier_cells += std::mem::take(&mut place).area();
                    sheets.push(Default::default());
                    0
                }
                "table:table-row" => {
                    place.rows = place.rows.end..place.rows.end + count(&tag, "table:number-rows-repeated");
                    place.columns = 0..0;
                    0
                }
                "table:table-cell" | "table:covered-table-cell" => {
                    place.columns = place.columns.end..place.columns.end + count(&tag, "table:number-columns-repeated");
                    if ![
                        "office:value",
                        "office:string",
                        "office:date",
                        "office:time",
                        "office:boolean",
                        "table:formula",
                    ]
                    .iter()
                    .any(|name| tag.attributes_raw().contains(name))
                    {
                        continue;
                    }
                    place.extent = [place.rows.end, place.extent[1].max(place.columns.end)];
                    if earlier_cells.saturating_add(place.area()) > limits::HELD_CELLS {
                        return Err(limits::wide_workbook());
                    }
                    if let (Some("percentage"), Some(sheet)) =
                        (attribute(&tag, "office:value-type").as_deref(), sheets.last_mut())
                    {
                        sheet.extend(
                            place
                                .rows
                                .clone()
                                .flat_map(|row| place.columns.clone().map(move |column| (row as u32, column as u32))),
                        );
                    }
                    ["table:formula", "office:string-value"]
                        .iter()
                        .filter_map(|name| attribute(&tag, name))
                        .map(|text| text.len() as u64)
                        .sum()
                }
                "text:s" => count(&tag, "text:c"),
                _ => 0,
            },
            _ => 0,
        };
        // Each copy is held twice while its sheet is read.
        bytes = bytes.saturating_add(length.saturating_mul(place.copies()).saturating_mul(2));
        if bytes > limits::UNPACKED_BYTES {
            return Err(limits::large_workbook());
        }
    }
}

//! The scan of an OpenDocument workbook, in which one row or cell can stand for millions (ODF 1.3 part 3, section 9).

use super::number_format::NumberFormat;
use super::scan::{Area, Bytes, Position, WorksheetScan, attribute, broken, visit_xml};
use crate::limits;
use quick_xml::events::{BytesStart, Event};
use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;
use treelab_engine::refusal::Refusal;
use zip::ZipArchive;

const VALUES: [&str; 5] = ["office:value", "office:string", "office:date", "office:time", "office:boolean"];
/// Styles beyond this many are ignored, so that their table stays small.
const MOST_STYLES: usize = 100_000;

fn count(tag: &BytesStart, name: &str) -> u32 {
    attribute(tag, name).and_then(|count| count.parse().ok()).unwrap_or(1)
}

/// Returns the rows or columns of an element that follows `previous`.
fn following(previous: &Range<u32>, count: u32) -> Range<u32> {
    previous.end..previous.end.saturating_add(count)
}

/// The formats of the number styles and of the cell styles that use them. Plain formats are left out.
#[derive(Default)]
struct Styles {
    formats: HashMap<String, Rc<NumberFormat>>,
    /// The number style that each cell style names, or else its parent.
    links: HashMap<String, String>,
    /// The name and the literal text of the number style that is being read.
    open: Option<(String, String)>,
}

impl Styles {
    fn visit(&mut self, event: &Event) {
        match event {
            Event::Start(tag) if self.formats.len() + self.links.len() < MOST_STYLES => match tag.name().as_ref() {
                "number:number-style" => self.open = attribute(tag, "style:name").map(|name| (name, String::new())),
                "number:percentage-style" => {
                    self.formats
                        .extend(attribute(tag, "style:name").map(|name| (name, NumberFormat::Percentage.into())));
                }
                "number:number" if attribute(tag, "number:display-factor").is_some() => self.open = None,
                "style:style" => {
                    let link = attribute(tag, "style:data-style-name").or(attribute(tag, "style:parent-style-name"));
                    self.links.extend(attribute(tag, "style:name").zip(link));
                }
                _ => {}
            },
            Event::Text(text) => self.open.iter_mut().for_each(|(_, literal)| literal.push_str(text)),
            Event::End(tag) if tag.name().as_ref() == "number:number-style" => {
                let format =
                    self.open.take().map(|(name, literal)| (name, Rc::new(NumberFormat::from_literal(&literal))));
                self.formats.extend(format.filter(|(_, format)| **format != NumberFormat::Plain));
            }
            _ => {}
        }
    }

    fn format(&self, cell_style: &str) -> Option<Rc<NumberFormat>> {
        // The limit on the chain's length ends a circle of parents.
        let chain = std::iter::successors(self.links.get(cell_style), |name| self.links.get(*name));
        chain.take(8).find_map(|name| self.formats.get(name)).cloned()
    }
}

/// A formula whose cell has not ended yet.
struct OpenFormula {
    has_type: bool,
    /// Whether its value is missing, empty or 0, as a program that cannot calculate leaves it.
    is_blank: bool,
    has_paragraph: bool,
    has_text: bool,
}

/// The worksheet that the scan is in.
#[derive(Default)]
struct Worksheet {
    scan: WorksheetScan,
    rows: Range<u32>,
    columns: Range<u32>,
    /// The rows and the columns that its values reach.
    extent: [u64; 2],
    /// Each run of columns, with the style of those of its cells that name none.
    column_styles: Vec<(Range<u32>, Option<String>)>,
    formula: Option<OpenFormula>,
}

impl Worksheet {
    fn copies(&self) -> u64 {
        (self.rows.len() as u64).saturating_mul(self.columns.len() as u64)
    }

    fn area(&self) -> u64 {
        self.extent[0].saturating_mul(self.extent[1])
    }

    fn positions(&self) -> impl Iterator<Item = Position> + use<> {
        let columns = self.columns.clone();
        self.rows.clone().flat_map(move |row| columns.clone().map(move |column| (row, column)))
    }

    /// Takes the start of a cell. `room` is the number of cells that the worksheet may span.
    fn start_cell(&mut self, tag: &BytesStart, styles: &Styles, room: u64) -> Result<(), Refusal> {
        self.columns = following(&self.columns, count(tag, "table:number-columns-repeated"));
        let has = |name: &str| tag.attributes_raw().contains(name);
        if !VALUES.into_iter().any(has) && !has("table:formula") {
            return Ok(());
        }
        self.extent = [self.rows.end.into(), self.extent[1].max(self.columns.end.into())];
        if self.area() > room {
            return Err(limits::wide_workbook());
        }
        if has("-spanned") {
            let spans = [count(tag, "table:number-rows-spanned"), count(tag, "table:number-columns-spanned")];
            self.scan.merged.extend(self.positions().map(|(row, column)| Area {
                rows: row..row.saturating_add(spans[0]),
                columns: column..column.saturating_add(spans[1]),
            }));
        }
        let value_type = attribute(tag, "office:value-type");
        if value_type.as_deref() == Some("percentage") {
            let format = Rc::new(NumberFormat::Percentage);
            self.scan.formats.extend(self.positions().map(|position| (position, format.clone())));
        } else if !styles.formats.is_empty() {
            let own_style = attribute(tag, "table:style-name");
            for position in self.positions() {
                let run = self.column_styles.partition_point(|(columns, _)| columns.end <= position.1);
                let style = own_style.as_ref().or(self.column_styles.get(run).and_then(|(_, style)| style.as_ref()));
                self.scan.formats.extend(style.and_then(|style| Some((position, styles.format(style)?))));
            }
        }
        if has("table:formula") {
            let names = [
                "office:value",
                "office:string-value",
                "office:date-value",
                "office:time-value",
                "office:boolean-value",
            ];
            let value = names.iter().find_map(|name| attribute(tag, name));
            let is_blank = value.is_none_or(|value| value.is_empty() || value.parse() == Ok(0.0));
            let has_type =
                value_type.as_deref() == Some("string") || names.iter().any(|name| attribute(tag, name).is_some());
            self.formula = Some(OpenFormula { has_type, is_blank, has_paragraph: false, has_text: false });
        }
        Ok(())
    }

    /// A spreadsheet program writes a paragraph that shows each result, even an empty one.
    fn end_cell(&mut self, is_from_library: bool) {
        let Some(OpenFormula { has_type, is_blank, has_paragraph, has_text }) = self.formula.take() else { return };
        if is_blank && (is_from_library || !has_paragraph || (has_text && !has_type)) {
            self.scan.uncalculated.extend(self.positions());
        }
    }
}

/// Returns the scan of each worksheet in order, and refuses a workbook that would unpack to more than the limits.
pub fn scan(archive: &mut ZipArchive<Bytes>) -> Result<Vec<WorksheetScan>, Refusal> {
    let mut styles = Styles::default();
    let mut is_from_library = false;
    for name in ["meta.xml", "styles.xml"] {
        let Ok(part) = archive.by_name(name) else { continue };
        visit_xml(part, |event| {
            is_from_library |= matches!(event, Event::Text(generator) if generator.starts_with("ODFPY"));
            styles.visit(event);
            Ok(())
        })?;
    }
    let mut scans = Vec::new();
    let mut sheet = Worksheet::default();
    let mut room = limits::HELD_CELLS;
    let mut bytes = 0u64;
    visit_xml(archive.by_name("content.xml").map_err(broken)?, |event| {
        styles.visit(event);
        let mut length = 0;
        match event {
            Event::Text(text) => {
                length = text.trim().len() as u64;
                sheet.formula.iter_mut().for_each(|formula| formula.has_text |= length > 0);
            }
            Event::Start(tag) => match tag.name().as_ref() {
                "table:table-column" if sheet.column_styles.len() < limits::ROW_CELLS => {
                    let previous = sheet.column_styles.last().map_or(0..0, |(columns, _)| columns.clone());
                    let columns = following(&previous, count(tag, "table:number-columns-repeated"));
                    sheet.column_styles.push((columns, attribute(tag, "table:default-cell-style-name")));
                }
                "table:table-row" => {
                    sheet.rows = following(&sheet.rows, count(tag, "table:number-rows-repeated"));
                    sheet.columns = 0..0;
                    if matches!(attribute(tag, "table:visibility").as_deref(), Some("collapse" | "filter")) {
                        sheet.scan.hidden_rows.push(sheet.rows.clone());
                    }
                }
                "table:table-cell" | "table:covered-table-cell" => {
                    sheet.start_cell(tag, &styles, room)?;
                    let texts =
                        ["table:formula", "office:string-value"].into_iter().filter_map(|name| attribute(tag, name));
                    length = texts.map(|text| text.len() as u64).sum();
                }
                "text:p" => sheet.formula.iter_mut().for_each(|formula| formula.has_paragraph = true),
                "text:s" => length = count(tag, "text:c").into(),
                _ => {}
            },
            Event::End(tag) => match tag.name().as_ref() {
                "table:table-cell" | "table:covered-table-cell" => sheet.end_cell(is_from_library),
                "table:table" => {
                    room = room.saturating_sub(sheet.area());
                    scans.push(std::mem::take(&mut sheet).scan);
                }
                _ => {}
            },
            _ => {}
        }
        // Each copy is held twice while its worksheet is read.
        bytes = bytes.saturating_add(length.saturating_mul(sheet.copies()).saturating_mul(2));
        if bytes > limits::UNPACKED_BYTES { Err(limits::large_workbook()) } else { Ok(()) }
    })?;
    Ok(scans)
}

//! Spreadsheets as people lay them out, read as one experiment per case.
//!
//! A sheet is read twice, each time in flat memory. The survey finds what only the whole file can tell: its columns, its
//! decimal mark and the order of its dates. The second pass hands out the cases.

mod cells;
mod headings;
mod layout;
mod limits;
mod options;
mod reading;
mod source;
#[cfg(test)]
mod tests;

pub use cells::notation::DecimalMark;
pub use cells::option_type::Side;
pub use layout::classify::Case;
pub use layout::survey::Survey;
pub use options::Options;
pub use reading::ParsedCase;

use cells::cell;
use layout::classify::{Item, Layout};
use source::delimited::Text;
use source::rewindable::RewindableInput;
use source::workbook::{self, Workbook};
use treelab_engine::refusal::Refusal;

/// A sheet that has been surveyed.
pub struct Sheet {
    text: Text,
    pub survey: Survey,
}

impl Sheet {
    /// `-` is standard input.
    pub fn open(path: &str, options: &Options) -> Result<Self, Refusal> {
        Self::read(
            RewindableInput::open(path).map_err(|error| Refusal::because(format!("cannot read {path}: {error}")))?,
            options,
        )
    }

    fn read(mut bytes: RewindableInput, options: &Options) -> Result<Self, Refusal> {
        if let Some(format) = workbook::Format::of(&mut bytes)? {
            return Self::in_workbook(Workbook::open(bytes, format)?, options);
        }
        if let Some(name) = &options.sheet {
            return Err(
                Refusal::new("is for a workbook, and this file is text", "leave --sheet out").of_value("sheet", name)
            );
        }
        Self::surveyed(Text::sniffed(bytes, options)?, options)
    }

    fn surveyed(mut text: Text, options: &Options) -> Result<Self, Refusal> {
        let survey = Survey::new(&mut text, options)?;
        Ok(Self { text, survey })
    }

    /// The sheet that was asked for, or else the first that has a table.
    fn in_workbook(mut workbook: Workbook, options: &Options) -> Result<Self, Refusal> {
        let (names, mut first_fault) = (workbook.names(options.sheet.as_deref())?, None);
        for name in &names {
            match Self::surveyed(workbook.text_of(name)?, options) {
                Ok(mut sheet) => {
                    let others: Vec<String> = names.iter().filter(|other| *other != name).cloned().collect();
                    let rest = format!("; {} not read, and --sheet chooses", cell::listed(&others));
                    let remark = format!("reading the sheet {name}{}", if others.is_empty() { "" } else { &rest });
                    sheet.survey.remarks.insert(0, remark);
                    return Ok(sheet);
                }
                Err(why) => _ = first_fault.get_or_insert(why.at(format!("sheet {name}"))),
            }
        }
        Err(first_fault.unwrap_or(Refusal::new("the workbook has no sheet that is visible", "name one with --sheet")))
    }

    /// The survey, and every case in the file's order.
    pub fn cases<'a>(
        &'a mut self,
        options: &'a Options,
    ) -> Result<(&'a Survey, impl Iterator<Item = Result<Case, Refusal>> + 'a), Refusal> {
        let layout = Layout::new(self.text.rows()?, options, self.survey.context.clone());
        let cases = layout.filter_map(|item| match item {
            Ok(Item::Case(case)) => Some(Ok(case)),
            Ok(_) => None,
            Err(why) => Some(Err(why)),
        });
        Ok((&self.survey, cases))
    }
}

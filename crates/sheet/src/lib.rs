//! Spreadsheets as people lay them out, read as one experiment per case.
//!
//! A case is read only if everything that bears on its price has one reading. Otherwise the case or the file is
//! refused, with the cause and the flag that settles it.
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
pub use cells::vocabulary::Side;
pub use layout::classify::Case;
pub use layout::survey::Survey;
pub use options::Options;
pub use reading::ParsedCase;

use cells::cell;
use layout::classify::{Item, Layout};
use layout::survey::SurveyError;
use source::delimited::Text;
use source::rewindable::RewindableInput;
use source::workbook::{self, Workbook};
use treelab_engine::refusal::Refusal;
use treelab_engine::text::counted;

/// A sheet that has been surveyed.
pub struct Sheet {
    text: Text,
    pub survey: Survey,
}

impl Sheet {
    /// The path `-` is standard input.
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
        let mut text = Text::sniffed(bytes, options.encoding, options)?;
        let mut survey = Survey::new(&mut text, None, options);
        // The survey has shown every cell that is not UTF-8, and is repeated if it read them in the wrong encoding.
        let detected = text.legacy_cells.detect()?;
        if let Some((encoding, _)) = detected.as_ref().filter(|(encoding, _)| *encoding != encoding_rs::WINDOWS_1252) {
            text = Text::sniffed(text.bytes, Some(encoding), options)?;
            survey = Survey::new(&mut text, None, options);
        }
        let mut survey = survey.map_err(|(SurveyError::NoTable(why) | SurveyError::Refused(why))| why)?;
        survey.remarks.extend(detected.map(|(_, remark)| remark));
        Self::checked(text, survey, options)
    }

    /// Refuses the whole sheet if two columns that give one term differ in most of its first cases.
    fn checked(text: Text, mut survey: Survey, options: &Options) -> Result<Self, Refusal> {
        let probes = std::mem::take(&mut survey.probes);
        let conflict = |case: &Case| case.check_rivals(&survey, options).err().map(|why| why.at(case.place()));
        let mut conflicts: Vec<Refusal> = probes.iter().filter_map(conflict).collect();
        if 2 * conflicts.len() > probes.len() {
            return Err(conflicts.swap_remove(0));
        }
        Ok(Self { text, survey })
    }

    /// Reads the worksheet that was asked for, or else the first that has a table.
    fn in_workbook(mut workbook: Workbook, options: &Options) -> Result<Self, Refusal> {
        let names = workbook.names(options.sheet.as_deref())?;
        let mut first_fault = None;
        for name in &names {
            let in_sheet = |why: Refusal| why.at(format!("sheet {name}"));
            let (mut text, hidden) = workbook.text_of(name)?;
            let mut survey = match Survey::new(&mut text, Some(name), options) {
                Ok(survey) => survey,
                Err(SurveyError::Refused(why)) => return Err(in_sheet(why)),
                Err(SurveyError::NoTable(why)) => {
                    first_fault.get_or_insert(in_sheet(why));
                    continue;
                }
            };
            let others: Vec<String> = names.iter().filter(|other| *other != name).cloned().collect();
            let rest = format!("; {} not read, and --sheet chooses", cell::listed(&others));
            survey.remarks.insert(0, format!("reading the sheet {name}{}", if others.is_empty() { "" } else { &rest }));
            if hidden > 0 {
                survey.remarks.push(format!("the sheet has {}, read like the others", counted(hidden, "hidden row")));
            }
            return Self::checked(text, survey, options).map_err(in_sheet);
        }
        Err(first_fault.unwrap_or(Refusal::new("the workbook has no sheet that is visible", "name one with --sheet")))
    }

    /// Returns the survey, and every case in the file's order.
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

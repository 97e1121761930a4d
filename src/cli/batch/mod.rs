//! `batch`: every case of a sheet priced, in input order and in flat memory.

mod pricer;
mod writer;

use super::outcome::{Failure, Outcome, warn};
use super::{flags, output, progress};
use clap::{Arg, ArgAction, ArgMatches, ValueHint};
use indicatif::ProgressBar;
use pricer::CasePricer;
use rayon::prelude::*;
use std::time::Instant;
use treelab_engine::refusal::Refusal;
use treelab_engine::text::counted;
use treelab_session::parameters::{Group, Parameter};
use treelab_sheet::{Case, Options, Sheet};
use writer::{Writer, Written};

/// At most this many cases, of about this many bytes, are priced together.
const CHUNK: usize = 2048;
const CHUNK_BYTES: usize = 16 << 20;
const MOST_WARNINGS: usize = 20;
/// A column is probably misread if at least this share of our prices are far from the market's.
const NEARLY_ALL: f64 = 0.8;

pub fn arguments() -> Vec<Arg> {
    let help = "a CSV, .xlsx, .xls or .ods file, or - for standard input";
    let file = Arg::new("FILE").required(true).value_hint(ValueHint::FilePath).help(help);
    let own = [
        file,
        flags::greeks(),
        flags::switch("implied-vol", "solve each row's quote for its vol, and add the column implied_vol"),
        flags::switch("no-reference", "leave out the reference and the error, which can cost more than the tree"),
        flags::format().value_parser(["csv", "json"]).default_value("csv"),
    ];
    let reading = [
        flags::option(
            "column",
            "NAME=HEADING",
            "read a column, given by its heading or position, as a parameter; as price, bid, ask or symbol; or as none",
        )
        .action(ArgAction::Append),
        flags::option("sheet", "NAME", "a workbook's sheet, by name or position (default: the first with a table)"),
        flags::option("decimal-mark", "MARK", "point or comma, where the file's own numbers do not show it"),
        flags::option("encoding", "NAME", "a text file's encoding, such as windows-1251, gbk or shift_jis"),
        flags::switch("ignore-titles", "do not take the kind of option from titles or the sheet's name"),
    ];
    let reading = reading.map(|flag| flag.help_heading("Reading the sheet"));
    own.into_iter().chain(reading).chain(flags::in_groups(&[Group::Terms, Group::Method])).collect()
}

fn options(matches: &ArgMatches) -> Result<Options, Failure> {
    let mut options = Options::default();
    flags::apply(matches, &mut options.base, &mut options.given)?;
    pricer::check_single(&options.base, &options.given)?;
    options.wants_quotes = flags::is_set(matches, "implied-vol");
    options.sheet = flags::text(matches, "sheet");
    options.decimal_mark = flags::word(matches, "decimal-mark")?;
    options.date_order = flags::word(matches, "date-order")?;
    options.ignores_titles = flags::is_set(matches, "ignore-titles");
    flags::text(matches, "encoding").iter().try_for_each(|name| options.set_encoding(name))?;
    matches
        .get_many::<String>("column")
        .into_iter()
        .flatten()
        .try_for_each(|column| options.add_column_override(column))?;
    Ok(options)
}

fn next_chunk(cases: &mut impl Iterator<Item = Result<Case, Refusal>>, row_bytes: usize) -> Result<Vec<Case>, Refusal> {
    let mut chunk = Vec::new();
    let mut bytes = 0;
    while chunk.len() < CHUNK && bytes < CHUNK_BYTES {
        let Some(case) = cases.next().transpose()? else { break };
        bytes += case.weight() + row_bytes;
        chunk.push(case);
    }
    Ok(chunk)
}

#[derive(Default)]
struct Counts {
    rows: usize,
    refused: usize,
    noted: usize,
    warnings: usize,
    /// The rows whose price could be compared with the market's, and those of them that are far from it.
    compared: usize,
    far: usize,
}

impl Counts {
    fn add(&mut self, row: &Written) {
        self.rows += 1;
        self.compared += usize::from(row.is_far_from_market.is_some());
        self.far += usize::from(row.is_far_from_market == Some(true));
        self.noted += usize::from(row.has_notes);
        self.refused += usize::from(row.refusal.is_some());
        row.refusal.iter().filter(|_| self.refused <= MOST_WARNINGS).for_each(|why| warn(why));
        row.warnings.iter().take(MOST_WARNINGS.saturating_sub(self.warnings)).for_each(|warning| warn(warning));
        self.warnings += row.warnings.len();
    }

    fn conclude(self) -> Outcome {
        if self.warnings > MOST_WARNINGS {
            warn(&format!("and {} more warnings", self.warnings - MOST_WARNINGS));
        }
        if self.far > 0 && self.far as f64 >= NEARLY_ALL * self.compared as f64 {
            warn(&format!(
                "the price is far from the sheet's own in {} of {}, so a column is probably misread; \
                    check how each was read, and correct it with --column",
                self.far,
                counted(self.compared, "row")
            ));
        }
        if self.noted > 0 {
            warn(&format!("see the notes of {}", counted(self.noted, "row")));
        }
        if self.refused > 0 {
            return Err(Refusal::new(
                format!("{} of {} rows were refused", self.refused, self.rows),
                "each has its cause under refusal",
            )
            .into());
        }
        Ok(())
    }
}

pub fn run(matches: &ArgMatches) -> Outcome {
    let options = options(matches)?;
    let mut sheet = Sheet::open(&flags::text(matches, "FILE").unwrap_or_default(), &options)?;
    let (survey, mut cases) = sheet.cases(&options)?;
    survey.remarks.iter().for_each(|remark| warn(remark));
    if options.wants_quotes && options.given.has(Parameter::VOL) {
        warn("the given vol is ignored: it is what --implied-vol solves for");
    }
    let pricer = CasePricer::new(matches, survey, &options);
    let writer = Writer::new(survey, &pricer, output::format(matches) == "json");
    output::print(&writer.opening())?;

    let mut counts = Counts::default();
    let start = Instant::now();
    let mut spinner = None;
    loop {
        let chunk = next_chunk(&mut cases, writer.row_bytes()).map_err(Failure::Failed)?;
        if chunk.is_empty() {
            break;
        }
        let written: Vec<Written> = chunk
            .par_iter()
            .flat_map_iter(|case| case.sides().into_iter().map(|side| writer.row(case, side)))
            .collect();
        let mut text = String::new();
        for row in written {
            text.extend([writer.before_row(counts.rows), &row.text]);
            counts.add(&row);
        }
        output::print(&text)?;
        if start.elapsed() > progress::PATIENCE {
            spinner.get_or_insert_with(ProgressBar::new_spinner).set_message(format!("{} rows", counts.rows));
        }
    }
    spinner.iter().for_each(ProgressBar::finish_and_clear);
    output::print(writer.closing())?;
    counts.conclude()
}

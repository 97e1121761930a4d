//! `reproduce`: the papers' figures recomputed. Only inputs, printed figures and explanations are stored.

use super::outcome::{Failure, Outcome, warn};
use super::price::{self, Request};
use super::progress::with_bar;
use super::{flags, output};
use clap::{ArgMatches, Command};
use rayon::prelude::*;
use serde::Deserialize;
use serde_json::{Value, json};
use std::sync::atomic::{AtomicUsize, Ordering};
use treelab_engine::Pricer;
use treelab_engine::control::Limits;
use treelab_engine::refusal::Refusal;
use treelab_engine::text::words;
use treelab_report::Table;

words! {
    enum Verdict { Agrees = "agrees", Rounding = "rounding", Differs = "differs", Unexplained = "unexplained" }
}

#[derive(Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
enum Cause {
    /// The paper rounded the figure, or the numbers that it was computed from.
    Rounding,
}

#[derive(Deserialize)]
struct Printed {
    table: String,
    args: String,
    field: String,
    printed: String,
    explanation: String,
    /// The kind of difference that `explanation` describes, where it has a verdict of its own.
    cause: Option<Cause>,
}

struct Recomputed<'a> {
    figure: &'a Printed,
    steps: usize,
    /// What tells this figure from the others of its step count.
    series: String,
    value: f64,
}

impl Recomputed<'_> {
    fn decimals(&self) -> usize {
        self.figure.printed.split_once('.').map_or(0, |(_, decimals)| decimals.len())
    }

    fn verdict(&self) -> Verdict {
        let gap = (self.value - self.figure.printed.parse().unwrap_or(f64::NAN)).abs();
        let last_places = gap * 10f64.powi(self.decimals() as i32);
        match &self.figure.explanation {
            // A value this near a tie can have been rounded either way.
            _ if last_places <= 0.51 => Verdict::Agrees,
            why if why.is_empty() => Verdict::Unexplained,
            _ if last_places < 10.0 && self.figure.cause == Some(Cause::Rounding) => Verdict::Rounding,
            _ => Verdict::Differs,
        }
    }
}

fn recompute(figure: &Printed) -> Result<Recomputed<'_>, Failure> {
    // The first word is the command, which stands in for the program's name.
    let matches = Command::new("figure").args(flags::for_pricing()).try_get_matches_from(figure.args.split(' '));
    let matches = matches.map_err(|error| Failure::Failed(Refusal::because(error)))?;
    let (experiment, problem) = flags::experiment(&matches, flags::Takes::One)?;
    let record = json!(price::value(&experiment, &problem, Request::Analysis, Pricer::new())?);
    let value = figure.field.split('.').fold(&record, |value, name| &value[name]).as_f64().unwrap_or(f64::NAN);
    let series = match figure.field.as_str() {
        "reference" => "limit".into(),
        "price" => format!("{} {}", experiment.selected(), experiment.terms.payoff),
        other => other.into(),
    };
    Ok(Recomputed { figure, steps: experiment.view.cursor, series, value })
}

fn words_of(name: &str) -> Vec<String> {
    name.to_lowercase().replace('ü', "ue").split([' ', '-', ',']).map(String::from).collect()
}

pub fn run(matches: &ArgMatches) -> Outcome {
    let all: Result<Vec<Printed>, _> =
        csv::Reader::from_reader(&include_bytes!("printed.csv")[..]).deserialize().collect();
    let all = all.map_err(|error| Failure::Failed(Refusal::because(error)))?;
    let asked = flags::text(matches, "TABLE");
    let wanted = asked.as_deref().map(words_of).unwrap_or_default();
    let figures: Vec<&Printed> =
        all.iter().filter(|figure| wanted.iter().all(|word| words_of(&figure.table).contains(word))).collect();
    if figures.is_empty() {
        let tables = distinct(all.iter().map(|figure| figure.table.as_str())).join("; ");
        return Err(Refusal::new(
            format!("table \"{}\" is not known", wanted.join(" ")),
            format!("use words from one of: {tables}"),
        )
        .into());
    }
    let done = AtomicUsize::new(0);
    let results: Vec<Recomputed> = with_bar(Limits::DEFAULT, |control| {
        let counted = |figure| {
            control
                .report(|| done.fetch_add(1, Ordering::Relaxed) as f64 / figures.len() as f64)
                .map_err(Failure::from)
                .and_then(|()| recompute(figure))
        };
        figures.par_iter().with_max_len(1).map(|figure| counted(figure)).collect::<Result<_, _>>()
    })?;
    let count = |verdict| results.iter().filter(|result| result.verdict() == verdict).count();
    let [agree, rounding, differ, unexplained] =
        [Verdict::Agrees, Verdict::Rounding, Verdict::Differs, Verdict::Unexplained].map(count);
    let summary = format!(
        "{} figures: {agree} agree, {rounding} are off in the last digits, {differ} differ for a known reason, {unexplained} are unexplained",
        results.len()
    );
    if output::format(matches) == "table" {
        results
            .chunk_by(|a, b| a.figure.table == b.figure.table)
            .try_for_each(|table| output::print(&shaped(table)))?;
        output::print(&format!("{summary}\n"))?;
    } else {
        let row = |each: &Recomputed| {
            json!([
                each.figure.table,
                each.steps,
                each.series,
                each.figure.printed,
                each.value,
                each.verdict().to_string(),
                each.figure.explanation
            ])
        };
        output::table(
            matches,
            &Table::new(
                &["table", "steps", "series", "printed", "computed", "verdict", "explanation"],
                results.iter().map(row),
            ),
        )?;
        warn(&summary);
    }
    if unexplained > 0 {
        Err(Failure::Failed(Refusal::because(format!("{unexplained} figures differ with no explanation"))))
    } else {
        Ok(())
    }
}

fn distinct<T: PartialEq>(items: impl Iterator<Item = T>) -> Vec<T> {
    items.fold(Vec::new(), |mut seen, item| {
        if !seen.contains(&item) {
            seen.push(item);
        }
        seen
    })
}

/// One table as its paper lays it out: a row per step count and a column per series, three at a time.
fn shaped(results: &[Recomputed]) -> String {
    let reasons = distinct(
        results.iter().filter(|each| each.verdict() != Verdict::Agrees).map(|each| each.figure.explanation.as_str()),
    );
    let cell = |each: &Recomputed| {
        let reason = reasons
            .iter()
            .position(|reason| *reason == each.figure.explanation)
            .filter(|_| each.verdict() != Verdict::Agrees)
            .map(|at| format!(" [{}]", at + 1));
        format!(
            "{} | {:.*} {}{}",
            each.figure.printed,
            each.decimals(),
            each.value,
            each.verdict(),
            reason.unwrap_or_default()
        )
    };
    let mut text = format!("{} (printed | computed)\n\n", results[0].figure.table);
    for series in distinct(results.iter().map(|each| &each.series)).chunks(3) {
        let shown = || results.iter().filter(|each| series.contains(&&each.series));
        let label = |each: &Recomputed| Some(each.steps).filter(|_| each.figure.field != "reference");
        let row = |steps| {
            let cells = series
                .iter()
                .map(|name| json!(shown().find(|each| label(each) == steps && each.series == **name).map(cell)));
            std::iter::once(json!(steps)).chain(cells).collect::<Vec<Value>>()
        };
        let columns = std::iter::once("n".into()).chain(series.iter().map(|name| (*name).clone())).collect();
        text += &(Table { columns, rows: distinct(shown().map(label)).into_iter().map(row).collect() }.text() + "\n");
    }
    reasons.iter().zip(1..).fold(text, |text, (reason, at): (_, usize)| text + &format!("[{at}] {reason}\n")) + "\n"
}

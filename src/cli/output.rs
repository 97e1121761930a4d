//! Results on standard output, in the chosen format.

use super::flags;
use super::outcome::Outcome;
use clap::ArgMatches;
use serde::Serialize;
use serde_json::Value;
use std::io::Write;
use treelab_report::Table;
use treelab_report::table::{self, readable};

pub fn print(text: &str) -> Outcome {
    Ok(std::io::stdout().lock().write_all(text.as_bytes())?)
}

pub fn format(matches: &ArgMatches) -> String {
    flags::text(matches, "format").unwrap_or_default().to_lowercase()
}

pub fn table(matches: &ArgMatches, table: &Table) -> Outcome {
    print(&match format(matches).as_str() {
        "csv" => table.csv(),
        "json" => table.json(),
        _ => table.text(),
    })
}

/// The leaves of nested objects, named with dots.
fn leaves(path: &str, value: &Value, into: &mut Vec<(String, Value)>) {
    match value {
        Value::Object(fields) => fields
            .iter()
            .for_each(|(name, field)| leaves(format!("{path}.{name}").trim_start_matches('.'), field, into)),
        leaf => into.push((path.into(), leaf.clone())),
    }
}

/// One result: nested in JSON, one row in CSV, and a line per field for people.
pub fn record(matches: &ArgMatches, result: &impl Serialize) -> Outcome {
    let record = &Value::Object(table::fields(result));
    let mut fields = Vec::new();
    leaves("", record, &mut fields);
    match format(matches).as_str() {
        "json" => print(&format!("{record:#}\n")),
        "csv" => {
            let (columns, row) = fields.into_iter().unzip();
            print(&Table { columns, rows: vec![row] }.csv())
        }
        _ => {
            fields.retain(|(_, value)| !value.is_null() && value.as_array().is_none_or(|items| !items.is_empty()));
            if record["method"] == record["model"] {
                fields.retain(|(name, _)| name != "method");
            }
            let width = fields.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
            let unit = |name: &str| match name {
                "greeks.theta" | "reference_greeks.theta" => " per year",
                "greeks.vega" | "greeks.rho" | "reference_greeks.vega" | "reference_greeks.rho" => " per 1.00",
                _ => "",
            };
            print(
                &fields
                    .iter()
                    .map(|(name, value)| format!("{name:width$}  {}{}\n", readable(value), unit(name)))
                    .collect::<String>(),
            )
        }
    }
}

//! The case tables, row by row.

use crate::run::treelab;
use rayon::prelude::*;
use std::collections::HashMap;

type Row = HashMap<String, String>;

fn rows(table: &str) -> Vec<Row> {
    let path = format!("{}/tests/data/cases/{table}.csv", env!("CARGO_MANIFEST_DIR"));
    csv::Reader::from_path(path).unwrap().deserialize().map(Result::unwrap).collect()
}

fn holds(row: &Row, value: &serde_json::Value) -> bool {
    match row["expected"].strip_prefix('~') {
        Some(pattern) => regex::Regex::new(&format!("(?i){pattern}")).unwrap().is_match(&value.to_string()),
        None => value.as_f64().is_some_and(|value| {
            (value - row["expected"].parse::<f64>().unwrap()).abs() <= row["tolerance"].parse().unwrap()
        }),
    }
}

fn check(table: &str) {
    let fault = |row: &Row| {
        let ran = treelab(&format!("{} --format json", row["args"]));
        let value = if row["field"] == "refusal" {
            assert_eq!(ran.status, 2, "{}", row["args"]);
            ran.err.into()
        } else {
            row["field"].split('.').fold(ran.json(), |value, name| value[name].clone())
        };
        (!holds(row, &value)).then(|| format!("{}: {} is {value}, not {}", row["args"], row["field"], row["expected"]))
    };
    assert_eq!(rows(table).par_iter().filter_map(fault).collect::<Vec<_>>(), Vec::<String>::new());
}

#[test]
fn schemes() {
    check("schemes");
}

#[test]
fn coefficients() {
    check("coefficients");
}

#[test]
fn contracts() {
    check("contracts");
}

#[test]
fn faults() {
    check("faults");
}

#[test]
fn edges() {
    check("edges");
}

#[test]
fn problems() {
    check("problems");
}

#[test]
fn lattices() {
    check("lattices");
}

#[test]
fn several_assets() {
    check("multi");
}

#[test]
fn budget() {
    check("budget");
}

#[test]
fn references() {
    check("references");
}

#[test]
fn reproduce_recomputes_every_published_figure() {
    let (figures, expected) = (treelab("reproduce --format json").json(), rows("published"));
    assert_eq!(figures.as_array().unwrap().len(), expected.len());
    for (figure, row) in figures.as_array().unwrap().iter().zip(&expected) {
        assert!(holds(row, &figure["computed"]), "{figure} is not {}", row["expected"]);
        assert_eq!(figure["verdict"], row["verdict"], "{figure}");
    }
}

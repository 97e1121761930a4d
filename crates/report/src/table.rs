//! Rows of values, written as aligned text, CSV, JSON or LaTeX. Text in a cell stays text in each.

use rayon::prelude::*;
use serde::Serialize;
use serde_json::{Map, Value};
use treelab_engine::text::{exact, rounded, significant};
use treelab_session::clean;
use unicode_width::UnicodeWidthStr;

pub struct Table {
    pub columns: Vec<String>,
    pub rows: Vec<Vec<Value>>,
}

/// A result's fields by name, in their order.
pub fn fields(result: &impl Serialize) -> Map<String, Value> {
    match serde_json::to_value(result) {
        Ok(Value::Object(fields)) => fields,
        _ => unreachable!("a result is a struct of numbers, text and lists"),
    }
}

/// Text that a spreadsheet would run gets a leading apostrophe. A signed number is left as it is.
pub fn defused(text: &str) -> String {
    let text = clean(text);
    let is_number = text.trim().trim_end_matches('%').replace(',', ".").parse::<f64>().is_ok_and(f64::is_finite);
    if text.trim_start().starts_with(['=', '+', '-', '@']) && !is_number { format!("'{text}") } else { text }
}

/// A value as people read it.
pub fn readable(value: &Value) -> String {
    match value {
        Value::Null => "-".into(),
        Value::Bool(yes) => if *yes { "yes" } else { "no" }.into(),
        Value::String(text) => clean(text),
        Value::Number(number) if number.is_f64() => significant(number.as_f64().unwrap_or_default(), 10),
        Value::Array(items) => items
            .iter()
            .map(readable)
            .collect::<Vec<_>>()
            .join(if items.iter().all(Value::is_number) { " " } else { "; " }),
        other => other.to_string(),
    }
}

/// A value as a CSV cell, at full precision.
pub fn csv_cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => defused(text),
        Value::Number(number) if number.is_f64() => exact(number.as_f64().unwrap_or_default()),
        Value::Array(items) => items.iter().map(csv_cell).collect::<Vec<_>>().join("; "),
        other => other.to_string(),
    }
}

impl Table {
    pub fn new(columns: &[&str], rows: impl IntoIterator<Item = Value>) -> Self {
        let cells = |row| if let Value::Array(cells) = row { cells } else { vec![row] };
        Self {
            columns: columns.iter().map(|name| (*name).into()).collect(),
            rows: rows.into_iter().map(cells).collect(),
        }
    }

    /// A row for each struct, with a column for each of its fields.
    pub fn of<Row: Serialize + Sync>(rows: &[Row]) -> Self {
        let columns =
            rows.first().map(|row| fields(row).into_iter().map(|(name, _)| name).collect()).unwrap_or_default();
        let cells = |row: &Row| fields(row).into_iter().map(|(_, cell)| cell).collect();
        Self { columns, rows: rows.par_iter().with_min_len(256).map(cells).collect() }
    }

    pub fn rounded(mut self, digits: usize) -> Self {
        for cell in self.rows.iter_mut().flatten().filter(|cell| cell.is_f64()) {
            *cell = cell.as_f64().map(|value| rounded(value, digits)).into();
        }
        self
    }

    fn is_text(&self, column: usize) -> bool {
        self.rows.iter().all(|row| !row[column].is_number())
    }

    pub fn text(&self) -> String {
        let body = self.rows.iter().map(|row| row.iter().map(readable).collect());
        let lines: Vec<Vec<String>> = std::iter::once(self.columns.clone()).chain(body).collect();
        let shape = |at: usize| (lines.iter().map(|line| line[at].width()).max().unwrap_or(0), self.is_text(at));
        let shapes: Vec<_> = (0..self.columns.len()).map(shape).collect();
        let padded = |(cell, (width, left)): (&String, &(usize, bool))| {
            let space = " ".repeat(width - cell.width());
            if *left { format!("{cell}{space}  ") } else { format!("{space}{cell}  ") }
        };
        lines
            .iter()
            .map(|line| line.iter().zip(&shapes).map(padded).collect::<String>().trim_end().to_owned() + "\n")
            .collect()
    }

    pub fn csv(&self) -> String {
        let mut writer = csv::Writer::from_writer(Vec::new());
        // Writing numbers in full takes as long as pricing a small tree.
        let body: Vec<Vec<String>> =
            self.rows.par_iter().with_min_len(256).map(|row| row.iter().map(csv_cell).collect()).collect();
        let written = std::iter::once(self.columns.clone())
            .chain(body)
            .try_for_each(|record: Vec<String>| writer.write_record(record));
        written.expect("every row has one cell per column");
        String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into()
    }

    /// A list of one object per row.
    pub fn json(&self) -> String {
        let object = |row: &Vec<Value>| Value::Object(self.columns.iter().cloned().zip(row.iter().cloned()).collect());
        format!("{:#}\n", Value::Array(self.rows.iter().map(object).collect()))
    }

    /// Writes the table for print, without the columns that are empty throughout.
    pub fn latex(&self) -> String {
        let used: Vec<usize> =
            (0..self.columns.len()).filter(|at| self.rows.iter().any(|row| !row[*at].is_null())).collect();
        let line =
            |row: &[Value]| used.iter().map(|at| latex_cell(&row[*at])).collect::<Vec<_>>().join(" & ") + " \\\\\n";
        let alignment: String = used.iter().map(|at| if self.is_text(*at) { 'l' } else { 'r' }).collect();
        let head = line(&self.columns.iter().map(|name| name.replace('_', " ").into()).collect::<Vec<Value>>());
        let body: String = self.rows.iter().map(|row| line(row)).collect();
        format!("\\begin{{tabular}}{{{alignment}}}\n\\hline\n{head}\\hline\n{body}\\hline\n\\end{{tabular}}\n")
    }
}

fn latex_cell(value: &Value) -> String {
    let escape = |c: char| match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' | '~' | '^' | '<' | '>' | '[' => format!("\\texttt{{\\symbol{{{}}}}}", c as u32),
        other => other.into(),
    };
    match value.as_f64().filter(|_| value.is_f64()) {
        Some(number) if number == 0.0 || (1e-3..1e9).contains(&number.abs()) => format!("${number:.6}$"),
        Some(number) => format!("${}}}$", format!("{number:.2e}").replace('e', " \\times 10^{")),
        None if value.is_null() => "--".into(),
        None => readable(value).chars().map(escape).collect(),
    }
}

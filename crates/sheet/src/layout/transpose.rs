//! Rows that have their labels on the left, turned into a table with a case for each of their columns.

use crate::cells::cell::{Row, column_letters};
use crate::headings::heading;
use crate::layout::labelled::LabelledValue;

/// A row, with the inputs that it has.
pub struct Line {
    pub row: Row,
    pub inputs: Vec<LabelledValue>,
}

impl Line {
    /// Returns the positions of the values that follow its one label.
    pub fn value_places(&self) -> Vec<usize> {
        let [LabelledValue { column, at: Some(first), .. }] = &self.inputs[..] else { return Vec::new() };
        self.row.filled().filter(|(at, cell)| at >= first && column.fits(cell)).map(|(at, _)| at).collect()
    }
}

/// Counts the lines before a label comes again, as it does where one problem follows another.
pub fn first_set(lines: &[Line]) -> usize {
    let mut seen: Vec<&str> = Vec::new();
    for (at, line) in lines.iter().enumerate() {
        let labels = line.inputs.iter().map(|input| input.column.heading.as_str());
        if labels.clone().any(|label| seen.contains(&label)) {
            // The next problem's title and name go with it.
            let last_input = lines[..at].iter().rposition(|line| !line.inputs.is_empty()).unwrap_or(0);
            return (last_input + 1..=at).rfind(|start| lines[*start].row.follows_gap).unwrap_or(last_input + 1);
        }
        seen.extend(labels);
    }
    lines.len()
}

pub struct Transposed {
    pub heading_rows: Vec<Row>,
    /// The cases, each with the letters of its column.
    pub cases: Vec<(String, Row)>,
    /// The letters of the columns that hold neither labels, units nor cases.
    pub passed_over: Vec<String>,
}

/// Some of the lines must have inputs.
pub fn transposed(lines: &[Line]) -> Transposed {
    let mut places: Vec<usize> = lines.iter().flat_map(Line::value_places).collect();
    places.sort_unstable();
    places.dedup();
    let first = places.first().copied().unwrap_or(1);
    // Inputs that share a row or a cell get a row each.
    let spread = |line: &Line| match &line.inputs[..] {
        [] | [LabelledValue { at: Some(_), .. }] => vec![line.row.clone()],
        inputs => {
            let own = |input: &LabelledValue| {
                let mut cells = vec![String::new(); first + 1];
                cells[0].clone_from(&input.column.heading);
                cells[first].clone_from(&input.value);
                Row { cells, ..Row::default() }
            };
            inputs.iter().map(own).collect()
        }
    };
    let rows: Vec<Row> = lines.iter().flat_map(spread).collect();
    let line = lines.first().map_or(0, |line| line.row.line);
    let column =
        |at: usize| Row { line, cells: rows.iter().map(|row| row.cell(at).to_owned()).collect(), ..Row::default() };
    let mut transposed = Transposed { heading_rows: Vec::new(), cases: Vec::new(), passed_over: Vec::new() };
    for at in 0..rows.iter().map(|row| row.cells.len()).max().unwrap_or(0) {
        let mut row = column(at);
        if at == first || places.binary_search(&at).is_ok() {
            transposed.cases.push((column_letters(at), row));
        } else if row.filled().next().is_none() {
            continue;
        } else if at < first && transposed.heading_rows.len() < 3 {
            transposed.heading_rows.push(row);
        } else if row.filled().any(|(_, cell)| heading::is_unit(cell)) && transposed.heading_rows.len() < 4 {
            row.cells.iter_mut().filter(|cell| !heading::is_unit(cell)).for_each(String::clear);
            transposed.heading_rows.push(row);
        } else {
            transposed.passed_over.push(column_letters(at));
        }
    }
    transposed
}

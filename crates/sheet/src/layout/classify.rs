//! What each row of a sheet is: a header, a case, an input for the cases below, or text. Every row that is not a case is reported.

use crate::Options;
use crate::cells::cell::{self, Row, listed, shortened};
use crate::cells::symbol::Symbol;
use crate::headings::column::Column;
use crate::headings::heading::{self, Confidence, Role};
use crate::headings::units::{self, Percentages};
use crate::layout::date_in_title::DateInTitle;
use crate::layout::labelled::{self, Context, LabelledValue, Title};
use crate::layout::table::{self, Table};
use crate::layout::transpose::{self, Line};
use crate::options::ColumnOverride;
use std::collections::VecDeque;
use std::sync::Arc;
use treelab_engine::refusal::Refusal;
use treelab_session::parameters::Parameter;

/// At most this many rows, of this many bytes, are looked ahead at.
const AHEAD: usize = 200;
const AHEAD_WEIGHT: usize = 32 << 20;
const MOST_HEADING_ROWS: usize = 3;

pub struct Case {
    pub row: Row,
    /// The letters of the case's column, where the cases stand side by side.
    pub column: Option<String>,
    pub table: Arc<Table>,
    pub context: Arc<Context>,
}

impl Case {
    pub fn place(&self) -> String {
        let column = self.column.as_ref().map(|letters| format!(", column {letters}"));
        format!("line {}{}", self.row.line, column.unwrap_or_default())
    }
}

pub enum Item {
    Table(Arc<Table>),
    Case(Case),
    LabelledValue(LabelledValue),
    /// A labelled value that no table follows.
    Trailing(LabelledValue),
    PassedOver(String),
}

pub struct Layout<'a, Rows> {
    rows: Rows,
    options: &'a Options,
    ahead: VecDeque<Row>,
    ahead_weight: usize,
    ready: VecDeque<Item>,
    table: Option<Arc<Table>>,
    context: Arc<Context>,
    /// The last line that was passed over.
    above: String,
    /// Whether a case has come since the last title.
    has_titled_cases: bool,
}

impl<Rows: Iterator<Item = Result<Row, Refusal>>> Iterator for Layout<'_, Rows> {
    type Item = Result<Item, Refusal>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.ready.is_empty() {
            match self.look_ahead() {
                Ok(()) if self.ahead.is_empty() => return None,
                looked => {
                    if let Err(why) = looked.and_then(|()| self.advance()) {
                        return Some(Err(why));
                    }
                }
            }
        }
        self.ready.pop_front().map(Ok)
    }
}

impl<'a, Rows: Iterator<Item = Result<Row, Refusal>>> Layout<'a, Rows> {
    pub fn new(rows: Rows, options: &'a Options, context: Context) -> Self {
        Self {
            rows,
            options,
            ahead: VecDeque::new(),
            ahead_weight: 0,
            ready: VecDeque::new(),
            table: None,
            context: context.into(),
            above: String::new(),
            has_titled_cases: false,
        }
    }

    fn look_ahead(&mut self) -> Result<(), Refusal> {
        while self.ahead.len() < AHEAD && self.ahead_weight < AHEAD_WEIGHT {
            let Some(row) = self.rows.next().transpose()? else { break };
            self.ahead_weight += row.weight();
            self.ahead.push_back(row);
        }
        Ok(())
    }

    fn take(&mut self) -> Row {
        let row = self.ahead.pop_front().unwrap_or_default();
        self.ahead_weight -= row.weight();
        row
    }

    /// Deals with the next row, and with those that belong to it.
    fn advance(&mut self) -> Result<(), Refusal> {
        match self.table.clone() {
            Some(table) if self.continues_table(&table, &self.ahead[0]) => self.take_case(&table),
            Some(table) if table.is_headed_by(&self.ahead[0]) => {
                let line = self.take().line;
                self.ready.push_back(Item::PassedOver(format!("line {line} repeats the headings")));
            }
            None if self.starts_headless(&self.ahead[0]) => self.start_table(0)?,
            _ if self.heading_rows_at(0) > 0 => self.start_table(self.heading_rows_at(0))?,
            Some(table) if self.inputs_at(0).is_empty() => {
                if self.is_text(&table, &self.ahead[0]) {
                    let row = self.take();
                    self.pass_over(&row)?;
                } else {
                    self.take_case(&table);
                }
            }
            _ => self.take_block()?,
        }
        Ok(())
    }

    fn inputs_at(&self, at: usize) -> Vec<LabelledValue> {
        self.ahead.get(at).map(|row| labelled::in_row(row, self.options)).unwrap_or_default()
    }

    fn continues_table(&self, table: &Table, row: &Row) -> bool {
        // A label in a column of names is a case's name, unless the row stands apart.
        let may_be_label = |(at, cell): (usize, &str)| match table.columns.get(at).filter(|column| column.is_read()) {
            Some(column) => !column.fits(cell),
            None => row.follows_gap && row.filled().count() <= table.read().count().max(2),
        };
        let is_input =
            || row.filled().next().is_some_and(may_be_label) && !labelled::in_row(row, self.options).is_empty();
        table.holds(row) && !is_input()
    }

    fn starts_headless(&self, row: &Row) -> bool {
        let fits = |wanted: &ColumnOverride| {
            wanted.position().is_some_and(|at| Column::new("", wanted.meaning).fits(row.cell(at)))
        };
        self.options.overrides.iter().any(fits) && labelled::in_row(row, self.options).is_empty()
    }

    /// Returns how many rows of headings start here.
    fn heading_rows_at(&self, start: usize) -> usize {
        let Some(first) = self.ahead.get(start) else { return 0 };
        let values = first.values();
        let labels = self.inputs_at(start).len();
        let is_name =
            |cell: &str| self.options.meaning(cell).names_a_term() && (labels == 0 || !heading::is_unit(cell));
        let named = first.filled().filter(|(_, cell)| is_name(cell)).count();
        if values > 0 || labels > 0 {
            return usize::from(named >= 2 && named > 2 * values.max(labels));
        }
        let mut rows = vec![first.clone()];
        while let Some(next) = self.ahead.get(start + rows.len()).filter(|_| rows.len() < MOST_HEADING_ROWS) {
            if !table::continues(&rows, next, self.options) {
                break;
            }
            rows.push(next.clone());
        }
        // One name, or names that are unsure, need a value under them.
        let is_title = |row: &Row| first.filled().count() > 1 && row.filled().count() == 1 && row.values() == 0;
        let below = start + rows.len() + usize::from(self.ahead.get(start + rows.len()).is_some_and(is_title));
        let next = self.ahead.get(below).filter(|_| self.inputs_at(below).is_empty());
        let heads = |next: &Row| {
            let is_fitted = |(at, cell): (usize, &str)| {
                let meaning = self.options.at_position(at).unwrap_or_else(|| self.options.meaning(cell));
                let is_sure = meaning.confidence > Confidence::Guessed && !matches!(meaning.role, Role::Quote(_));
                let is_as_wide = first.filled().count() > 1 || (next.cells.len() == 1 && is_sure);
                is_as_wide && (Column::new(cell, meaning).fits(next.cell(at)) || Symbol::parse(next.cell(at)).is_some())
            };
            // Headings that mean nothing must not leave their rows to the table above.
            let is_foreign =
                self.table.is_some() && first.follows_gap && first.filled().count() > 2 && next.values() > 1;
            first.filled().any(is_fitted)
                || is_foreign
                || (first.filled().count() == 1 && named == 1 && next.filled().count() == 1 && next.values() == 1)
        };
        if named >= 2 || rows.len() > 1 || next.is_some_and(heads) { rows.len() } else { 0 }
    }

    /// Whether the row is a comment, a title, or a rule between rows.
    fn is_text(&self, table: &Table, row: &Row) -> bool {
        let Some((at, first)) = row.filled().next() else { return true };
        let is_rule = row.filled().all(|(_, cell)| cell.chars().all(|c| "-=_:–—".contains(c)));
        let is_comment =
            first.starts_with("//") || (first.starts_with('#') && !first.ends_with(['!', '?']) && first != "#N/A");
        let stands_alone = row.filled().count() == 1
            && table.columns.len() > 1
            && table.read().any(|(_, column)| column.meaning.names_a_term());
        let column = table.columns.get(at);
        // With flags for all the terms, a name or a word is a whole case.
        let may_be_case = row.cells.len() >= table.columns.len()
            && column.is_some_and(|column| !column.is_read() || column.fits(first))
            && self.options.given.complete(&mut self.options.base.clone()).is_empty();
        is_rule || is_comment || (stands_alone && !may_be_case)
    }

    fn take_case(&mut self, table: &Arc<Table>) {
        let case = Case { row: self.take(), column: None, table: table.clone(), context: self.context.clone() };
        self.ready.push_back(Item::Case(case));
        self.has_titled_cases = true;
    }

    /// Refuses a line such as `Div. yld,3%`, whose label only resembles the yield, since the yield would default to 0.
    fn check_lost_yield(&self, row: &Row) -> Result<(), Refusal> {
        let [(_, label), (_, value)] = row.filled().take(3).collect::<Vec<_>>()[..] else { return Ok(()) };
        let column = Column::new(label, self.options.meaning(label));
        let has_income = [Parameter::YIELD, Parameter::DIVIDEND].into_iter().any(|parameter| {
            self.options.given.has(parameter)
                || self.context.inputs.iter().any(|input| input.column.role().gives(parameter))
        });
        let is_zero = cell::bare_number(value.trim_end_matches('%')) == Some(0.0);
        if self.table.is_none()
            && column.role().gives(Parameter::YIELD)
            && column.fits(value)
            && !is_zero
            && !has_income
            && !label.starts_with('#')
        {
            return Err(Refusal::new(
                format!("line {}: {} may or may not give the yield", row.line, column.name()),
                format!("give {} or {}", column.flag("yield"), column.flag("none")),
            ));
        }
        Ok(())
    }

    fn infer_unit(&self, input: &mut LabelledValue, beside: Percentages) -> Result<(), Refusal> {
        if self.options.wants_quotes && input.column.role().gives(Parameter::VOL) {
            return Ok(());
        }
        units::infer(&mut input.column, &[&input.value], beside).map_err(|why| why.at(format!("line {}", input.line)))
    }

    fn pass_over(&mut self, row: &Row) -> Result<(), Refusal> {
        self.check_lost_yield(row)?;
        self.above = row.text();
        if let Some(title) = Title::of_line(row).filter(|_| !self.options.ignores_titles) {
            Arc::make_mut(&mut self.context).add_title(title, std::mem::take(&mut self.has_titled_cases));
        }
        match DateInTitle::of(row).filter(|_| !self.options.ignores_titles) {
            Some(DateInTitle::Valuation(input)) => {
                self.add_input(*input);
                return Ok(());
            }
            Some(DateInTitle::Unexplained) => Arc::make_mut(&mut self.context).dated_line = Some(row.line),
            None => {}
        }
        let what = if row.values() > 0 { "has numbers under no heading" } else { "is not a case" };
        self.ready.push_back(Item::PassedOver(format!(
            "line {} {what}, and is passed over: {}",
            row.line,
            shortened(&self.above)
        )));
        Ok(())
    }

    fn new_table(&self, heading_rows: Vec<Row>, sample: &[&Row]) -> Result<Arc<Table>, Refusal> {
        Table::new(heading_rows, sample, &self.above, &self.context, self.options).map(Arc::new)
    }

    fn start_table(&mut self, heading_rows: usize) -> Result<(), Refusal> {
        let heading_rows: Vec<Row> = (0..heading_rows).map(|_| self.take()).collect();
        let table = self.new_table(heading_rows, &self.ahead.iter().collect::<Vec<_>>())?;
        if self.gives_inputs(&table) {
            let row = self.take();
            for (at, column) in table.read().filter(|(at, _)| !row.cell(*at).is_empty()) {
                self.add_input(LabelledValue {
                    line: row.line,
                    column: column.clone(),
                    value: row.cell(at).into(),
                    at: Some(at),
                });
            }
            return Ok(());
        }
        self.ready.push_back(Item::Table(table.clone()));
        self.table = Some(table);
        Ok(())
    }

    /// Whether the table has one row, and the next table has none of its terms.
    fn gives_inputs(&self, table: &Table) -> bool {
        if !self.ahead.front().is_some_and(|row| table.holds(row)) {
            return false;
        }
        let is_no_case = |at: &usize| self.ahead[*at].values() == 0 && !table.holds(&self.ahead[*at]);
        let mut between = (1..self.ahead.len().min(4)).take_while(is_no_case);
        let Some(next) = between.find(|at| self.heading_rows_at(*at) > 0) else { return false };
        let is_own =
            |(_, cell): (usize, &str)| table.read().any(|(_, column)| column.role() == self.options.meaning(cell).role);
        !self.ahead[next].filled().any(is_own)
    }

    fn add_input(&mut self, input: LabelledValue) {
        Arc::make_mut(&mut self.context).add(input.clone());
        self.ready.push_back(Item::LabelledValue(input));
    }

    /// Takes the rows up to the next table or case as inputs for those, or else as cases with their labels on the left.
    fn take_block(&mut self) -> Result<(), Refusal> {
        let ends_block = |at: &usize| match &self.table {
            Some(table) if self.continues_table(table, &self.ahead[*at]) && self.inputs_at(*at).is_empty() => true,
            None if self.starts_headless(&self.ahead[*at]) => true,
            _ => self.heading_rows_at(*at) > 0,
        };
        let end = (1..self.ahead.len()).find(ends_block);
        let line = |at: usize| Line { row: self.ahead[at].clone(), inputs: self.inputs_at(at) };
        let mut lines: Vec<Line> = (0..end.unwrap_or(self.ahead.len())).map(line).collect();
        let is_wide = lines.iter().filter(|line| line.value_places().len() > 1).count() > 1;
        let inputs = || lines.iter().flat_map(|line| &line.inputs);
        let is_whole = [Parameter::SPOT, Parameter::STRIKE]
            .into_iter()
            .all(|parameter| inputs().any(|input| input.column.role().gives(parameter)));
        let has_terms = inputs().any(|input| input.column.meaning.confidence > Confidence::Likely);
        let beside = inputs().map(|input| Percentages::of(&input.column, &[&input.value])).max().unwrap_or_default();
        let has_cases = is_wide || (end.is_none() && has_terms && (self.table.is_none() || is_whole));
        if has_cases {
            lines.truncate(transpose::first_set(&lines));
        }
        (0..lines.len()).for_each(|_| drop(self.take()));
        if has_cases {
            return self.take_transposed(lines);
        }
        for Line { row, inputs } in lines {
            if inputs.is_empty() {
                self.pass_over(&row)?;
            }
            for mut input in inputs {
                self.infer_unit(&mut input, beside)?;
                if end.is_none() {
                    self.ready.push_back(Item::Trailing(input));
                } else {
                    self.add_input(input);
                }
            }
        }
        Ok(())
    }

    fn take_transposed(&mut self, lines: Vec<Line>) -> Result<(), Refusal> {
        let is_title = |line: &Line| line.inputs.is_empty() && line.row.filled().count() == 1;
        let (titles, lines): (Vec<Line>, Vec<Line>) = lines.into_iter().partition(is_title);
        titles.iter().try_for_each(|title| self.pass_over(&title.row))?;
        self.has_titled_cases = true;
        let transposed = transpose::transposed(&lines);
        let table =
            self.new_table(transposed.heading_rows, &transposed.cases.iter().map(|(_, row)| row).collect::<Vec<_>>())?;
        self.ready.push_back(Item::Table(table.clone()));
        if !transposed.passed_over.is_empty() {
            let columns = listed(&transposed.passed_over);
            self.ready.push_back(Item::PassedOver(format!(
                "line {}: column {columns} holds no case, and is passed over",
                table.line
            )));
        }
        for (letters, row) in transposed.cases {
            self.ready.push_back(Item::Case(Case {
                row,
                column: Some(letters),
                table: table.clone(),
                context: self.context.clone(),
            }));
        }
        Ok(())
    }
}

//! The unit of a column's bare numbers, where its heading states none. A unit belongs to the whole column: the cells
//! show which it is, or the column is refused.

use crate::cells::cell::bare_number;
use crate::headings::column::Column;
use crate::headings::heading::{Confidence, Scale};
use treelab_engine::refusal::Refusal;
use treelab_engine::text::exact;
use treelab_session::TimeUnit;
use treelab_session::parameters::Parameter;

/// A bare maturity from here on may well count days.
const MANY_YEARS: f64 = 21.0;
const MOST_YEARS: f64 = 100.0;
/// Spreadsheets store the dates since 1982 as numbers from here on, and Unix times are larger still.
const SERIAL_DATES: f64 = 30_000.0;
/// A unit is taken if this many cells show it for each cell that shows the other.
const MAJORITY: usize = 9;

/// The sizes at which a bare number shows its unit.
struct Thresholds {
    /// A number below this is a decimal.
    decimal: f64,
    /// A number from here on is a percentage.
    percent: f64,
    /// A number from here on cannot be in a column of decimals.
    largest_decimal: f64,
    /// A number below this would be a suspiciously small percentage.
    smallest_percent: f64,
}

/// Where a table has bare numbers that can only be percentages.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Percentages {
    #[default]
    Nowhere,
    /// A rate of 0.25 is then no longer plainly 25%.
    Somewhere,
    /// No heading says so. A yield of 0.08 is then no longer plainly 8%.
    InTheRate,
}

impl Percentages {
    pub fn of(column: &Column, cells: &[&str]) -> Self {
        let Some(limits) = thresholds(column, Self::Nowhere) else { return Self::Nowhere };
        let sizes = sizes(cells);
        let are_large = 2 * sizes.iter().filter(|size| **size >= limits.percent).count() > sizes.len();
        if !are_large || column.meaning.scale == Some(Scale::Decimal) {
            Self::Nowhere
        } else if column.role().gives(Parameter::RATE) && has_no_unit(column) {
            Self::InTheRate
        } else {
            Self::Somewhere
        }
    }
}

fn thresholds(column: &Column, beside: Percentages) -> Option<Thresholds> {
    let beside_percentages = beside > Percentages::Nowhere;
    let rate = |largest_decimal: f64| Thresholds {
        decimal: if beside_percentages { 0.1 } else { largest_decimal },
        percent: 1.0,
        largest_decimal,
        smallest_percent: if beside_percentages { 0.0 } else { 0.1 },
    };
    match column.role().parameter()? {
        Parameter::VOL => Some(Thresholds {
            // Under the parameter's own name, a number is written as it is after the flag.
            decimal: if column.meaning.confidence == Confidence::Exact { 3.0 } else { 1.0 },
            percent: 5.0,
            largest_decimal: 10.0,
            smallest_percent: 1.0,
        }),
        Parameter::RATE => Some(rate(0.5)),
        Parameter::YIELD if beside == Percentages::InTheRate => {
            Some(Thresholds { decimal: 0.0, smallest_percent: 0.0, ..rate(0.3) })
        }
        Parameter::YIELD => Some(Thresholds { smallest_percent: 0.0, ..rate(0.3) }),
        _ => None,
    }
}

fn ambiguous(column: &Column, value: f64) -> Refusal {
    let name = column.role().name();
    if column.role().gives(Parameter::MATURITY) && value >= SERIAL_DATES {
        let cause =
            format!("{} has {}, which looks like a date that is stored as a number", column.name(), exact(value));
        return Refusal::new(cause, "write it like 2028-03-17, or give the cells a date format");
    }
    let (units, flags) = if column.role().gives(Parameter::MATURITY) {
        ("years or days", ["days".into(), "years".into()])
    } else {
        ("a percentage or a decimal", [format!("{name}%"), format!("{name}-decimal")])
    };
    Refusal::new(
        format!("{} has {}, which may be {units}", column.name(), exact(value)),
        format!("give {} or {}", column.flag(&flags[0]), column.flag(&flags[1])),
    )
}

/// Whether the column's numbers are bare, or at most said to be per year.
fn has_no_unit(column: &Column) -> bool {
    match column.meaning.scale {
        Some(Scale::TimeUnit(_)) => !column.role().gives(Parameter::MATURITY),
        scale => scale.is_none(),
    }
}

fn sizes(cells: &[&str]) -> Vec<f64> {
    cells.iter().filter_map(|cell| bare_number(cell)).map(f64::abs).filter(|size| *size > 0.0).collect()
}

/// Sets the column's unit from a sample of its cells.
pub fn infer(column: &mut Column, cells: &[&str], beside: Percentages) -> Result<(), Refusal> {
    let sizes = sizes(cells);
    let Some(largest) = sizes.iter().copied().reduce(f64::max) else { return Ok(()) };
    if column.role().gives(Parameter::MATURITY) && has_no_unit(column) && largest >= MANY_YEARS {
        // A column such as 0.5, 1, 30 is in years, since days would be all whole or all fractional.
        let has_part_of_a_year = sizes.iter().any(|size| *size < 3.0 && size.fract() != 0.0);
        if !has_part_of_a_year || largest > MOST_YEARS || largest.fract() != 0.0 {
            return Err(ambiguous(column, largest));
        }
        column.meaning.scale = Some(Scale::TimeUnit(TimeUnit::Years));
        column.is_unit_inferred = true;
    }
    let Some(limits) = thresholds(column, beside) else { return Ok(()) };
    if !has_no_unit(column) {
        let is_from_heading =
            column.meaning.scale == Some(Scale::Percent) && column.meaning.confidence < Confidence::Explicit;
        return if is_from_heading && largest < limits.smallest_percent {
            Err(ambiguous(column, largest))
        } else {
            Ok(())
        };
    }
    let decimals = sizes.iter().filter(|size| **size < limits.decimal).count();
    let percentages = sizes.iter().filter(|size| **size >= limits.percent).count();
    if percentages > 0 && percentages >= MAJORITY * decimals {
        column.meaning.scale = Some(Scale::Percent);
        column.is_unit_inferred = true;
        column.remark = Some(format!("has numbers such as {}, so it is in percent", exact(largest)));
    } else if decimals == 0 || decimals < MAJORITY * percentages {
        return Err(ambiguous(column, largest));
    }
    Ok(())
}

/// Refuses a cell that does not suit the unit which the column's first rows showed.
pub fn check(column: &Column, cell: &str) -> Result<(), Refusal> {
    let plausible = match thresholds(column, Percentages::Somewhere) {
        _ if !has_no_unit(column) && !column.is_unit_inferred => return Ok(()),
        Some(limits) if column.is_unit_inferred => limits.smallest_percent..f64::INFINITY,
        Some(limits) => 0.0..limits.largest_decimal,
        None if !column.role().gives(Parameter::MATURITY) => return Ok(()),
        None if column.is_unit_inferred => 0.0..MOST_YEARS.next_up(),
        None => 0.0..MANY_YEARS,
    };
    match bare_number(cell) {
        Some(value) if value != 0.0 && !plausible.contains(&value.abs()) => Err(ambiguous(column, value)),
        _ => Ok(()),
    }
}

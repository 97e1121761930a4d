//! Headings whose meaning depends on the columns beside them.

use crate::cells::cell::bare_number;
use crate::headings::column::Column;
use crate::headings::heading::{Confidence, Meaning, Quote, Role};
use treelab_engine::refusal::Refusal;
use treelab_engine::text::canonical;
use treelab_session::dates::{ParsedDate, TimeOfDay};
use treelab_session::parameters::{Parameter, Unit};

const VOLUME_WORDS: [&str; 6] = ["volume", "qty", "quantity", "contracts", "lots", "size"];
const POSITION_WORDS: [&str; 6] = ["qty", "quantity", "position", "notional", "counterparty", "book"];
/// A price column that is this many times another quote of the same option is an amount traded.
const TURNOVER_RATIO: f64 = 1.9;

/// Whether the cell could count contracts, as 310, 12.0, 1,250 and 1.2K do.
fn is_count(cell: &str) -> bool {
    let digits = cell.trim_end_matches(".0").trim_end_matches(".00");
    let groups_of_three = digits.split([',', ' ', '\'']).skip(1).all(|group| group.len() == 3);
    let is_whole = digits.chars().all(|c| c.is_ascii_digit() || ", '".contains(c)) && groups_of_three;
    (is_whole && !digits.starts_with("0,")) || cell.ends_with(['K', 'k', 'M'])
}

/// Leaves a column Vol unread if it holds trading volumes, and refuses one that could hold either those or volatilities.
/// Returns whether the table has volumes under any heading.
pub fn find_volumes(columns: &mut [Column], samples: &[Vec<&str>], needs_vol: bool) -> Result<bool, Refusal> {
    let may_be_volume = |at: usize| {
        let column = &columns[at];
        column.role().gives(Parameter::VOL)
            && column.meaning.confidence < Confidence::Explicit
            && column.meaning.scale.is_none()
            && column.has_word(&["vol"])
            && !column.has_word(&["implied", "impl", "imp", "historical", "hist", "realized", "realised", "annual"])
            && samples[at].iter().all(|cell| is_count(cell))
    };
    let has_volume_heading = columns.iter().any(|column| column.has_word(&["volume"]));
    let candidates: Vec<usize> = (0..columns.len()).filter(|at| !has_volume_heading && may_be_volume(*at)).collect();
    let is_open_interest = |column: &Column| {
        column.has_word(&["oi", "openinterest", "openint"])
            || (column.has_word(&["open"]) && column.has_word(&["int", "interest"]))
    };
    let has_open_interest = columns.iter().any(is_open_interest);
    let has_other_vol = columns.iter().filter(|column| column.role().gives(Parameter::VOL)).count() > candidates.len();
    let is_chain =
        columns.iter().any(|column| matches!(column.role(), Role::Quote(Quote::Bid | Quote::Ask | Quote::Last)));
    let are_volumes = has_open_interest || (is_chain && (has_other_vol || !needs_vol));
    for at in &candidates {
        let column = &mut columns[*at];
        if are_volumes {
            column.leave_unread(Some("has whole numbers beside quotes or open interest, so it holds volumes".into()));
        } else if is_chain && !samples[*at].is_empty() {
            return Err(Refusal::new(
                format!(
                    "column {} has whole numbers beside quotes, which may be volumes or volatilities",
                    column.name()
                ),
                format!("give {} for volatilities, or {} for volumes", column.flag("vol%"), column.flag("none")),
            ));
        }
    }
    Ok((are_volumes && !candidates.is_empty()) || columns.iter().any(|column| column.has_word(&VOLUME_WORDS)))
}

/// Leaves unread the columns of a table with volumes that hold a price times a volume. `cell` gives a sampled cell by
/// its row and column.
pub fn find_turnover<'a>(columns: &mut [Column], rows: usize, cell: impl Fn(usize, usize) -> &'a str) {
    let quotes: Vec<usize> =
        (0..columns.len()).filter(|at| matches!(columns[*at].role(), Role::Quote(_))).take(40).collect();
    for at in quotes.iter().copied() {
        let column = &columns[at];
        if column.role() != Role::Quote(Quote::Price) || column.meaning.confidence == Confidence::Explicit {
            continue;
        }
        let is_far_above = |row: usize| {
            let others =
                quotes.iter().filter(|other| **other != at && columns[**other].meaning.side == column.meaning.side);
            let highest = others
                .filter_map(|other| bare_number(cell(row, *other)))
                .filter(|quote| *quote > 0.0)
                .reduce(f64::max)?;
            Some(bare_number(cell(row, at)).filter(|own| *own > 0.0)? > TURNOVER_RATIO * highest)
        };
        let verdicts: Vec<bool> = (0..rows).filter_map(is_far_above).collect();
        if column.has_word(&["value"]) || 2 * verdicts.iter().filter(|is_above| **is_above).count() > verdicts.len() {
            columns[at]
                .leave_unread(Some("stands beside volumes and holds amounts, so it is not the option's price".into()));
        }
    }
}

/// Joins a column of times of day to the dates on its left, and reads a Time of timestamps beside an expiry as the
/// valuation date.
pub fn find_times(columns: &mut [Column], samples: &[Vec<&str>]) {
    let expiries = columns
        .iter()
        .filter(|column| column.role().gives(Parameter::MATURITY) || column.role() == Role::Symbol)
        .count();
    for (at, cells) in samples.iter().enumerate() {
        if cells.is_empty() || columns[at].meaning.confidence >= Confidence::Exact {
            continue;
        }
        let follows_dates = at > 0 && matches!(columns[at - 1].role().unit(), Unit::Date | Unit::Time);
        if follows_dates && cells.iter().all(|cell| TimeOfDay::parse(cell).is_some()) {
            columns[at - 1].time_column = Some(at);
            columns[at].unconfirmed = None;
            columns[at].remark = Some(format!("gives the time of day for {}", columns[at - 1].name()));
        } else if expiries > 1
            && canonical(&columns[at].heading) == "time"
            && cells.iter().all(|cell| ParsedDate::parse(cell).is_some())
        {
            columns[at].meaning = Meaning {
                role: Role::of(Parameter::VALUATION_DATE),
                confidence: Confidence::Likely,
                ..Meaning::UNREAD
            };
        }
    }
}

/// Leaves unread the trade dates of a list of positions, which say when each was opened and not when it is valued.
pub fn doubt_trade_dates(columns: &mut [Column]) {
    let has = |words: &[&str]| columns.iter().any(|column| column.has_word(words));
    if !has(&POSITION_WORDS) || has(&["bid", "ask", "oi", "volume", "close", "settle"]) {
        return;
    }
    let is_trade_date = |column: &&mut Column| {
        column.role().gives(Parameter::VALUATION_DATE)
            && column.meaning.confidence == Confidence::Likely
            && column.has_word(&["trade"])
    };
    for column in columns.iter_mut().filter(is_trade_date) {
        column.has_past_dates = true;
        column.leave_unread(None);
    }
}

/// Reads rf as the foreign rate beside a second rate, and doubts a lone u, d or dividend date.
pub fn pair_symbols(columns: &mut [Column]) {
    let count = |parameter: Parameter| columns.iter().filter(|column| column.role().gives(parameter)).count();
    let has_two_rates = count(Parameter::RATE) > 1;
    let has_moves = count(Parameter::UP) > 0 && count(Parameter::DOWN) > 0;
    let has_yield = count(Parameter::YIELD) > 0;
    let has_dividend = count(Parameter::DIVIDEND) > 0;
    for column in columns.iter_mut().filter(|column| column.meaning.confidence < Confidence::Exact) {
        let name = canonical(&column.heading);
        if has_two_rates
            && !has_yield
            && column.role().gives(Parameter::RATE)
            && (name.starts_with("rf") || name.starts_with("r-f"))
        {
            column.meaning.role = Role::of(Parameter::YIELD);
        } else if !has_moves && name == "d" && column.is_read() {
            column.meaning =
                Meaning { role: Role::of(Parameter::YIELD), confidence: Confidence::Guessed, ..column.meaning };
        } else if (!has_moves && matches!(column.role().parameter(), Some(Parameter::UP | Parameter::DOWN)))
            || (!has_dividend && column.role() == Role::DividendDate)
        {
            column.meaning.confidence = Confidence::Guessed;
        }
    }
}

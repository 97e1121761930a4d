//! Which of a table's columns are read, and as what.

use crate::Options;
use crate::cells::cell::{self, Row};
use crate::cells::vocabulary::Side;
use crate::headings::column::Column;
use crate::headings::heading::{Confidence, Role, Scale};
use crate::headings::{neighbours, sides, units};
use std::cmp::Reverse;
use treelab_engine::refusal::Refusal;
use treelab_engine::text::canonical;
use treelab_session::dates::ParsedDate;
use treelab_session::parameters::{self, Parameter, Unit};
use treelab_session::{Experiment, TimeUnit};

/// These headings name the kind of option, and as often something else.
const EVERYDAY_HEADINGS: [&str; 6] = ["type", "kind", "flag", "option", "style", "contract-type"];

/// What a table's columns give as a whole.
#[derive(Debug)]
pub struct Resolution {
    /// The positions of the columns that are read. Of several that give one term, the first is used and the others must agree.
    pub precedence: Vec<usize>,
    /// Whether several columns give one term.
    pub has_rivals: bool,
    /// The market's prices, with their positions, where no vol is solved for. They serve only as a check on ours.
    pub market: Vec<(usize, Column)>,
    /// The sides that each row has an option for. The list is empty if the columns are not by side.
    pub sides: Vec<Side>,
}

/// `above` is the line over the headings, and `inputs` has the targets of the labelled values there.
pub fn resolve(
    columns: &mut [Column],
    sample: &[&Row],
    above: &str,
    inputs: &[Role],
    options: &Options,
) -> Result<Resolution, Refusal> {
    let cells_at = |at: usize| {
        sample.iter().map(move |row| row.cell(at)).filter(|cell| !cell::is_dash(cell) && !cell::is_error(cell))
    };
    let samples: Vec<Vec<&str>> = (0..columns.len()).map(|at| cells_at(at).collect()).collect();
    columns.iter_mut().zip(&samples).for_each(|(column, cells)| column.confirm(cells));
    refuse_row_numbers(columns, &samples)?;
    neighbours::find_times(columns, &samples);
    neighbours::doubt_trade_dates(columns);
    if neighbours::find_volumes(columns, &samples, !options.wants_quotes)? {
        neighbours::find_turnover(columns, sample.len(), |row, at| sample[row].cell(at));
    }
    sides::assign(columns, sample, above, options.wants_quotes);
    let mut market = Vec::new();
    for (at, column) in columns.iter_mut().enumerate() {
        if options.wants_quotes && column.role().gives(Parameter::VOL) {
            column.leave_unread(None);
        } else if !options.wants_quotes && matches!(column.role(), Role::Quote(_)) {
            market.extend((column.meaning.confidence > Confidence::Guessed).then(|| (at, column.clone())));
            column.leave_unread(None);
        }
    }
    neighbours::pair_symbols(columns);
    refuse_lost_terms(columns, &samples, inputs, options)?;
    weigh_guesses(columns, inputs, options);
    let (precedence, has_rivals) = rank(columns, &samples);
    let beside = columns.iter().zip(&samples).map(|(column, cells)| units::Percentages::of(column, cells)).max();
    for at in &precedence {
        units::infer(&mut columns[*at], &samples[*at], beside.unwrap_or_default())?;
    }
    let sides = row_sides(columns, &market, options);
    Ok(Resolution { precedence, has_rivals, market, sides })
}

/// A call's price beside a put's gives two options, and a put's price alone gives a put, unless something else says the payoff.
fn row_sides(columns: &[Column], market: &[(usize, Column)], options: &Options) -> Vec<Side> {
    let read = sides::of(columns.iter());
    let priced = sides::of(market.iter().map(|(_, column)| column));
    let is_stated = |column: &Column| {
        column.names_sides || (column.role().gives(Parameter::PAYOFF) && column.meaning.confidence >= Confidence::Exact)
    };
    match priced[..] {
        _ if columns.iter().any(is_stated) || options.given.has(Parameter::PAYOFF) => read,
        [_, _] => priced,
        [Side::Put] if read.is_empty() => priced,
        _ => read,
    }
}

fn refuse_row_numbers(columns: &[Column], samples: &[Vec<&str>]) -> Result<(), Refusal> {
    let is_n =
        |column: &&Column| column.heading.eq_ignore_ascii_case("n") && column.meaning.confidence == Confidence::Exact;
    let counts = |cells: &[&str]| {
        cells.len() > 1 && cells.iter().zip(1usize..).all(|(cell, number)| *cell == number.to_string())
    };
    match columns.first().filter(is_n) {
        Some(column) if counts(&samples[0]) => Err(Refusal::new(
            format!("column {} counts 1, 2, 3, which may be steps or row numbers", column.name()),
            format!("give {} or {}", column.flag("steps"), column.flag("none")),
        )),
        _ => Ok(()),
    }
}

/// Refuses a column that seems to give a term which has a default, where that default would otherwise be used unnoticed.
fn refuse_lost_terms(
    columns: &[Column],
    samples: &[Vec<&str>],
    inputs: &[Role],
    options: &Options,
) -> Result<(), Refusal> {
    let sure: Vec<Role> =
        columns.iter().filter(|column| column.meaning.confidence > Confidence::Guessed).map(Column::role).collect();
    let is_given = |parameter: Parameter| {
        options.given.has(parameter) || sure.iter().chain(inputs).any(|role| role.gives(parameter))
    };
    let has_income = is_given(Parameter::YIELD) || is_given(Parameter::DIVIDEND);
    let has_side = is_given(Parameter::PAYOFF) || sure.contains(&Role::Symbol) || !sides::of(columns.iter()).is_empty();
    let has_barrier = is_given(Parameter::BARRIER);
    let has_exercise = is_given(Parameter::EXERCISE);
    let is_nothing = |cell: &&str| {
        cell::bare_number(cell.trim_end_matches('%')) == Some(0.0)
            || ["none", "no", "n", "false", "n/a", "na", "nan"].contains(&canonical(cell).as_str())
    };
    for (column, cells) in columns.iter().zip(samples) {
        let guessed = column.role().parameter().filter(|_| column.meaning.confidence == Confidence::Guessed);
        let is_lost = match guessed.or(column.unconfirmed) {
            Some(Parameter::YIELD | Parameter::DIVIDEND) => !has_income,
            Some(Parameter::BARRIER) => !has_barrier,
            Some(Parameter::PAYOFF) => !has_side,
            Some(Parameter::EXERCISE) => !has_exercise,
            _ => false,
        };
        if !is_lost || cells.iter().all(is_nothing) || EVERYDAY_HEADINGS.contains(&canonical(&column.heading).as_str())
        {
            continue;
        }
        let name = column.name();
        return Err(match column.unconfirmed {
            Some(term) => Refusal::new(
                format!("column {name} looks like {term}, but cells such as \"{}\" do not", cell::shortened(cells[0])),
                format!("correct them, or give {}", column.flag("none")),
            ),
            None => Refusal::new(
                format!("column {name} may or may not give the {}", column.role().name()),
                format!("give {} or {}", column.flag(column.role().name()), column.flag("none")),
            ),
        });
    }
    Ok(())
}

fn way_in(column: &Column) -> String {
    format!("{} reads it", column.flag(if column.role() == Role::Futures { "futures" } else { column.role().name() }))
}

/// A heading that only resembles a term is read if the term is required and nothing else could give it.
fn weigh_guesses(columns: &mut [Column], inputs: &[Role], options: &Options) {
    let claims: Vec<Role> =
        columns.iter().filter(|column| column.is_read()).map(|column| column.role().target()).collect();
    let has_moves = claims.contains(&Role::Term(Parameter::UP)) || options.given.has_moves();
    let has_symbol = claims.contains(&Role::Symbol);
    let mut alone = parameters::required(&Experiment::default());
    alone.retain(|parameter| claims.iter().filter(|claim| claim.gives(*parameter)).count() == 1);
    alone.retain(|parameter| match *parameter {
        Parameter::VOL => !(has_moves || options.wants_quotes),
        Parameter::STRIKE | Parameter::MATURITY => !has_symbol,
        _ => true,
    });
    for column in
        columns.iter_mut().filter(|column| column.is_read() && column.meaning.confidence <= Confidence::Likely)
    {
        let role = column.role();
        let is_alone = role.parameter().is_some_and(|parameter| alone.contains(&parameter));
        let is_other_span = role.unit() != Unit::Time
            && matches!(column.meaning.scale, Some(Scale::TimeUnit(span)) if span != TimeUnit::Years);
        let is_not_annual = is_other_span || column.has_word(&["daily", "weekly", "monthly"]);
        let is_needed = column.meaning.confidence == Confidence::Likely || (is_alone && !is_not_annual);
        if role.is_in(&options.given) || inputs.contains(&role.target()) || !is_needed {
            let reason = if is_not_annual { "it may not be annual".into() } else { way_in(column) };
            let remark = format!("looks like {}, but is not read; {reason}", role.name());
            column.leave_unread(Some(remark).filter(|_| !matches!(role, Role::Quote(_) | Role::Symbol)));
        }
    }
}

/// Orders the columns that are read, and leaves unread those that give way to a surer one. Returns the order, and whether
/// several columns still give one term.
fn rank(columns: &mut [Column], samples: &[Vec<&str>]) -> (Vec<usize>, bool) {
    // Among columns that agree, a count says more than a date, a timestamp more than a day, and days more than rounded years.
    let key = |at: &usize| {
        let column = &columns[*at];
        let is_count =
            column.role().unit() == Unit::Time && samples[*at].iter().all(|cell| ParsedDate::parse(cell).is_none());
        let has_times = column.has_times || column.time_column.is_some();
        let words = column.heading.split(|c: char| !c.is_alphanumeric()).filter(|word| word.len() > 1).count();
        let is_days = column.meaning.scale == Some(Scale::TimeUnit(TimeUnit::Days));
        Reverse((column.meaning.confidence, is_count, has_times, words, is_days))
    };
    let mut order: Vec<usize> = (0..columns.len()).filter(|at| columns[*at].is_read()).collect();
    order.sort_by_cached_key(key);
    let mut firsts: Vec<usize> = Vec::new();
    let mut has_rivals = false;
    let terms: Vec<usize> = order.iter().copied().filter(|at| !matches!(columns[*at].role(), Role::Kind(_))).collect();
    for at in terms {
        let column = &columns[at];
        let gives_the_same = |other: &&usize| {
            let other = &columns[**other];
            other.role().target() == column.role().target()
                && other.meaning.side.zip(column.meaning.side).is_none_or(|(a, b)| a == b)
        };
        has_rivals |= column.role() == Role::Symbol;
        let Some(first) = firsts.iter().find(gives_the_same).map(|first| &columns[*first]) else {
            firsts.push(at);
            continue;
        };
        let is_surer = first.meaning.confidence > column.meaning.confidence;
        if is_surer
            && (first.meaning.confidence == Confidence::Explicit || column.meaning.confidence <= Confidence::Likely)
        {
            let remark = format!(
                "looks like {}, which {} gives; {} instead",
                column.role().name(),
                first.name(),
                way_in(column)
            );
            let is_overridden = first.meaning.confidence == Confidence::Explicit;
            columns[at].leave_unread(Some(remark).filter(|_| !is_overridden));
        } else {
            has_rivals = true;
        }
    }
    order.retain(|at| columns[*at].is_read());
    (order, has_rivals)
}

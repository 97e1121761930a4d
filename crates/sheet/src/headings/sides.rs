//! Option chains that have a call and a put side by side on each row.

use crate::cells::cell::{Row, bare_number};
use crate::cells::vocabulary::Side;
use crate::headings::column::Column;
use crate::headings::heading::{Confidence, Quote, Role};
use treelab_engine::text::Word;
use treelab_session::parameters::Parameter;

fn positions(columns: &[Column], role: Role) -> Vec<usize> {
    (0..columns.len()).filter(|at| columns[*at].role() == role).collect()
}

/// Returns the side whose prices a column holds, if they move one way with the strike. Only a put's rise with it.
fn side_by_slope(columns: &[Column], sample: &[&Row], quote: usize) -> Option<Side> {
    let strike = *positions(columns, Role::of(Parameter::STRIKE)).first()?;
    let point =
        |row: &&Row| Some((bare_number(row.cell(strike))?, bare_number(row.cell(quote)).filter(|price| *price > 0.0)?));
    let points: Vec<(f64, f64)> = sample.iter().filter_map(point).collect();
    let slopes = || points.windows(2).map(|pair| (pair[1].0 - pair[0].0) * (pair[1].1 - pair[0].1));
    let rising = slopes().filter(|slope| *slope > 0.0).count();
    let falling = slopes().filter(|slope| *slope < 0.0).count();
    (rising > 3 * falling).then_some(Side::Put).or((falling > 3 * rising).then_some(Side::Call))
}

/// Gives a side to the columns whose headings come twice. `above` is the line over the headings.
pub fn assign(columns: &mut [Column], sample: &[&Row], above: &str, wants_quotes: bool) {
    let quotes = Quote::ALL.iter().map(|quote| Role::Quote(*quote));
    let strikes = positions(columns, Role::of(Parameter::STRIKE));
    let is_paired = |role: Role| {
        let [left, right] = positions(columns, role)[..] else { return false };
        // Where no quote is asked for, two columns Price are a chain only if the strike stands between them.
        let is_placed =
            wants_quotes || !matches!(role, Role::Quote(_)) || strikes.iter().any(|at| (left..right).contains(at));
        let [left, right] = [&columns[left], &columns[right]];
        let is_repeated =
            right.heading.trim_end_matches(".1") == left.heading && left.meaning.confidence != Confidence::Exact;
        (is_repeated && is_placed)
            || role == Role::Symbol
            || (left.meaning.side.is_some() && left.meaning.side != right.meaning.side)
    };
    let vol = Role::of(Parameter::VOL);
    let has_pairs = quotes.clone().any(is_paired) || (!wants_quotes && (is_paired(Role::Symbol) || is_paired(vol)));
    if !has_pairs {
        // One side's vol is no vol for the other's rows.
        let lone = columns.iter_mut().filter(|column| column.meaning.side.is_some() && column.role() == vol);
        lone.filter(|column| column.meaning.confidence < Confidence::Explicit)
            .for_each(|column| column.meaning.confidence = Confidence::Guessed);
        return;
    }
    let words = above.split(|c: char| !c.is_alphabetic()).filter(|word| word.len() > 2);
    let first = columns
        .iter()
        .find_map(|column| column.meaning.side)
        .or_else(|| words.into_iter().find_map(|word| Side::named(&word.to_lowercase())))
        .or_else(|| {
            let mut paired = quotes.clone().filter(|role| is_paired(*role));
            paired.find_map(|role| side_by_slope(columns, sample, *positions(columns, role).first()?))
        })
        .unwrap_or(Side::Call);
    for role in quotes.chain([Role::Symbol, vol, Role::of(Parameter::STRIKE), Role::of(Parameter::MATURITY)]) {
        if let [left, right] = positions(columns, role)[..]
            && (matches!(role, Role::Quote(_) | Role::Symbol)
                || columns[right].heading.starts_with(&columns[left].heading))
        {
            columns[left].meaning.side.get_or_insert(first);
            columns[right].meaning.side.get_or_insert(first.cycled(1));
        }
    }
}

/// Returns the sides that any of the columns are for.
pub fn of<'a>(columns: impl Iterator<Item = &'a Column> + Clone) -> Vec<Side> {
    let has = |side: &Side| columns.clone().any(|column| column.is_read() && column.meaning.side == Some(*side));
    Side::ALL.iter().copied().filter(has).collect()
}

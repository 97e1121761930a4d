//! The Nodes picture: whatever makes this contract's error, a panel for each cause.

mod barrier;
mod dates;
pub(super) mod exercise;
mod path;
mod strike;

use super::payoff::{self, labelled_kinks};
use super::{AxisRanges, Source};
use treelab_engine::lattice::DiscretizedOption;
use treelab_engine::{Barrier, Error, Problem};
use treelab_picture::{Arrangement, ColourRole, Extent, Medium, Panel, Picture};
use treelab_session::parameters::Parameter;
use treelab_worker::Query;

/// These are the fewest columns and rows in which a panel can be read.
const COLUMNS: u16 = 28;
const ROWS: u16 = 10;
const STRIKE_ROWS: u16 = 16;
const MOST_PATH_STEPS: usize = 20_000;
/// The legend takes about this many rows under narrow panels.
const LEGEND_ROWS: u16 = 3;

#[derive(Clone, Copy, PartialEq)]
enum Cause {
    Barrier(Barrier),
    Exercise,
    Dates,
    /// A strike or kink, by its index among the labelled kinks.
    Strike(usize),
    Payoff,
    Path,
}

impl Cause {
    /// Returns the causes that apply, the largest first.
    fn all(problem: &Problem) -> Vec<Self> {
        let mut causes: Vec<Self> = problem.barriers().iter().copied().map(Self::Barrier).collect();
        if problem.has_path_payoff() {
            causes.insert(0, Self::Path);
        } else if problem.is_single_asset() {
            causes.extend((!problem.is_european()).then_some(Self::Exercise));
            causes.extend(dates::any(problem).then_some(Self::Dates));
            let strike_at = if problem.is_terminal_sum() { 0 } else { causes.len() };
            let typed = problem.formula().map(|_| Self::Payoff);
            causes.splice(
                strike_at..strike_at,
                typed.into_iter().chain((0..labelled_kinks(problem).len()).map(Self::Strike)),
            );
        }
        causes
    }

    fn name(self, problem: &Problem) -> String {
        match self {
            Self::Barrier(barrier) => barrier.to_string(),
            Self::Exercise => "early exercise".into(),
            Self::Dates => "the dates".into(),
            Self::Strike(_) if problem.formula().is_none() => "the strike".into(),
            Self::Strike(at) => labelled_kinks(problem).swap_remove(at).label,
            Self::Payoff => "the payoff".into(),
            Self::Path => "a path".into(),
        }
    }
}

/// Whether each asset moves as on a tree of its own, so that a barrier stops a whole row of nodes.
pub(super) fn has_barrier_rows(source: Source) -> bool {
    source.experiment.selected().scheme.keeps_assets_apart() && !source.problem.barriers().is_empty()
}

pub(super) fn queries(source: Source) -> Vec<Query> {
    let exercises = Cause::all(source.problem).contains(&Cause::Exercise);
    if exercises { exercise::queries(source) } else { Vec::new() }
}

/// The tree of one asset by itself.
fn tree_of(source: Source, asset: usize) -> Result<DiscretizedOption, Error> {
    let scheme = source.experiment.selected().scheme;
    let steps = source.experiment.view.cursor;
    if source.problem.is_single_asset() {
        return DiscretizedOption::for_view(source.problem, &scheme, steps);
    }
    let why = || {
        Error::refused(
            Parameter::STEPS.name,
            format!("{scheme} has no valid tree for asset {} at {steps} steps; use more", asset + 1),
        )
    };
    DiscretizedOption::of_asset(source.problem, &scheme, steps, asset).ok_or_else(why)
}

pub(super) fn picture(source: Source, medium: Medium, ranges: &mut AxisRanges) -> Picture {
    of(Cause::all(source.problem), source, medium, ranges)
}

/// Draws only the causes that need no pricing.
pub(super) fn unpriced(source: Source, medium: Medium, ranges: &mut AxisRanges) -> Picture {
    let mut causes = Cause::all(source.problem);
    causes.retain(|cause| *cause != Cause::Exercise);
    let mut picture = of(causes, source, medium, ranges);
    picture.notes.retain(|note| note.role != ColourRole::Text);
    picture
}

fn of(mut causes: Vec<Cause>, source: Source, medium: Medium, ranges: &mut AxisRanges) -> Picture {
    let scheme = source.experiment.selected().scheme;
    let problem = source.problem;
    let across = medium.columns >= 2 * COLUMNS + 2;
    let title = format!("Nodes: {scheme}, n = {}", scheme.steps_used(source.experiment.view.cursor));
    let mut picture = Picture::new(title, if across { Arrangement::Columns } else { Arrangement::Rows });
    if problem.is_knocked_out() {
        picture.note(
            ColourRole::Text,
            "the spot is already past a knock-out barrier, so every tree gives the rebate exactly",
        );
        return picture;
    }
    if causes.is_empty() {
        picture.note(ColourRole::Text, "with no strike and no barrier, every tree gives this price exactly");
    }

    let height = |cause: &Cause| match cause {
        Cause::Dates => dates::rows(problem),
        Cause::Strike(_) => STRIKE_ROWS,
        _ => ROWS,
    };
    let room = medium.rows.saturating_sub(LEGEND_ROWS);
    let fits = |count: &usize| {
        if across {
            *count as u16 * (COLUMNS + 2) <= medium.columns + 2
        } else {
            causes[..*count].iter().map(height).sum::<u16>() <= room
        }
    };
    let shown = (2..=causes.len()).take_while(fits).last().unwrap_or(causes.len().min(1));
    let left_out: Vec<String> = causes.split_off(shown).into_iter().map(|cause| cause.name(problem)).collect();
    // The dates take what they need, and the other panels share the rest.
    let sharing = causes.iter().filter(|cause| **cause != Cause::Dates).count().max(1) as u16;
    let dated = u16::from(causes.contains(&Cause::Dates));
    let own = if across {
        Medium {
            columns: ((medium.columns + 2).saturating_sub(dated * (COLUMNS + 2)) / sharing).saturating_sub(2),
            ..medium
        }
    } else {
        Medium { rows: room.saturating_sub(dated * dates::rows(problem)) / sharing, ..medium }
    };
    for cause in causes {
        let asset = if let Cause::Barrier(barrier) = cause { barrier.asset } else { 0 };
        let panel = match (cause, tree_of(source, asset)) {
            (_, Err(error)) => {
                picture.note(ColourRole::Alarm, error.to_string());
                return picture;
            }
            (Cause::Barrier(barrier), Ok(option)) => {
                Some(barrier::panel(source, &option, &barrier, own, ranges, &mut picture))
            }
            (Cause::Exercise, _) => exercise::panel(source, own, ranges, &mut picture),
            (Cause::Dates, Ok(option)) => {
                let extent = Extent::Cells(if across { COLUMNS } else { height(&cause) });
                Some(Panel { extent, ..dates::panel(&option, &mut picture) })
            }
            (Cause::Strike(at), Ok(option)) => {
                Some(strike::panel(&option, &labelled_kinks(problem)[at], own, &mut picture))
            }
            (Cause::Payoff, _) => Some(payoff::panel(problem)),
            (Cause::Path, Ok(option)) if option.tree.steps > MOST_PATH_STEPS => {
                picture.note(ColourRole::Text, format!("a path is drawn for up to {MOST_PATH_STEPS} steps"));
                None
            }
            (Cause::Path, Ok(option)) => Some(path::panel(&option, own, &mut picture)),
        };
        picture.panels.extend(panel);
    }
    if !left_out.is_empty() {
        picture.note(ColourRole::Muted, format!("z shows more: {}", left_out.join(", ")));
    }
    picture
}

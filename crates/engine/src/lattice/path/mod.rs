//! Payoffs that follow the path. A node then has several states, one for each extreme or mean with which it can be reached.

mod every;
mod grid;
mod lookback;

pub use every::{State, states};

use super::Tree;
use crate::control::{Control, Limits};
use crate::error::{Result, refuse};
use crate::numeric::last_passing;

/// Up to this many paths are followed one by one.
const MOST_PATHS: usize = 1 << 16;

/// How a tree's states are kept.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Way {
    /// The rows from the extreme, in units of the asset.
    OneState,
    /// An extreme lies on a row, so a grid of rows is exact.
    Rows,
    EveryPath,
    Interpolated,
}

/// The most steps with no more than this many paths.
pub fn steps_within(tree: &Tree, paths: usize) -> usize {
    paths.ilog(tree.step.span() + 1) as usize
}

/// The most steps whose paths are all followed.
pub fn exact_steps(tree: &Tree) -> usize {
    steps_within(tree, MOST_PATHS)
}

pub fn way(tree: &Tree) -> Result<Way> {
    let (problem, most) = (&tree.problem, exact_steps(tree));
    let is_extreme = problem.statistics().iter().all(|statistic| statistic.side().is_some());
    let (has_one, name) = (problem.statistics().len() == 1, || problem.payoff_name());
    Ok(if problem.terms().payoff.is_lookback() && tree.has_exact_rows() && problem.barriers().is_empty() {
        Way::OneState
    } else if has_one && is_extreme && tree.has_exact_rows() {
        Way::Rows
    } else if tree.steps <= most {
        Way::EveryPath
    } else if !has_one {
        refuse!(
            "steps",
            "payoff {} needs every path, which steps {} makes too many; use at most {most}, or only one of Smax, Smin and Savg",
            name(),
            tree.steps
        );
    } else if is_extreme && tree.unpaid(0).escrow > 0.0 {
        refuse!(
            "steps",
            "payoff {} with cash dividends needs every path, which steps {} makes too many; use at most {most}, or dividends \
             such as 6m:2%",
            name(),
            tree.steps
        );
    } else {
        Way::Interpolated
    })
}

/// In the unit of [`Limits::work`].
pub fn work(tree: &Tree) -> Result<f64> {
    let size = tree.problem.formula().map_or(0, |formula| formula.size()) as f64;
    Ok(match way(tree)? {
        Way::OneState => lookback::work(tree),
        Way::EveryPath => ((tree.step.span() + 1) as f64).powi(tree.steps as i32) * (4.0 + 2.0 * size),
        Way::Rows | Way::Interpolated => grid::size(tree)?.work,
    })
}

/// Refuses a tree that is past the limits, and names the steps that are not. `at` gives the tree of another count.
pub fn check_size(tree: &Tree, limits: &Limits, at: impl Fn(usize) -> Result<Tree>) -> Result<()> {
    let fits = |tree: &Tree| -> Result<bool> {
        let has_grid = matches!(way(tree)?, Way::Rows | Way::Interpolated);
        Ok(work(tree)? <= limits.work && (!has_grid || grid::size(tree)?.memory <= limits.memory))
    };
    if !fits(tree)? {
        // A count at which the scheme is not valid is a small one.
        let most = last_passing(1, tree.steps, |steps| at(steps).and_then(|tree| fits(&tree)).unwrap_or(true));
        refuse!(
            "steps",
            "steps {} gives payoff {} too many states for the limits of work and memory; use at most {most}",
            tree.steps,
            tree.problem.payoff_name()
        );
    }
    Ok(())
}

pub fn price(tree: &Tree, control: &Control) -> Result<f64> {
    match way(tree)? {
        Way::OneState => lookback::price(tree, control),
        Way::EveryPath => every::price(tree),
        Way::Rows | Way::Interpolated => grid::price(tree, control),
    }
}

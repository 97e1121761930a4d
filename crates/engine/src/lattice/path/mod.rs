//! Payoffs that follow the path. A node then has several states, one for each extreme or mean with which it can be reached.

mod enumeration;
mod extreme_levels;
mod grid;
mod jumps;
mod lookback;
mod mean_levels;

pub use enumeration::{State, states};

use super::DiscretizedOption;
use crate::contract::support;
use crate::control::{Control, Limits};
use crate::error::{Result, refuse};
use crate::numeric::last_passing;

/// Up to this many paths are followed one by one.
const MOST_PATHS: usize = 1 << 16;

/// How a tree's states are kept.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum PathMethod {
    /// The rows from the extreme, in units of the asset.
    SingleState,
    /// An extreme lies on a row, so a grid of rows is exact.
    ExactGrid,
    Enumeration,
    InterpolatedGrid,
    /// For a payoff that jumps with an extreme, which a grid that moves with the nodes would blur.
    ExtremeLevels,
    /// The same for a payoff that jumps with the mean.
    MeanLevels,
}

/// The most steps with no more than this many paths.
pub fn steps_within(option: &DiscretizedOption, paths: usize) -> usize {
    paths.ilog(option.tree.step.span() + 1) as usize
}

/// The most steps whose paths are all followed.
pub fn exact_steps(option: &DiscretizedOption) -> usize {
    steps_within(option, MOST_PATHS)
}

pub fn method_for(option: &DiscretizedOption) -> Result<PathMethod> {
    let problem = &option.problem;
    let most = exact_steps(option);
    let is_extreme = problem.statistics().iter().all(|statistic| statistic.side().is_some());
    let has_one = problem.statistics().len() == 1;
    let name = || problem.payoff_name();
    Ok(if problem.fits(&support::SINGLE_STATE_LOOKBACK) && option.has_exact_rows() {
        PathMethod::SingleState
    } else if has_one && is_extreme && option.has_exact_rows() {
        PathMethod::ExactGrid
    } else if option.tree.steps <= most {
        PathMethod::Enumeration
    } else if !has_one {
        refuse!(
            "steps",
            "payoff {} needs every path, which steps {} makes too many; use at most {most}, or only one of Smax, Smin and Savg",
            name(),
            option.tree.steps
        );
    } else if is_extreme && option.unpaid(0).escrow > 0.0 {
        refuse!(
            "steps",
            "payoff {} with cash dividends needs every path, which steps {} makes too many; use at most {most}, or dividends \
             such as 6m:2%",
            name(),
            option.tree.steps
        );
    } else if problem.has_jump() {
        if is_extreme { PathMethod::ExtremeLevels } else { PathMethod::MeanLevels }
    } else {
        PathMethod::InterpolatedGrid
    })
}

pub fn is_interpolated(option: &DiscretizedOption) -> bool {
    match method_for(option) {
        Ok(PathMethod::InterpolatedGrid | PathMethod::MeanLevels) => true,
        Ok(PathMethod::ExtremeLevels) => !extreme_levels::is_exact(option),
        _ => false,
    }
}

/// In the unit of [`Limits::work`].
pub fn work(option: &DiscretizedOption) -> Result<f64> {
    let size = option.problem.formula().map_or(0, |formula| formula.size()) as f64;
    Ok(match method_for(option)? {
        PathMethod::SingleState => lookback::work(option),
        PathMethod::Enumeration => {
            ((option.tree.step.span() + 1) as f64).powi(option.tree.steps as i32) * (4.0 + 2.0 * size)
        }
        PathMethod::ExactGrid | PathMethod::InterpolatedGrid => grid::size(option)?.work,
        PathMethod::ExtremeLevels => extreme_levels::size(option)?.work,
        PathMethod::MeanLevels => mean_levels::size(option)?.work,
    })
}

/// Refuses a tree that is past the limits, and names the steps that are not. `at` gives the tree of another count.
pub fn check_size(
    option: &DiscretizedOption,
    limits: &Limits,
    at: impl Fn(usize) -> Result<DiscretizedOption>,
) -> Result<()> {
    let fits = |option: &DiscretizedOption| -> Result<bool> {
        let memory = match method_for(option)? {
            PathMethod::ExactGrid | PathMethod::InterpolatedGrid => grid::size(option)?.memory,
            PathMethod::ExtremeLevels => extreme_levels::size(option)?.memory,
            PathMethod::MeanLevels => mean_levels::size(option)?.memory,
            PathMethod::SingleState | PathMethod::Enumeration => 0.0,
        };
        Ok(work(option)? <= limits.work && memory <= limits.memory)
    };
    if !fits(option)? {
        // A count at which the scheme is not valid is a small one.
        let most =
            last_passing(1, option.tree.steps, |steps| at(steps).and_then(|option| fits(&option)).unwrap_or(true));
        refuse!(
            "steps",
            "steps {} gives payoff {} too many states for the limits of work and memory; use at most {most}",
            option.tree.steps,
            option.problem.payoff_name()
        );
    }
    Ok(())
}

pub fn price(option: &DiscretizedOption, control: &Control) -> Result<f64> {
    match method_for(option)? {
        PathMethod::SingleState => lookback::price(option, control),
        PathMethod::Enumeration => enumeration::price(option, None),
        PathMethod::ExactGrid | PathMethod::InterpolatedGrid => grid::price(option, control),
        PathMethod::ExtremeLevels => extreme_levels::price(option, control),
        PathMethod::MeanLevels => mean_levels::price(option, control),
    }
}

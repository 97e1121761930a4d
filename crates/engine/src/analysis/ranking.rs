//! Figures by which schemes are ranked.

use crate::contract::{Payoff, Problem, Terms};
use crate::control::Control;
use crate::error::{Result, unless_refused};
use crate::reference::black_scholes;
use crate::valuation::{Method, Quantity, Refinement, limit, price};

pub const GRID_SPOTS: [f64; 3] = [90.0, 100.0, 110.0];
pub const GRID_MATURITIES: [f64; 3] = [0.25, 1.0, 4.0];
pub const GRID_VOLS: [f64; 3] = [0.1, 0.3, 0.5];
pub const LAST_STEP: usize = 100;

/// Chance 2008: the first n from which the mean of the prices at n and n − 1 stays within 0.01 of the limit
/// through 100 steps, else 100.
fn settling_step(problem: &Problem, method: &Method, limit: f64, control: &Control) -> Result<usize> {
    let at = |steps: usize| unless_refused(price(problem, method, steps, control));
    let mut later = at(LAST_STEP)?;
    for steps in (2..=LAST_STEP).rev() {
        let earlier = at(steps - 1)?;
        if !earlier.zip(later).is_some_and(|(a, b)| (a.midpoint(b) - limit).abs() < 0.01) {
            return Ok((steps + 1).min(LAST_STEP));
        }
        later = earlier;
    }
    Ok(2)
}

/// Each method's settling step, where it has a limit and its trees are cheap.
pub fn settling_steps(problem: &Problem, methods: &[Method], control: &Control) -> Result<Vec<Option<usize>>> {
    // A hundred trees on several assets can cost more than the sweep itself.
    let is_cheap = |method: &Method| match problem.assets().len() {
        1 => true,
        2 => !method.has(Refinement::Extrapolate),
        _ => false,
    };
    let is_wanted = |method: &Method| is_cheap(method) && method.scheme.has_limit();
    let limit = if methods.iter().any(is_wanted) { limit(problem, Quantity::Price, control)? } else { None };
    let step = |method: &Method| {
        let limit = limit.filter(|_| is_wanted(method));
        limit.map(|limit| settling_step(problem, method, limit.value, control)).transpose()
    };
    methods.iter().map(step).collect()
}

/// The mean settling step over Chance's 27 calls: by spot, by maturity and by volatility.
pub fn grid_averages(method: &Method, control: &Control) -> Result<[[f64; 3]; 3]> {
    let mut sums = [[0.0; 3]; 3];
    for cell in 0..27 {
        let at = [cell / 9, cell / 3 % 3, cell % 3];
        let terms = Terms::new(Payoff::Call, GRID_SPOTS[at[0]], 100.0, 0.05, GRID_VOLS[at[2]], GRID_MATURITIES[at[1]]);
        let problem = Problem::new(terms)?;
        let step = settling_step(&problem, method, black_scholes::vanilla(&problem.lognormal(), 1.0), control)?;
        sums.iter_mut().zip(at).for_each(|(row, at)| row[at] += step as f64);
    }
    Ok(sums.map(|row| row.map(|sum| sum / 9.0)))
}

/// The first of the (steps, error) from which every later error is within `tolerance`. An oscillating error is often small
/// for a while, so that stretch must be at least a quarter of them, and more than one.
pub fn steps_within(errors: &[(usize, f64)], tolerance: f64) -> Option<usize> {
    let within = errors.iter().rev().take_while(|(_, error)| error.abs() <= tolerance).count();
    (within > 1 && 4 * within >= errors.len()).then(|| errors[errors.len() - within].0)
}

/// Chance 2008: each method's ranks by settling step, summed over his nine groups. Ties share the mean of their ranks.
pub fn tallies(averages: &[[[f64; 3]; 3]]) -> Vec<f64> {
    let rank = |group: usize, own: f64| {
        let others = || averages.iter().map(|method| method.as_flattened()[group]);
        others().filter(|other| *other < own).count() as f64
            + 0.5 * (others().filter(|other| *other == own).count() + 1) as f64
    };
    averages
        .iter()
        .map(|method| method.as_flattened().iter().enumerate().map(|(group, own)| rank(group, *own)).sum())
        .collect()
}

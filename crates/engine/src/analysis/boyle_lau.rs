//! Step counts that put a row of nodes on each barrier.

use crate::contract::{Barrier, Problem};
use crate::lattice::DiscretizedOption;
use crate::scheme::Scheme;

/// With several barriers, no row may overshoot its own by more than this share of a move.
const CLOSE: f64 = 0.1;
const MOST_ROWS: usize = 2000;

/// The counts up to `most` that put a row just beyond one barrier (Boyle and Lau 1994) and close beyond every other.
/// `None` without barriers, or where the scheme's rows drift or stretch.
pub fn suited_steps(problem: &Problem, scheme: &Scheme, most: usize) -> Option<Vec<usize>> {
    let barriers = problem.barriers();
    let is_level = |barrier: &Barrier| {
        DiscretizedOption::of_asset(problem, scheme, most, barrier.asset).is_some_and(|option| option.has_level_rows())
    };
    if barriers.is_empty() || scheme.stretches() || !barriers.iter().all(is_level) {
        return None;
    }
    // A trinomial tree's rows are further apart than one step's deviation.
    let trinomial =
        DiscretizedOption::of_asset(problem, scheme, most, 0).filter(|option| option.tree.step.middle.is_some());
    let stretch = trinomial
        .map_or(1.0, |option| option.tree.step.stride() / (option.market.vol * option.tree.step_length().sqrt()));
    // In standard deviations at maturity. A tree of n steps needs √n times as many moves.
    let distance = |barrier: &Barrier| {
        let asset = problem.assets()[barrier.asset];
        (barrier.level / asset.spot).ln().abs() / (stretch * asset.vol * problem.terms().maturity.sqrt())
    };
    let overshoot = |barrier: &Barrier, steps: usize| (-distance(barrier) * (steps as f64).sqrt()).rem_euclid(1.0);
    let mut counts = Vec::new();
    for barrier in barriers {
        let own = (1..MOST_ROWS)
            .map(|rows| (rows as f64 / distance(barrier)).powi(2) as usize)
            .take_while(|steps| *steps <= most);
        let suits =
            |steps: &usize| barriers.len() == 1 || barriers.iter().all(|other| overshoot(other, *steps) < CLOSE);
        counts.extend(own.filter(|steps| *steps > 0).filter(suits));
    }
    counts.sort_unstable();
    counts.dedup();
    Some(counts)
}

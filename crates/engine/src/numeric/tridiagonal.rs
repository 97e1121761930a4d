//! Tridiagonal systems A·x = b, and their obstacle problems min(A·x − b, x − obstacle) = 0.
//!
//! Without an obstacle this is the Thomas algorithm, run from both ends towards one meeting node. With one, each back
//! substitution is projected onto the obstacle (Brennan and Schwartz 1977). A projected sweep is right only up to the
//! first node of the contact region, where x equals the obstacle, so one sweep from each end finds both of its edges
//! (Le Floc'h 2022). If the sweeps meet inside that region, neither need go further.
//!
//! Nodes are numbered from 0 to `last`. The two end nodes hold Dirichlet values, so their rows are never read.

use super::{DENORMAL_GUARD, larger};

/// The equation `diagonal`·xᵢ − `below`·xᵢ₋₁ − `above`·xᵢ₊₁ = bᵢ. The off-diagonal entries are stored with their signs
/// reversed.
#[derive(Debug, Clone, Copy, Default)]
pub struct Row {
    pub below: f64,
    pub diagonal: f64,
    pub above: f64,
}

/// A row after elimination: x = `constant` + `coefficient` times the next unknown in the direction of elimination.
#[derive(Clone, Copy, Default)]
struct EliminatedRow {
    constant: f64,
    coefficient: f64,
}

impl EliminatedRow {
    /// Eliminates this row from the next, whose entries are `behind`, `diagonal` and `ahead` in the direction of
    /// elimination.
    #[inline(always)]
    fn next(self, behind: f64, diagonal: f64, ahead: f64, rhs: f64) -> Self {
        let inverse = 1.0 / (diagonal - behind * self.coefficient);
        Self { constant: (rhs + DENORMAL_GUARD + behind * self.constant) * inverse, coefficient: ahead * inverse }
    }

    #[inline(always)]
    fn substitute(self, next: f64) -> f64 {
        self.constant + self.coefficient * next
    }
}

/// The workspace for a sequence of similar systems, such as the time steps of a PDE.
pub struct TridiagonalSolver {
    /// The rows after elimination from node 0 upwards, and from the last node downwards.
    up: Vec<EliminatedRow>,
    down: Vec<EliminatedRow>,
    rhs: Vec<f64>,
    no_obstacle: Vec<f64>,
    /// A node that lay well inside the last contact region. The next system's sweeps meet there.
    contact_node: Option<usize>,
}

impl TridiagonalSolver {
    /// A solver for systems of up to `size` nodes, both ends included.
    pub fn new(size: usize) -> Self {
        let eliminated = vec![EliminatedRow::default(); size];
        let no_obstacle = vec![f64::MIN; size];
        Self { up: eliminated.clone(), down: eliminated, rhs: Vec::new(), no_obstacle, contact_node: None }
    }

    /// On entry `values` holds the Dirichlet values at both ends and b between them. On return it holds the solution.
    pub fn solve(&mut self, rows: &[Row], obstacle: Option<&[f64]>, values: &mut [f64]) {
        debug_assert!(rows.len() == values.len() && values.len() <= self.up.len());
        debug_assert!(obstacle.is_none_or(|obstacle| obstacle.len() == values.len()));
        let last = values.len() - 1;
        if last < 2 {
            return;
        }
        values.clone_into(&mut self.rhs);
        let meeting = self.contact_node.filter(|_| obstacle.is_some()).unwrap_or(last / 2).clamp(1, last - 1);
        self.eliminate(rows, meeting - 1, last - 1 - meeting);
        self.substitute_outwards(rows[meeting], meeting, obstacle.unwrap_or(&self.no_obstacle), values);
        let Some(obstacle) =
            obstacle.filter(|obstacle| !is_one_interval(&values[1..last], &obstacle[1..last], meeting - 1))
        else {
            return;
        };
        self.eliminate(rows, last - 1, last - 1);
        self.substitute_from_both_ends(obstacle, values);
        let mut contacts = (1..last).filter(|i| is_in_contact(values[*i], obstacle[*i]));
        // The middle of the grid balances the two sweeps, but the node keeps an eighth of the region from either edge,
        // since the edges move.
        self.contact_node = contacts.next().map(|first| {
            let end = contacts.next_back().unwrap_or(first);
            (last / 2).clamp(first + (end - first) / 8, end - (end - first) / 8)
        });
    }

    /// Eliminates `from_below` rows upwards and `from_above` rows downwards. The two recurrences are interleaved,
    /// because each is bound by the latency of its divisions.
    fn eliminate(&mut self, rows: &[Row], from_below: usize, from_above: usize) {
        let rhs = &self.rhs[..];
        let last = self.rhs.len() - 1;
        debug_assert!(from_below < last && from_above < last, "the end nodes are not eliminated");
        let rows = &rows[..=last];
        let ups = &mut self.up[..=last];
        let downs = &mut self.down[..=last];
        let mut up = EliminatedRow { constant: rhs[0], coefficient: 0.0 };
        let mut down = EliminatedRow { constant: rhs[last], coefficient: 0.0 };
        ups[0] = up;
        downs[last] = down;
        for low in 1..1 + from_below.max(from_above) {
            if low <= from_below {
                up = up.next(rows[low].below, rows[low].diagonal, rows[low].above, rhs[low]);
                ups[low] = up;
            }
            if low <= from_above {
                let high = last - low;
                down = down.next(rows[high].above, rows[high].diagonal, rows[high].below, rhs[high]);
                downs[high] = down;
            }
        }
    }

    /// Solves the meeting node from the eliminated rows on both sides, and back-substitutes towards both ends.
    fn substitute_outwards(&self, row: Row, meeting: usize, obstacle: &[f64], values: &mut [f64]) {
        debug_assert!((1..values.len() - 1).contains(&meeting));
        let last = values.len() - 1;
        let above = self.down[meeting + 1];
        let middle = self.up[meeting - 1].next(row.below, row.diagonal, row.above, self.rhs[meeting]);
        values[meeting] = larger(
            middle.substitute(above.constant) / (1.0 - middle.coefficient * above.coefficient),
            obstacle[meeting],
        );
        let mut falling = values[meeting];
        let mut rising = values[meeting];
        for distance in 1..meeting.max(last - meeting) {
            if distance < meeting {
                falling = larger(self.up[meeting - distance].substitute(falling), obstacle[meeting - distance]);
                values[meeting - distance] = falling;
            }
            if meeting + distance < last {
                rising = larger(self.down[meeting + distance].substitute(rising), obstacle[meeting + distance]);
                values[meeting + distance] = rising;
            }
        }
    }

    /// The double sweep: at each node the solution is the larger of two projected back substitutions.
    fn substitute_from_both_ends(&self, obstacle: &[f64], values: &mut [f64]) {
        let last = values.len() - 1;
        let mut rising = values[0];
        let mut falling = values[last];
        values[1..last].fill(f64::MIN);
        for (low, high) in (1..last).zip((1..last).rev()) {
            rising = larger(self.down[low].substitute(rising), obstacle[low]);
            falling = larger(self.up[high].substitute(falling), obstacle[high]);
            values[low] = larger(values[low], rising);
            values[high] = larger(values[high], falling);
        }
    }
}

/// An obstacle of 0 is not counted as contact, since it only catches values that have decayed to nothing.
#[inline(always)]
fn is_in_contact(value: f64, obstacle: f64) -> bool {
    (value <= obstacle) & (obstacle != 0.0)
}

/// Whether the contact region is empty, or is one interval with `meeting` strictly inside it. On the interval's edge
/// the meeting node may be wrong, because its neighbours were assumed to be free.
fn is_one_interval(values: &[f64], obstacle: &[f64], meeting: usize) -> bool {
    debug_assert!(values.len() == obstacle.len() && meeting < values.len());
    let count = |nodes: std::ops::Range<usize>| {
        values[nodes.clone()]
            .iter()
            .zip(&obstacle[nodes])
            .filter(|(value, obstacle)| is_in_contact(**value, **obstacle))
            .count()
    };
    let below = count(0..meeting);
    let above = count(meeting..values.len());
    below + above == 0 || (below > 0 && above > 1 && count(meeting - below..meeting + above) == below + above)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The obstacle is a parabola that drifts and sinks, so the contact region keeps leaving the node where the sweeps
    /// meet.
    #[test]
    fn the_solution_satisfies_the_complementarity_conditions() {
        let row = Row { below: 30.0, diagonal: 62.0, above: 31.0 };
        let mut solver = TridiagonalSolver::new(80);
        let mut contacts = 0;
        for step in 0..60 {
            let centre = 20.0 + 0.7 * f64::from(step);
            let height = 3.0 - 0.04 * f64::from(step);
            let obstacle: Vec<f64> = (0..80).map(|i| height - 0.01 * (f64::from(i) - centre).powi(2)).collect();
            let mut values = vec![1.0; 80];
            solver.solve(&[row; 80], Some(&obstacle), &mut values);
            for i in 1..79 {
                let residual = row.diagonal * values[i] - row.below * values[i - 1] - row.above * values[i + 1] - 1.0;
                assert!(residual.min(values[i] - obstacle[i]).abs() < 1e-11, "node {i} i step {step}");
                contacts += usize::from(residual > 1e-6);
            }
        }
        assert!(contacts > 100, "the obstacle binds at only {contacts} nodes");
    }
}

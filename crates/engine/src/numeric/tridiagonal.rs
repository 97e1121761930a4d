//! Tridiagonal systems whose solution may have to stay above a floor.
//!
//! The sweep of Brennan and Schwartz 1977 is right up to the first node on the floor, so one from each end finds both edges
//! of a stretch that lies on it (Le Floc'h 2022). If they meet within that stretch, neither need go further.

use super::{TRACE, larger};

/// own·x − below·x₋ − above·x₊ = the right-hand side.
#[derive(Debug, Clone, Copy, Default)]
pub struct Row {
    pub below: f64,
    pub own: f64,
    pub above: f64,
}

/// An unknown as a constant and a share of the next.
#[derive(Clone, Copy, Default)]
struct Link {
    constant: f64,
    share: f64,
}

impl Link {
    /// The next unknown's, from its row as seen from this side.
    #[inline(always)]
    fn next(self, behind: f64, own: f64, ahead: f64, known: f64) -> Self {
        let inverse = 1.0 / (own - behind * self.share);
        Self { constant: (known + TRACE + behind * self.constant) * inverse, share: ahead * inverse }
    }

    #[inline(always)]
    fn given(self, next: f64) -> f64 {
        self.constant + self.share * next
    }
}

/// Solves one system after another, each much like the last.
pub struct Sweeps {
    /// From eliminating upwards, and downwards.
    up: Vec<Link>,
    down: Vec<Link>,
    known: Vec<f64>,
    no_floor: Vec<f64>,
    /// A node that lay well within the stretch on the floor.
    grounded: Option<usize>,
}

impl Sweeps {
    pub fn new(size: usize) -> Self {
        let (links, no_floor) = (vec![Link::default(); size], vec![f64::MIN; size]);
        Self { up: links.clone(), down: links, known: Vec::new(), no_floor, grounded: None }
    }

    /// `values` holds the known ends and the right-hand side between them, and gets the solution.
    pub fn solve(&mut self, rows: &[Row], floor: Option<&[f64]>, values: &mut [f64]) {
        let last = values.len() - 1;
        if last < 2 {
            return;
        }
        values.clone_into(&mut self.known);
        let meeting = self.grounded.filter(|_| floor.is_some()).unwrap_or(last / 2).clamp(1, last - 1);
        self.eliminate(rows, meeting - 1, last - 1 - meeting);
        self.substitute_outwards(rows[meeting], meeting, floor.unwrap_or(&self.no_floor), values);
        let Some(floor) = floor.filter(|floor| !is_one_stretch(&values[1..last], &floor[1..last], meeting - 1)) else {
            return;
        };
        self.eliminate(rows, last - 1, last - 1);
        self.substitute_from_both_ends(floor, values);
        let mut grounded = (1..last).filter(|at| is_on_floor(values[*at], floor[*at]));
        self.grounded = grounded.next().map(|first| {
            let end = grounded.next_back().unwrap_or(first);
            (last / 2).clamp(first + (end - first) / 8, end - (end - first) / 8)
        });
    }

    /// So many unknowns from each end. The two run together, since each waits on its own divisions.
    fn eliminate(&mut self, rows: &[Row], from_below: usize, from_above: usize) {
        let (known, last) = (&self.known[..], self.known.len() - 1);
        let (rows, ups, downs) = (&rows[..=last], &mut self.up[..=last], &mut self.down[..=last]);
        let (mut up, mut down) = (Link { constant: known[0], share: 0.0 }, Link { constant: known[last], share: 0.0 });
        (ups[0], downs[last]) = (up, down);
        for low in 1..1 + from_below.max(from_above) {
            if low <= from_below {
                up = up.next(rows[low].below, rows[low].own, rows[low].above, known[low]);
                ups[low] = up;
            }
            if low <= from_above {
                let high = last - low;
                down = down.next(rows[high].above, rows[high].own, rows[high].below, known[high]);
                downs[high] = down;
            }
        }
    }

    fn substitute_outwards(&self, row: Row, meeting: usize, floor: &[f64], values: &mut [f64]) {
        let (last, above) = (values.len() - 1, self.down[meeting + 1]);
        let own = self.up[meeting - 1].next(row.below, row.own, row.above, self.known[meeting]);
        values[meeting] = larger(own.given(above.constant) / (1.0 - own.share * above.share), floor[meeting]);
        let (mut falling, mut rising) = (values[meeting], values[meeting]);
        for away in 1..meeting.max(last - meeting) {
            if away < meeting {
                falling = larger(self.up[meeting - away].given(falling), floor[meeting - away]);
                values[meeting - away] = falling;
            }
            if meeting + away < last {
                rising = larger(self.down[meeting + away].given(rising), floor[meeting + away]);
                values[meeting + away] = rising;
            }
        }
    }

    fn substitute_from_both_ends(&self, floor: &[f64], values: &mut [f64]) {
        let last = values.len() - 1;
        let (mut rising, mut falling) = (values[0], values[last]);
        values[1..last].fill(f64::MIN);
        for (low, high) in (1..last).zip((1..last).rev()) {
            rising = larger(self.down[low].given(rising), floor[low]);
            falling = larger(self.up[high].given(falling), floor[high]);
            values[low] = larger(values[low], rising);
            values[high] = larger(values[high], falling);
        }
    }
}

/// Where the floor is 0 it only catches values that have decayed to nothing.
#[inline(always)]
fn is_on_floor(value: f64, floor: f64) -> bool {
    (value <= floor) & (floor != 0.0)
}

/// Whether no node is on the floor but in one stretch that goes on to either side of this place. At its edge the place
/// may have been put there wrongly, by neighbours that were taken to be free.
fn is_one_stretch(values: &[f64], floor: &[f64], place: usize) -> bool {
    let count = |nodes: std::ops::Range<usize>| {
        values[nodes.clone()].iter().zip(&floor[nodes]).filter(|(value, floor)| is_on_floor(**value, **floor)).count()
    };
    let (below, above) = (count(0..place), count(place..values.len()));
    below + above == 0 || (below > 0 && above > 1 && count(place - below..place + above) == below + above)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The floor is a hump that drifts, shrinks and sinks, so the stretch on it keeps leaving the node where the sweeps meet.
    #[test]
    fn every_node_meets_its_equation_or_is_held_up_by_the_floor() {
        let (row, mut sweeps) = (Row { below: 30.0, own: 62.0, above: 31.0 }, Sweeps::new(80));
        let mut contacts = 0;
        for step in 0..60 {
            let (centre, height) = (20.0 + 0.7 * f64::from(step), 3.0 - 0.04 * f64::from(step));
            let floor: Vec<f64> = (0..80).map(|at| height - 0.01 * (f64::from(at) - centre).powi(2)).collect();
            let mut values = vec![1.0; 80];
            sweeps.solve(&[row; 80], Some(&floor), &mut values);
            for at in 1..79 {
                let lift = row.own * values[at] - row.below * values[at - 1] - row.above * values[at + 1] - 1.0;
                assert!(lift.min(values[at] - floor[at]).abs() < 1e-11, "node {at} at step {step}");
                contacts += usize::from(lift > 1e-6);
            }
        }
        assert!(contacts > 100, "the obstacle binds at only {contacts} nodes");
    }
}

//! Tridiagonal systems whose solution may have to stay above a floor.

use super::larger;

/// Keeps values that decay along the row clear of denormal numbers, which are slow.
const TRACE: f64 = 1e-200;

/// own·x − below·x₋ − above·x₊ = the right-hand side.
#[derive(Debug, Clone, Copy, Default)]
pub struct Row {
    pub below: f64,
    pub own: f64,
    pub above: f64,
}

/// Each unknown as a constant and a share of the next, eliminating upwards and downwards.
pub struct Sweeps {
    up: Vec<(f64, f64)>,
    down: Vec<(f64, f64)>,
}

impl Sweeps {
    pub fn new(size: usize) -> Self {
        Self { up: vec![(0.0, 0.0); size], down: vec![(0.0, 0.0); size] }
    }

    /// `values` holds the known ends and the right-hand side between them, and gets the solution.
    ///
    /// The sweep of Brennan and Schwartz 1977 is right up to the first node on the floor, so one from each end
    /// finds both edges of a stretch that lies on it (Le Floc'h 2022).
    pub fn solve(&mut self, rows: &[Row], floor: Option<&[f64]>, values: &mut [f64]) {
        let last = values.len() - 1;
        let eliminated = |(constant, share): (f64, f64), behind: f64, own: f64, ahead: f64, known: f64| {
            let inverse = 1.0 / (own - behind * share);
            ((known + TRACE + behind * constant) * inverse, ahead * inverse)
        };
        // The two run together, since each waits on its own divisions.
        let (mut up, mut down) = ((values[0], 0.0), (values[last], 0.0));
        for (low, high) in (1..last).zip((1..last).rev()) {
            up = eliminated(up, rows[low].below, rows[low].own, rows[low].above, values[low]);
            down = eliminated(down, rows[high].above, rows[high].own, rows[high].below, values[high]);
            (self.up[low], self.down[high]) = (up, down);
        }
        let (mut rising, mut falling) = (values[0], values[last]);
        let least = |at: usize| floor.map_or(f64::MIN, |floor| floor[at]);
        values[1..last.max(1)].fill(f64::MIN);
        for (low, high) in (1..last).zip((1..last).rev()) {
            rising = larger(self.down[low].0 + self.down[low].1 * rising, least(low));
            falling = larger(self.up[high].0 + self.up[high].1 * falling, least(high));
            values[low] = larger(values[low], rising);
            values[high] = larger(values[high], falling);
        }
    }
}

//! The distribution of a random walk: the sum of n independent steps that each add 0 or 1 or, with a middle branch, 0,
//! 1 or 2.
//!
//! With three branches, the probability of the sum k is the coefficient cₖ of xᵏ in (down + middle·x + up·x²)ⁿ.

use super::binomial::{Binomial, NEGLIGIBLE, Weights};
use super::last_passing;

/// Standard deviations beyond which a weight underflows.
const MAX_DEVIATIONS: f64 = 36.0;
/// Extra sums on either side, because a skewed walk has a longer tail than the normal distribution.
const MARGIN: f64 = 40.0;
/// With z the split in standard deviations, a weight beyond √(z² + 9.5²) is less than 1e-19 of the weight at the split.
const TAIL_DEVIATIONS: f64 = 9.5;

/// A number of steps and the probabilities of one. Each probability is stored, so that any can be far below the
/// rounding error of 1.
#[derive(Debug, Clone, Copy)]
pub struct Walk {
    pub steps: usize,
    pub down: f64,
    pub middle: Option<f64>,
    pub up: f64,
}

impl Walk {
    fn binomial(&self) -> Binomial {
        Binomial { trials: self.steps, p: self.up, q: self.down }
    }

    /// The probabilities of a sum below `split`, and of one that is at least that.
    pub fn tails(&self, split: usize) -> (f64, f64) {
        let Some(middle) = self.middle else { return self.binomial().tails(split) };
        let (mean, deviation) = self.mean_and_deviation(middle);
        let weights = self.trinomial(middle, ((split as f64 - mean) / deviation).hypot(TAIL_DEVIATIONS));
        let (below, above) = weights.values.split_at(split.saturating_sub(weights.first).min(weights.values.len()));
        (below.iter().sum(), above.iter().sum())
    }

    /// The weights that can move a sum in double precision.
    pub fn significant_weights(&self) -> Weights {
        self.weights_above(NEGLIGIBLE)
    }

    /// Every weight that does not underflow.
    pub fn weights(&self) -> Weights {
        self.weights_above(0.0)
    }

    /// The weights above about `floor` times the largest.
    pub fn weights_above(&self, floor: f64) -> Weights {
        match self.middle {
            Some(middle) => self.trinomial(middle, (-2.0 * floor.ln()).sqrt()),
            None => self.binomial().weights_above(floor),
        }
    }

    /// The sum's mean and standard deviation.
    fn mean_and_deviation(&self, middle: f64) -> (f64, f64) {
        let steps = self.steps as f64;
        let Self { down, up, .. } = *self;
        (steps * (middle + 2.0 * up), (steps * (middle * (up + down) + 4.0 * up * down)).sqrt())
    }

    /// The weights within this many standard deviations of the mean. The recurrence of [`Self::rising`] is stable only
    /// towards the central sum n, so it runs from both ends and the two halves are scaled to agree.
    fn trinomial(&self, middle: f64, deviations: f64) -> Weights {
        let (mean, deviation) = self.mean_and_deviation(middle);
        let centre = self.steps;
        let reach = deviations.min(MAX_DEVIATIONS) * deviation + MARGIN;
        // Both ends are even.
        let first = (mean - reach) as usize / 2 * 2;
        let last = ((mean + reach) as usize).next_multiple_of(2).min(2 * centre);
        let lower = || self.rising(middle, first, last.min(centre + 1));
        let upper = || {
            let mirrored = Self { down: self.up, up: self.down, ..*self };
            let mut values = mirrored.rising(middle, 2 * centre - last, (2 * centre - first).min(centre + 1));
            values.reverse();
            values
        };
        let mut values = if last <= centre + 1 {
            lower()
        } else if first + 1 >= centre {
            upper()
        } else {
            // The two share three sums, of which at least one can be reached.
            let mut lower = lower();
            let upper = upper();
            let overlaps = [lower[lower.len() - 3..].iter().sum::<f64>(), upper[..3].iter().sum::<f64>()];
            let smaller = overlaps[0].min(overlaps[1]).max(f64::MIN_POSITIVE);
            let factors = overlaps.map(|sum| if sum > smaller { smaller / sum } else { 1.0 });
            lower.iter_mut().for_each(|weight| *weight *= factors[0]);
            lower.extend(upper[3..].iter().map(|weight| weight * factors[1]));
            lower
        };
        let total: f64 = values.iter().sum();
        values.iter_mut().for_each(|weight| *weight /= total);
        Weights { first, values }
    }

    /// The weights of the sums from an even `first` to `last`, divided by the largest of them.
    ///
    /// The coefficients of a power of a polynomial obey (k + 1)·down·cₖ₊₁ = (n − k)·middle·cₖ + (2n − k + 1)·up·cₖ₋₁
    /// (Euler 1748).
    fn rising(&self, middle: f64, first: usize, last: usize) -> Vec<f64> {
        debug_assert!(first.is_multiple_of(2) && first <= last);
        let steps = self.steps as f64;
        let middle_odds = middle / self.down;
        let up_odds = self.up / self.down;
        let mut values = vec![1.0, middle_odds * self.downs_per_middle(middle, first)];
        for sum in first + 1..last {
            let count = sum as f64;
            let previous = values[values.len() - 2];
            let current = values[values.len() - 1];
            let next = ((steps - count) * middle_odds * current + (2.0 * steps - count + 1.0) * up_odds * previous)
                / (count + 1.0);
            values.push(next);
            // Only ratios matter, so the weights are rescaled long before they overflow.
            if next > 1e150 {
                values.iter_mut().for_each(|weight| *weight *= 1e-150);
            }
        }
        values.truncate(last + 1 - first);
        let largest = values.iter().copied().fold(0.0, f64::max);
        values.iter_mut().for_each(|weight| *weight /= largest);
        values
    }

    /// The mean of downs/(middles + 1) over the paths to an even sum. Turning a down into a middle gives the next sum.
    fn downs_per_middle(&self, middle: f64, sum: usize) -> f64 {
        // A path to an even sum has an even number of middle moves. These are its up and down moves, given that many
        // pairs.
        let ups = |pairs: usize| (sum / 2 - pairs) as f64;
        let downs = |pairs: usize| (self.steps - sum / 2 - pairs) as f64;
        let odds = middle * middle / (self.up * self.down);
        let growth =
            |pairs: usize| odds * ups(pairs) * downs(pairs) / ((2 * pairs + 1) as f64 * (2 * pairs + 2) as f64);
        let max_pairs = (sum / 2).min(self.steps - sum / 2);
        let mode = last_passing(0, max_pairs + 1, |pairs| growth(pairs - 1) >= 1.0);
        let above = (mode..max_pairs).scan(1.0, |weight, pairs| {
            *weight *= growth(pairs);
            Some((pairs + 1, *weight))
        });
        let below = (0..mode).rev().scan(1.0, |weight, pairs| {
            *weight /= growth(pairs);
            Some((pairs, *weight))
        });
        let matters = |term: &(usize, f64)| term.1 > NEGLIGIBLE;
        let mut weighted = 0.0;
        let mut total = 0.0;
        for (pairs, weight) in above.take_while(matters).chain(below.take_while(matters)).chain([(mode, 1.0)]) {
            weighted += weight * downs(pairs) / (2 * pairs + 1) as f64;
            total += weight;
        }
        weighted / total
    }
}

//! Binomial probabilities, by the recurrence P(k + 1)/P(k) = (p/q)(n − k)/(k + 1) outwards from the mode.
//!
//! A weight is a probability divided by that of the mode, and the weights are normalised by their sum at the end. The
//! log-gamma formula, which statrs's `Binomial::sf` uses, loses seven digits at a million trials.

use super::rows::vectorised;

/// Below this a weight would soon be denormal.
const UNDERFLOW: f64 = 1e-290;
/// A term this small beside its sum no longer changes it.
pub const NEGLIGIBLE: f64 = 1e-19;

/// A tail is summed in blocks. Each of the `LANES` vector lanes takes `TERMS` consecutive counts.
const LANES: usize = 8;
const TERMS: usize = 6;
const BLOCK: usize = LANES * TERMS;

/// The binomial distribution. Both p and q = 1 − p are stored, so that either can be far below the rounding error of 1.
#[derive(Debug, Clone, Copy)]
pub struct Binomial {
    pub trials: usize,
    pub p: f64,
    pub q: f64,
}

/// The probabilities of `first`, `first + 1`, … successes.
#[derive(Debug, Clone)]
pub struct Weights {
    pub first: usize,
    pub values: Vec<f64>,
}

impl Weights {
    pub fn iter(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        (self.first..).zip(self.values.iter().copied())
    }

    pub fn get(&self, successes: usize) -> f64 {
        successes.checked_sub(self.first).and_then(|i| self.values.get(i)).copied().unwrap_or(0.0)
    }
}

/// The sum and the last of the weights of consecutive counts, each divided by the weight of the count just before them.
#[derive(Clone, Copy)]
struct Run {
    sum: f64,
    last: f64,
}

impl Run {
    const EMPTY: Self = Self { sum: 0.0, last: 1.0 };

    /// Concatenates two runs, rescaling the second by the last weight of the first.
    #[inline(always)]
    fn then(self, next: Self) -> Self {
        Self { sum: self.sum + self.last * next.sum, last: self.last * next.last }
    }
}

impl Binomial {
    fn mode(&self) -> usize {
        (((self.trials + 1) as f64 * self.p) as usize).min(self.trials)
    }

    /// The counts above the mode, with their weights relative to it.
    fn upwards(&self) -> impl Iterator<Item = (usize, f64)> {
        let n = self.trials;
        let odds = self.p / self.q;
        let terms = (self.mode() + 1..=n).scan(1.0, move |weight, k| {
            *weight *= odds * (n + 1 - k) as f64 / k as f64;
            Some((k, *weight))
        });
        terms.take_while(|term| term.1 > UNDERFLOW)
    }

    /// The counts below the mode, with their weights relative to it.
    fn downwards(&self) -> impl Iterator<Item = (usize, f64)> {
        let n = self.trials;
        let odds = self.q / self.p;
        let terms = (0..self.mode()).rev().scan(1.0, move |weight, k| {
            *weight *= odds * (k + 1) as f64 / (n - k) as f64;
            Some((k, *weight))
        });
        terms.take_while(|term| term.1 > UNDERFLOW)
    }

    /// The probabilities of fewer than `split` successes and of at least `split`, each to full relative accuracy.
    pub fn tails(&self, split: usize) -> (f64, f64) {
        let mode = self.mode();
        let split = split.min(self.trials + 1);
        if mode < split {
            return self.tails_from(mode, split);
        }
        let (above, below) = self.of_failures().tails_from(self.trials - mode, self.trials + 1 - split);
        (below, above)
    }

    fn of_failures(&self) -> Self {
        Self { p: self.q, q: self.p, ..*self }
    }

    /// The same as [`Self::tails`], for a split above the mode.
    fn tails_from(&self, mode: usize, split: usize) -> (f64, f64) {
        debug_assert!(mode < split && split <= self.trials + 1);
        let near = self.run(mode, split - 1);
        let below = self.of_failures().sum_above(self.trials - mode) + 1.0 + near.sum;
        let above = near.last * self.sum_above(split - 1);
        (below / (below + above), above / (below + above))
    }

    /// The run of the counts above `from`, up to and including `to`. `from` must be at or above the mode.
    fn run(&self, mut from: usize, to: usize) -> Run {
        let mut run = Run::EMPTY;
        let odds = self.p / self.q;
        while from < to {
            if run.last < UNDERFLOW {
                return Run { last: 0.0, ..run };
            } else if to - from >= BLOCK {
                run = run.then(self.block(from, odds));
                from += BLOCK;
            } else {
                let ratio = odds * (self.trials - from) as f64 / (from + 1) as f64;
                run = run.then(Run { sum: ratio, last: ratio });
                from += 1;
            }
        }
        run
    }

    /// The sum of the weights of all counts above `from`, divided by the weight of `from`, which must be at or above
    /// the mode.
    fn sum_above(&self, mut from: usize) -> f64 {
        let mut run = Run::EMPTY;
        let odds = self.p / self.q;
        while from < self.trials && run.last > NEGLIGIBLE * run.sum {
            run = run.then(self.block(from, odds));
            from += BLOCK;
        }
        run.sum
    }

    /// The run of the [`BLOCK`] counts above `from`. Each lane sums its terms over a common denominator, so it divides
    /// only at the end. Counts above n have the factor n − n = 0, so a block may overrun.
    fn block(&self, from: usize, odds: f64) -> Run {
        let trials = self.trials as f64;
        let from = from as f64;
        vectorised(
            #[inline(always)]
            || {
                let mut sums = [0.0; LANES];
                let mut products = [1.0; LANES];
                let mut divisors = [1.0; LANES];
                for term in 0..TERMS {
                    for lane in 0..LANES {
                        let before = from + (lane * TERMS + term) as f64;
                        products[lane] *= odds * (trials - before);
                        divisors[lane] *= before + 1.0;
                        sums[lane] = sums[lane] * (before + 1.0) + products[lane];
                    }
                }
                for lane in 0..LANES {
                    sums[lane] /= divisors[lane];
                    products[lane] /= divisors[lane];
                }
                (0..LANES).fold(Run::EMPTY, |run, lane| run.then(Run { sum: sums[lane], last: products[lane] }))
            },
        )
    }

    /// Every weight that does not underflow.
    pub fn weights(&self) -> Weights {
        self.weights_above(0.0)
    }

    /// The normalised weights that exceed `floor` times the largest.
    pub fn weights_above(&self, floor: f64) -> Weights {
        let mut values: Vec<f64> = self.downwards().map(|term| term.1).take_while(|weight| *weight > floor).collect();
        let first = self.mode() - values.len();
        values.reverse();
        values.push(1.0);
        values.extend(self.upwards().map(|term| term.1).take_while(|weight| *weight > floor));
        let total: f64 = values.iter().sum();
        values.iter_mut().for_each(|weight| *weight /= total);
        Weights { first, values }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tails_summed_in_blocks_are_the_sums_of_the_weights() {
        for trials in [0, 1, 2, 47, 48, 49, 97, 500, 5000] {
            for p in [1e-12, 0.02, 0.5, 0.517, 0.999] {
                let distribution = Binomial { trials, p, q: 1.0 - p };
                let weights = distribution.weights();
                for split in (0..trials + 3).step_by(1 + trials / 200) {
                    let sum = |is_below: bool| {
                        weights
                            .iter()
                            .filter(|(count, _)| (*count < split) == is_below)
                            .map(|(_, weight)| weight)
                            .sum::<f64>()
                    };
                    let (below, above) = distribution.tails(split);
                    for (found, expected) in [(below, sum(true)), (above, sum(false))] {
                        assert!(
                            (found - expected).abs() <= 1e-13 * expected + 1e-270,
                            "{found} for {expected}: {distribution:?} at {split}"
                        );
                    }
                }
            }
        }
    }
}

//! Binomial probabilities by recurrence from the mode. Log-gamma, and statrs's `Binomial::sf` with it, loses
//! seven digits at a million trials.

/// Below this a weight would soon be denormal.
const UNDERFLOW: f64 = 1e-290;
/// A term this small beside its sum no longer changes it.
pub const NEGLIGIBLE: f64 = 1e-19;

/// Success and failure are carried apart, so that either can be far below the rounding error of 1.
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
        successes.checked_sub(self.first).and_then(|at| self.values.get(at)).copied().unwrap_or(0.0)
    }
}

impl Binomial {
    fn mode(&self) -> usize {
        (((self.trials + 1) as f64 * self.p) as usize).min(self.trials)
    }

    /// The counts above the mode, with their weights relative to it.
    fn upwards(&self) -> impl Iterator<Item = (usize, f64)> {
        let (n, odds) = (self.trials, self.p / self.q);
        let terms = (self.mode() + 1..=n).scan(1.0, move |weight, k| {
            *weight *= odds * (n + 1 - k) as f64 / k as f64;
            Some((k, *weight))
        });
        terms.take_while(|term| term.1 > UNDERFLOW)
    }

    fn downwards(&self) -> impl Iterator<Item = (usize, f64)> {
        let (n, odds) = (self.trials, self.q / self.p);
        let terms = (0..self.mode()).rev().scan(1.0, move |weight, k| {
            *weight *= odds * (k + 1) as f64 / (n - k) as f64;
            Some((k, *weight))
        });
        terms.take_while(|term| term.1 > UNDERFLOW)
    }

    /// The probabilities of fewer than `split` successes and of at least `split`, each to full relative accuracy.
    pub fn tails(&self, split: usize) -> (f64, f64) {
        let (mut below, mut above) = if self.mode() < split { (1.0, 0.0) } else { (0.0, 1.0) };
        for (k, weight) in self.upwards() {
            *(if k < split { &mut below } else { &mut above }) += weight;
            if weight < NEGLIGIBLE * above {
                break;
            }
        }
        for (k, weight) in self.downwards() {
            *(if k < split { &mut below } else { &mut above }) += weight;
            if weight < NEGLIGIBLE * below {
                break;
            }
        }
        (below / (below + above), above / (below + above))
    }

    /// Every weight that does not underflow.
    pub fn weights(&self) -> Weights {
        self.weights_above(0.0)
    }

    /// Those above this share of the largest.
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

use crate::engine::analysis::expansion::Expansion;
use crate::engine::control::Control;
use crate::engine::valuation::{Method, Quantity, measure};
use crate::engine::{Error, Problem};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

/// One tree's price or Greek, with the predicted error where there is one.
#[derive(Debug, Clone, Copy)]
pub struct Point {
    pub value: f64,
    pub expansion: Option<Expansion>,
}

impl Point {
    pub fn new(
        problem: &Problem,
        method: &Method,
        quantity: Quantity,
        steps: usize,
        control: &Control,
    ) -> Result<Self, Error> {
        let value = measure(problem, method, quantity, steps, control)?;
        let expansion = if quantity == Quantity::Price { Expansion::new(problem, method, steps) } else { None };
        Ok(Self { value, expansion })
    }
}

/// Points over a range of step counts. Threads fill it while the screen reads it, with no lock and no copy.
#[derive(Debug)]
pub struct Sweep {
    counts: Vec<usize>,
    points: Vec<OnceLock<Result<Point, Error>>>,
    filled: AtomicUsize,
}

impl Sweep {
    pub fn new(counts: Vec<usize>) -> Self {
        Self { points: counts.iter().map(|_| OnceLock::new()).collect(), counts, filled: AtomicUsize::new(0) }
    }

    pub fn counts(&self) -> &[usize] {
        &self.counts
    }

    pub fn fill(&self, index: usize, point: Result<Point, Error>) {
        if self.points[index].set(point).is_ok() {
            self.filled.fetch_add(1, Ordering::Release);
        }
    }

    pub fn filled(&self) -> usize {
        self.filled.load(Ordering::Acquire)
    }

    pub fn is_complete(&self) -> bool {
        self.filled() == self.counts.len()
    }

    /// The points that have arrived, in rising order of steps. A refusal is a gap.
    pub fn points(&self) -> impl DoubleEndedIterator<Item = (usize, &Result<Point, Error>)> {
        self.counts.iter().zip(&self.points).filter_map(|(steps, point)| Some((*steps, point.get()?)))
    }

    /// Every index, ordered so that each pass doubles the detail of the whole curve.
    pub(super) fn coarse_to_fine(&self) -> Vec<usize> {
        let mut indices: Vec<usize> = (0..self.counts.len()).collect();
        // Neighbours go together, so that an odd-even wobble shows from the first pass.
        indices.sort_by_key(|index| std::cmp::Reverse((index / 2).trailing_zeros().min(5)));
        indices
    }
}

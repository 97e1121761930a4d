//! The memory and work that a computation on a tree needs, estimated before anything is allocated.

use super::band;
use super::factors::Factors;
use super::layer::Layer;
use super::progress::ROW_OVERHEAD;
use crate::Exercise;
use crate::control::Limits;
use crate::error::{Result, refuse};
use crate::numeric::last_passing;
use crate::text::significant;
use std::f64::consts::PI;

/// The work is estimated from this many evenly spaced layers.
const SAMPLES: usize = 32;
const MEBIBYTE: f64 = (1 << 20) as f64;

pub struct Workload<'a> {
    factors: &'a Factors<'a>,
    /// The radius of the band, in standard deviations.
    pub deviations: f64,
    /// One layer of values is kept for each set of touched knock-ins. It is 0 if the terminal layer is only summed.
    pub states: usize,
    /// Whether barriers are monitored.
    pub monitors_barriers: bool,
    exercise: Exercise,
}

impl<'a> Workload<'a> {
    pub fn pricing(factors: &'a Factors) -> Self {
        let problem = factors.problem;
        let is_sum = factors.is_decoupled() && problem.is_terminal_sum();
        let states = if is_sum { 0 } else { 1 << problem.knock_ins().count() };
        Self {
            factors,
            deviations: band::pricing_deviations(factors),
            states,
            monitors_barriers: true,
            exercise: problem.terms().exercise,
        }
    }

    /// The workload of finding the probability and payoff of each terminal node.
    pub fn terminal(factors: &'a Factors, deviations: f64) -> Self {
        Self {
            factors,
            deviations,
            states: usize::from(!factors.is_decoupled()),
            monitors_barriers: false,
            exercise: Exercise::European,
        }
    }

    /// The workload of finding each terminal node's survival probability, which with barriers needs forward induction
    /// on any tree.
    pub fn survival(factors: &'a Factors, deviations: f64) -> Self {
        let plain = Self::terminal(factors, deviations);
        if factors.problem.has_barriers() {
            Self { states: 1 << factors.problem.knock_ins().count(), monitors_barriers: true, ..plain }
        } else {
            plain
        }
    }

    pub fn is_sum(&self) -> bool {
        self.states == 0
    }

    fn branch_work(&self) -> f64 {
        self.states as f64 * 2.0_f64.powi(self.factors.axes() as i32)
    }

    /// A price per asset, and the comparison with the strike or the formula.
    fn payoff_work(&self) -> f64 {
        let problem = self.factors.problem;
        (problem.assets().len() + problem.formula().map_or(1, |formula| formula.size())) as f64
    }

    pub fn work_per_node(&self, layer: usize, steps: usize) -> f64 {
        let branches = if layer < steps { self.branch_work() } else { 0.0 };
        branches + if self.exercise.allows(layer, steps) { self.payoff_work() } else { 0.0 }
    }

    /// The nodes of a layer, with the overhead of its rows counted as nodes. A ball of radius R in d dimensions has the
    /// volume π^(d/2)·R^d/Γ(d/2 + 1).
    fn load(&self, layer: usize) -> f64 {
        let radius = band::radius(self.deviations, layer);
        let nodes = |axes: usize| {
            let side = (2.0 * radius).min(layer as f64) + 1.0;
            let half = 0.5 * axes as f64;
            let ball = PI.powf(half) / libm::tgamma(half + 1.0) * (radius + 0.5).powi(axes as i32);
            let cube = side.powi(axes as i32);
            if self.factors.is_decoupled() { ball.clamp(1.0, cube) } else { cube }
        };
        let axes = self.factors.axes();
        nodes(axes) + ROW_OVERHEAD as f64 * nodes(axes - 1)
    }

    pub fn work(&self, steps: usize) -> f64 {
        let last = self.load(steps) * self.payoff_work();
        if self.is_sum() {
            return last;
        }
        let layers = (0..SAMPLES).map(|i| (steps as f64 * (i as f64 + 0.5) / SAMPLES as f64) as usize);
        let mean_load = layers.map(|layer| self.load(layer)).sum::<f64>() / SAMPLES as f64;
        let early_dates = match self.exercise {
            Exercise::European => 0,
            Exercise::American => steps,
            Exercise::Bermudan(dates) => (dates - 1).min(steps),
        };
        last + mean_load * (steps as f64 * self.branch_work() + early_dates as f64 * self.payoff_work())
    }

    fn memory(&self, steps: usize) -> f64 {
        let width = band::width(self.deviations, steps);
        let tables = 8.0 * (width as f64 * (self.payoff_work() + 1.0) + self.branch_work());
        if self.is_sum() {
            tables
        } else {
            tables + self.states as f64 * Layer::memory(self.factors.axes(), width, steps)
        }
    }

    /// The limit that this step count breaks, if any.
    fn excess(&self, steps: usize, limits: &Limits) -> Option<String> {
        let most_steps = if self.is_sum() { limits.sum_steps } else { limits.rollback_steps };
        if steps > most_steps {
            return Some(format!("is past the limit of {most_steps} steps"));
        }
        let memory = self.memory(steps);
        let work = self.work(steps);
        if memory > limits.memory {
            let needed = significant(memory / MEBIBYTE, 4);
            let limit = significant(limits.memory / MEBIBYTE, 4);
            return Some(format!("needs {needed} MiB of memory, past the limit of {limit} MiB"));
        }
        (work > limits.work).then(|| format!("needs {work:.1e} operations, past the limit of {:.1e}", limits.work))
    }

    pub fn check(&self, steps: usize, limits: &Limits) -> Result<()> {
        if steps == 0 {
            refuse!("steps", "steps 0 makes no tree; use 1 or more");
        }
        let Some(excess) = self.excess(steps, limits) else { return Ok(()) };
        let fitting = match last_passing(0, steps, |count| self.excess(count, limits).is_none()) {
            0 => "no step count fits".into(),
            most => format!("use at most {most} steps"),
        };
        let scheme = self.factors.scheme;
        let assets = self.factors.problem.assets().len();
        let fewer = match (self.factors.axes() - 1).min(3) {
            0 => String::new(),
            kept => format!("; orthogonal:{kept} gives a quick guess on fewer factors"),
        };
        refuse!("steps", "model {scheme} on {assets} assets at {steps} steps {excess}; {fitting}{fewer}")
    }
}

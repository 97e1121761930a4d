//! The band: the nodes of a layer that can affect a price, and their traversal row by row.
//!
//! After i steps an axis has made i·p up moves on average, with a standard deviation of at most √i/2. The band keeps
//! the nodes within a fixed number of those deviations.

use super::branches;
use super::factors::Factors;
use crate::contract::{Aggregate, Shape};
use crate::error::Result;
use std::ops::Range;

/// The band's radius is this, plus a little for each axis, since a ball in more dimensions leaves more probability
/// outside.
const BASE_DEVIATIONS: f64 = 7.7;
const DEVIATIONS_PER_AXIS: f64 = 0.2;

/// Nodes that differ only on the last axis. A node's index on an axis is its number of up moves there.
#[derive(Clone)]
pub struct Row<'a> {
    pub layer: usize,
    /// The indices on all axes but the last.
    pub outer: &'a [usize],
    pub nodes: Range<usize>,
}

/// A ball around the mean node where the axes are independent, and a box where they are not.
pub struct Band {
    up_probabilities: Vec<f64>,
    is_ball: bool,
    deviations: f64,
}

/// The radius, in standard deviations, beyond which paths carry less than 1e-12 of the price.
pub fn pricing_deviations(factors: &Factors) -> f64 {
    let problem = factors.problem;
    let unbounded = match problem.shape() {
        Shape::Vanilla { aggregate: Aggregate::WeightedSum, sign } => problem.weights().iter().any(|w| w * sign > 0.0),
        Shape::Vanilla { sign, .. } => sign > 0.0,
        Shape::Digital { .. } | Shape::Cash => false,
        Shape::Formula => true,
    };
    // A payoff that grows with an asset draws its value from σ√T deviations further out.
    let vol = problem.assets().iter().map(|asset| asset.vol).fold(0.0, f64::max);
    let shift = if unbounded { vol * problem.terms().maturity.sqrt() } else { 0.0 };
    // A formula may grow like a product of assets.
    BASE_DEVIATIONS
        + DEVIATIONS_PER_AXIS * factors.axes() as f64
        + shift * if problem.formula().is_some() { 3.0 } else { 1.0 }
}

/// A radius that leaves no node out.
pub fn whole_deviations(factors: &Factors, steps: usize) -> f64 {
    2.0 * (factors.axes() as f64 * steps as f64).sqrt() + 1.0
}

/// The radius in nodes. A step of variance ¼ bounds the tails at any probability: P(|j − ip| > a√i/2) ≤ 2·exp(−a²/2)
/// (Hoeffding 1963).
pub fn radius(deviations: f64, layer: usize) -> f64 {
    0.5 * deviations * (layer as f64).sqrt()
}

/// The storage on one axis that holds any two neighbouring layers of the band, and one node beyond.
pub fn width(deviations: f64, steps: usize) -> usize {
    ((2.0 * radius(deviations, steps)) as usize).saturating_add(1).min(steps).saturating_add(2)
}

/// The first index above `position`, kept within `nodes`.
#[inline]
pub fn first_above(position: f64, nodes: &Range<usize>) -> usize {
    debug_assert!(nodes.start <= nodes.end && i32::try_from(nodes.end).is_ok());
    // Adding 1 before the cast, which cuts towards 0, makes it a floor wherever the result is not clamped.
    ((position + 1.0) as i32).max(nodes.start as i32).min(nodes.end as i32) as usize
}

/// The common part of two ranges; if there is none, an empty range within the first.
#[inline]
pub fn overlap(a: Range<usize>, b: Range<usize>) -> Range<usize> {
    let start = a.start.max(b.start).min(a.end);
    start..a.end.min(b.end).max(start)
}

impl Band {
    pub fn new(factors: &Factors, steps: usize, deviations: f64) -> Self {
        Self {
            up_probabilities: branches::up_probabilities(factors, steps),
            is_ball: factors.is_decoupled(),
            deviations,
        }
    }

    /// The same band with nodes counted by their down moves.
    pub fn mirrored(&self) -> Self {
        Self { up_probabilities: self.up_probabilities.iter().map(|up| 1.0 - up).collect(), ..*self }
    }

    /// Visits the layer's rows in ascending order.
    pub fn walk(&self, layer: usize, mut visit: impl FnMut(Row) -> Result<()>) -> Result<()> {
        debug_assert!(!self.up_probabilities.is_empty() && self.deviations > 0.0);
        let mut outer = vec![0; self.up_probabilities.len() - 1];
        // The allowance keeps the root, where the radius is 0.
        self.descend(layer, 0, radius(self.deviations, layer) + 1e-6, &mut outer, &mut visit)
    }

    /// Visits the rows with the indices `outer` before this axis. `radius` is what those indices leave of the band's.
    fn descend(
        &self,
        layer: usize,
        axis: usize,
        radius: f64,
        outer: &mut [usize],
        visit: &mut impl FnMut(Row) -> Result<()>,
    ) -> Result<()> {
        debug_assert!(axis <= outer.len() && outer[..axis].iter().all(|ups| *ups <= layer));
        let centre = self.up_probabilities[axis] * layer as f64;
        let all = 0..layer + 1;
        let nodes = first_above(centre - radius, &all)..first_above(centre + radius, &all);
        if axis == outer.len() {
            return if nodes.is_empty() { Ok(()) } else { visit(Row { layer, outer, nodes }) };
        }
        for node in nodes {
            outer[axis] = node;
            let offset = node as f64 - centre;
            let remaining = if self.is_ball { (radius * radius - offset * offset).max(0.0).sqrt() } else { radius };
            self.descend(layer, axis + 1, remaining, outer, visit)?;
        }
        Ok(())
    }
}

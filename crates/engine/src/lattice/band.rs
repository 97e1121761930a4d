//! The nodes of a layer that can move a price in double precision. Skipping the rest makes a rollback O(n^1.5).
//!
//! After i steps a node's index has the mean i·m and the variance i·v, where m and v are those of one step. The band is
//! i·m ± (8·√(i·v) + margin).

use super::{DiscretizedOption, Lattice};
use crate::error::{Result, refuse};
use crate::numeric::geometric::LARGEST_LOG;
use crate::scheme::Step;
use crate::text::{number, percent};
use std::ops::Range;

/// A path leaves this many standard deviations with a probability below 1e-13.
pub const DEVIATIONS: f64 = 8.0;
/// The largest σ√T at which the band's prices fit a double.
const LARGEST_DEVIATION: f64 = 30.0;
const MOST_WIDENING: f64 = 8.0;

/// The nodes around the mean one, under one measure.
#[derive(Debug, Clone, Copy)]
pub struct Envelope {
    mean: f64,
    /// Below and above the mean, in the first layer.
    reach: [f64; 2],
    margin: f64,
    span: usize,
}

impl Envelope {
    pub fn new(step: &Step, deviations: [f64; 2]) -> Self {
        // A lopsided count has a longer tail than the normal law allows for.
        let lopsided = (step.p - step.q).abs().max(step.middle.map_or(0.0, |middle| middle.powi(4)));
        Self {
            mean: step.mean_rise(),
            reach: deviations.map(|each| each * step.rise_variance().sqrt()),
            margin: (3.0 + 20.0 * lopsided) * step.span() as f64,
            span: step.span(),
        }
    }

    #[inline]
    pub fn nodes(&self, layer: usize) -> Range<usize> {
        // Indices fit an i32, which converts in far fewer instructions.
        let layers = f64::from(layer as i32);
        let whole = |place: f64| (place as i32).max(0) as usize;
        let mean = self.mean * layers;
        let root = layers.sqrt();
        let [below, above] = self.reach.map(|reach| reach * root + self.margin);
        whole(mean - below)..whole(mean + above).min(self.span * layer) + 1
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Band {
    own: Envelope,
    /// A call draws its value from the nodes that are likely under p̂ too.
    in_shares: Option<Envelope>,
}

impl Band {
    pub fn new(option: &DiscretizedOption) -> Result<Self> {
        // Drops spread the prices beyond the tree's own law.
        let widening = option.problem.dividends().stretch(0.0, f64::INFINITY).min(MOST_WIDENING);
        let deviations = option.problem.profile().map_or([DEVIATIONS; 2], |profile| profile.reach);
        Self::within(option, deviations.map(|each| each * widening))
    }

    /// Every node, once it is checked that their prices fit a double.
    pub fn whole(option: &DiscretizedOption) -> Result<Self> {
        Self::every_node(&option.tree).checked(option)
    }

    pub fn every_node(lattice: &impl Lattice) -> Self {
        let span = lattice.span();
        let margin = (span * lattice.steps() + 1) as f64;
        Self { own: Envelope { mean: 0.0, reach: [0.0; 2], margin, span }, in_shares: None }
    }

    /// The nodes within this many standard deviations below and above the mean.
    pub fn within(option: &DiscretizedOption, deviations: [f64; 2]) -> Result<Self> {
        let grows = option.is_call() || option.problem.has_path_payoff();
        let in_shares = grows.then(|| Envelope::new(&option.tree.step.in_shares(), deviations));
        Self { own: Envelope::new(&option.tree.step, deviations), in_shares }.checked(option)
    }

    fn checked(self, option: &DiscretizedOption) -> Result<Self> {
        let last = self.nodes(option.tree.steps);
        let top = option.tree.log_move(option.tree.steps, last.end as f64 - 1.0) + option.market.spot.ln().max(0.0);
        let extent = top.max((last.len() / 2) as f64 * option.tree.step.spacing());
        if option.market.deviation() > LARGEST_DEVIATION || extent > LARGEST_LOG {
            refuse!(
                "vol",
                "at vol {} and maturity {} the nodes of {} steps spread too far to roll back in double precision; keep \
                 vol times the root of maturity under {LARGEST_DEVIATION}, or use fewer steps",
                percent(option.market.vol),
                number(option.market.maturity),
                option.tree.steps
            );
        }
        Ok(self)
    }

    #[inline]
    pub fn nodes(&self, layer: usize) -> Range<usize> {
        let own = self.own.nodes(layer);
        let Some(other) = self.in_shares.map(|envelope| envelope.nodes(layer)) else { return own };
        own.start.min(other.start)..own.end.max(other.end)
    }
}

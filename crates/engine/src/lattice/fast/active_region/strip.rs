//! The values of one layer of the active region: a strip that is computed, and rules for the places on either side of it.

use super::geometry::{Edges, PASS, Region, SLACK};
use super::stencil::{Payoff, step};
use crate::lattice::layer::Layer;
use pulp::Simd;
use std::ops::Range;

/// A value below this share of the problem's scale cannot move the price.
const NEGLIGIBLE: f64 = 1e-16;

/// A layer's values at the two places below the region, the nearer first, and at the two above it.
#[derive(Clone, Copy)]
pub struct Outside {
    below: [f64; 2],
    above: [f64; 2],
}

pub struct Strip<'a> {
    pub region: &'a Region<'a>,
    pub index: usize,
    pub outside: Outside,
    values: Vec<f64>,
    spare: Vec<f64>,
    /// The places that hold a value, those that touch no barrier, and those that would be computed but for the barriers.
    known: Range<usize>,
    alive: Range<usize>,
    wanted: Range<usize>,
    edges: Edges,
    /// Whether the surviving places below the known ones are exercised, and not just out of the band.
    is_exercised_below: bool,
    /// Its ratios are counted from the place `lowest`.
    payoff: Payoff,
    lowest: usize,
    has_escrow: bool,
    discount: f64,
    /// Where every move ends exercised, so does the node if this share of the slope outweighs the strike's interest.
    /// `None` where that says nothing of the nodes below it.
    payout: Option<f64>,
}

impl<'a> Strip<'a> {
    pub fn new(region: &'a Region, layer: &Layer, row: usize) -> Self {
        let option = region.option;
        let known = region.mirrored(layer.index, layer.nodes.clone());
        let mut values = vec![0.0; known.end + 2 * PASS + SLACK];
        values[known.clone()].copy_from_slice(layer.row(row));
        if region.is_mirrored {
            values[known.clone()].reverse();
        }
        let rebate = option.problem.terms().rebate;
        let discount = option.tree.step_discount();
        let payout = 1.0 - discount * option.tree.step.ln_growth().exp();
        let is_deep_exercised = if region.is_mirrored { payout >= 0.0 } else { discount <= 1.0 };
        let skips = region.sign.is_some() && is_deep_exercised && (rebate == 0.0 || region.levels[0].is_none());
        Self {
            region,
            index: layer.index,
            outside: Outside { below: [rebate; 2], above: [rebate; 2] },
            spare: vec![0.0; values.len()],
            values,
            alive: known.clone(),
            wanted: known.clone(),
            known,
            edges: Edges::default(),
            is_exercised_below: false,
            payoff: Payoff::default(),
            lowest: 0,
            has_escrow: option.unpaid(layer.index).escrow > 0.0,
            discount,
            payout: skips.then_some(payout),
        }
    }

    /// Chooses the places to compute in the next so many layers.
    pub fn plan(&mut self, layers: usize) {
        let region = self.region;
        let known = &self.known;
        let band = region.mirrored(self.index, region.band.nodes(self.index));
        let reach = region.option.tree.step.span() * layers;
        self.edges = region.edges(self.index, region.levels);
        self.alive = self.edges.alive();
        self.wanted = known.start.max(band.start).min(known.end - 1)..known.end.min(band.end).max(known.start + 1);
        self.is_exercised_below &= self.wanted.start == known.start;
        self.lowest = self.wanted.start.saturating_sub(reach);
        self.payoff = region.payoff(self.index, self.lowest);
        if let Some(payout) = self.payout {
            self.skip_exercised(payout);
        }
        if !region.pays_at_top {
            self.skip_worthless(reach);
        }
    }

    fn wanted_and_alive(&self) -> Range<usize> {
        self.wanted.start.max(self.alive.start)..self.wanted.end.min(self.alive.end)
    }

    fn skip_exercised(&mut self, payout: f64) {
        let Payoff { slope, offset } = self.payoff;
        let interest = self.signed_strike() * (1.0 - self.discount);
        let is_deep = |place: usize| {
            let moving = slope * self.region.ratios[place - self.lowest];
            let rounding = 1e-14 * (moving.abs() + offset.abs());
            self.values[place] <= moving + offset + rounding && moving * payout > interest + rounding
        };
        let places = self.wanted_and_alive();
        // Two are kept, so that no node that is skipped has a higher price than one that was tested.
        if let Some(held) = places.clone().find(|place| !is_deep(*place)).filter(|held| *held > places.start + 2) {
            (self.wanted.start, self.is_exercised_below) = (held - 2, true);
        }
    }

    /// A place's price rises, in the coming layers, by less than that of `reach` places.
    fn skip_worthless(&mut self, reach: usize) {
        let places = self.wanted_and_alive();
        let negligible = NEGLIGIBLE * self.region.option.problem.scale();
        let may_pay = |place: usize| self.intrinsic(place.saturating_sub(reach).max(self.lowest)) > 0.0;
        let matters =
            |place: &usize| self.values[*place].abs() >= negligible || (self.region.sign.is_some() && may_pay(*place));
        if places.len() > 2 && !matters(&(places.end - 1)) {
            self.wanted.end = places.clone().rfind(matters).unwrap_or(places.start) + 2;
        }
    }

    #[inline(always)]
    fn signed_strike(&self) -> f64 {
        self.region.sign.unwrap_or(0.0) * self.region.option.market.strike
    }

    #[inline(always)]
    fn intrinsic(&self, place: usize) -> f64 {
        let ratios = &self.region.ratios;
        let Payoff { slope, offset } = self.payoff;
        match place.checked_sub(self.lowest) {
            Some(above) => slope * ratios[above] + offset,
            None => slope / ratios[(self.lowest - place).min(ratios.len() - 1)] + offset,
        }
    }

    /// At any place. Beyond the band the nearest value stands in.
    #[inline(always)]
    fn value(&self, place: usize) -> f64 {
        if place < self.alive.start {
            self.outside.below[usize::from(place + 1 < self.alive.start)]
        } else if place >= self.alive.end {
            self.outside.above[usize::from(place > self.alive.end)]
        } else if place >= self.known.start {
            self.values[place.min(self.known.end - 1)]
        } else if self.is_exercised_below {
            self.intrinsic(place)
        } else {
            self.values[self.known.start]
        }
    }

    #[inline(always)]
    pub fn outside_of(&self, Range { start, end }: Range<usize>) -> Outside {
        let below = [self.value(start.saturating_sub(1)), self.value(start.saturating_sub(2))];
        Outside { below, above: [self.value(end), self.value(end + 1)] }
    }

    #[inline(always)]
    pub fn step_back<S: Simd>(&mut self, simd: S) {
        let region = self.region;
        let index = self.index - 1;
        let span = region.option.tree.step.span();
        self.edges = if self.has_escrow { region.edges(index, region.levels) } else { region.shifted(self.edges) };
        let alive = self.edges.alive();
        let end = self.wanted.end.min(span * index + 1);
        self.wanted = self.wanted.start.saturating_sub(span).min(end - 1)..end;
        let start = self.wanted.start.max(alive.start).min(end - 1);
        let places = start..end.min(alive.end).max(start + 1);

        debug_assert!(!places.is_empty() && places.end <= span * index + 1, "the strip lies outside the layer");

        // A layer with no surviving place has one that is known all the same, and that one's value is the barrier's.
        let own_from = self.known.start + usize::from(!self.alive.contains(&self.known.start));
        for place in places.start..own_from {
            self.values[place] = self.value(place);
        }
        for place in self.known.end..places.end + span {
            self.values[place] = self.value(place);
        }
        self.payoff.slope *= region.growth;
        if self.has_escrow {
            self.payoff.offset = (self.payoff.offset + self.signed_strike()) * self.discount - self.signed_strike();
        }
        let count = places.len().next_multiple_of(S::F64_LANES);
        let ratios = region.sign.map(|_| &region.ratios[start.saturating_sub(self.lowest)..][..count]);
        let later = &self.values[start..][..count + 2];
        let values = &mut self.spare[start..][..count];
        step(simd, region.weights, self.payoff, ratios, later, values);
        std::mem::swap(&mut self.values, &mut self.spare);
        (self.index, self.known, self.alive) = (index, places, alive);
    }

    /// In the tree's order.
    pub fn values_in_band(&self) -> Vec<f64> {
        let places = self.region.mirrored(self.index, self.region.band.nodes(self.index));
        let mut values: Vec<f64> = places.map(|place| self.value(place)).collect();
        if self.region.is_mirrored {
            values.reverse();
        }
        values
    }
}

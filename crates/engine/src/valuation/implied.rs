//! The volatilities at which a tree, or the model itself, gives a price.
//!
//! The price is sampled on a geometric grid of volatilities, and each crossing of the target is then found by bisection.

use super::{Method, check_size, price};
use crate::contract::{Exercise, Problem};
use crate::control::Control;
use crate::error::{Result, refuse, unless_refused};
use crate::reference::{Effort, ReferenceMethod};
use crate::text::{exact, percent, significant};

const SMALLEST_VOL: f64 = 1e-4;
const LARGEST_VOL: f64 = 10.0;
/// A tree's vol that is further than this from the true one gets a note.
const MATTERS: f64 = 5e-4;

#[derive(Debug, Clone)]
pub struct ImpliedVols {
    /// In rising order, and never empty.
    pub vols: Vec<f64>,
    notes: Vec<String>,
}

impl ImpliedVols {
    /// The notes, with one that lists the vols if there are several.
    pub fn remarks(&self) -> Vec<String> {
        let count = if self.vols.len() == 2 { "two".into() } else { self.vols.len().to_string() };
        let listed: Vec<String> = self.vols.iter().map(|vol| significant(*vol, 8)).collect();
        let several = (listed.len() > 1).then(|| format!("{count} vols give this price: {}", listed.join(" and ")));
        self.notes.iter().cloned().chain(several).collect()
    }
}

/// A volatility and the price there.
type Sample = (f64, f64);

pub fn implied_vol(
    problem: &Problem,
    method: &Method,
    steps: usize,
    target: f64,
    control: &Control,
) -> Result<ImpliedVols> {
    check_size(problem, method, steps, &control.limits)?;
    if !method.scheme.has_limit() || problem.terms().maturity == 0.0 || problem.is_knocked_out() {
        refuse!(
            "price",
            "price {} implies no vol: this option's value by {method} does not depend on it",
            exact(target)
        );
    }
    let at = |vol: f64| -> Result<Option<Sample>> {
        let value = unless_refused(price(&problem.with(|terms| terms.vol = vec![vol])?, method, steps, control))?;
        Ok(value.map(|value| (vol, value)))
    };
    let mut found = invert(problem, target, &method.to_string(), at)?;
    let jumps = |vol: &f64| {
        *vol > 0.0
            && at(*vol)
                .is_ok_and(|sample| sample.is_some_and(|(_, value)| (value - target).abs() > 1e-9 * problem.scale()))
    };
    if found.vols.iter().any(jumps) {
        found.notes.push("the tree's price jumps past the target as a node crosses the strike or barrier; more steps narrow the jump".into());
    }
    let vol = found.vols[0];
    let truth =
        if problem.assets().len() <= 2 { secant_search(problem, vol, target, Effort::Rough, control)? } else { None };
    if let Some(truth) = truth.filter(|truth| (truth - vol).abs() > MATTERS) {
        let (truth, gap) = (significant(truth, 4), significant(vol - truth, 2));
        found.notes.push(format!("the true price implies vol {truth}; this tree's error moves it by {gap}"));
    }
    Ok(found)
}

/// The vols of the true price and its method, for a contract on which trees are a sawtooth in the vol. `None` for
/// any other, or where there is no true price.
pub fn true_implied_vol(
    problem: &Problem,
    target: f64,
    control: &Control,
) -> Result<Option<(ImpliedVols, ReferenceMethod)>> {
    let terms = problem.terms();
    let is_jagged =
        !problem.barriers().is_empty() || (terms.payoff.is_digital() && terms.exercise == Exercise::American);
    if !is_jagged || problem.is_knocked_out() || terms.maturity == 0.0 {
        return Ok(None);
    }
    let rough = |vol: f64| super::exact(&problem.with(|terms| terms.vol = vec![vol])?, Effort::Rough, control);
    let Some(route) = rough(0.3)?.map(|found| found.method) else { return Ok(None) };
    let mut found = invert(problem, target, "the true price", |vol| Ok(rough(vol)?.map(|found| (vol, found.value))))?;
    for vol in &mut found.vols {
        *vol = secant_search(problem, *vol, target, Effort::Full, control)?.unwrap_or(*vol);
    }
    found.vols.dedup_by(|a, b| (*a - *b).abs() < 1e-6);
    Ok(Some((found, route)))
}

/// The volatility near this one at which the true price is the target, by the secant method.
fn secant_search(problem: &Problem, near: f64, target: f64, effort: Effort, control: &Control) -> Result<Option<f64>> {
    let mut vol = near;
    let mut before = None::<Sample>;
    for _ in 0..12 {
        if !(vol > 0.25 * near && vol < (4.0 * near).min(LARGEST_VOL)) {
            break;
        }
        let Some(found) = super::exact(&problem.with(|terms| terms.vol = vec![vol])?, effort, control)? else { break };
        let gap = found.value - target;
        if gap.abs() <= (0.1 * found.uncertainty).max(1e-12 * problem.scale()) {
            return Ok(Some(vol));
        }
        let next = before.map_or(1.001 * vol, |(other, its_gap)| vol - gap * (vol - other) / (gap - its_gap));
        (before, vol) = (Some((vol, gap)), next);
    }
    Ok(None)
}

fn invert(
    problem: &Problem,
    target: f64,
    pricer: &str,
    at: impl Fn(f64) -> Result<Option<Sample>>,
) -> Result<ImpliedVols> {
    let monotone = problem.is_single_asset() && problem.terms().payoff.is_vanilla() && problem.barriers().is_empty();
    let samples = scan(&at, if monotone { 16 } else { 120 }, monotone)?;
    let close = 1e-9 * problem.scale();

    let mut vols = Vec::<f64>::new();
    let mut notes = Vec::new();
    if let Some(flat) = samples.iter().take_while(|sample| (sample.1 - target).abs() <= 1e-4 * close).last() {
        vols.push(0.0);
        notes.push(format!("every vol up to at least {} gives this price", percent(flat.0)));
    }
    for pair in samples.windows(2).filter(|pair| (pair[0].1 < target) != (pair[1].1 < target)) {
        let (mut low, mut high) = (pair[0], pair[1]);
        while high.0 - low.0 > 1e-13 * pair[1].0 {
            let Some(middle) = at(low.0.midpoint(high.0))? else { break };
            *(if (middle.1 < target) == (low.1 < target) { &mut low } else { &mut high }) = middle;
        }
        if monotone && !vols.is_empty() {
            break;
        }
        vols.push(high.0);
    }
    if vols.is_empty() {
        let (least, most) =
            samples.iter().fold((f64::MAX, f64::MIN), |(least, most), s| (least.min(s.1), most.max(s.1)));
        refuse!(
            "price",
            "price {} cannot be reached: at vols from 0 to {} {pricer} gives {} to {}; use a price in that range",
            exact(target),
            percent(LARGEST_VOL),
            significant(least, 8),
            significant(most, 8)
        );
    }
    if !problem.is_single_asset() {
        notes.push("this is one vol for all the assets".into());
    }
    Ok(ImpliedVols { vols, notes })
}

/// Prices on a geometric grid, with the edge of validity and the peak added, so that no crossing hides between two.
fn scan(at: &impl Fn(f64) -> Result<Option<Sample>>, points: usize, monotone: bool) -> Result<Vec<Sample>> {
    let mut samples: Vec<Sample> = at(0.0)?.into_iter().collect();
    let mut before = (0.0, true);
    for point in 0..=points {
        let vol = SMALLEST_VOL * (LARGEST_VOL / SMALLEST_VOL).powf(point as f64 / points as f64);
        let sample = at(vol)?;
        if point > 0 && sample.is_some() != before.1 {
            let (mut valid, mut invalid) = if before.1 { (before.0, vol) } else { (vol, before.0) };
            for _ in 0..24 {
                let middle = valid.midpoint(invalid);
                *(if at(middle)?.is_some() { &mut valid } else { &mut invalid }) = middle;
            }
            samples.extend(at(valid)?);
        }
        samples.extend(sample);
        before = (vol, sample.is_some());
    }
    let peak = (0..samples.len()).max_by(|a, b| samples[*a].1.total_cmp(&samples[*b].1)).unwrap_or(0);
    if !monotone && peak > 0 && peak + 1 < samples.len() {
        let from = samples[peak - 1].0;
        let to = samples[peak + 1].0;
        for point in 1..40 {
            samples.extend(at(from + (to - from) * f64::from(point) / 40.0)?);
        }
        samples.sort_by(|a, b| a.0.total_cmp(&b.0));
    }
    Ok(samples)
}

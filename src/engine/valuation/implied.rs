//! The volatilities at which a tree gives a price.

use super::{Method, check_size, price};
use crate::engine::contract::Problem;
use crate::engine::control::Control;
use crate::engine::error::{Result, refuse, unless_refused};
use crate::engine::text::{exact, percent, significant};

const SMALLEST_VOL: f64 = 1e-4;
const LARGEST_VOL: f64 = 10.0;

#[derive(Debug, Clone)]
pub struct Implied {
    /// In rising order, and never empty.
    pub vols: Vec<f64>,
    pub notes: Vec<String>,
}

/// A volatility and the tree's price there.
type Sample = (f64, f64);

pub fn implied_vol(
    problem: &Problem,
    method: &Method,
    steps: usize,
    target: f64,
    control: &Control,
) -> Result<Implied> {
    check_size(problem, method, steps, &control.limits)?;
    if !method.scheme.has_limit() || problem.terms().maturity == 0.0 || problem.knocked_out() {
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
    let monotone = problem.is_single() && problem.terms().payoff.is_vanilla() && problem.barriers().is_empty();
    let samples = scan(&at, if monotone { 16 } else { 120 }, monotone)?;
    let close = 1e-9 * problem.scale();

    let (mut vols, mut notes, mut jumps) = (Vec::<f64>::new(), Vec::new(), false);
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
        jumps |= (high.1 - target).abs() > close;
        vols.push(high.0);
    }
    if vols.is_empty() {
        let (least, most) =
            samples.iter().fold((f64::MAX, f64::MIN), |(least, most), s| (least.min(s.1), most.max(s.1)));
        refuse!(
            "price",
            "price {} cannot be reached: at vols from 0 to {} {method} gives {} to {}; use a price in that range",
            exact(target),
            percent(LARGEST_VOL),
            significant(least, 8),
            significant(most, 8)
        );
    }
    if !problem.is_single() {
        notes.push("this is one vol for all the assets".into());
    }
    if jumps {
        notes.push("the tree's price jumps past the target as a node crosses the strike or barrier; more steps narrow the jump".into());
    }
    if vols.len() > 1 {
        let count = if vols.len() == 2 { "two".into() } else { vols.len().to_string() };
        let listed: Vec<String> = vols.iter().map(|vol| significant(*vol, 8)).collect();
        notes.push(format!("{count} vols give this price: {}", listed.join(" and ")));
    }
    Ok(Implied { vols, notes })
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
        let (from, to) = (samples[peak - 1].0, samples[peak + 1].0);
        for point in 1..40 {
            samples.extend(at(from + (to - from) * f64::from(point) / 40.0)?);
        }
        samples.sort_by(|a, b| a.0.total_cmp(&b.0));
    }
    Ok(samples)
}

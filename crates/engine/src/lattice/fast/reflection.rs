//! European barrier options on level rows, with no rollback. The paths that touch a row are as many as those that start
//! from the spot's image in it (André 1887; Feller 1968, III.1 and XIV.9).
//!
//! The probability of ending alive in row x is Σ ±(p/q)^(s/2)·P(x − s) over the images s, where P is the law without barriers.

use crate::contract::support;
use crate::error::Result;
use crate::lattice::DiscretizedOption;
use crate::lattice::european::{least_weight, payoffs};
use std::ops::Range;

/// The largest logarithm of an image's weight, and the largest σ√T, at which the terms keep their digits.
const LARGEST_LN_WEIGHT: f64 = 200.0;
const LARGEST_DEVIATION: f64 = 5.0;
const MOST_IMAGES: i64 = 40;

/// A signed start of paths, and the rows in which they count at maturity. Rows are counted from the spot's.
struct Image {
    sign: f64,
    start: i64,
    within: Range<i64>,
}

/// The price, where the method applies.
pub fn reflected(option: &DiscretizedOption) -> Result<Option<f64>> {
    let problem = &option.problem;
    let step = option.tree.step;
    let deviation = (option.tree.step.log_variance() * option.tree.steps as f64).sqrt();
    let rebate = problem.terms().rebate;
    let pays_at_once = rebate > 0.0 && problem.knock_outs().next().is_some();
    if !problem.fits(&support::REFLECTION) || !option.has_exact_rows() || pays_at_once || deviation > LARGEST_DEVIATION
    {
        return Ok(None);
    }
    let Some(images) = images(option) else { return Ok(None) };
    let ln_weight = |image: &Image| 0.5 * image.start as f64 * (step.p / step.q).ln();
    let heaviest = images.iter().map(ln_weight).fold(0.0, f64::max);
    if heaviest > LARGEST_LN_WEIGHT {
        return Ok(None);
    }
    let growth = if option.is_call() { deviation * (9.0 + deviation) } else { 0.0 };
    let weights = step.walk(option.tree.steps).weights_above(least_weight(option) * (-heaviest - growth).exp());

    let steps = option.tree.steps as i64;
    let rows_per_node = 2 / step.span() as i64;
    let known = weights.first as i64..(weights.first + weights.values.len()) as i64;
    let mut alive = vec![0.0; weights.values.len()];
    for image in &images {
        // The first node at or above a row.
        let node = |row: i64| (row + steps + rows_per_node - 1).div_euclid(rows_per_node);
        let shift = image.start / rows_per_node;
        let factor = image.sign * ln_weight(image).exp();
        debug_assert_eq!(image.start % rows_per_node, 0, "an image starts on a node");
        let first = node(image.within.start).max(known.start).max(known.start + shift);
        let end = node(image.within.end).min(known.end).min(known.end + shift);
        if first < end {
            let own = &weights.values[(first - shift - known.start) as usize..(end - shift - known.start) as usize];
            alive[(first - known.start) as usize..]
                .iter_mut()
                .zip(own)
                .for_each(|(mass, weight)| *mass += factor * weight);
        }
    }
    let paid = payoffs(option, weights.first, alive.len())?;
    let value: f64 = alive.iter().zip(paid).map(|(mass, paid)| mass * (paid - rebate)).sum();
    Ok(Some((option.market.discount() * (value + rebate)).max(problem.lower_bound())))
}

/// Their sum counts the paths that touch every knock-in and no knock-out. `None` if a narrow corridor needs too many.
fn images(option: &DiscretizedOption) -> Option<Vec<Image>> {
    let far = option.tree.steps as i64 + 1;
    let mut outs = [-far, far];
    let mut ins = [None::<i64>; 2];
    for barrier in option.problem.barriers() {
        let rows = ((barrier.trigger() / option.market.spot).ln().abs() / option.tree.step.stride()).ceil() as i64;
        let side = usize::from(barrier.is_up());
        let rows = rows.clamp(1, far);
        let outwards = if barrier.is_up() { 1 } else { -1 };
        if barrier.knocks_in() {
            ins[side] = Some(outwards * rows.max(ins[side].map_or(0, i64::abs)));
        } else {
            outs[side] = outwards * rows.min(outs[side].abs());
        }
    }
    // No path that matters goes further than this from the spot.
    let drift = (option.tree.step.p - option.tree.step.q).abs() * far as f64;
    let reach = (drift + (2.0 * LARGEST_DEVIATION + 10.0) * (far as f64).sqrt()) as i64;
    let mut images = Vec::new();
    // Touching a knock-in is staying inside the knock-outs, less staying inside it too.
    for (low_sign, low) in [Some((1.0, outs[0])), ins[0].map(|row| (-1.0, row.max(outs[0])))].into_iter().flatten() {
        for (high_sign, high) in
            [Some((1.0, outs[1])), ins[1].map(|row| (-1.0, row.min(outs[1])))].into_iter().flatten()
        {
            let sign = low_sign * high_sign;
            let width = high - low;
            let count = Some(reach / width + 1).filter(|count| *count <= MOST_IMAGES)?;
            for shift in (-count..=count).map(|at| 2 * at * width) {
                let pair = [(sign, shift), (-sign, shift + 2 * low)].into_iter();
                let reached = pair.filter(|(_, start)| start.abs() < 2 * reach.min(far));
                images.extend(reached.map(|(sign, start)| Image { sign, start, within: low + 1..high }));
            }
        }
    }
    Some(images)
}

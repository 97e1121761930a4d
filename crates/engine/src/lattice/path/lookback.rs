//! A lookback on level rows. In units of the asset its value depends only on how many rows lie between the asset and
//! its extreme (Cheuk and Vorst 1997).
//!
//! With k such rows, W(i, k) = w·W(i + 1, max(k − 1, 0)) + w′·W(i + 1, k + 1), where w and w′ are the discounted probabilities
//! of the moves towards and away from the extreme, each times its factor. The price is S·W(0, 0).

use crate::contract::Payoff;
use crate::control::Control;
use crate::error::Result;
use crate::lattice::DiscretizedOption;
use crate::lattice::band::{Band, DEVIATIONS};
use crate::lattice::rollback::report;
use crate::numeric::rows;

/// 1 where the extreme is the highest price.
fn side(option: &DiscretizedOption) -> f64 {
    if option.problem.terms().payoff == Payoff::LookbackPut { 1.0 } else { -1.0 }
}

/// The states that matter in a layer, which are those that are likely under p or p̂.
fn states(option: &DiscretizedOption) -> impl Fn(usize) -> usize {
    let away = [option.tree.step, option.tree.step.in_shares()].map(|step| side(option) * (step.q - step.p));
    let drift = away[0].max(away[1]).max(0.0);
    let deviation = (option.tree.step.p + option.tree.step.q).sqrt();
    move |layer: usize| {
        ((drift * layer as f64 + DEVIATIONS * deviation * (layer as f64).sqrt()) as usize + 24).min(layer) + 1
    }
}

pub(super) fn work(option: &DiscretizedOption) -> f64 {
    let per_state = option.tree.step.span() + 1 + usize::from(!option.problem.is_european());
    (per_state * states(option)(option.tree.steps / 2) * option.tree.steps) as f64
}

pub(super) fn price(option: &DiscretizedOption, control: &Control) -> Result<f64> {
    Band::new(option)?;
    let step = option.tree.step;
    let side = side(option);
    let states = states(option);
    let discount = option.tree.step_discount();
    let rise = discount * step.p * step.ln_up.exp();
    let fall = discount * step.q * step.ln_down.exp();
    let (towards, away) = if side > 0.0 { (rise, fall) } else { (fall, rise) };
    let level = discount * step.middle.unwrap_or(0.0);
    let payoffs: Vec<f64> = (0..states(option.tree.steps))
        .map(|rows| side * (side * rows as f64 * step.stride()).min(700.0).exp_m1())
        .collect();
    // State k is at place k + 1, and place 0 repeats state 0: a move past the extreme takes the extreme along.
    let mut later: Vec<f64> = [0.0].iter().chain(&payoffs).chain(payoffs.last()).copied().collect();
    let mut values = later.clone();
    for layer in (0..option.tree.steps).rev() {
        report(layer, option.tree.steps, control)?;
        let count = states(layer);
        let own = &mut values[1..=count];
        let from = &later[..count + 2];
        match step.middle {
            None => rows::combine(own, [towards, away], [from, &from[2..]]),
            Some(_) => rows::combine(own, [towards, level, away], [from, &from[1..], &from[2..]]),
        }
        if option.problem.allows_exercise(layer, option.tree.steps) {
            rows::max_affine(own, 1.0, &payoffs, 0.0);
        }
        (values[0], values[count + 1]) = (values[1], values[count]);
        std::mem::swap(&mut values, &mut later);
    }
    Ok(option.market.spot * later[1])
}

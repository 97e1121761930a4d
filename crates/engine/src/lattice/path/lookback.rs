//! A lookback on level rows. In units of the asset its value depends only on how many rows lie between the asset and
//! its extreme (Cheuk and Vorst 1997).

use crate::contract::Payoff;
use crate::control::Control;
use crate::error::Result;
use crate::lattice::Tree;
use crate::lattice::band::{Band, DEVIATIONS};
use crate::lattice::rollback::report;
use crate::numeric::rows;

/// 1 where the extreme is the highest price.
fn side(tree: &Tree) -> f64 {
    if tree.problem.terms().payoff == Payoff::LookbackPut { 1.0 } else { -1.0 }
}

/// The states that matter in a layer, which are those that are likely under p or p̂.
fn states(tree: &Tree) -> impl Fn(usize) -> usize {
    let away = [tree.step, tree.step.in_shares()].map(|step| side(tree) * (step.q - step.p));
    let (drift, deviation) = (away[0].max(away[1]).max(0.0), (tree.step.p + tree.step.q).sqrt());
    move |layer: usize| {
        ((drift * layer as f64 + DEVIATIONS * deviation * (layer as f64).sqrt()) as usize + 24).min(layer) + 1
    }
}

pub(super) fn work(tree: &Tree) -> f64 {
    let per_state = tree.step.span() + 1 + usize::from(!tree.problem.is_european());
    (per_state * states(tree)(tree.steps / 2) * tree.steps) as f64
}

pub(super) fn price(tree: &Tree, control: &Control) -> Result<f64> {
    Band::new(tree)?;
    let (step, side, states, discount) = (tree.step, side(tree), states(tree), tree.step_discount());
    let (rise, fall) = (discount * step.p * step.ln_up.exp(), discount * step.q * step.ln_down.exp());
    let ((towards, away), level) =
        (if side > 0.0 { (rise, fall) } else { (fall, rise) }, discount * step.middle.unwrap_or(0.0));
    let payoffs: Vec<f64> =
        (0..states(tree.steps)).map(|rows| side * (side * rows as f64 * step.stride()).min(700.0).exp_m1()).collect();
    // State k is at place k + 1, and place 0 repeats state 0: a move past the extreme takes the extreme along.
    let mut later: Vec<f64> = [0.0].iter().chain(&payoffs).chain(payoffs.last()).copied().collect();
    let mut values = later.clone();
    for layer in (0..tree.steps).rev() {
        report(tree, layer, control)?;
        let count = states(layer);
        let (own, from) = (&mut values[1..=count], &later[..count + 2]);
        match step.middle {
            None => rows::combine(own, [towards, away], [from, &from[2..]]),
            Some(_) => rows::combine(own, [towards, level, away], [from, &from[1..], &from[2..]]),
        }
        if tree.problem.terms().exercise.allows(layer, tree.steps) {
            rows::raise(own, 1.0, &payoffs, 0.0);
        }
        (values[0], values[count + 1]) = (values[1], values[count]);
        std::mem::swap(&mut values, &mut later);
    }
    Ok(tree.market.spot * later[1])
}

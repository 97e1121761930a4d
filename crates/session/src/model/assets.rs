//! Keeps an experiment valid when its number of assets changes in the lab.

use crate::{Experiment, StatedTerms, payoff_sign};
use treelab_engine::{Payoff, Scheme};

/// Fits the other terms and the models to the experiment's new spots. `kept` has the old index of each remaining asset.
fn fit_to_assets(experiment: &mut Experiment, old: &StatedTerms, kept: &[usize]) {
    let assets = experiment.assets();
    let terms = &mut *experiment.terms;
    for values in [&mut terms.vol, &mut terms.dividend_yield, &mut terms.strike] {
        if values.len() > 1 {
            *values = (0..assets).map(|at| values[kept.get(at).copied().unwrap_or(0)]).collect();
        }
    }
    if old.correlation.len() != 1 || assets == 1 {
        let pairs = (0..assets).flat_map(|a| (a + 1..assets).map(move |b| (a, b)));
        let between = |(a, b)| kept.get(a).zip(kept.get(b)).map_or(0.0, |(a, b)| old.pairs().correlation(*a, *b));
        terms.correlation = if old.spot.len() == 1 { vec![0.5] } else { pairs.map(between).collect() };
    }
    terms.weights.clear();
    terms
        .barriers
        .retain_mut(|barrier| kept.iter().position(|at| *at == barrier.asset).map(|at| barrier.asset = at).is_some());
    if (assets == 1) != (old.spot.len() == 1) {
        terms.dividends.clear();
        let still_fits =
            terms.formula().is_some_and(|formula| formula.statistics().is_empty() && formula.assets() <= assets);
        if !terms.payoff.pays_cash() && !still_fits {
            let is_call = payoff_sign(terms.payoff).is_none_or(|sign| sign > 0.0);
            terms.formula = None;
            let choices =
                if assets == 1 { [Payoff::Put, Payoff::Call] } else { [Payoff::BasketPut, Payoff::BasketCall] };
            terms.payoff = choices[usize::from(is_call)];
            terms.strike = vec![if terms.strike[0] > 0.0 { terms.strike[0] } else { terms.spot[0] }];
        }
        let names = if assets == 1 { ["crr", "leisen-reimer"] } else { ["multi-rb", "orthogonal"] };
        experiment.models = names.map(|name| Scheme::named(name).into()).to_vec();
        experiment.refinements = [false; 3];
    }
    experiment.models.retain(|method| method.scheme.check_assets(assets).is_ok());
}

/// Fits the experiment to its spots, after spots were appended to those of `old` or removed from their end.
pub fn adapt_to_assets(experiment: &mut Experiment, old: &StatedTerms) {
    let assets = experiment.assets();
    if assets != old.spot.len() && assets > 0 {
        fit_to_assets(experiment, old, &(0..assets.min(old.spot.len())).collect::<Vec<_>>());
    }
}

pub fn remove_asset(experiment: &mut Experiment, asset: usize) {
    let old = experiment.terms.clone();
    experiment.terms.spot.remove(asset);
    fit_to_assets(experiment, &old, &(0..old.spot.len()).filter(|at| *at != asset).collect::<Vec<_>>());
}

//! Lookbacks, Asians and other payoffs of the path.

use super::*;
use crate::analysis::budget::Cause;
use crate::contract::History;
use crate::control::Limits;
use crate::lattice::{DiscretizedOption, path};

const LOOKBACKS: [Payoff; 2] = [Payoff::LookbackCall, Payoff::LookbackPut];
const ASIANS: [Payoff; 2] = [Payoff::AsianCall, Payoff::AsianPut];

/// Backward induction over every path, without recombining. `pending` has the knock-ins that the path has not touched.
fn by_paths(option: &DiscretizedOption, layer: usize, net: f64, past: Option<History>, pending: &[Barrier]) -> f64 {
    let problem = &option.problem;
    let asset = option.unpaid(layer).asset(net);
    let history = past.map_or(History::starting(asset), |past| past.then(asset));
    let pending: Vec<Barrier> = pending.iter().copied().filter(|barrier| !barrier.touched_by(asset)).collect();
    if problem.knock_outs().any(|barrier| barrier.touched_by(asset))
        || (layer == option.tree.steps && !pending.is_empty())
    {
        return problem.terms().rebate;
    }
    let later = |ln_factor: f64| by_paths(option, layer + 1, net * ln_factor.exp(), Some(history), &pending);
    let continuation =
        if layer < option.tree.steps { option.tree.step_discount() * option.tree.step.mean(later) } else { f64::MIN };
    let may_exercise = pending.is_empty() && problem.allows_exercise(layer, option.tree.steps);
    if may_exercise { continuation.max(problem.evaluated(&[asset], history).unwrap().value) } else { continuation }
}

fn exact(terms: &Terms, name: &str, steps: usize) -> f64 {
    let option = DiscretizedOption::new(&checked(terms), &method(name).scheme, steps).unwrap();
    by_paths(&option, 0, option.market.spot, None, &option.problem.knock_ins().copied().collect::<Vec<_>>())
}

#[test]
fn small_trees_are_exact_over_all_paths() {
    let mut random = Random(1);
    for _ in 0..400 {
        let named = Terms { payoff: random.pick(&[LOOKBACKS, ASIANS].concat()), ..random.exotic_terms() };
        let formula = random.pick(&["", "", "", "Smax-Smin", "max(K-Smin,0)", "S-Savg", "Smax>=K"]);
        let terms = if formula.is_empty() { named } else { typed(formula, &named) };
        let name = random.pick(&["crr", "crr", "tian", "kamrad-ritchken", "crr-trinomial"]);
        let steps = 1 + random.below(8);
        assert_close(price(&terms, method(name), steps), exact(&terms, name, steps), 1e-10, (name, steps, &terms));
    }
}

#[test]
fn interpolated_path_states_are_close_to_the_sum_over_all_paths() {
    let mut random = Random(2);
    for _ in 0..40 {
        let mut terms = Terms { payoff: random.pick(&[LOOKBACKS, ASIANS].concat()), ..random.exotic_terms() };
        if terms.payoff.is_lookback() {
            terms.dividends.iter_mut().for_each(|dividend| *dividend = Dividend::proportional(dividend.time, 0.02));
        }
        let name = random.pick(&["crr", "jarrow-rudd", "leisen-reimer"]);
        let found = price(&terms, method(name), 17);
        let expected = exact(&terms, name, 17);
        assert_close(found, expected, if terms.payoff.is_lookback() { 0.06 } else { 0.006 }, (name, &terms));
    }
}

#[test]
fn the_one_state_lookback_equals_the_typed_formula() {
    let mut random = Random(3);
    for _ in 0..20 {
        let exercise = random.pick(&[Exercise::European, Exercise::American, Exercise::Bermudan(5)]);
        let terms = Terms { exercise, rate: random.pick(&[-0.03, 0.05, 0.3]), ..random.terms(&LOOKBACKS) };
        let formula = typed(&checked(&terms).formula().unwrap().to_string(), &terms);
        let level_tree = method(random.pick(&["crr", "crr-log", "kamrad-ritchken"]));
        let steps = 100 + random.below(200);
        assert_close(
            price(&terms, level_tree, steps),
            price(&formula, level_tree, steps),
            1e-10,
            (level_tree, steps, &terms),
        );
    }
}

#[test]
fn a_lookbacks_error_is_the_half_step() {
    let mut random = Random(4);
    for case in 0..16 {
        let mut terms = random.terms(&LOOKBACKS);
        terms.dividend_yield[0] = [terms.dividend_yield[0], terms.rate, terms.rate + 1e-9, -0.3][case % 4];
        let truth = reference(&terms).value;
        assert_close(
            reference(&typed(&checked(&terms).formula().unwrap().to_string(), &terms)).value,
            truth,
            1e-8,
            &terms,
        );
        for (name, steps) in [("crr", 4000), ("kamrad-ritchken", 4000), ("jarrow-rudd", 200)] {
            let error = price(&terms, method(name), steps) - truth;
            let part = budget_of(&terms, method(name), steps).part(Cause::Extreme).unwrap();
            assert_close(part, error, 3.0 / (steps as f64).sqrt() * error.abs(), (name, &terms));
        }
    }
}

#[test]
fn asian_references_are_the_published_ones_and_trees_converge_to_them() {
    // Linetsky 2004, with strike 2.
    let published = [
        (2.0, 0.02, 0.1, 1.0, 0.055_986_041_5),
        (2.0, 0.18, 0.3, 1.0, 0.218_387_546_6),
        (2.0, 0.0125, 0.25, 2.0, 0.172_268_741_0),
        (1.9, 0.05, 0.5, 1.0, 0.193_173_790_3),
        (2.0, 0.05, 0.5, 1.0, 0.246_415_690_5),
        (2.1, 0.05, 0.5, 1.0, 0.306_220_364_8),
        (2.0, 0.05, 0.5, 2.0, 0.350_095_219_0),
    ];
    for (spot, rate, vol, maturity, expected) in published {
        let found = reference(&Terms::new(Payoff::AsianCall, spot, 2.0, rate, vol, maturity));
        assert!(found.uncertainty < 1e-7, "{found:?}");
        assert_close(found.value, expected, found.uncertainty, (spot, rate, vol));
    }
    let mut random = Random(5);
    for _ in 0..6 {
        let terms = random.terms(&ASIANS);
        let scaled =
            [100, 200, 400].map(|steps| steps as f64 * (price(&terms, method("crr"), steps) - reference(&terms).value));
        assert!(
            scaled[0].abs() < 5.0 && (scaled[2] - scaled[1]).abs() < 0.03 && (scaled[1] - scaled[0]).abs() < 0.06,
            "{scaled:?}"
        );
    }
}

#[test]
fn what_cannot_be_priced_is_refused_with_what_can() {
    let asian = Terms::new(Payoff::AsianCall, 100.0, 100.0, 0.05, 0.2, 1.0);
    let paying = Terms { payoff: Payoff::LookbackPut, dividends: vec![Dividend::new(0.5, 2.0)], ..asian.clone() };
    let cases = [
        (typed("Smax-Smin", &asian), "crr", 17, "use at most 16"),
        (paying, "crr", 100, "use at most 16"),
        (asian.clone(), "crr+smooth", 10, "leave it out"),
        (asian.clone(), "crr", 1_000_000, "too many states"),
        (Terms { spot: vec![100.0; 2], correlation: vec![0.0], ..asian.clone() }, "beg", 10, "give one spot"),
    ];
    for (terms, name, steps, expected) in cases {
        assert!(refusal(&terms, name, steps).contains(expected), "{}", refusal(&terms, name, steps));
    }
    let option = |steps: usize| DiscretizedOption::new(&checked(&asian), &method("crr").scheme, steps);
    let limits = Limits { work: 5e8, ..Limits::DEFAULT };
    assert!(path::check_size(&option(500).unwrap(), &limits, option).is_ok());
    assert!(path::check_size(&option(5000).unwrap(), &limits, option).is_err());
}

//! The error expansion, fitted orders, patterns and Chance's comparison.

use super::*;
use crate::Scheme;
use crate::analysis::expansion::{self, Expansion};
use crate::analysis::pattern::{self, Pattern};
use crate::analysis::{order, ranking};

fn errors(terms: &Terms, method: Method, counts: impl Iterator<Item = usize>) -> Vec<(usize, f64)> {
    let limit = reference(terms).value;
    let used = counts.filter(|steps| method.scheme.steps_used(*steps) == *steps);
    used.map(|steps| (steps, price(terms, method, steps) - limit)).collect()
}

fn textbook(payoff: Payoff, strike: f64) -> Terms {
    Terms::new(payoff, 100.0, strike, 0.06, 0.2, 1.0)
}

#[test]
fn the_residual_of_every_expansion_falls_like_one_over_n_squared() {
    let mut random = Random(20);
    let mut expanded = 0;
    for method in Scheme::all_for(1).into_iter().map(Method::from) {
        for payoff in STRUCK_PAYOFFS.repeat(2) {
            let terms = Terms { cash: 100.0, ..random.terms(&[payoff]) };
            let problem = checked(&terms);
            if expansion::obstacle(&problem, &method).is_some() {
                continue;
            }
            let largest_from = |first: usize| {
                let residuals = errors(&terms, method, (0..40).map(|at| first + at * first / 10 + at % 2));
                let scaled = residuals.into_iter().map(|(steps, error)| {
                    (error - Expansion::new(&problem, &method, steps).unwrap().error(3)).abs() * (steps as f64).powi(2)
                });
                scaled.fold(0.0, f64::max)
            };
            // A wrong third coefficient would make this grow with the root of n. The added 1 allows for a strike near
            // the spot, where Δn moves too slowly for the early counts to show the largest residual.
            let early = largest_from(100);
            for first in [1000, 5000, 25_000] {
                let late = largest_from(first);
                assert!(late < 3.0 * early + 1.0, "{method}: {early} at 100 steps, {late} at {first} for {terms:?}");
            }
            expanded += 1;
        }
    }
    assert_eq!(expanded, 8 * 23);
}

#[test]
fn fitted_orders_match_the_theory() {
    let cases = [
        ("crr", Payoff::DigitalCall, 0.5),
        ("crr", Payoff::Call, 1.0),
        ("leisen-reimer", Payoff::Call, 2.0),
        ("additive-eqp", Payoff::Call, 0.5),
    ];
    for (name, payoff, expected) in cases {
        for strike in [85.0, 95.0, 100.0, 110.0] {
            let terms = textbook(payoff, strike);
            let fitted = order::StepSequence::compute(
                &checked(&terms),
                &method(name),
                valuation::Quantity::Price,
                &Control::default(),
            )
            .unwrap();
            let fitted = fitted.order(&checked(&terms), &reference(&terms)).unwrap();
            assert_close(fitted.value, expected, 0.15, (name, payoff, strike));
            assert_eq!(method(name).theoretical_order(&checked(&terms)), Some(expected));
        }
    }
}

#[test]
fn patterns_get_their_published_names() {
    let cases = [
        ("crr", Payoff::Call, 100.0, Pattern::OddEven),
        ("leisen-reimer", Payoff::Call, 95.0, Pattern::Monotone),
        ("crr", Payoff::Call, 90.0, Pattern::Scallops),
        ("crr", Payoff::DigitalCall, 90.0, Pattern::Sawtooth),
    ];
    for (name, payoff, strike, expected) in cases {
        let terms = textbook(payoff, strike);
        let method = method(name);
        let order = method.theoretical_order(&checked(&terms)).unwrap();
        assert_eq!(pattern::classify(&errors(&terms, method, 10..=500), order), Some(expected), "{name} {terms:?}");
    }
    let by_parity: Vec<_> = (10..100).map(|steps| (steps, (1 + steps % 2) as f64 / steps as f64)).collect();
    assert_eq!(pattern::classify(&by_parity, 1.0), Some(Pattern::AlternatingMonotone));
}

#[test]
fn chances_grid_gives_the_recomputed_averages() {
    let rows = [
        ("crr", [74.11, 40.33, 62.78, 33.33, 56.00, 87.89, 41.89, 61.89, 73.44]),
        ("wilmott2", [74.33, 68.33, 65.00, 48.44, 76.67, 82.56, 29.78, 80.11, 97.78]),
    ];
    for (name, expected) in rows {
        let averages = ranking::grid_averages(&method(name), &Control::default()).unwrap();
        for (found, expected) in averages.as_flattened().iter().zip(expected) {
            assert_close(*found, expected, 0.005, name);
        }
    }
}

#[test]
fn a_lucky_end_of_the_range_is_not_staying_within_a_tolerance() {
    let call = textbook(Payoff::Call, 95.0);
    let within = |name, last| ranking::steps_within(&errors(&call, method(name), 10..=last), 1e-3);
    assert_eq!([within("crr", 500), within("crr", 10)], [None, None]);
    assert_eq!(within("leisen-reimer", 500), Some(15));
}

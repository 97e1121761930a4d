//! Remedies are true when they are priced again, and causes claim no more than was measured.

use super::*;
use crate::Pricer;

#[test]
fn nearly_every_ordinary_contract_gets_a_suggestion_that_halves_its_error() {
    let mut random = Random(60);
    let mut wanted = 0;
    let mut found = 0;
    for case in 0..150 {
        let terms = match case % 3 {
            0 => random.terms(&STRUCK_PAYOFFS),
            1 => american(random.terms(&CALL_AND_PUT)),
            _ => random.exotic_terms(),
        };
        let given =
            method(random.pick(&["crr", "leisen-reimer", "tian", "chang-palmer", "chriss+smooth", "kamrad-ritchken"]));
        let valuation = Pricer::new().method(given).steps(20 + random.below(180)).explain(&checked(&terms)).unwrap();
        let error = valuation.error.unwrap().abs();
        if error <= 10.0 * valuation.reference_uncertainty.unwrap_or(0.0) + 1e-9 {
            continue;
        }
        wanted += 1;
        let Some(suggestion) = valuation.suggestion() else { continue };
        found += 1;
        let error_of = |method: Method, steps: usize| price(&terms, method, steps) - valuation.reference.unwrap();
        let largest = |method: Method, steps: usize| {
            (steps - 4..=steps + 4).map(|own| error_of(method, own).abs()).fold(0.0, f64::max)
        };
        assert_eq!(suggestion.error, error_of(suggestion.model, suggestion.steps));
        assert!(suggestion.error.abs() <= 0.5 * error, "{suggestion:?} for {terms:?}");
        let nearby = largest(given, valuation.steps - 2).max(largest(given, valuation.steps + 2));
        assert!(largest(suggestion.model, suggestion.steps) <= 0.5 * nearby, "{suggestion:?} for {terms:?}");
    }
    assert!(wanted > 120 && 100 * found >= 95 * wanted, "{found} of {wanted}");
}

#[test]
fn the_suggestion_is_the_cheapest_and_an_error_of_zero_has_none() {
    let explain =
        |terms: &Terms, name: &str| Pricer::new().method(method(name)).steps(100).explain(&checked(terms)).unwrap();
    let call = Terms::new(Payoff::Call, 100.0, 95.0, 0.06, 0.2, 1.0);
    let suggestion = explain(&call, "crr").suggestion().unwrap();
    assert_eq!((suggestion.model, suggestion.steps), (method("leisen-reimer"), 101));

    let exercised = explain(&american(Terms::new(Payoff::Put, 40.0, 100.0, 0.06, 0.2, 1.0)), "crr");
    assert_eq!((exercised.error, exercised.suggestion()), (Some(0.0), None));
    assert_eq!(exercised.budget.unwrap().advice.unwrap(), "the error is too small to have a cause");
}

#[test]
fn an_american_puts_error_is_not_put_down_to_luck() {
    let put = checked(&american(Terms::new(Payoff::Put, 95.0, 100.0, 0.1, 0.25, 1.0)));
    let cause = Pricer::new().explain(&put).unwrap().budget.unwrap().advice.unwrap();
    assert_eq!(cause, "most of the error is in the early-exercise premium");
}

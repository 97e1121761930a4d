//! The error budget and the measured order, against the trees themselves.

use super::*;
use crate::Scheme;
use crate::analysis::boyle_lau::suited_steps;
use crate::analysis::budget::{Basis, Cause};
use crate::analysis::order::StepSequence;
use crate::valuation::{Quantity, Refinement};

fn error(terms: &Terms, method: Method, steps: usize) -> f64 {
    price(terms, method, steps) - reference(terms).value
}

fn schemes_with_a_limit() -> Vec<Method> {
    let with_arguments = ["general:0.3", "drift:0.7", "chang-palmer:0.04"].map(Scheme::named);
    schemes_for_any_terms().into_iter().chain(with_arguments).filter(Scheme::has_limit).map(Method::from).collect()
}

fn two_barriers() -> Terms {
    let mut terms = Terms::new(Payoff::Cash, 20.0, 1.0, 0.1, 0.2, 1.0);
    terms.spot = vec![20.0, 30.0];
    terms.vol = vec![0.2, 0.25];
    terms.correlation = vec![0.5];
    terms.barriers = vec![Barrier::new(BarrierKind::UpOut, 33.0, 0), Barrier::new(BarrierKind::DownOut, 15.0, 1)];
    terms
}

#[test]
fn the_parts_explain_the_whole_error_on_any_scheme() {
    let mut random = Random(17);
    for method in schemes_with_a_limit() {
        for round in 0..24 {
            let mut terms = random.terms(&STRUCK_PAYOFFS);
            let steps = 100 + random.below(2);
            if round % 6 == 0 {
                terms.dividends = vec![Dividend::new(0.1, 2.0)];
            }
            if round % 8 == 1 {
                terms.strike = terms.spot.clone();
            }
            for (method, steps) in
                [(method, steps), (method.with(Refinement::Extrapolate, true), 2 * steps), (method, 50 * steps)]
            {
                assert_close(
                    budget_of(&terms, method, steps).sum(),
                    error(&terms, method, steps),
                    1e-8,
                    (method, steps, &terms),
                );
            }
        }
    }
}

#[test]
fn a_smoothed_price_leaves_at_most_a_hundredth_of_its_parts_unexplained() {
    let mut random = Random(18);
    for method in schemes_with_a_limit().into_iter().map(|method| method.with(Refinement::Smooth, true)) {
        for _ in 0..8 {
            let terms = random.terms(&STRUCK_PAYOFFS);
            let budget = budget_of(&terms, method, 101);
            let size: f64 = budget.parts().map(|(_, part)| part.abs()).sum();
            assert_close(budget.sum(), error(&terms, method, 101), 0.01 * size, (method, &terms));
        }
    }
}

#[test]
fn what_a_scheme_matches_exactly_is_zero() {
    let terms = Random(1).terms(&CALL_AND_PUT);
    let parts = |name: &str| {
        [Cause::Forward, Cause::Variance, Cause::Skewness]
            .map(|cause| budget_of(&terms, method(name), 100).part(cause) == Some(0.0))
    };
    assert_eq!(
        ["chriss", "crr", "trigeorgis", "wilmott2"].map(parts),
        [[true; 3], [true, false, false], [false, true, false], [true, false, true]]
    );
    assert_eq!(budget_of(&terms, method("crr"), 100).part(Cause::Barrier), None);
}

#[test]
fn moved_barriers_and_strikes_account_for_most_of_the_error() {
    let one = |payoff, kind, level| Terms {
        barriers: vec![Barrier::new(kind, level, 0)],
        ..Terms::new(payoff, 95.0, 100.0, 0.1, 0.25, 1.0)
    };
    let mut double = one(Payoff::Call, BarrierKind::DownOut, 83.5);
    double.barriers.push(Barrier::new(BarrierKind::UpOut, 150.0, 0));
    let digital =
        Terms { payoff: Payoff::DigitalCall, strike: vec![25.0, 37.0], barriers: Vec::new(), ..two_barriers() };
    for (terms, name, basis, fraction) in [
        (one(Payoff::Call, BarrierKind::DownOut, 83.5), "crr", Basis::Shifted, 0.03),
        (one(Payoff::Put, BarrierKind::DownIn, 83.5), "trigeorgis", Basis::Shifted, 0.1),
        (one(Payoff::DigitalCall, BarrierKind::UpOut, 130.0), "crr", Basis::Shifted, 0.05),
        (one(Payoff::Call, BarrierKind::DownOut, 83.5), "tian", Basis::Trend, 0.14),
        (double, "crr", Basis::Shifted, 0.05),
        (american(Terms::new(Payoff::DigitalCall, 90.0, 100.0, 0.05, 0.25, 1.0)), "crr", Basis::Shifted, 0.05),
        (two_barriers(), "beg", Basis::Shifted, 0.1),
        (two_barriers(), "multi-rb", Basis::Trend, 0.2),
        (two_barriers(), "orthogonal", Basis::Trend, 0.2),
        (digital.clone(), "beg", Basis::Shifted, 0.06),
        (digital, "multi-rb", Basis::Shifted, 0.06),
    ] {
        let limit = reference(&terms).value;
        let mut squares = [0.0; 2];
        for steps in (400..800).step_by(67) {
            let budget = budget_of(&terms, method(name), steps);
            let error = price(&terms, method(name), steps) - limit;
            assert_eq!(budget.basis, basis);
            squares = [squares[0] + (error - budget.sum()).powi(2), squares[1] + error.powi(2)];
        }
        assert!(
            squares[0].sqrt() < fraction * squares[1].sqrt(),
            "{name} leaves {} of {terms:?}",
            (squares[0] / squares[1]).sqrt()
        );
    }
}

#[test]
fn with_early_exercise_the_parts_sum_to_the_european_error() {
    let european = Terms::new(Payoff::Put, 95.0, 100.0, 0.1, 0.25, 1.0);
    let budget = budget_of(&american(european.clone()), method("crr"), 100);
    assert_close(budget.sum(), error(&european, method("crr"), 100), 1e-9, budget);
    assert_eq!(budget.prediction(), None);
}

#[test]
fn the_counts_of_mullers_table_suit_both_barriers() {
    let suited = suited_steps(&checked(&two_barriers()), &Scheme::named("beg"), 1200).unwrap();
    assert!([125, 218, 500, 1125].iter().all(|steps| suited.contains(steps)) && suited.len() < 20, "{suited:?}");
    assert_eq!(suited_steps(&checked(&two_barriers()), &Scheme::named("multi-rb"), 1200), None);
}

#[test]
fn at_the_money_extrapolation_keeps_the_parity() {
    // A digital's even counts are of order ½, and extrapolation leaves them a 1/n term: a hundredth of the error.
    for (payoff, bound) in [(Payoff::Call, 1e-4), (Payoff::Put, 1e-4), (Payoff::DigitalCall, 0.01 * 0.038)] {
        let terms = Terms::new(payoff, 100.0, 100.0, 0.05, 0.3, 1.0);
        for steps in 100..104 {
            let error = error(&terms, method("crr+extrapolate"), steps);
            assert!(error.abs() < bound, "{payoff} at {steps}: {error}");
        }
    }
}

/// The fraction of measured orders that are within their margin of the theoretical order, and the median margin.
fn coverage(cases: &[(Terms, Method)]) -> (f64, f64) {
    use rayon::prelude::*;
    let measure = |(terms, method): &(Terms, Method)| {
        let problem = checked(terms);
        let order = StepSequence::compute(&problem, method, Quantity::Price, &Control::default())
            .unwrap()
            .order(&problem, &reference(terms))?;
        Some(((order.value - method.theoretical_order(&problem)?).abs() <= order.margin, order.margin))
    };
    let mut results: Vec<(bool, f64)> = cases.par_iter().filter_map(measure).collect();
    assert!(10 * results.len() >= 9 * cases.len(), "only {} of {} have an order", results.len(), cases.len());
    results.sort_by(|a, b| a.1.total_cmp(&b.1));
    (results.iter().filter(|result| result.0).count() as f64 / results.len() as f64, results[results.len() / 2].1)
}

#[test]
fn a_narrow_margin_covers_the_true_order_on_european_options() {
    let mut random = Random(19);
    for payoff in [Payoff::Call, Payoff::DigitalCall] {
        let cases: Vec<_> = schemes_with_a_limit()
            .into_iter()
            .cycle()
            .take(260)
            .map(|method| (random.terms(&[payoff]), method))
            .collect();
        let (fraction, margin) = coverage(&cases);
        assert!(fraction >= 0.9 && margin < 0.06, "{payoff}: {fraction} within a median of {margin}");
    }
}

#[test]
fn the_margin_covers_the_true_order_on_barrier_and_american_options() {
    let mut random = Random(20);
    let names = ["crr", "tian", "leisen-reimer"];
    let barrier = |random: &mut Random| {
        let terms = random.terms(&CALL_AND_PUT);
        let kind = if terms.payoff == Payoff::Call { BarrierKind::UpOut } else { BarrierKind::DownOut };
        Terms { barriers: vec![random.barrier(&terms, &[kind])], strike: terms.spot.clone(), ..terms }
    };
    let cases: Vec<_> = (0..30)
        .map(|at| {
            (
                if at % 2 == 0 { barrier(&mut random) } else { american(random.terms(&[Payoff::Put])) },
                method(names[at % 3]),
            )
        })
        .collect();
    let (fraction, margin) = coverage(&cases);
    // A wider margin could not tell order ½ from order 1, and any order would pass.
    assert!(fraction >= 0.9 && margin < 0.25, "{fraction} within a median of {margin}");
}

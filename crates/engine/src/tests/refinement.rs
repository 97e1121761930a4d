//! What is built from many trees: tolerances, estimates, corrections and implied volatilities.

use super::*;
use crate::control::Limits;
use crate::reference::{ReferenceValue, numerical_value};
use crate::valuation::implied::implied_vol;
use crate::valuation::{Quantity, refine};
use crate::{Error, ReferenceKind};

/// The solver is given no reference, so only its own error estimate decides when it stops.
#[test]
fn the_error_estimate_alone_meets_a_tolerance_for_99_in_100_american_options() {
    let control = Control::default();
    let mut random = Random(40);
    let mut missed = Vec::new();
    for _ in 0..500 {
        let terms = american(random.terms(&CALL_AND_PUT));
        let solver = refine::ToleranceSolver::new(&checked(&terms), None, 1e-4, &control.limits).unwrap();
        let (_, estimate) = solver.solve(None, &control).unwrap();
        let truth = reference(&terms);
        assert!(truth.kind != ReferenceKind::Estimate && truth.uncertainty < 1e-6, "{truth:?} for {terms:?}");
        if !is_close(estimate.value, truth.value, 1e-4) {
            missed.push((estimate.value - truth.value, terms));
        }
    }
    assert!(missed.len() <= 5, "{} missed: {missed:?}", missed.len());
}

/// The solver is given the integral equation's value, and its result is judged by the PDE, which it has not seen.
#[test]
fn with_a_reference_a_tolerance_is_met_for_every_american_option() {
    let control = Control::default();
    let mut random = Random(43);
    for _ in 0..100 {
        let terms = american(random.terms(&CALL_AND_PUT));
        let (_, estimate) = to_tolerance(&checked(&terms), None, 1e-4, &control).unwrap();
        let by_pde = numerical_value(&checked(&terms), Effort::Full, &control).unwrap().unwrap();
        assert_ne!(by_pde.method, reference(&terms).method);
        assert!(by_pde.uncertainty < 5e-5, "{by_pde:?} for {terms:?}");
        assert_close(estimate.value, by_pde.value, 1e-4 + by_pde.uncertainty, &terms);
    }
}

#[test]
fn a_reference_overrules_trees_that_agree_with_each_other() {
    let put = american(Terms::new(Payoff::Put, 95.0, 100.0, 0.1, 0.25, 1.0));
    let control = Control { limits: Limits { rollback_steps: 13_000, ..Limits::DEFAULT }, ..Control::default() };
    let solver = refine::ToleranceSolver::new(&checked(&put), None, 1e-3, &control.limits).unwrap();
    let truth = reference(&put).exact().unwrap();
    assert!(solver.solve(None, &control).is_ok() && solver.solve(Some(truth), &control).is_ok());
    let displaced = ReferenceValue { value: truth.value + 2e-3, ..truth };
    assert!(matches!(solver.solve(Some(displaced), &control), Err(Error::Refused { .. })));
}

#[test]
fn derman_kani_removes_most_of_a_barriers_error() {
    let mut random = Random(41);
    let mut all_plain = 0.0;
    let mut all_corrected = 0.0;
    for kind in BARRIER_KINDS.repeat(5) {
        let mut terms = Terms { rebate: random.pick(&[0.0, 3.0]), ..random.terms(&CALL_AND_PUT) };
        terms.barriers = vec![random.barrier(&terms, &[kind])];
        let limit = reference(&terms).value;
        let total = |name| (0..12).map(|at| (price(&terms, method(name), 400 + 37 * at) - limit).abs()).sum::<f64>();
        let plain = total("crr+smooth");
        let corrected = total("crr+smooth+derman-kani");
        // Where the barrier hardly matters, the strike's own error is all there is.
        assert!(corrected < plain.max(0.05), "{plain} became {corrected} for {terms:?}");
        all_plain += plain;
        all_corrected += corrected;
    }
    // What is left falls like 1/n where the whole fell like 1/√n, and 1/√n is 0.04 at these counts.
    assert!(all_corrected < 0.05 * all_plain, "{all_plain} became {all_corrected}");
}

#[test]
fn what_is_left_to_trees_is_estimated_within_its_uncertainty() {
    let mut random = Random(42);
    for _ in 0..12 {
        // A third asset that counts for nothing leaves the problem to trees.
        let one = Terms {
            exercise: random.pick(&[Exercise::American, Exercise::Bermudan(4)]),
            ..random.terms(&[Payoff::Put])
        };
        let spot = vec![one.spot[0]; 3];
        let weights = vec![1.0, 0.0, 0.0];
        let estimate =
            reference(&Terms { payoff: Payoff::BasketPut, spot, weights, correlation: vec![0.5], ..one.clone() });
        assert_eq!(estimate.kind, ReferenceKind::Estimate);
        assert_close(estimate.value, reference(&one).value, estimate.uncertainty, one);
    }
}

#[test]
fn an_american_digital_has_the_vega_of_its_formula_when_priced_to_a_tolerance() {
    let problem = checked(&american(Terms::new(Payoff::DigitalCall, 91.3, 100.0, 0.048, 0.303, 1.0)));
    let control = Control::default();
    let (method, estimate) = to_tolerance(&problem, None, 1e-4, &control).unwrap();
    let vega = valuation::measure(
        &refine::ToleranceSolver::new(&problem, None, 1e-4, &control.limits).unwrap().problem,
        &method,
        Quantity::Vega,
        estimate.steps,
        &control,
    );
    assert_close(
        valuation::limit(&problem, Quantity::Vega, &control).unwrap().unwrap().value,
        0.535_044_313,
        1e-8,
        "formula",
    );
    assert_close(vega.unwrap(), 0.535, 0.02, "tree");
}

#[test]
fn greeks_converge_to_their_references_on_trees_that_drift() {
    let terms = Terms::new(Payoff::Put, 95.0, 100.0, 0.1, 0.25, 1.0);
    let control = Control::default();
    for problem in [checked(&terms), checked(&american(terms))] {
        for greek in [Quantity::Delta, Quantity::Gamma, Quantity::Theta, Quantity::Vega, Quantity::Rho] {
            let limit = valuation::limit(&problem, greek, &control).unwrap().unwrap().value;
            let found = valuation::measure(&problem, &method("leisen-reimer"), greek, 5001, &control).unwrap();
            // A bump moves the exercise boundary across nodes, so those Greeks converge only as the root of n.
            let bumps_boundary = !problem.is_european() && matches!(greek, Quantity::Vega | Quantity::Rho);
            let relative_error = if bumps_boundary { 5e-3 } else { 1e-3 };
            assert_close(found, limit, relative_error * limit.abs(), (greek, &problem));
        }
    }
}

#[test]
fn implied_vol_recovers_the_vol() {
    let mut random = Random(44);
    for exercise in [Exercise::European, Exercise::American].repeat(5) {
        let terms = Terms { exercise, spot: vec![100.0], ..random.terms(&CALL_AND_PUT) };
        let method = method("crr");
        let found = implied_vol(&checked(&terms), &method, 200, price(&terms, method, 200), &Control::default());
        assert_close(found.unwrap().vols[0], terms.vol[0], 1e-9, &terms);
    }
}

#[test]
fn a_digital_out_of_the_money_implies_two_vols() {
    let terms = Terms::new(Payoff::DigitalCall, 100.0, 120.0, 0.02, 0.2, 1.0);
    let method = method("leisen-reimer");
    let found = implied_vol(&checked(&terms), &method, 201, price(&terms, method, 201), &Control::default()).unwrap();
    // The two vols with the same d₂ multiply to 2 ln(K/F)/T.
    assert_eq!(found.vols.len(), 2, "{found:?}");
    assert_close(found.vols[0], 0.2, 1e-9, "the lower vol");
    assert_close(found.vols[1], 2.0 * (1.2_f64.ln() - 0.02) / 0.2, 1e-4, "the higher vol");
    assert!(found.remarks().iter().any(|note| note.starts_with("two vols")), "{found:?}");
}

#[test]
fn no_greek_is_read_across_a_barrier() {
    let mut terms = Terms::new(Payoff::Call, 100.0, 95.0, 0.06, 0.2, 1.0);
    terms.barriers = vec![Barrier::new(BarrierKind::DownOut, 99.0, 0)];
    let problem = checked(&terms);
    let method = method("crr+derman-kani");
    let control = Control::default();
    // Two moves down stay above the barrier from n = (2σ√T / ln(S/B))² = 1584.02 on, and one from a quarter of that.
    for (greek, first) in [(Quantity::Delta, 397), (Quantity::Gamma, 1585), (Quantity::Theta, 1585)] {
        let at = |steps| valuation::measure(&problem, &method, greek, steps, &control);
        assert!(at(101).unwrap_err().to_string().contains(&format!("use {first} steps")), "{greek}");
        let limit = valuation::limit(&problem, greek, &control).unwrap().unwrap().value;
        assert_close(at(first).unwrap(), limit, 0.02 * limit.abs(), greek);
    }
}

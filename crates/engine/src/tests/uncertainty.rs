//! Each stated uncertainty is tested against a method that shares no code with the one that states it.

use super::*;
use crate::ReferenceKind;
use crate::numeric::normal::pdf;
use crate::numeric::quadrature::panels;
use crate::reference::{Effort, ReferenceMethod, ReferenceValue, american_boundary, numerical_value};
use crate::valuation::Quantity;
use BarrierKind::{DownIn, DownOut, UpIn, UpOut};
use rayon::prelude::*;

/// The value by a grid or by Sobol points, even where there is a formula.
fn numerical(terms: &Terms) -> ReferenceValue {
    numerical_value(&checked(terms), Effort::Full, &Control::default())
        .unwrap()
        .unwrap_or_else(|| panic!("none for {terms:?}"))
}

/// A contract, the value under test with its uncertainty, and the true value by another method.
type Case = (Terms, ReferenceValue, f64);

/// Values `terms` numerically, and takes the true value from the reference of the `equivalent` contract.
#[track_caller]
fn against_reference(terms: &Terms, equivalent: &Terms) -> Case {
    let found = numerical(terms);
    let truth = reference(equivalent);
    assert_ne!(found.method, truth.method, "a method is compared with itself for {terms:?}");
    (terms.clone(), found, truth.value)
}

/// Draws the cases in parallel. It is not generic, so that the threads' code is compiled once.
fn drawn(seed: u64, cases: usize, case: &(dyn Fn(&mut Random) -> Case + Sync)) -> Vec<Case> {
    (0..cases as u64).into_par_iter().map(|at| case(&mut Random(1000 * seed + at))).collect()
}

/// Requires the uncertainty to hold 99 times in 100, and the error to be within `bound` as often.
#[track_caller]
fn assert_covered(seed: u64, cases: usize, bound: f64, case: impl Fn(&mut Random) -> Case + Sync) {
    let results = drawn(seed, cases, &case);
    let missed =
        results.iter().filter(|(_, found, truth)| !is_close(found.value, *truth, found.uncertainty.min(bound)));
    let missed: Vec<_> = missed.collect();
    assert!(100 * missed.len() <= cases, "{} of {cases} missed: {missed:?}", missed.len());
}

/// One barrier in four is just beside the spot.
fn barrier(random: &mut Random, terms: &Terms, kinds: &[BarrierKind], asset: usize) -> Barrier {
    let usual = random.barrier(terms, kinds);
    let ratio = (usual.level / terms.spot[0]).powf(random.pick(&[1.0, 1.0, 1.0, 0.01]));
    Barrier { level: terms.spot[asset] * ratio, asset, ..usual }
}

#[test]
fn images_and_finite_differences_agree_on_any_barriers() {
    assert_covered(1, 200, 1e-5, |random| {
        let mut terms = Terms {
            cash: 10.0,
            rebate: random.pick(&[0.0, 3.0]),
            ..random.terms(&[Payoff::Call, Payoff::Put, Payoff::DigitalCall, Payoff::Cash])
        };
        terms.rate -= 0.03;
        terms.barriers = (0..1 + random.below(3)).map(|_| barrier(random, &terms, &BARRIER_KINDS, 0)).collect();
        assert!(reference(&terms).uncertainty < 1e-9);
        against_reference(&terms, &terms)
    });
}

#[test]
fn the_1d_pde_is_within_its_uncertainty_for_american_options_even_near_the_boundary() {
    assert_covered(2, 200, 1e-5, |random| {
        let mut terms = american(random.terms(&CALL_AND_PUT));
        let boundary = american_boundary(&checked(&terms), &Control::default()).unwrap();
        if let Some(boundary) =
            boundary.filter(|boundary| boundary.first().is_some_and(|today| today.1 < 150.0) && random.below(4) == 0)
        {
            terms.spot = vec![boundary[0].1 * (1.0 + random.between(-0.003, 0.003))];
        }
        against_reference(&terms, &terms)
    });
}

#[test]
fn quadrature_and_finite_differences_agree_on_bermudan_dates_and_dividends() {
    assert_covered(3, 100, 1e-5, |random| {
        let mut terms = Terms { exercise: Exercise::Bermudan(2 + random.below(12)), ..random.terms(&STRUCK_PAYOFFS) };
        terms.dividends =
            (0..random.below(3)).map(|_| Dividend::new(random.between(0.0, terms.maturity), 2.0)).collect();
        // A barrier that is never touched sends the contract to the PDE.
        let with_barrier = Terms { barriers: vec![Barrier::new(UpOut, 1e9, 0)], ..terms.clone() };
        against_reference(&with_barrier, &terms)
    });
}

/// A call on an asset without a yield is exercised only just before a dividend.
fn call_with_dividends(random: &mut Random) -> (Terms, f64) {
    let mut terms = Terms { dividend_yield: vec![0.0], ..random.terms(&[Payoff::Call]) };
    let dates = 5 + random.below(60);
    terms.spot[0] *= random.pick(&[1.0, 1.4]);
    let date = |random: &mut Random| terms.maturity * ((1 + random.below(dates - 1)) as f64 / dates as f64);
    terms.dividends = (0..1 + random.below(3)).map(|_| Dividend::new(date(random), random.between(1.0, 4.0))).collect();
    (american(terms.clone()), reference(&Terms { exercise: Exercise::Bermudan(dates), ..terms }).value)
}

#[test]
fn an_american_call_with_dividends_is_the_bermudan_on_their_dates() {
    assert_covered(4, 100, 1e-5, |random| {
        let (terms, truth) = call_with_dividends(random);
        (terms.clone(), numerical(&terms), truth)
    });
}

/// At a rate of 0 the escrow is level, so the barrier only steps at the dividend's date.
#[test]
fn a_barrier_with_a_dividend_is_two_barriers_in_turn() {
    assert_covered(5, 100, 1e-5, |random| {
        let mut terms = Terms { rate: 0.0, ..random.terms(&CALL_AND_PUT) };
        let time = terms.maturity * random.between(0.1, 0.9);
        let amount = random.between(0.5, 4.0);
        let out = barrier(random, &terms, &[UpOut, DownOut], 0);
        terms.barriers = vec![out];
        let start = terms.spot[0] - amount;
        let deviation = terms.vol[0] * time.sqrt();
        let edge = ((out.level - amount) / start).ln();
        let mean = checked(&terms).lognormal().log_drift() * time;
        let [from, to] = if out.is_up() {
            [mean - 9.0 * deviation, edge]
        } else {
            [(out.level / start).ln(), mean + 10.0 * deviation]
        };
        let then = |(end, weight): (f64, f64)| {
            let later =
                reference(&Terms { spot: vec![start * end.exp()], maturity: terms.maturity - time, ..terms.clone() });
            let untouched = -(-2.0 * edge * (edge - end) / (deviation * deviation)).exp_m1();
            weight * pdf((end - mean) / deviation) / deviation * untouched * later.value
        };
        let truth = panels(from, to, 24).map(then).sum();
        terms.dividends = vec![Dividend::new(time, amount)];
        (terms.clone(), numerical(&terms), truth)
    });
}

#[test]
fn american_knock_ins_are_the_first_passage_integral() {
    assert_covered(6, 16, 1e-5, |random| {
        let plain = american(random.terms(&[Payoff::Put]));
        let knock_in = random.barrier(&plain, &[UpIn, DownIn]);
        let at_barrier = |maturity| reference(&Terms { spot: vec![knock_in.level], maturity, ..plain.clone() }).value;
        let terms = Terms { barriers: vec![knock_in], ..plain.clone() };
        (
            terms.clone(),
            numerical(&terms),
            super::references::first_passage_integral(&plain, knock_in.level, at_barrier),
        )
    });
}

/// Exercise on k dates falls short by terms in 1/k, 1/k^1.5 and 1/k² (Howison 2007).
#[test]
fn two_exercise_boundaries_are_the_limit_of_many_dates() {
    assert_covered(7, 8, 1e-5, |random| {
        let rate = random.between(-0.02, -0.005);
        let terms = american(Terms {
            rate,
            dividend_yield: vec![rate * random.between(2.0, 4.0)],
            vol: vec![0.12],
            ..random.terms(&[Payoff::Put])
        });
        let mut values = [64, 128, 256, 512]
            .map(|dates| reference(&Terms { exercise: Exercise::Bermudan(dates), ..terms.clone() }).value)
            .to_vec();
        for order in [1.0, 1.5, 2.0] {
            values = values.windows(2).map(|pair| pair[1] + (pair[1] - pair[0]) / (2f64.powf(order) - 1.0)).collect();
        }
        (terms.clone(), numerical(&terms), values[0])
    });
}

fn several(random: &mut Random, assets: usize, payoffs: &[Payoff]) -> Terms {
    let mut terms = random.terms(payoffs);
    terms.spot = (0..assets).map(|_| random.between(85.0, 115.0)).collect();
    terms.vol = (0..assets).map(|_| random.between(0.15, 0.45)).collect();
    terms.correlation = vec![random.between(if assets == 2 { -0.8 } else { 0.0 }, 0.8)];
    terms
}

#[test]
fn the_2d_pde_is_within_its_uncertainty_for_early_exercise_on_a_geometric_mean() {
    assert_covered(8, 24, 5e-4, |random| {
        let exercise = [Exercise::American, Exercise::Bermudan(2 + random.below(8))][random.below(2)];
        let terms = Terms { exercise, ..several(random, 2, &[Payoff::GeometricPut, Payoff::GeometricCall]) };
        against_reference(&terms, &terms)
    });
}

#[test]
fn the_2d_pde_and_the_integrals_agree_on_barriers() {
    use Payoff::*;
    assert_covered(9, 40, 5e-4, |random| {
        let mut terms =
            Terms { cash: 10.0, ..several(random, 2, &[BasketCall, MaxCall, MinPut, GeometricPut, SpreadPut, Cash]) };
        let assets = if terms.payoff == Cash { vec![0, 1] } else { vec![random.below(2)] };
        terms.rebate = if terms.payoff == Cash { 0.0 } else { 2.0 };
        terms.strike[0] -= if terms.payoff == SpreadPut { 100.0 } else { 0.0 };
        terms.barriers = assets.into_iter().map(|asset| barrier(random, &terms, &BARRIER_KINDS, asset)).collect();
        assert!(reference(&terms).uncertainty < 1e-7);
        against_reference(&terms, &terms)
    });
}

/// Assets that move as one are one asset, so any basket of them is a basket of two.
#[test]
fn sobol_integration_is_within_its_uncertainty_for_baskets_with_any_weights() {
    assert_covered(10, 100, 3e-4, |random| {
        let mut two = several(random, 2, &[Payoff::BasketCall, Payoff::BasketPut]);
        two.weights = vec![random.between(0.3, 1.5), random.between(-1.0, 1.0)];
        two.maturity = random.between(0.2, 10.0);
        let [first, second] = [two.spot[0], two.spot[1]];
        let [first_vol, second_vol] = [two.vol[0], two.vol[1]];
        let rho = two.correlation[0];
        let three = Terms {
            spot: vec![first, second, second],
            vol: vec![first_vol, second_vol, second_vol],
            correlation: vec![rho, rho, 1.0],
            weights: vec![two.weights[0], 1.3 * two.weights[1], -0.3 * two.weights[1]],
            ..two.clone()
        };
        against_reference(&three, &two)
    });
}

/// Given the third asset, a basket of three is a basket of two.
#[test]
fn sobol_integration_is_within_its_uncertainty_for_three_assets() {
    assert_covered(11, 24, 3e-4, |random| {
        let mut terms = several(random, 3, &[Payoff::BasketCall, Payoff::BasketPut]);
        terms.weights = vec![random.between(0.3, 1.0), random.between(-0.6, 0.6), random.between(-0.6, 0.6)];
        let rho = terms.correlation[0];
        let root = terms.maturity.sqrt();
        let third = checked(&terms).assets()[2];
        let conditional = |(shock, weight): (f64, f64)| {
            let mut two = Terms { correlation: vec![rho / (1.0 + rho)], ..terms.clone() };
            two.strike[0] -=
                terms.weights[2] * third.spot * (third.log_drift() * terms.maturity + third.vol * root * shock).exp();
            [&mut two.spot, &mut two.vol, &mut two.weights].into_iter().for_each(|each| each.truncate(2));
            for (spot, vol) in two.spot.iter_mut().zip(&mut two.vol) {
                *spot *= (rho * *vol * root * (shock - 0.5 * rho * *vol * root)).exp();
                *vol *= (1.0 - rho * rho).sqrt();
            }
            weight * pdf(shock) * reference(&two).value
        };
        (terms.clone(), numerical(&terms), panels(-8.0, 8.0, 6).map(conditional).sum())
    });
}

#[test]
fn sobol_integration_and_the_common_factor_agree_on_rainbows_and_digitals() {
    use Payoff::*;
    assert_covered(12, 24, 3e-4, |random| {
        let assets = 3 + random.below(3);
        let terms = Terms {
            cash: 10.0,
            ..several(random, assets, &[MaxCall, MaxPut, MinCall, MinPut, DigitalCall, DigitalPut])
        };
        let mut uneven = Terms { correlation: vec![terms.correlation[0]; terms.pairs().count()], ..terms.clone() };
        uneven.correlation[0] += 1e-13;
        assert!(reference(&terms).uncertainty < 1e-7);
        against_reference(&uneven, &terms)
    });
}

#[test]
fn a_duplicated_asset_changes_no_rainbow_option() {
    use Payoff::*;
    assert_covered(16, 40, 3e-4, |random| {
        let mut two = several(random, 2, &[MaxCall, MaxPut, MinCall, MinPut, DigitalCall]);
        two.correlation[0] = random.pick(&[-1.0, -0.4, 0.7, 1.0]);
        two.strike[0] = random.pick(&[0.0, 100.0, 100.0]);
        let mut three = Terms { correlation: vec![two.correlation[0], two.correlation[0], 1.0], ..two.clone() };
        three.spot.push(two.spot[1]);
        three.vol.push(two.vol[1]);
        against_reference(&three, &two)
    });
}

#[test]
fn a_dividend_at_maturity_can_drop_the_asset_onto_its_barrier() {
    for exercise in [Exercise::European, Exercise::American] {
        let mut terms = Terms { exercise, ..Terms::new(Payoff::Put, 104.5, 100.0, 0.0, 0.3, 1.0) };
        terms.barriers = vec![Barrier::new(DownIn, 76.4, 0)];
        terms.dividends = vec![Dividend::new(1.0, 5.0)];
        assert_close(price(&terms, method("crr+derman-kani"), 100_000), reference(&terms).value, 0.005, &terms);
        assert!(to_tolerance(&checked(&terms), None, 0.02, &Control::default()).is_ok());
    }
}

#[test]
fn greeks_from_the_pde_are_within_their_uncertainty() {
    assert_covered(13, 20, 0.02, |random| {
        let greek = random.pick(&[Quantity::Delta, Quantity::Gamma, Quantity::Theta, Quantity::Vega, Quantity::Rho]);
        let mut terms = Terms { dividend_yield: vec![0.0], rate: 0.05, ..random.terms(&[Payoff::Call]) };
        terms.barriers = vec![Barrier::new(DownOut, 0.9 * terms.spot[0].min(terms.strike[0]), 0)];
        let [found, truth] = [american(terms.clone()), terms.clone()]
            .map(|terms| valuation::limit(&checked(&terms), greek, &Control::default()).unwrap().unwrap());
        assert_eq!([found.method, truth.method], [ReferenceMethod::FiniteDifferences, ReferenceMethod::Images]);
        (
            terms,
            ReferenceValue { value: found.value, uncertainty: found.uncertainty, method: found.method },
            truth.value,
        )
    });
}

/// A contract of one of five families, and its value by another method than its reference's.
fn hard_for_trees(random: &mut Random) -> (Terms, f64) {
    let mut terms = random.terms(&CALL_AND_PUT);
    match random.below(6) {
        0 => terms.barriers = vec![barrier(random, &terms, &BARRIER_KINDS, 0)],
        1 => terms.exercise = Exercise::Bermudan(2 + random.below(11)),
        2 => terms = american(Terms { cash: 5.0, ..random.terms(&[Payoff::DigitalCall, Payoff::DigitalPut]) }),
        3 => {
            let two = several(random, 2, &[Payoff::BasketPut, Payoff::GeometricCall]);
            return (two.clone(), numerical(&two).value);
        }
        _ => return call_with_dividends(random),
    }
    let on_grid = Terms { barriers: [&terms.barriers[..], &[Barrier::new(UpOut, 1e9, 0)]].concat(), ..terms.clone() };
    (terms, numerical(&on_grid).value)
}

#[test]
fn a_tolerance_is_met_on_contracts_that_are_hard_for_trees() {
    assert_covered(14, 100, 1e-3, |random| {
        let (terms, truth) = hard_for_trees(random);
        let (_, estimate) = to_tolerance(&checked(&terms), None, 1e-3, &Control::default()).unwrap();
        let truth_uncertainty = if terms.spot.len() == 1 { 1e-5 } else { 1e-4 };
        (
            terms,
            ReferenceValue {
                value: estimate.value,
                uncertainty: estimate.uncertainty + truth_uncertainty,
                method: ReferenceMethod::Trees,
            },
            truth,
        )
    });
}

#[test]
fn irrelevant_dividends_and_barriers_cost_no_accuracy() {
    let put = american(Terms::new(Payoff::Put, 95.0, 100.0, 0.1, 0.25, 1.0));
    let idle = Terms {
        dividends: vec![Dividend::new(0.5, 0.0), Dividend::new(2.0, 5.0)],
        barriers: vec![Barrier::new(UpOut, 5000.0, 0)],
        ..put.clone()
    };
    assert_eq!(reference(&idle), reference(&put));
    let never = reference(&Terms { barriers: vec![Barrier::new(DownIn, 1.0, 0)], rebate: 2.0, ..put });
    assert_eq!((never.kind, never.value), (ReferenceKind::ClosedForm, 2.0 * (-0.1f64).exp()));
}

#[test]
fn every_contract_on_one_asset_has_a_reference_that_large_trees_approach() {
    (0..120).into_par_iter().for_each(|seed| {
        let terms = Random(15_000 + seed).exotic_terms();
        let found = reference(&terms);
        assert!(found.kind != ReferenceKind::Estimate && found.uncertainty < 1e-4, "{found:?} for {terms:?}");
        assert_close(price(&terms, method("crr+derman-kani"), 20_000), found.value, 0.03, &terms);
    });
}

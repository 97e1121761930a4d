//! Trees with three branches.

use super::*;
use crate::analysis::boyle_lau::suited_steps;
use crate::lattice::DiscretizedOption;
use crate::lattice::diagram::Diagram;
use crate::numeric::walk::Walk;
use crate::valuation::{Quantity, measure};

const TRINOMIALS: [&str; 5] =
    ["crr-trinomial", "kamrad-ritchken", "kamrad-ritchken:1.7320508", "kamrad-ritchken:1", "ritchken"];

#[test]
fn the_last_layers_probabilities_are_those_of_repeated_convolution() {
    let mut random = Random(1);
    for case in 0..200 {
        let middle = random.pick(&[0.0, 1e-9, 0.02, 0.33, 0.9, 0.999]);
        let up_fraction = random.pick(&[0.5, 0.48, 0.6, 0.01, 0.995]);
        let steps = if case < 8 { 2500 } else { random.below(150) };
        let down = (1.0 - middle) * (1.0 - up_fraction);
        let up = (1.0 - middle) * up_fraction;
        let mut plain = vec![1.0];
        for _ in 0..steps {
            let padded = [&[0.0; 2], &plain[..], &[0.0; 2]].concat();
            plain = padded.windows(3).map(|from| up * from[0] + middle * from[1] + down * from[2] + 1e-250).collect();
        }
        let walk = Walk { steps, down, middle: Some(middle), up };
        for weights in [walk.weights(), walk.significant_weights()] {
            plain.iter().enumerate().for_each(|(sum, expected)| {
                assert_close(weights.get(sum), *expected, 1e-11 * expected + 1e-17, (walk, sum))
            });
        }
        let split = random.below(2 * steps + 1);
        let above: f64 = plain[split..].iter().sum();
        assert_close(walk.tails(split).1, above, 1e-10 * above + 1e-30, (walk, split));
    }
}

#[test]
fn crr_trinomial_is_crr_with_twice_the_steps() {
    let mut random = Random(2);
    for _ in 0..60 {
        let terms = random.terms(&STRUCK_PAYOFFS);
        let steps = random.pick(&[1, 2, 7, 100, 30_000]);
        assert_close(
            price(&terms, method("crr-trinomial"), steps),
            price(&terms, method("crr"), 2 * steps),
            1e-9,
            &terms,
        );
    }
}

#[test]
fn ritchken_keeps_a_row_on_the_barrier_and_so_converges_at_first_order() {
    let mut random = Random(3);
    for _ in 0..30 {
        let mut terms = random.terms(&CALL_AND_PUT);
        terms.barriers = vec![random.barrier(&terms, &BARRIER_KINDS)];
        let steps = 1000 + random.below(1000);
        let option = DiscretizedOption::new(&checked(&terms), &method("ritchken").scheme, steps).unwrap();
        assert_close(option.effective_barrier(&terms.barriers[0]).unwrap(), terms.barriers[0].level, 1e-10, &terms);
        assert_close(price(&terms, method("ritchken"), steps), reference(&terms).value, 15.0 / steps as f64, &terms);
    }
    let mut near = Terms::new(Payoff::Call, 100.0, 100.0, 0.05, 0.2, 1.0);
    near.barriers = vec![Barrier::new(BarrierKind::DownOut, 99.0, 0)];
    assert!(refusal(&near, "ritchken", 100).contains("use 397 steps or more"));
    let scheme = method("kamrad-ritchken").scheme;
    let steps = suited_steps(&checked(&near), &scheme, 1000).unwrap()[0];
    let acting = DiscretizedOption::new(&checked(&near), &scheme, steps).unwrap().effective_barrier(&near.barriers[0]);
    assert_close(acting.unwrap(), 99.0, 2e-3, steps);
}

#[test]
fn trinomial_budgets_add_up_and_greeks_and_refinements_converge() {
    let mut random = Random(4);
    for name in TRINOMIALS.repeat(6) {
        let mut terms = random.terms(&STRUCK_PAYOFFS);
        terms.strike = vec![terms.spot[0] * random.pick(&[0.85, 1.12])];
        let truth = reference(&terms).value;
        let steps = 150 + random.below(200);
        let error = price(&terms, method(name), steps) - truth;
        assert_close(
            budget_of(&terms, method(name), steps).sum(),
            error,
            if name == "ritchken" { 1e-5 } else { 1e-8 },
            (name, steps, &terms),
        );
        let put = american(Terms { payoff: Payoff::Put, ..terms });
        assert_close(price(&put, method(&format!("{name}+smooth")), 2000), reference(&put).value, 4e-3, (name, &put));
        let call = checked(&Terms { payoff: Payoff::Call, exercise: Exercise::European, ..put });
        for greek in [Quantity::Delta, Quantity::Gamma, Quantity::Theta] {
            let truth = valuation::limit(&call, greek, &Control::default()).unwrap().unwrap().value;
            let found = measure(&call, &method(name), greek, 4000, &Control::default()).unwrap();
            assert_close(found, truth, 2e-3 * truth.abs() + 1e-3 * f64::from(greek == Quantity::Theta), (name, greek));
        }
    }
    let mut terms = Terms::new(Payoff::Call, 100.0, 100.0, 0.05, 0.25, 1.0);
    terms.barriers = vec![Barrier::new(BarrierKind::DownOut, 91.0, 0)];
    for steps in [300, 345, 390] {
        assert_close(price(&terms, method("kamrad-ritchken+derman-kani"), steps), reference(&terms).value, 0.02, steps);
    }
}

#[test]
fn the_replicating_portfolio_fits_the_outer_moves_and_misses_the_middle_one() {
    let terms = Terms::new(Payoff::Call, 100.0, 100.0, 0.05, 0.2, 1.0);
    let option = DiscretizedOption::new(&checked(&terms), &method("kamrad-ritchken").scheme, 1).unwrap();
    let diagram = Diagram::new(option.clone(), &Control::default()).unwrap();
    let portfolio = diagram.replication(0, 0).unwrap();
    let pays = |node: usize| portfolio.shares * option.asset(1, node) + portfolio.bond * 0.05f64.exp();
    assert_close(pays(0), 0.0, 1e-12, "down");
    assert_close(pays(2), option.asset(1, 2) - 100.0, 1e-12, "up");
    assert_close(pays(1), portfolio.in_middle.unwrap(), 1e-12, "middle");
    assert!(pays(1) > 10.0 && diagram.values[1][1] < 1e-12);
}

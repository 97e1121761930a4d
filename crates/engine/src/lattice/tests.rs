//! The general backward induction on a lattice whose steps differ, which no scheme builds.

use super::band::Band;
use super::claim::Claim;
use super::{DiscretizedOption, Lattice, Probabilities, Refinements};
use crate::contract::{BarrierKind, Exercise, Payoff, Problem, ProblemBuilder};
use crate::control::Control;

const SPOT: f64 = 100.0;
const UP: f64 = 1.1;

/// Steps of a year with u = 1/d, and a rate for each.
struct TermStructure(&'static [f64]);

impl Lattice for TermStructure {
    fn steps(&self) -> usize {
        self.0.len()
    }

    fn span(&self) -> usize {
        1
    }

    fn time(&self, layer: usize) -> f64 {
        layer as f64
    }

    fn price(&self, layer: usize, node: usize) -> f64 {
        SPOT * UP.powi(2 * node as i32 - layer as i32)
    }

    fn position(&self, layer: usize, price: f64) -> f64 {
        0.5 * ((price / SPOT).log(UP) + layer as f64)
    }

    fn probabilities(&self, layer: usize) -> Probabilities {
        let up = (self.0[layer].exp() - 1.0 / UP) / (UP - 1.0 / UP);
        Probabilities { down: 1.0 - up, middle: None, up }
    }

    fn discount(&self, layer: usize) -> f64 {
        (-self.0[layer]).exp()
    }
}

fn value(rates: &'static [f64], contract: ProblemBuilder) -> f64 {
    let problem = contract.spot(SPOT).strike(102.0).rate(0.0).vol(0.1).maturity(rates.len() as f64).build().unwrap();
    let option = DiscretizedOption { market: problem.lognormal(), problem, tree: TermStructure(rates) };
    let mut rollback = Claim::rollback(&option, Band::every_node(&option.tree), Refinements::default()).unwrap();
    while rollback.step_back(&Control::default()).unwrap() {}
    rollback.layer.row(0)[0]
}

#[test]
fn parities_hold_where_each_step_has_its_own_rate() {
    let rates = &[0.01, 0.06, -0.02, 0.04, 0.08];
    let call = value(rates, Problem::builder(Payoff::Call));
    let put = value(rates, Problem::builder(Payoff::Put));
    assert!((call - put - (SPOT - 102.0 * (-0.17f64).exp())).abs() < 1e-12);

    let barrier_call = |kind| value(rates, Problem::builder(Payoff::Call).barrier(kind, 95.0));
    assert!(barrier_call(BarrierKind::DownIn) > 1.0);
    assert!((barrier_call(BarrierKind::DownIn) + barrier_call(BarrierKind::DownOut) - call).abs() < 1e-12);
}

#[test]
fn each_step_takes_its_own_probability_and_discount_factor() {
    let rates = &[0.01, 0.06];
    let down = |rate: f64| (UP - f64::exp(rate)) / (UP - 1.0 / UP);
    // After an up move only the middle terminal node pays. After a down move the put is exercised.
    let after_up = (-0.06f64).exp() * down(0.06) * 2.0;
    let after_down = 102.0 - SPOT / UP;
    let expected = (-0.01f64).exp() * ((1.0 - down(0.01)) * after_up + down(0.01) * after_down);
    assert!((value(rates, Problem::builder(Payoff::Put).exercise(Exercise::American)) - expected).abs() < 1e-12);
}

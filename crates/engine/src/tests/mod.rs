//! Properties of the engine as a whole, on seeded random markets.

mod budget;
mod convergence;
mod dividends;
mod faults;
mod formulas;
mod identities;
mod paths;
mod plain_rollback;
mod references;
mod refinement;
mod suggestions;
mod trinomial;
mod uncertainty;

use super::analysis::budget::{Budget, Effort};
use super::control::Control;
use super::valuation::{self, Method};
use super::{Barrier, BarrierKind, Dividend, Exercise, Payoff, Problem, Reference, Terms};

const BARRIER_KINDS: [BarrierKind; 4] =
    [BarrierKind::UpOut, BarrierKind::UpIn, BarrierKind::DownOut, BarrierKind::DownIn];
const CALL_AND_PUT: [Payoff; 2] = [Payoff::Call, Payoff::Put];
const STRUCK_PAYOFFS: [Payoff; 4] = [Payoff::Call, Payoff::Put, Payoff::DigitalCall, Payoff::DigitalPut];

/// The SplitMix64 generator (Steele, Lea and Flood 2014). The field is its state, which starts as the seed.
struct Random(u64);

impl Random {
    fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        low + (high - low) * ((mixed ^ mixed >> 31) >> 11) as f64 / (1u64 << 53) as f64
    }

    fn below(&mut self, end: usize) -> usize {
        self.between(0.0, end as f64) as usize
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    /// An ordinary European option with one of these payoffs.
    fn terms(&mut self, payoffs: &[Payoff]) -> Terms {
        let payoff = self.pick(payoffs);
        let spot = self.between(80.0, 120.0);
        let strike = self.between(85.0, 115.0);
        let rate = self.between(0.0, 0.1);
        let vol = self.between(0.15, 0.5);
        let maturity = self.between(0.25, 2.0);
        let dividend_yield = vec![self.between(-0.04, 0.08).max(0.0)];
        Terms { dividend_yield, ..Terms::new(payoff, spot, strike, rate, vol, maturity) }
    }

    fn barrier(&mut self, terms: &Terms, kinds: &[BarrierKind]) -> Barrier {
        let barrier = Barrier::new(self.pick(kinds), terms.spot[0], 0);
        let ratio = self.between(1.08, 1.4);
        Barrier { level: barrier.level * if barrier.is_up() { ratio } else { ratio.recip() }, ..barrier }
    }

    /// Any exercise rule, with or without barriers, a rebate and a dividend.
    fn exotic_terms(&mut self) -> Terms {
        let mut terms = self.terms(&[Payoff::Call, Payoff::Put, Payoff::DigitalCall, Payoff::DigitalPut, Payoff::Cash]);
        let dates = 1 + self.below(12);
        terms.exercise = self.pick(&[Exercise::European, Exercise::American, Exercise::Bermudan(dates)]);
        terms.barriers = (0..self.below(3)).map(|_| self.barrier(&terms, &BARRIER_KINDS)).collect();
        terms.rebate = self.pick(&[0.0, 2.0]);
        if self.below(3) == 0 {
            terms.dividends = vec![Dividend::new(self.between(0.0, terms.maturity), self.between(0.5, 5.0))];
        }
        terms
    }
}

fn american(terms: Terms) -> Terms {
    Terms { exercise: Exercise::American, ..terms }
}

fn typed(formula: &str, terms: &Terms) -> Terms {
    Terms { payoff: Payoff::Formula, formula: Some(formula.parse().unwrap()), ..terms.clone() }
}

fn budget_of(terms: &Terms, method: Method, steps: usize) -> Budget {
    Budget::new(&checked(terms), &method, steps, Effort::Full, &Control::default()).unwrap().unwrap()
}

fn refusal(terms: &Terms, name: &str, steps: usize) -> String {
    let priced = Problem::new(terms.clone())
        .and_then(|problem| valuation::price(&problem, &method(name), steps, &Control::default()));
    priced.unwrap_err().to_string()
}

fn checked(terms: &Terms) -> Problem {
    Problem::new(terms.clone()).unwrap()
}

fn method(name: &str) -> Method {
    name.parse().unwrap()
}

fn price(terms: &Terms, method: Method, steps: usize) -> f64 {
    valuation::price(&checked(terms), &method, steps, &Control::default()).unwrap()
}

fn reference(terms: &Terms) -> Reference {
    super::reference(&checked(terms)).unwrap().unwrap()
}

/// False for NaN.
fn is_close(found: f64, expected: f64, tolerance: f64) -> bool {
    (found - expected).abs() <= tolerance
}

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64, case: impl std::fmt::Debug) {
    assert!(is_close(found, expected, tolerance), "{found} is not within {tolerance:e} of {expected} for {case:?}");
}

/// All schemes for one asset but Ritchken's, whose tree depends on the barrier and does not exist for a strike near the
/// spot.
fn schemes_for_any_terms() -> Vec<crate::Scheme> {
    crate::Scheme::all_for(1).into_iter().filter(|scheme| !scheme.stretches()).collect()
}

/// Prices to a tolerance as the commands do: the solver is given the reference. A test must not judge the result by
/// that same reference.
fn to_tolerance(
    problem: &Problem,
    given: Option<Method>,
    tolerance: f64,
    control: &Control,
) -> crate::error::Result<(Method, valuation::refine::Estimate)> {
    let solver = valuation::refine::ToleranceSolver::new(problem, given, tolerance, &control.limits)?;
    solver.solve(crate::reference(problem)?.and_then(Reference::exact), control)
}

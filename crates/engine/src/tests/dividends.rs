//! Proportional dividends, and cash dividends under the model in which the asset itself drops.

use super::*;
use crate::contract::Lognormal;
use crate::numeric::normal::pdf;
use crate::numeric::quadrature::integrate;
use crate::reference::black_scholes;
use crate::valuation::{Quantity, refine};
use crate::{DividendModel, ReferenceKind};

fn with_dividends(random: &mut Random, mut terms: Terms) -> Terms {
    let mut dividend = || match (random.between(0.05, 0.95) * terms.maturity, random.below(2)) {
        (time, 0) => Dividend::proportional(time, random.between(0.01, 0.08)),
        (time, _) => Dividend::new(time, random.between(0.5, 8.0)),
    };
    terms.dividends = vec![dividend(), dividend()];
    Terms { dividend_model: random.pick(&[DividendModel::Escrowed, DividendModel::Drop]), ..terms }
}

/// Haug, Haug and Lewis 2003: Black-Scholes after the one dividend, averaged over the price before it.
#[test]
fn a_drops_reference_is_the_integral_over_the_price_on_its_date() {
    let mut random = Random(61);
    for case in 0..16 {
        let mut terms = Terms { dividend_model: DividendModel::Drop, ..random.terms(&STRUCK_PAYOFFS) };
        let time = random.between(0.0, terms.maturity);
        let amount = if case % 4 == 0 { 45.0 } else { random.between(1.0, 9.0) };
        let problem = checked(&terms);
        let market = checked(&terms).lognormal();
        let after = |z: f64| {
            let before = market.spot * (market.log_drift() * time + market.vol * time.sqrt() * z).exp();
            let left = Lognormal { spot: (before - amount).max(1e-30), maturity: market.maturity - time, ..market };
            pdf(z) * black_scholes::value(&left, problem.shape(), terms.cash)
        };
        let breaks: Vec<f64> = (-9..=9).map(f64::from).collect();
        let expected = (-market.rate * time).exp() * integrate(after, &breaks, 1e-10).unwrap();
        terms.dividends = vec![Dividend::new(time, amount)];
        let found = reference(&terms);
        assert!(found.uncertainty < 1e-5 * problem.scale(), "{found:?} for {terms:?}");
        assert_close(found.value, expected, found.uncertainty, &terms);
        assert_close(price(&terms, method("chriss+smooth"), 4000), expected, 2e-4 * problem.scale(), &terms);
    }
}

#[test]
fn trees_meet_the_reference_of_any_contract_with_such_dividends() {
    let mut random = Random(62);
    for _ in 0..24 {
        let terms = random.exotic_terms();
        let terms = with_dividends(&mut random, terms);
        let problem = checked(&terms);
        let found = reference(&terms);
        assert_ne!(found.kind, ReferenceKind::Estimate, "trees would be compared with trees for {terms:?}");
        let is_rough = !terms.payoff.is_vanilla() && !problem.is_terminal_sum() || problem.has_barriers();
        let tolerance = if is_rough { 6e-3 } else { 5e-5 } * problem.scale();
        assert_close(
            price(&terms, refine::best_method(&problem), 12_000),
            found.value,
            tolerance + found.uncertainty,
            &terms,
        );
    }
}

#[test]
fn greeks_are_those_of_todays_spot_wherever_the_dividends_fall() {
    let mut random = Random(63);
    for case in 0..8 {
        let terms = random.terms(&CALL_AND_PUT);
        let mut terms = with_dividends(&mut random, terms);
        terms.dividends[0].time *= f64::from(case % 2);
        let problem = checked(&terms);
        let control = Control::default();
        for greek in [Quantity::Delta, Quantity::Gamma, Quantity::Vega, Quantity::Rho] {
            let truth = valuation::limit(&problem, greek, &control).unwrap().unwrap();
            let found = valuation::measure(&problem, &method("chriss+smooth"), greek, 3000, &control).unwrap();
            assert_close(found, truth.value, 5e-3 * truth.value.abs() + truth.uncertainty, (greek, &terms));
        }
    }
}

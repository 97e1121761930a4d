//! All of `treelab::engine`, used as another program uses it. What compiles here must compile in every later release.

use treelab::engine::{
    Barrier, BarrierKind, Dividend, Error, Exercise, Payoff, Problem, Reference, ReferenceKind, Scheme, Terms, price,
    reference,
};

fn hulls_put() -> Terms {
    let mut terms = Terms::new(Payoff::Put, 50.0, 50.0, 0.1, 0.4, 5.0 / 12.0);
    terms.exercise = Exercise::American;
    terms
}

#[test]
fn hulls_american_put_has_its_textbook_prices() {
    let (put, crr) = (Problem::new(hulls_put()).unwrap(), "CRR".parse::<Scheme>().unwrap());
    for (steps, printed) in [(30, "4.263"), (50, "4.272"), (100, "4.278"), (500, "4.283")] {
        assert_eq!(format!("{:.3}", price(&put, &crr, steps).unwrap()), printed);
    }
    let Reference { value, kind, uncertainty, .. } = reference(&put).unwrap().unwrap();
    assert!((value - 4.2842).abs() < 5e-5 && kind == ReferenceKind::Integral && uncertainty < 1e-6);
    assert_eq!((crr.to_string(), put.terms(), put.notes()), ("crr".into(), &hulls_put(), &[][..]));
}

#[test]
fn every_term_can_be_set_and_a_refusal_names_its_parameter() {
    let mut terms = hulls_put();
    (terms.spot, terms.strike, terms.vol, terms.dividend_yield) = (vec![50.0, 60.0], vec![55.0], vec![0.2], vec![0.01]);
    (terms.rate, terms.maturity, terms.cash, terms.rebate) = (0.05, 1.0, 1.0, 0.5);
    (terms.payoff, terms.exercise) = (Payoff::BasketCall, Exercise::Bermudan(4));
    (terms.weights, terms.correlation) = (vec![0.5, 0.5], vec![0.3]);
    terms.barriers = vec![Barrier::new(BarrierKind::DownOut, 61.0, 1)];
    let knocked_out = Problem::new(terms.clone()).unwrap();
    assert_eq!(price(&knocked_out, &"orthogonal".parse().unwrap(), 10), Ok(0.5));

    terms.dividends = vec![Dividend::new(0.5, 1.0)];
    let error = Problem::new(terms).unwrap_err();
    assert!(matches!(&error, Error::Refused { parameter: "dividend", message, .. } if *message == error.to_string()));
}

#[test]
fn its_values_can_cross_threads() {
    fn shared<T: Send + Sync + Clone + std::fmt::Debug + PartialEq>(value: T) {
        assert_eq!(std::thread::scope(|scope| scope.spawn(|| value.clone()).join().unwrap()), value);
    }
    let put = Problem::new(hulls_put()).unwrap();
    shared((reference(&put), "tian".parse::<Scheme>(), put, hulls_put()));
}

#[test]
fn dividends_can_be_shares_or_drops_and_the_asset_can_be_futures() {
    use treelab::engine::{DividendModel, Underlying};
    let value = |change: fn(&mut Terms)| {
        let mut terms = Terms::new(Payoff::Call, 100.0, 95.0, 0.06, 0.2, 1.0);
        change(&mut terms);
        reference(&Problem::new(terms).unwrap()).unwrap().unwrap().value
    };
    assert!(
        (value(|terms| terms.dividends = vec![Dividend::proportional(0.5, 0.03)])
            - value(|terms| terms.spot = vec![97.0]))
        .abs()
            < 1e-12
    );
    assert_eq!(value(|terms| terms.underlying = Underlying::Futures), value(|terms| terms.dividend_yield = vec![0.06]));
    let dropped =
        value(|terms| (terms.dividends, terms.dividend_model) = (vec![Dividend::new(1.0, 3.0)], DividendModel::Drop));
    assert!((dropped - value(|terms| terms.strike = vec![98.0])).abs() < 1e-5);
}

#[test]
fn a_payoff_can_be_typed_or_follow_the_path() {
    use treelab::engine::Formula;
    let value = |payoff: Payoff, formula: Option<Formula>| {
        let mut terms = hulls_put();
        (terms.payoff, terms.formula) = (payoff, formula);
        price(&Problem::new(terms).unwrap(), &"kamrad-ritchken".parse().unwrap(), 40).unwrap()
    };
    let typed = |text: &str| value(Payoff::Formula, Some(text.parse().unwrap()));
    assert!((typed("max(K-S,0)") - value(Payoff::Put, None)).abs() < 1e-10);
    assert!((typed("Smax-S") - value(Payoff::LookbackPut, None)).abs() < 1e-10);
    assert!((typed("S-Smin") - value(Payoff::LookbackCall, None)).abs() < 1e-10);
    assert!((typed("max(Savg-K,0)") - value(Payoff::AsianCall, None)).abs() < 1e-10);
    assert!((typed("max(K-Savg,0)") - value(Payoff::AsianPut, None)).abs() < 1e-10);
    assert!(matches!("max(S".parse::<Formula>(), Err(Error::Refused { parameter: "payoff", .. })));
}

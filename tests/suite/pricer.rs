//! `treelab::engine::Pricer`, used as another program uses it. What compiles here must compile in every later release.

use crate::run::treelab;
use serde_json::{Value, json};
use std::sync::atomic::{AtomicBool, Ordering};
use treelab::engine::{
    BarrierKind, Dividend, DividendModel, Error, Exercise, Inverted, Method, NodeStatus, Pattern, Payoff, Pricer,
    Problem, ProblemBuilder, Refinement, SchemeAssets, Terms, Underlying, schemes,
};

const MARKET: &str = "--spot 100 --strike 95 --rate 6% --vol 20% --maturity 1";

fn in_market(payoff: Payoff) -> ProblemBuilder {
    Problem::builder(payoff).spot(100.0).strike(95.0).rate(0.06).vol(0.2).maturity(1.0)
}

fn on(method: &str, steps: usize) -> Pricer<'static> {
    Pricer::new().method(method.parse().unwrap()).steps(steps)
}

fn refused<T: std::fmt::Debug>(result: Result<T, Error>) -> (&'static str, String) {
    match result {
        Err(Error::Refused { parameter, message, .. }) => (parameter, message),
        other => panic!("{other:?} is no refusal"),
    }
}

#[track_caller]
fn assert_near(found: Option<f64>, expected: f64, tolerance: f64) {
    assert!(found.is_some_and(|found| (found - expected).abs() <= tolerance), "{found:?} is not {expected}");
}

#[test]
fn the_builder_sets_each_term_by_name() {
    let built = Problem::builder(Payoff::BasketPut)
        .spots([50.0, 60.0, 70.0])
        .strikes([55.0])
        .rate(0.03)
        .vols([0.2, 0.3, 0.4])
        .dividend_yields([0.01, 0.02, 0.0])
        .maturity(2.0)
        .exercise(Exercise::Bermudan(4))
        .weights([0.5, 0.25, 0.25])
        .correlations([0.1, 0.2, 0.3])
        .barrier_on(2, BarrierKind::UpOut, 99.0)
        .rebate(1.5)
        .cash(2.0)
        .underlying(Underlying::Futures);
    let mut terms = Terms::new(Payoff::BasketPut, 0.0, 55.0, 0.03, 0.0, 2.0);
    terms.spot = vec![50.0, 60.0, 70.0];
    terms.vol = vec![0.2, 0.3, 0.4];
    terms.dividend_yield = vec![0.01, 0.02, 0.0];
    terms.exercise = Exercise::Bermudan(4);
    terms.weights = vec![0.5, 0.25, 0.25];
    terms.correlation = vec![0.1, 0.2, 0.3];
    terms.barriers = vec![treelab::engine::Barrier::new(BarrierKind::UpOut, 99.0, 2)];
    terms.rebate = 1.5;
    terms.cash = 2.0;
    terms.underlying = Underlying::Futures;
    let built = built.build().unwrap();
    assert_eq!(built.terms(), &terms);
    assert_eq!(built.to_builder().build().unwrap(), built);

    let typed = in_market(Payoff::Call).formula("max(K-S,0)".parse().unwrap()).dividend_yield(0.01);
    let typed = typed.dividend(Dividend::new(0.5, 2.0)).dividend_model(DividendModel::Drop).build().unwrap();
    let terms = typed.terms();
    assert_eq!(
        (terms.payoff, terms.dividend_model, terms.dividend_yield[0]),
        (Payoff::Formula, DividendModel::Drop, 0.01)
    );
    assert_eq!((terms.dividends[0].time, terms.dividends[0].amount), (0.5, 2.0));
}

#[test]
fn a_term_that_was_not_set_is_refused_and_never_assumed() {
    let start = || Problem::builder(Payoff::MaxCall);
    type Setter = fn(ProblemBuilder) -> ProblemBuilder;
    let steps: [(&str, Setter); 6] = [
        ("spot", |terms| terms.spots([100.0, 90.0])),
        ("strike", |terms| terms.strike(95.0)),
        ("rate", |terms| terms.rate(0.0)),
        ("vol", |terms| terms.vol(0.2)),
        ("maturity", |terms| terms.maturity(1.0)),
        ("corr", |terms| terms.correlation(0.0)),
    ];
    for (missing, _) in steps {
        let others = steps.iter().filter(|(name, _)| *name != missing);
        assert_eq!(refused(others.fold(start(), |terms, (_, set)| set(terms)).build()).0, missing);
    }
    assert!(Problem::builder(Payoff::LookbackPut).spot(100.0).rate(0.0).vol(0.2).maturity(1.0).build().is_ok());
}

#[test]
fn hulls_example_has_its_textbook_greeks_and_nodes() {
    // Hull 2018, examples 19.1 to 19.7.
    let call =
        Problem::builder(Payoff::Call).spot(49.0).strike(50.0).rate(0.05).vol(0.2).maturity(0.3846).build().unwrap();
    let greeks = on("leisen-reimer", 2001).greeks(&call).unwrap();
    assert_near(greeks.delta, 0.522, 5e-4);
    assert_near(greeks.gamma, 0.066, 5e-4);
    assert_near(greeks.theta, -4.31, 1e-2);
    assert_near(greeks.vega, 12.1, 5e-2);
    assert_near(greeks.rho, 8.91, 5e-3);

    // Hull 2018, section 13.5. He rounds the probability, and so prints 5.0894.
    let put = Problem::builder(Payoff::Put).exercise(Exercise::American).spot(50.0).strike(52.0);
    let put = put.rate(0.05).vol(0.0).maturity(2.0).build().unwrap();
    let pricer = on("custom:1.2:0.8", 2);
    let nodes = pricer.tree(&put).unwrap();
    assert_near(Some(nodes[0].option), 5.0896, 5e-5);
    assert_eq!((nodes.len(), nodes[1].status, nodes[2].status), (6, NodeStatus::Exercised, NodeStatus::Held));
    let terminal = pricer.terminal_nodes(&put).unwrap();
    assert!(terminal.is_complete);
    terminal.nodes.iter().zip([20.0, 4.0, 0.0]).for_each(|(node, payoff)| assert_near(node.payoff, payoff, 1e-12));
    assert_near(Some(terminal.nodes[2].probability), 0.6282 * 0.6282, 1e-4);
}

#[test]
fn results_serialize_to_what_the_commands_print() {
    let printed = |command: &str| {
        serde_json::from_str::<Value>(&treelab(&format!("{command} {MARKET} --format json")).out).unwrap()
    };
    let call = in_market(Payoff::Call).build().unwrap();
    let barrier = in_market(Payoff::Put).barrier(BarrierKind::UpOut, 120.0).build().unwrap();
    let pricer = on("crr+smooth", 50);
    assert_eq!(json!(Pricer::new().value(&call).unwrap()), printed("price"));
    assert_eq!(
        json!(on("crr+derman-kani", 50).with_greeks().value(&barrier).unwrap()),
        printed("price --payoff put --barrier up-out:120 --model crr+derman-kani --steps 50 --greeks")
    );
    assert_eq!(json!(pricer.explain(&call).unwrap()), printed("explain --model crr+smooth --steps 50"));
    assert_eq!(json!(Pricer::new().value_to_tolerance(&call, 1e-6).unwrap()), printed("price --tolerance 1e-6"));
    assert_eq!(json!(Pricer::new().sweep(&call, 11..=21).unwrap()), printed("sweep --steps 11:21"));
    assert_eq!(json!(on("crr", 3).tree(&call).unwrap()), printed("nodes --show tree --model crr --steps 3"));
    assert_eq!(json!([on("crr", 101).compare(&call, 10..=500, 0.01).unwrap()]), printed("compare --model crr"));
    assert_eq!(json!(schemes()), serde_json::from_str::<Value>(&treelab("models --format json").out).unwrap());
}

#[test]
fn the_budget_adds_up_and_the_comparison_finds_the_order() {
    let call = in_market(Payoff::Call).build().unwrap();
    let explained = on("crr", 100).explain(&call).unwrap();
    assert_near(explained.budget.unwrap().predicted, explained.price, 1e-9);
    assert_near(explained.analysis.unwrap().theoretical_order, 1.0, 0.0);

    let comparison = on("leisen-reimer", 101).compare(&call, 11..=201, 1e-4).unwrap();
    assert_near(comparison.order, 2.0, comparison.order_margin.unwrap());
    assert_eq!(comparison.pattern, Some(Pattern::Monotone));
}

#[test]
fn a_sweep_over_strikes_meets_put_call_parity() {
    let strikes = [80.0, 100.0, 120.0];
    let prices = |payoff| {
        let problems = strikes.map(|strike| in_market(payoff).strike(strike).build().unwrap());
        on("tian", 60).sweep_problems(&problems).unwrap()
    };
    for ((call, put), strike) in prices(Payoff::Call).iter().zip(prices(Payoff::Put)).zip(strikes) {
        assert_near(call.price, put.price.unwrap() + 100.0 - strike * (-0.06f64).exp(), 1e-10);
    }
}

#[test]
fn an_implied_volatility_inverts_the_tree_or_the_true_price() {
    let barrier = in_market(Payoff::Call).barrier(BarrierKind::DownOut, 85.0).build().unwrap();
    let truth = Pricer::new().reference(&barrier).unwrap().unwrap();
    let implied = Pricer::new().implied_vol(&barrier, truth.value).unwrap();
    assert_near(Some(implied.vol), 0.2, 1e-8);
    assert_eq!(implied.method, Inverted::TruePrice(truth.method));

    let put = in_market(Payoff::Put).exercise(Exercise::American).build().unwrap();
    let pricer = on("crr", 200);
    let implied = pricer.implied_vol(&put, pricer.price(&put).unwrap()).unwrap();
    assert_near(Some(implied.vol), 0.2, 1e-9);
    assert_eq!(implied.method, Inverted::Tree("crr".parse().unwrap()));
}

#[test]
fn every_listed_scheme_prices_and_methods_read_back() {
    let one = in_market(Payoff::Call).build().unwrap();
    let two = in_market(Payoff::MaxCall).spots([100.0, 90.0]).correlation(0.3).build().unwrap();
    for scheme in schemes() {
        let problem = if scheme.assets == SchemeAssets::One { &one } else { &two };
        assert!(Pricer::new().method(scheme.example.into()).price(problem).unwrap() > 10.0, "{}", scheme.name);
    }
    let method: Method = "crr+extrapolate+smooth".parse().unwrap();
    assert!(method.has(Refinement::Smooth) && !method.has(Refinement::DermanKani));
    assert_eq!(method.with(Refinement::Smooth, false).to_string(), "crr+extrapolate");
}

#[test]
fn work_that_has_begun_can_be_cancelled() {
    // Each of these would take minutes. The first report of progress cancels it.
    let put = in_market(Payoff::Put).exercise(Exercise::American).barrier(BarrierKind::DownIn, 80.0);
    let put = put.barrier(BarrierKind::UpIn, 110.0).build().unwrap();
    let cancel = AtomicBool::new(false);
    let stop = |_| cancel.store(true, Ordering::Relaxed);
    let pricer = on("crr", 2_000_000).cancel_on(&cancel).on_progress(&stop);
    assert_eq!(pricer.price(&put), Err(Error::Cancelled));
    cancel.store(false, Ordering::Relaxed);
    assert_eq!(pricer.sweep(&put, 1_999_000..2_000_000), Err(Error::Cancelled));
    assert_eq!(pricer.greeks(&put), Err(Error::Cancelled));
    assert_eq!(pricer.steps(3).tree(&put), Err(Error::Cancelled));
}

#[test]
fn refusals_name_the_parameter_and_no_flag_or_command() {
    let call = in_market(Payoff::Call).build().unwrap();
    let many =
        in_market(Payoff::MaxCall).spots([100.0; 4]).correlation(0.3).exercise(Exercise::American).build().unwrap();
    let refusals = [
        ("model", refused("no-such-tree".parse::<Method>())),
        ("model", refused("crr+smoth".parse::<Method>())),
        ("spot", refused(Pricer::new().tree(&many))),
        ("barrier", refused(in_market(Payoff::Call).barrier_on(1, BarrierKind::UpOut, 120.0).build())),
        ("payoff", refused(in_market(Payoff::Formula).build())),
        ("payoff", refused(in_market(Payoff::Call).spots([1.0, 2.0]).correlation(0.0).build())),
        ("vol", refused(in_market(Payoff::Call).vol(f64::NAN).build())),
        ("steps", refused(on("crr", 0).price(&call))),
        ("steps", refused(on("crr", 0).tree(&call))),
        ("steps", refused(on("crr", 0).greeks(&call))),
        ("steps", refused(on("crr", usize::MAX).terminal_nodes(&call))),
        ("steps", refused(Pricer::new().sweep(&call, 0..10))),
        ("steps", refused(Pricer::new().sweep(&call, 1..))),
        ("steps", refused(Pricer::new().steps(30).max_memory(1000).price(&many))),
        ("tolerance", refused(Pricer::new().value_to_tolerance(&call, f64::NAN))),
        ("price", refused(Pricer::new().implied_vol(&call, f64::NAN))),
        ("price", refused(Pricer::new().implied_vol(&call, 1000.0))),
    ];
    for (expected, (parameter, message)) in refusals {
        assert!(
            parameter == expected && !["--", "treelab", "view", "@"].iter().any(|word| message.contains(word)),
            "{parameter}: {message}"
        );
    }
}

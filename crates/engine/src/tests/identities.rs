//! What must hold on every tree, however coarse.

use super::*;
use crate::analysis::audit::Audit;
use crate::valuation::{Quantity, Refinement};
use crate::{Error, Scheme};

/// Runs `check` with several draws for each scheme.
fn on_every_scheme(seed: u64, mut check: impl FnMut(&mut Random, Method, usize)) {
    let mut random = Random(seed);
    for scheme in schemes_for_any_terms().repeat(6) {
        let steps = 30 + random.below(300);
        check(&mut random, scheme.into(), steps);
    }
}

#[test]
fn put_call_parity_holds_on_exactly_the_risk_neutral_schemes() {
    on_every_scheme(10, |random, method, steps| {
        let call = Terms { rate: 0.12, ..random.terms(&[Payoff::Call]) };
        let put = Terms { payoff: Payoff::Put, ..call.clone() };
        let market = checked(&call).lognormal();
        let forward = market.prepaid_forward() - market.strike * market.discount();
        let gap = price(&call, method, steps) - price(&put, method, steps) - forward;
        let audit = Audit::new(&checked(&call), &method.scheme, steps).unwrap();
        assert_eq!(gap.abs() < 1e-11, audit.is_arbitrage_free(), "{method} is off by {gap} for {call:?}");
    });
}

#[test]
fn more_exercise_rights_are_never_worth_less() {
    on_every_scheme(11, |random, method, steps| {
        let terms = Terms { rate: random.between(-0.03, 0.1), ..random.terms(&STRUCK_PAYOFFS) };
        let [european, bermudan, american] = [Exercise::European, Exercise::Bermudan(4), Exercise::American]
            .map(|exercise| price(&Terms { exercise, ..terms.clone() }, method, steps));
        let payoff = checked(&terms).payoff(&terms.spot);
        assert!(european <= bermudan + 1e-10 && bermudan.max(payoff) <= american + 1e-10, "{method} {terms:?}");
    });
}

#[test]
fn knock_in_and_knock_out_sum_to_the_plain_european_option() {
    on_every_scheme(12, |random, method, steps| {
        let plain = random.terms(&STRUCK_PAYOFFS);
        let kinds = BARRIER_KINDS.as_chunks::<2>().0;
        let pair = random.pick(kinds);
        let barrier = random.barrier(&plain, &pair);
        let halves = pair.map(|kind| Terms { barriers: vec![Barrier { kind, ..barrier }], ..plain.clone() });
        let sum: f64 = halves.iter().map(|half| price(half, method, steps)).sum();
        assert_close(sum, price(&plain, method, steps), 1e-10, (method.to_string(), halves));
    });
}

#[test]
fn scaling_every_amount_scales_the_price() {
    on_every_scheme(13, |random, method, steps| {
        let terms = random.exotic_terms();
        let factor = random.pick(&[1e-6, 0.37, 1e7]);
        let mut scaled = terms.clone();
        let amounts = [&mut scaled.spot[0], &mut scaled.strike[0], &mut scaled.cash, &mut scaled.rebate];
        let levels = scaled.barriers.iter_mut().map(|barrier| &mut barrier.level);
        let dividends = scaled.dividends.iter_mut().map(|dividend| &mut dividend.amount);
        amounts.into_iter().chain(levels).chain(dividends).for_each(|amount| *amount *= factor);
        let expected = price(&terms, method, steps);
        assert_close(price(&scaled, method, steps) / factor, expected, 1e-10, (method.to_string(), &terms));
    });
}

fn extreme_terms(random: &mut Random) -> Terms {
    const SIZES: [f64; 14] = [0.0, 5e-324, 1e-300, 1e-160, 1e-12, 1e-6, 0.01, 1.0, 7.0, 29.0, 99.0, 1e3, 1e12, 1e300];
    let mut terms = random.exotic_terms();
    let Terms { spot, strike, vol, maturity, cash, rebate, rate, dividend_yield, .. } = &mut terms;
    let positive = [&mut spot[0], &mut strike[0], &mut vol[0], maturity, cash, rebate].map(|value| (value, 1.0));
    let signed = [rate, &mut dividend_yield[0]].map(|value| (value, random.pick(&[1.0, -1.0])));
    for (value, sign) in positive.into_iter().chain(signed) {
        if random.below(3) == 0 {
            *value = sign * random.pick(&SIZES);
        }
    }
    terms
}

#[test]
fn any_finite_input_gives_a_finite_result_or_a_refusal() {
    let mut random = Random(14);
    let mut schemes = Scheme::all_for(1);
    schemes.extend(["custom:1e6:1e-6", "custom:1.1:0.9", "general:1e-300", "drift:1e6"].map(Scheme::named));
    let mut priced = 0;
    for _ in 0..30_000 {
        let terms = extreme_terms(&mut random);
        let refinement = random.pick(&[Refinement::Smooth, Refinement::DermanKani, Refinement::Extrapolate]);
        let method = Method::from(random.pick(&schemes)).with(refinement, random.below(2) == 0);
        let quantity = random.pick(&[Quantity::Price, Quantity::Price, Quantity::Theta, Quantity::Vega]);
        let steps = random.pick(&[1, 2, 3, 19, 20, 64, 257]);
        let result = Problem::new(terms.clone())
            .and_then(|problem| valuation::measure(&problem, &method, quantity, steps, &Control::default()));
        let sound = match &result {
            Ok(value) => value.is_finite() && (*value >= 0.0 || quantity != Quantity::Price || !method.is_plain()),
            Err(error) => matches!(error, Error::Refused { message, .. } if !message.contains("NaN")),
        };
        assert!(sound, "{result:?} by {method} at {steps} steps for {terms:?}");
        priced += usize::from(result.is_ok());
    }
    assert!(priced > 9000, "only {priced} inputs were priced, so refusals hide the rest");
}

#[test]
fn any_finite_input_gives_a_sound_exact_reference_or_none() {
    let mut random = Random(15);
    let control = Control::default();
    let mut valued = 0;
    for _ in 0..3000 {
        let Ok(problem) = Problem::new(extreme_terms(&mut random)) else { continue };
        if !problem.is_deterministic() && !problem.is_knocked_out() {
            let found = valuation::exact(&problem, crate::reference::Effort::Rough, &control).unwrap();
            assert!(found.is_none_or(|exact| (0.0..f64::INFINITY).contains(&exact.value)), "{found:?} {problem:?}");
            valued += usize::from(found.is_some());
        }
    }
    assert!(valued > 1200, "only {valued} inputs had a reference");
}

#[test]
fn survival_probabilities_times_payoffs_sum_to_the_price() {
    use crate::analysis::distribution::Distribution;
    use crate::lattice::DiscretizedOption;
    let mut random = Random(15);
    for _ in 0..200 {
        let terms = Terms { exercise: Exercise::European, rebate: 0.0, ..random.exotic_terms() };
        let scheme = method(random.pick(&["crr", "tian", "jarrow-rudd"]));
        let steps = random.pick(&[3, 40, 700]);
        let option = DiscretizedOption::new(&checked(&terms), &scheme.scheme, steps).unwrap();
        let alive = Distribution::new(option.clone(), false, &Control::default()).unwrap().alive;
        let mean: f64 = alive.iter().map(|(node, weight)| weight * option.payoff(steps, node)).sum();
        assert_close(mean * option.market.discount(), price(&terms, scheme, steps), 1e-9, terms);
    }
}

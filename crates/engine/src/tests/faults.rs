//! Right values where two features meet.

use super::*;
use crate::analysis::order::StepSequence;
use crate::valuation::Quantity;
use crate::{Pricer, ProblemBuilder, Scheme};

fn market(payoff: Payoff, strike: f64) -> ProblemBuilder {
    Problem::builder(payoff).spot(100.0).strike(strike).rate(0.05).vol(0.25).maturity(1.0)
}

fn of_formula(text: &str, strike: f64) -> ProblemBuilder {
    market(Payoff::Formula, strike).formula(text.parse().unwrap())
}

fn on(name: &str, steps: usize) -> Pricer<'static> {
    Pricer::new().method(method(name)).steps(steps)
}

fn true_price(contract: ProblemBuilder) -> f64 {
    Pricer::new().reference(&contract.build().unwrap()).unwrap().unwrap().value
}

fn has_note(pricer: Pricer, contract: &Problem, part: &str) -> bool {
    pricer.value(contract).unwrap().notes.iter().any(|note| note.contains(part))
}

#[test]
fn an_exercise_date_stays_on_its_side_of_a_dividend() {
    let dividends = [
        Dividend::new(0.5, 5.0),
        Dividend::proportional(0.5, 0.05),
        Dividend::new(0.4999, 5.0),
        Dividend::new(0.5001, 5.0),
    ];
    for (payoff, dividend) in CALL_AND_PUT.into_iter().flat_map(|payoff| dividends.map(|dividend| (payoff, dividend))) {
        for model in [crate::DividendModel::Escrowed, crate::DividendModel::Drop] {
            let contract =
                market(payoff, if payoff == Payoff::Call { 90.0 } else { 125.0 }).exercise(Exercise::Bermudan(2));
            let contract = contract.dividend(dividend).dividend_model(model);
            let expected = true_price(contract.clone());
            for steps in 600..604 {
                let found = on("chriss", steps).price(&contract.clone().build().unwrap()).unwrap();
                assert_close(found, expected, 0.02, (payoff, dividend, model, steps));
            }
        }
    }
}

#[test]
fn a_far_strike_changes_the_default_only_where_it_would_be_wrong() {
    let barrier = market(Payoff::Call, 1.0).barrier(BarrierKind::DownOut, 90.0).build().unwrap();
    let square = of_formula("max(S,0.01)^2", 100.0).build().unwrap();
    // With p = ½ and the moves ±x, a step multiplies the mean square by cosh 2x / cosh²x more than the forward's square.
    let x = 0.25 / 101f64.sqrt();
    let on_chriss = 1e4 * 0.05f64.exp() * ((2.0 * x).cosh() / x.cosh().powi(2)).powi(101);
    assert_close(Pricer::new().price(&square).unwrap(), on_chriss, 1e-8, "the square");
    for contract in [&barrier, &square] {
        assert!(
            has_note(Pricer::new(), contract, "so it is chriss") && !has_note(Pricer::new(), contract, "which is far")
        );
        assert!(has_note(on("leisen-reimer", 101), contract, "centres its tree on the strike"));
        assert!(has_note(on("leisen-reimer", 101), contract, "which is far for 101 steps"));
    }
    let unchanged = [
        market(Payoff::Call, 1.0),
        market(Payoff::Put, 1000.0).exercise(Exercise::American),
        of_formula("max(S-300,0)", 100.0),
        market(Payoff::Call, 60.0).barrier(BarrierKind::DownOut, 90.0),
    ];
    for contract in unchanged {
        assert_eq!(Scheme::default_for(&contract.build().unwrap()).to_string(), "leisen-reimer");
    }
}

#[test]
fn a_jump_in_an_extreme_is_exact_on_level_rows_with_dividends() {
    // The maximum starts on the strike, so this always pays.
    for steps in [17, 60, 101] {
        for name in ["crr", "chriss", "kamrad-ritchken"] {
            let always = of_formula("Smax>=K", 100.0).dividend(Dividend::proportional(0.5, 0.02)).build().unwrap();
            assert_close(on(name, steps).price(&always).unwrap(), (-0.05f64).exp(), 1e-12, (name, steps));
        }
    }
    // A maximum that has reached a level is a knock-in.
    for (formula, kind, level) in [("Smax>=K", BarrierKind::UpIn, 117.0), ("Smin<=K", BarrierKind::DownIn, 86.0)] {
        for name in ["crr", "chriss", "tian", "kamrad-ritchken"] {
            let dividend = Dividend::proportional(0.4, 0.03);
            let typed = of_formula(formula, level).dividend(dividend).build().unwrap();
            let touch = market(Payoff::Cash, level).barrier(kind, level).dividend(dividend).build().unwrap();
            assert_close(
                on(name, 75).price(&typed).unwrap(),
                on(name, 75).price(&touch).unwrap(),
                1e-10,
                (formula, name),
            );
        }
    }
}

/// The discounted probability that the mean passes the strike, at any step or at the last, over paths drawn from the tree.
fn simulated_mean_digital(contract: &Problem, steps: usize, paths: usize) -> f64 {
    let step = Scheme::named("crr").step(contract, steps).unwrap();
    let (up, down) = (step.ln_up.exp(), step.ln_down.exp());
    let mut random = Random(53);
    let mut path = || {
        let (mut price, mut sum) = (100.0, 100.0);
        let passes = (1..=steps).find(|layer| {
            price *= if random.between(0.0, 1.0) < step.p { up } else { down };
            sum += price;
            sum / (layer + 1) as f64 > contract.terms().strike[0] && (*layer == steps || !contract.is_european())
        });
        passes.map_or(0.0, |layer| (-0.05 * layer as f64 / steps as f64).exp())
    };
    (0..paths).map(|_| path()).sum::<f64>() / paths as f64
}

#[test]
fn a_jump_in_the_mean_is_near_the_sum_over_every_path() {
    const STEPS: usize = 18;
    for strike in [95.0, 102.0, 110.0] {
        let digital = of_formula("Savg>K", strike).build().unwrap();
        let step = Scheme::named("crr").step(&digital, STEPS).unwrap();
        let path = |ups: u32| {
            let moves = (0..STEPS).map(|at| if ups >> at & 1 == 1 { step.ln_up } else { step.ln_down });
            let prices =
                moves.scan(100.0, |price: &mut f64, by| Some(*price * by.exp()).inspect(|next| *price = *next));
            let pays = (100.0 + prices.sum::<f64>()) / (STEPS + 1) as f64 > strike;
            f64::from(pays) * step.p.powi(ups.count_ones() as i32) * step.q.powi(STEPS as i32 - ups.count_ones() as i32)
        };
        let expected = (0..1 << STEPS).map(path).sum::<f64>() * (-0.05f64).exp();
        // The levels blur the many small jumps that earlier steps make. The manual states this accuracy.
        assert_close(on("crr", STEPS).price(&digital).unwrap(), expected, 0.003, strike);
    }
}

#[test]
fn a_jump_in_the_mean_has_the_value_of_simulated_paths() {
    const PATHS: usize = 200_000;
    for (strike, steps) in [(102.1, 40), (106.0, 101), (115.0, 60)] {
        for exercise in [Exercise::European, Exercise::American] {
            let digital = of_formula("Savg>K", strike).exercise(exercise).build().unwrap();
            // Three standard errors of a mean of noughts and ones.
            let tolerance = 1.5 / (PATHS as f64).sqrt();
            let expected = simulated_mean_digital(&digital, steps, PATHS);
            assert_close(on("crr", steps).price(&digital).unwrap(), expected, tolerance, (strike, steps, exercise));
        }
    }
    let paying = of_formula("Savg>K", 95.0).exercise(Exercise::American).build().unwrap();
    assert_eq!(Pricer::new().price(&paying), Ok(1.0));
}

#[test]
fn an_american_digital_on_its_strike_pays_unless_it_is_knocked_out_first() {
    let digital = |payoff, strike| market(payoff, strike).exercise(Exercise::American);
    assert_eq!(true_price(digital(Payoff::DigitalPut, 100.0)), 1.0);
    assert_eq!(true_price(digital(Payoff::DigitalCall, 100.0)), 1.0);
    assert_eq!(true_price(digital(Payoff::DigitalPut, 100.0).barrier(BarrierKind::UpOut, 110.0)), 1.0);
    for text in ["S<K", "Savg>K", "Smax>K"] {
        assert_eq!(true_price(of_formula(text, 100.0).exercise(Exercise::American)), 1.0, "{text}");
    }
    assert_close(true_price(digital(Payoff::DigitalPut, 90.0).barrier(BarrierKind::DownOut, 90.0)), 0.0, 1e-9, "put");
    let call = digital(Payoff::DigitalCall, 110.0).barrier(BarrierKind::UpOut, 110.0);
    assert_close(true_price(call.clone()), 0.0, 1e-9, "call");
    assert_eq!(on("crr+derman-kani", 200).price(&call.build().unwrap()), Ok(0.0));
    let two =
        digital(Payoff::DigitalPut, 90.0).spots([100.0, 100.0]).correlation(0.3).barrier(BarrierKind::DownOut, 90.0);
    assert_close(true_price(two), 0.0, 1e-9, "two assets");
}

#[test]
fn a_tiny_volatility_gives_the_best_time_on_the_certain_path() {
    for vol in [1e-9, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3] {
        let put = market(Payoff::Put, 120.0)
            .exercise(Exercise::American)
            .rate(0.01)
            .dividend_yield(0.5)
            .maturity(40.0)
            .vol(vol);
        let time = (0.5f64 * 100.0 / (0.01 * 120.0)).ln() / 0.49;
        let expected = 120.0 * (-0.01 * time).exp() - 100.0 * (-0.5 * time).exp();
        assert_close(true_price(put), expected, 1e-6 + vol, vol);
        let call = market(Payoff::Call, 55.0).exercise(Exercise::American).dividend_yield(0.01).vol(vol);
        assert_close(true_price(call), 100.0 * (-0.01f64).exp() - 55.0 * (-0.05f64).exp(), 1e-6, vol);
    }
}

#[test]
fn theta_is_right_beside_the_exercise_boundary() {
    let mut random = Random(50);
    let mut held = 0;
    for _ in 0..60 {
        let terms = Terms {
            dividend_yield: vec![0.0],
            rate: random.between(0.03, 0.1),
            ..american(random.terms(&[Payoff::Put]))
        };
        let boundary =
            crate::reference::american_boundary(&checked(&terms), &Control::default()).unwrap().unwrap()[0].1;
        let put = checked(&Terms { spot: vec![boundary * random.between(1.0, 1.06)], ..terms });
        let truth = Pricer::new().reference_greeks(&put).unwrap().theta.unwrap();
        assert!(Pricer::new().greeks(&put).unwrap().theta.unwrap() <= 0.0, "{put:?}");
        let theta = Pricer::new().steps(2001).greeks(&put).unwrap().theta.unwrap();
        assert_close(theta, truth, 0.05 * truth.abs() + 0.04, &put);
        held += usize::from(theta < 0.0);
    }
    assert!(held > 50, "only {held} puts were held");
}

#[test]
fn a_dividend_within_the_first_step_leaves_delta_right() {
    let dividend = Dividend::new(2.0 / 365.0, 10.0);
    let call = market(Payoff::Call, 70.0).exercise(Exercise::American).dividend(dividend).build().unwrap();
    for name in ["leisen-reimer", "crr", "kamrad-ritchken"] {
        let greeks = on(name, 101).greeks(&call).unwrap();
        assert_close(greeks.delta.unwrap(), 1.0, 1e-9, name);
        assert_close(greeks.gamma.unwrap(), 0.0, 1e-9, name);
    }
}

#[test]
fn a_call_that_is_held_over_a_dividend_today_has_the_european_greeks() {
    let call = market(Payoff::Call, 83.0).dividend(Dividend::new(0.0, 5.0));
    let truth = Pricer::new().reference_greeks(&call.clone().build().unwrap()).unwrap();
    let greeks = Pricer::new().greeks(&call.exercise(Exercise::American).build().unwrap()).unwrap();
    for (found, expected) in [(greeks.delta, truth.delta), (greeks.gamma, truth.gamma), (greeks.theta, truth.theta)] {
        assert_close(found.unwrap(), expected.unwrap(), 0.03 * expected.unwrap().abs(), "a Greek");
    }
}

#[test]
fn a_far_strike_leaves_a_european_theta_right() {
    for strike in [2.0, 30.0] {
        let theta = Pricer::new().greeks(&market(Payoff::Call, strike).build().unwrap()).unwrap().theta.unwrap();
        assert_close(theta, -0.05 * strike * (-0.05f64).exp(), 1e-3 * strike, strike);
    }
}

#[test]
fn a_date_between_two_dividends_of_one_step_is_reported() {
    let call = market(Payoff::Call, 90.0).exercise(Exercise::Bermudan(2));
    let call = call.dividend(Dividend::new(0.499, 4.0)).dividend(Dividend::new(0.501, 4.0)).build().unwrap();
    assert!(
        has_note(on("crr", 101), &call, "between two dividends")
            && !has_note(on("crr", 100), &call, "between two dividends")
    );
}

#[test]
fn an_option_that_has_knocked_in_has_the_plain_options_greeks() {
    let plain = market(Payoff::Call, 90.0).exercise(Exercise::Bermudan(4));
    let greeks = |contract: ProblemBuilder| {
        let valuation = Pricer::new().with_greeks().value(&contract.build().unwrap()).unwrap();
        (valuation.greeks, valuation.reference_greeks)
    };
    assert_eq!(greeks(plain.clone().barrier(BarrierKind::DownIn, 100.0)), greeks(plain));
}

#[test]
fn the_true_greeks_are_those_of_black_scholes() {
    use crate::numeric::normal::{cdf, pdf};
    let call = market(Payoff::Call, 95.0).build().unwrap();
    let (d1, d2) = call.lognormal().d1_d2();
    let bond = 95.0 * (-0.05f64).exp() * cdf(d2);
    let expected = [cdf(d1), pdf(d1) / 25.0, -12.5 * pdf(d1) - 0.05 * bond, 100.0 * pdf(d1), bond];
    let found = Pricer::new().with_greeks().value(&call).unwrap().reference_greeks;
    for (found, expected) in [found.delta, found.gamma, found.theta, found.vega, found.rho].into_iter().zip(expected) {
        assert_close(found.unwrap(), expected, 1e-7, "a Greek");
    }
}

#[test]
fn a_price_outside_its_bounds_says_which_and_is_not_clamped() {
    let barrier = market(Payoff::Call, 110.0).barrier(BarrierKind::UpOut, 130.0).build().unwrap();
    let rows = on("crr+extrapolate", 1).sweep(&barrier, 10..200).unwrap();
    assert!(rows.iter().any(|row| row.price.unwrap() < 0.0));
    for row in rows {
        assert_eq!(row.price.unwrap() < 0.0, row.note.is_some_and(|note| note.contains("negative")), "{}", row.steps);
    }
    // This scheme grows more slowly than the forward.
    assert!(has_note(on("crr-log", 5), &market(Payoff::Call, 10.0).build().unwrap(), "below the value of the forward"));
    let digital = of_formula("S>K", 99.0).exercise(Exercise::American).spot(97.0).build().unwrap();
    let above_one = (4..60).filter(|steps| on("crr+extrapolate", *steps).price(&digital).unwrap() > 1.0 + 1e-9);
    assert!(
        above_one.map(|steps| assert!(has_note(on("crr+extrapolate", steps), &digital, "above the most"))).count() > 0
    );
}

#[test]
fn ordinary_prices_carry_no_warning() {
    let mut random = Random(51);
    for exercise in [Exercise::European, Exercise::American].repeat(100) {
        let problem = checked(&Terms { exercise, ..random.terms(&STRUCK_PAYOFFS) });
        let pricer = on(random.pick(&["crr", "tian", "leisen-reimer"]), 20 + random.below(300));
        assert!(!has_note(pricer, &problem, "the price "), "{pricer:?} {problem:?}");
    }
}

#[test]
fn the_margin_of_an_american_order_holds_nine_times_in_ten() {
    let mut random = Random(52);
    for name in ["leisen-reimer", "chriss+smooth", "crr"] {
        let order = |problem: Problem| {
            let sequence =
                StepSequence::compute(&problem, &method(name), Quantity::Price, &Control::default()).unwrap();
            sequence.order(&problem, &reference(problem.terms()))
        };
        let mut put =
            || Terms { rate: random.between(0.02, 0.1), dividend_yield: vec![0.0], ..random.terms(&[Payoff::Put]) };
        let orders: Vec<_> = (0..80).filter_map(|_| order(checked(&american(put())))).collect();
        let missed = orders.iter().filter(|order| (order.value - 1.0).abs() > order.margin).count();
        let narrow = orders.iter().filter(|order| order.margin < 0.35).count();
        assert!(
            orders.len() > 70 && 10 * missed <= orders.len() && 2 * narrow > orders.len(),
            "{name}: {missed} missed, {narrow} narrow"
        );
    }
}

#[test]
fn a_payoff_that_starts_far_away_is_worth_nothing_and_is_not_unbounded() {
    for strike in 150..170 {
        let far = of_formula(&format!("max(S-{strike},0)"), 100.0).maturity(1.0 / 365.0);
        assert_close(true_price(far), 0.0, 1e-12, strike);
    }
    assert_eq!(Pricer::new().reference(&of_formula("exp(S)", 100.0).build().unwrap()), Ok(None));
}

#[test]
fn a_lookback_scales_with_a_vol_so_small_that_the_drift_is_rounding() {
    let price = |vol: f64| {
        let contract = of_formula("max(Smax-K,0)", 100.0).rate(0.0).vol(vol).exercise(Exercise::American);
        on("tian", 40).price(&contract.build().unwrap()).unwrap() / vol
    };
    assert_close(price(1e-7), price(1e-6), 1e-4, "per unit of vol");
}

#[test]
fn a_certain_payoff_has_no_prediction() {
    use crate::analysis::expansion::{Obstacle, obstacle};
    for contract in [market(Payoff::Cash, 100.0), market(Payoff::Call, 100.0).vol(0.0)] {
        assert!(matches!(obstacle(&contract.build().unwrap(), &method("crr")), Some(Obstacle::CertainPayoff)));
    }
}

#[test]
fn cash_with_an_equal_rebate_is_certain_at_a_rate_of_zero() {
    for (low, high) in [(80.0, 125.0), (95.0, 130.0), (99.9, 100.1)] {
        let contract = market(Payoff::Cash, 100.0).rate(0.0).cash(1.0).rebate(1.0);
        let contract = contract.barrier(BarrierKind::DownOut, low).barrier(BarrierKind::UpOut, high);
        assert_close(true_price(contract), 1.0, 1e-10, (low, high));
    }
}

#[test]
fn a_remote_barrier_leaves_a_call_on_a_wild_asset_whole() {
    for vol in [0.5, 1.0, 1.5, 2.0] {
        let plain = market(Payoff::Call, 100.0).vol(vol).maturity(4.0);
        let guarded = plain.clone().barrier(BarrierKind::DownOut, 1e-10);
        let [plain, guarded] = [plain, guarded].map(|each| on("crr", 2000).price(&each.build().unwrap()).unwrap());
        assert_close(guarded, plain, 1e-9, vol);
    }
}

#[test]
fn two_implied_vols_close_to_the_peak_are_both_found() {
    let pricer = on("leisen-reimer", 101);
    for strike in [115.0, 130.0, 160.0] {
        // The price of a digital call is greatest where σ²T = 2·ln(K/F).
        let vol = 1.02 * (2.0 * (f64::ln(strike / 100.0) - 0.05)).sqrt();
        let contract = market(Payoff::DigitalCall, strike).vol(vol).build().unwrap();
        let vols = pricer.implied_vol(&contract, pricer.price(&contract).unwrap()).unwrap().vols;
        assert_eq!(vols.len(), 2, "{strike}");
        assert_close(vols[1], vol, 1e-6, strike);
    }
}

#[test]
fn a_lookback_that_is_knocked_out_at_its_strike_is_never_negative() {
    let contract = of_formula("max(Smax-K,0)", 110.0).rate(0.1).barrier(BarrierKind::UpOut, 110.0).build().unwrap();
    for steps in 40..50 {
        let price = on("chriss", steps).price(&contract).unwrap();
        assert!(price >= 0.0, "{price} at {steps} steps");
    }
}

//! The banded and vectorised kernels, against plain backward induction and finite differences that share no code with
//! them.

use super::*;
use crate::Scheme;
use crate::contract::Lognormal;
use crate::reference::black_scholes;
use crate::valuation::Refinement;

/// Every node of every layer, one at a time. `None` where the scheme has no valid step.
fn plain_rollback(terms: &Terms, method: Method, steps: usize) -> Option<f64> {
    let problem = checked(terms);
    let n = method.scheme.steps_used(steps);
    let step = method.scheme.step(&problem, n).ok()?;
    let market = problem.lognormal();
    let h = terms.maturity / n as f64;
    let discount = (-terms.rate * h).exp();
    let may_exercise = |layer: usize| match terms.exercise {
        Exercise::European => layer == n,
        Exercise::American => true,
        Exercise::Bermudan(dates) => (1..=dates).any(|date| {
            let nearest = ((2 * date * n + dates) / (2 * dates)).max(1);
            // The layers with the same dividends still to come as the date has.
            let unpaid = |time: f64| problem.dividends().iter().filter(|dividend| dividend.time >= time).count();
            let at_date = unpaid(terms.maturity * date as f64 / dates as f64);
            let alike = (nearest - 1..=n.min(nearest + 1))
                .filter(|own| at_date == if *own < n { unpaid(*own as f64 * h) } else { 0 });
            let within_a_step = alike.filter(|own| (own * dates).abs_diff(date * n) < dates || *own == nearest);
            within_a_step.min_by_key(|own| own.abs_diff(nearest)).unwrap_or(nearest) == layer
        }),
    };
    let knock_ins: Vec<&Barrier> = problem.knock_ins().collect();
    let all_touched = (1 << knock_ins.len()) - 1;
    let mut values = vec![vec![0.0; 2 * n + 3]; all_touched + 1];
    for layer in (0..=n).rev() {
        let unpaid = problem.dividends().unpaid(if layer < n { layer as f64 * h } else { f64::INFINITY });
        let exercisable = may_exercise(layer);
        for ups in 0..=step.span() * layer {
            let node = market.spot * {
                let moves_up = ups as f64 / step.span() as f64;
                (moves_up * step.ln_up + (layer as f64 - moves_up) * step.ln_down).exp()
            };
            let asset = unpaid.asset(node);
            let touched: usize =
                knock_ins.iter().enumerate().map(|(bit, barrier)| usize::from(barrier.touched_by(asset)) << bit).sum();
            for state in (0..=all_touched).rev() {
                let alive = state == all_touched;
                let continuation = if layer == n {
                    if alive { f64::MIN } else { terms.rebate }
                } else if layer + 1 == n && method.has(Refinement::Smooth) {
                    let last_step = Lognormal { spot: node, maturity: h, ..market };
                    if alive {
                        black_scholes::value(&last_step, problem.shape(), terms.cash)
                    } else {
                        discount * terms.rebate
                    }
                } else {
                    let middle = step.middle.unwrap_or(0.0) * values[state][ups + 1];
                    discount * (step.p * values[state][ups + step.span()] + middle + step.q * values[state][ups])
                };
                values[state][ups] = if problem.knock_outs().any(|barrier| barrier.touched_by(asset)) {
                    terms.rebate
                } else if state | touched != state {
                    values[state | touched][ups]
                } else if alive && exercisable {
                    continuation.max(problem.payoff(&[asset]))
                } else {
                    continuation
                };
            }
        }
    }
    Some(values[0][0])
}

fn compare_with_plain(seed: u64, cases: usize, most_steps: usize, mut draw: impl FnMut(&mut Random) -> Terms) {
    let mut random = Random(seed);
    let mut schemes = Scheme::all_for(1);
    let mut compared = 0;
    schemes.extend(
        ["general:0.02", "general:0.97", "drift:20", "drift:-20", "kamrad-ritchken:1", "kamrad-ritchken:4"]
            .map(Scheme::named),
    );
    // Level rows have kernels of their own.
    schemes.extend(["crr", "crr-log", "crr-trinomial"].map(Scheme::named).repeat(3));
    for _ in 0..cases {
        let terms = draw(&mut random);
        let steps = 1 + random.below(most_steps);
        let method = Method::from(random.pick(&schemes))
            .with(Refinement::Smooth, random.below(3) == 0 && terms.formula.is_none());
        let Some(plain) = plain_rollback(&terms, method, steps) else { continue };
        let tolerance = 1e-12 * terms.spot[0].max(terms.strike[0]);
        assert_close(price(&terms, method, steps), plain, tolerance, (method.to_string(), steps, &terms));
        compared += 1;
    }
    assert!(10 * compared > 8 * cases, "only {compared} of {cases} trees were valid");
}

#[test]
fn american_calls_and_puts_equal_the_plain_rollback() {
    compare_with_plain(1, 400, 500, |random| american(random.terms(&CALL_AND_PUT)));
    compare_with_plain(2, 8, 3000, |random| american(random.terms(&CALL_AND_PUT)));
    // From 4,000 steps the blocked American kernel takes longer blocks.
    let mut random = Random(9);
    for name in ["crr", "leisen-reimer", "tian"] {
        let terms = american(random.terms(&CALL_AND_PUT));
        let steps = 4000 + random.below(40);
        let plain = plain_rollback(&terms, method(name), steps).unwrap();
        let tolerance = 1e-12 * terms.spot[0].max(terms.strike[0]);
        assert_close(price(&terms, method(name), steps), plain, tolerance, (name, steps, &terms));
    }
}

#[test]
fn unusual_american_markets_equal_the_plain_rollback() {
    compare_with_plain(3, 1200, 350, |random| Terms {
        spot: vec![100.0 * random.between(-1.5, 1.5).exp()],
        rate: random.pick(&[-0.05, -0.01, 0.0, 1e-9, 0.05, 0.4]),
        dividend_yield: vec![random.pick(&[-0.1, -0.02, 0.0, 1e-9, 0.05, 0.4])],
        vol: vec![random.pick(&[0.05, 0.2, 0.6, 1.5])],
        ..american(random.terms(&CALL_AND_PUT))
    });
}

#[test]
fn barriers_dividends_and_bermudan_dates_equal_the_plain_rollback() {
    compare_with_plain(4, 600, 300, Random::exotic_terms);
}

#[test]
fn every_kernel_equals_the_plain_rollback_in_hard_markets() {
    compare_with_plain(6, 2000, 260, |random| {
        let mut terms = Terms {
            rate: random.pick(&[-0.05, 0.0, 0.05, 0.05, 0.3]),
            dividend_yield: vec![random.pick(&[-0.05, 0.0, 0.0, 0.05, 0.3])],
            vol: vec![random.pick(&[0.08, 0.25, 0.25, 1.2])],
            ..random.exotic_terms()
        };
        for barrier in &mut terms.barriers {
            barrier.level =
                terms.spot[0] * (barrier.level / terms.spot[0]).powf(random.pick(&[0.01, 0.2, 1.0, 1.0, 4.0]));
        }
        terms.dividends.extend((random.below(6) == 0).then(|| Dividend::proportional(random.between(0.0, 0.25), 0.04)));
        terms
    });
    compare_with_plain(7, 24, 2000, Random::exotic_terms);
}

#[test]
fn one_knock_in_equals_the_plain_rollback_wherever_it_lies() {
    use BarrierKind::{DownIn, DownOut, UpIn, UpOut};
    let draw = |random: &mut Random| {
        let mut terms = Terms { rebate: random.pick(&[0.0, 0.0, 2.0]), ..random.terms(&CALL_AND_PUT) };
        terms.exercise =
            random.pick(&[Exercise::American, Exercise::American, Exercise::Bermudan(3), Exercise::European]);
        terms.barriers = vec![random.barrier(&terms, &[DownIn, UpIn])];
        terms.barriers.extend((random.below(3) == 0).then(|| random.barrier(&terms, &[DownOut, UpOut])));
        for barrier in &mut terms.barriers {
            barrier.level = terms.spot[0] * (barrier.level / terms.spot[0]).powf(random.pick(&[0.02, 1.0, 1.0, 3.0]));
        }
        terms
    };
    compare_with_plain(10, 400, 250, draw);
    // Between two near barriers some layers have no node at all.
    compare_with_plain(11, 300, 200, |random| {
        let mut terms = draw(random);
        let [low, high] = random.pick(&[[DownIn, UpOut], [DownOut, UpIn]]);
        let spot = terms.spot[0];
        terms.barriers = vec![
            Barrier::new(low, spot * random.between(0.96, 1.0), 0),
            Barrier::new(high, spot * random.between(1.0, 1.04), 0),
        ];
        terms
    });
    // Past 4,096 layers the barrier's values are noted in more than one run.
    let mut terms = american(Terms::new(Payoff::Put, 95.0, 100.0, 0.1, 0.25, 1.0));
    terms.barriers = vec![Barrier::new(DownIn, 78.0, 0)];
    assert_close(
        price(&terms, method("crr"), 4200),
        plain_rollback(&terms, method("crr"), 4200).unwrap(),
        1e-10,
        &terms,
    );
}

#[test]
fn typed_payoffs_equal_the_plain_rollback() {
    let formulas =
        ["abs(S-K)", "S-K", "max(S-90,0)-2*max(S-110,0)", "(S-95)*(S>=105)", "S^2/100", "min(K-S,5)", "10*ln(S/K)"];
    compare_with_plain(8, 400, 150, |random| typed(random.pick(&formulas), &random.exotic_terms()));
}

/// Forward Euler with central differences for V_t + cV_y + ½V_yy = rV, in y = (ln(S_t/S) − at)/σ with space step √h.
fn explicit_finite_differences(terms: &Terms, frame_drift: f64, steps: usize) -> f64 {
    let problem = checked(terms);
    let vol = terms.vol[0];
    let h = terms.maturity / steps as f64;
    let dy = h.sqrt();
    let convection = (problem.lognormal().log_drift() - frame_drift) / vol;
    let payoff = |layer: usize, at: usize| {
        let y = (at as f64 - layer as f64) * dy;
        problem.payoff(&[terms.spot[0] * (frame_drift * layer as f64 * h + vol * y).exp()])
    };
    let mut grid: Vec<f64> = (0..=2 * steps).map(|at| payoff(steps, at)).collect();
    for layer in (0..steps).rev() {
        let earlier = grid.windows(3).enumerate().map(|(at, v)| {
            let slope = (v[2] - v[0]) / (2.0 * dy);
            let curvature = (v[2] - 2.0 * v[1] + v[0]) / (dy * dy);
            let continuation = (v[1] + h * (convection * slope + 0.5 * curvature)) * (-terms.rate * h).exp();
            if problem.is_european() { continuation } else { continuation.max(payoff(layer, at)) }
        });
        grid = earlier.collect();
    }
    grid[0]
}

#[test]
fn crr_log_and_rendleman_bartter_are_the_explicit_finite_difference_scheme() {
    let mut random = Random(5);
    for _ in 0..30 {
        let exercise = random.pick(&[Exercise::European, Exercise::American]);
        let terms = Terms { exercise, ..random.terms(&STRUCK_PAYOFFS) };
        let steps = 5 + random.below(150);
        for (name, drift) in [("crr-log", 0.0), ("rendleman-bartter", checked(&terms).lognormal().log_drift())] {
            let expected = explicit_finite_differences(&terms, drift, steps);
            assert_close(price(&terms, method(name), steps), expected, 1e-10, (name, steps, &terms));
        }
    }
}

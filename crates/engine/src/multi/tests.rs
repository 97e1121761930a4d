//! Trees on several assets, against plain backward induction and against identities.

use super::*;
use crate::lattice::{self, DiscretizedOption};
use crate::text::Word;
use crate::{Barrier, BarrierKind, Error, Exercise, Payoff, Terms};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

const TREES: [&str; 6] = ["beg", "multi-rb", "cholesky", "orthogonal", "orthogonal:1", "hull-white"];

/// A linear congruential generator with Knuth's MMIX constants.
struct Random(u64);

impl Random {
    fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        low + (high - low) * (self.0 >> 11) as f64 / (1u64 << 53) as f64
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.between(0.0, choices.len() as f64) as usize]
    }

    fn terms(&mut self, assets: usize) -> Terms {
        let payoffs: Vec<_> = Payoff::ALL
            .iter()
            .copied()
            .filter(|p| !matches!(p, Payoff::Call | Payoff::Put | Payoff::Formula) && p.formula(None).is_none())
            .collect();
        let mut terms = basket(assets, 0.0);
        terms.payoff = self.pick(&payoffs);
        terms.spot = (0..assets).map(|_| self.between(90.0, 110.0)).collect();
        terms.vol = (0..assets).map(|_| self.between(0.15, 0.5)).collect();
        terms.dividend_yield = (0..assets).map(|_| self.between(0.0, 0.06)).collect();
        terms.weights = (0..assets).map(|_| self.between(-0.2, 1.0)).collect();
        let strongest = 0.7 / terms.pairs().count() as f64;
        terms.correlation = (0..terms.pairs().count()).map(|_| self.between(-strongest, strongest)).collect();
        terms.strike = vec![if terms.payoff.is_spread() { 2.0 } else { self.between(90.0, 110.0) }];
        terms.rate = self.between(-0.02, 0.08);
        terms.cash = 100.0;
        terms
    }

    fn add_path_dependence(&mut self, terms: &mut Terms) {
        terms.exercise = self.pick(&[Exercise::European, Exercise::American, Exercise::Bermudan(3)]);
        terms.rebate = self.pick(&[0.0, 3.0]);
        for _ in 0..self.pick(&[0, 0, 1, 2, 3]) {
            let asset = self.between(0.0, terms.spot.len() as f64) as usize;
            let mut barrier = Barrier::new(self.pick(BarrierKind::ALL), terms.spot[asset], asset);
            barrier.level *= self.between(1.05, 1.4).powi(if barrier.is_up() { 1 } else { -1 });
            terms.barriers.push(barrier);
        }
    }
}

fn basket(assets: usize, correlation: f64) -> Terms {
    let mut terms = Terms::new(Payoff::BasketCall, 100.0, 100.0, 0.05, 0.2, 1.0);
    terms.spot = vec![100.0; assets];
    terms.correlation = vec![correlation];
    terms
}

fn try_price(terms: &Terms, model: &str, steps: usize) -> Result<f64> {
    price(&Problem::new(terms.clone())?, &Scheme::named(model), steps, &Control::default())
}

fn refusal(terms: &Terms, model: &str, steps: usize) -> String {
    try_price(terms, model, steps).unwrap_err().to_string()
}

#[track_caller]
fn assert_close(found: f64, expected: f64, scale: f64) {
    assert!((found - expected).abs() <= 1e-12 * scale, "{found} is not {expected}");
}

/// The definition: every node, every branch, and an `exp` for each price. Only G comes from the code under test.
fn plain_rollback(problem: &Problem, model: &str, steps: usize) -> f64 {
    let terms = problem.terms();
    let assets = problem.assets();
    let g = Readout::new(problem, &Scheme::named(model), steps).unwrap().loadings;
    let axes = g[0].len();
    let h = terms.maturity / steps as f64;
    let branch = |bits: usize| {
        let z = |axis: usize| (bits >> axis & 1) as f64 * 2.0 - 1.0;
        let mut odds = 1.0;
        for a in (0..axes).filter(|_| matches!(model, "beg" | "multi-rb")) {
            odds += (0..a).map(|b| terms.pairs().correlation(a, b) * z(a) * z(b)).sum::<f64>();
            odds += if model == "beg" { h.sqrt() * z(a) * assets[a].log_drift() / assets[a].vol } else { 0.0 };
        }
        odds / f64::from(1 << axes) * (-terms.rate * h).exp()
    };
    let weights: Vec<f64> = (0..1 << axes).map(branch).collect();
    let active = (1 << problem.knock_ins().count()) - 1;
    let mut later: Vec<Vec<f64>> = Vec::new();
    for layer in (0..=steps).rev() {
        let mut values = vec![Vec::new(); active + 1];
        for node in 0..(layer + 1).pow(axes as u32) {
            let ups: Vec<usize> = (0..axes).map(|axis| node / (layer + 1).pow(axis as u32) % (layer + 1)).collect();
            let asset_price = |a: usize| {
                let noise: f64 = ups.iter().zip(&g[a]).map(|(j, g)| (2.0 * *j as f64 - layer as f64) * g).sum();
                let drift = if model == "beg" { 0.0 } else { assets[a].log_drift() * h * layer as f64 };
                assets[a].spot * (drift + noise * h.sqrt()).exp()
            };
            let prices: Vec<f64> = (0..assets.len()).map(asset_price).collect();
            let touched = |barrier: &Barrier| barrier.touched_by(prices[barrier.asset]);
            let child = |bits: usize| (0..axes).rev().fold(0, |at, x| at * (layer + 2) + ups[x] + (bits >> x & 1));
            for (before, values) in values.iter_mut().enumerate() {
                let state =
                    problem.knock_ins().enumerate().fold(before, |s, (bit, b)| s | usize::from(touched(b)) << bit);
                let continuation =
                    || weights.iter().enumerate().map(|(bits, w)| w * later[state][child(bits)]).sum::<f64>();
                values.push(match (layer == steps, state == active) {
                    _ if problem.knock_outs().any(touched) => terms.rebate,
                    (true, true) => problem.payoff(&prices),
                    (true, false) => terms.rebate,
                    (false, true) if terms.exercise.allows(layer, steps) => continuation().max(problem.payoff(&prices)),
                    (false, _) => continuation(),
                });
            }
        }
        later = values;
    }
    later[0][0]
}

fn assert_plain(terms: Terms, model: &str, steps: usize) {
    let problem = Problem::new(terms.clone()).unwrap();
    let found = try_price(&terms, model, steps).unwrap();
    let plain = plain_rollback(&problem, model, steps);
    assert!((found - plain).abs() <= 1e-12 * problem.scale(), "{model} {steps}: {found} is not {plain}: {terms:?}");
}

#[test]
fn every_tree_equals_a_plain_rollback() {
    let mut random = Random(1);
    for (assets, steps, cases) in [(2, 1, 5), (2, 2, 5), (2, 17, 40), (3, 9, 15), (4, 6, 4)] {
        for model in TREES.into_iter().filter(|model| assets == 2 || *model != "hull-white") {
            for _ in 0..cases {
                let mut terms = random.terms(assets);
                terms.maturity = (steps as f64 / 40.0).min(1.0);
                random.add_path_dependence(&mut terms);
                assert_plain(terms, model, steps);
            }
        }
    }
}

#[test]
fn the_band_moves_no_price() {
    let mut random = Random(2);
    for model in TREES {
        for _ in 0..3 {
            let mut terms = random.terms(2);
            random.add_path_dependence(&mut terms);
            assert_plain(terms, model, if model == "orthogonal:1" { 900 } else { 130 });
        }
    }
}

#[test]
fn the_band_follows_a_call_at_high_vol() {
    for (model, exercise) in [("cholesky", Exercise::European), ("orthogonal", Exercise::American)] {
        let mut terms = basket(2, 0.3);
        terms.payoff = Payoff::MaxCall;
        terms.vol = vec![3.0, 0.2];
        terms.exercise = exercise;
        assert_plain(terms, model, 170);
    }
}

#[test]
fn a_node_on_a_barrier_or_a_strike_counts_as_on_it() {
    let mut terms = basket(2, 0.3);
    terms.payoff = Payoff::DigitalCall;
    terms.barriers.push(Barrier::new(BarrierKind::UpOut, 100.0 * 0.2_f64.exp(), 1));
    assert_plain(terms, "beg", 16);
}

#[test]
fn one_asset_on_a_decoupled_tree_is_rendleman_bartter() {
    for exercise in [Exercise::European, Exercise::American] {
        let mut terms = Terms::new(Payoff::Put, 95.0, 100.0, 0.1, 0.25, 1.0);
        terms.exercise = exercise;
        let tree =
            DiscretizedOption::new(&Problem::new(terms.clone()).unwrap(), &Scheme::named("rendleman-bartter"), 300)
                .unwrap();
        let single = lattice::root_layers(&tree, Default::default(), &Control::default()).unwrap().price();
        for model in ["cholesky", "orthogonal"] {
            assert_close(try_price(&terms, model, 300).unwrap(), single, 100.0);
        }
    }
}

#[test]
fn an_ignored_asset_leaves_a_cholesky_price_unchanged() {
    let mut two = basket(2, 0.4);
    two.payoff = Payoff::BasketPut;
    two.exercise = Exercise::American;
    two.weights = vec![0.3, 0.7];
    let mut three = two.clone();
    three.spot.push(50.0);
    three.weights.push(0.0);
    three.correlation = vec![0.4, -0.3, 0.2];
    assert_close(try_price(&three, "cholesky", 40).unwrap(), try_price(&two, "cholesky", 40).unwrap(), 100.0);
}

#[test]
fn the_loadings_reproduce_the_covariance() {
    let mut random = Random(3);
    let mut cases: Vec<Terms> = (0..200).map(|at| random.terms(2 + at % 5)).collect();
    for (assets, correlation) in [(2, 1.0), (2, -1.0), (2, 1e-9), (3, -0.5), (3, 1e-7), (4, 0.0), (5, 1.0), (100, 0.6)]
    {
        cases.push(basket(assets, correlation));
        cases.push(Terms { vol: (0..assets).map(|at| 0.1 * (at % 4) as f64).collect(), ..basket(assets, correlation) });
        cases.push(Terms { vol: (0..assets).map(|at| 0.4 / (at + 1) as f64).collect(), ..basket(assets, correlation) });
    }
    for terms in cases {
        let problem = Problem::new(terms).unwrap();
        for model in ["cholesky", "orthogonal", "hull-white"] {
            if model == "hull-white" && problem.assets().len() != 2 {
                continue;
            }
            let readout = Readout::new(&problem, &Scheme::named(model), 10).unwrap();
            for (tree, truth) in readout.tree_covariance.concat().into_iter().zip(readout.true_covariance.concat()) {
                assert_close(tree, truth, 0.1);
            }
            assert_eq!(readout.variance_kept, 1.0);
        }
    }
}

#[test]
fn repeated_eigenvalues_take_the_coordinate_axes() {
    let readout = Readout::new(&Problem::new(basket(3, 0.5)).unwrap(), &Scheme::named("orthogonal:2"), 10).unwrap();
    let second = (0.02_f64 / 6.0).sqrt();
    for (row, expected) in readout.loadings.iter().zip([2.0 * second, -second, -second]) {
        assert_close(row[1], expected, 1.0);
    }
    assert_close(readout.variance_kept, 5.0 / 6.0, 1.0);
    assert_eq!(readout.branches[1], ("+-".into(), 0.25));
}

#[test]
fn a_hundred_assets_that_move_as_one_price_as_one() {
    let one = try_price(&Terms::new(Payoff::Call, 100.0, 100.0, 0.05, 0.2, 1.0), "orthogonal", 50).unwrap();
    for model in ["cholesky", "orthogonal", "orthogonal:3"] {
        assert_close(try_price(&basket(100, 1.0), model, 50).unwrap(), one, 100.0);
    }
}

#[test]
fn a_negative_probability_is_refused_with_its_branch() {
    let terms = Terms { correlation: vec![-0.7, -0.5, 0.1], ..basket(3, 0.0) };
    let message = refusal(&terms, "multi-rb", 20);
    assert!(["---", "-0.0125", "do not help", "orthogonal"].iter().all(|part| message.contains(part)), "{message}");

    let terms = Terms { vol: vec![0.02, 0.3], ..basket(2, 0.5) };
    assert!(refusal(&terms, "beg", 10).contains("use 25 steps or more"));
    assert!(try_price(&terms, "beg", 24).is_err() && try_price(&terms, "beg", 25).is_ok());
}

#[test]
fn a_tree_too_large_is_refused_with_the_largest_that_fits() {
    let terms = Terms { exercise: Exercise::American, ..basket(3, 0.5) };
    let message = refusal(&terms, "cholesky", 500_000);
    let most: usize = message.split("at most ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
    let problem = Problem::new(terms).unwrap();
    let fits = |steps| check_size(&problem, &Scheme::named("cholesky"), steps, &Limits::DEFAULT).is_ok();
    assert!(fits(most) && !fits(most + 1) && message.contains("orthogonal:2"), "{message}");
    for model in ["beg", "orthogonal"] {
        assert!(refusal(&basket(100, 0.5), model, 1).contains("no step count fits"));
    }
}

#[test]
fn inputs_that_would_give_no_number_are_refused() {
    assert!(refusal(&Terms { vol: vec![0.0, 0.2], ..basket(2, 0.5) }, "beg", 10).contains("vol 0"));
    assert!(refusal(&Terms { vol: vec![50.0], ..basket(2, 0.5) }, "cholesky", 500).contains("double precision"));
}

#[test]
fn progress_rises_until_a_cancellation_stops_the_work() {
    let cancel = AtomicBool::new(false);
    let seen = Mutex::new(Vec::new());
    let progress = |done: f64| {
        seen.lock().unwrap().push(done);
        cancel.store(done > 0.5, Ordering::Relaxed);
    };
    let control = Control { cancel: Some(&cancel), progress: Some(&progress), ..Control::default() };
    let result = price(&Problem::new(basket(2, 0.5)).unwrap(), &Scheme::named("beg"), 300, &control);
    assert_eq!(result, Err(Error::Cancelled));
    let seen = seen.into_inner().unwrap();
    assert!(seen.len() > 2 && seen.is_sorted());
}

#[test]
fn the_terminal_nodes_sum_to_the_price() {
    let mut random = Random(4);
    for (assets, steps, whole) in [(2, 1, true), (2, 90, true), (3, 12, true), (3, 130, false)] {
        for model in ["beg", "multi-rb", "orthogonal"] {
            let terms = Terms { maturity: 0.05, ..random.terms(assets) };
            let problem = Problem::new(terms.clone()).unwrap();
            let mut count = 0;
            let mut mass = 0.0;
            let mut value = 0.0;
            let visit = |TerminalNode { prices, probability, payoff, .. }: TerminalNode| {
                assert_close(payoff, problem.payoff(prices), prices.iter().sum());
                count += 1;
                mass += probability;
                value += probability * payoff;
            };
            assert_eq!(terminal_nodes(&problem, &Scheme::named(model), steps, &Control::default(), visit), Ok(whole));
            assert_eq!(count == (steps + 1).pow(assets as u32), whole);
            // This test's own running sums lose up to half a bit a node.
            let rounding = 1.0 + count as f64 * f64::EPSILON / 1e-12;
            assert_close(mass, 1.0, rounding);
            let discounted = value * (-terms.rate * terms.maturity).exp();
            assert_close(discounted, try_price(&terms, model, steps).unwrap(), 100.0 * rounding);
        }
    }
}

#[test]
fn a_cloud_keeps_the_mass_and_the_paying_probability() {
    for (model, assets, steps, merged) in
        [("multi-rb", 2, 200, false), ("beg", 3, 70, true), ("orthogonal", 2, 4000, true)]
    {
        let terms = Terms { payoff: Payoff::DigitalCall, ..basket(assets, 0.3) };
        let problem = Problem::new(terms.clone()).unwrap();
        let cloud = Cloud::new(&problem, &Scheme::named(model), steps, [1, 0], &Control::default()).unwrap();
        assert_eq!(cloud.merged, merged);
        assert_close(cloud.paying_probability, try_price(&terms, model, steps).unwrap() * terms.rate.exp(), 1.0);
        let sum = |of: fn(&CloudNode) -> f64| cloud.nodes.iter().map(|node| node.probability * of(node)).sum::<f64>();
        // Five deviations leave out less than this.
        let unseen = 1e-5;
        assert!((sum(|_| 1.0) - 1.0).abs() < unseen);
        assert!((sum(|node| node.payoff) - cloud.paying_probability).abs() < unseen);
        assert!((sum(|node| (node.prices[0] / 100.0).ln()) - 0.03).abs() < unseen);
    }
}

#[test]
fn the_survival_probability_agrees_with_backward_induction() {
    let mut random = Random(15);
    for round in 0..120 {
        let model = TREES[round % TREES.len()];
        let steps = random.pick(&[1, 7, 30, 90]);
        let mut terms = random.terms(if model == "hull-white" { 2 } else { 2 + round % 2 });
        random.add_path_dependence(&mut terms);
        terms.exercise = Exercise::European;
        terms.rebate = 0.0;
        terms.payoff = random.pick(&[Payoff::Cash, Payoff::DigitalPut]);
        terms.weights = Vec::new();
        terms.strike = vec![110.0];
        let price = try_price(&terms, model, steps).unwrap();
        let problem = Problem::new(terms.clone()).unwrap();
        let cloud = Cloud::new(&problem, &Scheme::named(model), steps, [0, 1], &Control::default()).unwrap();
        assert!(
            (cloud.paying_probability - price * terms.rate.exp() / terms.cash).abs() < 1e-10,
            "{model} {steps} {terms:?}"
        );
        for barrier in problem.knock_outs().filter(|barrier| barrier.asset < 2 && !cloud.merged) {
            assert!(
                cloud
                    .nodes
                    .iter()
                    .all(|node| node.probability == 0.0 || !barrier.touched_by(node.prices[barrier.asset]))
            );
        }
    }
}

#[test]
fn a_basket_from_tables_equals_the_sum_over_its_nodes() {
    let mut random = Random(21);
    let mut compared = 0;
    for _ in 0..300 {
        let assets = random.pick(&[2, 2, 3, 4, 5]);
        let mut terms = random.terms(assets);
        terms.payoff = random.pick(&[Payoff::BasketCall, Payoff::BasketPut, Payoff::SpreadCall]);
        terms.strike = vec![random.pick(&[0.0, 5.0, 100.0, 200.0])];
        terms.correlation = random.pick(&[&terms.correlation, &vec![0.5], &vec![0.0]]).clone();
        let problem = Problem::new(terms.clone()).unwrap();
        let scheme = Scheme::named(random.pick(&["orthogonal", "cholesky"]));
        let factors = Factors::new(&problem, &scheme).unwrap();
        let steps = random.between(1.0, [0.0, 0.0, 900.0, 150.0, 30.0, 12.0][assets]) as usize;
        let grid = Grid::new(&factors, steps);
        let workload = Workload::pricing(&factors);
        let control = Control::default();
        if let Some(found) = basket::price(&grid, &workload, &control).unwrap() {
            assert_close(found, terminal::price(&grid, &workload, &control).unwrap(), problem.scale());
            compared += 1;
        }
    }
    assert!(compared > 200, "{compared}");
}

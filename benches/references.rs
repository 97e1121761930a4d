//! The time and the stated uncertainty of a reference by each method, as rows of docs/performance.md.

use std::time::Instant;
use treelab::engine::BarrierKind::{DownIn, DownOut, UpOut};
use treelab::engine::{Barrier, Dividend, Error, Exercise, Payoff, Problem, Terms, reference};

fn put(change: impl FnOnce(&mut Terms)) -> Terms {
    let mut terms = Terms::new(Payoff::Put, 95.0, 100.0, 0.1, 0.25, 1.0);
    change(&mut terms);
    terms
}

fn american(change: impl FnOnce(&mut Terms)) -> Terms {
    put(|terms| {
        terms.exercise = Exercise::American;
        change(terms);
    })
}

fn several(assets: usize, payoff: Payoff, change: impl FnOnce(&mut Terms)) -> Terms {
    put(|terms| {
        (terms.payoff, terms.spot, terms.correlation) = (payoff, vec![95.0; assets], vec![0.4]);
        terms.vol = (0..assets).map(|at| 0.2 + 0.2 * at as f64 / assets as f64).collect();
        change(terms);
    })
}

fn uneven(terms: &mut Terms) {
    let pairs = terms.spot.len() * (terms.spot.len() - 1) / 2;
    terms.correlation = (0..pairs).map(|at| 0.3 + 0.05 * (at % 5) as f64).collect();
}

fn main() -> Result<(), Error> {
    let (up, down) = (Barrier::new(UpOut, 120.0, 0), Barrier::new(DownOut, 80.0, 0));
    let long_and_short = |terms: &mut Terms| (terms.weights, terms.maturity) = ([0.2, -0.15, 0.2].repeat(4), 3.0);
    let cases = [
        ("double barrier with a rebate", put(|terms| (terms.barriers, terms.rebate) = (vec![up, down], 1.0))),
        ("American", american(|_| {})),
        ("Bermudan, 12 dates", put(|terms| terms.exercise = Exercise::Bermudan(12))),
        ("Bermudan, 365 dates", put(|terms| terms.exercise = Exercise::Bermudan(365))),
        ("American with a dividend", american(|terms| terms.dividends = vec![Dividend::new(0.3, 2.0)])),
        ("American knock-out", american(|terms| terms.barriers = vec![up])),
        ("American knock-in", american(|terms| terms.barriers = vec![Barrier::new(DownIn, 85.0, 0)])),
        ("two assets, a barrier on one", several(2, Payoff::BasketPut, |terms| terms.barriers = vec![up])),
        ("two assets, American", several(2, Payoff::BasketPut, |terms| terms.exercise = Exercise::American)),
        ("basket of 5", several(5, Payoff::BasketPut, |_| {})),
        ("basket of 12", several(12, Payoff::BasketPut, |_| {})),
        ("basket of 12, long and short, 3 years", several(12, Payoff::BasketPut, long_and_short)),
        ("dearest of 12, one correlation", several(12, Payoff::MaxCall, |_| {})),
        ("dearest of 5, uneven correlations", several(5, Payoff::MaxCall, uneven)),
        ("dearest of 12, uneven correlations", several(12, Payoff::MaxCall, uneven)),
    ];
    for (name, terms) in cases {
        let (problem, mut best, mut uncertainty) = (Problem::new(terms)?, f64::MAX, f64::NAN);
        for _ in 0..3 {
            let start = Instant::now();
            uncertainty = reference(&problem)?.map_or(f64::NAN, |found| found.uncertainty);
            best = best.min(1e3 * start.elapsed().as_secs_f64());
        }
        println!(
            "| {name} | {best:.*} ms | {uncertainty:.0e} |",
            if best < 0.1 { 3 } else { usize::from(best < 10.0) }
        );
    }
    Ok(())
}

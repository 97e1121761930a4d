//! The best time of one American put at each step count, of its reference and of an Asian put, in seconds, as JSON.

use std::hint::black_box;
use std::time::{Duration, Instant};
use treelab::engine::{Error, Exercise, Payoff, Problem, Terms, price, reference};

fn best_seconds<T>(work: impl Fn() -> Result<T, Error>) -> Result<f64, Error> {
    let (start, mut best) = (Instant::now(), Duration::MAX);
    while start.elapsed() < Duration::from_millis(500) {
        let one = Instant::now();
        black_box(work()?);
        best = best.min(one.elapsed());
    }
    Ok(best.as_secs_f64())
}

fn main() -> Result<(), Error> {
    let mut terms = Terms::new(Payoff::Put, 95.0, 100.0, 0.1, 0.25, 1.0);
    terms.exercise = Exercise::American;
    let (put, scheme) = (Problem::new(terms)?, "crr-log".parse()?);
    let mut times = serde_json::Map::new();
    for steps in [1_001, 10_000, 10_001, 100_000] {
        times.insert(steps.to_string(), best_seconds(|| price(black_box(&put), &scheme, steps))?.into());
    }
    times.insert("reference".into(), best_seconds(|| reference(black_box(&put)))?.into());
    let asian = Problem::new(Terms::new(Payoff::AsianPut, 95.0, 100.0, 0.1, 0.25, 1.0))?;
    times.insert("asian".into(), best_seconds(|| price(black_box(&asian), &scheme, 200))?.into());
    println!("{}", serde_json::Value::Object(times));
    Ok(())
}

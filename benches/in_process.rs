//! The best time of one American put at each step count, in seconds, as JSON.

use std::hint::black_box;
use std::time::{Duration, Instant};
use treelab::engine::{Error, Exercise, Payoff, Problem, Terms, price};

fn main() -> Result<(), Error> {
    let mut terms = Terms::new(Payoff::Put, 95.0, 100.0, 0.1, 0.25, 1.0);
    terms.exercise = Exercise::American;
    let (put, scheme) = (Problem::new(terms)?, "crr-log".parse()?);
    let mut times = serde_json::Map::new();
    for steps in [1_001, 10_000, 10_001, 100_000] {
        let (start, mut best) = (Instant::now(), Duration::MAX);
        while start.elapsed() < Duration::from_millis(500) {
            let one = Instant::now();
            black_box(price(black_box(&put), &scheme, steps)?);
            best = best.min(one.elapsed());
        }
        times.insert(steps.to_string(), best.as_secs_f64().into());
    }
    println!("{}", serde_json::Value::Object(times));
    Ok(())
}

//! Shows how a call's error oscillates with the step count, what causes it, and which schemes converge fastest.

use treelab_engine::{Error, Payoff, Pricer, Problem};

fn main() -> Result<(), Error> {
    let call = Problem::builder(Payoff::Call).spot(100.0).strike(95.0).rate(0.06).vol(0.2).maturity(1.0).build()?;
    let crr = Pricer::new().method("crr".parse()?);

    println!("steps      error");
    for row in crr.sweep(&call, 20..=30)? {
        match row.error {
            Some(error) => println!("{:5}  {error:+.6}", row.steps),
            None => println!("{:5}  {}", row.steps, row.note.unwrap_or_default()),
        }
    }

    if let Some(budget) = crr.steps(100).explain(&call)?.budget {
        println!("\nthe causes of the error at 100 steps");
        let parts = [
            ("strike", budget.strike),
            ("variance", budget.variance),
            ("skewness", budget.skewness),
            ("kurtosis", budget.kurtosis),
        ];
        for (cause, part) in parts {
            println!("{cause:>9}  {:+.6}", part.unwrap_or(0.0));
        }
    }

    println!();
    for name in ["crr", "tian+smooth", "leisen-reimer"] {
        let comparison = Pricer::new().method(name.parse()?).compare(&call, 10..=500, 0.01)?;
        if let (Some(order), Some(steps)) = (comparison.order, comparison.steps_within) {
            println!("{name} converges with order {order:.1}, and stays within 0.01 from {steps} steps");
        }
    }
    Ok(())
}

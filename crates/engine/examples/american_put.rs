//! Prices an American put with its Greeks, refines it to a tolerance, and recovers its volatility.

use treelab_engine::{Exercise, Payoff, Pricer, Problem};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let put = Problem::builder(Payoff::Put).exercise(Exercise::American).spot(95.0).strike(100.0);
    let put = put.rate(0.10).vol(0.25).maturity(1.0).build()?;

    let pricer = Pricer::new().method("crr+smooth+extrapolate".parse()?).steps(500);
    let valuation = pricer.with_greeks().value(&put)?;
    println!("{}", serde_json::to_string_pretty(&valuation)?);

    let refined = Pricer::new().value_to_tolerance(&put, 1e-5)?;
    println!("within 1e-5: {:.6}, by {} with {} steps", refined.price, refined.method, refined.steps);

    let implied = pricer.implied_vol(&put, valuation.price)?;
    println!("the price implies a volatility of {:.4}", implied.vol);
    Ok(())
}

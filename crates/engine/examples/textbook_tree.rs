//! Prints every node of a two-step American put whose asset moves by 20% a year, as a textbook draws it.

use treelab_engine::{Error, Exercise, Payoff, Pricer, Problem};

fn main() -> Result<(), Error> {
    // A tree with its own up and down factors does not read the volatility.
    let put = Problem::builder(Payoff::Put).exercise(Exercise::American).spot(50.0).strike(52.0);
    let put = put.rate(0.05).vol(0.0).maturity(2.0).build()?;

    println!("step  ups   asset   option");
    for node in Pricer::new().method("custom:1.2:0.8".parse()?).steps(2).tree(&put)? {
        println!("{:4}  {:3}  {:6.2}  {:7.4}  {}", node.layer, node.ups, node.asset, node.option, node.status);
    }
    Ok(())
}

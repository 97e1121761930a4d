//! The yardstick for two assets: Müller's table 4.4 on the orthogonal tree, rolled back over every node.
//! Prints the seconds taken and the price.

use std::time::Instant;

const STEPS: usize = 2500;

fn main() {
    let start = Instant::now();
    let (spots, vols, rate, h) = ([20.0f64, 30.0], [0.2, 0.25], 0.1, 1.0 / STEPS as f64);
    let eigen = nalgebra::Matrix2::<f64>::new(0.04, 0.025, 0.025, 0.0625).symmetric_eigen();
    let moves =
        eigen.eigenvectors * nalgebra::Matrix2::from_diagonal(&eigen.eigenvalues.map(|value| (value * h).sqrt()));
    let (upper, lower, weight) = ((33.0 / spots[0]).ln(), (15.0 / spots[1]).ln(), 0.25 * (-rate * h).exp());
    let side = STEPS + 2;
    // One layer past maturity, worth what discounts to the cash of 100.
    let mut values = vec![25.0 / weight; side * side];
    for layer in (0..=STEPS).rev() {
        let drifts = vols.map(|vol: f64| (rate - 0.5 * vol * vol) * h * layer as f64);
        for row in 0..=layer {
            let (here, next) = values[row * side..].split_at_mut(side);
            for column in 0..=layer {
                let ups = [row, column].map(|index| 2.0 * index as f64 - layer as f64);
                let log = |asset: usize| drifts[asset] + moves[(asset, 0)] * ups[0] + moves[(asset, 1)] * ups[1];
                let held = weight * (here[column] + here[column + 1] + next[column] + next[column + 1]);
                here[column] = if log(0) < upper && log(1) > lower { held } else { 0.0 };
            }
        }
    }
    println!("{} {}", start.elapsed().as_secs_f64(), values[0]);
}

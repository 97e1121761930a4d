//! European calls and puts on the mean of a price that is watched continuously (Večeř 2002).
//!
//! Let z be the expected mean less the strike, over the forward. With the forward as numeraire dz = σ(γ − z)dW, where γ is
//! the part of the mean that is still to come, so the value solves an equation in z and time alone.

use super::richardson::{Solved, extrapolate, interpolate};
use super::{Effort, ReferenceValue};
use crate::contract::{Payoff, Problem};
use crate::control::Control;
use crate::error::Result;
use crate::numeric::tridiagonal::{Row, Sweeps};

/// Standard deviations either way, and the coarsest grid's time steps and cells to a unit of its stretched coordinate.
const REACH: f64 = 6.5;
const STEPS: usize = 12;
const CELLS: f64 = 5.0;
const MOST_POINTS: usize = 4_000_000;
/// The uncertainty that is aimed at, as a share of the problem's scale.
const TARGET: f64 = 3e-8;

pub fn value(problem: &Problem, effort: Effort, control: &Control) -> Result<Option<ReferenceValue>> {
    let (payoff, market) = (problem.terms().payoff, problem.lognormal());
    // With this share of the life left.
    let (growth, deviation) = (market.carry * market.maturity, market.deviation());
    let to_come = |left: f64| if growth == 0.0 { left } else { -(-growth * left).exp_m1() / growth };
    let (whole, forward) = (to_come(1.0), market.spot * growth.exp());
    let start = whole - market.strike / forward;
    let width = 0.15 * whole * deviation.min(1.0);
    let ends = [
        start.min(0.0) - whole * (REACH * deviation).min(30.0).exp_m1(),
        start.max(0.0) + whole * (REACH * deviation).min(1.0),
    ];
    let [below, above] = ends.map(|end| (CELLS * (end.abs() / width).asinh()).ceil() as usize);

    let solve = |fineness: usize| {
        let (count, steps) = ((below + above) * fineness + 1, STEPS * fineness);
        if count * steps > if effort == Effort::Full { MOST_POINTS } else { MOST_POINTS / 100 } {
            return Ok(None);
        }
        // The payoff's kink is on a node.
        let place = |at: usize| width * ((at as f64 / fineness as f64 - below as f64) / CELLS).sinh();
        let places: Vec<f64> = (0..count).map(place).collect();
        let mut values: Vec<f64> = places.iter().map(|place| place.max(0.0)).collect();
        let (mut rows, mut sweeps, mut later) = (vec![Row::default(); count], Sweeps::new(count), values.clone());
        let couplings = |near: &[f64]| {
            let spread = 0.5 * deviation * deviation / (steps as f64 * (near[2] - near[0]));
            [spread / (near[1] - near[0]), spread / (near[2] - near[1])]
        };
        let couplings: Vec<[f64; 2]> = places.windows(3).map(couplings).collect();
        // The diffusion at the kink starts from 0, so Crank and Nicolson 1947 leave no ripple.
        for step in 0..steps {
            control.check()?;
            let level = to_come((step as f64 + 0.5) / steps as f64);
            later.copy_from_slice(&values);
            for (at, coupling) in (1..).zip(&couplings) {
                let [below, above] = coupling.map(|each| each * (level - places[at]).powi(2));
                rows[at] = Row { below, own: 1.0 + below + above, above };
                values[at] += below * (later[at - 1] - later[at]) + above * (later[at + 1] - later[at]);
            }
            sweeps.solve(&rows, None, &mut values);
        }
        let call = interpolate(&places, |at| values[at], start);
        let value = market.prepaid_forward() * if payoff == Payoff::AsianCall { call } else { call - start };
        Ok(Some(Solved { value, doubt: 0.0 }))
    };
    extrapolate(solve, TARGET, problem)
}

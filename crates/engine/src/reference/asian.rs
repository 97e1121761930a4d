//! European calls and puts on the continuous arithmetic average, by the one-dimensional PDE of Večeř 2002.
//!
//! Let z be the expected average less the strike, divided by the forward. With the asset as numeraire dz = σ(γ − z)dW,
//! where γ is the part of the average that is still to come. So the call solves u_τ = ½σ²(γ − z)²·u_zz from u = max(z,
//! 0), and is worth the prepaid forward times u. The put follows by parity. Time is scaled to run from 0 to 1, and the
//! grid is uniform in asinh(z/width), with z = 0 on a node.

use super::richardson::{GridValue, extrapolate, interpolate};
use super::{Effort, ReferenceValue};
use crate::contract::{Payoff, Problem};
use crate::control::Control;
use crate::error::Result;
use crate::numeric::tridiagonal::{Row, TridiagonalSolver};

/// The grid spans this many standard deviations either way.
const REACH: f64 = 6.5;
/// The coarsest grid's time steps.
const STEPS: usize = 12;
/// The coarsest grid's cells per unit of the stretched coordinate.
const CELLS: f64 = 5.0;
/// The most nodes times time steps of one grid. Rough effort allows a hundredth of it.
const MAX_POINTS: usize = 4_000_000;
/// The target uncertainty, as a fraction of the problem's scale.
const RELATIVE_TARGET: f64 = 3e-8;

pub fn value(problem: &Problem, effort: Effort, control: &Control) -> Result<Option<ReferenceValue>> {
    let payoff = problem.terms().payoff;
    let market = problem.lognormal();
    let growth = market.carry * market.maturity;
    let deviation = market.deviation();
    // The function γ, of the fraction of the option's life that is left.
    let gamma = |left: f64| if growth == 0.0 { left } else { -(-growth * left).exp_m1() / growth };
    let gamma_today = gamma(1.0);
    let forward = market.spot * growth.exp();
    let start = gamma_today - market.strike / forward;
    // The grid is nearly uniform within this distance of the kink.
    let width = 0.15 * gamma_today * deviation.min(1.0);
    // z is lognormal far below 0, so that end grows exponentially, up to a cap. Above γ the call is certain to pay and
    // u = z.
    let ends = [
        start.min(0.0) - gamma_today * (REACH * deviation).min(30.0).exp_m1(),
        start.max(0.0) + gamma_today * (REACH * deviation).min(1.0),
    ];
    let [below, above] = ends.map(|end| (CELLS * (end.abs() / width).asinh()).ceil() as usize);

    let solve = |refinement: usize| {
        let count = (below + above) * refinement + 1;
        let steps = STEPS * refinement;
        if count * steps > if effort == Effort::Full { MAX_POINTS } else { MAX_POINTS / 100 } {
            return Ok(None);
        }
        // The payoff's kink is on a node.
        let node = |i: usize| width * ((i as f64 / refinement as f64 - below as f64) / CELLS).sinh();
        let nodes: Vec<f64> = (0..count).map(node).collect();
        debug_assert!(nodes[below * refinement] == 0.0 || !width.is_finite());
        let mut values: Vec<f64> = nodes.iter().map(|node| node.max(0.0)).collect();
        let mut rows = vec![Row::default(); count];
        let mut solver = TridiagonalSolver::new(count);
        let mut later = values.clone();
        let couplings = |near: &[f64]| {
            let diffusion = 0.5 * deviation * deviation / (steps as f64 * (near[2] - near[0]));
            [diffusion / (near[1] - near[0]), diffusion / (near[2] - near[1])]
        };
        let couplings: Vec<[f64; 2]> = nodes.windows(3).map(couplings).collect();
        // Crank and Nicolson 1947. The diffusion at the kink starts from 0, so the scheme does not oscillate there.
        for step in 0..steps {
            control.check()?;
            let gamma_now = gamma((step as f64 + 0.5) / steps as f64);
            later.copy_from_slice(&values);
            for (i, coupling) in (1..).zip(&couplings) {
                let [below, above] = coupling.map(|each| each * (gamma_now - nodes[i]).powi(2));
                rows[i] = Row { below, diagonal: 1.0 + below + above, above };
                values[i] += below * (later[i - 1] - later[i]) + above * (later[i + 1] - later[i]);
            }
            solver.solve(&rows, None, &mut values);
        }
        let call = interpolate(&nodes, |i| values[i], start);
        let value = market.prepaid_forward() * if payoff == Payoff::AsianCall { call } else { call - start };
        Ok(Some(GridValue { value, uncertainty: 0.0 }))
    };
    extrapolate(solve, RELATIVE_TARGET, problem)
}

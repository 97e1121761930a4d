//! The barriers on one asset that decide anything.

use crate::contract::Problem;

/// Each pair is the level below the spot, then the one above.
#[derive(Debug, Clone, Copy, Default)]
pub struct Levels {
    /// The nearest knock-outs.
    pub outs: [Option<f64>; 2],
    /// The furthest knock-ins, since all must be touched.
    pub ins: [Option<f64>; 2],
}

impl Levels {
    pub fn on(problem: &Problem, asset: usize) -> Self {
        let mut levels = Self::default();
        for barrier in problem.barriers().iter().filter(|barrier| barrier.asset == asset) {
            let pair = if barrier.knocks_in() { &mut levels.ins } else { &mut levels.outs };
            let chosen = if barrier.is_up() == barrier.knocks_in() { f64::max } else { f64::min };
            let level = &mut pair[usize::from(barrier.is_up())];
            *level = Some(level.map_or(barrier.level, |other| chosen(other, barrier.level)));
        }
        levels
    }

    pub fn all(self) -> impl Iterator<Item = f64> {
        self.outs.into_iter().chain(self.ins).flatten()
    }
}

/// The lowest and highest price that the asset reaches within this many standard deviations, under the money measure or
/// its own.
pub fn reach(problem: &Problem, asset: usize, deviations: f64) -> [f64; 2] {
    let (own, terms) = (problem.assets()[asset], problem.terms());
    let (dividends, deviation) = (problem.dividends(), own.vol * terms.maturity.sqrt());
    let (unpaid, drift) = (dividends.unpaid(0.0), own.log_drift() * terms.maturity);
    let spot = own.spot - unpaid.escrow;
    let escrow = unpaid.escrow * (terms.rate.max(0.0) * terms.maturity).exp();
    let up = (drift + deviation * deviation).max(0.0) + deviations * deviation;
    let mut lowest = spot * (drift.min(0.0) - deviations * deviation).exp();
    lowest *= dividends.iter().filter(|each| each.is_proportional).map(|each| 1.0 - each.amount).product::<f64>();
    if dividends.has_drops() {
        // A path that falls ends lower by at most the amounts that it paid on the way.
        lowest = (lowest - dividends.cash_from(0.0)).max(0.0);
    }
    [lowest, spot * up.exp() + escrow]
}

//! The barrier levels on one asset that can affect the price, and the range of prices that the asset can reach.

use crate::contract::Problem;

/// In each pair, index 0 is the level below the spot and index 1 the level above.
#[derive(Debug, Clone, Copy, Default)]
pub struct BarrierLevels {
    /// The nearest knock-outs.
    pub knock_outs: [Option<f64>; 2],
    /// The furthest knock-ins, since all must be touched.
    pub knock_ins: [Option<f64>; 2],
}

impl BarrierLevels {
    pub fn on(problem: &Problem, asset: usize) -> Self {
        let mut levels = Self::default();
        for barrier in problem.barriers().iter().filter(|barrier| barrier.asset == asset) {
            let pair = if barrier.knocks_in() { &mut levels.knock_ins } else { &mut levels.knock_outs };
            let chosen = if barrier.is_up() == barrier.knocks_in() { f64::max } else { f64::min };
            let level = &mut pair[usize::from(barrier.is_up())];
            *level = Some(level.map_or(barrier.level, |other| chosen(other, barrier.level)));
        }
        levels
    }

    pub fn all(self) -> impl Iterator<Item = f64> {
        self.knock_outs.into_iter().chain(self.knock_ins).flatten()
    }
}

/// The lowest and highest price that the asset reaches within this many standard deviations, under the risk-neutral
/// measure or with the asset as numeraire.
pub fn price_range(problem: &Problem, asset: usize, deviations: f64) -> [f64; 2] {
    let underlying = problem.assets()[asset];
    let terms = problem.terms();
    let dividends = problem.dividends();
    let deviation = underlying.vol * terms.maturity.sqrt();
    let unpaid = dividends.unpaid(0.0);
    let drift = underlying.log_drift() * terms.maturity;
    let spot = underlying.spot - unpaid.escrow;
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

//! The scheme that is used when none is given.
//!
//! Leisen and Reimer's tree is centred on the strike. With the strike d standard deviations from the spot, its variance is
//! the model's times x/(eˣ − 1), where x = d²/n. A European call or put does not notice, since the tree is built to price it.
//! Anything else that happens near the spot is then priced with the wrong variance.

use super::{Scheme, registry};
use crate::contract::{Formula, Problem, Shape};
use crate::text::{number, significant};

/// A strike further than this many standard deviations costs a centred tree of 101 steps over 4% of its variance.
const FAR: f64 = 3.0;
/// A barrier further than this many standard deviations from the forward's path hardly moves the price.
const BARRIER_REACH: f64 = 5.0;

/// A strike that is far away, while something else near the spot moves the price.
#[derive(Debug, Clone, Copy)]
pub struct FarStrike {
    /// The price on which a tree would be centred: the strike, or a typed payoff's nearest kink.
    pub price: f64,
    pub deviations: f64,
}

impl FarStrike {
    pub fn of(problem: &Problem) -> Option<Self> {
        let market = problem.lognormal();
        let (d1, d2) = market.d1_d2();
        let deviations = if d1 * d2 > 0.0 { d1.abs().min(d2.abs()) } else { 0.0 };
        let has_tree = problem.is_single_asset() && !problem.is_deterministic() && !problem.is_knocked_out();
        // Every scheme that places the strike places the forward instead of a strike of 0.
        if !has_tree || deviations <= FAR || problem.terms().strike == [0.0] {
            return None;
        }
        let growth = market.carry * market.maturity;
        let distance = |level: f64| {
            let log_move = (level / market.spot).ln();
            (log_move - growth.max(0.0)).max(growth.min(0.0) - log_move) / market.deviation()
        };
        let has_near_barrier = problem.barriers().iter().any(|barrier| distance(barrier.level) < BARRIER_REACH);
        // Near expiry the exercise boundary is K·r/q, where that is in the money.
        let has_near_boundary = !problem.is_european() && {
            let boundary = market.strike * market.rate / (market.rate - market.carry);
            let is_in_the_money =
                matches!(problem.shape(), Shape::Vanilla { sign, .. } if sign * (boundary - market.strike) > 0.0);
            is_in_the_money && boundary > 0.0 && distance(boundary) < FAR
        };
        // Dividends that drop the asset put the kink, seen from today, that much above the strike.
        let kink = (market.strike + problem.dividends().cash_from(0.0)) * market.spot / problem.terms().spot[0];
        let has_near_kink = problem.dividends().has_drops() && distance(kink) < FAR;
        let matters =
            has_near_barrier || has_near_kink || has_near_boundary || problem.has_path_payoff() || is_curved(problem);
        matters.then_some(Self { price: market.strike, deviations })
    }
}

/// Whether a typed payoff differs from a straight line over the likely prices.
fn is_curved(problem: &Problem) -> bool {
    let market = problem.lognormal();
    let forward = market.spot * (market.carry * market.maturity).exp();
    let prices = [-2.0, -0.7, 0.4, 2.0].map(|by: f64| forward * (by * market.deviation()).exp());
    let bends = |near: &[f64]| {
        let [low, middle, high] = [0, 1, 2].map(|at| problem.payoff(&[near[at]]));
        let on_line = low + (high - low) * (near[1] - near[0]) / (near[2] - near[0]);
        (middle - on_line).abs() > 1e-9 * problem.scale()
    };
    problem.profile().is_some() && prices.windows(3).any(bends)
}

#[doc(hidden)]
impl Scheme {
    /// The default for this kind of contract. Only level rows let a payoff of the path be priced exactly.
    pub fn usual_for(assets: usize, formula: Option<&Formula>) -> Self {
        let definition = match formula {
            _ if assets > 1 => &registry::ORTHOGONAL,
            Some(formula) if !formula.statistics().is_empty() => &registry::CRR,
            _ => &registry::LEISEN_REIMER,
        };
        Self { definition, arguments: [0.0; 2] }
    }

    /// The usual scheme, unless that would be centred on a far strike.
    pub fn default_for(problem: &Problem) -> Self {
        let usual = Self::usual_for(problem.assets().len(), problem.formula());
        match usual.far_strike(problem) {
            Some(_) => Self { definition: &registry::CHRISS, ..usual },
            None => usual,
        }
    }

    /// What to tell a user who gave no scheme, and does not get the usual one.
    pub fn default_note(problem: &Problem) -> Option<String> {
        let usual = Self::usual_for(problem.assets().len(), problem.formula());
        let far = usual.far_strike(problem)?;
        Some(format!("model is not given, so it is {}: {}", Self::default_for(problem), far.explanation(usual)))
    }

    /// The schemes for odd counts are those that centre their tree on the strike.
    pub fn far_strike(&self, problem: &Problem) -> Option<FarStrike> {
        self.definition.odd_only.then(|| FarStrike::of(problem))?
    }
}

impl FarStrike {
    pub fn explanation(self, scheme: Scheme) -> String {
        format!(
            "{scheme} centres its tree on the strike {}, which is {} standard deviations away, and so has the wrong variance \
             near the spot",
            number(self.price),
            significant(self.deviations, 2)
        )
    }
}

//! Prices that must flag themselves. They are never clamped, since in a lab they are worth seeing.

use super::{Method, Reference};
use crate::contract::Problem;
use crate::contract::bounds::{Bound, BoundKind, Bounds};
use crate::text::{counted, significant};
use std::fmt;

/// A price may pass a bound by this share of the problem's scale, which is rounding.
const ROUNDING: f64 = 1e-9;
/// An error below this share of the problem's scale is never called far.
const NOTICEABLE: f64 = 1e-3;
/// An error is far if it is this many times scale·σ√T/n, or the same over √n where the order is ½. The textbook tree's error
/// for a call at the money is a tenth of that unit.
const FAR_IN_UNITS: f64 = 1.5;
/// An error is far too if it exceeds this over √n, as a share of the true price.
const FAR_RELATIVE: f64 = 3.0;

#[derive(Debug, Clone, Copy)]
pub enum PriceWarning {
    BelowBound(Bound),
    AboveBound(Bound),
    FarFromReference { error: f64, reference: f64, steps: usize },
}

impl fmt::Display for PriceWarning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::BelowBound(Bound { kind: BoundKind::Zero, .. }) => {
                f.write_str("the price is negative, which breaks the no-arbitrage bound of zero")
            }
            Self::BelowBound(Bound { kind, value }) => {
                write!(f, "the price breaks a no-arbitrage bound: it is below {kind}, {}", significant(value, 8))
            }
            Self::AboveBound(Bound { kind, value }) => {
                write!(f, "the price breaks a no-arbitrage bound: it is above {kind}, {}", significant(value, 8))
            }
            Self::FarFromReference { error, reference, steps } => write!(
                f,
                "the price is {} {} the reference {}, which is far for {}",
                significant(error.abs(), 3),
                if error > 0.0 { "above" } else { "below" },
                significant(reference, 6),
                counted(steps, "step")
            ),
        }
    }
}

/// What the prices of one problem are checked against.
#[derive(Debug, Clone, Copy)]
pub struct PriceCheck {
    bounds: Bounds,
    reference: Option<Reference>,
    scale: f64,
    /// The size of an ordinary error, before it is divided by n or √n.
    unit: f64,
    is_half_order: bool,
}

impl PriceCheck {
    pub fn new(problem: &Problem, reference: Option<Reference>) -> Self {
        let terms = problem.terms();
        let drifts = problem.assets().iter().map(|asset| asset.carry.abs()).fold(terms.rate.abs(), f64::max);
        let deviation = problem.assets().iter().map(|asset| asset.vol).fold(0.0, f64::max) * terms.maturity.sqrt();
        let has_extreme = problem.statistics().iter().any(|statistic| statistic.side().is_some());
        // The error of a jump does not shrink with the volatility.
        let has_jump = problem.has_jump() || (terms.payoff.pays_cash() && problem.has_barriers());
        Self {
            bounds: Bounds::of(problem),
            reference,
            scale: problem.scale(),
            unit: problem.scale() * if has_jump { 1.0 } else { deviation + drifts * terms.maturity },
            is_half_order: has_jump || has_extreme || problem.has_barriers(),
        }
    }

    pub fn warnings(&self, method: &Method, steps: usize, price: f64) -> impl Iterator<Item = PriceWarning> + use<> {
        let Bounds { lower, upper } = self.bounds;
        let allowance = ROUNDING * self.scale;
        let below = (price < lower.value - allowance).then_some(PriceWarning::BelowBound(lower));
        let above = (price > upper.value + allowance).then_some(PriceWarning::AboveBound(upper));
        let far = self.reference.filter(|_| method.scheme.has_limit()).and_then(|reference| {
            let n = steps as f64;
            let ordinary = FAR_IN_UNITS * self.unit / if self.is_half_order { n.sqrt() } else { n };
            let threshold = ordinary.min(FAR_RELATIVE * reference.value.abs() / n.sqrt()).max(NOTICEABLE * self.scale);
            let error = price - reference.value;
            let is_far = error.abs() > threshold + reference.uncertainty;
            is_far.then_some(PriceWarning::FarFromReference { error, reference: reference.value, steps })
        });
        [below, above, far].into_iter().flatten()
    }
}

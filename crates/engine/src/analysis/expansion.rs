//! price − limit = c_half/√n + c_one/n + c_three_halves/n^1.5 + O(1/n²) (Huang 2011, extended to schemes that
//! are not risk-neutral).

use crate::contract::{Problem, Shape, support};
use crate::lattice::DiscretizedOption;
use crate::numeric::normal::{cdf, pdf};
use crate::scheme::{Constants, Placement, Symbols};
use crate::text::words;
use crate::valuation::Method;

/// The three coefficients at one step count, as polynomials in Δ.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Expansion {
    steps: f64,
    delta: f64,
    /// Whether Δ wanders with n, rather than being fixed by the scheme.
    varies_with_n: bool,
    /// The 1/√n coefficient is this times Δ.
    half: f64,
    /// The 1/n coefficient is the first of these, plus the second times Δ².
    one: [f64; 2],
    /// The 1/n^1.5 coefficient is the first of these times Δ, plus the second times Δ³.
    three_halves: [f64; 2],
}

words! {
    /// What the expansion does not cover. Its words complete "no prediction for".
    pub enum Obstacle {
        SeveralAssets = "several assets",
        EarlyExercise = "early exercise",
        Barriers = "barriers",
        PathPayoff = "a payoff that follows the path",
        TypedPayoff = "a typed payoff",
        DividendDrops = "dividends that drop the asset",
        CertainPayoff = "a certain payoff",
        OtherContract = "this contract",
        Refinement = "a refined price",
        Scheme = "this scheme",
    }
}

/// Why there is no prediction, or why it misses most of the error.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Caveat {
    NotCovered(Obstacle),
    HigherOrder,
}

impl Caveat {
    /// `missing` names what the reader does not get, such as "prediction".
    pub fn sentence(self, missing: &str) -> String {
        match self {
            Self::NotCovered(obstacle) => format!("no {missing} for {obstacle}"),
            Self::HigherOrder => "its error starts beyond the three predicted terms".into(),
        }
    }
}

pub fn obstacle(problem: &Problem, method: &Method) -> Option<Obstacle> {
    let is_certain = problem.is_deterministic() || problem.shape() == Shape::Cash;
    if !problem.fits(&support::ERROR_EXPANSION) || is_certain {
        let reasons = [
            (!problem.is_single_asset(), Obstacle::SeveralAssets),
            (!problem.is_european(), Obstacle::EarlyExercise),
            (problem.has_barriers(), Obstacle::Barriers),
            (problem.has_path_payoff(), Obstacle::PathPayoff),
            (problem.formula().is_some(), Obstacle::TypedPayoff),
            (problem.dividends().has_drops(), Obstacle::DividendDrops),
            (is_certain, Obstacle::CertainPayoff),
        ];
        Some(reasons.into_iter().find(|(applies, _)| *applies).map_or(Obstacle::OtherContract, |(_, reason)| reason))
    } else if !method.is_plain() {
        Some(Obstacle::Refinement)
    } else {
        method.scheme.constants(&method.scheme.symbols(problem, 1)).is_none().then_some(Obstacle::Scheme)
    }
}

pub fn caveat(problem: &Problem, method: &Method) -> Option<Caveat> {
    let is_higher_order = method.theoretical_order(problem).is_some_and(|order| order >= 2.0);
    obstacle(problem, method).map(Caveat::NotCovered).or(is_higher_order.then_some(Caveat::HigherOrder))
}

impl Expansion {
    pub fn new(problem: &Problem, method: &Method, steps: usize) -> Option<Self> {
        if obstacle(problem, method).is_some() {
            return None;
        }
        let scheme = &method.scheme;
        let option = DiscretizedOption::new(problem, scheme, steps).ok()?;
        let symbols = scheme.symbols(problem, option.tree.steps);
        let Symbols { d1, d2, s, .. } = symbols;
        let Constants { alpha, beta, beta_hat, c } = scheme.constants(&symbols)?;
        let gap = beta_hat - beta;
        let square = alpha * alpha;
        let (half, one, three_halves) = match problem.shape() {
            Shape::Digital { sign } => {
                let a = -2.0 * d1 * gap / s - 2.0 * d1 * square
                    + 2.0 / 3.0 * (1.0 - 2.0 * d1 * d1 + d1 * d2) * alpha
                    + (d2 * (d2 * d2 - 1.0) - s * s * (3.0 * d1 + d2)) / 12.0;
                let b = 2.0 * d1 * d2 * gap / s
                    + 2.0 * (1.0 + d1 * d2) * square
                    + 2.0 / 3.0 * d2 * (2.0 * d1 * d1 - d1 * d2 - 3.0) * alpha
                    + (d1 * d2 * (3.0 * d1 * d1 - 5.0 * d1 * d2 + d2 * d2) + 4.0 * d2 * d2 - 1.0) / 12.0;
                let w = sign * problem.terms().cash * option.market.discount() * pdf(d2);
                (w, [w * (a + c / s), -0.5 * w * d2], [w * (b - d2 * c / s), w * (d2 * d2 - 1.0) / 6.0])
            }
            Shape::Vanilla { sign, .. } => {
                let a = 2.0 * gap
                    + 2.0 * s * square
                    + 2.0 / 3.0 * (2.0 * d1 * d1 - 3.0 * d1 * d2 + d2 * d2) * alpha
                    + s * (3.0 * d1 * d1 - 5.0 * d1 * d2 + d2 * d2 + 3.0) / 12.0;
                let forward = option.market.prepaid_forward();
                let w = forward * pdf(d1);
                let cubic = (d1 * d1 - d2 * d2) / 6.0;
                (0.0, [w * a + c * forward * sign * cdf(sign * d1), -0.5 * w * s], [-w * cubic, w * cubic])
            }
            Shape::Cash | Shape::Formula => return None,
        };
        let varies_with_n = scheme.definition().placement == Placement::Free;
        let expansion = Self { steps: symbols.n, delta: option.delta_n(), varies_with_n, half, one, three_halves };
        expansion.error(3).is_finite().then_some(expansion)
    }

    pub fn coefficients(&self) -> [f64; 3] {
        let delta = self.delta;
        let square = self.delta * self.delta;
        let cubic = delta * (self.three_halves[0] + self.three_halves[1] * square);
        [self.half * delta + 0.0, self.one[0] + self.one[1] * square, cubic + 0.0]
    }

    /// The error predicted by the first `terms` terms.
    pub fn error(&self, terms: usize) -> f64 {
        let root = self.steps.sqrt();
        self.coefficients().iter().take(terms).rev().fold(0.0, |later, coefficient| (coefficient + later) / root)
    }

    /// The coefficients as the real error shows them, each after the earlier predicted terms are taken off.
    pub fn measured(&self, error: f64) -> [f64; 3] {
        std::array::from_fn(|term| (error - self.error(term)) * self.steps.sqrt().powi(term as i32 + 1))
    }

    /// The least and greatest predicted error as Δ runs over the values that the scheme allows.
    pub fn envelope(&self, terms: usize) -> (f64, f64) {
        let own = self.error(terms);
        let others =
            (-8..=8).filter(|_| self.varies_with_n).map(|at| Self { delta: f64::from(at) / 8.0, ..*self }.error(terms));
        others.fold((own, own), |(low, high), error| (low.min(error), high.max(error)))
    }
}

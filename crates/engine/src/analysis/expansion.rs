//! price − limit = c_half/√n + c_one/n + c_three_halves/n^1.5 + O(1/n²) (Huang 2011, extended to schemes that
//! are not risk-neutral).

use crate::contract::{Problem, Shape};
use crate::lattice::Tree;
use crate::numeric::normal::{cdf, pdf};
use crate::scheme::{Constants, Placement, Symbols};
use crate::valuation::Method;

/// The three coefficients at one step count, as polynomials in Δ.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Expansion {
    steps: f64,
    delta: f64,
    /// Whether Δ wanders with n, rather than being fixed by the scheme.
    wanders: bool,
    /// Of Δ.
    half: f64,
    /// Of 1 and Δ².
    one: [f64; 2],
    /// Of Δ and Δ³.
    three_halves: [f64; 2],
}

/// Why there is no prediction, if there is none.
pub fn obstacle(problem: &Problem, method: &Method) -> Option<&'static str> {
    Some(match () {
        () if !problem.is_single_asset() => "no prediction for several assets",
        () if !problem.is_european() => "no prediction for early exercise",
        () if problem.has_barriers() => "no prediction for barriers",
        () if problem.has_path_payoff() => "no prediction for a payoff that follows the path",
        () if problem.formula().is_some() => "no prediction for a typed payoff",
        () if !problem.is_terminal_sum() => "no prediction for dividends that drop the asset",
        () if problem.is_deterministic() || problem.shape() == Shape::Cash => "no prediction for a certain payoff",
        () if !method.is_plain() => "no prediction for a refined price",
        () if method.scheme.constants(&method.scheme.symbols(problem, 1)).is_none() => "no prediction for this scheme",
        () => return None,
    })
}

/// Why there is no prediction, or why it misses most of the error.
pub fn caveat(problem: &Problem, method: &Method) -> Option<&'static str> {
    let beyond = method.theoretical_order(problem).is_some_and(|order| order >= 2.0);
    obstacle(problem, method).or(beyond.then_some("its error starts beyond the three predicted terms"))
}

impl Expansion {
    pub fn new(problem: &Problem, method: &Method, steps: usize) -> Option<Self> {
        if obstacle(problem, method).is_some() {
            return None;
        }
        let scheme = &method.scheme;
        let tree = Tree::new(problem, scheme, steps).ok()?;
        let symbols = scheme.symbols(problem, tree.steps);
        let (Symbols { d1, d2, s, .. }, Constants { alpha, beta, beta_hat, c }) =
            (symbols, scheme.constants(&symbols)?);
        let (gap, square) = (beta_hat - beta, alpha * alpha);
        let (half, one, three_halves) = match problem.shape() {
            Shape::Digital { sign } => {
                let a = -2.0 * d1 * gap / s - 2.0 * d1 * square
                    + 2.0 / 3.0 * (1.0 - 2.0 * d1 * d1 + d1 * d2) * alpha
                    + (d2 * (d2 * d2 - 1.0) - s * s * (3.0 * d1 + d2)) / 12.0;
                let b = 2.0 * d1 * d2 * gap / s
                    + 2.0 * (1.0 + d1 * d2) * square
                    + 2.0 / 3.0 * d2 * (2.0 * d1 * d1 - d1 * d2 - 3.0) * alpha
                    + (d1 * d2 * (3.0 * d1 * d1 - 5.0 * d1 * d2 + d2 * d2) + 4.0 * d2 * d2 - 1.0) / 12.0;
                let w = sign * problem.terms().cash * tree.market.discount() * pdf(d2);
                (w, [w * (a + c / s), -0.5 * w * d2], [w * (b - d2 * c / s), w * (d2 * d2 - 1.0) / 6.0])
            }
            Shape::Vanilla { sign, .. } => {
                let a = 2.0 * gap
                    + 2.0 * s * square
                    + 2.0 / 3.0 * (2.0 * d1 * d1 - 3.0 * d1 * d2 + d2 * d2) * alpha
                    + s * (3.0 * d1 * d1 - 5.0 * d1 * d2 + d2 * d2 + 3.0) / 12.0;
                let forward = tree.market.prepaid_forward();
                let (w, cubic) = (forward * pdf(d1), (d1 * d1 - d2 * d2) / 6.0);
                (0.0, [w * a + c * forward * sign * cdf(sign * d1), -0.5 * w * s], [-w * cubic, w * cubic])
            }
            Shape::Cash | Shape::Formula => return None,
        };
        let wanders = scheme.definition().placement == Placement::Free;
        let expansion = Self { steps: symbols.n, delta: tree.delta_n(), wanders, half, one, three_halves };
        expansion.error(3).is_finite().then_some(expansion)
    }

    pub fn coefficients(&self) -> [f64; 3] {
        let (delta, square) = (self.delta, self.delta * self.delta);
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
            (-8..=8).filter(|_| self.wanders).map(|at| Self { delta: f64::from(at) / 8.0, ..*self }.error(terms));
        others.fold((own, own), |(low, high), error| (low.min(error), high.max(error)))
    }
}

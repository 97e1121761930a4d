//! A true value with its uncertainty, the method that found it, and the effort that a caller allows.

use crate::contract::Problem;
use crate::text::words;

words! {
    /// The method by which a true value was found.
    #[non_exhaustive]
    pub enum ReferenceMethod {
        /// The Black-Scholes formula.
        BlackScholes = "black-scholes",
        /// The method of images, for barriers.
        Images = "images",
        /// The formula for lookbacks of Goldman, Sosin and Gatto (1979).
        Lookback = "goldman-sosin-gatto",
        /// The payoff along a path that is not random.
        DeterministicPath = "certain-path",
        /// Gaussian quadrature.
        Quadrature = "quadrature",
        /// The integral equation of an American option's exercise boundary.
        IntegralEquation = "integral-equation",
        /// Finite differences on the pricing PDE.
        FiniteDifferences = "finite-differences",
        /// Quasi-Monte Carlo integration.
        Sobol = "sobol",
        /// Richardson extrapolation of large trees.
        Trees = "extrapolated-trees",
    }
}

/// How long a true value may take.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    /// Short enough for every point of a chart: no grid and no sample.
    Formulas,
    /// Coarse grids too, for a search.
    Rough,
    /// Every method, at its full accuracy.
    Full,
}

/// A true value, and how it was found.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ReferenceValue {
    pub value: f64,
    pub uncertainty: f64,
    pub method: ReferenceMethod,
}

impl ReferenceValue {
    /// A closed form, which is exact up to rounding.
    pub(super) fn closed(value: f64, method: ReferenceMethod) -> Self {
        Self { value, uncertainty: 0.0, method }
    }

    /// A value by adaptive quadrature. The uncertainty is ten times the loosest tolerance that a panel is given.
    pub(super) fn integral(value: f64, problem: &Problem) -> Self {
        Self { value, uncertainty: 1e-10 * problem.scale(), method: ReferenceMethod::Quadrature }
    }
}

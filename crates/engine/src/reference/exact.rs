//! A true value, the way to it, and how long that may take.

use crate::contract::Problem;
use crate::text::words;

words! {
    /// The method by which a true value was found.
    pub enum ReferenceMethod {
        BlackScholes = "black-scholes",
        Images = "images",
        Extremes = "goldman-sosin-gatto",
        DeterministicPath = "certain-path",
        Quadrature = "quadrature",
        IntegralEquation = "integral-equation",
        FiniteDifferences = "finite-differences",
        Sobol = "sobol",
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
    Full,
}

/// A true value, and how it was found.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ReferenceValue {
    pub value: f64,
    pub uncertainty: f64,
    pub route: ReferenceMethod,
}

impl ReferenceValue {
    pub(super) fn closed(value: f64, route: ReferenceMethod) -> Self {
        Self { value, uncertainty: 0.0, route }
    }

    pub(super) fn integral(value: f64, problem: &Problem) -> Self {
        Self { value, uncertainty: 1e-10 * problem.scale(), route: ReferenceMethod::Quadrature }
    }
}

//! The named payoffs, and the shapes into which they fall.

use super::Formula;
use super::formula::Variable;
use crate::text::words;
use std::sync::LazyLock;

words! {
    /// What the option pays when it is exercised.
    #[non_exhaustive]
    pub enum Payoff {
        /// The asset less the strike.
        Call = "call",
        /// The strike less the asset.
        Put = "put",
        /// Cash if every asset is at or above its strike.
        DigitalCall = "digital-call",
        /// Cash if every asset is below its strike.
        DigitalPut = "digital-put",
        /// Cash in any case; useful with barriers.
        Cash = "cash",
        /// A call on the geometric mean.
        GeometricCall = "geometric-call",
        /// A put on the geometric mean.
        GeometricPut = "geometric-put",
        /// A call on the weighted sum.
        BasketCall = "basket-call",
        /// A put on the weighted sum.
        BasketPut = "basket-put",
        /// A call on the highest of the prices.
        MaxCall = "max-call",
        /// A put on the highest of the prices.
        MaxPut = "max-put",
        /// A call on the lowest of the prices.
        MinCall = "min-call",
        /// A put on the lowest of the prices.
        MinPut = "min-put",
        /// A call on the first asset less the second.
        SpreadCall = "spread-call",
        /// A put on the first asset less the second.
        SpreadPut = "spread-put",
        /// The asset less its lowest price so far.
        LookbackCall = "lookback-call",
        /// The highest price so far less the asset.
        LookbackPut = "lookback-put",
        /// A call on the arithmetic mean of the prices so far.
        AsianCall = "asian-call",
        /// A put on that mean.
        AsianPut = "asian-put",
        /// What [`Terms::formula`](super::Terms::formula) says.
        Formula = "formula",
    }
}

/// The function of the assets' prices that a call or put compares with its strike.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Aggregate {
    Geometric,
    /// Also a single asset and a spread, by their weights.
    WeightedSum,
    Max,
    Min,
}

/// `sign` is 1 for a call and -1 for a put.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Shape {
    Vanilla {
        aggregate: Aggregate,
        sign: f64,
    },
    Digital {
        sign: f64,
    },
    Cash,
    /// Typed, or a lookback or an Asian.
    Formula,
}

#[doc(hidden)]
impl Payoff {
    pub fn shape(self) -> Shape {
        let vanilla = |aggregate, sign| Shape::Vanilla { aggregate, sign };
        match self {
            Self::Call | Self::BasketCall | Self::SpreadCall => vanilla(Aggregate::WeightedSum, 1.0),
            Self::Put | Self::BasketPut | Self::SpreadPut => vanilla(Aggregate::WeightedSum, -1.0),
            Self::GeometricCall => vanilla(Aggregate::Geometric, 1.0),
            Self::GeometricPut => vanilla(Aggregate::Geometric, -1.0),
            Self::MaxCall => vanilla(Aggregate::Max, 1.0),
            Self::MaxPut => vanilla(Aggregate::Max, -1.0),
            Self::MinCall => vanilla(Aggregate::Min, 1.0),
            Self::MinPut => vanilla(Aggregate::Min, -1.0),
            Self::DigitalCall => Shape::Digital { sign: 1.0 },
            Self::DigitalPut => Shape::Digital { sign: -1.0 },
            Self::Cash => Shape::Cash,
            Self::LookbackCall | Self::LookbackPut | Self::AsianCall | Self::AsianPut | Self::Formula => Shape::Formula,
        }
    }

    /// The formula of a lookback or an Asian, or else the typed one.
    pub fn formula(self, typed: Option<&Formula>) -> Option<&Formula> {
        static NAMED: LazyLock<[(Payoff, Formula); 4]> = LazyLock::new(|| {
            [
                (Payoff::LookbackCall, "S-Smin"),
                (Payoff::LookbackPut, "Smax-S"),
                (Payoff::AsianCall, "max(Savg-K,0)"),
                (Payoff::AsianPut, "max(K-Savg,0)"),
            ]
            .map(|(payoff, text)| (payoff, text.parse().expect("the formula is valid")))
        });
        match self {
            Self::Formula => typed,
            _ if self.shape() != Shape::Formula => None,
            _ => NAMED.iter().find(|(payoff, _)| *payoff == self).map(|(_, formula)| formula),
        }
    }

    pub fn has_strike(self, typed: Option<&Formula>) -> bool {
        self.formula(typed).map_or(self != Self::Cash, |formula| formula.variables().contains(&Variable::Strike))
    }

    pub fn pays_cash(self) -> bool {
        matches!(self.shape(), Shape::Digital { .. } | Shape::Cash)
    }

    pub fn is_lookback(self) -> bool {
        matches!(self, Self::LookbackCall | Self::LookbackPut)
    }

    pub fn is_vanilla(self) -> bool {
        matches!(self.shape(), Shape::Vanilla { .. })
    }

    pub fn is_digital(self) -> bool {
        matches!(self.shape(), Shape::Digital { .. })
    }

    pub fn is_basket(self) -> bool {
        matches!(self, Self::BasketCall | Self::BasketPut)
    }

    pub fn is_spread(self) -> bool {
        matches!(self, Self::SpreadCall | Self::SpreadPut)
    }
}

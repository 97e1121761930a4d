//! The contracts that each method supports, in one table.
//!
//! A method lists what it handles, never what it excludes. A new variant of a feature is therefore supported by no method
//! until it is listed, and a new feature is a new field, which the compiler demands of every entry.

use super::class::AssetCount::{self, One, ThreeOrMore, Two};
use super::class::BarrierClass::{self, KnockOuts, KnockedOut, NoBarrier, OneKnockIn, SeveralKnockIns};
use super::class::Class;
use super::class::DividendClass::{self, Affine, Drops, NoDividend};
use super::class::ExerciseClass::{self, American, Bermudan, European};
use super::class::PayoffClass::{self, Asian, Cash, Digital, Lookback, Typed, TypedExtreme, TypedPath, Vanilla};

/// The classes that a method handles: every combination of the listed features.
#[derive(Debug)]
pub struct Support {
    assets: &'static [AssetCount],
    payoffs: &'static [PayoffClass],
    exercise: &'static [ExerciseClass],
    barriers: &'static [BarrierClass],
    dividends: &'static [DividendClass],
}

impl Support {
    #[inline]
    pub(super) fn covers(&self, class: Class) -> bool {
        let Class { assets, payoff, exercise, barriers, dividends } = class;
        self.assets.contains(&assets)
            && self.payoffs.contains(&payoff)
            && self.exercise.contains(&exercise)
            && self.barriers.contains(&barriers)
            && self.dividends.contains(&dividends)
    }
}

// Trees. Every class that passes the checks has one.

/// A sum over the terminal nodes, with no backward induction.
pub const TERMINAL_SUM: Support = Support {
    assets: &[One, Two, ThreeOrMore],
    payoffs: &[Vanilla, Digital, Cash, Typed],
    exercise: &[European],
    barriers: &[NoBarrier],
    dividends: &[NoDividend, Affine],
};

/// The general backward induction on one asset.
pub const BACKWARD_INDUCTION: Support = Support {
    assets: &[One],
    payoffs: &[Vanilla, Digital, Cash, Typed],
    exercise: &[European, American, Bermudan],
    barriers: &[NoBarrier, KnockOuts, OneKnockIn, SeveralKnockIns, KnockedOut],
    dividends: &[NoDividend, Affine, Drops],
};

/// Backward induction with a path statistic as a state.
pub const PATH_STATES: Support = Support {
    assets: &[One],
    payoffs: &[Lookback, Asian, TypedExtreme, TypedPath],
    exercise: &[European, American, Bermudan],
    barriers: &[NoBarrier, KnockOuts, OneKnockIn, SeveralKnockIns, KnockedOut],
    dividends: &[NoDividend, Affine],
};

/// Backward induction on several assets.
pub const MULTI_ASSET_TREE: Support = Support {
    assets: &[Two, ThreeOrMore],
    payoffs: &[Vanilla, Digital, Cash, Typed],
    exercise: &[European, American, Bermudan],
    barriers: &[NoBarrier, KnockOuts, OneKnockIn, SeveralKnockIns, KnockedOut],
    dividends: &[NoDividend],
};

/// The best discounted payoff along the one path of assets that have no volatility.
pub const DETERMINISTIC_PATH: Support = Support {
    assets: &[One, Two, ThreeOrMore],
    payoffs: &[Vanilla, Digital, Cash, Typed, Lookback, Asian, TypedExtreme, TypedPath],
    exercise: &[European, American, Bermudan],
    barriers: &[NoBarrier, KnockOuts, OneKnockIn, SeveralKnockIns, KnockedOut],
    dividends: &[NoDividend, Affine, Drops],
};

// Fast kernels. Each equals the general backward induction, and has further conditions on the tree.

/// The reflection principle.
pub const REFLECTION: Support = Support {
    assets: &[One],
    payoffs: &[Vanilla, Digital, Cash, Typed],
    exercise: &[European],
    barriers: &[KnockOuts, OneKnockIn, SeveralKnockIns],
    dividends: &[NoDividend],
};

/// One convolution over all the steps between two dates.
pub const CONVOLUTION: Support = Support {
    assets: &[One],
    payoffs: &[Vanilla, Digital, Cash, Typed],
    exercise: &[European, Bermudan],
    barriers: &[NoBarrier],
    dividends: &[NoDividend, Affine, Drops],
};

/// Blocks of steps around a single exercise boundary.
pub const BLOCKED_AMERICAN: Support = Support {
    assets: &[One],
    payoffs: &[Vanilla],
    exercise: &[American],
    barriers: &[NoBarrier],
    dividends: &[NoDividend],
};

/// Only the nodes between the barriers.
pub const ACTIVE_REGION: Support = Support {
    assets: &[One],
    payoffs: &[Vanilla, Digital, Cash, Typed],
    exercise: &[European, Bermudan],
    barriers: &[KnockOuts, OneKnockIn],
    dividends: &[NoDividend, Affine, Drops],
};

/// Only the nodes between the barriers and outside the exercise region.
pub const AMERICAN_ACTIVE_REGION: Support = Support {
    assets: &[One],
    payoffs: &[Vanilla],
    exercise: &[American],
    barriers: &[NoBarrier, KnockOuts, OneKnockIn],
    dividends: &[NoDividend, Affine, Drops],
};

/// A lookback in units of the asset.
pub const SINGLE_STATE_LOOKBACK: Support = Support {
    assets: &[One],
    payoffs: &[Lookback],
    exercise: &[European, American, Bermudan],
    barriers: &[NoBarrier],
    dividends: &[NoDividend],
};

// Reductions of a problem to a simpler one with the same true value.

/// Dropping the barriers that are out of reach.
pub const REMOTE_BARRIERS: Support = Support {
    assets: &[One, Two, ThreeOrMore],
    payoffs: &[Vanilla, Digital, Cash, Typed, Lookback, Asian, TypedExtreme, TypedPath],
    exercise: &[European, American, Bermudan],
    barriers: &[KnockOuts, OneKnockIn, SeveralKnockIns, KnockedOut],
    dividends: &[NoDividend, Affine, Drops],
};

/// Dropping the assets that have no barrier.
pub const CASH_ON_ONE_ASSET: Support = Support {
    assets: &[Two, ThreeOrMore],
    payoffs: &[Cash],
    exercise: &[European, American, Bermudan],
    barriers: &[NoBarrier, KnockOuts, OneKnockIn, SeveralKnockIns],
    dividends: &[NoDividend],
};

/// Treating a geometric mean as one lognormal asset.
pub const GEOMETRIC_MEAN: Support = Support {
    assets: &[Two, ThreeOrMore],
    payoffs: &[Vanilla],
    exercise: &[European, American, Bermudan],
    barriers: &[NoBarrier],
    dividends: &[NoDividend],
};

/// Treating a call that is never exercised early as a European one.
pub const NEVER_EXERCISED_EARLY: Support = Support {
    assets: &[One, Two, ThreeOrMore],
    payoffs: &[Vanilla],
    exercise: &[American, Bermudan],
    barriers: &[NoBarrier],
    dividends: &[NoDividend],
};

/// Treating one Bermudan date as European exercise.
pub const SINGLE_EXERCISE_DATE: Support = Support {
    assets: &[One, Two, ThreeOrMore],
    payoffs: &[Vanilla, Digital, Cash, Typed, Lookback, Asian, TypedExtreme, TypedPath],
    exercise: &[Bermudan],
    barriers: &[NoBarrier, KnockOuts, OneKnockIn, SeveralKnockIns, KnockedOut],
    dividends: &[NoDividend, Affine, Drops],
};

/// Treating an American digital as a rebate on touching its strike.
pub const ONE_TOUCH: Support = Support {
    assets: &[One],
    payoffs: &[Digital],
    exercise: &[American],
    barriers: &[NoBarrier],
    dividends: &[NoDividend, Affine, Drops],
};

// References.

/// The Black-Scholes formula.
pub const BLACK_SCHOLES: Support = Support {
    assets: &[One],
    payoffs: &[Vanilla, Digital, Cash],
    exercise: &[European],
    barriers: &[NoBarrier],
    dividends: &[NoDividend, Affine],
};

/// The method of images.
pub const BARRIER_IMAGES: Support = Support {
    assets: &[One],
    payoffs: &[Vanilla, Digital, Cash],
    exercise: &[European],
    barriers: &[KnockOuts, OneKnockIn, SeveralKnockIns],
    dividends: &[NoDividend],
};

/// Quadrature of a formula against the lognormal density.
pub const TYPED_QUADRATURE: Support = Support {
    assets: &[One],
    payoffs: &[Typed],
    exercise: &[European],
    barriers: &[NoBarrier],
    dividends: &[NoDividend, Affine],
};

/// Quadrature of a formula against the density of the paths that pass the barriers.
pub const TYPED_BARRIER_QUADRATURE: Support = Support {
    assets: &[One],
    payoffs: &[Typed],
    exercise: &[European],
    barriers: &[KnockOuts, OneKnockIn, SeveralKnockIns],
    dividends: &[NoDividend],
};

/// Planar Brownian motion in a wedge.
pub const WEDGE: Support = Support {
    assets: &[Two, ThreeOrMore],
    payoffs: &[Cash],
    exercise: &[European],
    barriers: &[KnockOuts, OneKnockIn, SeveralKnockIns],
    dividends: &[NoDividend],
};

/// Quadrature over one asset of the Black-Scholes value of the other.
pub const TWO_ASSET_QUADRATURE: Support = Support {
    assets: &[Two],
    payoffs: &[Vanilla, Digital, Cash, Typed],
    exercise: &[European],
    barriers: &[NoBarrier, KnockOuts, OneKnockIn, SeveralKnockIns],
    dividends: &[NoDividend],
};

/// The integral equation of the exercise boundary.
pub const AMERICAN_INTEGRAL: Support = Support {
    assets: &[One],
    payoffs: &[Vanilla],
    exercise: &[American],
    barriers: &[NoBarrier],
    dividends: &[NoDividend],
};

/// A bounded payoff that is best taken today.
pub const IMMEDIATE_EXERCISE: Support = Support {
    assets: &[One, Two, ThreeOrMore],
    payoffs: &[Digital, Cash, Typed, TypedExtreme, TypedPath],
    exercise: &[American],
    barriers: &[NoBarrier, KnockOuts],
    dividends: &[NoDividend, Affine, Drops],
};

/// The joint law of the price and its extreme.
pub const LOOKBACK_INTEGRAL: Support = Support {
    assets: &[One],
    payoffs: &[Lookback, TypedExtreme],
    exercise: &[European],
    barriers: &[NoBarrier],
    dividends: &[NoDividend],
};

/// Večeř's PDE.
pub const ASIAN_PDE: Support = Support {
    assets: &[One],
    payoffs: &[Asian],
    exercise: &[European],
    barriers: &[NoBarrier],
    dividends: &[NoDividend],
};

/// Quadrature from each exercise date to the one before.
pub const BERMUDAN_QUADRATURE: Support = Support {
    assets: &[One],
    payoffs: &[Vanilla, Digital, Cash],
    exercise: &[Bermudan],
    barriers: &[NoBarrier],
    dividends: &[NoDividend, Affine],
};

/// Finite differences in one price.
pub const PDE_1D: Support = Support {
    assets: &[One],
    payoffs: &[Vanilla, Digital, Cash, Typed],
    exercise: &[European, American, Bermudan],
    barriers: &[NoBarrier, KnockOuts, OneKnockIn, SeveralKnockIns],
    dividends: &[NoDividend, Affine, Drops],
};

/// Finite differences in two prices.
pub const PDE_2D: Support = Support {
    assets: &[Two],
    payoffs: &[Vanilla, Digital, Cash, Typed],
    exercise: &[European, American, Bermudan],
    barriers: &[NoBarrier, KnockOuts, OneKnockIn, SeveralKnockIns],
    dividends: &[NoDividend],
};

/// Integration over the terminal prices of many assets.
pub const MULTI_ASSET_INTEGRAL: Support = Support {
    assets: &[ThreeOrMore],
    payoffs: &[Vanilla, Digital, Cash, Typed],
    exercise: &[European],
    barriers: &[NoBarrier],
    dividends: &[NoDividend],
};

// Checks on a price.

/// The least and the most that the contract can pay, discounted.
pub const NO_ARBITRAGE_BOUNDS: Support = Support {
    assets: &[One, Two, ThreeOrMore],
    payoffs: &[Vanilla, Digital, Cash, Typed, Lookback, Asian, TypedExtreme, TypedPath],
    exercise: &[European, American, Bermudan],
    barriers: &[NoBarrier, KnockOuts, OneKnockIn, SeveralKnockIns, KnockedOut],
    dividends: &[NoDividend, Affine, Drops],
};

/// A call or a put is worth at least the forward contract.
pub const FORWARD_BOUND: Support = Support {
    assets: &[One],
    payoffs: &[Vanilla],
    exercise: &[European, American, Bermudan],
    barriers: &[NoBarrier],
    dividends: &[NoDividend, Affine],
};

// Error analysis.

/// The three coefficients of the error.
pub const ERROR_EXPANSION: Support = Support {
    assets: &[One],
    payoffs: &[Vanilla, Digital],
    exercise: &[European],
    barriers: &[NoBarrier],
    dividends: &[NoDividend, Affine],
};

/// The budget from the cumulants of a step. With early exercise it is that of the European option.
pub const CUMULANT_BUDGET: Support = Support {
    assets: &[One],
    payoffs: &[Vanilla, Digital, Typed],
    exercise: &[European, American, Bermudan],
    barriers: &[NoBarrier],
    dividends: &[NoDividend, Affine],
};

/// The budget from the true price with the barriers where the tree has them.
pub const SHIFTED_BARRIER_BUDGET: Support = Support {
    assets: &[One],
    payoffs: &[Vanilla, Digital, Cash, Typed],
    exercise: &[European, American, Bermudan],
    barriers: &[KnockOuts, OneKnockIn, SeveralKnockIns],
    dividends: &[NoDividend, Affine, Drops],
};

/// The same on several assets, where the strikes of a digital shift too.
pub const SHIFTED_MULTI_ASSET_BUDGET: Support = Support {
    assets: &[Two, ThreeOrMore],
    payoffs: &[Vanilla, Digital, Cash, Typed],
    exercise: &[European, American, Bermudan],
    barriers: &[NoBarrier, KnockOuts, OneKnockIn, SeveralKnockIns],
    dividends: &[NoDividend],
};

/// The budget from the true price with the path's extreme shifted by half a move.
pub const SHIFTED_EXTREME_BUDGET: Support = Support {
    assets: &[One],
    payoffs: &[Lookback, TypedExtreme],
    exercise: &[European, American, Bermudan],
    barriers: &[NoBarrier],
    dividends: &[NoDividend],
};

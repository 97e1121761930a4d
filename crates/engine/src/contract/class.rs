//! The classification of a contract: every feature that decides which methods can price it.
//!
//! `Class::of` destructures all the terms and matches every enum among them in full, so a new term or a new variant
//! does not compile until it is classified here. [`support`](super::support) then says which methods handle it.

use super::{Barrier, DividendModel, Exercise, Payoff, Schedule, Statistic, Terms, Underlying};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Class {
    pub assets: AssetCount,
    pub payoff: PayoffClass,
    pub exercise: ExerciseClass,
    pub barriers: BarrierClass,
    pub dividends: DividendClass,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum AssetCount {
    One,
    Two,
    ThreeOrMore,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum PayoffClass {
    /// A call or a put, on one asset or on an [`Aggregate`](super::Aggregate) of several.
    Vanilla,
    Digital,
    Cash,
    /// A formula of the present prices.
    Typed,
    /// A floating-strike lookback call or put.
    Lookback,
    /// A call or a put on the arithmetic mean.
    Asian,
    /// A formula of the price and either its running maximum or its running minimum.
    TypedExtreme,
    /// Any other formula of the path.
    TypedPath,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ExerciseClass {
    European,
    American,
    Bermudan,
}

/// The barriers that today's prices have not touched, unless one has already knocked the option out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum BarrierClass {
    NoBarrier,
    /// One or more, with no knock-in.
    KnockOuts,
    /// With or without knock-outs.
    OneKnockIn,
    SeveralKnockIns,
    KnockedOut,
}

/// The dividends that are paid by maturity.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DividendClass {
    NoDividend,
    /// Escrowed or proportional, so that the asset is an affine function of a lognormal price.
    Affine,
    /// The asset drops by a fixed amount, so that it is not lognormal.
    Drops,
}

impl Class {
    pub(super) fn of(terms: &Terms, dividends: &Schedule) -> Self {
        let Terms {
            spot,
            payoff,
            formula,
            exercise,
            barriers,
            dividend_model,
            // The schedule holds those of them that are paid by maturity.
            dividends: _,
            // Futures only set the cost of carry, which every method reads.
            underlying: Underlying::Stock | Underlying::Futures,
            // Every method reads these numbers, whatever their values are.
            strike: _,
            rate: _,
            vol: _,
            dividend_yield: _,
            maturity: _,
            cash: _,
            weights: _,
            correlation: _,
            rebate: _,
        } = terms;
        Self {
            assets: match spot.len() {
                1 => AssetCount::One,
                2 => AssetCount::Two,
                _ => AssetCount::ThreeOrMore,
            },
            payoff: payoff_class(*payoff, formula.as_ref().map_or(&[], |formula| formula.statistics())),
            exercise: match exercise {
                Exercise::European => ExerciseClass::European,
                Exercise::American => ExerciseClass::American,
                Exercise::Bermudan(_) => ExerciseClass::Bermudan,
            },
            barriers: barrier_class(barriers, spot),
            dividends: match dividend_model {
                _ if dividends.is_empty() => DividendClass::NoDividend,
                DividendModel::Drop if dividends.has_drops() => DividendClass::Drops,
                DividendModel::Drop | DividendModel::Escrowed => DividendClass::Affine,
            },
        }
    }
}

/// `statistics` are the path statistics that the typed formula names.
fn payoff_class(payoff: Payoff, statistics: &[Statistic]) -> PayoffClass {
    match payoff {
        Payoff::Call
        | Payoff::Put
        | Payoff::GeometricCall
        | Payoff::GeometricPut
        | Payoff::BasketCall
        | Payoff::BasketPut
        | Payoff::MaxCall
        | Payoff::MaxPut
        | Payoff::MinCall
        | Payoff::MinPut
        | Payoff::SpreadCall
        | Payoff::SpreadPut => PayoffClass::Vanilla,
        Payoff::DigitalCall | Payoff::DigitalPut => PayoffClass::Digital,
        Payoff::Cash => PayoffClass::Cash,
        Payoff::LookbackCall | Payoff::LookbackPut => PayoffClass::Lookback,
        Payoff::AsianCall | Payoff::AsianPut => PayoffClass::Asian,
        Payoff::Formula => match statistics {
            [] => PayoffClass::Typed,
            [Statistic::Highest | Statistic::Lowest] => PayoffClass::TypedExtreme,
            [Statistic::Mean] | [_, _, ..] => PayoffClass::TypedPath,
        },
    }
}

fn barrier_class(barriers: &[Barrier], spots: &[f64]) -> BarrierClass {
    let count = |knocks_in: bool, is_touched: bool| {
        let own = barriers.iter().filter(|barrier| barrier.knocks_in() == knocks_in);
        own.filter(|barrier| barrier.touched_by(spots[barrier.asset]) == is_touched).count()
    };
    let has_knocked_out = count(false, true) > 0;
    let knock_outs = count(false, false);
    let knock_ins = count(true, false);
    match knock_ins {
        _ if has_knocked_out => BarrierClass::KnockedOut,
        0 if knock_outs == 0 => BarrierClass::NoBarrier,
        0 => BarrierClass::KnockOuts,
        1 => BarrierClass::OneKnockIn,
        _ => BarrierClass::SeveralKnockIns,
    }
}

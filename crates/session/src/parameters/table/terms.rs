//! The parameters of the market and the contract.

use super::declare::{assign, joined, optional, or_none, parameters, required_if, shown_if, texts};
use crate::parameters::definition::Relevance::{Required, Shown};
use crate::parameters::definition::{Definition, Kind, Numeric, Unit};
use crate::parameters::id::{Group, Parameter};
use crate::terms::dates;
use crate::terms::stated::CALENDAR_DAYS;
use crate::values::{self, ParseError, Parsed, count, list, number, rate};
use crate::{Compounding, Experiment, StatedTerms, Time, dividend_text, parse_dividend};
use treelab_engine::refusal::Refusal;
use treelab_engine::text::{Word, exact, shifted};
use treelab_engine::{Dividend, DividendModel, Payoff, Underlying};

const YEAR_DAYS: [usize; 3] = [CALENDAR_DAYS, 360, 252];

parameters![
    Group::Terms,
    SPOT = Definition {
        name: "spot",
        kind: Kind::Numbers,
        help: "today's price; a comma list for several assets",
        get: |experiment| numbers(&experiment.terms.spot),
        parse: |experiment, text| assign(&mut experiment.terms.spot, values::numbers(text, number)),
        numeric: Some(Numeric { get: |terms| terms.spot.clone(), set: |terms, values| terms.spot = values.to_vec() }),
        unit: Unit::Money,
        is_per_asset: true,
        relevance: |_| Required,
        symbols: "s",
        synonyms: "s0 so st stock share asset underlying underlier index index-level exchange-rate spot-rate fx-rate \
            fx-spot underlying-asset underlying-stock underlying-spot underlying-last underlying-close spot-stock \
            und",
    },
    STRIKE = Definition {
        name: "strike",
        kind: Kind::Numbers,
        help: "the strike; a digital may have one per asset",
        get: |experiment| numbers(&experiment.terms.strike),
        parse: |experiment, text| assign(&mut experiment.terms.strike, values::numbers(text, number)),
        numeric: Some(Numeric {
            get: |terms| terms.strike.clone(),
            set: |terms, values| terms.strike = values.to_vec()
        }),
        unit: Unit::Money,
        is_per_asset: true,
        relevance: |experiment| required_if(experiment.terms.has_strike()),
        symbols: "k",
        synonyms: "x exercise-price striking strike-rate strikes strike-pr",
    },
    RATE = Definition {
        name: "rate",
        kind: Kind::Numbers,
        help: "the interest rate: 0.05 or 5%",
        get: |experiment| exact(experiment.terms.rate),
        parse: |experiment, text| assign(&mut experiment.terms.rate, rate(text)),
        numeric: Some(Numeric { get: |terms| vec![terms.rate], set: |terms, values| terms.rate = values[0] }),
        unit: Unit::Rate,
        nudge_step: Some(0.005),
        relevance: |_| Required,
        symbols: "r",
        synonyms: "rf rfr rd ir int-rate interest interest-rate risk-free risk-free-rate risk-free-interest \
            risk-free-interest-rate riskfree riskfree-rate riskfree-interest-rate riskless-rate \
            riskless-interest-rate rf-rate r-f domestic-rate domestic-interest-rate domestic-risk-free-rate \
            discount-rate rate-interest treasury-yield t-bill-rate",
    },
    VOL = Definition {
        name: "vol",
        kind: Kind::Numbers,
        help: "the volatility: 0.2 or 20%; one for all assets or one each",
        get: |experiment| numbers(&experiment.terms.vol),
        parse: |experiment, text| assign(&mut experiment.terms.vol, values::numbers(text, rate)),
        numeric: Some(Numeric { get: |terms| terms.vol.clone(), set: |terms, values| terms.vol = values.to_vec() }),
        unit: Unit::Rate,
        nudge_step: Some(0.01),
        is_per_asset: true,
        symbols: "sigma volatility",
        relevance: |experiment| required_if(!experiment.has_only_factors()),
        synonyms: "σ sig vola iv implied-vol implied-volatility impl-vol impl-volatility standard-deviation std-dev \
            stdev stock-volatility historical-volatility",
    },
    YIELD = Definition {
        name: "yield",
        kind: Kind::Numbers,
        help: "the yield, or a currency's foreign rate (default 0)",
        get: |experiment| numbers(&experiment.terms.dividend_yield),
        parse: |experiment, text| assign(&mut experiment.terms.dividend_yield, values::numbers(text, rate)),
        numeric: Some(Numeric {
            get: |terms| terms.dividend_yield.clone(),
            set: |terms, values| terms.dividend_yield = values.to_vec()
        }),
        unit: Unit::Rate,
        nudge_step: Some(0.005),
        is_per_asset: true,
        aliases: &["foreign-rate"],
        symbols: "q div-yield dividend-yield",
        relevance: |experiment| shown_if(!is_futures(experiment) || experiment.terms.dividend_yield != [0.0]),
        synonyms: "δ dy div-yld dividend-rate div-rate payout-rate payout-yield foreign-interest-rate \
            foreign-risk-free-rate convenience-yield lease-rate",
    },
    CORR = Definition {
        name: "corr",
        kind: Kind::Numbers,
        help: "the correlations' upper triangle row by row, or one for all pairs",
        get: |experiment| numbers(&experiment.terms.correlation),
        parse: |experiment, text| assign(&mut experiment.terms.correlation, values::numbers(text, rate)),
        numeric: Some(Numeric {
            get: |terms| terms.correlation.clone(),
            set: |terms, values| terms.correlation = values.to_vec()
        }),
        unit: Unit::Fraction,
        nudge_step: Some(0.05),
        synonyms: "correlation correl",
        relevance: |experiment| required_if(experiment.assets() > 1)
            .max(shown_if(!experiment.terms.correlation.is_empty())),
    },
    MATURITY = Definition {
        name: "maturity",
        kind: Kind::Numbers,
        help: "years to expiry, or 2/12, 6m, 3w, 30d, or a date such as 2028-03-17",
        get: |experiment| or_none(experiment.terms.maturity.map(|time| time.to_string())),
        parse: |experiment, text| assign(&mut experiment.terms.maturity, optional(text, Time::parse)),
        numeric: Some(Numeric {
            get: |terms| terms.maturity.iter().map(|time| terms.years(*time)).collect(),
            set: |terms, years| terms.maturity = Some(Time::Plain(years[0]))
        }),
        unit: Unit::Time,
        nudge_step: Some(0.05),
        relevance: |_| Required,
        symbols: "t",
        synonyms: "τ tau t-t ttm tte time term tenor life expiry expiration expires exp time-maturity time-expiry \
            time-expiration time-exp term-maturity maturity-date expiry-date expiration-date exp-date expire-date \
            expiry-dt exdate remaining-life expected-life expected-term time-remaining time-left",
    },
    PAYOFF = Definition {
        name: "payoff",
        kind: Kind::Word,
        help: "call (default), put, digital-call, digital-put, cash; geometric-, basket-, max-, min-, spread-, \
            lookback- or asian- with call or put; or a formula such as max(S-95,0)-max(S-110,0)",
        get: |experiment| experiment.terms.payoff_text(),
        parse: parse_payoff,
        choices: || texts(Payoff::ALL.iter().filter(|payoff| **payoff != Payoff::Formula)),
        offers: suits_assets,
        relevance: |_| Shown,
        synonyms: "type kind option right cp pc c-p p-c call-put put-call callput putcall cp-flag flag opt-type \
            option-typ contract-type payoff-type",
    },
    CASH = Definition {
        name: "cash",
        kind: Kind::Numbers,
        help: "what a digital or cash payoff pays (default 1)",
        get: |experiment| exact(experiment.terms.cash),
        parse: |experiment, text| assign(&mut experiment.terms.cash, number(text)),
        numeric: Some(Numeric { get: |terms| vec![terms.cash], set: |terms, values| terms.cash = values[0] }),
        unit: Unit::Money,
        relevance: |experiment| shown_if(experiment.terms.payoff.pays_cash() || experiment.terms.cash != 1.0),
        synonyms: "cash-amount cash-payout",
    },
    WEIGHTS = Definition {
        name: "weights",
        kind: Kind::Numbers,
        help: "a basket's weights (default equal, summing to 1)",
        get: |experiment| numbers(&experiment.terms.weights),
        parse: |experiment, text| assign(&mut experiment.terms.weights, values::numbers(text, rate)),
        numeric: Some(Numeric {
            get: |terms| terms.weights.clone(),
            set: |terms, values| terms.weights = values.to_vec()
        }),
        unit: Unit::Fraction,
        nudge_step: Some(0.05),
        is_per_asset: true,
        when_empty: "equal",
        relevance: |experiment| shown_if(experiment.terms.payoff.is_basket()),
    },
    EXERCISE = Definition {
        name: "exercise",
        kind: Kind::Word,
        help: "european (default), american, or bermudan:K for K evenly spaced dates",
        get: |experiment| experiment.terms.exercise.to_string(),
        parse: |experiment, text| assign(&mut experiment.terms.exercise, values::exercise(text)),
        choices: || texts(["european", "american", "bermudan:4"]),
        relevance: |_| Shown,
        synonyms: "style exercise-style exercise-type american-european european-american a-e e-a am-eu",
    },
    BARRIER = Definition {
        name: "barrier",
        kind: Kind::List,
        help: "KIND:LEVEL[@ASSET] with KIND up-out, up-in, down-out or down-in",
        get: |experiment| joined(&experiment.terms.barriers, ","),
        parse: |experiment, text| assign(&mut experiment.terms.barriers, list(text, values::barrier)),
        numeric: Some(Numeric { get: barrier_levels, set: set_barrier_levels }),
        unit: Unit::Money,
        relevance: |_| Shown,
        synonyms: "barriers barrier-level",
    },
    REBATE = Definition {
        name: "rebate",
        kind: Kind::Numbers,
        help: "paid on a knock-out, or at maturity if never knocked in (default 0)",
        get: |experiment| exact(experiment.terms.rebate),
        parse: |experiment, text| assign(&mut experiment.terms.rebate, number(text)),
        numeric: Some(Numeric { get: |terms| vec![terms.rebate], set: |terms, values| terms.rebate = values[0] }),
        unit: Unit::Money,
        nudge_step: Some(0.5),
        relevance: |experiment| shown_if(!experiment.terms.barriers.is_empty()),
    },
    DIVIDEND = Definition {
        name: "dividend",
        kind: Kind::List,
        help: "TIME:AMOUNT in cash, or TIME:3% of the price; TIME is written as a maturity is",
        get: |experiment| joined(experiment.terms.dividends.iter().map(dividend_text), ","),
        parse: |experiment, text| assign(&mut experiment.terms.dividends, list(text, parse_dividend)),
        numeric: Some(Numeric { get: dividend_amounts, set: set_dividend_amounts }),
        unit: Unit::Money,
        relevance: |experiment| shown_if(experiment.assets() == 1 && !is_futures(experiment)),
        synonyms: "dividends div cash-dividend dividend-amount div-amount discrete-dividend dividend-share",
    },
    DIVIDEND_MODEL = Definition {
        name: "dividend-model",
        kind: Kind::Word,
        help: "for cash dividends: escrowed (default), or drop, where the asset itself is lognormal and falls by the \
            amount",
        get: |experiment| experiment.terms.dividend_model.to_string(),
        parse: |experiment, text| assign(&mut experiment.terms.dividend_model, Word::from_word(text)),
        choices: || texts(DividendModel::ALL),
        relevance: |experiment| shown_if(experiment.terms.dividends.iter().any(|each| !each.is_proportional)),
    },
    UNDERLYING = Definition {
        name: "underlying",
        kind: Kind::Word,
        help: "stock (default), which is also an index or a currency, or futures",
        get: |experiment| experiment.terms.underlying.to_string(),
        parse: |experiment, text| assign(&mut experiment.terms.underlying, values::underlying(text)),
        choices: || texts(Underlying::ALL),
        relevance: |experiment| shown_if(is_futures(experiment)),
        synonyms: "underlying-type",
    },
    COMPOUNDING = Definition {
        name: "compounding",
        kind: Kind::Word,
        help: "of the rate and the yield: continuous (default), annual, or period, which is per step of a tree with \
            up and down",
        get: |experiment| experiment.terms.compounding.to_string(),
        parse: |experiment, text| assign(&mut experiment.terms.compounding, Word::from_word(text)),
        choices: || texts(Compounding::ALL),
        offers: |experiment, word| word != Compounding::Period.word() || experiment.has_only_factors(),
        relevance: |experiment| shown_if(
            experiment.terms.compounding != Compounding::Continuous || experiment.factors().is_some()
        ),
    },
    VALUATION_DATE = Definition {
        name: "valuation-date",
        kind: Kind::Word,
        help: "the day from which dates count (default today, which a saved session keeps)",
        get: |experiment| or_none(experiment.terms.valuation_date.map(|date| date.to_string())),
        parse: |experiment, text| assign(&mut experiment.terms.valuation_date, optional(text, dates::parse)),
        unit: Unit::Date,
        relevance: |experiment| shown_if(experiment.terms.valuation_date.is_some()),
        synonyms: "valuation value-date val-date pricing-date quote-date evaluation-date as asof as-date asof-date \
            today today-date",
    },
    YEAR_DAYS = Definition {
        name: "year-days",
        kind: Kind::Word,
        help: "the days of a year in times like 30d: 365 (default), 360 or 252",
        get: |experiment| experiment.terms.year_days.to_string(),
        parse: |experiment, text| assign(&mut experiment.terms.year_days, year_days(text)),
        choices: || texts(YEAR_DAYS),
        relevance: |experiment| shown_if(experiment.terms.has_days() || experiment.terms.year_days != CALENDAR_DAYS),
        synonyms: "days-year",
    },
];

fn numbers(values: &[f64]) -> String {
    joined(values.iter().map(|value| exact(*value)), ",")
}

fn year_days(text: &str) -> Parsed<usize> {
    count(text).ok().filter(|days| YEAR_DAYS.contains(days)).ok_or(Refusal::new("is not known", "use 365, 360 or 252"))
}

fn is_futures(experiment: &Experiment) -> bool {
    experiment.terms.underlying == Underlying::Futures
}

fn suits_assets(experiment: &Experiment, word: &str) -> bool {
    let is_for_one = |payoff: Payoff| matches!(payoff, Payoff::Call | Payoff::Put) || payoff.formula(None).is_some();
    let suits = |payoff: Payoff| payoff.pays_cash() || is_for_one(payoff) == (experiment.assets() == 1);
    Payoff::from_word(word).is_ok_and(suits)
}

fn parse_payoff(experiment: &mut Experiment, text: &str) -> Result<(), ParseError> {
    let (payoff, formula) = values::payoff(text)?;
    experiment.terms.payoff = payoff;
    experiment.terms.formula = formula;
    Ok(())
}

fn barrier_levels(terms: &StatedTerms) -> Vec<f64> {
    terms.barriers.iter().map(|barrier| barrier.level).collect()
}

fn set_barrier_levels(terms: &mut StatedTerms, levels: &[f64]) {
    for (barrier, level) in terms.barriers.iter_mut().zip(levels) {
        barrier.level = *level;
    }
}

/// Returns the amounts as they are typed, so a proportional dividend of 3% is 3.
fn dividend_amounts(terms: &StatedTerms) -> Vec<f64> {
    let amount = |each: &Dividend<Time>| if each.is_proportional { shifted(each.amount, 2) } else { each.amount };
    terms.dividends.iter().map(amount).collect()
}

fn set_dividend_amounts(terms: &mut StatedTerms, amounts: &[f64]) {
    for (dividend, amount) in terms.dividends.iter_mut().zip(amounts) {
        dividend.amount = if dividend.is_proportional { shifted(*amount, -2) } else { *amount };
    }
}

//! The table itself, in the order of the lab's rows.

use super::Relevance::{Required, Shown, Spare};
use super::{Group, Kind, Parameter, Relevance, Unit, range};
use crate::statement::CALENDAR_DAYS;
use crate::values::{self, Parsed, clean, clean_lines, count, list, number, ordinal, parts, rate, switch};
use crate::{
    Axes, Chart, Column, Compounding, Experiment, Fact, Margin, Mark, Measure, Move, Pane, Parity, Question, Readout,
    Solution, Stacking, Steps, Tab, Time, dates, dividend_text, parse_dividend,
};
use treelab_engine::refusal::Refusal;
use treelab_engine::scheme::{Definition, REGISTRY};
use treelab_engine::text::{Word, canonical, exact};
use treelab_engine::valuation::{Method, Quantity, Refinement};
use treelab_engine::{DividendModel, Payoff, Underlying};

const MOST_MODELS: usize = 40;
const LONGEST_TEXT: usize = 20_000;
const YEAR_DAYS: [usize; 3] = [CALENDAR_DAYS, 360, 252];

fn texts<T: ToString>(values: impl IntoIterator<Item = T>) -> Vec<String> {
    values.into_iter().map(|value| value.to_string()).collect()
}

fn joined<T: ToString>(values: impl IntoIterator<Item = T>, separator: &str) -> String {
    texts(values).join(separator)
}

fn numbers(values: &[f64]) -> String {
    joined(values.iter().map(|value| exact(*value)), ",")
}

pub(super) fn or_none(value: Option<String>) -> String {
    value.unwrap_or_else(|| "none".into())
}

fn optional<T>(text: &str, parse: impl Fn(&str) -> Parsed<T>) -> Parsed<Option<T>> {
    if values::is_none(text) { Ok(None) } else { parse(text).map(Some) }
}

fn between<T: PartialOrd + std::fmt::Display>(value: T, low: T, high: T) -> Parsed<T> {
    if value >= low && value <= high {
        Ok(value)
    } else {
        Err(Refusal::new("is out of range", format!("use {low} to {high}")))
    }
}

fn models(text: &str) -> Parsed<Vec<Method>> {
    let mut models = Vec::new();
    for method in list(text, |name| Method::parse(name, "`treelab models` lists them all").map_err(Refusal::because))? {
        if models.len() == MOST_MODELS {
            return Err(Refusal::new("is too long a list", format!("use at most {MOST_MODELS}")));
        }
        if !models.contains(&method) {
            models.push(method);
        }
    }
    Ok(models)
}

fn prose(text: String) -> Parsed<String> {
    if text.len() > LONGEST_TEXT {
        Err(Refusal::new("is too long", format!("keep it under {LONGEST_TEXT} bytes")))
    } else {
        Ok(text)
    }
}

fn hidden_pane(text: &str) -> Parsed<Pane> {
    let pane = Pane::from_word(text).ok().filter(|pane| *pane != Pane::Main);
    pane.ok_or(Refusal::new("is not a pane that can be hidden", "use parameters, nodes or readout"))
}

/// The name of a parameter that has a row in the lab.
fn row(text: &str) -> Parsed<&'static str> {
    let has_row =
        |each: &&Parameter| each.name == "model" || (each.relevance)(&Experiment::default()) > Relevance::Never;
    PARAMETERS
        .iter()
        .find(|each| each.is_called(&canonical(text)))
        .filter(has_row)
        .map(|each| each.name)
        .ok_or(Refusal::new("is not a row of the Parameters pane", "name one, such as strike"))
}

fn year_days(text: &str) -> Parsed<usize> {
    count(text).ok().filter(|days| YEAR_DAYS.contains(days)).ok_or(Refusal::new("is not known", "use 365, 360 or 252"))
}

fn shown_if(matters: bool) -> Relevance {
    if matters { Shown } else { Spare }
}

fn required_if(matters: bool) -> Relevance {
    if matters { Required } else { Spare }
}

fn is_futures(experiment: &Experiment) -> bool {
    experiment.terms.underlying == Underlying::Futures
}

fn suits_assets(experiment: &Experiment, word: &str) -> bool {
    let is_for_one = |payoff: Payoff| matches!(payoff, Payoff::Call | Payoff::Put) || payoff.formula(None).is_some();
    let suits = |payoff: Payoff| payoff.pays_cash() || is_for_one(payoff) == (experiment.assets() == 1);
    Payoff::from_word(word).is_ok_and(suits)
}

/// Declares rows as `name, group, kind, help, place, how to show it, how to parse it`, then any other fields.
macro_rules! table {
    ($e:ident, $v:ident, $t:ident; $($name:literal, $group:ident, $kind:ident, $help:literal, $place:expr, $show:expr, $parse:expr $(, $field:ident: $value:expr)*;)+) => {
        &[$(Parameter {
            $($field: $value,)*
            ..Parameter::new(
                $name,
                Group::$group,
                Kind::$kind,
                $help,
                |$e| { let $v = &$place; $show },
                |$e, $t| { $place = $parse?; Ok(()) },
            )
        }),+]
    };
}

pub static PARAMETERS: &[Parameter] = table! { e, v, t;
    "title", Text, Word, "the experiment's title", e.title, v.clone(), prose(clean(t));
    "note", Text, Word, "the note shown under the panes", e.note, v.clone(), prose(clean_lines(t));
    "question", Question, Word, "what the page asks before it shows its results; none for no question", e.question.text, v.clone(), prose(if values::is_none(t) { String::new() } else { clean(t).trim().into() });
    "choices", Question, Phrases, "2 to 8 answers to pick from, between bars: rises | falls; without them the answer is a number", e.question.choices, v.join(" | "), Question::parse_choices(t);
    "answer", Question, Word, "a number, a choice's letter, or computed: price, limit, error, error-sign, order, best, node, shares, probability or decision; none for an opinion", e.question.solution, or_none(v.map(|solution| solution.to_string())), optional(t, Solution::parse),
        words: || texts(Fact::ALL);
    "answer-within", Question, Word, "how near a number must be: 0.05, or 2% of the truth (default 1%)", e.question.margin, v.to_string(), Margin::parse(t);
    "explanation", Question, Word, "shown with the answer", e.question.explanation, v.clone(), prose(clean_lines(t));
    "spot", Terms, Numbers, "today's price; a comma list for several assets", e.terms.spot, numbers(v), values::numbers(t, number),
        unit: Unit::Money, is_per_asset: true, relevance: |_| Required, symbols: "s",
        phrases: "s0 so st stock share asset underlying underlier index index-level exchange-rate spot-rate fx-rate fx-spot \
            underlying-asset underlying-stock underlying-spot underlying-last underlying-close spot-stock und";
    "strike", Terms, Numbers, "the strike; a digital may have one per asset", e.terms.strike, numbers(v), values::numbers(t, number),
        unit: Unit::Money, is_per_asset: true, relevance: |e| required_if(e.terms.has_strike()), symbols: "k",
        phrases: "x exercise-price striking strike-rate strikes strike-pr";
    "rate", Terms, Numbers, "the interest rate: 0.05 or 5%", e.terms.rate, exact(*v), rate(t),
        unit: Unit::Rate, notch: Some(0.005), relevance: |_| Required, symbols: "r",
        phrases: "rf rfr rd ir int-rate interest interest-rate risk-free risk-free-rate risk-free-interest risk-free-interest-rate \
            riskfree riskfree-rate riskfree-interest-rate riskless-rate riskless-interest-rate rf-rate r-f domestic-rate \
            domestic-interest-rate domestic-risk-free-rate discount-rate rate-interest treasury-yield t-bill-rate";
    "vol", Terms, Numbers, "the volatility: 0.2 or 20%; one for all assets or one each", e.terms.vol, numbers(v), values::numbers(t, rate),
        unit: Unit::Rate, notch: Some(0.01), is_per_asset: true, symbols: "sigma volatility",
        relevance: |e| required_if(!e.has_only_factors()),
        phrases: "σ sig vola iv implied-vol implied-volatility impl-vol impl-volatility standard-deviation std-dev stdev \
            stock-volatility historical-volatility";
    "yield", Terms, Numbers, "the yield, or a currency's foreign rate (default 0)", e.terms.dividend_yield, numbers(v), values::numbers(t, rate),
        unit: Unit::Rate, notch: Some(0.005), is_per_asset: true, aliases: &["foreign-rate"], symbols: "q div-yield dividend-yield",
        relevance: |e| shown_if(!is_futures(e) || e.terms.dividend_yield != [0.0]),
        phrases: "δ dy div-yld dividend-rate div-rate payout-rate payout-yield foreign-interest-rate foreign-risk-free-rate \
            convenience-yield lease-rate";
    "corr", Terms, Numbers, "the correlations' upper triangle row by row, or one for all pairs", e.terms.correlation, numbers(v), values::numbers(t, rate),
        unit: Unit::Fraction, notch: Some(0.05), phrases: "correlation correl",
        relevance: |e| required_if(e.assets() > 1).max(shown_if(!e.terms.correlation.is_empty()));
    "maturity", Terms, Numbers, "years to expiry, or 2/12, 6m, 3w, 30d, or a date such as 2028-03-17", e.terms.maturity, or_none(v.map(|time| time.to_string())), optional(t, Time::parse),
        unit: Unit::Time, notch: Some(0.05), relevance: |_| Required, symbols: "t",
        phrases: "τ tau t-t ttm tte time term tenor life expiry expiration expires exp time-maturity time-expiry time-expiration \
            time-exp term-maturity maturity-date expiry-date expiration-date exp-date expire-date expiry-dt exdate remaining-life \
            expected-life expected-term time-remaining time-left";
    "payoff", Terms, Word, "call (default), put, digital-call, digital-put, cash; geometric-, basket-, max-, min-, spread-, lookback- or asian- with call or put; or a formula such as max(S-95,0)-max(S-110,0)", e.terms, v.payoff_text(), values::payoff(t).map(|(payoff, formula)| { let mut terms = e.terms.clone(); (terms.payoff, terms.formula) = (payoff, formula); terms }),
        words: || texts(Payoff::ALL.iter().filter(|payoff| **payoff != Payoff::Formula)), suits: suits_assets, relevance: |_| Shown,
        phrases: "type kind option right cp pc c-p p-c call-put put-call callput putcall cp-flag flag opt-type option-typ contract-type \
            payoff-type";
    "cash", Terms, Numbers, "what a digital or cash payoff pays (default 1)", e.terms.cash, exact(*v), number(t),
        unit: Unit::Money, relevance: |e| shown_if(e.terms.payoff.pays_cash() || e.terms.cash != 1.0), phrases: "cash-amount cash-payout";
    "weights", Terms, Numbers, "a basket's weights (default equal, summing to 1)", e.terms.weights, numbers(v), values::numbers(t, rate),
        unit: Unit::Fraction, notch: Some(0.05), is_per_asset: true, when_empty: "equal", relevance: |e| shown_if(e.terms.payoff.is_basket());
    "exercise", Terms, Word, "european (default), american, or bermudan:K for K evenly spaced dates", e.terms.exercise, v.to_string(), values::exercise(t),
        words: || texts(["european", "american", "bermudan:4"]), relevance: |_| Shown,
        phrases: "style exercise-style exercise-type american-european european-american a-e e-a am-eu";
    "barrier", Terms, List, "KIND:LEVEL[@ASSET] with KIND up-out, up-in, down-out or down-in", e.terms.barriers, joined(v, ","), list(t, values::barrier),
        unit: Unit::Money, relevance: |_| Shown, phrases: "barriers barrier-level";
    "rebate", Terms, Numbers, "paid on a knock-out, or at maturity if never knocked in (default 0)", e.terms.rebate, exact(*v), number(t),
        unit: Unit::Money, notch: Some(0.5), relevance: |e| shown_if(!e.terms.barriers.is_empty());
    "dividend", Terms, List, "TIME:AMOUNT in cash, or TIME:3% of the price; TIME is written as a maturity is", e.terms.dividends, joined(v.iter().map(dividend_text), ","), list(t, parse_dividend),
        unit: Unit::Money, relevance: |e| shown_if(e.assets() == 1 && !is_futures(e)),
        phrases: "dividends div cash-dividend dividend-amount div-amount discrete-dividend dividend-share";
    "dividend-model", Terms, Word, "for cash dividends: escrowed (default), or drop, where the asset itself is lognormal and falls by the amount", e.terms.dividend_model, v.to_string(), Word::from_word(t),
        words: || texts(DividendModel::ALL), relevance: |e| shown_if(e.terms.dividends.iter().any(|each| !each.is_proportional));
    "underlying", Terms, Word, "stock (default), which is also an index or a currency, or futures", e.terms.underlying, v.to_string(), values::underlying(t),
        words: || texts(Underlying::ALL), relevance: |e| shown_if(is_futures(e)), phrases: "underlying-type";
    "compounding", Terms, Word, "of the rate and the yield: continuous (default), annual, or period, which is per step of a tree with up and down", e.terms.compounding, v.to_string(), Word::from_word(t),
        words: || texts(Compounding::ALL), suits: |e, word| word != Compounding::Period.word() || e.has_only_factors(),
        relevance: |e| shown_if(e.terms.compounding != Compounding::Continuous || e.factors().is_some());
    "valuation-date", Terms, Word, "the day from which dates count (default today, which a saved session keeps)", e.terms.valuation_date, or_none(v.map(|date| date.to_string())), optional(t, dates::parse),
        unit: Unit::Date, relevance: |e| shown_if(e.terms.valuation_date.is_some()),
        phrases: "valuation value-date val-date pricing-date quote-date evaluation-date as asof as-date asof-date today today-date";
    "year-days", Terms, Word, "the days of a year in times like 30d: 365 (default), 360 or 252", e.terms.year_days, v.to_string(), year_days(t),
        words: || texts(YEAR_DAYS), relevance: |e| shown_if(e.terms.has_days() || e.terms.year_days != CALENDAR_DAYS), phrases: "days-year";
    "model", Method, List, "schemes by name (default leisen-reimer; crr for a payoff of the path; orthogonal for several assets); add +smooth, +derman-kani or +extrapolate to refine one", e.models, joined(v, ","), models(t),
        words: || texts(REGISTRY.iter().map(Definition::example)), notch: Some(0.01), phrases: "scheme tree";
    "up", Method, Numbers, "a step's up move in place of a vol, as a factor or a return: 1.23 or 23%; needs down and steps", e.models, Move::Up.of(v), Move::Up.set(&e.models, t),
        unit: Unit::Factor(Move::Up), notch: Some(0.01), relevance: |e| shown_if(e.factors().is_some()),
        phrases: "u up-factor up-move up-return up-movement upward-factor";
    "down", Method, Numbers, "its down move: 0.96 or -4%", e.models, Move::Down.of(v), Move::Down.set(&e.models, t),
        unit: Unit::Factor(Move::Down), notch: Some(0.01), relevance: |e| shown_if(e.factors().is_some()),
        phrases: "d down-factor down-move down-return down-movement downward-factor";
    "steps", Method, Word, "N (default 101 for one price), or FROM:TO, FROM:BY:TO or a comma list (default 10:500)", e.steps, v.to_string(), Steps::parse(t),
        unit: Unit::Steps, relevance: |_| Shown, symbols: "n",
        phrases: "periods number-steps number-periods num-steps no-steps n-steps nsteps time-steps number-time-steps tree-steps";
    "extrapolate", Method, Switch, "Richardson extrapolation from n and n/2 steps", e.refinements[Refinement::Extrapolate as usize], v.to_string(), switch(t);
    "smooth", Method, Switch, "a Black-Scholes last step", e.refinements[Refinement::Smooth as usize], v.to_string(), switch(t);
    "derman-kani", Method, Switch, "interpolate beside barriers", e.refinements[Refinement::DermanKani as usize], v.to_string(), switch(t);
    "show", View, Word, "converge, tree, distribution, nodes or compare", e.view.tab, v.to_string(), Word::from_word(t),
        words: || texts(Tab::ALL);
    "maximised", View, Word, "none, parameters, main, nodes or readout", e.view.maximised, or_none(v.map(|pane| pane.to_string())), optional(t, Word::from_word),
        words: || texts(Pane::ALL);
    "hide", View, List, "panes that the page does without: parameters, nodes, readout", e.view.hidden, joined(v, ","), list(t, hidden_pane);
    "rows", View, List, "the only rows of the Parameters pane, by name", e.view.rows, joined(v, ","), list(t, row);
    "row", View, Word, "the row that is selected when the page opens", e.view.row, or_none(v.map(String::from)), optional(t, row);
    "mark", View, Word, "a label on the chart or the distribution, as PLACE:TEXT with a place on the lower axis", e.view.mark, or_none(v.as_ref().map(Mark::to_string)), optional(t, Mark::parse);
    "cursor", View, Numbers, "the step count n that every pane describes", e.view.cursor, v.to_string(), count(t).and_then(|n| between(n, 1, treelab_engine::control::Limits::DEFAULT.sum_steps));
    "selected", View, Numbers, "the model that the tree, nodes and audit show, counted from 1", e.view.selected, (v + 1).to_string(), ordinal(t);
    "versus", View, Numbers, "the model beside it in the Nodes view; none for the next one", e.view.versus, or_none(v.map(|at| (at + 1).to_string())), optional(t, ordinal);
    "chart", View, Word, "price, error, log, scaled, residual, moments, boundary, budget or cost", e.view.chart, v.to_string(), Word::from_word(t),
        words: || texts(Chart::ALL);
    "layout", View, Word, "the curves in strips, in one overlay, or auto: an overlay only where they stay apart", e.view.layout, v.to_string(), Word::from_word(t),
        words: || texts(Stacking::ALL);
    "over", View, Word, "a term in place of the steps: NAME=FROM:TO or NAME=FROM:BY:TO, with NAME@2 for the second of a list", e.view.over, or_none(v.map(|over| over.to_string())), optional(t, |t| range::parse(t, &e.terms, PARAMETERS));
    "quantity", View, Word, "what converges: price, delta, gamma, theta, vega or rho", e.view.quantity, v.to_string(), Word::from_word(t),
        words: || texts(Quantity::ALL);
    "power", View, Numbers, "the k of the scaled chart's error times n^k", e.view.power, exact(*v), number(t).and_then(|k| between(k, 0.0, 8.0));
    "prediction", View, Numbers, "terms of the predicted error to draw, 0 to 3", e.view.prediction, v.to_string(), count(t).and_then(|terms| between(terms, 0, 3)),
        words: || texts(0..=3);
    "envelope", View, Switch, "draw the bounds of the predicted error", e.view.envelope, v.to_string(), switch(t);
    "parity", View, Word, "all, odd or even step counts", e.view.parity, v.to_string(), Word::from_word(t),
        words: || texts(Parity::ALL);
    "zoom", View, Word, "the charted part of the range, FROM:TO, or none", e.view.zoom, or_none(v.map(|ends| joined(ends, ":"))), optional(t, |t| parts(t, count));
    "readout", View, Word, "the lower pane: budget, coefficients or audit", e.view.readout, v.to_string(), Word::from_word(t),
        words: || texts(Readout::ALL);
    "node", View, Word, "the tree's selected node, LAYER:UPS", e.view.node, joined(v, ":"), parts(t, count);
    "reveal", View, Numbers, "the earliest layer whose values the tree shows", e.view.reveal, v.to_string(), count(t);
    "measure", View, Word, "the distribution under p or p-hat", e.view.measure, v.to_string(), Word::from_word(t),
        words: || texts(Measure::ALL);
    "axes", View, Word, "the scatter's axes: linear or log", e.view.axes, v.to_string(), Word::from_word(t),
        words: || texts(Axes::ALL);
    "pair", View, Word, "the scatter's two assets, A:B", e.view.pair, joined(v.map(|at| at + 1), ":"), parts(t, ordinal);
    "magnify", View, Numbers, "the scatter's magnification, 1 to 64", e.view.magnify, exact(*v), number(t).and_then(|by| between(by, 1.0, 64.0));
    "probe", View, Word, "the scatter's cursor, X:Y, each 0 to 1", e.view.probe, joined(v.map(exact), ":"), parts(t, |t| between(number(t)?, 0.0, 1.0));
    "sort", View, Word, "the league's order: error, order, pattern, arbitrage, variance, settles, within or model", e.view.sort, v.to_string(), Word::from_word(t),
        words: || texts(Column::ALL);
    "within", View, Numbers, "the error that the league and the cost chart count up to (default 0.01)", e.view.within, exact(*v), number(t).and_then(|error| between(error, 0.0, 1e12));
    "compare-all", View, Switch, "rank every scheme, not only the chosen ones", e.view.compare_all, v.to_string(), switch(t);
};

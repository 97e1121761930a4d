//! The one table of parameters. Flags, the lab, session files and CSV columns all name and parse them here.

use super::values::{self, Parsed, clean, clean_lines, count, list, number, ordinal, parts, rate, switch};
use super::{Axes, Chart, Column, Experiment, Measure, Over, Pane, Parity, Readout, Stacking, Steps, Tab};
use crate::engine::Payoff;
use crate::engine::scheme::{Definition, REGISTRY};
use crate::engine::text::{Word, canonical, exact, guess, packed};
use crate::engine::valuation::{Method, Quantity, Refinement};

const MOST_MODELS: usize = 40;
const LONGEST_TEXT: usize = 20_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Group {
    /// The market and the contract.
    Terms,
    /// How they are priced.
    Method,
    /// The title and the note.
    Text,
    View,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// A number, or a comma list of them.
    Numbers,
    /// A comma list of words; its flag can be repeated.
    List,
    Switch,
    Word,
}

#[derive(Debug)]
pub struct Parameter {
    pub name: &'static str,
    pub group: Group,
    pub kind: Kind,
    pub help: &'static str,
    /// The value as text that `set` reads back to the last bit.
    pub get: fn(&Experiment) -> String,
    parse: fn(&mut Experiment, &str) -> Parsed<()>,
    words: fn() -> Vec<String>,
}

impl Parameter {
    /// The values to complete and to cycle through; empty where there is no such list.
    pub fn choices(&self) -> Vec<String> {
        if self.kind == Kind::Switch { texts([false, true]) } else { (self.words)() }
    }

    /// Parses and stores the value. Whether it fits the other terms is for [`Experiment::problem`] to say.
    pub fn set(&self, experiment: &mut Experiment, text: &str) -> Result<(), String> {
        (self.parse)(experiment, text).map_err(|why| {
            let shown: String = clean(text.trim()).chars().take(60).collect();
            // The engine's own refusals are whole sentences.
            if why.starts_with(self.name) { clean(&why) } else { format!("{} \"{shown}\" {why}", self.name) }
        })
    }
}

fn texts<T: ToString>(values: impl IntoIterator<Item = T>) -> Vec<String> {
    values.into_iter().map(|value| value.to_string()).collect()
}

fn joined<T: ToString>(values: impl IntoIterator<Item = T>, separator: &str) -> String {
    texts(values).join(separator)
}

fn numbers(values: &[f64]) -> String {
    joined(values.iter().map(|value| exact(*value)), ",")
}

fn or_none(value: Option<String>) -> String {
    value.unwrap_or_else(|| "none".into())
}

fn optional<T>(text: &str, parse: impl Fn(&str) -> Parsed<T>) -> Parsed<Option<T>> {
    if values::is_none(text) { Ok(None) } else { parse(text).map(Some) }
}

fn between<T: PartialOrd + std::fmt::Display>(value: T, low: T, high: T) -> Parsed<T> {
    if value >= low && value <= high { Ok(value) } else { Err(format!("is out of range; use {low} to {high}")) }
}

fn models(text: &str) -> Parsed<Vec<Method>> {
    let mut models = Vec::new();
    for method in list(text, |name| name.parse::<Method>().map_err(|error| error.to_string()))? {
        if models.len() == MOST_MODELS {
            return Err(format!("is too long a list; use at most {MOST_MODELS}"));
        }
        if !models.contains(&method) {
            models.push(method);
        }
    }
    Ok(models)
}

fn prose(text: String) -> Parsed<String> {
    if text.len() > LONGEST_TEXT { Err(format!("is too long; keep it under {LONGEST_TEXT} bytes")) } else { Ok(text) }
}

/// Declares rows as `name, group, kind, help, place, how to show it, how to parse it`, then any choices.
macro_rules! table {
    ($e:ident, $v:ident, $t:ident; $($name:literal, $group:ident, $kind:ident, $help:literal, $place:expr, $show:expr, $parse:expr $(, $words:expr)?;)+) => {
        &[$(Parameter {
            name: $name,
            group: Group::$group,
            kind: Kind::$kind,
            help: $help,
            get: |$e| { let $v = &$place; $show },
            parse: |$e, $t| { $place = $parse?; Ok(()) },
            words: || None.into_iter()$(.chain([texts($words)]))?.next().unwrap_or_default(),
        }),+]
    };
}

pub static PARAMETERS: &[Parameter] = table! { e, v, t;
    "title", Text, Word, "the experiment's title", e.title, v.clone(), prose(clean(t));
    "note", Text, Word, "the note shown under the panes", e.note, v.clone(), prose(clean_lines(t));
    "spot", Terms, Numbers, "today's price; a comma list for several assets", e.terms.spot, numbers(v), values::numbers(t, number);
    "strike", Terms, Numbers, "the strike; a digital may have one per asset", e.terms.strike, numbers(v), values::numbers(t, number);
    "rate", Terms, Numbers, "the interest rate, continuously compounded: 0.05 or 5%", e.terms.rate, exact(*v), rate(t);
    "vol", Terms, Numbers, "the volatility: 0.2 or 20%; one for all assets or one each", e.terms.vol, numbers(v), values::numbers(t, rate);
    "yield", Terms, Numbers, "the continuous yield (default 0)", e.terms.dividend_yield, numbers(v), values::numbers(t, rate);
    "maturity", Terms, Numbers, "years to expiry, or 6m, 3w, 30d, 2y; a year has 365 days", e.terms.maturity, exact(*v), values::time(t);
    "payoff", Terms, Word, "call (default), put, digital-call, digital-put, cash; geometric-, basket-, max-, min- or spread- with call or put", e.terms.payoff, v.to_string(), Payoff::from_word(t), Payoff::ALL;
    "exercise", Terms, Word, "european (default), american, or bermudan:K for K evenly spaced dates", e.terms.exercise, v.to_string(), values::exercise(t), ["european", "american", "bermudan:4"];
    "cash", Terms, Numbers, "what a digital or cash payoff pays (default 1)", e.terms.cash, exact(*v), number(t);
    "weights", Terms, Numbers, "a basket's weights (default equal, summing to 1)", e.terms.weights, numbers(v), values::numbers(t, rate);
    "corr", Terms, Numbers, "the correlations' upper triangle row by row, or one for all pairs", e.terms.correlation, numbers(v), values::numbers(t, rate);
    "dividend", Terms, List, "a cash dividend TIME:AMOUNT, escrowed", e.terms.dividends, joined(v, ","), list(t, values::dividend);
    "barrier", Terms, List, "KIND:LEVEL[@ASSET] with KIND up-out, up-in, down-out or down-in", e.terms.barriers, joined(v, ","), list(t, values::barrier);
    "rebate", Terms, Numbers, "paid on a knock-out, or at maturity if never knocked in (default 0)", e.terms.rebate, exact(*v), number(t);
    "model", Method, List, "schemes by name (default leisen-reimer, or orthogonal for several assets); add +smooth, +derman-kani or +extrapolate to refine one", e.models, joined(v, ","), models(t), REGISTRY.iter().map(Definition::example);
    "steps", Method, Word, "N (default 101 for one price), or FROM:TO, FROM:BY:TO or a comma list (default 10:500)", e.steps, v.to_string(), Steps::parse(t);
    "extrapolate", Method, Switch, "Richardson extrapolation from n and n/2 steps", e.refinements[Refinement::Extrapolate as usize], v.to_string(), switch(t);
    "smooth", Method, Switch, "a Black-Scholes last step", e.refinements[Refinement::Smooth as usize], v.to_string(), switch(t);
    "derman-kani", Method, Switch, "interpolate beside barriers", e.refinements[Refinement::DermanKani as usize], v.to_string(), switch(t);
    "show", View, Word, "converge, tree, distribution, nodes or compare", e.view.tab, v.to_string(), Word::from_word(t), Tab::ALL;
    "maximised", View, Word, "none, parameters, main, nodes or readout", e.view.maximised, or_none(v.map(|pane| pane.to_string())), optional(t, Word::from_word), Pane::ALL;
    "cursor", View, Numbers, "the step count n that every pane describes", e.view.cursor, v.to_string(), count(t).and_then(|n| between(n, 1, crate::engine::control::Limits::DEFAULT.sum_steps));
    "selected", View, Numbers, "the model that the tree, nodes and audit show, counted from 1", e.view.selected, (v + 1).to_string(), ordinal(t);
    "versus", View, Numbers, "the model beside it in the Nodes view; none for the next one", e.view.versus, or_none(v.map(|at| (at + 1).to_string())), optional(t, ordinal);
    "chart", View, Word, "price, error, log, scaled, residual, moments, boundary, budget or cost", e.view.chart, v.to_string(), Word::from_word(t), Chart::ALL;
    "layout", View, Word, "the curves in strips, in one overlay, or auto: an overlay only where they stay apart", e.view.layout, v.to_string(), Word::from_word(t), Stacking::ALL;
    "over", View, Word, "a term in place of the steps: NAME=FROM:TO or NAME=FROM:BY:TO, with NAME@2 for the second of a list", e.view.over, or_none(v.map(|over| over.to_string())), optional(t, Over::parse);
    "quantity", View, Word, "what converges: price, delta, gamma, theta, vega or rho", e.view.quantity, v.to_string(), Word::from_word(t), Quantity::ALL;
    "power", View, Numbers, "the k of the scaled chart's error times n^k", e.view.power, exact(*v), number(t).and_then(|k| between(k, 0.0, 8.0));
    "prediction", View, Numbers, "terms of the predicted error to draw, 0 to 3", e.view.prediction, v.to_string(), count(t).and_then(|terms| between(terms, 0, 3)), 0..=3;
    "envelope", View, Switch, "draw the bounds of the predicted error", e.view.envelope, v.to_string(), switch(t);
    "parity", View, Word, "all, odd or even step counts", e.view.parity, v.to_string(), Word::from_word(t), Parity::ALL;
    "zoom", View, Word, "the charted part of the range, FROM:TO, or none", e.view.zoom, or_none(v.map(|ends| joined(ends, ":"))), optional(t, |t| parts(t, count));
    "readout", View, Word, "the lower pane: budget, coefficients or audit", e.view.readout, v.to_string(), Word::from_word(t), Readout::ALL;
    "node", View, Word, "the tree's selected node, LAYER:UPS", e.view.node, joined(v, ":"), parts(t, count);
    "reveal", View, Numbers, "the earliest layer whose values the tree shows", e.view.reveal, v.to_string(), count(t);
    "measure", View, Word, "the distribution under p or p-hat", e.view.measure, v.to_string(), Word::from_word(t), Measure::ALL;
    "axes", View, Word, "the scatter's axes: linear or log", e.view.axes, v.to_string(), Word::from_word(t), Axes::ALL;
    "pair", View, Word, "the scatter's two assets, A:B", e.view.pair, joined(v.map(|at| at + 1), ":"), parts(t, ordinal);
    "magnify", View, Numbers, "the scatter's magnification, 1 to 64", e.view.magnify, exact(*v), number(t).and_then(|by| between(by, 1.0, 64.0));
    "probe", View, Word, "the scatter's cursor, X:Y, each 0 to 1", e.view.probe, joined(v.map(exact), ":"), parts(t, |t| between(number(t)?, 0.0, 1.0));
    "sort", View, Word, "the league's order: error, order, pattern, arbitrage, variance, settles, within or model", e.view.sort, v.to_string(), Word::from_word(t), Column::ALL;
    "within", View, Numbers, "the error that the league and the cost chart count up to (default 0.01)", e.view.within, exact(*v), number(t).and_then(|error| between(error, 0.0, 1e12));
    "compare-all", View, Switch, "rank every scheme, not only the chosen ones", e.view.compare_all, v.to_string(), switch(t);
};

/// The parameter that textbooks and spreadsheets call by this canonical name.
pub fn known_as(name: &str) -> Option<&'static str> {
    Some(match name {
        "s" => "spot",
        "k" => "strike",
        "r" => "rate",
        "q" | "div-yield" | "dividend-yield" => "yield",
        "sigma" | "volatility" => "vol",
        "t" => "maturity",
        "n" => "steps",
        _ => return None,
    })
}

/// The parameter of this name, in any letter case.
pub fn find(name: &str) -> Result<&'static Parameter, String> {
    let wanted = canonical(name);
    PARAMETERS.iter().find(|parameter| parameter.name == wanted).ok_or_else(|| {
        let names = PARAMETERS.iter().map(|parameter| parameter.name);
        let way_out = guess(known_as(&wanted).unwrap_or(&wanted), names, "`treelab --help` lists them");
        format!("\"{}\" is not a parameter; {way_out}", clean(name))
    })
}

/// The parameters that have no default and matter to this experiment.
pub fn required(experiment: &Experiment) -> Vec<&'static str> {
    let strike = experiment.terms.payoff != Payoff::Cash;
    let vol = experiment.chosen().iter().any(|method| method.scheme.has_limit());
    let all = [
        ("spot", true),
        ("strike", strike),
        ("rate", true),
        ("vol", vol),
        ("maturity", true),
        ("corr", experiment.assets() > 1),
    ];
    all.into_iter().filter_map(|(name, matters)| matters.then_some(name)).collect()
}

/// The parameters that are required or differ from their defaults, with their values.
pub fn stated(experiment: &Experiment) -> Vec<(&'static Parameter, String)> {
    let (mut default, required) = (Experiment::default(), required(experiment));
    // A cursor that is left out moves into the range, so there its default depends on the range.
    let mut in_range = Experiment { steps: experiment.steps.clone(), ..default.clone() };
    in_range.keep_cursor_in_range();
    default.view.cursor = in_range.view.cursor;
    let all = PARAMETERS.iter().map(|parameter| (parameter, (parameter.get)(experiment)));
    all.filter(|(parameter, value)| required.contains(&parameter.name) || *value != (parameter.get)(&default)).collect()
}

/// The parameters of these groups that `other` has set otherwise, with its values.
pub fn differences(base: &Experiment, other: &Experiment, groups: &[Group]) -> String {
    let own = PARAMETERS.iter().filter(|each| groups.contains(&each.group) && (each.get)(other) != (each.get)(base));
    let stated = |each: &Parameter| {
        format!("{} {}", each.name, or_none(Some((each.get)(other)).filter(|text| !text.is_empty())))
    };
    own.map(stated).collect::<Vec<_>>().join(", ")
}

/// A command in lines of at most `width` that a shell joins again.
pub fn continued(parts: &[String], width: usize) -> String {
    packed(parts, " ", width.saturating_sub(4)).join(" \\\n  ")
}

/// The shell command that reopens the experiment: the program's name, then each flag with its value.
pub fn command_parts(experiment: &Experiment) -> Vec<String> {
    let flag = |(parameter, value): (&Parameter, String)| {
        let plain = !value.is_empty() && value.chars().all(|c| c.is_ascii_alphanumeric() || ",.:+-@".contains(c));
        match parameter.kind {
            Kind::Switch => format!("--{}", parameter.name),
            _ if plain => format!("--{} {value}", parameter.name),
            _ => format!("--{} {}", parameter.name, shlex::try_quote(&value).unwrap_or_default()),
        }
    };
    let flags = stated(experiment).into_iter().filter(|(parameter, _)| parameter.name != "note").map(flag);
    std::iter::once("treelab".into()).chain(flags).collect()
}

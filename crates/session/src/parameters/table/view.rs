//! The parameters that say how an experiment is viewed.

use super::declare::{assign, joined, optional, or_none, parameters, texts};
use crate::parameters::definition::{Definition, Kind, Relevance};
use crate::parameters::id::{Group, Parameter};
use crate::parameters::range;
use crate::values::{Parsed, count, list, number, ordinal, parts, switch};
use crate::{Axes, Chart, Column, Experiment, Mark, Measure, Pane, Parity, Readout, Stacking, Tab};
use treelab_engine::control::Limits;
use treelab_engine::refusal::Refusal;
use treelab_engine::text::{Word, canonical, exact};
use treelab_engine::valuation::Quantity;

parameters![
    Group::View,
    SHOW = Definition {
        name: "show",
        kind: Kind::Word,
        help: Tab::LIST,
        get: |experiment| experiment.view.tab.to_string(),
        parse: |experiment, text| assign(&mut experiment.view.tab, Word::from_word(text)),
        choices: || texts(Tab::ALL),
    },
    MAXIMISED = Definition {
        name: "maximised",
        kind: Kind::Word,
        help: "none, parameters, main, nodes or readout",
        get: |experiment| or_none(experiment.view.maximised.map(|pane| pane.to_string())),
        parse: |experiment, text| assign(&mut experiment.view.maximised, optional(text, Word::from_word)),
        choices: || texts(Pane::ALL),
    },
    HIDE = Definition {
        name: "hide",
        kind: Kind::List,
        help: "panes that the page does without: parameters, nodes, readout",
        get: |experiment| joined(&experiment.view.hidden, ","),
        parse: |experiment, text| assign(&mut experiment.view.hidden, list(text, hidden_pane)),
    },
    ROWS = Definition {
        name: "rows",
        kind: Kind::List,
        help: "the only rows of the Parameters pane, by name",
        get: |experiment| joined(&experiment.view.rows, ","),
        parse: |experiment, text| assign(&mut experiment.view.rows, list(text, row)),
    },
    ROW = Definition {
        name: "row",
        kind: Kind::Word,
        help: "the row that is selected when the page opens",
        get: |experiment| or_none(experiment.view.row.map(|parameter| parameter.to_string())),
        parse: |experiment, text| assign(&mut experiment.view.row, optional(text, row)),
    },
    MARK = Definition {
        name: "mark",
        kind: Kind::Word,
        help: "a label on the chart or the distribution, as PLACE:TEXT with a place on the lower axis",
        get: |experiment| or_none(experiment.view.mark.as_ref().map(Mark::to_string)),
        parse: |experiment, text| assign(&mut experiment.view.mark, optional(text, Mark::parse)),
    },
    CURSOR = Definition {
        name: "cursor",
        kind: Kind::Numbers,
        help: "the step count n that every pane describes",
        get: |experiment| experiment.view.cursor.to_string(),
        parse: |experiment, text| assign(
            &mut experiment.view.cursor,
            count(text).and_then(|n| between(n, 1, Limits::DEFAULT.sum_steps))
        ),
    },
    SELECTED = Definition {
        name: "selected",
        kind: Kind::Numbers,
        help: "the model that the tree, nodes and audit show, counted from 1",
        get: |experiment| (experiment.view.selected + 1).to_string(),
        parse: |experiment, text| assign(&mut experiment.view.selected, ordinal(text)),
    },
    VERSUS = Definition {
        name: "versus",
        kind: Kind::Numbers,
        help: "the model beside it in the Nodes view; none for the next one",
        get: |experiment| or_none(experiment.view.versus.map(|at| (at + 1).to_string())),
        parse: |experiment, text| assign(&mut experiment.view.versus, optional(text, ordinal)),
    },
    CHART = Definition {
        name: "chart",
        kind: Kind::Word,
        help: Chart::LIST,
        get: |experiment| experiment.view.chart.to_string(),
        parse: |experiment, text| assign(&mut experiment.view.chart, Word::from_word(text)),
        choices: || texts(Chart::ALL),
    },
    LAYOUT = Definition {
        name: "layout",
        kind: Kind::Word,
        help: "the curves in strips, in one overlay, or auto: an overlay only where they stay apart",
        get: |experiment| experiment.view.layout.to_string(),
        parse: |experiment, text| assign(&mut experiment.view.layout, Word::from_word(text)),
        choices: || texts(Stacking::ALL),
    },
    OVER = Definition {
        name: "over",
        kind: Kind::Word,
        help: "a term in place of the steps: NAME=FROM:TO or NAME=FROM:BY:TO, with NAME@2 for the second of a list",
        get: |experiment| or_none(experiment.view.over.map(|over| over.to_string())),
        parse: |experiment, text| assign(
            &mut experiment.view.over,
            optional(text, |text| range::parse(text, &experiment.terms))
        ),
    },
    QUANTITY = Definition {
        name: "quantity",
        kind: Kind::Word,
        help: "what converges: price, delta, gamma, theta, vega or rho",
        get: |experiment| experiment.view.quantity.to_string(),
        parse: |experiment, text| assign(&mut experiment.view.quantity, Word::from_word(text)),
        choices: || texts(Quantity::ALL),
    },
    POWER = Definition {
        name: "power",
        kind: Kind::Numbers,
        help: "the k of the scaled chart's error times n^k",
        get: |experiment| exact(experiment.view.power),
        parse: |experiment, text| assign(&mut experiment.view.power, number(text).and_then(|k| between(k, 0.0, 8.0))),
    },
    PREDICTION = Definition {
        name: "prediction",
        kind: Kind::Numbers,
        help: "terms of the predicted error to draw, 0 to 3",
        get: |experiment| experiment.view.prediction.to_string(),
        parse: |experiment, text| assign(
            &mut experiment.view.prediction,
            count(text).and_then(|terms| between(terms, 0, 3))
        ),
        choices: || texts(0..=3),
    },
    ENVELOPE = Definition {
        name: "envelope",
        kind: Kind::Switch,
        help: "draw the bounds of the predicted error",
        get: |experiment| experiment.view.envelope.to_string(),
        parse: |experiment, text| assign(&mut experiment.view.envelope, switch(text)),
    },
    PARITY = Definition {
        name: "parity",
        kind: Kind::Word,
        help: "all, odd or even step counts",
        get: |experiment| experiment.view.parity.to_string(),
        parse: |experiment, text| assign(&mut experiment.view.parity, Word::from_word(text)),
        choices: || texts(Parity::ALL),
    },
    ZOOM = Definition {
        name: "zoom",
        kind: Kind::Word,
        help: "the charted part of the range, FROM:TO, or none",
        get: |experiment| or_none(experiment.view.zoom.map(|ends| joined(ends, ":"))),
        parse: |experiment, text| assign(&mut experiment.view.zoom, optional(text, |text| parts(text, count))),
    },
    READOUT = Definition {
        name: "readout",
        kind: Kind::Word,
        help: "the lower pane: budget, coefficients or audit",
        get: |experiment| experiment.view.readout.to_string(),
        parse: |experiment, text| assign(&mut experiment.view.readout, Word::from_word(text)),
        choices: || texts(Readout::ALL),
    },
    NODE = Definition {
        name: "node",
        kind: Kind::Word,
        help: "the tree's selected node, LAYER:UPS",
        get: |experiment| joined(experiment.view.node, ":"),
        parse: |experiment, text| assign(&mut experiment.view.node, parts(text, count)),
    },
    REVEAL = Definition {
        name: "reveal",
        kind: Kind::Numbers,
        help: "the earliest layer whose values the tree shows",
        get: |experiment| experiment.view.reveal.to_string(),
        parse: |experiment, text| assign(&mut experiment.view.reveal, count(text)),
    },
    MEASURE = Definition {
        name: "measure",
        kind: Kind::Word,
        help: "the distribution under p or p-hat",
        get: |experiment| experiment.view.measure.to_string(),
        parse: |experiment, text| assign(&mut experiment.view.measure, Word::from_word(text)),
        choices: || texts(Measure::ALL),
    },
    AXES = Definition {
        name: "axes",
        kind: Kind::Word,
        help: "the scatter's axes: linear or log",
        get: |experiment| experiment.view.axes.to_string(),
        parse: |experiment, text| assign(&mut experiment.view.axes, Word::from_word(text)),
        choices: || texts(Axes::ALL),
    },
    PAIR = Definition {
        name: "pair",
        kind: Kind::Word,
        help: "the scatter's two assets, A:B",
        get: |experiment| joined(experiment.view.pair.map(|at| at + 1), ":"),
        parse: |experiment, text| assign(&mut experiment.view.pair, parts(text, ordinal)),
    },
    MAGNIFY = Definition {
        name: "magnify",
        kind: Kind::Numbers,
        help: "the scatter's magnification, 1 to 64",
        get: |experiment| exact(experiment.view.magnify),
        parse: |experiment, text| assign(
            &mut experiment.view.magnify,
            number(text).and_then(|by| between(by, 1.0, 64.0))
        ),
    },
    PROBE = Definition {
        name: "probe",
        kind: Kind::Word,
        help: "the scatter's cursor, X:Y, each 0 to 1",
        get: |experiment| joined(experiment.view.probe.map(exact), ":"),
        parse: |experiment, text| assign(
            &mut experiment.view.probe,
            parts(text, |text| between(number(text)?, 0.0, 1.0))
        ),
    },
    SORT = Definition {
        name: "sort",
        kind: Kind::Word,
        help: "the league's order: error, order, pattern, arbitrage, variance, settles, within or model",
        get: |experiment| experiment.view.sort.to_string(),
        parse: |experiment, text| assign(&mut experiment.view.sort, Word::from_word(text)),
        choices: || texts(Column::ALL),
    },
    WITHIN = Definition {
        name: "within",
        kind: Kind::Numbers,
        help: "the error that the league and the cost chart count up to (default 0.01)",
        get: |experiment| exact(experiment.view.within),
        parse: |experiment, text| assign(
            &mut experiment.view.within,
            number(text).and_then(|error| between(error, 0.0, 1e12))
        ),
    },
    COMPARE_ALL = Definition {
        name: "compare-all",
        kind: Kind::Switch,
        help: "rank every scheme, not only the chosen ones",
        get: |experiment| experiment.view.compare_all.to_string(),
        parse: |experiment, text| assign(&mut experiment.view.compare_all, switch(text)),
    },
];

fn between<T: PartialOrd + std::fmt::Display>(value: T, low: T, high: T) -> Parsed<T> {
    if value >= low && value <= high {
        Ok(value)
    } else {
        Err(Refusal::new("is out of range", format!("use {low} to {high}")))
    }
}

fn hidden_pane(text: &str) -> Parsed<Pane> {
    let pane = Pane::from_word(text).ok().filter(|pane| *pane != Pane::Main);
    pane.ok_or(Refusal::new("is not a pane that can be hidden", "use parameters, nodes or readout"))
}

/// Parses the name of a parameter that has a row in the Parameters pane.
fn row(text: &str) -> Parsed<Parameter> {
    let has_row =
        |each: &Parameter| *each == Parameter::MODEL || each.relevance(&Experiment::default()) > Relevance::Never;
    Parameter::all()
        .find(|each| each.is_called(&canonical(text)))
        .filter(has_row)
        .ok_or(Refusal::new("is not a row of the Parameters pane", "name one, such as strike"))
}

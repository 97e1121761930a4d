//! The sweep, the tree, the terminal nodes and the league as tables.

use super::{League, Standing, Table};
use crate::engine::control::Control;
use crate::engine::error::{refuse, unless_refused};
use crate::engine::lattice::{diagram::Diagram, survival};
use crate::engine::multi::TerminalNode;
use crate::engine::valuation::{Quantity, ReferenceKind, check_size, limit};
use crate::engine::{Error, Problem, multi};
use crate::session::Experiment;
use crate::worker::{Answers, Point, Query};
use rayon::prelude::*;
use serde_json::{Value, json};
use std::sync::atomic::{AtomicUsize, Ordering};

const MOST_NODES: usize = 5_000_000;

pub fn sweep(experiment: &Experiment, control: &Control) -> Result<Table, Error> {
    let (problem, mut jobs) = (&experiment.problem()?, Vec::new());
    for model in experiment.chosen() {
        check_size(problem, &experiment.refined(model), experiment.steps.last(), &control.limits)?;
        jobs.extend(experiment.steps.counts_for(&model.scheme).into_iter().map(|steps| (model, steps)));
    }
    let (done, quiet) = (AtomicUsize::new(0), Control { progress: None, ..*control });
    let price = |(model, steps): &(_, usize)| {
        control.report(|| done.fetch_add(1, Ordering::Relaxed) as f64 / jobs.len() as f64)?;
        Point::new(problem, &experiment.refined(*model), Quantity::Price, *steps, &quiet)
    };
    let (limit, points): (_, Vec<_>) = rayon::join(
        || limit(problem, Quantity::Price, &quiet),
        || jobs.par_iter().with_max_len(16).map(price).collect(),
    );
    let limit = limit?;
    let rows = jobs.iter().zip(points).map(|((model, steps), point)| {
        let limit = limit.filter(|_| model.scheme.has_limit());
        match point {
            Ok(point) => {
                let predicted = limit.zip(point.expansion).map(|(limit, expansion)| limit.value + expansion.error(3));
                let note = limit
                    .filter(|limit| limit.kind == ReferenceKind::Estimate)
                    .map(|_| "the error is against an estimate");
                json!([
                    model.to_string(),
                    steps,
                    point.value,
                    limit.map(|limit| point.value - limit.value),
                    predicted,
                    note
                ])
            }
            Err(error) => json!([model.to_string(), steps, null, null, null, error.to_string()]),
        }
    });
    Ok(Table::new(&["model", "steps", "price", "error", "predicted", "note"], rows))
}

/// The selected scheme's terminal nodes at the cursor, and whether they are all of them.
pub fn nodes(experiment: &Experiment, control: &Control) -> Result<(Table, bool), Error> {
    let (problem, scheme, steps) = (&experiment.problem()?, experiment.selected().scheme, experiment.view.cursor);
    Query::check_spreads(problem, &scheme)?;
    let (mut rows, mut cells) = (Vec::new(), 0);
    let mut add = |node: TerminalNode| {
        cells += node.prices.len();
        if cells <= MOST_NODES {
            let values = node.prices.iter().chain([&node.probability, &node.payoff]).map(|value| json!(value));
            rows.push(values.chain(problem.is_watched().then(|| json!(node.alive))).collect::<Vec<Value>>());
        }
    };
    let complete = if problem.is_single() {
        let tree = Query::tree(problem, &scheme, steps)?;
        let moves = tree.up_moves(tree.steps, false);
        let survivors =
            problem.is_watched().then(|| unless_refused(survival::alive(&tree, moves, control))).transpose()?.flatten();
        let weights = moves.weights();
        for (node, probability) in weights.iter() {
            let alive = survivors.as_ref().map(|survivors| survivors.get(node));
            add(TerminalNode {
                prices: &[tree.node(tree.steps, node)],
                probability,
                payoff: tree.payoff(tree.steps, node),
                alive,
            });
        }
        weights.values.len() > tree.steps
    } else {
        multi::terminal_nodes(problem, &scheme, steps, control, &mut add)?
    };
    if cells > MOST_NODES {
        refuse!("steps", "steps {steps} gives more than {MOST_NODES} node prices to list; use fewer steps");
    }
    let columns =
        (1..=experiment.assets()).map(|asset| format!("s{asset}")).chain(["probability".into(), "payoff".into()]);
    Ok((Table { columns: columns.chain(problem.is_watched().then(|| "alive".into())).collect(), rows }, complete))
}

pub fn tree(diagram: &Diagram) -> Table {
    let (tree, values) = (&diagram.tree, &diagram.values);
    let row = |(layer, node): (usize, usize)| {
        let (probability, fate) = (diagram.probability(layer, node), diagram.fate(layer, node).to_string());
        json!([layer, node, tree.time(layer), tree.asset(layer, node), values[layer][node], probability, fate])
    };
    Table::new(&["layer", "ups", "time", "asset", "option", "probability", "fate"], diagram.nodes().map(row))
}

/// Answers queries over the experiment's range, unless that is past the limits.
pub fn answers(
    experiment: &Experiment,
    problem: &Problem,
    queries: Vec<Query>,
    control: &Control,
) -> Result<Answers, Error> {
    experiment
        .methods()
        .iter()
        .try_for_each(|method| check_size(problem, method, experiment.steps.last(), &control.limits))?;
    Ok(Answers::computed(queries, control))
}

pub fn league(league: League) -> Table {
    let cells = |row: &Standing| {
        [
            ("model", json!(row.method.to_string())),
            ("steps", json!(row.steps)),
            ("error", json!(row.error)),
            ("order", json!(row.order.map(|order| order.value))),
            ("order_margin", json!(row.order.map(|order| order.margin))),
            ("pattern", json!(row.pattern.map(|pattern| pattern.to_string()))),
            ("arbitrage_free", json!(row.arbitrage_free)),
            ("variance_kept", json!(row.variance_kept)),
            ("settling_step", json!(row.settling_step)),
            ("steps_within", json!(row.steps_within)),
            ("note", json!(row.refusal)),
        ]
    };
    let columns = league.rows.iter().take(1).flat_map(cells).map(|(name, _)| name.into()).collect();
    Table { columns, rows: league.rows.iter().map(|row| cells(row).map(|(_, cell)| cell).into()).collect() }
}

//! The sweep, the tree, the terminal nodes and the league as tables.

use super::{League, Standing, Table};
use rayon::prelude::*;
use serde_json::{Value, json};
use std::sync::atomic::{AtomicUsize, Ordering};
use treelab_engine::control::Control;
use treelab_engine::error::{refuse, unless_refused};
use treelab_engine::lattice::{diagram::Diagram, survival};
use treelab_engine::multi::TerminalNode;
use treelab_engine::text::significant;
use treelab_engine::valuation::{Quantity, Reference, ReferenceKind, check_size, limit};
use treelab_engine::{Error, Problem, multi};
use treelab_session::parameters::Parameter;
use treelab_session::{Experiment, TermRange};
use treelab_worker::{Answers, Point, Query, problem_at};
use treelab_worker::{check_spreads, shown_tree};

const MOST_NODES: usize = 5_000_000;

/// A row for each model and step count or, with a term on the axis, for each model and value of it.
pub fn sweep(experiment: &Experiment, control: &Control) -> Result<Table, Error> {
    let (problem, over, mut jobs) = (experiment.problem()?, experiment.view.over, Vec::new());
    let problems = match &over {
        Some(over) => varied(experiment, over)?,
        None => vec![Ok(problem.clone())],
    };
    for model in experiment.chosen() {
        let counts = if over.is_some() {
            vec![model.scheme.steps_used(experiment.view.cursor)]
        } else {
            experiment.steps.counts_for(&model.scheme)
        };
        check_size(&problem, &experiment.refined(model), largest_count(experiment), &control.limits)?;
        jobs.extend(counts.into_iter().flat_map(|steps| (0..problems.len()).map(move |index| (model, steps, index))));
    }
    let (done, quiet) = (AtomicUsize::new(0), Control { progress: None, ..*control });
    let price = |(model, steps, index): &(_, usize, usize)| {
        control.report(|| done.fetch_add(1, Ordering::Relaxed) as f64 / jobs.len() as f64)?;
        let is_own = experiment.terms.is_per_period() && over.is_none();
        let problem = if is_own { experiment.terms.problem(*steps) } else { problems[*index].clone() };
        Point::new(&problem?, &experiment.refined(*model), Quantity::Price, *steps, &quiet)
    };
    let limit = |problem: &Result<Problem, Error>| {
        problem.as_ref().map_or(Ok(None), |problem| limit(problem, Quantity::Price, &quiet))
    };
    let (limits, points): (Vec<_>, Vec<_>) = rayon::join(
        || problems.par_iter().map(limit).collect(),
        || jobs.par_iter().with_max_len(16).map(price).collect(),
    );
    let limits: Vec<_> = limits
        .into_iter()
        .map(|limit| if over.is_some() { Ok(unless_refused(limit)?.flatten()) } else { limit })
        .collect::<Result<_, Error>>()?;
    let rows = jobs.par_iter().zip(points).map(|((model, steps, index), point)| {
        let limit = limits[*index].filter(|_| model.scheme.has_limit());
        let cells = match point {
            Ok(point) => {
                let predicted = limit.zip(point.expansion).map(|(limit, expansion)| limit.value + expansion.error(3));
                let note =
                    limit.filter(|limit| limit.kind == ReferenceKind::Estimate).map(|limit| against_estimate(&limit));
                [json!(point.value), json!(limit.map(|limit| point.value - limit.value)), json!(predicted), json!(note)]
            }
            Err(error) => [Value::Null, Value::Null, Value::Null, json!(error.to_string())],
        };
        [json!(model.to_string()), json!(steps)]
            .into_iter()
            .chain(cells)
            .chain(over.map(|over| json!(over.value(*index))))
            .collect()
    });
    let columns = ["model", "steps", "price", "error", "predicted", "note"].map(String::from).into_iter();
    Ok(Table { columns: columns.chain(over.map(|over| over.term.to_string())).collect(), rows: rows.collect() })
}

fn against_estimate(limit: &Reference) -> String {
    format!("the error is against an estimate, uncertain by {}", significant(limit.uncertainty, 2))
}

fn largest_count(experiment: &Experiment) -> usize {
    if experiment.view.over.is_some() { experiment.view.cursor } else { experiment.steps.last() }
}

/// The problem at each value. One that is invalid is a row with a note, unless they all are.
fn varied(experiment: &Experiment, over: &TermRange) -> Result<Vec<Result<Problem, Error>>, Error> {
    let problems: Vec<_> =
        (0..over.len()).map(|index| problem_at(&experiment.terms, over, index, experiment.view.cursor)).collect();
    if problems.iter().all(Result::is_err) { problems[0].clone().map(|_| Vec::new()) } else { Ok(problems) }
}

/// The selected scheme's terminal nodes at the cursor, and whether they are all of them.
pub fn nodes(experiment: &Experiment, control: &Control) -> Result<(Table, bool), Error> {
    let (problem, scheme, steps) = (&experiment.problem()?, experiment.selected().scheme, experiment.view.cursor);
    check_spreads(problem, &scheme)?;
    let (mut rows, mut cells) = (Vec::new(), 0);
    let mut add = |node: TerminalNode| {
        cells += node.prices.len();
        if cells <= MOST_NODES {
            let values = node.prices.iter().chain([&node.probability, &node.payoff]).map(|value| json!(value));
            rows.push(values.chain(problem.has_barriers().then(|| json!(node.alive))).collect::<Vec<Value>>());
        }
    };
    let complete = if problem.is_single_asset() {
        let tree = shown_tree(problem, &scheme, steps)?;
        tree.check_recombines()?;
        tree.check_payoff()?;
        let survivors = problem
            .has_barriers()
            .then(|| unless_refused(survival::alive(&tree, tree.step, control)))
            .transpose()?
            .flatten();
        let weights = tree.step.walk(tree.steps).weights();
        for (node, probability) in weights.iter() {
            let alive = survivors.as_ref().map(|survivors| survivors.get(node));
            add(TerminalNode {
                prices: &[tree.node(tree.steps, node)],
                probability,
                // What is not a number is written as an empty cell.
                payoff: if problem.has_path_payoff() { f64::NAN } else { tree.payoff(tree.steps, node) },
                alive,
            });
        }
        weights.values.len() > tree.top_node(tree.steps)
    } else {
        multi::terminal_nodes(problem, &scheme, steps, control, &mut add)?
    };
    if cells > MOST_NODES {
        refuse!(
            Parameter::STEPS.name,
            "steps {steps} gives more than {MOST_NODES} node prices to list; use fewer steps"
        );
    }
    let columns =
        (1..=experiment.assets()).map(|asset| format!("s{asset}")).chain(["probability".into(), "payoff".into()]);
    Ok((Table { columns: columns.chain(problem.has_barriers().then(|| "alive".into())).collect(), rows }, complete))
}

/// Every node of the selected scheme's tree at the cursor.
pub fn tree(experiment: &Experiment, control: &Control) -> Result<Table, Error> {
    let tree = shown_tree(&experiment.problem()?, &experiment.selected().scheme, experiment.view.cursor)?;
    Ok(every_node(&Diagram::new(tree, control)?))
}

fn every_node(diagram: &Diagram) -> Table {
    let (tree, values) = (&diagram.tree, &diagram.values);
    let row = |(layer, node): (usize, usize)| {
        let (probability, status) = (diagram.probability(layer, node), diagram.status(layer, node).to_string());
        json!([layer, node, tree.time(layer), tree.asset(layer, node), values[layer][node], probability, status])
    };
    let columns = ["layer", "ups", "time", "asset", "option", "probability", "fate"];
    if !tree.problem.has_path_payoff() {
        return Table::new(&columns, diagram.nodes().map(row));
    }
    let statistics = tree.problem.statistics();
    let state_rows = |(layer, node): (usize, usize)| {
        diagram.states(layer, node).iter().map(move |state| {
            let (time, asset) = (tree.time(layer), tree.asset(layer, node));
            let own =
                [json!(layer), json!(node), json!(time), json!(asset), json!(state.value), json!(state.probability)];
            let figures = statistics.iter().map(|statistic| json!(state.history.get(*statistic)));
            own.into_iter().chain([json!(state.status.to_string())]).chain(figures).collect()
        })
    };
    let columns = columns.into_iter().chain(statistics.iter().map(|statistic| statistic.noun()));
    Table { columns: columns.map(String::from).collect(), rows: diagram.nodes().flat_map(state_rows).collect() }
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
        .try_for_each(|method| check_size(problem, method, largest_count(experiment), &control.limits))?;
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
            ("note", json!(row.refusal.clone().or(league.estimate.as_ref().map(against_estimate)))),
            ("work_within", json!(row.work_within.map(|work| work as u64))),
        ]
    };
    let columns = league.rows.iter().take(1).flat_map(cells).map(|(name, _)| name.into()).collect();
    Table { columns, rows: league.rows.iter().map(|row| cells(row).map(|(_, cell)| cell).into()).collect() }
}

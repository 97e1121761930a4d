//! The engine's sweeps and nodes for an experiment, as tables.

use super::{Ranking, Table};
use rayon::prelude::*;
use serde_json::Value;
use treelab_engine::control::Control;
use treelab_engine::lattice::DiscretizedOption;
use treelab_engine::results::sweep::{self, Job};
use treelab_engine::valuation::check_size;
use treelab_engine::{Error, Method, Problem, Scheme, SweepRow, TerminalNode};
use treelab_session::{Experiment, TermRange};
use treelab_worker::{Answers, Query, problem_at};

/// The table that is written when a view is exported as CSV, JSON or LaTeX.
#[derive(Debug, Clone, Copy)]
pub struct ExportTable {
    /// What messages call the export, as in "exported the sweep".
    pub subject: &'static str,
    pub build: fn(&Experiment, &Control) -> Result<Table, Error>,
}

impl ExportTable {
    pub const SWEEP: Self = Self { subject: "sweep", build: sweep };
    pub const TREE: Self = Self { subject: "tree", build: tree };
    pub const NODES: Self = Self { subject: "nodes", build: |experiment, control| Ok(nodes(experiment, control)?.0) };
    pub const LEAGUE: Self = Self { subject: "league", build: league };
}

/// Returns a row for each method, sorted by the view's column.
fn league(experiment: &Experiment, control: &Control) -> Result<Table, Error> {
    let problem = &experiment.problem()?;
    let answers = answers(experiment, problem, Ranking::queries(experiment, problem), control)?;
    Ok(Table::of(&Ranking::new(experiment, problem, &answers).rows))
}

/// Returns a row for each model and step count or, with a term on the axis, for each model and value of it.
pub fn sweep(experiment: &Experiment, control: &Control) -> Result<Table, Error> {
    let problem = experiment.problem()?;
    let over = experiment.view.over;
    let mut problems = match &over {
        Some(over) => varied(experiment, over)?,
        None => vec![Ok(problem.clone())],
    };
    let mut jobs = Vec::new();
    // The table names each model as it was chosen, without the refinements that apply to all of them.
    let mut models = Vec::new();
    for model in experiment.chosen() {
        let method = experiment.refined(model);
        check_size(&problem, &method, largest_count(experiment), &control.limits)?;
        if over.is_some() {
            for (index, own) in problems.iter().enumerate() {
                // With no model given, each value has the default that `price` would give it.
                let default = own.as_ref().ok().filter(|_| experiment.models.is_empty()).map(Scheme::default_for);
                let model = default.map_or(model, Method::from);
                jobs.push(Job { problem: index, method: experiment.refined(model), steps: experiment.view.cursor });
                models.push(model);
            }
        } else if experiment.terms.is_per_period() {
            for steps in experiment.steps.counts_for(&model.scheme) {
                jobs.push(Job { problem: problems.len(), method, steps });
                problems.push(experiment.terms.problem(steps));
            }
        } else {
            jobs.extend(experiment.steps.counts_for(&model.scheme).into_iter().map(|steps| Job {
                problem: 0,
                method,
                steps,
            }));
        }
        models.resize(jobs.len(), model);
    }
    // Serializing each row by name would take as long as pricing a small tree.
    let cells = |(index, row): (usize, SweepRow)| {
        let SweepRow { steps, price, error, predicted, note, .. } = row;
        let mut cells: Vec<Value> = vec![
            models[index].to_string().into(),
            steps.into(),
            price.into(),
            error.into(),
            predicted.into(),
            note.into(),
        ];
        cells.extend(over.map(|over| over.value(jobs[index].problem).into()));
        cells
    };
    let rows = sweep::run(&problems, &jobs, control)?.into_par_iter().enumerate().map(cells).collect();
    let columns = ["model", "steps", "price", "error", "predicted", "note"].map(String::from).into_iter();
    Ok(Table { columns: columns.chain(over.map(|over| over.term.to_string())).collect(), rows })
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
    let problem = experiment.problem()?;
    let terminal = experiment.pricer(control).terminal_nodes(&problem)?;
    let cells = |TerminalNode { prices, probability, payoff, alive, .. }| {
        let cells = prices.into_iter().map(Value::from).chain([probability.into(), payoff.into()]);
        cells.chain(problem.has_barriers().then(|| alive.into())).collect()
    };
    let columns =
        (1..=experiment.assets()).map(|asset| format!("s{asset}")).chain(["probability".into(), "payoff".into()]);
    let columns = columns.chain(problem.has_barriers().then(|| "alive".into())).collect();
    Ok((Table { columns, rows: terminal.nodes.into_iter().map(cells).collect() }, terminal.is_complete))
}

/// Every node of the selected scheme's tree at the cursor.
pub fn tree(experiment: &Experiment, control: &Control) -> Result<Table, Error> {
    let problem = experiment.problem()?;
    // A refusal then speaks of the lab's views, and not of the library's functions.
    DiscretizedOption::for_view(&problem, &experiment.selected().scheme, experiment.view.cursor)?;
    Ok(Table::of(&experiment.pricer(control).tree(&problem)?))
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

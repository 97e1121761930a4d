//! `price`, `explain` and `implied-vol`.

use super::flags::Takes;
use super::outcome::{Outcome, warn};
use super::progress::with_bar;
use super::{flags, output};
use clap::ArgMatches;
use serde_json::{Map, Value, json};
use treelab_engine::analysis::audit::Audit;
use treelab_engine::analysis::budget::{Budget, Cause, Effort, advice};
use treelab_engine::analysis::expansion::{self, Expansion};
use treelab_engine::analysis::rows::suited_steps;
use treelab_engine::contract::formula::Profile;
use treelab_engine::control::Control;
use treelab_engine::error::unless_refused;
use treelab_engine::lattice::Tree;
use treelab_engine::reference::ReferenceMethod;
use treelab_engine::text::{Word, significant};
use treelab_engine::valuation::{self, Method, Quantity, Reference, ReferenceKind, implied, refine::ToleranceSolver};
use treelab_engine::{Barrier, Error, Problem, multi};
use treelab_session::Experiment;
use treelab_session::parameters::Parameter;
use treelab_worker::shown_tree;

pub fn run(matches: &ArgMatches) -> Outcome {
    print(matches, Asked::default())
}

pub fn explain(matches: &ArgMatches) -> Outcome {
    print(matches, Asked { explain: true, ..Asked::default() })
}

fn print(matches: &ArgMatches, asked: Asked) -> Outcome {
    let (experiment, problem) = flags::experiment(matches, Takes::One)?;
    let asked =
        Asked { greeks: flags::is_set(matches, "greeks"), tolerance: flags::number(matches, "tolerance")?, ..asked };
    let record = with_bar(flags::limits(matches)?, |control| record(&experiment, &problem, asked, control));
    warn_unless_shown(matches, &problem, record.is_ok());
    let record = record?;
    flags::save(matches, &experiment.into())?;
    output::record(matches, &record)
}

/// A slip in the terms must reach whoever pipes the result away, and may be the cause of a refusal.
fn warn_unless_shown(matches: &ArgMatches, problem: &Problem, succeeded: bool) {
    if !(succeeded && output::format(matches) == "table") {
        problem.notes().iter().for_each(|note| warn(note));
    }
}

#[derive(Clone, Copy, Default)]
pub struct Asked {
    pub greeks: bool,
    pub tolerance: Option<f64>,
    pub explain: bool,
}

pub fn record(experiment: &Experiment, problem: &Problem, asked: Asked, control: &Control) -> Result<Value, Error> {
    let mut notes = problem.notes().to_vec();
    let given = (!experiment.models.is_empty()).then(|| experiment.selected());
    let aim = asked
        .tolerance
        .map(|tolerance| ToleranceSolver::new(problem, given, tolerance, &control.limits))
        .transpose()?;
    let find_limit = || valuation::limit(problem, Quantity::Price, control);
    let truth = aim.as_ref().map(|_| find_limit()).transpose()?;
    let (method, steps, price, estimated_error) = match &aim {
        Some(aim) => {
            let (method, rung) = aim.reach(truth.flatten().and_then(Reference::exact), control)?;
            notes.push(format!("refined by {method} to an estimated error of {}", significant(rung.uncertainty, 2)));
            (method, rung.steps, rung.value, Some(rung.uncertainty))
        }
        None => {
            let (method, steps) = (experiment.selected(), experiment.view.cursor);
            let (price, used) = (valuation::price(problem, &method, steps, control)?, method.scheme.steps_used(steps));
            notes.extend(method.scheme.raised_note(steps));
            notes.extend(valuation::notes(problem, &method));
            (method, used, price, None)
        }
    };
    let limit = if method.scheme.has_limit() { truth.map_or_else(find_limit, Ok)? } else { None };
    let estimate = limit.filter(|limit| limit.kind == ReferenceKind::Estimate);
    notes.extend(
        estimate
            .map(|limit| format!("the reference is an estimate, uncertain by {}", significant(limit.uncertainty, 2))),
    );
    let priced = aim.as_ref().map_or(problem, |aim| &aim.problem);
    let greeks = if asked.greeks {
        greeks(priced, &method, steps, &mut notes, control)?
    } else {
        Quantity::ALL[1..].iter().map(|greek| (greek.to_string(), Value::Null)).collect()
    };
    let tree = shown_tree(problem, &method.scheme, steps).ok();
    let effective =
        |barrier: &Barrier| Tree::of_asset(problem, &method.scheme, steps, barrier.asset)?.effective_barrier(barrier);
    let effective = problem.barriers().iter().filter(|_| tree.is_some() || !problem.is_single_asset()).map(effective);
    let factors = if problem.is_single_asset() || problem.is_deterministic() {
        None
    } else {
        multi::Readout::new(problem, &method.scheme, steps).ok()
    };
    let error = limit.map(|limit| price - limit.value);
    let mut record = json!({
        "model": if asked.tolerance.is_some() { method.scheme.to_string() } else { experiment.chosen()[experiment.selected_index()].to_string() },
        "method": method.to_string(),
        "steps": steps,
        "price": price,
        "reference": limit.map(|limit| limit.value),
        "reference_kind": limit.map(|limit| limit.kind.word()),
        "reference_uncertainty": limit.filter(|limit| limit.kind != ReferenceKind::ClosedForm).map(|limit| limit.uncertainty),
        "error": error,
        "estimated_error": estimated_error,
        "up": tree.as_ref().map(|tree| tree.step.ln_up.exp()),
        "down": tree.as_ref().map(|tree| tree.step.ln_down.exp()),
        "probability": tree.as_ref().map(|tree| tree.step.p),
        "barriers": problem.barriers().iter().map(|barrier| barrier.level).collect::<Value>(),
        "effective_barriers": effective.collect::<Value>(),
        "eigenvalues": factors.as_ref().map(|factors| &factors.eigenvalues),
        "variance_kept": factors.as_ref().map(|factors| factors.variance_kept),
        "greeks": greeks,
    });
    if asked.explain {
        let expansion = Expansion::new(problem, &method, steps);
        let terms = |values: Option<[f64; 3]>| {
            let [half, one, three_halves] = [0, 1, 2].map(|at| values.map(|values| values[at]));
            json!({"half": half, "one": one, "three_halves": three_halves})
        };
        let unpredicted = |error: f64| [Some(error * (steps as f64).sqrt()), Some(error * steps as f64), None];
        record["delta_n"] = json!(tree.as_ref().filter(|_| !problem.has_path_payoff()).map(Tree::delta_n));
        record["predicted"] = json!(limit.zip(expansion).map(|(limit, expansion)| limit.value + expansion.error(3)));
        record["coefficients"] = terms(expansion.map(|expansion| expansion.coefficients()));
        record["measured"] = terms(expansion.zip(error).map(|(expansion, error)| expansion.measured(error)));
        if let (None, Some([half, one, _])) = (expansion, error.map(unpredicted)) {
            (record["measured"]["half"], record["measured"]["one"]) = (json!(half), json!(one));
        }
        record["theoretical_order"] = json!(method.theoretical_order(problem));
        record["audit"] = factors.map_or_else(|| audit(problem, &method, steps), |factors| factor_audit(&factors));
    }
    let mut budget = None;
    if asked.explain {
        budget = unless_refused(Budget::new(problem, &method, steps, Effort::Full, control))?.flatten();
        notes.extend(
            expansion::caveat(problem, &method)
                .map(|why| if budget.is_some() { format!("coefficients: {why}; see the budget") } else { why.into() }),
        );
        notes.extend(budget.and_then(|budget| budget.caveat()).map(|caveat| format!("budget: {caveat}")));
    }
    // What follows is newer than the notes, and new columns go last.
    record["notes"] = json!(notes);
    record["suited_steps"] =
        json!(suited_steps(problem, &method.scheme, 4 * steps.max(500)).map(|counts| nearest(counts, steps)));
    record["reference_method"] = json!(limit.map(|limit| limit.route.word()));
    if asked.explain {
        let part = |cause: Cause| json!(budget.and_then(|budget| budget.part(cause)));
        let mut fields: Map<_, _> = Cause::ALL
            .iter()
            .filter(|cause| **cause != Cause::Extreme)
            .map(|cause| (cause.to_string(), part(*cause)))
            .collect();
        let sum = budget.map(|budget| budget.sum());
        fields.insert("predicted".into(), json!(limit.zip(sum).map(|(limit, sum)| limit.value + sum)));
        fields.insert("rest".into(), json!(error.map(|error| error - sum.unwrap_or(0.0))));
        fields.insert("advice".into(), json!(budget.map(|budget| advice(&budget, problem, &method, steps, error))));
        fields.insert(Cause::Extreme.to_string(), part(Cause::Extreme));
        record["budget"] = fields.into();
    }
    let trinomial = tree.map(|tree| tree.step).filter(|step| step.middle.is_some());
    record["middle"] = json!(trinomial.map(|step| step.ln_centre().exp()));
    record["middle_probability"] = json!(trinomial.and_then(|step| step.middle));
    record["down_probability"] = json!(trinomial.map(|step| step.q));
    for (name, jumps) in [("kinks", false), ("jumps", true)] {
        let own = |profile: &Profile| {
            profile.kinks.iter().filter(|kink| kink.jumps == jumps).map(|kink| kink.price).collect::<Value>()
        };
        record[name] = json!(problem.profile().map(own));
    }
    Ok(record)
}

/// The twelve counts nearest to `steps`, in rising order.
fn nearest(mut counts: Vec<usize>, steps: usize) -> Vec<usize> {
    counts.sort_by_key(|count| count.abs_diff(steps));
    counts.truncate(12);
    counts.sort_unstable();
    counts
}

pub fn greeks(
    problem: &Problem,
    method: &Method,
    steps: usize,
    notes: &mut Vec<String>,
    control: &Control,
) -> Result<Map<String, Value>, Error> {
    let mut greeks = Map::new();
    for greek in &Quantity::ALL[1..] {
        let value = valuation::measure(problem, method, *greek, steps, control);
        if let Err(why) = &value
            && !notes.contains(&why.to_string())
        {
            notes.push(why.to_string());
        }
        greeks.insert(greek.to_string(), json!(unless_refused(value)?));
    }
    // A bump can move a node across the strike or a barrier, so there each Greek is held against the true one.
    let mut is_unchecked = false;
    let has_jump = problem.has_jump() || !problem.barriers().is_empty();
    for greek in [Quantity::Vega, Quantity::Rho].into_iter().filter(|_| has_jump) {
        let Some(value) = greeks[greek.word()].as_f64() else { continue };
        let truth = if method.scheme.has_limit() { valuation::limit(problem, greek, control)? } else { None };
        match truth.filter(|truth| truth.kind != ReferenceKind::Estimate) {
            Some(truth)
                if (value - truth.value).abs()
                    > 0.02 * truth.value.abs() + truth.uncertainty + 1e-9 * problem.scale() =>
            {
                notes.push(format!("this tree's {greek} is far off: the true one is {}", significant(truth.value, 4)));
            }
            Some(_) => {}
            None => is_unchecked = true,
        }
    }
    if is_unchecked {
        notes.push(
            "this tree's price jumps as nodes cross the strike or barrier, so its vega and rho can be far off; compare them at other step counts".into(),
        );
    }
    Ok(greeks)
}

fn audit(problem: &Problem, method: &Method, steps: usize) -> Value {
    let Some(audit) = Audit::new(problem, &method.scheme, steps) else { return Value::Null };
    let moment = |at: usize| json!({"error": audit.moments[at], "order": audit.moment_orders[at]});
    let drift = method.scheme.optimal_drift(problem);
    json!({
        "share_probability": audit.share_probability,
        "arbitrage_gap": audit.arbitrage_gap,
        "arbitrage_free": audit.is_arbitrage_free(),
        "log_variance": {"tree": audit.log_variance.0, "model": audit.log_variance.1},
        "raw_variance": {"tree": audit.raw_variance.0, "model": audit.raw_variance.1},
        "anomalies": audit.anomalies,
        "second_moment": moment(0),
        "third_moment": moment(1),
        "pseudo_moment": moment(2),
        "order_bound": audit.order_bound(),
        "optimal_drift": drift.map(|drift| drift.base),
        "drift_cancels": drift.map(|drift| drift.cancels),
    })
}

fn factor_audit(factors: &multi::Readout) -> Value {
    json!({
        "branches": factors.branches.iter().map(|(signs, probability)| (signs.clone(), json!(probability))).collect::<Map<_, _>>(),
        "loadings": factors.loadings,
        "tree_covariance": factors.tree_covariance,
        "true_covariance": factors.true_covariance,
    })
}

/// The vols of the experiment's tree or, where none is named and trees are jagged, those of the true price with its method.
pub fn solved_vol(
    experiment: &Experiment,
    problem: &Problem,
    has_steps: bool,
    target: f64,
    control: &Control,
) -> Result<(implied::Implied, Option<ReferenceMethod>), Error> {
    let method = experiment.selected();
    let names_a_tree = has_steps || !experiment.models.is_empty() || !method.is_plain();
    match if names_a_tree { None } else { implied::true_implied_vol(problem, target, control)? } {
        Some((found, route)) => Ok((found, Some(route))),
        None => {
            implied::implied_vol(problem, &method, experiment.view.cursor, target, control).map(|found| (found, None))
        }
    }
}

pub fn implied_vol(matches: &ArgMatches) -> Outcome {
    let (mut experiment, problem) = flags::experiment(matches, Takes::One)?;
    let (method, steps, target) =
        (experiment.selected(), experiment.view.cursor, flags::number(matches, "price")?.unwrap_or_default());
    let has_steps =
        [Parameter::STEPS.name, Parameter::CURSOR.name, "session"].iter().any(|name| flags::is_set(matches, name));
    let found =
        with_bar(flags::limits(matches)?, |control| solved_vol(&experiment, &problem, has_steps, target, control));
    warn_unless_shown(matches, &problem, found.is_ok());
    let (found, route) = found?;
    experiment.terms.vol = vec![found.vols[0]];
    flags::save(matches, &experiment.into())?;
    let on_method = match route {
        Some(_) => vec![
            "this inverts the true price, and steps plays no part; give --steps or --model to invert a tree".into(),
        ],
        None => valuation::notes(&problem, &method),
    };
    let mut notes = [problem.notes(), &found.remarks(), &on_method].concat();
    notes.extend(
        flags::is_set(matches, Parameter::VOL.name)
            .then(|| "the given vol is ignored: it is what this solves for".into()),
    );
    let vols = Some(&found.vols).filter(|vols| vols.len() > 1 || output::format(matches) != "table");
    let steps = method.scheme.steps_used(steps);
    output::record(
        matches,
        &json!({"vol": found.vols[0], "vols": vols, "steps": steps, "notes": notes, "method": route.map_or(method.to_string(), |route| route.to_string())}),
    )
}

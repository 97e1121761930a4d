//! Methods ranked by how well they converge.

use super::CurveSpec;
use treelab_engine::valuation::{Method, Quantity, ReferenceKind};
use treelab_engine::{Comparison, Problem, Scheme, VarianceKept};
use treelab_session::{Column, Experiment};
use treelab_worker::{Answers, Query, computations};

pub struct Ranking {
    /// A field that is still being computed is `None`.
    pub rows: Vec<Comparison>,
    /// The methods that have no price at the cursor. Their rows' notes say why.
    pub refused: Vec<Method>,
    pub is_against_estimate: bool,
}

fn methods_to_rank(experiment: &Experiment) -> Vec<Method> {
    let mut methods = experiment.methods();
    if experiment.view.compare_all {
        let all = Scheme::all_for(experiment.assets()).into_iter().map(|scheme| experiment.refined(scheme.into()));
        let others: Vec<Method> = all.filter(|method| !methods.contains(method)).collect();
        methods.extend(others);
    }
    methods
}

impl Ranking {
    pub fn queries(experiment: &Experiment, problem: &Problem) -> Vec<Query> {
        let cursor = experiment.view.cursor;
        let each = methods_to_rank(experiment).into_iter().flat_map(|method| {
            let spec = CurveSpec::along_steps(experiment, problem, method, Quantity::Price);
            let at_cursor = [
                Query::new(problem, computations::Point { method, quantity: Quantity::Price, steps: cursor }),
                Query::new(problem, computations::Audit { scheme: method.scheme, steps: cursor }),
            ];
            at_cursor.into_iter().chain([spec.values(), spec.sequence()])
        });
        let shared = [
            Query::new(problem, computations::Limit { quantity: Quantity::Price }),
            Query::new(problem, computations::Settling { methods: methods_to_rank(experiment) }),
        ];
        shared.into_iter().chain(each).collect()
    }

    /// Sorts the methods by the view's column, best first.
    pub fn new(experiment: &Experiment, problem: &Problem, answers: &Answers) -> Self {
        let view = &experiment.view;
        let settling =
            answers.get(problem, computations::Settling { methods: methods_to_rank(experiment) }).and_then(Result::ok);
        let mut rows = Vec::new();
        let mut refused = Vec::new();
        for (place, method) in methods_to_rank(experiment).into_iter().enumerate() {
            let curve = CurveSpec::along_steps(experiment, problem, method, Quantity::Price).curve(answers);
            let point =
                answers.get(problem, computations::Point { method, quantity: Quantity::Price, steps: view.cursor });
            refused.extend(matches!(point, Some(Err(_))).then_some(method));
            let price = point.map(|point| point.map(|point| point.value).map_err(Clone::clone));
            let audit = answers.audit(problem, method.scheme, view.cursor);
            let settling_step = settling.and_then(|steps| steps[place]);
            rows.push(curve.convergence().comparison(view.cursor, price, audit, settling_step, view.within));
        }
        let rank = |row: &Comparison| {
            let rank = match view.sort {
                Column::Error => row.error.map(f64::abs),
                Column::Order => row.order.map(|order| -order),
                Column::Pattern => row.pattern.map(|pattern| f64::from(pattern as u8)),
                Column::Arbitrage => row.arbitrage_free.map(|free| f64::from(!free)),
                Column::Variance => row.variance_kept.map(|kept| f64::from(kept == VarianceKept::Neither)),
                Column::Settles => row.settling_step.map(|steps| steps as f64),
                Column::Within => row.steps_within.map(|steps| steps as f64),
                Column::Model => None,
            };
            rank.unwrap_or(f64::INFINITY)
        };
        rows.sort_by(|a, b| rank(a).total_cmp(&rank(b)).then_with(|| a.model.to_string().cmp(&b.model.to_string())));
        let reference = answers.limit(problem, Quantity::Price);
        Self { rows, refused, is_against_estimate: reference.is_some_and(|own| own.kind == ReferenceKind::Estimate) }
    }
}

//! The league table of schemes.

use super::Course;
use treelab_engine::analysis::{order::Order, pattern::Pattern};
use treelab_engine::valuation::{Method, Quantity, Reference, ReferenceKind};
use treelab_engine::{Problem, Scheme};
use treelab_session::{Column, Experiment};
use treelab_worker::{Answers, Query, ask};

/// What is unknown, or still being computed, is `None`.
#[derive(Debug, Clone)]
pub struct Standing {
    pub method: Method,
    /// The count used at the cursor, and the error there.
    pub steps: usize,
    pub error: Option<f64>,
    pub order: Option<Order>,
    pub pattern: Option<Pattern>,
    pub arbitrage_free: Option<bool>,
    pub variance_kept: Option<&'static str>,
    pub settling_step: Option<usize>,
    /// The count from which the error stays within the view's tolerance, to the end of the range.
    pub steps_within: Option<usize>,
    /// The work of that tree.
    pub work_within: Option<f64>,
    /// Why there is no price at the cursor.
    pub refusal: Option<String>,
}

pub struct League {
    pub rows: Vec<Standing>,
    /// The reference, if it is only an estimate.
    pub estimate: Option<Reference>,
}

fn entrants(experiment: &Experiment) -> Vec<Method> {
    let mut methods = experiment.methods();
    if experiment.view.compare_all {
        let all = Scheme::all_for(experiment.assets()).into_iter().map(|scheme| experiment.refined(scheme.into()));
        let others: Vec<Method> = all.filter(|method| !methods.contains(method)).collect();
        methods.extend(others);
    }
    methods
}

impl League {
    pub fn queries(experiment: &Experiment, problem: &Problem) -> Vec<Query> {
        let cursor = experiment.view.cursor;
        let each = entrants(experiment).into_iter().flat_map(|method| {
            let course = Course::along_steps(experiment, problem, method, Quantity::Price);
            let at_cursor = [
                Query::new(problem, ask::Point { method, quantity: Quantity::Price, steps: cursor }),
                Query::new(problem, ask::Audit { scheme: method.scheme, steps: cursor }),
            ];
            at_cursor.into_iter().chain([course.values(), course.ladder()])
        });
        let shared = [
            Query::new(problem, ask::Limit { quantity: Quantity::Price }),
            Query::new(problem, ask::Settling { methods: entrants(experiment) }),
        ];
        shared.into_iter().chain(each).collect()
    }

    /// Sorted by the view's column, best first.
    pub fn new(experiment: &Experiment, problem: &Problem, answers: &Answers) -> Self {
        let view = &experiment.view;
        let settling = answers.get(problem, ask::Settling { methods: entrants(experiment) }).and_then(Result::ok);
        let standing = |(place, method): (usize, Method)| {
            let curve = Course::along_steps(experiment, problem, method, Quantity::Price).curve(answers);
            let point = answers.get(problem, ask::Point { method, quantity: Quantity::Price, steps: view.cursor });
            let audit = answers.audit(problem, method.scheme, view.cursor);
            let enough = curve.first_within(view.within);
            let (order, pattern) = curve.behaviour();
            Standing {
                method,
                steps: method.scheme.steps_used(view.cursor),
                error: if let Some(Ok(point)) = point {
                    curve.limit().map(|limit| point.value - limit.value)
                } else {
                    None
                },
                order,
                pattern,
                arbitrage_free: audit.map(|audit| audit.is_arbitrage_free()),
                variance_kept: audit.map(|audit| audit.variance_kept),
                settling_step: settling.and_then(|steps| steps[place]),
                steps_within: enough.map(|sample| sample.steps),
                work_within: enough.and_then(|sample| sample.point).map(|point| point.work.round()),
                refusal: point.and_then(Result::err).map(ToString::to_string),
            }
        };
        let mut rows: Vec<Standing> = entrants(experiment).into_iter().enumerate().map(standing).collect();
        let rank = |row: &Standing| {
            let rank = match view.sort {
                Column::Error => row.error.map(f64::abs),
                Column::Order => row.order.map(|order| -order.value),
                Column::Pattern => row.pattern.map(|pattern| f64::from(pattern as u8)),
                Column::Arbitrage => row.arbitrage_free.map(|free| f64::from(!free)),
                Column::Variance => row.variance_kept.map(|kept| f64::from(kept == "no")),
                Column::Settles => row.settling_step.map(|steps| steps as f64),
                Column::Within => row.steps_within.map(|steps| steps as f64),
                Column::Model => None,
            };
            rank.unwrap_or(f64::INFINITY)
        };
        rows.sort_by(|a, b| rank(a).total_cmp(&rank(b)).then_with(|| a.method.to_string().cmp(&b.method.to_string())));
        Self {
            rows,
            estimate: answers.limit(problem, Quantity::Price).filter(|limit| limit.kind == ReferenceKind::Estimate),
        }
    }
}

//! The right answer to a page's question, read from the engine's answers.

use super::views::Source;
use treelab_engine::analysis::order;
use treelab_engine::lattice::NodeStatus;
use treelab_engine::valuation::{Method, Quantity, Reference};
use treelab_session::{ComputedValue, Response, Solution, values};
use treelab_worker::{Computation, Query, computations};

#[derive(Debug, Clone, PartialEq)]
pub enum CorrectAnswer {
    Pending,
    /// The question has no right answer.
    Opinion,
    Known(Response),
    /// The page has no answer at these terms, for this reason.
    Unavailable(String),
}

/// Lists what [`CorrectAnswer::of`] needs from the worker.
pub fn queries(source: Source) -> Vec<Query> {
    let experiment = source.experiment;
    let method = experiment.selected();
    let steps = experiment.view.cursor;
    let quantity = Quantity::Price;
    let limit = || source.query(computations::Limit { quantity });
    let price = |method| source.query(computations::Point { method, quantity, steps });
    match experiment.question.computed_value() {
        None => Vec::new(),
        Some(value) if value.is_at_a_node() => {
            vec![source.query(computations::Diagram { scheme: method.scheme, steps })]
        }
        Some(ComputedValue::Price) => vec![price(method)],
        Some(ComputedValue::Order) => vec![limit(), source.query(computations::StepSequence { method, quantity })],
        Some(ComputedValue::Best) => experiment.methods().into_iter().map(price).chain([limit()]).collect(),
        Some(_) => vec![limit(), price(method)],
    }
}

/// A value from the worker, or else the pending or unavailable answer that stands in for it.
type Lookup<T> = Result<T, CorrectAnswer>;

fn unavailable<T>(why: &str) -> Lookup<T> {
    Err(CorrectAnswer::Unavailable(why.into()))
}

impl CorrectAnswer {
    pub fn of(source: Source) -> Self {
        let question = &source.experiment.question;
        let response = match question.solution {
            None => return Self::Opinion,
            Some(Solution::Given(response)) => Ok(response),
            Some(Solution::Computed(computed_value)) => Reader(source).computed_value(computed_value),
        };
        let response = response.and_then(|response| match response {
            Response::Number(number) if !number.is_finite() => unavailable("it is not a finite number"),
            Response::Number(number) => Ok(nearest_choice(&question.choices, number).unwrap_or(response)),
            choice => Ok(choice),
        });
        response.map_or_else(|instead| instead, Self::Known)
    }
}

fn nearest_choice(choices: &[String], number: f64) -> Option<Response> {
    let distances = choices.iter().filter_map(|choice| values::rate(choice).ok()).map(|own| (own - number).abs());
    least(distances).map(Response::Choice)
}

fn least(values: impl IntoIterator<Item = f64>) -> Option<usize> {
    values.into_iter().enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).map(|(index, _)| index)
}

#[derive(Clone, Copy)]
struct Reader<'a>(Source<'a>);

impl<'a> Reader<'a> {
    fn answer<C: Computation>(self, computation: C) -> Lookup<&'a C::Answer> {
        let outcome = self.0.answers.get(self.0.problem, computation).ok_or(CorrectAnswer::Pending)?;
        outcome.map_err(|error| CorrectAnswer::Unavailable(error.to_string()))
    }

    fn price(self, method: Method) -> Lookup<f64> {
        Ok(self
            .answer(computations::Point { method, quantity: Quantity::Price, steps: self.0.experiment.view.cursor })?
            .value)
    }

    fn limit(self, method: Method) -> Lookup<Reference> {
        match self.answer(computations::Limit { quantity: Quantity::Price })? {
            Some(limit) if method.scheme.has_limit() => Ok(*limit),
            _ => unavailable("this tree has no known limit"),
        }
    }

    fn error(self, method: Method) -> Lookup<f64> {
        Ok(self.price(method)? - self.limit(method)?.value)
    }

    fn computed_value(self, computed_value: ComputedValue) -> Lookup<Response> {
        let Source { experiment, problem, .. } = self.0;
        let method = self.0.experiment.selected();
        Ok(match computed_value {
            ComputedValue::Price => Response::Number(self.price(method)?),
            ComputedValue::Limit => Response::Number(self.limit(method)?.value),
            ComputedValue::Error => Response::Number(self.error(method)?),
            ComputedValue::ErrorSign => match self.error(method)? {
                error if error.abs() <= order::noise_floor(problem, experiment.view.cursor, 0.0) => Response::Choice(2),
                error if error.abs() <= self.limit(method)?.uncertainty => {
                    return unavailable("the error is within the reference's uncertainty");
                }
                error => Response::Choice(usize::from(error > 0.0)),
            },
            ComputedValue::Best => {
                let errors = experiment.methods().into_iter().map(|method| self.error(method).map(f64::abs));
                Response::Choice(least(errors.collect::<Lookup<Vec<_>>>()?).unwrap_or(0))
            }
            ComputedValue::Order => Response::Number(self.order(method)?),
            ComputedValue::Node | ComputedValue::Shares | ComputedValue::Probability | ComputedValue::Decision => {
                self.at_node(computed_value)?
            }
        })
    }

    /// Returns the theoretical order of convergence, or else the measured one.
    fn order(self, method: Method) -> Lookup<f64> {
        if let Some(order) = method.theoretical_order(self.0.problem) {
            return Ok(order);
        }
        let sequence = self.answer(computations::StepSequence { method, quantity: Quantity::Price })?;
        let measured = sequence.order(self.0.problem, &self.limit(method)?);
        measured.map_or(unavailable("no order can be measured"), |order| Ok(order.value))
    }

    fn at_node(self, computed_value: ComputedValue) -> Lookup<Response> {
        let experiment = self.0.experiment;
        let [layer, node] = self.0.experiment.node();
        let diagram =
            self.answer(computations::Diagram { scheme: experiment.selected().scheme, steps: experiment.view.cursor })?;
        match (computed_value, diagram.status(layer, node)) {
            (ComputedValue::Probability, _) => Ok(Response::Number(diagram.option.tree.step.p)),
            _ if diagram.states(layer, node).len() > 1 => unavailable("this node has a value for each of its states"),
            (ComputedValue::Shares, _) => match diagram.replication(layer, node) {
                Some(portfolio) => Ok(Response::Number(portfolio.shares)),
                None => unavailable("nothing is replicated at this node"),
            },
            (ComputedValue::Decision, NodeStatus::Held) => Ok(Response::Choice(0)),
            (ComputedValue::Decision, NodeStatus::Exercised) => Ok(Response::Choice(1)),
            (ComputedValue::Decision, _) => unavailable("there is nothing to decide at this node"),
            _ => Ok(Response::Number(diagram.values[layer][node])),
        }
    }
}

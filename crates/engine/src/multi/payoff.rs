//! The intrinsic value along a row. Prices form a geometric sequence along a row, so no node needs an `exp`.

use super::band::{Row, overlap};
use super::grid::{Grid, HalfSpace, LogPrice};
use crate::contract::formula::Variable;
use crate::contract::{Aggregate, Problem, Shape, TOUCH};
use crate::error::Result;
use crate::numeric::larger;
use crate::numeric::rows::vectorised;

/// One of the weighted prices that the payoff aggregates.
struct Part {
    log_price: LogPrice,
    weight: f64,
    /// The price at each node of a row, divided by that at its first node.
    ratios: Vec<f64>,
}

enum Kind {
    Vanilla {
        aggregate: Aggregate,
        sign: f64,
        strike: f64,
        parts: Vec<Part>,
    },
    /// Cash, which is paid where every condition holds.
    Fixed {
        cash: f64,
        conditions: Vec<HalfSpace>,
    },
    /// A typed formula, with workspace for each asset's prices along the row.
    Typed {
        problem: Problem,
        parts: Vec<Part>,
        prices: Vec<Vec<f64>>,
    },
}

pub struct RowPayoff {
    kind: Kind,
    payoffs: Vec<f64>,
}

impl RowPayoff {
    /// For rows of up to `width` nodes.
    pub fn new(grid: &Grid, width: usize) -> Self {
        let problem = grid.problem;
        let cash = grid.problem.terms().cash;
        let part = |log_price: &LogPrice, weight: f64| {
            let ratios = (0..width).map(|node| (log_price.slope * node as f64).exp()).collect();
            Part { log_price: log_price.clone(), weight, ratios }
        };
        let kind = match problem.shape() {
            Shape::Cash => Kind::Fixed { cash, conditions: Vec::new() },
            Shape::Formula => Kind::Typed {
                problem: problem.clone(),
                parts: grid.log_prices.iter().map(|log_price| part(log_price, 1.0)).collect(),
                prices: vec![vec![0.0; width]; grid.log_prices.len()],
            },
            Shape::Digital { sign } => {
                let side = |(i, log_price)| HalfSpace::new(log_price, problem.strike(i) * (1.0 - TOUCH), sign > 0.0);
                Kind::Fixed { cash, conditions: grid.log_prices.iter().enumerate().map(side).collect() }
            }
            Shape::Vanilla { aggregate, sign } => {
                let parts = match aggregate {
                    Aggregate::Geometric => vec![part(&grid.mean_log_price(), 1.0)],
                    Aggregate::WeightedSum => {
                        grid.log_prices.iter().zip(problem.weights()).map(|(l, w)| part(l, *w)).collect()
                    }
                    Aggregate::Max | Aggregate::Min => {
                        grid.log_prices.iter().map(|log_price| part(log_price, 1.0)).collect()
                    }
                };
                Kind::Vanilla { aggregate, sign, strike: problem.strike(0), parts }
            }
        };
        Self { kind, payoffs: vec![0.0; width] }
    }

    /// The payoff at each node of the row, times `discount`.
    pub fn along(&mut self, row: &Row, discount: f64) -> Result<&[f64]> {
        debug_assert!(row.nodes.len() <= self.payoffs.len());
        let first = row.nodes.start;
        let payoffs = &mut self.payoffs[..row.nodes.len()];
        match &mut self.kind {
            Kind::Typed { problem, parts, prices } => {
                for (part, prices) in parts.chunks(1).zip(prices.iter_mut()) {
                    merge(&mut prices[..payoffs.len()], part, row, |_, price| price);
                }
                let column = |variable| &prices[if let Variable::Asset(asset) = variable { asset } else { 0 }][..];
                problem.intrinsic_along(row.layer, &column, payoffs)?;
                payoffs.iter_mut().for_each(|value| *value *= discount);
            }
            Kind::Fixed { cash, conditions } => {
                let paying = conditions.iter().fold(row.nodes.clone(), |nodes, side| overlap(nodes, side.within(row)));
                payoffs.fill(0.0);
                payoffs[paying.start - first..paying.end - first].fill(*cash * discount);
            }
            Kind::Vanilla { aggregate, sign, strike, parts } => vectorised(
                #[inline(always)]
                || {
                    merge(payoffs, &parts[..1], row, |_, price| price);
                    match aggregate {
                        Aggregate::Geometric | Aggregate::WeightedSum => merge(payoffs, &parts[1..], row, |a, b| a + b),
                        Aggregate::Max => merge(payoffs, &parts[1..], row, larger),
                        Aggregate::Min => merge(payoffs, &parts[1..], row, |a, b| if a < b { a } else { b }),
                    }
                    let scale = *sign * discount;
                    let strike = *strike;
                    for value in payoffs.iter_mut() {
                        *value = larger(scale * (*value - strike), 0.0);
                    }
                },
            ),
        }
        Ok(payoffs)
    }
}

/// Folds each part's prices along the row into `aggregates`.
#[inline(always)]
fn merge(aggregates: &mut [f64], parts: &[Part], row: &Row, combine: impl Fn(f64, f64) -> f64) {
    for part in parts {
        let first = part.weight * part.log_price.at(row, row.nodes.start).exp();
        for (value, ratio) in aggregates.iter_mut().zip(&part.ratios) {
            *value = combine(*value, first * ratio);
        }
    }
}

//! What exercise pays along a row, with no `exp` per node.

use super::band::{Row, overlap};
use super::grid::{Grid, HalfSpace, Line};
use crate::contract::formula::Variable;
use crate::contract::{Aggregate, Problem, Shape, TOUCH};
use crate::error::Result;
use crate::numeric::larger;
use crate::numeric::rows::vectorised;

/// One of the prices that a figure is made of.
struct Part {
    line: Line,
    weight: f64,
    /// The price along a row, over that of its first node.
    ratios: Vec<f64>,
}

enum Rule {
    Vanilla {
        figure: Aggregate,
        sign: f64,
        strike: f64,
        parts: Vec<Part>,
    },
    /// Paid where every condition holds.
    Fixed {
        cash: f64,
        conditions: Vec<HalfSpace>,
    },
    /// With each asset's prices along the row.
    Typed {
        problem: Problem,
        parts: Vec<Part>,
        prices: Vec<Vec<f64>>,
    },
}

pub struct RowPayoff {
    rule: Rule,
    paid: Vec<f64>,
}

impl RowPayoff {
    /// For rows of up to `width` nodes.
    pub fn new(grid: &Grid, width: usize) -> Self {
        let (problem, cash) = (grid.problem, grid.problem.terms().cash);
        let part = |line: &Line, weight: f64| {
            let ratios = (0..width).map(|node| (line.slope * node as f64).exp()).collect();
            Part { line: line.clone(), weight, ratios }
        };
        let rule = match problem.shape() {
            Shape::Cash => Rule::Fixed { cash, conditions: Vec::new() },
            Shape::Formula => Rule::Typed {
                problem: problem.clone(),
                parts: grid.lines.iter().map(|line| part(line, 1.0)).collect(),
                prices: vec![vec![0.0; width]; grid.lines.len()],
            },
            Shape::Digital { sign } => {
                let side = |(at, line)| HalfSpace::new(line, problem.strike(at) * (1.0 - TOUCH), sign > 0.0);
                Rule::Fixed { cash, conditions: grid.lines.iter().enumerate().map(side).collect() }
            }
            Shape::Vanilla { figure, sign } => {
                let parts = match figure {
                    Aggregate::Geometric => vec![part(&grid.mean_line(), 1.0)],
                    Aggregate::WeightedSum => {
                        grid.lines.iter().zip(problem.weights()).map(|(l, w)| part(l, *w)).collect()
                    }
                    Aggregate::Max | Aggregate::Min => grid.lines.iter().map(|line| part(line, 1.0)).collect(),
                };
                Rule::Vanilla { figure, sign, strike: problem.strike(0), parts }
            }
        };
        Self { rule, paid: vec![0.0; width] }
    }

    /// The payoff at each node of the row, times `discount`.
    pub fn along(&mut self, row: &Row, discount: f64) -> Result<&[f64]> {
        let (first, paid) = (row.nodes.start, &mut self.paid[..row.nodes.len()]);
        match &mut self.rule {
            Rule::Typed { problem, parts, prices } => {
                for (part, prices) in parts.chunks(1).zip(prices.iter_mut()) {
                    merge(&mut prices[..paid.len()], part, row, |_, price| price);
                }
                let column = |variable| &prices[if let Variable::Asset(asset) = variable { asset } else { 0 }][..];
                problem.paid_along(row.layer, &column, paid)?;
                paid.iter_mut().for_each(|value| *value *= discount);
            }
            Rule::Fixed { cash, conditions } => {
                let paying = conditions.iter().fold(row.nodes.clone(), |nodes, side| overlap(nodes, side.within(row)));
                paid.fill(0.0);
                paid[paying.start - first..paying.end - first].fill(*cash * discount);
            }
            Rule::Vanilla { figure, sign, strike, parts } => vectorised(
                #[inline(always)]
                || {
                    merge(paid, &parts[..1], row, |_, price| price);
                    match figure {
                        Aggregate::Geometric | Aggregate::WeightedSum => merge(paid, &parts[1..], row, |a, b| a + b),
                        Aggregate::Max => merge(paid, &parts[1..], row, larger),
                        Aggregate::Min => merge(paid, &parts[1..], row, |a, b| if a < b { a } else { b }),
                    }
                    let (scale, strike) = (*sign * discount, *strike);
                    for value in paid.iter_mut() {
                        *value = larger(scale * (*value - strike), 0.0);
                    }
                },
            ),
        }
        Ok(paid)
    }
}

#[inline(always)]
fn merge(figures: &mut [f64], parts: &[Part], row: &Row, combine: impl Fn(f64, f64) -> f64) {
    for part in parts {
        let first = part.weight * part.line.at(row, row.nodes.start).exp();
        for (figure, ratio) in figures.iter_mut().zip(&part.ratios) {
            *figure = combine(*figure, first * ratio);
        }
    }
}

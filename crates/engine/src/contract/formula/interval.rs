//! Bounds on a formula's value, by interval arithmetic (Moore 1966).

use super::expression::{Expression, Function, Operator, Variable};

const ANY: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

/// The lowest and the highest value, with every price anywhere above 0.
pub fn range(expression: &Expression, strike: f64) -> [f64; 2] {
    let bounds = match expression {
        Expression::Number(number) => [*number; 2],
        Expression::Variable(Variable::Strike) => [strike; 2],
        Expression::Variable(Variable::Asset(_) | Variable::Path(_)) => [0.0, f64::INFINITY],
        Expression::Call(function, argument) => {
            let [low, high] = range(argument, strike);
            match function {
                Function::Negate => [-high, -low],
                Function::Abs => [low.max(-high).max(0.0), high.max(-low)],
                Function::Exp => [low.exp(), high.exp()],
                Function::Ln => [low.max(0.0).ln(), high.ln()],
                Function::Sqrt => [low.max(0.0).sqrt(), high.sqrt()],
            }
        }
        Expression::Operation(operator, operands) => {
            let [left, right] = operands.each_ref().map(|operand| range(operand, strike));
            match operator {
                Operator::Add => [left[0] + right[0], left[1] + right[1]],
                Operator::Subtract => [left[0] - right[1], left[1] - right[0]],
                Operator::Multiply => product(left, right),
                Operator::Divide if right[0] >= 0.0 => product(left, [1.0 / right[1], 1.0 / right[0].abs()]),
                Operator::Power if left[0] >= 0.0 || right == [2.0; 2] => [0.0, f64::INFINITY],
                Operator::Divide | Operator::Power => ANY,
                Operator::Max => [left[0].max(right[0]), left[1].max(right[1])],
                Operator::Min => [left[0].min(right[0]), left[1].min(right[1])],
                Operator::Compare { .. } => [0.0, 1.0],
            }
        }
    };
    if bounds[0] <= bounds[1] { bounds } else { ANY }
}

/// An infinite end is never reached, so 0 times it is 0.
fn product(left: [f64; 2], right: [f64; 2]) -> [f64; 2] {
    let corners = left.into_iter().flat_map(|a| right.map(|b| if a == 0.0 || b == 0.0 { 0.0 } else { a * b }));
    corners.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], corner| [low.min(corner), high.max(corner)])
}

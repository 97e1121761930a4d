//! A formula as a tree of operations, and its value as a number, along a row of nodes, and as a power series.

use crate::contract::{Statistic, TOUCH};
use crate::numeric::series::Series;

/// The nodes that are evaluated together.
pub const LANES: usize = 32;
/// A difference this small beside its terms is the rounding of a node's price.
const ROUNDING: f64 = 1e-14;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Variable {
    /// Counted from 0.
    Asset(usize),
    Strike,
    Path(Statistic),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Function {
    Negate,
    Abs,
    Exp,
    Ln,
    Sqrt,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Max,
    Min,
    /// Worth 1 in each of these cases.
    Compare {
        below: bool,
        equal: bool,
        above: bool,
    },
}

#[derive(Debug, Clone, PartialEq)]
pub enum Expression {
    Number(f64),
    Variable(Variable),
    Call(Function, Box<Self>),
    Operation(Operator, Box<[Self; 2]>),
}

impl Function {
    #[inline(always)]
    fn apply(self, value: f64) -> f64 {
        match self {
            Self::Negate => -value,
            Self::Abs => value.abs(),
            Self::Exp => value.exp(),
            Self::Ln => value.ln(),
            Self::Sqrt => value.sqrt(),
        }
    }

    /// Whether the function has a kink, or the edge of its domain, where its argument is 0.
    pub fn has_breakpoint(self) -> bool {
        !matches!(self, Self::Negate | Self::Exp)
    }
}

/// `Less` and `Greater` only beyond rounding, as for a digital's strike.
#[inline(always)]
fn order(left: f64, right: f64) -> std::cmp::Ordering {
    let margin = TOUCH * left.abs().min(right.abs());
    i8::from(left > right + margin).cmp(&i8::from(left < right - margin))
}

impl Operator {
    /// Applies the operator. NaN propagates through every operator, so a gap in the domain is never hidden.
    #[inline(always)]
    fn apply(self, left: f64, right: f64) -> f64 {
        match self {
            Self::Add => left + right,
            Self::Subtract if (left - right).abs() < ROUNDING * left.abs() => 0.0,
            Self::Subtract => left - right,
            Self::Multiply => left * right,
            Self::Divide => left / right,
            _ if left.is_nan() || right.is_nan() => f64::NAN,
            Self::Power if right == 2.0 => left * left,
            Self::Power => left.powf(right),
            Self::Max if left > right => left,
            Self::Min if left < right => left,
            Self::Max | Self::Min => right,
            Self::Compare { below, equal, above } => {
                let order = order(left, right);
                f64::from((below && order.is_lt()) || (equal && order.is_eq()) || (above && order.is_gt()))
            }
        }
    }

    /// Which side of the operator's kink, jump or pole the operands are on, if it has one.
    pub fn side(self, left: f64, right: f64) -> Option<bool> {
        match self {
            Self::Add | Self::Subtract | Self::Multiply => None,
            Self::Divide => Some(right > 0.0),
            Self::Power => Some(left > 0.0),
            Self::Max | Self::Min | Self::Compare { .. } => Some(left > right),
        }
    }
}

impl Expression {
    /// Visits it and all of its parts.
    pub fn walk(&self, visit: &mut impl FnMut(&Self)) {
        visit(self);
        match self {
            Self::Call(_, argument) => argument.walk(visit),
            Self::Operation(_, operands) => operands.iter().for_each(|operand| operand.walk(visit)),
            Self::Number(_) | Self::Variable(_) => {}
        }
    }

    /// The value. Each part that can have a kink or a jump shifts one bit into `sides`, so the formula is smooth
    /// wherever those bits are constant.
    pub fn value(&self, input: &dyn Fn(Variable) -> f64, sides: &mut u128) -> f64 {
        let (value, side) = match self {
            Self::Number(value) => return *value,
            Self::Variable(variable) => return input(*variable),
            Self::Call(function, argument) => {
                let argument = argument.value(input, sides);
                (function.apply(argument), function.has_breakpoint().then_some(argument > 0.0))
            }
            Self::Operation(operator, operands) => {
                let left = operands[0].value(input, sides);
                let right = operands[1].value(input, sides);
                (operator.apply(left, right), operator.side(left, right))
            }
        };
        if let Some(side) = side {
            *sides = *sides << 1 | u128::from(side);
        }
        value
    }

    /// The values at [`LANES`] nodes at once.
    pub fn along(&self, input: &dyn Fn(Variable, &mut [f64; LANES]), values: &mut [f64; LANES]) {
        match self {
            Self::Number(value) => values.fill(*value),
            Self::Variable(variable) => input(*variable, values),
            Self::Call(function, argument) => {
                argument.along(input, values);
                values.iter_mut().for_each(|value| *value = function.apply(*value));
            }
            Self::Operation(operator, operands) => {
                let mut rights = [0.0; LANES];
                operands[0].along(input, values);
                operands[1].along(input, &mut rights);
                // A loop for each common operator, so that it runs on vectors.
                match operator {
                    Operator::Add => combine(Operator::Add, values, &rights),
                    Operator::Subtract => combine(Operator::Subtract, values, &rights),
                    Operator::Multiply => combine(Operator::Multiply, values, &rights),
                    Operator::Max => combine(Operator::Max, values, &rights),
                    Operator::Min => combine(Operator::Min, values, &rights),
                    other => combine(*other, values, &rights),
                }
            }
        }
    }

    /// The value at `beside`, and the series at `at` of the smooth piece that holds there.
    pub fn series(&self, beside: &dyn Fn(Variable) -> f64, at: &dyn Fn(Variable) -> Series) -> (f64, Series) {
        match self {
            Self::Number(value) => (*value, Series::constant(*value)),
            Self::Variable(variable) => (beside(*variable), at(*variable)),
            Self::Call(function, argument) => {
                let (value, series) = argument.series(beside, at);
                let series = match function {
                    _ if series.is_constant() => Series::constant(function.apply(series.0[0])),
                    Function::Negate => series.scaled(-1.0),
                    Function::Abs => series.scaled(value.signum()),
                    Function::Exp => series.exp(),
                    Function::Ln => series.ln(),
                    Function::Sqrt => series.pow(Series::constant(0.5)),
                };
                (function.apply(value), series)
            }
            Self::Operation(operator, operands) => {
                let (left, lefts) = operands[0].series(beside, at);
                let (right, rights) = operands[1].series(beside, at);
                let value = operator.apply(left, right);
                let series = match operator {
                    Operator::Add => lefts.plus(rights),
                    Operator::Subtract => lefts.plus(rights.scaled(-1.0)),
                    Operator::Multiply => lefts.times(rights),
                    Operator::Divide => lefts.divided_by(rights),
                    Operator::Power => lefts.pow(rights),
                    Operator::Max | Operator::Min if value == left => lefts,
                    Operator::Max | Operator::Min => rights,
                    Operator::Compare { .. } => Series::constant(value),
                };
                (value, series)
            }
        }
    }
}

#[inline(always)]
fn combine(operator: Operator, lefts: &mut [f64; LANES], rights: &[f64; LANES]) {
    for (left, right) in lefts.iter_mut().zip(rights) {
        *left = operator.apply(*left, *right);
    }
}

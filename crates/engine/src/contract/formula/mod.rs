//! Payoffs that a user types as formulas. A formula is parsed into an expression tree and interpreted; it is never run
//! as code.

mod expression;
mod interval;
mod parser;
mod profile;

pub use expression::Variable;
pub use parser::ParseError;
pub use profile::{Kink, Profile};

use super::{History, Statistic};
use crate::Error;
use crate::numeric::series::Series;
use crate::text::Word;
use expression::{Expression, LANES, Operator};
use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

/// No search goes on past this many kinks.
const MAX_KINKS: usize = 200;

/// A payoff such as `"max(S-95,0)-max(S-110,0)"`. Parse it from its text. Cheap to clone.
#[derive(Debug, Clone, PartialEq)]
pub struct Formula(Arc<Parts>);

#[derive(Debug, PartialEq)]
struct Parts {
    text: String,
    expression: Expression,
    variables: Vec<Variable>,
    statistics: Vec<Statistic>,
    numbers: Vec<f64>,
    size: usize,
    compares: bool,
}

/// Where a formula is evaluated.
#[derive(Debug, Clone, Copy)]
pub struct Inputs<'a> {
    pub prices: &'a [f64],
    pub strike: f64,
    pub history: History,
}

impl Inputs<'_> {
    pub fn get(&self, variable: Variable) -> f64 {
        match variable {
            Variable::Asset(asset) => self.prices[asset],
            Variable::Strike => self.strike,
            Variable::Path(statistic) => self.history.get(statistic),
        }
    }
}

/// A formula's value, and which of its smooth pieces gave it.
#[derive(Debug, Clone, Copy)]
pub struct Evaluated {
    pub value: f64,
    piece: u128,
}

impl Evaluated {
    pub const NONE: Self = Self { value: f64::NAN, piece: 0 };
}

#[doc(hidden)]
impl Formula {
    pub fn parse(text: &str) -> Result<Self, ParseError> {
        let expression = parser::parse(text)?;
        let mut variables = Vec::new();
        let mut numbers = Vec::new();
        let mut size = 0;
        let mut compares = false;
        expression.walk(&mut |part| {
            size += 1;
            match part {
                Expression::Variable(variable) if !variables.contains(variable) => variables.push(*variable),
                Expression::Number(number) => numbers.push(*number),
                Expression::Operation(Operator::Compare { .. }, _) => compares = true,
                _ => {}
            }
        });
        if variables.iter().all(|variable| *variable == Variable::Strike) {
            return Err(ParseError { at: 0, reason: "it names no price; use S in it, or the payoff cash".into() });
        }
        let statistics =
            Statistic::ALL.iter().copied().filter(|each| variables.contains(&Variable::Path(*each))).collect();
        let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
        Ok(Self(Arc::new(Parts { text, expression, variables, statistics, numbers, size, compares })))
    }

    /// In the order in which they first occur.
    pub fn variables(&self) -> &[Variable] {
        &self.0.variables
    }

    /// What it needs to know of the path.
    pub fn statistics(&self) -> &[Statistic] {
        &self.0.statistics
    }

    /// The highest asset that it names, counted from 1.
    pub fn assets(&self) -> usize {
        let asset = |variable: &Variable| if let Variable::Asset(at) = variable { at.saturating_add(1) } else { 1 };
        self.variables().iter().map(asset).max().unwrap_or(1)
    }

    /// The count of its numbers, names and operations, which measures the work of one evaluation.
    pub fn size(&self) -> usize {
        self.0.size
    }

    /// Whether it contains a comparison. Nothing else can make it jump.
    pub fn compares(&self) -> bool {
        self.0.compares
    }

    /// Bounds on its value over all positive prices. They need not be reached.
    pub fn range(&self, strike: f64) -> [f64; 2] {
        interval::range(&self.0.expression, strike)
    }

    pub fn at(&self, inputs: Inputs) -> Evaluated {
        let mut piece = 0;
        let value = self.0.expression.value(&|variable| inputs.get(variable), &mut piece);
        Evaluated { value, piece }
    }

    /// Evaluates a row of nodes, where `column` gives each variable's values along the row. Returns the index of the
    /// first value that is not finite.
    pub fn along<'a>(&self, strike: f64, column: &dyn Fn(Variable) -> &'a [f64], values: &mut [f64]) -> Option<usize> {
        let mut lanes = [0.0; LANES];
        for (start, values) in (0..).step_by(LANES).zip(values.chunks_mut(LANES)) {
            let count = values.len();
            let input = |variable: Variable, lanes: &mut [f64; LANES]| match variable {
                Variable::Strike => lanes.fill(strike),
                _ => lanes[..count].copy_from_slice(&column(variable)[start..start + count]),
            };
            self.0.expression.along(&input, &mut lanes);
            values.copy_from_slice(&lanes[..count]);
        }
        let are_finite = values.iter().fold(true, |are_finite, value| are_finite & value.is_finite());
        if are_finite { None } else { values.iter().position(|value| !value.is_finite()) }
    }

    /// For one asset: the Taylor series in the log price, about `price`, of the smooth piece that holds at the price
    /// `beside`.
    pub fn series(&self, strike: f64, price: f64, beside: f64) -> Series {
        let near = |variable: Variable| if variable == Variable::Strike { strike } else { beside };
        let at =
            |variable| if variable == Variable::Strike { Series::constant(strike) } else { Series::exponential(price) };
        self.0.expression.series(&near, &at).1
    }
}

/// The points between the sorted `samples` at which a formula passes from one smooth piece to another, in rising order.
/// Each is found by bisection, to a relative width of two rounding errors.
pub fn breaks(samples: impl IntoIterator<Item = f64>, at: &dyn Fn(f64) -> Evaluated) -> Vec<f64> {
    let samples: Vec<(f64, u128)> = samples.into_iter().map(|x| (x, at(x).piece)).collect();
    let mut pending: Vec<_> = samples.windows(2).rev().map(|ends| (ends[0], ends[1])).collect();
    let mut found = Vec::new();
    while let Some((low, high)) = pending.pop().filter(|_| found.len() < MAX_KINKS) {
        let middle = low.0.midpoint(high.0);
        if low.1 == high.1 {
            continue;
        } else if high.0 - low.0 <= 2.0 * f64::EPSILON * middle.abs().max(1e-40) {
            found.push(middle);
        } else {
            let middle = (middle, at(middle).piece);
            pending.extend([(middle, high), (low, middle)]);
        }
    }
    found
}

impl ParseError {
    /// A whole sentence that quotes the formula, with a mark before the position of the error.
    pub fn message(&self, text: &str) -> String {
        let shown = |c: char| if c.is_control() { ' ' } else { c };
        let skipped = self.at.saturating_sub(40);
        let before: String = text.chars().take(self.at).skip(skipped).map(shown).collect();
        let after: String = text.chars().skip(self.at).take(30).map(shown).collect();
        let cut = |is_cut: bool| if is_cut { "…" } else { "" };
        let start = cut(skipped > 0);
        let end = cut(text.chars().nth(self.at + 30).is_some());
        format!("payoff \"{start}{before}►{after}{end}\", at character {}: {}", self.at + 1, self.reason)
    }
}

impl FromStr for Formula {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::parse(text).map_err(|parse_error| Error::refused("payoff", parse_error.message(text)))
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.text)
    }
}

impl fmt::Display for Variable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Asset(asset) => write!(f, "S{}", asset + 1),
            Self::Strike => f.write_str("K"),
            Self::Path(statistic) => statistic.fmt(f),
        }
    }
}

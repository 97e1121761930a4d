//! Text to an expression, by recursive descent.
//!
//! It is our own because a payoff's kinks are read off the tree and an error is shown at its position. exmex 0.21 gives
//! neither, and takes -2^2 for 4.

use super::expression::{Expression, Function, Operator, Variable};
use crate::contract::Statistic;
use crate::text::{Word, nearest};

/// The most characters in a formula.
const MAX_LENGTH: usize = 400;
/// The deepest nesting, which bounds the recursion.
const MAX_DEPTH: usize = 24;
/// The most parts with a kink or a jump. Each takes one of the 128 bits in [`Expression::value`].
const MAX_BREAKPOINTS: usize = 100;
const NAMES: &str = "S, K, S1, S2, Smax, Smin, Savg, max, min, abs, exp, ln or sqrt";

/// What is wrong with a formula, and where.
#[derive(Debug, Clone, PartialEq)]
pub struct ParseError {
    /// The position, in characters from 0.
    pub at: usize,
    /// The cause and the way out.
    pub reason: String,
}

type Parsed = Result<Expression, ParseError>;

fn parse_error<T>(at: usize, reason: impl Into<String>) -> Result<T, ParseError> {
    Err(ParseError { at, reason: reason.into() })
}

pub fn parse(text: &str) -> Parsed {
    let plain = |c: char| match c {
        '−' | '–' => '-',
        '×' | '·' => '*',
        '÷' => '/',
        '[' | '{' => '(',
        ']' | '}' => ')',
        _ => c.to_ascii_lowercase(),
    };
    let mut parser =
        Parser { text: text.chars().take(MAX_LENGTH + 1).map(plain).collect(), at: 0, depth: 0, breakpoints: 0 };
    if parser.text.len() > MAX_LENGTH {
        return parse_error(MAX_LENGTH, format!("a formula has at most {MAX_LENGTH} characters; shorten it"));
    }
    let expression = parser.comparison()?;
    match parser.peek() {
        None => Ok(expression),
        Some(')') => parse_error(parser.at, "this ) closes no bracket; remove it, or open one"),
        Some(',') => parse_error(parser.at, "a comma belongs inside max or min; write decimals with a point"),
        Some(_) => parser.unexpected(),
    }
}

struct Parser {
    text: Vec<char>,
    at: usize,
    depth: usize,
    breakpoints: usize,
}

impl Parser {
    /// The next character that is not a space.
    fn peek(&mut self) -> Option<char> {
        self.take_while(char::is_whitespace);
        self.text.get(self.at).copied()
    }

    fn take_while(&mut self, belongs: impl Fn(char) -> bool) -> String {
        let taken: String = self.text[self.at..].iter().take_while(|c| belongs(**c)).collect();
        self.at += taken.chars().count();
        taken
    }

    fn take(&mut self, symbol: &str) -> bool {
        self.peek();
        let is_next = symbol.chars().enumerate().all(|(offset, c)| self.text.get(self.at + offset) == Some(&c));
        self.at += if is_next { symbol.chars().count() } else { 0 };
        is_next
    }

    /// The meaning of the first of these symbols that comes next.
    fn take_any(&mut self, symbols: &[(&str, Operator)]) -> Option<Operator> {
        symbols.iter().find(|(symbol, _)| self.take(symbol)).map(|(_, operator)| *operator)
    }

    /// The error for a character that stands where an operator should.
    fn unexpected<T>(&mut self) -> Result<T, ParseError> {
        match self.peek() {
            Some(c) if c.is_alphanumeric() || c == '(' => {
                parse_error(self.at, "an operator is missing; write * to multiply")
            }
            Some('%') => parse_error(self.at, "a formula has no percentages; write 0.05 for 5%"),
            _ => parse_error(self.at, "this sign is not known; use + - * / ^ < <= > >= == or !="),
        }
    }

    fn count_breakpoint(&mut self, has_breakpoint: bool) -> Result<(), ParseError> {
        self.breakpoints += usize::from(has_breakpoint);
        if self.breakpoints > MAX_BREAKPOINTS {
            return parse_error(
                self.at,
                format!("a formula has at most {MAX_BREAKPOINTS} parts that bend or jump; simplify it"),
            );
        }
        Ok(())
    }

    fn operation(&mut self, operator: Operator, left: Expression, right: Expression) -> Parsed {
        self.count_breakpoint(operator.side(0.0, 0.0).is_some())?;
        Ok(Expression::Operation(operator, Box::new([left, right])))
    }

    fn nested(&mut self, part: fn(&mut Self) -> Parsed) -> Parsed {
        if self.depth == MAX_DEPTH {
            return parse_error(self.at, format!("a formula nests at most {MAX_DEPTH} deep; simplify it"));
        }
        self.depth += 1;
        let expression = part(self);
        self.depth -= 1;
        expression
    }

    fn comparison(&mut self) -> Parsed {
        let operator = |signs: &str| {
            let has = |sign: char| signs.contains(sign);
            Operator::Compare { below: has('<'), equal: has('='), above: has('>') }
        };
        let spelled = [("≤", "<="), ("≥", ">="), ("!=", "<>"), ("≠", "<>")];
        let ascii = ["<=", ">=", "<>", "==", "<", ">", "="].map(|signs| (signs, signs));
        let symbols: Vec<_> =
            spelled.into_iter().chain(ascii).map(|(symbol, signs)| (symbol, operator(signs))).collect();
        let left = self.sum()?;
        let Some(operator) = self.take_any(&symbols) else { return Ok(left) };
        let right = self.sum()?;
        let at = self.at;
        if self.take_any(&symbols).is_some() {
            return parse_error(at, "comparisons do not chain; multiply them, as in (S>90)*(S<110)");
        }
        self.operation(operator, left, right)
    }

    fn chain(&mut self, symbols: &[(&str, Operator)], operand: fn(&mut Self) -> Parsed) -> Parsed {
        let mut left = operand(self)?;
        while let Some(operator) = self.take_any(symbols) {
            let right = operand(self)?;
            left = self.operation(operator, left, right)?;
        }
        Ok(left)
    }

    fn sum(&mut self) -> Parsed {
        self.chain(&[("+", Operator::Add), ("-", Operator::Subtract)], Self::product)
    }

    fn product(&mut self) -> Parsed {
        self.chain(&[("*", Operator::Multiply), ("/", Operator::Divide)], Self::signed)
    }

    /// A power binds more tightly than a sign, and from the right.
    fn signed(&mut self) -> Parsed {
        if self.take("-") {
            return Ok(Expression::Call(Function::Negate, self.nested(Self::signed)?.into()));
        }
        self.take("+");
        let base = self.atom()?;
        let Some(power) = self.take_any(&[("^", Operator::Power), ("**", Operator::Power)]) else { return Ok(base) };
        // Textbooks write (S - K)^+ for the positive part.
        let after = self.at;
        if self.take("+") && !self.peek().is_some_and(|c| c.is_alphanumeric() || c == '(' || c == '.') {
            return self.operation(Operator::Max, base, Expression::Number(0.0));
        }
        self.at = after;
        let exponent = self.nested(Self::signed)?;
        self.operation(power, base, exponent)
    }

    fn atom(&mut self) -> Parsed {
        match self.peek() {
            Some(c) if c.is_ascii_digit() || c == '.' => self.number(),
            Some(c) if c.is_alphabetic() => self.named(),
            Some('(') => {
                let at = self.at;
                let only = <[Expression; 1]>::try_from(self.arguments()?);
                only.map(|[inner]| inner).or(parse_error(at, "this bracket has a comma; put max or min before it"))
            }
            Some(_) => parse_error(self.at, "a value is missing; put a number, S, K or a bracket here"),
            None => parse_error(self.at, "the formula ends too soon; add a number, S, K or a bracket"),
        }
    }

    fn number(&mut self) -> Parsed {
        let start = self.at;
        let mut digits = self.take_while(|c| c.is_ascii_digit() || c == '.');
        if let ['e', '+' | '-', '0'..='9', ..] | ['e', '0'..='9', ..] = self.text[self.at..] {
            digits.extend(&self.text[self.at..self.at + 2]);
            self.at += 2;
            digits += &self.take_while(|c| c.is_ascii_digit());
        }
        // Read as two arguments, max(S-1,000) would be priced without a word.
        if let [',', '0', '0'..='9', ..] = self.text[self.at..] {
            return parse_error(self.at, "this comma is inside a number; write nothing between thousands");
        }
        match digits.parse::<f64>() {
            Ok(value) if value.is_finite() => Ok(Expression::Number(value)),
            _ => parse_error(start, "this is not a finite number; write it like 100 or 0.25"),
        }
    }

    /// What stands between the next bracket and its partner.
    fn arguments(&mut self) -> Result<Vec<Expression>, ParseError> {
        let opening = self.at;
        self.at += 1;
        let mut arguments = vec![self.nested(Self::comparison)?];
        while self.take(",") {
            arguments.push(self.nested(Self::comparison)?);
        }
        match self.peek() {
            _ if self.take(")") => Ok(arguments),
            None => parse_error(opening, "this bracket is never closed; add a )"),
            Some(_) => self.unexpected(),
        }
    }

    fn named(&mut self) -> Parsed {
        let start = self.at;
        let name = self.take_while(|c| c.is_alphanumeric() || c == '_').replace('_', "");
        if let Some(variable) = variable(&name) {
            return Ok(Expression::Variable(variable));
        }
        let (function, operator) = match name.as_str() {
            "abs" => (Some(Function::Abs), None),
            "exp" => (Some(Function::Exp), None),
            "ln" => (Some(Function::Ln), None),
            "sqrt" => (Some(Function::Sqrt), None),
            "max" => (None, Some(Operator::Max)),
            "min" => (None, Some(Operator::Min)),
            "log" => return parse_error(start, "log could have any base; write ln"),
            "s0" => return parse_error(start, "assets count from S1; write today's price as a number"),
            _ => {
                let like = nearest(&name, ["smax", "smin", "savg", "max", "min", "abs", "exp", "sqrt"]);
                let guess = like.map(|like| format!("did you mean {like}? ")).unwrap_or_default();
                return parse_error(start, format!("this name is not known; {guess}use {NAMES}"));
            }
        };
        if self.peek() != Some('(') {
            return parse_error(self.at, format!("{name} needs brackets; write {name}(…)"));
        }
        let mut arguments = self.arguments()?.into_iter();
        match (arguments.next(), function, operator) {
            (Some(only), Some(function), _) if arguments.len() == 0 => {
                self.count_breakpoint(function.has_breakpoint())?;
                Ok(Expression::Call(function, only.into()))
            }
            (Some(first), _, Some(operator)) if arguments.len() > 0 => {
                arguments.try_fold(first, |left, right| self.operation(operator, left, right))
            }
            (_, Some(_), _) => parse_error(start, format!("{name} takes one value; write decimals with a point")),
            _ => parse_error(start, format!("{name} needs two values or more; write it like {name}(S-K,0)")),
        }
    }
}

fn variable(name: &str) -> Option<Variable> {
    match name {
        "s" | "st" => Some(Variable::Asset(0)),
        "k" => Some(Variable::Strike),
        _ => match Statistic::ALL.iter().find(|each| each.word().eq_ignore_ascii_case(name)) {
            Some(statistic) => Some(Variable::Path(*statistic)),
            None => name.strip_prefix('s')?.parse::<usize>().ok()?.checked_sub(1).map(Variable::Asset),
        },
    }
}

//! Nudging: moving a parameter's value up or down by a small step, as the lab's arrow keys do.

use super::definition::Unit;
use super::id::Parameter;
use crate::Steps;
use crate::terms::dates;
use crate::terms::time::{Time, TimeUnit};
use treelab_engine::text::{exact, rounded};

impl Parameter {
    pub fn nudged_number(&self, value: f64, by: isize) -> f64 {
        let step = match self.nudge_step {
            // A short time takes a smaller step, so that it does not jump to 0.
            Some(_) if self.unit == Unit::Time && (value < 0.06 || (value < 0.11 && by < 0)) => 0.01,
            Some(step) => step,
            None if value == 0.0 => 1.0,
            None => 10f64.powf(value.abs().log10().round() - 2.0),
        };
        let moved = value + step * by as f64;
        if moved.abs() < 1e-9 * step { 0.0 } else { rounded(moved, 12) }
    }

    /// Nudges a time, a date, a move, a step count or a scheme's argument, and returns the text to set. Returns `None`
    /// if there is nothing to move. Plain numbers are nudged by `Term::nudged`.
    pub fn nudged(&self, text: &str, by: isize) -> Option<String> {
        match self.unit {
            Unit::Time | Unit::Date => Some(self.nudged_time(Time::parse(text).ok()?, by).to_string()),
            Unit::Factor(side) => Some(side.format_factor(self.nudged_number(side.parse(text).ok()?, by))),
            Unit::Steps => nudged_steps(&Steps::parse(text).ok()?, by),
            _ if *self == Self::MODEL => self.nudged_model(text, by),
            _ => None,
        }
    }

    /// Moves the last argument of a scheme, as in `custom:1.2:0.8+smooth`. The scheme's parser then checks the result.
    fn nudged_model(&self, text: &str, by: isize) -> Option<String> {
        let (scheme, rest) = text.rsplit_once(':')?;
        let (argument, refinements) = rest.split_at(rest.find('+').unwrap_or(rest.len()));
        let moved = self.nudged_number(argument.parse().ok()?, by);
        Some(format!("{scheme}:{}{refinements}", exact(moved)))
    }

    fn nudged_time(&self, time: Time, by: isize) -> Time {
        match time {
            Time::Plain(years) => Time::Plain(self.nudged_number(years, by)),
            Time::In(years, TimeUnit::Years) => Time::In(self.nudged_number(years, by), TimeUnit::Years),
            Time::In(count, unit) => Time::In(rounded(count + by as f64, 12), unit),
            Time::On(date) => Time::On(dates::days_after(date, by as i64)),
        }
    }
}

fn nudged_steps(steps: &Steps, by: isize) -> Option<String> {
    match *steps {
        Steps::Range { from, by: stride, to } => {
            let step = 10usize.pow((to - usize::from(by < 0)).max(10).ilog10()) / 2;
            Some(format!("{from}:{stride}:{}", to.saturating_add_signed(by * step as isize).max(from)))
        }
        Steps::List(_) => (steps.len() == 1).then(|| steps.first().saturating_add_signed(by).to_string()),
    }
}

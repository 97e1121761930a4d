//! A parameter's value, some notches on.

use super::{Parameter, Unit};
use crate::time::{Span, Time};
use crate::{Steps, dates, number_in};
use treelab_engine::text::{exact, rounded};

impl Parameter {
    pub fn nudged_number(&self, value: f64, by: isize) -> f64 {
        let notch = match self.notch {
            // A time near 0 must not jump to it.
            Some(_) if self.unit == Unit::Time && (value < 0.06 || (value < 0.11 && by < 0)) => 0.01,
            Some(notch) => notch,
            None if value == 0.0 => 1.0,
            None => 10f64.powf(value.abs().log10().round() - 2.0),
        };
        let moved = value + notch * by as f64;
        if moved.abs() < 1e-9 * notch { 0.0 } else { rounded(moved, 12) }
    }

    /// For the value or one item of it, in its own unit. `None` where there is no number to move.
    pub fn nudged(&self, text: &str, by: isize) -> Option<String> {
        match self.unit {
            Unit::Time | Unit::Date => Some(self.nudged_time(Time::parse(text).ok()?, by).to_string()),
            Unit::Factor(side) => Some(side.spelled(self.nudged_number(side.parse(text).ok()?, by))),
            Unit::Steps => nudged_steps(&Steps::parse(text).ok()?, by),
            _ => {
                let place = number_in(text);
                let moved = self.nudged_number(text[place.clone()].parse().ok()?, by);
                Some(format!("{}{}{}", &text[..place.start], exact(moved), &text[place.end..]))
            }
        }
    }

    fn nudged_time(&self, time: Time, by: isize) -> Time {
        match time {
            Time::Plain(years) => Time::Plain(self.nudged_number(years, by)),
            Time::In(years, Span::Years) => Time::In(self.nudged_number(years, by), Span::Years),
            Time::In(count, span) => Time::In(rounded(count + by as f64, 12), span),
            Time::On(date) => Time::On(dates::days_after(date, by as i64)),
        }
    }
}

fn nudged_steps(steps: &Steps, by: isize) -> Option<String> {
    match *steps {
        Steps::Range { from, by: stride, to } => {
            let notch = 10usize.pow((to - usize::from(by < 0)).max(10).ilog10()) / 2;
            Some(format!("{from}:{stride}:{}", to.saturating_add_signed(by * notch as isize).max(from)))
        }
        Steps::List(_) => (steps.len() == 1).then(|| steps.first().saturating_add_signed(by).to_string()),
    }
}

//! The event dates of a contract on one asset: today, Bermudan exercise dates, dividend dates and maturity.

use crate::contract::{Exercise, Problem, TOUCH};

const MAX_DATES: usize = 1000;

pub struct Date {
    pub time: f64,
    pub is_bermudan: bool,
    /// The cash dividend, which is paid first.
    pub cash: f64,
    /// The fraction of the remaining price that proportional dividends leave.
    pub kept: f64,
}

impl Date {
    /// The price just after the date, from that just before.
    pub fn ex_dividend(&self, price: f64) -> f64 {
        (price - self.cash).max(0.0) * self.kept
    }

    /// The price just before the date, from that just after.
    pub fn cum_dividend(&self, price: f64) -> f64 {
        price / self.kept + self.cash
    }
}

/// The dates in order, from today to maturity inclusive. `None` if there are too many for a grid.
pub fn dates(problem: &Problem) -> Option<Vec<Date>> {
    let maturity = problem.terms().maturity;
    let count = if let Exercise::Bermudan(count) = problem.terms().exercise { count } else { 1 };
    let without_dividend = |time: f64, is_bermudan: bool| Date { time, is_bermudan, cash: 0.0, kept: 1.0 };
    let exercise = |i: usize| without_dividend(maturity * (i as f64 / count as f64), i > 0);
    let mut dates: Vec<Date> = (0..=Some(count).filter(|count| *count <= MAX_DATES)?).map(exercise).collect();
    for dividend in problem.dividends().iter() {
        let same = dates.iter().position(|date| (date.time - dividend.time).abs() <= TOUCH * dividend.time);
        let i = same.unwrap_or_else(|| {
            dates.push(without_dividend(dividend.time, false));
            dates.len() - 1
        });
        if dividend.is_proportional {
            dates[i].kept *= 1.0 - dividend.amount;
        } else {
            dates[i].cash += dividend.amount;
        }
    }
    dates.sort_by(|a, b| a.time.total_cmp(&b.time));
    Some(dates)
}

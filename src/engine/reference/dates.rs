//! The times at which something happens to a contract on one asset.

use crate::engine::contract::{Exercise, Problem, TOUCH};

const MOST_DATES: usize = 1000;

pub struct Date {
    pub time: f64,
    pub dividend: f64,
    pub is_bermudan: bool,
}

/// From today to maturity, both included. `None` if they are too many for a grid.
pub fn dates(problem: &Problem) -> Option<Vec<Date>> {
    let maturity = problem.terms().maturity;
    let count = if let Exercise::Bermudan(count) = problem.terms().exercise { count } else { 1 };
    let exercise = |at: usize| Date { time: maturity * (at as f64 / count as f64), dividend: 0.0, is_bermudan: at > 0 };
    let mut dates: Vec<Date> = (0..=Some(count).filter(|count| *count <= MOST_DATES)?).map(exercise).collect();
    for dividend in problem.dividends() {
        match dates.iter_mut().find(|date| (date.time - dividend.time).abs() <= TOUCH * dividend.time) {
            Some(date) => date.dividend += dividend.amount,
            None => dates.push(Date { time: dividend.time, dividend: dividend.amount, is_bermudan: false }),
        }
    }
    dates.sort_by(|a, b| a.time.total_cmp(&b.time));
    Some(dates)
}

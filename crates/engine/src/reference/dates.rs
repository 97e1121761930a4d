//! The times at which something happens to a contract on one asset.

use crate::contract::{Exercise, Problem, TOUCH};

const MOST_DATES: usize = 1000;

pub struct Date {
    pub time: f64,
    pub is_bermudan: bool,
    /// The dividends: first this cash, and then all but this share of what is left.
    pub cash: f64,
    pub kept: f64,
}

impl Date {
    /// The price just after the date, from that just before.
    pub fn ex_dividend(&self, price: f64) -> f64 {
        (price - self.cash).max(0.0) * self.kept
    }

    pub fn cum_dividend(&self, price: f64) -> f64 {
        price / self.kept + self.cash
    }
}

/// From today to maturity, both included. `None` if they are too many for a grid.
pub fn dates(problem: &Problem) -> Option<Vec<Date>> {
    let maturity = problem.terms().maturity;
    let count = if let Exercise::Bermudan(count) = problem.terms().exercise { count } else { 1 };
    let bare = |time: f64, is_bermudan: bool| Date { time, is_bermudan, cash: 0.0, kept: 1.0 };
    let exercise = |at: usize| bare(maturity * (at as f64 / count as f64), at > 0);
    let mut dates: Vec<Date> = (0..=Some(count).filter(|count| *count <= MOST_DATES)?).map(exercise).collect();
    for dividend in problem.dividends().iter() {
        let same = dates.iter().position(|date| (date.time - dividend.time).abs() <= TOUCH * dividend.time);
        let at = same.unwrap_or_else(|| {
            dates.push(bare(dividend.time, false));
            dates.len() - 1
        });
        if dividend.is_proportional {
            dates[at].kept *= 1.0 - dividend.amount;
        } else {
            dates[at].cash += dividend.amount;
        }
    }
    dates.sort_by(|a, b| a.time.total_cmp(&b.time));
    Some(dates)
}

//! The layers of a tree at which the holder may exercise.
//!
//! A Bermudan date moves to the nearest layer; halves round up, and not to layer 0. The order of events overrules that: a date
//! on or before a dividend's takes a layer that is still cum-dividend, and a later date one that is not. Later dates never
//! take earlier layers, so the dates can be searched by bisection.

use super::{Exercise, Problem};
use crate::numeric::last_passing;

#[doc(hidden)]
impl Problem {
    pub fn allows_exercise(&self, layer: usize, steps: usize) -> bool {
        let exercise = self.terms().exercise;
        let step_length = self.terms().maturity / steps as f64;
        let is_near = |time: f64| (time - layer as f64 * step_length).abs() < 2.0 * step_length;
        match exercise {
            Exercise::Bermudan(_) if self.dividends().iter().any(|dividend| is_near(dividend.time)) => {
                self.bermudan_layer_before(layer + 1, steps) == Some(layer)
            }
            _ => exercise.allows(layer, steps),
        }
    }

    /// The last layer before this one that stands for a Bermudan date.
    pub fn bermudan_layer_before(&self, layer: usize, steps: usize) -> Option<usize> {
        let Exercise::Bermudan(dates) = self.terms().exercise else { return None };
        let date = last_passing(0, dates + 1, |date| self.bermudan_layer(date, dates, steps) < layer);
        (date > 0).then(|| self.bermudan_layer(date, dates, steps))
    }

    /// The layer that stands for one of `dates` evenly spaced dates, counted from 1.
    pub fn bermudan_layer(&self, date: usize, dates: usize, steps: usize) -> usize {
        let exact = date as u64 * steps as u64;
        let nearest = ((2 * exact + dates as u64) / (2 * dates as u64)).max(1) as usize;
        if date == dates || !self.has_dividends() {
            return nearest;
        }
        let earlier = (exact / dates as u64) as usize;
        let keeps_order = |layer: &usize| self.keeps_order(date, dates, *layer, steps);
        [nearest, earlier, earlier + 1].into_iter().find(keeps_order).unwrap_or(nearest)
    }

    /// The time of a Bermudan date that lies between two dividends of the same step, so that no layer has its dividends.
    pub fn misplaced_date(&self, steps: usize) -> Option<f64> {
        let Exercise::Bermudan(dates) = self.terms().exercise else { return None };
        let period = self.terms().maturity / dates as f64;
        let mut after_dividends = self.dividends().iter().map(|dividend| (dividend.time / period) as usize + 1);
        let is_misplaced = |date: &usize| {
            *date < dates && !self.keeps_order(*date, dates, self.bermudan_layer(*date, dates, steps), steps)
        };
        after_dividends.find(is_misplaced).map(|date| date as f64 * period)
    }

    fn keeps_order(&self, date: usize, dates: usize, layer: usize, steps: usize) -> bool {
        let maturity = self.terms().maturity;
        let time = maturity * date as f64 / dates as f64;
        let layer_time = maturity * layer as f64 / steps as f64;
        self.dividends()
            .iter()
            .all(|dividend| dividend.is_unpaid(time) == (layer < steps && dividend.is_unpaid(layer_time)))
    }
}

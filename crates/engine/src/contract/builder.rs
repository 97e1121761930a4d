//! Terms that are set by name.

use super::{Barrier, BarrierKind, Dividend, DividendModel, Exercise, Formula, Payoff, Problem, Terms, Underlying};
use crate::error::{Error, refuse};

/// Builds a [`Problem`] term by term. Start with [`Problem::builder`].
///
/// The spot, rate, volatility and maturity are required, and so is the strike of a payoff that has one. Rates are
/// continuously compounded fractions a year, and times are years.
#[derive(Debug, Clone)]
#[must_use]
pub struct ProblemBuilder {
    /// A required list is empty until it is set.
    terms: Terms<Option<f64>>,
    rate: Option<f64>,
}

impl Problem {
    /// Starts a European option with this payoff, on a stock that has no yield.
    ///
    /// ```
    /// use treelab_engine::{BarrierKind, Payoff, Problem};
    ///
    /// let call = Problem::builder(Payoff::Call)
    ///     .spot(100.0)
    ///     .strike(95.0)
    ///     .rate(0.05)
    ///     .vol(0.2)
    ///     .maturity(0.5)
    ///     .barrier(BarrierKind::DownOut, 90.0)
    ///     .build()?;
    /// assert_eq!(call.terms().barriers.len(), 1);
    /// # Ok::<(), treelab_engine::Error>(())
    /// ```
    pub fn builder(payoff: Payoff) -> ProblemBuilder {
        let mut terms = Terms::new(payoff, 0.0, 0.0, 0.0, 0.0, 0.0).with_times(None, |time| time);
        for required in [&mut terms.spot, &mut terms.strike, &mut terms.vol] {
            required.clear();
        }
        ProblemBuilder { terms, rate: None }
    }

    /// Starts from this problem's terms, to change some of them.
    pub fn to_builder(&self) -> ProblemBuilder {
        let terms = self.terms();
        ProblemBuilder { terms: terms.with_times(Some(terms.maturity), |time| time), rate: Some(terms.rate) }
    }
}

impl ProblemBuilder {
    /// Today's price of the one asset.
    pub fn spot(mut self, spot: f64) -> Self {
        self.terms.spot = vec![spot];
        self
    }

    /// Today's price of each asset.
    pub fn spots(mut self, spots: impl IntoIterator<Item = f64>) -> Self {
        self.terms.spot = spots.into_iter().collect();
        self
    }

    /// The strike.
    pub fn strike(mut self, strike: f64) -> Self {
        self.terms.strike = vec![strike];
        self
    }

    /// A strike for each asset of a digital option.
    pub fn strikes(mut self, strikes: impl IntoIterator<Item = f64>) -> Self {
        self.terms.strike = strikes.into_iter().collect();
        self
    }

    /// The risk-free rate: 0.05 for 5%.
    pub fn rate(mut self, rate: f64) -> Self {
        self.rate = Some(rate);
        self
    }

    /// The volatility of every asset: 0.2 for 20%.
    pub fn vol(mut self, vol: f64) -> Self {
        self.terms.vol = vec![vol];
        self
    }

    /// The volatility of each asset.
    pub fn vols(mut self, vols: impl IntoIterator<Item = f64>) -> Self {
        self.terms.vol = vols.into_iter().collect();
        self
    }

    /// The continuous yield of every asset, or a currency's foreign rate.
    pub fn dividend_yield(mut self, dividend_yield: f64) -> Self {
        self.terms.dividend_yield = vec![dividend_yield];
        self
    }

    /// The continuous yield of each asset.
    pub fn dividend_yields(mut self, yields: impl IntoIterator<Item = f64>) -> Self {
        self.terms.dividend_yield = yields.into_iter().collect();
        self
    }

    /// The years to expiry.
    pub fn maturity(mut self, years: f64) -> Self {
        self.terms.maturity = Some(years);
        self
    }

    /// When the holder may exercise.
    pub fn exercise(mut self, exercise: Exercise) -> Self {
        self.terms.exercise = exercise;
        self
    }

    /// Makes this formula the payoff.
    pub fn formula(mut self, formula: Formula) -> Self {
        self.terms.payoff = Payoff::Formula;
        self.terms.formula = Some(formula);
        self
    }

    /// What a digital or cash payoff pays; 1 unless it is set.
    pub fn cash(mut self, cash: f64) -> Self {
        self.terms.cash = cash;
        self
    }

    /// A basket's weights; equal and summing to 1 unless they are set.
    pub fn weights(mut self, weights: impl IntoIterator<Item = f64>) -> Self {
        self.terms.weights = weights.into_iter().collect();
        self
    }

    /// The correlation of every pair of assets.
    pub fn correlation(mut self, correlation: f64) -> Self {
        self.terms.correlation = vec![correlation];
        self
    }

    /// The upper triangle of the correlation matrix, row by row.
    pub fn correlations(mut self, upper_triangle: impl IntoIterator<Item = f64>) -> Self {
        self.terms.correlation = upper_triangle.into_iter().collect();
        self
    }

    /// Adds a dividend.
    pub fn dividend(mut self, dividend: Dividend) -> Self {
        self.terms.dividends.push(dividend);
        self
    }

    /// How cash dividends move the asset; escrowed unless it is set.
    pub fn dividend_model(mut self, model: DividendModel) -> Self {
        self.terms.dividend_model = model;
        self
    }

    /// Adds a barrier on the asset with this index, counted from 0.
    pub fn barrier_on(mut self, asset: usize, kind: BarrierKind, level: f64) -> Self {
        self.terms.barriers.push(Barrier::new(kind, level, asset));
        self
    }

    /// What is paid at once on a knock-out, or at maturity if the option never knocked in.
    pub fn rebate(mut self, rebate: f64) -> Self {
        self.terms.rebate = rebate;
        self
    }

    /// What the spot is the price of.
    pub fn underlying(mut self, underlying: Underlying) -> Self {
        self.terms.underlying = underlying;
        self
    }

    /// Adds a barrier on the first asset.
    pub fn barrier(self, kind: BarrierKind, level: f64) -> Self {
        self.barrier_on(0, kind, level)
    }

    /// Checks the terms.
    ///
    /// # Errors
    /// [`Error::Refused`], naming the first term that is missing or wrong.
    pub fn build(self) -> Result<Problem, Error> {
        let Self { terms, rate } = self;
        let required = [
            ("spot", terms.spot.is_empty(), "spot(100.0)"),
            ("strike", terms.strike.is_empty() && terms.has_strike(), "strike(100.0)"),
            ("rate", rate.is_none(), "rate(0.05)"),
            ("vol", terms.vol.is_empty(), "vol(0.2)"),
            ("yield", terms.dividend_yield.is_empty(), "dividend_yield(0.0)"),
            ("payoff", terms.payoff == Payoff::Formula && terms.formula.is_none(), "formula(\"max(S-K,0)\".parse()?)"),
            ("maturity", terms.maturity.is_none(), "maturity(1.0)"),
            ("corr", terms.correlation.is_empty() && terms.spot.len() > 1, "correlation(0.5)"),
        ];
        if let Some((parameter, _, example)) = required.into_iter().find(|(_, is_missing, _)| *is_missing) {
            refuse!(parameter, "{parameter} is not set, and has no default; set it as in .{example}");
        }
        if let Some(barrier) = terms.barriers.iter().find(|barrier| barrier.asset >= terms.spot.len()) {
            let last = terms.spot.len() - 1;
            refuse!(
                "barrier",
                "a barrier is on the asset with index {}, which does not exist; use 0 to {last}",
                barrier.asset
            );
        }
        let mut terms = terms.with_times(terms.maturity.unwrap_or_default(), |time| time);
        terms.rate = rate.unwrap_or_default();
        if terms.strike.is_empty() {
            // The payoff has no strike, so any valid number will do.
            terms.strike = vec![terms.spot[0]];
        }
        Problem::new(terms)
    }
}

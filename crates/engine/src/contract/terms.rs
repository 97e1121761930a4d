//! A market and a contract as they are stated.

use super::{Barrier, Dividend, DividendModel, Exercise, Formula, Payoff, Underlying};

/// A market and a contract as the user states them, not yet checked. Rates are continuously compounded
/// fractions a year, and times are years. [`Problem::builder`](super::Problem::builder) sets them by name.
///
/// The type parameters let a front end hold times as they were written, such as calendar dates. The engine prices
/// only the default, years.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Terms<Maturity = f64, Date = f64> {
    /// Today's price of each asset. Its length is the number of assets.
    pub spot: Vec<f64>,
    /// One strike; a digital may have one per asset.
    pub strike: Vec<f64>,
    /// The interest rate.
    pub rate: f64,
    /// One volatility for all assets, or one each.
    pub vol: Vec<f64>,
    /// One continuous yield for all assets, or one each.
    pub dividend_yield: Vec<f64>,
    /// The time to expiry.
    pub maturity: Maturity,
    /// What is paid.
    pub payoff: Payoff,
    /// When it can be claimed.
    pub exercise: Exercise,
    /// What a digital or cash payoff pays.
    pub cash: f64,
    /// A basket's weights; empty for equal weights that sum to 1.
    pub weights: Vec<f64>,
    /// The upper triangle of the correlation matrix, row by row, or one value for all pairs.
    pub correlation: Vec<f64>,
    /// Dividends on dates, for one asset only.
    pub dividends: Vec<Dividend<Date>>,
    /// The option pays if every knock-in was touched and no knock-out ever was.
    pub barriers: Vec<Barrier>,
    /// Paid at once on a knock-out, or at maturity if the option never knocked in.
    pub rebate: f64,
    /// How cash dividends move the asset.
    pub dividend_model: DividendModel,
    /// With futures the yield is not read.
    pub underlying: Underlying,
    /// What [`Payoff::Formula`] pays.
    pub formula: Option<Formula>,
}

impl Terms {
    /// A European option on one asset with no yield. Change the fields for anything else.
    pub fn new(payoff: Payoff, spot: f64, strike: f64, rate: f64, vol: f64, maturity: f64) -> Self {
        Self {
            spot: vec![spot],
            strike: vec![strike],
            rate,
            vol: vec![vol],
            dividend_yield: vec![0.0],
            maturity,
            payoff,
            exercise: Exercise::European,
            cash: 1.0,
            weights: Vec::new(),
            correlation: Vec::new(),
            dividends: Vec::new(),
            barriers: Vec::new(),
            rebate: 0.0,
            dividend_model: DividendModel::Escrowed,
            underlying: Underlying::Stock,
            formula: None,
        }
    }
}

#[doc(hidden)]
impl<Maturity, Date: Copy> Terms<Maturity, Date> {
    /// The same terms with their times in another form.
    pub fn with_times<M, D>(&self, maturity: M, convert: impl Fn(Date) -> D) -> Terms<M, D> {
        let dividend = |own: &Dividend<Date>| Dividend {
            time: convert(own.time),
            amount: own.amount,
            is_proportional: own.is_proportional,
        };
        Terms {
            spot: self.spot.clone(),
            strike: self.strike.clone(),
            rate: self.rate,
            vol: self.vol.clone(),
            dividend_yield: self.dividend_yield.clone(),
            maturity,
            payoff: self.payoff,
            exercise: self.exercise,
            cash: self.cash,
            weights: self.weights.clone(),
            correlation: self.correlation.clone(),
            dividends: self.dividends.iter().map(dividend).collect(),
            barriers: self.barriers.clone(),
            rebate: self.rebate,
            dividend_model: self.dividend_model,
            underlying: self.underlying,
            formula: self.formula.clone(),
        }
    }

    pub fn pairs(&self) -> Pairs<'_> {
        Pairs { assets: self.spot.len(), correlations: &self.correlation }
    }

    /// The formula of a typed payoff, a lookback or an Asian.
    pub fn formula(&self) -> Option<&Formula> {
        self.payoff.formula(self.formula.as_ref())
    }

    pub fn has_strike(&self) -> bool {
        self.payoff.has_strike(self.formula.as_ref())
    }
}

/// The pairs of assets, in the order of the upper triangle.
#[derive(Clone, Copy)]
pub struct Pairs<'a> {
    pub assets: usize,
    /// One for each pair, or one for all.
    pub correlations: &'a [f64],
}

impl Pairs<'_> {
    /// 0 where none is given.
    pub fn correlation(self, a: usize, b: usize) -> f64 {
        match self.correlations {
            _ if a == b => 1.0,
            [all] => *all,
            each => each.get(self.index(a, b)).copied().unwrap_or(0.0),
        }
    }

    pub fn index(self, a: usize, b: usize) -> usize {
        let row = a.min(b);
        let column = a.max(b);
        row * (2 * self.assets - row - 1) / 2 + column - row - 1
    }

    pub fn count(self) -> usize {
        self.assets * self.assets.saturating_sub(1) / 2
    }
}

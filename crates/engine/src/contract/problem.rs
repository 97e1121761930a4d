//! Terms that have been checked, with what is derived from them once.

use super::class::{BarrierClass, Class};
use super::formula::Profile;
use super::support::{self, Support};
use super::{Asset, Barrier, Exercise, Lognormal, Payoff, Schedule, Terms, Underlying, checks};
use crate::Error;
use crate::error::refuse;
use crate::text::number;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

/// Terms that have been checked, and so can be priced. Cheap to clone.
#[derive(Debug, Clone)]
pub struct Problem {
    checked: Arc<Checked>,
    notes: Arc<[String]>,
}

#[derive(Debug)]
struct Checked {
    terms: Terms,
    assets: Vec<Asset>,
    weights: Vec<f64>,
    barriers: Vec<Barrier>,
    class: Class,
    dividends: Schedule,
    profile: Option<Profile>,
    hash: u64,
}

fn for_asset(values: &[f64], asset: usize) -> f64 {
    values.get(asset).or(values.first()).copied().unwrap_or_default()
}

impl Problem {
    /// Checks the terms.
    ///
    /// # Errors
    /// [`Error::Refused`], naming the first parameter that is wrong.
    pub fn new(terms: Terms) -> Result<Self, Error> {
        let remarks = checks::unit_warnings(&terms.vol, terms.rate, &terms.dividend_yield, terms.maturity);
        Self::with_notes(terms, remarks)
    }

    /// For terms that were converted from other units, with the caller's notes on the numbers as they were typed.
    #[doc(hidden)]
    pub fn with_notes(terms: Terms, mut notes: Vec<String>) -> Result<Self, Error> {
        checks::check(&terms)?;
        let count = terms.spot.len();
        let asset = |at: usize| Asset {
            spot: terms.spot[at],
            vol: for_asset(&terms.vol, at),
            carry: match terms.underlying {
                Underlying::Stock => terms.rate - for_asset(&terms.dividend_yield, at),
                Underlying::Futures => 0.0,
            },
        };
        let weights = if terms.payoff.is_spread() {
            [1.0, -1.0].into_iter().chain(std::iter::repeat(0.0)).take(count).collect()
        } else if terms.payoff.is_basket() && !terms.weights.is_empty() {
            terms.weights.clone()
        } else {
            vec![1.0 / count as f64; count]
        };

        notes.extend(checks::ignored_terms(&terms));
        let (touched, barriers): (Vec<Barrier>, _) =
            terms.barriers.iter().partition(|barrier| barrier.touched_by(terms.spot[barrier.asset]));
        for barrier in &touched {
            let result = if barrier.knocks_in() { "has knocked in" } else { "is worth its rebate" };
            notes.push(format!("the spot is already at or beyond the barrier {barrier}, so the option {result}"));
        }
        for late in terms.dividends.iter().filter(|each| each.amount > 0.0 && !each.is_paid_by(terms.maturity)) {
            let when = if late.time > terms.maturity { "falls" } else { "is paid just" };
            notes.push(format!("dividend {late} {when} after maturity and is ignored"));
        }
        let dividends = Schedule::new(&terms, asset(0).carry);
        if dividends.has_drops() {
            notes.push("the asset drops by each dividend: the tree interpolates its values on that date".into());
        } else if dividends.iter().any(|dividend| !dividend.is_proportional) {
            notes.push("dividends are escrowed: the tree is built on the spot less their present value".into());
        }

        let unpaid = dividends.unpaid(0.0);
        let Asset { spot, vol, carry } = asset(0);
        if unpaid.escrow >= spot {
            let escrow = number(unpaid.escrow);
            let spot = number(spot);
            refuse!("dividend", "the dividends are worth {escrow} today, which is the spot {spot} or more; lower them");
        }
        if !(..1e12).contains(&unpaid.scale) {
            refuse!("dividend", "the dividends leave nothing of the spot {} by maturity; lower them", number(spot));
        }
        let strike = for_asset(&terms.strike, 0);
        let rate = terms.rate;
        let maturity = terms.maturity;
        let market = Lognormal { spot: unpaid.net(spot), strike, rate, carry, vol, maturity };
        let formula = terms.payoff.formula(terms.formula.as_ref());
        let plain = formula.filter(|formula| count == 1 && formula.statistics().is_empty());
        let profile = plain.map(|formula| Profile::new(formula, &market));
        if let Some(price) = profile.as_ref().and_then(|profile| profile.singularity) {
            notes.push(format!(
                "the payoff is not finite or has no bound near {}, so it has no true value",
                number(price)
            ));
        }

        let mut hasher = DefaultHasher::new();
        let numbers = [&terms.spot, &terms.strike, &terms.vol, &terms.dividend_yield, &terms.correlation];
        for value in numbers.into_iter().flatten().chain([&terms.rate, &terms.maturity]) {
            // Adding zero makes -0 hash as 0, which it equals.
            (value + 0.0).to_bits().hash(&mut hasher);
        }
        let checked = Arc::new(Checked {
            assets: (0..count).map(asset).collect(),
            weights,
            barriers,
            class: Class::of(&terms, &dividends),
            dividends,
            profile,
            hash: hasher.finish(),
            terms,
        });
        Ok(Self { checked, notes: notes.into() })
    }

    /// The terms as they were given.
    pub fn terms(&self) -> &Terms {
        &self.checked.terms
    }

    /// Remarks on the terms: what was ignored, and values that look like slips.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}

#[doc(hidden)]
impl Problem {
    pub fn class(&self) -> Class {
        self.checked.class
    }

    /// Whether the method with this entry in the [`support`] table handles the problem.
    #[inline]
    pub fn fits(&self, support: &Support) -> bool {
        support.covers(self.class())
    }

    /// The same problem with more notes.
    pub fn plus_notes(self, more: Vec<String>) -> Self {
        Self { notes: self.notes.iter().cloned().chain(more).collect(), ..self }
    }

    /// The same problem with some terms changed.
    pub fn with(&self, change: impl FnOnce(&mut Terms)) -> Result<Self, Error> {
        let mut terms = self.terms().clone();
        change(&mut terms);
        Self::new(terms)
    }

    /// The problem without the knock-ins that the spot has touched, which stay touched when a Greek moves the spot.
    pub fn after_knock_ins(&self) -> Result<Self, Error> {
        if self.is_knocked_out() || self.barriers().len() == self.terms().barriers.len() {
            return Ok(self.clone());
        }
        self.with(|terms| terms.barriers = self.barriers().to_vec())
    }

    pub fn assets(&self) -> &[Asset] {
        &self.checked.assets
    }

    pub fn is_single_asset(&self) -> bool {
        self.checked.assets.len() == 1
    }

    /// The weights of [`Aggregate::WeightedSum`](super::Aggregate::WeightedSum).
    pub fn weights(&self) -> &[f64] {
        &self.checked.weights
    }

    /// The covariance of two assets' logarithms over a year.
    pub fn covariance(&self, a: usize, b: usize) -> f64 {
        self.assets()[a].vol * self.assets()[b].vol * self.terms().pairs().correlation(a, b)
    }

    /// The strike as it was given, which may be 0.
    pub fn stated_strike(&self, asset: usize) -> f64 {
        for_asset(&self.terms().strike, asset)
    }

    /// The strike for pricing, which is never 0 where its logarithm is taken.
    pub fn strike(&self, asset: usize) -> f64 {
        // Trees work with the strike's logarithm. No digit of a price tells this one from 0.
        match self.stated_strike(asset) {
            0.0 if self.is_single_asset() || !(self.terms().payoff.is_basket() || self.terms().payoff.is_spread()) => {
                1e-20 * self.assets()[0].spot
            }
            strike => strike,
        }
    }

    /// The kinks and the growth of a typed payoff of one asset's present price.
    pub fn profile(&self) -> Option<&Profile> {
        self.checked.profile.as_ref()
    }

    /// The barriers that the spot has not touched yet.
    pub fn barriers(&self) -> &[Barrier] {
        &self.checked.barriers
    }

    pub fn knock_ins(&self) -> impl Iterator<Item = &Barrier> {
        self.barriers().iter().filter(|barrier| barrier.knocks_in())
    }

    pub fn knock_outs(&self) -> impl Iterator<Item = &Barrier> {
        self.barriers().iter().filter(|barrier| !barrier.knocks_in())
    }

    pub fn is_knocked_out(&self) -> bool {
        self.class().barriers == BarrierClass::KnockedOut
    }

    pub fn dividends(&self) -> &Schedule {
        &self.checked.dividends
    }

    pub fn has_dividends(&self) -> bool {
        !self.checked.dividends.is_empty()
    }

    pub fn is_european(&self) -> bool {
        self.terms().exercise == Exercise::European
    }

    /// Whether a barrier can keep the option from paying, or already has.
    pub fn has_barriers(&self) -> bool {
        self.class().barriers != BarrierClass::NoBarrier
    }

    /// Whether the value is a sum over the terminal prices.
    pub fn is_terminal_sum(&self) -> bool {
        self.fits(&support::TERMINAL_SUM)
    }

    /// Whether nothing random happens before maturity.
    pub fn is_deterministic(&self) -> bool {
        self.terms().maturity == 0.0 || self.assets().iter().all(|asset| asset.vol == 0.0)
    }

    /// The cash that is paid at maturity, just before the payoff.
    pub fn last_dividend(&self) -> f64 {
        self.dividends().cash_from(self.terms().maturity)
    }

    /// The part of the spot that has the volatility.
    pub fn risky_spot(&self) -> f64 {
        self.terms().spot[0] - self.dividends().unpaid(0.0).escrow
    }

    /// The first asset net of dividends, with the price that schemes place among their nodes as its strike.
    pub fn lognormal(&self) -> Lognormal {
        let terms = self.terms();
        let Asset { spot, vol, carry } = self.assets()[0];
        let strike = match (terms.payoff, self.profile()) {
            (Payoff::Cash, _) => terms.barriers.first().map_or(spot, |barrier| barrier.level),
            (_, Some(profile)) => {
                let distance = |price: &f64| (price / spot).ln().abs();
                let kinks = profile.kinks.iter().map(|kink| kink.price);
                kinks.min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(spot)
            }
            (Payoff::Formula | Payoff::LookbackCall | Payoff::LookbackPut, _) => spot,
            _ => self.strike(0),
        };
        Lognormal {
            spot: self.dividends().unpaid(0.0).net(spot),
            strike,
            rate: terms.rate,
            carry,
            vol,
            maturity: terms.maturity,
        }
    }
}

impl PartialEq for Problem {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.checked, &other.checked) || self.terms() == other.terms()
    }
}

// Checked terms hold no NaN.
impl Eq for Problem {}

impl Hash for Problem {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.checked.hash);
    }
}

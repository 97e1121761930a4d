//! American calls and puts by the integral equation of the exercise boundary (Andersen, Lake and Offengenden 2016).

use super::black_scholes;
use crate::contract::Lognormal;
use crate::control::Control;
use crate::error::Result;
use crate::numeric::chebyshev::Chebyshev;
use crate::numeric::normal::{cdf, pdf};
use crate::numeric::quadrature::{integrate, unit_rule};
use nalgebra::{DMatrix, DVector};
use std::f64::consts::FRAC_PI_2;

/// Degrees of the boundary's polynomial, tried in turn until two give the same value.
const DEGREES: [usize; 6] = [10, 16, 24, 36, 56, 88];
/// How closely two degrees must agree, as a share of the strike.
const AGREEMENT: f64 = 3e-9;
/// The move in the boundary, as a share of the strike, at which iteration stops.
const SETTLED: f64 = 1e-9;
const MOST_ITERATIONS: usize = 300;
/// After a step of Newton's this small, the next would be below that.
const NEARLY_SETTLED: f64 = 3e-6;
const MOST_NEWTON_STEPS: usize = 10;
const BOUNDARY_POINTS: u32 = 100;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum EarlyExercise {
    Never,
    OneBoundary,
    TwoBoundaries,
}

pub struct Solution {
    pub value: f64,
    /// Times from today, and asset prices.
    pub boundary: Vec<(f64, f64)>,
}

/// The cases of Andersen and Lake 2021.
pub fn early_exercise(market: &Lognormal, sign: f64) -> EarlyExercise {
    let put = UnitPut::new(market, sign);
    if put.market.rate <= 0.0 && put.payout >= put.market.rate {
        EarlyExercise::Never
    } else if put.market.rate < 0.0 {
        EarlyExercise::TwoBoundaries
    } else {
        EarlyExercise::OneBoundary
    }
}

/// Solves an option that has one boundary. `None` if the value does not converge.
pub fn solve(market: &Lognormal, sign: f64, control: &Control) -> Result<Option<Solution>> {
    let put = UnitPut::new(market, sign);
    let mut boundary = put.first_guess();
    let mut previous = f64::NAN;
    for degree in DEGREES {
        let Some(finer) = put.settle(&boundary, degree, control)? else { continue };
        boundary = finer;
        let Some(value) = put.value(&boundary) else { continue };
        if (value - previous).abs() <= AGREEMENT {
            let point = |at: u32| {
                let root = f64::from(at) / f64::from(BOUNDARY_POINTS);
                let price = market.strike * (-sign * put.ln_boundary(&boundary, root)).exp();
                (market.maturity * (1.0 - root * root), price)
            };
            let value = value * if sign > 0.0 { market.spot } else { market.strike };
            return Ok(Some(Solution { value, boundary: (0..=BOUNDARY_POINTS).rev().map(point).collect() }));
        }
        previous = value;
    }
    Ok(None)
}

/// A put with strike 1. A call is such a put with the rate and the yield exchanged (McDonald and Schroder 1998).
///
/// Its boundary B is held as ln²(B / B at expiry), which is nearly a polynomial in the "root": the square root of
/// the share of the option's life that is left.
struct UnitPut {
    market: Lognormal,
    /// The yield.
    payout: f64,
    ln_expiry_boundary: f64,
}

/// A moment at which exercise may happen, as seen from an earlier one.
struct Horizon {
    deviation: f64,
    growth: f64,
    /// The weights of the strike's and the asset's terms.
    strike_weight: f64,
    asset_weight: f64,
    root: f64,
}

impl Horizon {
    fn d1_d2(&self, ln_moneyness: f64) -> (f64, f64) {
        let middle = (ln_moneyness + self.growth) / self.deviation;
        (middle + 0.5 * self.deviation, middle - 0.5 * self.deviation)
    }

    /// Those of the strike's and the asset's term, against the log moneyness.
    fn slopes(&self, d2: f64) -> [f64; 2] {
        let slope = |weight: f64, d: f64| if weight == 0.0 { 0.0 } else { weight * pdf(d) / self.deviation };
        [slope(self.strike_weight, d2), slope(self.asset_weight, d2 + self.deviation)]
    }
}

/// The boundary is the one over the other.
struct Matching {
    strike: f64,
    asset: f64,
}

impl Matching {
    fn level(&self) -> f64 {
        (self.strike / self.asset).ln()
    }
}

impl UnitPut {
    fn new(market: &Lognormal, sign: f64) -> Self {
        let (interest, dividend_yield) = (market.rate, market.rate - market.carry);
        let (spot, rate, payout) = if sign > 0.0 {
            (market.strike / market.spot, dividend_yield, interest)
        } else {
            (market.spot / market.strike, interest, dividend_yield)
        };
        Self {
            market: Lognormal { spot, strike: 1.0, rate, carry: rate - payout, ..*market },
            payout,
            ln_expiry_boundary: if payout > rate { (rate / payout).ln() } else { 0.0 },
        }
    }

    fn ln_boundary(&self, boundary: &Chebyshev, root: f64) -> f64 {
        self.ln_expiry_boundary - boundary.at(root).max(0.0).sqrt()
    }

    /// A curve from the boundary at expiry to the perpetual one (Bjerksund and Stensland 1993).
    fn first_guess(&self) -> Chebyshev {
        let (drift, variance) = (self.market.log_drift(), self.market.vol.powi(2));
        let power = (drift + (drift * drift + 2.0 * self.market.rate * variance).sqrt()) / variance;
        let room = 1.0 - power / (1.0 + power) / self.ln_expiry_boundary.exp();
        let guess = |root: f64| (room * (-2.0 * self.market.deviation() * root / room).exp_m1()).ln_1p().powi(2);
        Chebyshev::through(&Chebyshev::nodes(DEGREES[0]).map(guess).collect::<Vec<_>>())
    }

    /// The moment `wait` years on, with both weights discounted from then.
    fn horizon(&self, wait: f64, root: f64, strike_weight: f64, asset_weight: f64) -> Horizon {
        Horizon {
            deviation: self.market.vol * wait.sqrt(),
            growth: self.market.carry * wait,
            strike_weight: strike_weight * (-self.market.rate * wait).exp(),
            asset_weight: asset_weight * (-self.payout * wait).exp(),
            root,
        }
    }

    /// The flow of interest and yield at a moment between expiry and `root`, which is given as an angle from 0 to a right
    /// one. The sine squared smooths the square roots at both ends.
    fn flow(&self, root: f64, (sine, cosine): (f64, f64), weight: f64) -> Horizon {
        let left = self.market.maturity * root * root;
        let span = weight * left * 2.0 * sine * cosine * FRAC_PI_2;
        self.horizon(left * cosine * cosine, root * sine, span * self.market.rate, span * self.payout)
    }

    /// Iterates the value-matching condition at the nodes of this degree until the boundary stands still.
    fn settle(&self, start: &Chebyshev, degree: usize, control: &Control) -> Result<Option<Chebyshev>> {
        let angle = |(share, weight): (f64, f64)| ((FRAC_PI_2 * share).sin_cos(), weight);
        let rule: Vec<_> = unit_rule(degree + degree / 2).into_iter().map(angle).collect();
        let roots: Vec<f64> = Chebyshev::nodes(degree).collect();
        let flows_from = |root: &f64| rule.iter().map(|(angle, weight)| self.flow(*root, *angle, *weight)).collect();
        let flows: Vec<Vec<Horizon>> = roots.iter().map(flows_from).collect();
        let mut levels: Vec<f64> = roots.iter().map(|root| self.ln_boundary(start, *root)).collect();
        levels[0] = self.ln_expiry_boundary;
        let fitted = |levels: &[f64]| {
            Chebyshev::through(&levels.iter().map(|ln| (ln - self.ln_expiry_boundary).powi(2)).collect::<Vec<_>>())
        };
        if let Some(levels) = self.by_newton(&fitted(&levels), levels.clone(), &roots, &flows, control)? {
            return Ok(Some(fitted(&levels)));
        }
        for _ in 0..MOST_ITERATIONS {
            control.check()?;
            let (boundary, mut largest_move) = (fitted(&levels), 0.0_f64);
            for ((level, root), flows) in levels.iter_mut().zip(&roots).zip(&flows).skip(1) {
                let next = self
                    .matching(*level, *root, flows, |at| self.ln_boundary(&boundary, flows[at].root), |_, _| {})
                    .level();
                if !next.is_finite() {
                    return Ok(None);
                }
                let next = next.min(self.ln_expiry_boundary);
                largest_move = largest_move.max((next.exp() - level.exp()).abs());
                *level = next;
            }
            if largest_move <= SETTLED {
                return Ok(Some(fitted(&levels)));
            }
        }
        Ok(None)
    }

    /// The same condition at all nodes at once, which takes a tenth of the passes. `None` where it does not settle.
    fn by_newton(
        &self,
        start: &Chebyshev,
        mut levels: Vec<f64>,
        roots: &[f64],
        flows: &[Vec<Horizon>],
        control: &Control,
    ) -> Result<Option<Vec<f64>>> {
        let (count, points) = (levels.len(), flows[0].len());
        // For each node, a column for each of its flows.
        let shares_of = |flows: &Vec<Horizon>| {
            let mut shares = DMatrix::zeros(count, points);
            shares.as_mut_slice().chunks_mut(count).zip(flows).for_each(|(own, flow)| start.shares(flow.root, own));
            shares
        };
        let shares: Vec<DMatrix<f64>> = flows[1..].iter().map(shares_of).collect();
        let (mut early, mut pulls, mut slopes) =
            (DVector::zeros(points), DVector::zeros(points), vec![[0.0; 2]; points + 1]);
        for _ in 0..MOST_NEWTON_STEPS {
            control.check()?;
            let depths = DVector::from_fn(count, |at, _| self.ln_expiry_boundary - levels[at]);
            let (squares, mut system, mut misses) =
                (depths.map(|depth| depth * depth), DMatrix::zeros(count - 1, count - 1), DVector::zeros(count - 1));
            for (row, shares) in shares.iter().enumerate() {
                let node = row + 1;
                early.gemv_tr(1.0, shares, &squares, 0.0);
                early.apply(|square| *square = square.max(1e-30).sqrt());
                let note_slopes = |at: usize, (horizon, d2): (&Horizon, f64)| slopes[at] = horizon.slopes(d2);
                let found = self.matching(
                    levels[node],
                    roots[node],
                    &flows[node],
                    |at| self.ln_expiry_boundary - early[at],
                    note_slopes,
                );
                let slope = |[strike, asset]: &[f64; 2]| strike / found.strike - asset / found.asset;
                pulls.iter_mut().zip(&slopes).zip(&early).for_each(|((pull, own), depth)| *pull = slope(own) / depth);
                system.row_mut(row).tr_copy_from(&(shares * &pulls).component_mul(&depths).rows(1, count - 1));
                system[(row, row)] += 1.0 - slopes.iter().map(slope).sum::<f64>();
                misses[row] = found.level() - levels[node];
            }
            let Some(step) = system.lu().solve(&misses).filter(|step| step.sum().is_finite()) else { break };
            let mut is_settled = true;
            for ((level, step), depth) in levels[1..].iter_mut().zip(&step).zip(depths.iter().skip(1)) {
                let taken = step.max(-depth - 1e-3).min(0.7 * depth);
                is_settled &= taken == *step && step.abs() < NEARLY_SETTLED;
                *level += taken;
            }
            if is_settled {
                return Ok(Some(levels));
            }
        }
        Ok(None)
    }

    /// The two sides of the paper's fixed-point system B, given the boundary at each flow. `look` sees each term and its d₂.
    fn matching(
        &self,
        level: f64,
        root: f64,
        flows: &[Horizon],
        ln_boundary: impl Fn(usize) -> f64,
        mut look: impl FnMut(usize, (&Horizon, f64)),
    ) -> Matching {
        let expiry = self.horizon(self.market.maturity * root * root, 0.0, 1.0, 1.0);
        let early = flows.iter().enumerate().map(|(at, flow)| (flow, level - ln_boundary(at)));
        // Under a negative yield the asset's terms grow and cancel, so their complements are summed.
        let (side, mut asset) = if self.payout < 0.0 { (-1.0, 1.0) } else { (1.0, 0.0) };
        let mut strike = 0.0;
        for (at, (horizon, ln_moneyness)) in early.chain([(&expiry, level)]).enumerate() {
            let (d1, d2) = horizon.d1_d2(ln_moneyness);
            strike += horizon.strike_weight * cdf(d2);
            if horizon.asset_weight != 0.0 {
                asset += side * horizon.asset_weight * cdf(side * d1);
            }
            look(at, (horizon, d2));
        }
        Matching { strike, asset }
    }

    /// The European value and the early-exercise premium (Kim 1990).
    fn value(&self, boundary: &Chebyshev) -> Option<f64> {
        let spot = self.market.spot;
        if spot.ln() <= self.ln_boundary(boundary, 1.0) {
            return Some(1.0 - spot);
        }
        let premium = |share: f64| {
            let flow = self.flow(1.0, (FRAC_PI_2 * share).sin_cos(), 1.0);
            let (d1, d2) = flow.d1_d2(spot.ln() - self.ln_boundary(boundary, flow.root));
            flow.strike_weight * cdf(-d2) - flow.asset_weight * spot * cdf(-d1)
        };
        let premium = integrate(premium, &[0.0, 0.5, 0.9, 0.99, 0.999, 1.0], 1e-11)?;
        Some((black_scholes::vanilla(&self.market, -1.0) + premium).max(1.0 - spot))
    }
}

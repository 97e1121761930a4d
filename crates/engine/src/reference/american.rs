//! American calls and puts, by the integral equation of the exercise boundary (Andersen, Lake and Offengenden 2016).
//!
//! For a put with strike 1 and time τ to expiry, the boundary solves B(τ) = N(τ, B) / D(τ, B), which is the paper's
//! system B:
//!
//! - N = exp(−rτ)·Φ(d₂(τ, B(τ))) + r·∫ exp(−ru)·Φ(d₂(u, B(τ)/B(τ − u))) du, for u from 0 to τ;
//! - D is the same with q for r and d₁ for d₂.
//!
//! The equation is collocated at Chebyshev nodes in √(τ/T), and solved by Newton's method or, failing that, by
//! fixed-point iteration. Node 0 is expiry, where the boundary is known, so the unknown in row i of the Jacobian is ln
//! B at node i + 1.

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
/// How closely the values of two degrees must agree, as a fraction of the strike.
const AGREEMENT: f64 = 3e-9;
/// Fixed-point iteration stops when the boundary moves by less than this fraction of the strike.
const FIXED_POINT_TOLERANCE: f64 = 1e-9;
const MAX_ITERATIONS: usize = 300;
/// Newton's method converges quadratically, so after a step this small the next would be below the fixed-point
/// tolerance.
const NEWTON_TOLERANCE: f64 = 3e-6;
const MAX_NEWTON_STEPS: usize = 10;
/// The number of intervals in the boundary that is returned.
const BOUNDARY_POINTS: u32 = 100;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum EarlyExercise {
    Never,
    OneBoundary,
    TwoBoundaries,
}

pub struct Solution {
    pub value: f64,
    /// The exercise boundary, as pairs of a time from today and an asset price.
    pub boundary: Vec<(f64, f64)>,
}

/// Classifies the exercise region by the signs of the rate and the yield (Andersen and Lake 2021).
pub fn early_exercise(market: &Lognormal, sign: f64) -> EarlyExercise {
    let put = UnitPut::new(market, sign);
    if put.market.rate <= 0.0 && put.dividend_yield >= put.market.rate {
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
        let Some(finer) = put.solve_boundary(&boundary, degree, control)? else { continue };
        boundary = finer;
        let Some(value) = put.value(&boundary).filter(|value| put.is_possible(*value)) else { continue };
        if (value - previous).abs() <= AGREEMENT {
            let point = |i: u32| {
                let root_tau = f64::from(i) / f64::from(BOUNDARY_POINTS);
                let price = market.strike * (-sign * put.ln_boundary(&boundary, root_tau)).exp();
                (market.maturity * (1.0 - root_tau * root_tau), price)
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
/// Its boundary B is interpolated as ln²(B / B at expiry), which is nearly a polynomial in `root_tau` = √(τ/T).
struct UnitPut {
    market: Lognormal,
    dividend_yield: f64,
    /// The boundary at expiry is min(1, r/q).
    ln_expiry_boundary: f64,
}

/// One term of N and D: a quadrature point of their integrals, or expiry. It lies a time u after the collocation node.
struct Term {
    /// σ√u.
    deviation: f64,
    /// (r − q)·u.
    growth: f64,
    /// The term's discounted weights in N and in D.
    strike_weight: f64,
    asset_weight: f64,
    /// Where the term reads the boundary.
    root_tau: f64,
}

impl Term {
    fn d1_d2(&self, ln_moneyness: f64) -> (f64, f64) {
        let middle = (ln_moneyness + self.growth) / self.deviation;
        (middle + 0.5 * self.deviation, middle - 0.5 * self.deviation)
    }

    /// The derivatives of this term of N and of D with respect to the log moneyness.
    fn slopes(&self, d2: f64) -> [f64; 2] {
        let slope = |weight: f64, d: f64| if weight == 0.0 { 0.0 } else { weight * pdf(d) / self.deviation };
        [slope(self.strike_weight, d2), slope(self.asset_weight, d2 + self.deviation)]
    }
}

/// N and D of system B. Their ratio is the next iterate of the boundary.
struct SystemB {
    numerator: f64,
    denominator: f64,
}

impl SystemB {
    fn ln_ratio(&self) -> f64 {
        (self.numerator / self.denominator).ln()
    }
}

impl UnitPut {
    fn new(market: &Lognormal, sign: f64) -> Self {
        let interest = market.rate;
        let market_yield = market.rate - market.carry;
        let (spot, rate, dividend_yield) = if sign > 0.0 {
            (market.strike / market.spot, market_yield, interest)
        } else {
            (market.spot / market.strike, interest, market_yield)
        };
        Self {
            market: Lognormal { spot, strike: 1.0, rate, carry: rate - dividend_yield, ..*market },
            dividend_yield,
            ln_expiry_boundary: if dividend_yield > rate { (rate / dividend_yield).ln() } else { 0.0 },
        }
    }

    /// At a tiny volatility the iterations can converge to a wrong boundary, and the same one at every degree. The value is at
    /// least that with no volatility (Jensen's inequality), and exceeds it by at most the mean of the discounted price's largest
    /// move, which is below 2·S·√(exp(σ²T) − 1) (Doob's inequality).
    fn is_possible(&self, value: f64) -> bool {
        let Lognormal { spot, rate, maturity, .. } = self.market;
        let exercised_at = |time: f64| (-rate * time).exp() - spot * (-self.dividend_yield * time).exp();
        let stationary = (self.dividend_yield * spot / rate).ln() / (self.dividend_yield - rate);
        let times = [0.0, maturity, stationary].into_iter().filter(|time| (0.0..=maturity).contains(time));
        let certain = times.map(exercised_at).fold(0.0, f64::max);
        let largest_forward = spot * (-self.dividend_yield * maturity).exp().max(1.0);
        let premium = 2.0 * largest_forward * self.market.deviation().powi(2).exp_m1().sqrt();
        (certain - AGREEMENT..=certain + premium + AGREEMENT).contains(&value)
    }

    fn ln_boundary(&self, boundary: &Chebyshev, root_tau: f64) -> f64 {
        self.ln_expiry_boundary - boundary.at(root_tau).max(0.0).sqrt()
    }

    /// A curve from the boundary at expiry to the perpetual one (Bjerksund and Stensland 1993).
    fn first_guess(&self) -> Chebyshev {
        let drift = self.market.log_drift();
        let variance = self.market.vol.powi(2);
        let power = (drift + (drift * drift + 2.0 * self.market.rate * variance).sqrt()) / variance;
        let relative_gap = 1.0 - power / (1.0 + power) / self.ln_expiry_boundary.exp();
        let guess = |root_tau: f64| {
            (relative_gap * (-2.0 * self.market.deviation() * root_tau / relative_gap).exp_m1()).ln_1p().powi(2)
        };
        Chebyshev::through(&Chebyshev::nodes(DEGREES[0]).map(guess).collect::<Vec<_>>())
    }

    /// The term that lies `delay` years after the node, with both weights discounted over that time.
    fn term(&self, delay: f64, root_tau: f64, strike_weight: f64, asset_weight: f64) -> Term {
        Term {
            deviation: self.market.vol * delay.sqrt(),
            growth: self.market.carry * delay,
            strike_weight: strike_weight * (-self.market.rate * delay).exp(),
            asset_weight: asset_weight * (-self.dividend_yield * delay).exp(),
            root_tau,
        }
    }

    /// The term of the integrals at the angle θ, where u = τ·cos²θ and θ runs from 0 to π/2. This substitution removes
    /// the square-root singularities at both ends. `weight` belongs to a rule on the unit interval.
    fn quadrature_term(&self, root_tau: f64, (sine, cosine): (f64, f64), weight: f64) -> Term {
        let tau = self.market.maturity * root_tau * root_tau;
        let span = weight * tau * 2.0 * sine * cosine * FRAC_PI_2;
        self.term(tau * cosine * cosine, root_tau * sine, span * self.market.rate, span * self.dividend_yield)
    }

    /// Solves system B at the Chebyshev nodes of this degree. `None` if neither iteration converges.
    fn solve_boundary(&self, start: &Chebyshev, degree: usize, control: &Control) -> Result<Option<Chebyshev>> {
        let angle = |(fraction, weight): (f64, f64)| ((FRAC_PI_2 * fraction).sin_cos(), weight);
        let rule: Vec<_> = unit_rule(degree + degree / 2).into_iter().map(angle).collect();
        let nodes: Vec<f64> = Chebyshev::nodes(degree).collect();
        let terms_from = |root_tau: &f64| {
            rule.iter().map(|(angle, weight)| self.quadrature_term(*root_tau, *angle, *weight)).collect()
        };
        let integrals: Vec<Vec<Term>> = nodes.iter().map(terms_from).collect();
        let mut ln_boundaries: Vec<f64> = nodes.iter().map(|root_tau| self.ln_boundary(start, *root_tau)).collect();
        ln_boundaries[0] = self.ln_expiry_boundary;
        let fitted = |ln_boundaries: &[f64]| {
            Chebyshev::through(
                &ln_boundaries.iter().map(|ln| (ln - self.ln_expiry_boundary).powi(2)).collect::<Vec<_>>(),
            )
        };
        if let Some(ln_boundaries) =
            self.by_newton(&fitted(&ln_boundaries), ln_boundaries.clone(), &nodes, &integrals, control)?
        {
            return Ok(Some(fitted(&ln_boundaries)));
        }
        for _ in 0..MAX_ITERATIONS {
            control.check()?;
            let boundary = fitted(&ln_boundaries);
            let mut largest_move = 0.0_f64;
            for ((ln_b, root_tau), integrals) in ln_boundaries.iter_mut().zip(&nodes).zip(&integrals).skip(1) {
                let next = self
                    .system_b(
                        *ln_b,
                        *root_tau,
                        integrals,
                        |i| self.ln_boundary(&boundary, integrals[i].root_tau),
                        |_, _| {},
                    )
                    .ln_ratio();
                if !next.is_finite() {
                    return Ok(None);
                }
                let next = next.min(self.ln_expiry_boundary);
                largest_move = largest_move.max((next.exp() - ln_b.exp()).abs());
                *ln_b = next;
            }
            if largest_move <= FIXED_POINT_TOLERANCE {
                return Ok(Some(fitted(&ln_boundaries)));
            }
        }
        Ok(None)
    }

    /// Newton's method on the residuals ln(N/D) − ln B at all nodes at once. It needs a tenth of the passes of
    /// fixed-point iteration. `None` if it does not converge.
    ///
    /// A node's depth is ln(B at expiry / B), so the interpolated function is the squared depth. The Jacobian has a
    /// diagonal part from B(τ), and a dense part from B(τ − u) through the Lagrange basis.
    fn by_newton(
        &self,
        start: &Chebyshev,
        mut ln_boundaries: Vec<f64>,
        nodes: &[f64],
        integrals: &[Vec<Term>],
        control: &Control,
    ) -> Result<Option<Vec<f64>>> {
        let count = ln_boundaries.len();
        let points = integrals[0].len();
        debug_assert!(
            nodes.len() == count && integrals.len() == count && integrals.iter().all(|terms| terms.len() == points)
        );
        // For each node, column k is the Lagrange basis at that node's quadrature point k.
        let basis_of = |integrals: &Vec<Term>| {
            let mut basis = DMatrix::zeros(count, points);
            basis
                .as_mut_slice()
                .chunks_mut(count)
                .zip(integrals)
                .for_each(|(column, term)| start.lagrange_basis(term.root_tau, column));
            basis
        };
        let basis: Vec<DMatrix<f64>> = integrals[1..].iter().map(basis_of).collect();
        let mut point_depths = DVector::zeros(points);
        let mut sensitivities = DVector::zeros(points);
        let mut slopes = vec![[0.0; 2]; points + 1];
        for _ in 0..MAX_NEWTON_STEPS {
            control.check()?;
            let depths = DVector::from_fn(count, |i, _| self.ln_expiry_boundary - ln_boundaries[i]);
            let squares = depths.map(|depth| depth * depth);
            let mut jacobian = DMatrix::zeros(count - 1, count - 1);
            let mut residuals = DVector::zeros(count - 1);
            for (row, basis) in basis.iter().enumerate() {
                let node = row + 1;
                point_depths.gemv_tr(1.0, basis, &squares, 0.0);
                // The interpolant can dip below 0 near expiry, and the sensitivities divide by its root.
                point_depths.apply(|square| *square = square.max(1e-30).sqrt());
                let record_slopes = |i: usize, (term, d2): (&Term, f64)| slopes[i] = term.slopes(d2);
                let found = self.system_b(
                    ln_boundaries[node],
                    nodes[node],
                    &integrals[node],
                    |i| self.ln_expiry_boundary - point_depths[i],
                    record_slopes,
                );
                let slope = |[strike, asset]: &[f64; 2]| strike / found.numerator - asset / found.denominator;
                sensitivities
                    .iter_mut()
                    .zip(&slopes)
                    .zip(&point_depths)
                    .for_each(|((sensitivity, term), depth)| *sensitivity = slope(term) / depth);
                jacobian.row_mut(row).tr_copy_from(&(basis * &sensitivities).component_mul(&depths).rows(1, count - 1));
                jacobian[(row, row)] += 1.0 - slopes.iter().map(slope).sum::<f64>();
                residuals[row] = found.ln_ratio() - ln_boundaries[node];
            }
            let Some(step) = jacobian.lu().solve(&residuals).filter(|step| step.sum().is_finite()) else { break };
            let mut has_converged = true;
            for ((ln_b, step), depth) in ln_boundaries[1..].iter_mut().zip(&step).zip(depths.iter().skip(1)) {
                // The step is damped, so that the boundary stays below its value at expiry and its depth at most about
                // doubles.
                let damped = step.max(-depth - 1e-3).min(0.7 * depth);
                has_converged &= damped == *step && step.abs() < NEWTON_TOLERANCE;
                *ln_b += damped;
            }
            if has_converged {
                return Ok(Some(ln_boundaries));
            }
        }
        Ok(None)
    }

    /// N and D at one node, given ln B there and at each quadrature point. `visit` is called with each term and its d₂.
    fn system_b(
        &self,
        ln_b: f64,
        root_tau: f64,
        integrals: &[Term],
        ln_boundary: impl Fn(usize) -> f64,
        mut visit: impl FnMut(usize, (&Term, f64)),
    ) -> SystemB {
        let expiry = self.term(self.market.maturity * root_tau * root_tau, 0.0, 1.0, 1.0);
        let integral_terms = integrals.iter().enumerate().map(|(i, term)| (term, ln_b - ln_boundary(i)));
        // Under a negative yield the asset's terms grow and cancel, so their complements are summed.
        let (side, mut asset) = if self.dividend_yield < 0.0 { (-1.0, 1.0) } else { (1.0, 0.0) };
        let mut strike = 0.0;
        for (i, (term, ln_moneyness)) in integral_terms.chain([(&expiry, ln_b)]).enumerate() {
            let (d1, d2) = term.d1_d2(ln_moneyness);
            strike += term.strike_weight * cdf(d2);
            if term.asset_weight != 0.0 {
                asset += side * term.asset_weight * cdf(side * d1);
            }
            visit(i, (term, d2));
        }
        SystemB { numerator: strike, denominator: asset }
    }

    /// The European value plus the early-exercise premium (Kim 1990), which is the integral over u from 0 to T of
    /// r·exp(−ru)·Φ(−d₂) − qS·exp(−qu)·Φ(−d₁), at the moneyness S/B(T − u).
    fn value(&self, boundary: &Chebyshev) -> Option<f64> {
        let spot = self.market.spot;
        if spot.ln() <= self.ln_boundary(boundary, 1.0) {
            return Some(1.0 - spot);
        }
        let premium = |fraction: f64| {
            let term = self.quadrature_term(1.0, (FRAC_PI_2 * fraction).sin_cos(), 1.0);
            let (d1, d2) = term.d1_d2(spot.ln() - self.ln_boundary(boundary, term.root_tau));
            term.strike_weight * cdf(-d2) - term.asset_weight * spot * cdf(-d1)
        };
        // The integrand is steep near u = 0 when the spot is close to the boundary, so the panels shrink there.
        let premium = integrate(premium, &[0.0, 0.5, 0.9, 0.99, 0.999, 1.0], 1e-11)?;
        Some((black_scholes::vanilla(&self.market, -1.0) + premium).max(1.0 - spot))
    }
}

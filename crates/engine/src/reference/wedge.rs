//! Cash with a barrier on each of two assets: the survival of planar Brownian motion in a wedge (He, Keirstead
//! and Rebholz 1998).
//!
//! Their Bessel series cancels badly under a drift, so it is summed into images and a diffraction integral
//! (Carslaw and Jaeger 1959, 14.14), which holds at any angle. The radial integral then has a closed form.

use super::barrier::BarrierAsset;
use crate::contract::{Barrier, Problem};
use crate::numeric::normal::scaled_cdf;
use crate::numeric::quadrature::integrate;
use std::f64::consts::{PI, TAU};

/// Beyond this the wedge is a sliver or a half-plane.
const MAX_CORRELATION: f64 = 0.999_999;

/// The value of cash with one barrier on each of two assets. `None` if a knock-out pays a rebate, whose value depends
/// on the time of the touch.
pub fn cash_value(problem: &Problem, barriers: [&Barrier; 2]) -> Option<f64> {
    let terms = problem.terms();
    let [a, b] = barriers;
    if terms.rebate > 0.0 && problem.knock_outs().next().is_some() {
        return None;
    }
    let assets = barriers.map(|barrier| BarrierAsset::new(problem, barrier.asset));
    let first = assets[0].survival()?;
    let second = assets[1].survival()?;
    let both = if [first, second].iter().any(|alone| alone.min(1.0 - alone) < 1e-14) {
        first * second
    } else {
        let same_side = if a.is_up() == b.is_up() { 1.0 } else { -1.0 };
        Wedge::new(&assets, same_side * terms.pairs().correlation(a.asset, b.asset))?.survival()?
    };
    let paying_probability = match (a.knocks_in(), b.knocks_in()) {
        (false, false) => both,
        (false, true) => first - both,
        (true, false) => second - both,
        (true, true) => 1.0 - first - second + both,
    };
    Some(
        problem.lognormal().discount()
            * (terms.cash * paying_probability.max(0.0) + terms.rebate * (1.0 - paying_probability)),
    )
}

/// A standard Brownian motion over one unit of time, between the angles 0 and `opening`.
struct Wedge {
    opening: f64,
    start_radius: f64,
    start_angle: f64,
    drift: (f64, f64),
    mean: (f64, f64),
}

impl Wedge {
    /// Decorrelates the two distances to the barriers. The quadrant where both are positive becomes a wedge of angle
    /// acos(−ρ).
    fn new(assets: &[BarrierAsset; 2], correlation: f64) -> Option<Self> {
        let [first, second] = assets.each_ref().map(BarrierAsset::distance_and_drift);
        let decoupled = |a: f64, b: f64| ((a - correlation * b) / (1.0 - correlation * correlation).sqrt(), b);
        let start = decoupled(first.0, second.0);
        let drift = decoupled(first.1, second.1);
        (correlation.abs() <= MAX_CORRELATION).then(|| Self {
            opening: (-correlation).acos(),
            start_radius: start.0.hypot(start.1),
            start_angle: start.1.atan2(start.0),
            drift,
            mean: (start.0 + drift.0, start.1 + drift.1),
        })
    }

    /// The probability of staying inside the wedge, as an integral over the final angle. The density peaks in the
    /// direction of the mean.
    fn survival(&self) -> Option<f64> {
        let peak = self.mean.1.atan2(self.mean.0);
        let width = 1.0 / self.mean.0.hypot(self.mean.1);
        let near_peak = [-8.0, 0.0, 8.0].map(|widths| peak + widths * width);
        let inside = near_peak.into_iter().filter(|angle| 0.0 < *angle && *angle < self.opening);
        let breaks: Vec<f64> = [0.0].into_iter().chain(inside).chain([self.opening]).collect();
        // One failure ends the work: the remaining angles add nothing, so the integral converges at once.
        let failed = std::cell::Cell::new(false);
        let density = |angle| {
            let found = if failed.get() { None } else { self.angular_density(angle) };
            failed.set(found.is_none());
            found.unwrap_or(0.0)
        };
        integrate(density, &breaks, 1e-11).filter(|_| !failed.get())
    }

    /// The density of the surviving paths in the final angle: the direct images, less the mirrored ones, less the
    /// diffraction integral.
    fn angular_density(&self, angle: f64) -> Option<f64> {
        let radial_drift = self.drift.0 * angle.cos() + self.drift.1 * angle.sin();
        let along_ray = |cosine: f64| self.radial_integral(radial_drift + self.start_radius * cosine);
        let direct = angle - self.start_angle;
        let mirrored = angle + self.start_angle;
        let images = |offset: f64| {
            let period = 2.0 * self.opening;
            let first = (offset + PI).rem_euclid(period) - PI;
            let visible = (0..).map(|turn| first + f64::from(turn) * period).take_while(|image| *image < PI);
            visible.map(|image| along_ray(image.cos())).sum::<f64>() / TAU
        };

        // The kernel is nearly singular at 0 beside a shadow's edge, so the integrand's value there is subtracted and
        // integrated exactly.
        let order = PI / self.opening;
        let edges = [(PI + direct, 1.0), (PI - direct, 1.0), (PI + mirrored, -1.0), (PI - mirrored, -1.0)]
            .map(|(edge, sign)| ((order * edge).rem_euclid(TAU), sign));
        let sines = edges.map(|(phase, sign)| (sign * phase.sin(), (0.5 * phase).sin().powi(2)));
        let kernel = |u: f64| {
            let spread = (0.5 * u).sinh().powi(2);
            sines.iter().map(|(sine, half_squared)| 0.5 * sine / (spread + half_squared)).sum::<f64>()
        };
        let at_zero = along_ray(-1.0);
        let remainder = |u: f64| (along_ray(-(u / order).cosh()) - at_zero) * kernel(u);
        let diffraction = at_zero * edges.iter().map(|(phase, sign)| sign * (PI - phase)).sum::<f64>()
            // The kernel decays like exp(−u), so it is below rounding at 36.
            + integrate(remainder, &[0.0, 0.1, 1.0, 6.0, 36.0], 1e-12)?;
        Some(images(direct) - images(mirrored) - diffraction / (TAU * TAU))
    }

    /// The integral of r·exp(slope·r − r²/2 − |mean|²/2) over the radius r.
    fn radial_integral(&self, slope: f64) -> f64 {
        let ln_weight = -0.5 * (self.mean.0.powi(2) + self.mean.1.powi(2));
        if slope > -30.0 {
            return ln_weight.exp() + slope * TAU.sqrt() * scaled_cdf(ln_weight + 0.5 * slope * slope, slope);
        }
        // The two terms above cancel here; this is what remains of the series for the normal tail.
        let y = slope.powi(-2);
        ln_weight.exp() * y * (1.0 - 3.0 * y * (1.0 - 5.0 * y * (1.0 - 7.0 * y * (1.0 - 9.0 * y))))
    }
}

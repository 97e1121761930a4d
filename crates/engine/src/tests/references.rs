//! The references, against independently computed values and against each other.

use super::*;
use crate::ReferenceKind;
use crate::numeric::normal::pdf;
use crate::numeric::quadrature::panels;
use crate::reference::{american_boundary, paying_probability};

fn with_yield(dividend_yield: f64, terms: Terms) -> Terms {
    Terms { dividend_yield: vec![dividend_yield], ..terms }
}

fn pair(payoff: Payoff, strike: f64, correlation: f64) -> Terms {
    let one = Terms::new(payoff, 20.0, strike, 0.1, 0.2, 1.0);
    Terms { spot: vec![20.0, 30.0], vol: vec![0.2, 0.25], correlation: vec![correlation], cash: 100.0, ..one }
}

fn cash_with(barriers: [(BarrierKind, f64); 2], correlation: f64) -> Terms {
    let barriers = barriers.iter().enumerate().map(|(asset, (kind, level))| Barrier::new(*kind, *level, asset));
    Terms { barriers: barriers.collect(), ..pair(Payoff::Cash, 1.0, correlation) }
}

/// From QuantLib 1.44's `QdFpAmericanEngine`. The first two are with `QdFpLegendreScheme(201, 40, 100, 401)`, since its
/// high-precision scheme is itself 4e-7 off on the first.
#[test]
fn american_values_match_independent_ones() {
    let cases = [
        (Terms::new(Payoff::Put, 114.21, 108.5, 0.055, 0.157, 3.0), 4.607_427_01),
        (Terms::new(Payoff::Put, 100.77, 113.8, 0.008, 0.174, 1.0), 15.173_281_665),
        (with_yield(0.014, Terms::new(Payoff::Call, 99.96, 90.9, 0.072, 0.32, 2.0)), 26.635_410_044),
        (with_yield(0.056, Terms::new(Payoff::Call, 117.01, 110.8, 0.094, 0.13, 2.0)), 15.328_883_164),
        (Terms::new(Payoff::Call, 114.88, 86.8, 0.068, 0.153, 0.25), 29.543_217_276),
    ];
    for (terms, expected) in cases {
        assert_close(reference(&american(terms.clone())).value, expected, 1e-7, terms);
    }
}

#[test]
fn the_integral_equation_agrees_with_large_trees_in_unusual_markets() {
    let mut random = Random(30);
    for _ in 0..40 {
        let terms = Terms {
            rate: random.pick(&[0.0, 0.001, 0.05, 0.25]),
            dividend_yield: vec![random.pick(&[-0.05, 0.0, 0.051, 0.25])],
            vol: vec![random.pick(&[0.05, 0.3, 1.0])],
            maturity: random.pick(&[0.003, 1.0, 10.0]),
            ..american(random.terms(&CALL_AND_PUT))
        };
        let found = reference(&terms);
        assert_ne!(found.kind, ReferenceKind::Estimate, "{terms:?}");
        assert_close(price(&terms, method("chriss+smooth+extrapolate"), 40_000), found.value, 1e-3, terms);
    }
}

#[test]
fn the_boundary_separates_the_continuation_and_exercise_regions() {
    for payoff in CALL_AND_PUT {
        let terms = american(with_yield(0.05, Terms::new(payoff, 100.0, 100.0, 0.08, 0.25, 1.0)));
        let boundary = american_boundary(&checked(&terms), &Control::default()).unwrap().unwrap();
        let (time, level) = boundary[boundary.len() / 3];
        let time_value = |spot: f64| {
            let later = Terms { spot: vec![spot], maturity: 1.0 - time, ..terms.clone() };
            price(&later, method("chriss"), 20_000) - checked(&later).payoff(&[spot])
        };
        let towards_strike = 0.01 * (100.0 - level).signum() * level;
        assert!(time_value(level + towards_strike) > 1e-4 && time_value(level - towards_strike) < 1e-10, "{payoff}");
    }
}

#[test]
fn barrier_formulas_match_independent_values() {
    let mut terms = with_yield(0.009, Terms::new(Payoff::Put, 86.9, 111.7, 0.068, 0.258, 3.0));
    terms.barriers = vec![Barrier::new(BarrierKind::UpIn, 96.4, 0)];
    terms.rebate = 2.0;
    assert_close(reference(&terms).value, 12.666_728_300_842, 1e-9, &terms);
    let mut terms = with_yield(0.03, Terms::new(Payoff::Put, 106.4, 112.6, 0.079, 0.245, 0.25));
    terms.barriers = vec![Barrier::new(BarrierKind::DownOut, 85.8, 0)];
    assert_close(reference(&terms).value, 6.097_723_827_867, 1e-9, &terms);
}

/// Today's value of receiving `payment(time left)` when the asset first reaches `level` (Müller 2009, equation 2.76).
pub(super) fn first_passage_integral(terms: &Terms, level: f64, payment: impl Fn(f64) -> f64) -> f64 {
    let market = checked(terms).lognormal();
    let distance = (level / terms.spot[0]).ln();
    let terms_of_sum = panels(0.0, 0.3, 3).chain(panels(0.3, std::f64::consts::FRAC_PI_2, 3)).map(|(angle, weight)| {
        let time = market.maturity * angle.sin().powi(2);
        let span = market.maturity * (2.0 * angle).sin() * weight;
        let deviation = market.vol * time.sqrt();
        let density = distance.abs() / (deviation * time) * pdf((distance - market.log_drift() * time) / deviation);
        span * density * (-market.rate * time).exp() * payment(market.maturity - time)
    });
    terms_of_sum.sum()
}

#[test]
fn a_rebate_is_the_first_passage_integral_at_any_rate() {
    for (rate, kind) in [(0.05, ReferenceKind::ClosedForm), (-0.03, ReferenceKind::Integral)] {
        let mut terms = with_yield(-0.05, Terms::new(Payoff::Cash, 100.0, 100.0, rate, 0.2, 1.0));
        terms.barriers = vec![Barrier::new(BarrierKind::UpOut, 130.0, 0)];
        terms.rebate = 1.0;
        terms.cash = 0.0;
        assert_eq!(reference(&terms).kind, kind);
        assert_close(reference(&terms).value, first_passage_integral(&terms, 130.0, |_| 1.0), 1e-8, rate);
    }
}

#[test]
fn the_two_asset_integral_agrees_with_a_tree_for_every_payoff() {
    use Payoff::*;
    for payoff in [BasketCall, BasketPut, MaxCall, MaxPut, MinCall, MinPut, SpreadCall, SpreadPut, GeometricPut] {
        for correlation in [-1.0, -0.4, 0.999_999, 1.0] {
            let terms = pair(payoff, if payoff.is_spread() { -8.0 } else { 26.0 }, correlation);
            assert_close(price(&terms, method("orthogonal"), 1500), reference(&terms).value, 2e-3, &terms);
        }
    }
    let digital = Terms { spot: vec![12.0, 12.0], strike: vec![17.0, 20.0], ..pair(DigitalCall, 1.0, 0.5) };
    assert_close(reference(&digital).value, 1.341_531_926_9, 1e-9, &digital);
}

#[test]
fn a_max_call_pays_unless_both_assets_end_below_the_strike() {
    let both_below = paying_probability(&checked(&pair(Payoff::DigitalPut, 29.0, 0.3))).unwrap();
    let pays = paying_probability(&checked(&pair(Payoff::MaxCall, 29.0, 0.3))).unwrap();
    assert_close(pays, 1.0 - both_below, 1e-7, "max-call");
}

#[test]
fn the_wedge_matches_mullers_tables() {
    use BarrierKind::{DownOut, UpIn, UpOut};
    assert_close(reference(&cash_with([(UpOut, 33.0), (DownOut, 15.0)], 0.5)).value, 87.419_250_207_8, 1e-8, "4.4");
    assert_close(reference(&cash_with([(UpIn, 25.0), (DownOut, 15.0)], 0.5)).value, 35.758_681_384_5, 1e-8, "4.5");
}

/// Only at the angles π/k does the diffraction vanish, so smoothness across one of them tests it.
#[test]
fn the_wedge_is_smooth_in_the_correlation_and_agrees_with_a_tree() {
    let terms = |correlation| cash_with([(BarrierKind::UpOut, 24.0), (BarrierKind::DownOut, 26.0)], correlation);
    let value = |correlation| {
        let found = reference(&terms(correlation));
        assert_eq!(found.kind, ReferenceKind::Integral, "{correlation}");
        found.value
    };
    let from_images = (9.0 * (value(0.0) + value(0.5)) - value(-0.5) - value(0.999)) / 16.0;
    assert_close(value(0.25), from_images, 0.05, "cubic interpolation");
    for correlation in [-0.95, -0.4, 0.8] {
        assert_close(
            price(&terms(correlation), method("orthogonal+extrapolate"), 600),
            value(correlation),
            0.3,
            correlation,
        );
    }
}

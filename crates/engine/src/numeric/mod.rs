//! Numerical tools that know nothing of options.

pub mod binomial;
pub mod chebyshev;
pub mod geometric;
pub mod normal;
pub mod orthant;
pub mod quadrature;
pub mod rows;
pub mod series;
pub mod sobol;
pub mod tridiagonal;
pub mod walk;

/// Added to values that decay along a row, so that they never become denormal numbers, on which arithmetic is slow.
const DENORMAL_GUARD: f64 = 1e-200;

/// The point between `from` and `to` at which the predicate `side` changes, found by bisection to the last bit.
pub fn bisect(mut from: f64, mut to: f64, side: impl Fn(f64) -> bool) -> f64 {
    let start = side(from);
    for _ in 0..f64::MANTISSA_DIGITS {
        let middle = from.midpoint(to);
        *(if side(middle) == start { &mut from } else { &mut to }) = middle;
    }
    to
}

/// The integer nearest to `bad` that passes, by bisection. `good` must pass and `bad` must not; either may be the
/// larger.
pub fn last_passing(mut good: usize, mut bad: usize, mut passes: impl FnMut(usize) -> bool) -> usize {
    while good.abs_diff(bad) > 1 {
        let middle = good.midpoint(bad);
        *(if passes(middle) { &mut good } else { &mut bad }) = middle;
    }
    good
}

/// Rounds a node index that is within 1e-9, or a few rounding errors, of an integer. A node that lies on a strike or
/// barrier by construction must count as lying on it.
pub fn snapped(index: f64) -> f64 {
    let whole = index.round();
    if (index - whole).abs() <= 1e-9_f64.max(8.0 * f64::EPSILON * index.abs()) { whole } else { index }
}

/// The larger of two numbers, in the form that compiles to one vector instruction.
#[inline(always)]
pub fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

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

/// Keeps values that decay along a row clear of denormal numbers, which are slow.
const TRACE: f64 = 1e-200;

/// Where `side` changes between two numbers, to the last digit.
pub fn crossing(mut from: f64, mut to: f64, side: impl Fn(f64) -> bool) -> f64 {
    let start = side(from);
    for _ in 0..f64::MANTISSA_DIGITS {
        let middle = from.midpoint(to);
        *(if side(middle) == start { &mut from } else { &mut to }) = middle;
    }
    to
}

/// The last whole number in `good..bad` that passes, given that `good` does and `bad` does not.
/// `bad` may lie on either side of `good`.
pub fn last_passing(mut good: usize, mut bad: usize, mut passes: impl FnMut(usize) -> bool) -> usize {
    while good.abs_diff(bad) > 1 {
        let middle = good.midpoint(bad);
        *(if passes(middle) { &mut good } else { &mut bad }) = middle;
    }
    good
}

/// A node index that is whole by construction must count as whole, whatever rounding did to it.
pub fn snapped(index: f64) -> f64 {
    let whole = index.round();
    if (index - whole).abs() <= 1e-9_f64.max(8.0 * f64::EPSILON * index.abs()) { whole } else { index }
}

/// The larger of two numbers, in the form that compiles to one vector instruction.
#[inline(always)]
pub fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

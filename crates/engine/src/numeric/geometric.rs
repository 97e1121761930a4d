//! Geometric sequences, such as the prices along a layer.

/// The largest exponent that is used, a little below the overflow of a double at 709.8.
pub const LARGEST_LOG: f64 = 705.0;

/// exp((`first` + k)·`spacing`) for `count` whole numbers k from 0, with few calls of `exp`.
pub fn geometric_sequence(first: f64, spacing: f64, count: usize) -> Vec<f64> {
    const BLOCK: usize = 16;
    let power = |exponent: f64| (exponent * spacing).min(LARGEST_LOG).exp();
    if (BLOCK as f64 * spacing).abs() > 4.0 {
        return (0..count).map(|at| power(first + at as f64)).collect();
    }
    let within: [f64; BLOCK] = std::array::from_fn(|at| power(at as f64));
    let mut geometric_sequence = Vec::with_capacity(count + BLOCK);
    for start in (0..count).step_by(BLOCK) {
        let own = power(first + start as f64);
        geometric_sequence.extend(within.map(|ratio| own * ratio));
    }
    geometric_sequence.truncate(count);
    geometric_sequence
}
